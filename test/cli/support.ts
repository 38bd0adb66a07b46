import { spawn, spawnSync } from "node:child_process";
import { cpSync, mkdirSync, mkdtempSync, readFileSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { after } from "mocha";
import { ROOT } from "../support/simulate";

const CLI = join(ROOT, "dist", "cli.js");

/** A folder with an awkward name and a copy of the examples, in which the built command runs. Call it in a `describe`. */
export function sandbox(nodeFlags: string[] = []) {
  const folder = realpathSync.native(mkdtempSync(join(tmpdir(), "ascendc 命令 ")));
  cpSync(join(ROOT, "examples"), join(folder, "examples"), { recursive: true });
  after(() => rmSync(folder, { recursive: true, force: true, maxRetries: 10 }));
  const ascendc = (...args: string[]) =>
    spawnSync(process.execPath, [...nodeFlags, CLI, ...args], { cwd: folder, encoding: "utf8", maxBuffer: 2 ** 26 });
  return {
    folder,
    ascendc,
    start: (...args: string[]) => spawn(process.execPath, [...nodeFlags, CLI, ...args], { cwd: folder }),
    json(...args: string[]) {
      const { status, stdout } = ascendc(...args, "--format", "json");
      return { status, ...JSON.parse(stdout) };
    },
    write(name: string, content: string | Uint8Array) {
      mkdirSync(dirname(join(folder, name)), { recursive: true });
      writeFileSync(join(folder, name), content);
      return name;
    },
  };
}

/** The add example without its large launch. */
export const SMALL_ADD = readFileSync(join(ROOT, "examples", "add.asc.ts"), "utf8").replace(/^launch\("large".*/m, "");
