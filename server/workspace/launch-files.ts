import { readdirSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import type { Files } from "./files";

const MAX_SIBLINGS = 200;

export function isKernelScript(path: string): boolean {
  return path.endsWith(".asc.ts");
}

/** The kernel scripts that seem to import `path`, among the open ones and those beside it. */
export function findImporters(path: string, files: Files): string[] {
  const stem = (file: string): string => file.replace(/\.[jt]s$/, "");
  return [...new Set([...files.openPaths.filter(isKernelScript), ...scriptsBeside(path)])].filter(
    (other) =>
      other !== path &&
      relativePathsIn(files.read(other)).some((name) => stem(resolve(dirname(other), name)) === stem(path)),
  );
}

export function relativePathsIn(text = ""): string[] {
  return text.match(/(?<=["'])\.\.?\/[^"'\n]+/g) ?? [];
}

function scriptsBeside(path: string): string[] {
  try {
    const names = readdirSync(dirname(path)).filter(isKernelScript);
    return names.slice(0, MAX_SIBLINGS).map((name) => join(dirname(path), name));
  } catch {
    return [];
  }
}
