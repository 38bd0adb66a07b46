import { accessSync, constants, statSync, type Stats } from "node:fs";
import { resolve } from "node:path";
import type { Finding } from "../simulator/rules/findings";

export const EXIT_USAGE = 2;

/** A wrong call or an unreadable file. */
export class UsageError extends Error {}

export function exitStatusOf(findings: readonly Finding[]): number {
  return findings.some(({ severity }) => severity === "error") ? 1 : 0;
}

export function readableStats(path: string): Stats {
  try {
    accessSync(path, constants.R_OK);
    return statSync(path);
  } catch (thrown) {
    const { code } = thrown as NodeJS.ErrnoException;
    throw new UsageError(`cannot read ${path}: ${code === "ENOENT" ? "there is no such file" : code}`);
  }
}

/** The absolute path of a file that can be read. */
export function readableFile(path: string): string {
  if (!readableStats(path).isFile()) throw new UsageError(`${path} is not a file`);
  return resolve(path);
}

/** The absolute path of a TypeScript file with launches. */
export function launchFile(path: string): string {
  const file = readableFile(path);
  if (file.endsWith(".ts")) return file;
  throw new UsageError(`${path} is not a *.asc.ts file. To run real Ascend C, import it from a launch file.`);
}

export function unknownName(kind: string, name: string, known: readonly { name: string }[]): UsageError {
  const names = known.map((entry) => JSON.stringify(entry.name)).join(", ") || "none";
  return new UsageError(`there is no ${kind} named ${JSON.stringify(name)}; the file has ${names}`);
}
