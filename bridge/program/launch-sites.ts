import type { Token } from "../preprocess/tokens";

/** The name in each of the host's `kernel<…><<<…>>>(…)`. */
export function launchedNames(tokens: readonly Token[]): Token[] {
  return tokens.flatMap(({ text }, index) => {
    if (text !== "<<<") return [];
    let start = index - 1;
    for (let depth = 0; start > 0 && (depth > 0 || /^>>?$/.test(tokens[start].text)); start--) {
      if (/^>>?$/.test(tokens[start].text)) depth += tokens[start].text.length;
      if (tokens[start].text === "<") depth--;
    }
    return tokens[start]?.kind === "name" ? [tokens[start]] : [];
  });
}
