import type { LaunchPlan } from "../../launch/plan";
import type { LaunchReport } from "../../launch/report";
import type { Site } from "../../machine/sites";
import type { ProfileSummary } from "../../profile/summary";
import type { Timeline } from "../../timing/timeline";
import type { FindingLog } from "../findings";

/** A launch that ran without errors and has been timed. */
export interface AdviceContext {
  plan: LaunchPlan;
  sites: readonly Site[];
  buffers: LaunchReport["buffers"];
  timeline: Timeline;
  summary: ProfileSummary;
  findings: FindingLog;
}

const ADVISERS: readonly ((context: AdviceContext) => void)[] = [];

export function advise(context: AdviceContext): void {
  for (const adviser of ADVISERS) adviser(context);
}
