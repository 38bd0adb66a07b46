// The first step of `npm start`, `npm test`, `npm run editor` and `npm run ci`. It needs nothing but Node: it installs
// the dependencies where they are missing or out of date, then hands over to the task.
import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const ROOT = join(fileURLToPath(import.meta.url), "..", "..");
const TASKS = {
  start: "scripts/start.ts",
  test: "scripts/test.ts",
  editor: "scripts/editor/main.ts",
  ci: "scripts/ci.ts",
};

const NO_COMPILER = `
There is no g++ on the PATH, so the tests that compile C++ will fail. To install it:
  Debian, Ubuntu   sudo apt-get install g++ make
  macOS            xcode-select --install
  Windows          install MinGW-w64, and add its bin folder to the PATH
`;

function node(...args) {
  const { status } = spawnSync(process.execPath, args, { cwd: ROOT, stdio: "inherit" });
  if (status !== 0) process.exit(status ?? 1);
}

function readJson(...path) {
  try {
    return JSON.parse(readFileSync(join(ROOT, ...path), "utf8"));
  } catch {
    return undefined;
  }
}

function isInstalled() {
  const { packages } = readJson("package-lock.json");
  return Object.keys(packages[""].devDependencies).every(
    (name) => readJson("node_modules", name, "package.json")?.version === packages[`node_modules/${name}`].version,
  );
}

const [major, minor] = process.versions.node.split(".").map(Number);
if (major < 20 || (major === 20 && minor < 19)) {
  console.error(`Node 20.19 or later is needed, and this is ${process.versions.node}.`);
  process.exit(1);
}

const [task, ...args] = process.argv.slice(2);
if (["test", "ci"].includes(task) && spawnSync("g++", ["--version"]).error) {
  // Said again at the end, where the failures are read.
  console.error(NO_COMPILER);
  process.on("exit", (status) => status && console.error(NO_COMPILER));
}
// No dependency needs its install script, and some of those scripts download binaries.
if (!isInstalled())
  node(process.env.npm_execpath, "ci", "--include=dev", "--ignore-scripts", "--no-audit", "--no-fund");
node("--require", "tsx/cjs", TASKS[task], ...args);
