import { readFileSync } from "node:fs";
import { constants } from "node:os";
import { join } from "node:path";
import { launchFolders, writeRunFiles } from "../server/profiles/run-files";
import type { LaunchResult } from "../simulator/launch/report";
import type { Limits } from "../simulator/limits";
import { printable } from "./format/terminal";

/** One launch writes into `directory` itself; several get a folder each. */
export async function writeOutFiles(
  directory: string,
  results: readonly LaunchResult[],
  limits: Limits,
): Promise<void> {
  // An exit, unlike a signal's default action, removes the file that is half written.
  for (const signal of ["SIGINT", "SIGTERM"] as const)
    process.once(signal, () => process.exit(128 + constants.signals[signal]));
  const [script, style] = ["panel.js", "panel.css"].map((name) => readFileSync(join(__dirname, name), "utf8"));
  const folders = results.length === 1 ? [""] : launchFolders(results.map(({ report }) => report.name));
  for (const [index, result] of results.entries()) {
    const written = await writeRunFiles(join(directory, folders[index]), result, { script, style }, limits);
    const lines = [`Wrote ${written.files.length} files to ${written.directory}`, ...written.notes];
    process.stderr.write(printable(`${lines.join("\n")}\n`));
  }
}
