import { rmSync } from "node:fs";
import { rename, rm, writeFile } from "node:fs/promises";
import { setTimeout as sleep } from "node:timers/promises";

export type FileContent = string | Uint8Array | Iterable<string | Uint8Array> | AsyncIterable<string | Uint8Array>;

/** On Windows a virus scanner or an indexer holds a new file for a moment, and renaming it fails meanwhile. */
const HELD_CODES = process.platform === "win32" ? ["EPERM", "EACCES", "EBUSY"] : [];
const RETRY_MILLISECONDS = [20, 80, 300, 1000];

let drafts = 0;

/** Writes beside the file and then renames, so that `path` holds either what it held or all of `content`. */
export async function writeWhole(path: string, content: FileContent): Promise<void> {
  const draft = `${path}.${process.pid}-${drafts++}.part`;
  const discard = (): void => rmSync(draft, { force: true });
  process.once("exit", discard);
  try {
    await writeFile(draft, content);
    await replace(path, draft);
  } catch (error) {
    await rm(draft, { force: true }).catch(() => undefined);
    throw error;
  } finally {
    process.off("exit", discard);
  }
}

async function replace(path: string, draft: string): Promise<void> {
  for (const pause of RETRY_MILLISECONDS) {
    try {
      return await rename(draft, path);
    } catch (error) {
      if (!HELD_CODES.includes((error as NodeJS.ErrnoException).code ?? "")) throw error;
      await sleep(pause);
    }
  }
  await rename(draft, path);
}
