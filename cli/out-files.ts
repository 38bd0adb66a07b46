import { readFileSync } from "node:fs";
import { join } from "node:path";
import { launchFolders, writeRunFiles } from "../server/profiles/run-files";
import type { LaunchResult } from "../simulator/launch/report";
import { printable } from "./format/terminal";

/** One launch writes into `directory` itself; several get a folder each. */
export async function writeOutFiles(directory: string, results: readonly LaunchResult[]): Promise<void> {
  const [script, style] = ["panel.js", "panel.css"].map((name) => readFileSync(join(__dirname, name), "utf8"));
  const folders = results.length === 1 ? [""] : launchFolders(results.map(({ report }) => report.name));
  for (const [index, result] of results.entries()) {
    const written = await writeRunFiles(join(directory, folders[index]), result, { script, style });
    const lines = [`Wrote ${written.files.length} files to ${written.directory}`, ...written.notes];
    process.stderr.write(printable(`${lines.join("\n")}\n`));
  }
}
