const MAX_CHARACTERS = 48;

/** A name that every file system takes, and that stays in its folder. Letters of any script are kept. */
export function safeFileName(name: string): string {
  const characters = [...name.normalize().replace(/[^\p{L}\p{N}_-]+/gu, "_")].slice(0, MAX_CHARACTERS);
  const safe = characters.join("").replace(/^[-_]+|_+$/g, "") || "unnamed";
  return /^(con|prn|aux|nul|(com|lpt)\p{N})$/iu.test(safe) ? `${safe}_` : safe;
}

/** Safe names that differ even where the file system ignores letter case. */
export function distinctFileNames(names: readonly string[]): string[] {
  const taken = new Set<string>();
  return names.map(safeFileName).map((name) => {
    let candidate = name;
    for (let number = 2; taken.has(candidate.toLowerCase()); number++) candidate = `${name}-${number}`;
    taken.add(candidate.toLowerCase());
    return candidate;
  });
}
