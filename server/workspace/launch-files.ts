import { readdirSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import type { Files } from "./files";

const MAX_SIBLINGS = 200;

export function isKernelScript(path: string): boolean {
  return path.endsWith(".asc.ts");
}

/** The kernel scripts that seem to import `path`, among the open ones and those beside it. */
export function findImporters(path: string, files: Files): string[] {
  const name = basename(path).replace(/\.ts$/, "");
  const specifiers = ["", ".ts", ".js"].flatMap((ending) => [`/${name}${ending}"`, `/${name}${ending}'`]);
  return [...new Set([...files.openPaths.filter(isKernelScript), ...scriptsBeside(path)])].filter((other) => {
    const text = other === path ? undefined : files.read(other);
    return specifiers.some((specifier) => text?.includes(specifier));
  });
}

function scriptsBeside(path: string): string[] {
  try {
    const names = readdirSync(dirname(path)).filter(isKernelScript);
    return names.slice(0, MAX_SIBLINGS).map((name) => join(dirname(path), name));
  } catch {
    return [];
  }
}
