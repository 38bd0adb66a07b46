import { existsSync, readdirSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { analyse } from "../server/analysis/analyse";
import { combineFindings } from "../server/analysis/combine";
import { isAscendCpp, loadCppParser } from "../server/cpp";
import type { SimulatorProcess } from "../server/runner/simulator-process";
import { DEFAULT_CHIP, findChip } from "../simulator/chips/chips";
import type { JobResult } from "../simulator/launch/job";
import { DEFAULT_LIMITS, LimitReached, type Limits } from "../simulator/limits";
import { Sources } from "../simulator/loader/sources";
import { mergeFindings } from "../simulator/rules/findings";
import { formatSarif } from "./format/sarif";
import { displayPath } from "./format/terminal";
import type { SimulationOptions } from "./options";
import { findingsOf, printLines, printReport } from "./report";
import { showProgress, withSimulator } from "./simulator";
import { exitStatusOf, readableStats, UsageError } from "./usage";

interface CheckOptions extends SimulationOptions {
  static?: boolean;
  format: string;
}

export async function check(paths: string[], options: CheckOptions): Promise<number> {
  const limits = { ...DEFAULT_LIMITS, ...options.limit };
  const files = [...new Set(paths.flatMap(expand).flatMap((path) => kernelFilesAt(path, limits)))];
  const scripts = files.filter((file) => file.endsWith(".ts"));
  const dryRuns = options.static
    ? Promise.resolve([])
    : withSimulator((simulator) => dryRun(simulator, scripts, options));
  if (scripts.length < files.length) await loadCppParser();
  const chip = findChip(options.chip ?? "") ?? DEFAULT_CHIP;
  const staticOptions = {
    isChipForced: options.chip !== undefined,
    launchFiles: scripts.filter((file) => file.endsWith(".launch.asc.ts")),
  };
  const read = files.map((file) => analyse(file, new Sources({}, limits), chip, staticOptions).findings);
  const results = await dryRuns;
  const findings = combineFindings(mergeFindings(read), mergeFindings(results.map(findingsOf)));
  if (options.format === "sarif") printLines([formatSarif(findings)]);
  else
    printReport(
      options.format,
      findings,
      results.flatMap((result) => result.results.map(({ report }) => report)),
    );
  return exitStatusOf(findings);
}

async function dryRun(
  simulator: SimulatorProcess,
  files: string[],
  { chip, limit }: CheckOptions,
): Promise<JobResult[]> {
  const results: JobResult[] = [];
  for (const file of files) {
    showProgress(`Checking ${displayPath(file)}`);
    results.push(await simulator.run({ file, chip, limits: limit, task: { kind: "launches", values: false } }));
  }
  showProgress("");
  return results;
}

/** The shells of Windows leave a `*` in a file name to the program. */
function expand(path: string): string[] {
  const [folder, name] = [dirname(path), basename(path)];
  if (!name.includes("*") || existsSync(path) || !existsSync(folder)) return [path];
  const pattern = new RegExp(`^${name.replace(/[^\w*]/g, "\\$&").replaceAll("*", ".*")}$`);
  const matches = readdirSync(folder).filter((entry) => pattern.test(entry));
  return matches.length > 0 ? matches.sort().map((entry) => join(folder, entry)) : [path];
}

function kernelFilesAt(path: string, limits: Limits): string[] {
  if (readableStats(path).isDirectory()) {
    const found = search(resolve(path), limits);
    if (found.length === 0) throw new UsageError(`there is no kernel file in ${path}`);
    return found;
  }
  if (path.endsWith(".ts") || /\.(asc|cpp|cc|cxx)$/i.test(path)) return [resolve(path)];
  throw new UsageError(`${path} is not a kernel file: *.asc.ts, *.asc or *.cpp`);
}

function search(folder: string, limits: Limits): string[] {
  return readdirSync(folder, { withFileTypes: true })
    .filter(({ name }) => name !== "node_modules" && !name.startsWith("."))
    .sort((a, b) => (a.name < b.name ? -1 : 1))
    .flatMap((entry) => {
      const path = join(folder, entry.name);
      if (entry.isDirectory()) return search(path, limits);
      return isKernelFile(path, limits) ? [path] : [];
    });
}

function isKernelFile(path: string, limits: Limits): boolean {
  if (path.endsWith(".asc.ts") || /\.asc$/i.test(path)) return true;
  try {
    return /\.(cpp|cc|cxx)$/i.test(path) && isAscendCpp(path, new Sources({}, limits).read(path) ?? "");
  } catch (thrown) {
    if (thrown instanceof LimitReached) return false;
    throw thrown;
  }
}
