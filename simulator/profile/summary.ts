// The figures of one launch. All times are estimates, in microseconds.
import type { CoreKind, Pipe } from "../chips/pipes";

/** One pipe, as a mean over the cores of one kind. */
export interface PipeUse {
  core: CoreKind;
  pipe: Pipe;
  busy: number;
  /** Busy time as a share of those cores' time. */
  ratio: number;
}

export interface CoreUse {
  kind: CoreKind;
  block: number;
  subBlock: number;
  time: number;
  /** By Pipe. */
  busy: number[];
}

/** What one call site costs on one pipe. Times are means over the cores that ran it; counts are totals. */
export interface SiteCost {
  site: number;
  pipe: Pipe;
  /** Instructions, not counting flags and barriers unless the site has nothing else on this pipe. */
  count: number;
  /** How many cores ran it. */
  cores: number;
  busy: number;
  /** Time for which the pipe stood waiting here. */
  stall: number;
  bytes: number;
  /** Busy time on the critical path; this is not a mean. */
  critical: number;
  /** Busy time of the instructions that had each Penalty, by the bit's name. */
  penalties: Record<string, number>;
}

/** Where the launch stands against the chip's peak rates. */
export interface Roofline {
  unit: "cube" | "vector";
  /** Arithmetic operations on that unit; a multiply-add is two. */
  operations: number;
  globalBytes: number;
  /** Per second, for the whole chip. */
  peakOperations: number;
  peakMemoryBytes: number;
  peakL2Bytes: number;
  /** The least time that the peak rates allow. */
  idealTime: number;
  bound: "compute" | "memory";
}

export interface ProfileSummary {
  /** False on chips for which no measurements were available. */
  calibrated: boolean;
  /** The slowest core plus the launch cost. */
  duration: number;
  /** The profiler's op_summary columns. */
  metrics: Record<string, number>;
  pipes: PipeUse[];
  /** The busiest entry of `pipes`. */
  limiting: PipeUse;
  cores: CoreUse[];
  sites: SiteCost[];
  roofline: Roofline;
}
