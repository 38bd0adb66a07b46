import { availableParallelism } from "node:os";
import type { DeclaredSweep, Job, JobResult } from "../../simulator/launch/job";
import type { Location } from "../../simulator/machine/sites";
import type { PipeUse } from "../../simulator/profile/summary";
import type { Finding } from "../../simulator/rules/findings";
import type { LaunchStatus } from "../../simulator/launch/report";
import { SimulatorProcess } from "./simulator-process";

export interface SweepPointResult {
  /** Its place in the grid; the last axis changes fastest. */
  index: number;
  point: Record<string, string | number>;
  /** It ran to its end with no error. */
  valid: boolean;
  /** From 1, among the valid points. */
  rank?: number;
  /** Why it is not valid. */
  reason?: string;
  status: LaunchStatus;
  chip: string;
  blockDim: number;
  /** Estimated, in microseconds; given for valid points. */
  duration?: number;
  calibrated?: boolean;
  limiting?: PipeUse;
  metrics: Record<string, number>;
  findings: Finding[];
}

/** Plain JSON. */
export interface SweepResult {
  name: string;
  location: Location;
  axes: string[];
  /** The valid points, fastest first, and then the others in grid order. */
  points: SweepPointResult[];
  /** Every file that the result depends on. */
  files: string[];
}

export interface SweepOptions {
  /** The path of dist/simulator.js. */
  simulatorEntry: string;
  translations?: Record<string, string>;
  /** Stops the sweep, and rejects with the signal's reason. */
  signal?: AbortSignal;
  onProgress?(done: number, total: number): void;
}

const MAX_PROCESSES = 8;
const MAX_BATCH = 8;

/** Dry-runs every point of `sweep`, which a job of kind "list" has found, on several processes. */
export async function runSweep(
  job: Omit<Job, "task">,
  sweep: DeclaredSweep,
  options: SweepOptions,
): Promise<SweepResult> {
  const { name, location, axes, pointCount } = sweep;
  const { signal, onProgress } = options;
  const waiting = Array.from({ length: pointCount }, (_, index) => index);
  const processCount = Math.min(availableParallelism(), MAX_PROCESSES, pointCount);
  const points: SweepPointResult[] = [];
  const files = new Set<string>();

  const work = async (simulator: SimulatorProcess): Promise<void> => {
    simulator.translations = options.translations ?? {};
    while (waiting.length > 0) {
      const batch = waiting.splice(0, Math.min(MAX_BATCH, Math.ceil(waiting.length / processCount / 2)));
      const result = await simulator.run({ ...job, task: { kind: "sweep", name, points: batch } }, { signal });
      result.files.forEach((file) => files.add(file));
      // A point that kills its process takes only itself down; the rest of its batch goes back in line.
      const settled = Math.max(1, result.results.length);
      waiting.push(...batch.slice(settled));
      points.push(...batch.slice(0, settled).map((index, place) => describe(index, result.results[place], result)));
      onProgress?.(points.length, pointCount);
    }
  };

  const simulators = Array.from({ length: processCount }, () => new SimulatorProcess(options.simulatorEntry));
  try {
    await Promise.all(simulators.map(work));
  } finally {
    simulators.forEach((simulator) => simulator.dispose());
  }
  return { name, location, axes, points: ranked(points), files: [...files] };
}

function describe(index: number, result: JobResult["results"][number] | undefined, job: JobResult): SweepPointResult {
  const findings = result?.report.findings ?? job.findings;
  const { status = "incomplete", chip = "", blockDim = 0, profile, reason } = result?.report ?? {};
  const common = { index, point: result?.point ?? {}, status, chip, blockDim, findings };
  if (status === "unverified" && profile) {
    const { duration, calibrated, limiting, metrics } = profile;
    return { ...common, valid: true, duration, calibrated, limiting, metrics };
  }
  const error = findings.find(({ severity }) => severity === "error");
  return { ...common, valid: false, reason: error ? `${error.rule}: ${error.message}` : reason, metrics: {} };
}

function ranked(points: SweepPointResult[]): SweepPointResult[] {
  const inGridOrder = points.sort((a, b) => a.index - b.index);
  const valid = inGridOrder.filter((point) => point.valid).sort((a, b) => a.duration! - b.duration!);
  return [
    ...valid.map((point, place) => ({ ...point, rank: place + 1 })),
    ...inGridOrder.filter((point) => !point.valid),
  ];
}
