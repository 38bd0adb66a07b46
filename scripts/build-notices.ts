import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { DIST, ROOT } from "./support/paths";

/** Shipped as files of their own, so no bundle lists them. */
const COPIED = ["node_modules/typescript", "node_modules/tree-sitter-cpp", "node_modules/web-tree-sitter"];

/** Gathers the licences of the packages that the bundles' `inputs` come from. */
export function writeNotices(inputs: string[]): void {
  const bundled = inputs.flatMap((path) => /node_modules\/(.*\/node_modules\/)?(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? []);
  const notices = [...new Set([...COPIED, ...bundled])].sort().map((folder) => {
    const read = (file: string): string => readFileSync(join(ROOT, folder, file), "utf8").trim();
    const { name, version, license } = JSON.parse(read("package.json")) as Record<string, string>;
    const texts = readdirSync(join(ROOT, folder)).filter((file) => /^licen[cs]e/i.test(file));
    return [`${name} ${version} (${license})`, ...texts.map(read)].join("\n\n");
  });
  writeFileSync(join(DIST, "third-party-notices.txt"), `${notices.join(`\n\n${"-".repeat(80)}\n\n`)}\n`);
}
