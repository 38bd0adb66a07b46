// Installs VS Code 1.100 for the browser (code-server, from npm), for machines without desktop VS Code.
import { existsSync, mkdirSync, writeFileSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import { findOnPath } from "../support/paths";
import { npm } from "../support/processes";

const CODE_SERVER = "code-server@4.100.3";

/** Gives the editor's entry script. The first call takes about a minute, and needs Python and a C++ compiler. */
export function installBrowserEditor(): string {
  const folder = process.env.ASCENDC_EDITOR_CACHE ?? join(homedir(), ".cache", "ascendc-workbench", "editor");
  const server = join(folder, "node_modules", "code-server");
  const marker = join(folder, ".installed");
  if (!existsSync(marker)) {
    checkBuildTools();
    console.error(`Installing VS Code for the browser into ${folder}. This happens once, and takes about a minute.`);
    mkdirSync(folder, { recursive: true });
    writeFileSync(join(folder, "package.json"), '{ "private": true }\n');
    const workbench = join(server, "lib", "vscode");
    // The packages' install scripts download binaries, so they are skipped, and the three native modules that
    // matter are built from source.
    npmIn(folder, "install", CODE_SERVER, "--ignore-scripts");
    npmIn(folder, "rebuild", "argon2");
    npmIn(workbench, "install", "--omit=dev", "--ignore-scripts");
    npmIn(workbench, "rebuild", "@vscode/spdlog", "native-watchdog");
    npmIn(join(workbench, "extensions"), "install", "--omit=dev", "--ignore-scripts");
    writeFileSync(marker, "");
  }
  return join(server, "out", "node", "entry.js");
}

/** Without them, npm fails a minute later with pages of node-gyp's output. Windows keeps its compiler off the PATH. */
function checkBuildTools(): void {
  if (process.platform === "win32") return;
  const tools = [["g++", "c++", "clang++"], ["make"], ["python3", "python"]];
  const missing = tools.filter((names) => !findOnPath(...names)).map(([name]) => name);
  if (missing.length > 0)
    throw new Error(`Installing VS Code for the browser needs ${missing.join(" and ")} on the PATH.`);
}

function npmIn(cwd: string, ...args: string[]): void {
  const env = { ...process.env, npm_config_build_from_source: "true" };
  npm([...args, "--no-audit", "--no-fund", "--loglevel=error"], { cwd, env });
}
