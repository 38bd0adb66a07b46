import { rename, rm, writeFile } from "node:fs/promises";

export type FileContent = string | Uint8Array | Iterable<string | Uint8Array> | AsyncIterable<string | Uint8Array>;

let drafts = 0;

/** Writes beside the file and then renames, so that `path` holds either what it held or all of `content`. */
export async function writeWhole(path: string, content: FileContent): Promise<void> {
  const draft = `${path}.${process.pid}-${drafts++}.part`;
  try {
    await writeFile(draft, content);
    await rename(draft, path);
  } catch (error) {
    await rm(draft, { force: true }).catch(() => undefined);
    throw error;
  }
}
