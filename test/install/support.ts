import { cpSync, mkdtempSync, realpathSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join } from "node:path";
import { ROOT } from "../../scripts/support/paths";

export const QUIET = { stdio: "pipe", maxBuffer: 2 ** 26 } as const;

const NOT_SOURCE = /^(\.git|\.vscode-test|node_modules|dist|generated|.*\.(vsix|tgz))$/;

export function makeScratch() {
  return realpathSync.native(mkdtempSync(join(tmpdir(), "asc-")));
}

export function removeScratch(scratch: string) {
  rmSync(scratch, { recursive: true, force: true, maxRetries: 10 });
}

/** What a clone would hold if the files were committed as they are now. */
export function copySource(folder: string) {
  cpSync(ROOT, folder, { recursive: true, filter: (path) => path === ROOT || !NOT_SOURCE.test(basename(path)) });
}
