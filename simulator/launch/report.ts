// What a run gives back, as plain data.
import type { CoreKind } from "../chips/pipes";
import type { BufferRecord } from "../machine/context";
import type { KernelKind } from "../machine/layout";
import type { PrintRecord } from "../machine/print-log";
import type { Location } from "../machine/sites";
import type { ProfileSummary } from "../profile/summary";
import type { Finding } from "../rules/findings";
import type { Timeline } from "../timing/timeline";
import type { Comparison } from "./comparison";

/**
 * - "passed": no error, and every compared output matches.
 * - "unverified": no error, and nothing was compared.
 * - "failed": an error finding.
 * - "incomplete": stopped early, for `reason`.
 */
export type LaunchStatus = "passed" | "unverified" | "failed" | "incomplete";

export interface OutputReport {
  name: string;
  dtype: string;
  shape: number[];
  /** Absent in a dry run, and where the launch gives no `expected`. */
  comparison?: Comparison;
  /** Whether the launch gives `expected`. */
  hasExpected: boolean;
}

/** Plain JSON. */
export interface LaunchReport {
  name: string;
  /** The `launch(…)` call. */
  location: Location;
  /** The kernel's definition; absent if the launch failed before it was known. */
  kernel?: { name: string; kind: KernelKind; location: Location };
  chip: string;
  blockDim: number;
  /** Whether the run was asked to compute and compare values. */
  withValues: boolean;
  status: LaunchStatus;
  reason?: string;
  findings: Finding[];
  /** What the `site` numbers in this report and in its timeline refer to. */
  sites: (Location & { callee: string })[];
  /** The on-chip buffers of the first block. */
  buffers: (BufferRecord & { core: CoreKind })[];
  outputs: OutputReport[];
  prints: PrintRecord[];
  droppedPrints: number;
  instructionCount: number;
  /** Absent unless the kernel ran to its end. */
  profile?: ProfileSummary;
}

/** A report with the bulky parts that were asked for. */
export interface LaunchResult {
  report: LaunchReport;
  timeline?: Timeline;
  /** The bytes of each of `report.outputs`. */
  outputData?: Uint8Array[];
}
