import type { Job } from "../simulator/launch/job";
import { DEFAULT_LIMITS } from "../simulator/limits";
import type { SimulationOptions } from "./options";
import { findingsOf, printReport } from "./report";
import { launchProgress, withSimulator } from "./simulator";
import { exitStatusOf, launchFile, unknownName, UsageError } from "./usage";

interface RunOptions extends SimulationOptions {
  launch?: string[];
  values: boolean;
  out?: string;
  timeout?: number;
  threads?: number;
  format: string;
}

export async function run(path: string, options: RunOptions): Promise<number> {
  const { launch: names, values, out, timeout, threads, chip } = options;
  const limits = { ...options.limit, ...(timeout && { seconds: timeout, dryRunSeconds: timeout }) };
  const keepsFiles = out !== undefined;
  const job: Job = {
    ...{ file: launchFile(path), chip, limits, threads },
    task: { kind: "launches", names, values, keepTimeline: keepsFiles, keepOutputData: keepsFiles },
  };
  const result = await withSimulator((simulator) =>
    simulator.run(job, launchProgress(values ? "Running" : "Dry-running")),
  );
  const findings = findingsOf(result);
  const hasLoaded = result.findings.length === 0 && result.results.every(({ report }) => report.sites.length > 0);
  const missing = names?.find((name) => !result.launches.some((launch) => launch.name === name));
  if (hasLoaded && missing !== undefined) throw unknownName("launch", missing, result.launches);
  if (hasLoaded && result.results.length === 0) {
    throw new UsageError(`${path} has no launch. Add one: launch("name", kernel, () => ({ blockDim, args }))`);
  }
  if (keepsFiles)
    await (await import("./out-files")).writeOutFiles(out, result.results, { ...DEFAULT_LIMITS, ...limits });
  printReport(
    options.format,
    findings,
    result.results.map(({ report }) => report),
  );
  return exitStatusOf(findings);
}
