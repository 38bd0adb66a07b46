import { after } from "mocha";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

/** Gives fresh folders, which go when the suite ends. */
export function useFolders() {
  const made: string[] = [];
  after(() => made.forEach((folder) => rmSync(folder, { recursive: true, force: true })));
  return () => made[made.push(mkdtempSync(join(tmpdir(), "asc 结果-"))) - 1];
}
