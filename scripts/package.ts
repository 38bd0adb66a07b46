// Packs the built extension as a VSIX, or lays the same files out in a folder.
import { createVSIX, listFiles, PackageManager } from "@vscode/vsce";
import { strToU8, unzipSync, zipSync } from "fflate";
import { cpSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { contributes, name, version } from "../package.json";
import { ROOT } from "./support/paths";
import { runMain } from "./support/processes";

const PLUGIN = contributes.typescriptServerPlugins[0].name;

/** The editor loads a TypeScript plugin only from the extension's node_modules, which vsce leaves out of a bundle. */
const PLUGIN_FILES: Record<string, string> = {
  [`node_modules/${PLUGIN}/package.json`]: JSON.stringify({ name: PLUGIN, version, main: "index.js" }),
  [`node_modules/${PLUGIN}/index.js`]: 'module.exports = require("../../dist/typescript-plugin.js").default;\n',
};

export async function packExtension(folder = ROOT): Promise<string> {
  const packagePath = join(folder, `${name}-${version}.vsix`);
  await createVSIX({
    cwd: ROOT,
    packagePath,
    dependencies: false,
    allowMissingRepository: true,
    rewriteRelativeLinks: false,
  });
  const entries = unzipSync(readFileSync(packagePath));
  for (const [path, text] of Object.entries(PLUGIN_FILES)) entries[`extension/${path}`] = strToU8(text);
  writeFileSync(packagePath, zipSync(entries));
  return packagePath;
}

/** Makes `folder` hold what installing the VSIX would put there. */
export async function layOutExtension(folder: string): Promise<void> {
  rmSync(folder, { recursive: true, force: true });
  for (const path of await listFiles({ cwd: ROOT, packageManager: PackageManager.None })) {
    cpSync(join(ROOT, path), join(folder, path));
  }
  for (const [path, text] of Object.entries(PLUGIN_FILES)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), text);
  }
}

if (require.main === module) runMain(async () => void (await packExtension()));
