// Builds dist/: a bundle for each process, and the types of "ascendc".
import { build, type BuildOptions } from "esbuild";
import { existsSync, statSync } from "node:fs";
import { join } from "node:path";
import { buildSimd } from "./build-simd";
import { buildTypes } from "./build-types";

const ROOT = join(__dirname, "..");

const NODE_BUNDLES: Record<string, string> = {
  simulator: "server/runner/child.ts",
  server: "server/main.ts",
  cli: "cli/main.ts",
  extension: "client/extension.ts",
};

const COMMON: BuildOptions = {
  absWorkingDir: ROOT,
  bundle: true,
  outdir: "dist",
  logLevel: "warning",
  target: "es2022",
};

async function main(): Promise<void> {
  await buildSimd();
  await Promise.all([
    build({
      ...COMMON,
      platform: "node",
      entryPoints: Object.fromEntries(Object.entries(NODE_BUNDLES).filter(([, path]) => existsSync(join(ROOT, path)))),
      external: ["vscode"],
      // TypeScript is most of the weight, so the bundles share one copy.
      plugins: [
        {
          name: "shared",
          setup: (b) => b.onResolve({ filter: /^typescript$/ }, () => ({ path: "./typescript.js", external: true })),
        },
      ],
    }),
    buildTypeScript(),
  ]);
  if (!process.argv.includes("--no-types")) buildTypes(ROOT);
}

/** It takes most of the build's time, and changes only with the installed package. */
async function buildTypeScript(): Promise<void> {
  const [source, target] = [require.resolve("typescript"), join(ROOT, "dist", "typescript.js")];
  if (existsSync(target) && statSync(target).mtimeMs > statSync(source).ctimeMs) return;
  await build({ ...COMMON, platform: "node", entryPoints: { typescript: source }, minify: true });
}

void main();
