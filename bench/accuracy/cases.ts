// The published timings, and what the model predicts for each.
import { timingOf } from "../../simulator/chips/timing";
import type { Chip } from "../../simulator/chips/chips";
import { FITTED, type FittedConstants } from "../../simulator/chips/timing-fitted";
import { summarize } from "../../simulator/profile/summarize";
import { simulateTrace } from "../../simulator/timing/simulation";
import type { Trace } from "../../simulator/timing/trace";
import measurements from "./measurements.json";

/**
 * Which time the source gives as the total.
 * - "task": Task Duration, or the time between host events.
 * - "loop": a core's own clock around its loop.
 * - "gigabyte": the time for 10⁹ B, where only a bandwidth is given.
 * - "mte2": MTE2's busy time, where no total is given.
 */
export type Figure = "task" | "slowestCore" | "meanCore" | "loop" | "gigabyte" | "mte2";

export interface Case {
  /** Also the name of its launch in kernels/. */
  id: string;
  family: string;
  trust: "high" | "medium";
  /** Cases that share this are variants of one workload. */
  variantOf?: string;
  figure: Figure;
  microseconds: number;
  /** Busy times, by the profiler's column. */
  pipes?: Record<string, number>;
  /** The launch does the same steps this many times less often than the chip did. */
  scale?: number;
  source: string;
}

export const CASES = measurements as unknown as Case[];

export interface Recording {
  chip: Chip;
  trace: Trace;
}

export interface Prediction {
  microseconds: number;
  pipes: Record<string, number>;
}

export function predict(
  { figure, scale = 1, pipes = {} }: Case,
  { chip, trace }: Recording,
  constants: FittedConstants = FITTED,
): Prediction {
  const timing = timingOf(chip, constants);
  const { duration, metrics, cores } = summarize(simulateTrace(trace, timing), trace.totals, timing);
  const start = timing.blockStartCycles / chip.megahertz;
  const scaled = (time: number, fixed: number): number => fixed + (time - fixed) * scale;
  const slowest = Math.max(...cores.filter(({ kind }) => kind === cores[0].kind).map(({ time }) => time));
  const totals: Record<Figure, number> = {
    task: scaled(duration, start + timing.launchMicroseconds),
    slowestCore: scaled(slowest, start),
    meanCore: scaled(metrics["aic_time(us)"] ?? metrics["aiv_time(us)"], start),
    loop: (slowest - start) * scale,
    gigabyte: ((slowest - start) * 1e9) / trace.totals.globalBytes,
    mte2: metrics["aic_mte2_time(us)"] * scale,
  };
  return {
    microseconds: totals[figure],
    pipes: Object.fromEntries(Object.keys(pipes).map((column) => [column, metrics[column] * scale])),
  };
}

/** The column of the pipe that was busiest on the chip. */
export function limitingPipe({ pipes = {} }: Case): string | undefined {
  return Object.keys(pipes).sort((a, b) => pipes[b] - pipes[a])[0];
}
