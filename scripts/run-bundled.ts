// Runs a script as one bundle: under tsx, every call from one module to another goes through a getter, which is slow.
import { build, type Plugin } from "esbuild";
import { spawnSync } from "node:child_process";
import { readFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import { ENGINE_FLAGS } from "../server/runner/simulator-process";
import { buildSimd } from "./build-simd";
import { GENERATED, ROOT } from "./support/paths";
import { runMain } from "./support/processes";

/** Each module goes on seeing its own folder, and only the entry point is the main module. */
function keepModuleIdentity(entry: string): Plugin {
  return {
    name: "module identity",
    setup: (bundler) =>
      bundler.onLoad({ filter: /\.ts$/ }, async ({ path }) => ({
        loader: "ts",
        contents: (await readFile(path, "utf8"))
          .replace(/\b__dirname\b/g, () => JSON.stringify(dirname(path)))
          .replaceAll("require.main === module", String(path === entry)),
      })),
  };
}

runMain(async () => {
  const [script, ...args] = process.argv.slice(2);
  const [entry, outfile] = [join(ROOT, script), join(GENERATED, "bundled", script.replace(/\.ts$/, ".js"))];
  await buildSimd();
  await build({
    entryPoints: [entry],
    outfile,
    bundle: true,
    platform: "node",
    target: "es2022",
    packages: "external",
    plugins: [keepModuleIdentity(entry)],
  });
  // These scripts simulate in their own process, so it gets the heap of the simulator's.
  process.exitCode = spawnSync(process.execPath, [...ENGINE_FLAGS, outfile, ...args], { stdio: "inherit" }).status ?? 1;
});
