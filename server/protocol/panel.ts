// What the pipeline panel asks of the server. Files are absolute paths.
import type { Answer, Query, TimelineOutline } from "../../simulator/profile/queries";
import type { RunRecord } from "../../simulator/profile/recording";
import type { SweepResult } from "../runner/sweep";

/** A stored run or sweep. */
export interface ResultHeader {
  id: string;
  kind: "run" | "sweep";
  /** Of the launch or the sweep. */
  name: string;
  /** The kernel file that was run. */
  file: string;
  /** "saved" was read from a file, so nothing is known about the source as it is now. */
  freshness: "current" | "outdated" | "saved";
}

export interface RunView extends ResultHeader, RunRecord {
  kind: "run";
  /** Absent if the run has no timeline, or if that was dropped to save memory. */
  outline?: TimelineOutline;
  baseline?: RunRecord & { id: string };
}

export interface SweepView extends ResultHeader {
  kind: "sweep";
  sweep: SweepResult;
}

export type ResultView = RunView | SweepView;

/** A result is null once the store no longer holds what `id` names. */
export interface PanelRequests {
  /** The newest result of each launch and sweep. */
  "ascendc/panel/list": { params: object; result: ResultHeader[] };
  "ascendc/panel/view": { params: { id: string }; result: ResultView | null };
  "ascendc/panel/query": { params: { id: string; query: Query }; result: Answer | null };
  /** Without an id, it clears the baseline. */
  "ascendc/panel/pin": { params: { id?: string }; result: null };
  "ascendc/panel/save": { params: { id: string; path: string }; result: null };
  "ascendc/panel/open": { params: { path: string }; result: { id: string } };
}

/** Sent, with no parameters, when a result is added or outdated, or the baseline changes. */
export const RESULTS_CHANGED = "ascendc/panel/changed";

export const PROFILE_EXTENSION = "ascprof";

export type { SweepResult };
