import { runSweep, type SweepResult } from "../server/runner/sweep";
import { mergeFindings } from "../simulator/rules/findings";
import { formatJson } from "./format/json";
import { formatFindings, formatSweep } from "./format/text";
import type { SimulationOptions } from "./options";
import { printLines } from "./report";
import { showProgress, SIMULATOR_ENTRY, withSimulator } from "./simulator";
import { exitStatusOf, launchFile, unknownName, UsageError } from "./usage";

interface SweepOptions extends SimulationOptions {
  name?: string;
  format: string;
}

export async function sweep(path: string, { name, chip, limit, format }: SweepOptions): Promise<number> {
  const job = { file: launchFile(path), chip, limits: limit };
  const listed = await withSimulator((simulator) => simulator.run({ ...job, task: { kind: "list" } }));
  const chosen = listed.sweeps.filter((declared) => name === undefined || declared.name === name);
  if (chosen.length === 0 && listed.findings.length === 0) {
    throw name === undefined ? new UsageError(`${path} has no sweep`) : unknownName("sweep", name, listed.sweeps);
  }
  const sweeps: SweepResult[] = [];
  for (const declared of chosen) {
    showProgress(`Sweeping "${declared.name}" (${declared.pointCount} points)`, true);
    const onProgress = (done: number, total: number): void =>
      showProgress(`Sweeping "${declared.name}" ${done}/${total}`);
    sweeps.push(await runSweep(job, declared, { simulatorEntry: SIMULATOR_ENTRY, onProgress }));
    showProgress("");
  }
  // Invalid points are what a sweep is there to find. Only a sweep with no valid point at all has failed.
  const hopeless = sweeps.filter(({ points }) => !points.some((point) => point.valid));
  const findings = mergeFindings([
    listed.findings,
    ...hopeless.flatMap(({ points }) => points.map((point) => point.findings)),
  ]);
  if (format === "json") printLines([formatJson(findings, [], sweeps)]);
  else printLines([...sweeps.flatMap(formatSweep), ...(findings.length > 0 ? formatFindings(findings) : [])]);
  return exitStatusOf(findings);
}
