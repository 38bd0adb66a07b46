// Builds dist/: a bundle for each process, the panel, the C++ parser, and the types of "ascendc".
import { build, type BuildOptions, type Plugin } from "esbuild";
import { chmodSync, copyFileSync, existsSync, readdirSync, rmSync, statSync } from "node:fs";
import { basename, join } from "node:path";
import { CACHE_SUFFIX } from "../server/runner/code-cache";
import { writeNotices } from "./build-notices";
import { buildSimd } from "./build-simd";
import { buildTypes } from "./build-types";
import { DIST, ROOT } from "./support/paths";
import { run, runMain } from "./support/processes";

const NODE_BUNDLES: Record<string, string> = {
  "cli-main": "cli/main.ts",
  simulator: "server/runner/start.ts",
  "simulator-main": "server/runner/child.ts",
  "value-worker": "simulator/launch/value-worker.ts",
  server: "server/main.ts",
  extension: "client/extension.ts",
  "typescript-plugin": "client/typescript-plugin/index.ts",
};

const PARSER_FILES = ["web-tree-sitter/web-tree-sitter.wasm", "tree-sitter-cpp/tree-sitter-cpp.wasm"];

const COMMON: BuildOptions = {
  absWorkingDir: ROOT,
  bundle: true,
  outdir: "dist",
  logLevel: "warning",
  target: "es2022",
  metafile: true,
};

/** TypeScript is most of the weight, so the bundles share one copy. */
const sharedTypeScript: Plugin = {
  name: "shared TypeScript",
  setup: (bundler) =>
    bundler.onResolve({ filter: /^typescript$/ }, () => ({ path: "./typescript.js", external: true })),
};

const FOR_NODE: BuildOptions = {
  ...COMMON,
  minifyWhitespace: true,
  lineLimit: 160,
  platform: "node",
  external: ["vscode"],
  plugins: [sharedTypeScript],
};

export async function buildAll({ types = true } = {}): Promise<void> {
  await buildSimd();
  runScript("scripts/build-api-reference.ts");
  runScript("scripts/build-grammar.ts");
  removeCodeCaches();
  const bundles = await Promise.all([
    build({ ...FOR_NODE, entryPoints: NODE_BUNDLES }),
    build({ ...FOR_NODE, entryPoints: { cli: "cli/start.ts" }, banner: { js: "#!/usr/bin/env node" } }),
    build({ ...COMMON, entryPoints: { panel: "client/panel/webview/main.tsx" }, minify: true }),
  ]);
  await buildTypeScript();
  writeNotices(bundles.flatMap(({ metafile }) => Object.keys(metafile!.inputs)));
  chmodSync(join(DIST, "cli.js"), 0o755);
  for (const file of PARSER_FILES) copyFileSync(join(ROOT, "node_modules", file), join(DIST, basename(file)));
  runScript("scripts/build-code-caches.ts");
  if (types) buildTypes(ROOT);
}

/** V8 compares only the length of the text, so no cache may outlive its bundle. */
function removeCodeCaches(): void {
  for (const name of readdirSync(DIST)) if (name.endsWith(CACHE_SUFFIX)) rmSync(join(DIST, name));
}

/** For a step that imports the simulator, which cannot be loaded until its SIMD modules are built. */
function runScript(path: string): void {
  run(process.execPath, ["--require", "tsx/cjs", path]);
}

/** It takes most of the build's time, and changes only with the installed package. */
async function buildTypeScript(): Promise<void> {
  const [source, target] = [require.resolve("typescript"), join(DIST, "typescript.js")];
  if (existsSync(target) && statSync(target).mtimeMs > statSync(source).ctimeMs) return;
  await build({ ...COMMON, platform: "node", entryPoints: { typescript: source }, minify: true });
}

if (require.main === module) runMain(() => buildAll({ types: !process.argv.includes("--no-types") }));
