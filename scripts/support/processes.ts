// Starts programs without a shell, so that any path is safe on any system.
import { spawnSync, type SpawnSyncOptions } from "node:child_process";
import { existsSync, realpathSync } from "node:fs";
import { dirname, join } from "node:path";
import { findOnPath, ROOT } from "./paths";

/** Runs a program to its end, and throws unless it succeeds. Gives its output where `stdio` is "pipe". */
export function run(program: string, args: string[], options: SpawnSyncOptions = {}): string {
  const { status, error, stdout, stderr } = spawnSync(program, args, { cwd: ROOT, stdio: "inherit", ...options });
  if (status === 0) return String(stdout ?? "");
  const cause = error?.message ?? `exit status ${status}`;
  throw new Error(`${[program, ...args].join(" ")} failed: ${cause}\n${stdout ?? ""}${stderr ?? ""}`.trim());
}

export function npm(args: string[], options?: SpawnSyncOptions): string {
  return run(process.execPath, [npmScript(), ...args], options);
}

/** On Windows `npm` is a batch file, so the script behind it is run instead. */
function npmScript(): string {
  const [started, onPath] = [process.env.npm_execpath, findOnPath("npm")];
  const script = [
    started && join(dirname(started), "npm-cli.js"),
    onPath && join(dirname(realpathSync(onPath)), "npm-cli.js"),
    join(dirname(process.execPath), "node_modules", "npm", "bin", "npm-cli.js"),
  ].find((path) => path && existsSync(path));
  if (!script) throw new Error("npm was not found. Start this with `npm run`.");
  return script;
}

/** Runs a script's main function, and reports a failure without a stack trace. */
export function runMain(main: () => Promise<void> | void): void {
  Promise.resolve()
    .then(main)
    .catch((error: Error) => {
      console.error(error.message);
      process.exit(1);
    });
}
