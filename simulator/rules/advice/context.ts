import { Pipe } from "../../chips/pipes";
import type { DataUse } from "../../hazards/data-use";
import type { LaunchPlan } from "../../launch/plan";
import type { LaunchReport } from "../../launch/report";
import type { Site } from "../../machine/sites";
import type { ProfileSummary, SiteCost } from "../../profile/summary";
import type { Timeline } from "../../timing/timeline";
import type { FindingLog } from "../findings";

/** A launch that ran without errors and has been timed. */
export interface AdviceContext {
  plan: LaunchPlan;
  sites: readonly Site[];
  buffers: LaunchReport["buffers"];
  timeline: Timeline;
  summary: ProfileSummary;
  dataUse: DataUse;
  findings: FindingLog;
}

/** Advice is about calls that take at least this share of the time; less is not worth an edit. */
export const WORTHWHILE = 0.2;

/** A launch this close to the chip's peak rates has little to gain from how it copies. */
const NEAR_ROOFLINE = 0.8;

export function isNearRoofline({ roofline, duration }: ProfileSummary): boolean {
  return roofline.idealTime > NEAR_ROOFLINE * duration;
}

/** The time that a cost adds to the launch: on the limiting pipe, or on the critical path. */
function weightOf({ limiting }: ProfileSummary, cost: SiteCost): number {
  return Math.max(cost.critical, cost.pipe === limiting.pipe ? cost.busy : 0);
}

/** The costs that decide the launch's time, dearest first, or none if together they take less than `minShare` of it. */
export function decisiveCosts(
  context: AdviceContext,
  isCandidate: (cost: SiteCost) => boolean,
  minShare = WORTHWHILE,
): SiteCost[] {
  const { summary } = context;
  const costs = summary.sites
    .filter((cost) => weightOf(summary, cost) > 0 && isCandidate(cost))
    .sort((a, b) => weightOf(summary, b) - weightOf(summary, a));
  const total = costs.reduce((sum, cost) => sum + weightOf(summary, cost), 0);
  return total >= minShare * summary.duration ? costs : [];
}

/** The share of the launch's time that the costs take. Pipes overlap, so the two measures are not added. */
export function shareOf({ summary }: AdviceContext, costs: readonly SiteCost[]): number {
  const critical = costs.reduce((sum, cost) => sum + cost.critical, 0);
  const busy = costs.reduce((sum, cost) => sum + (cost.pipe === summary.limiting.pipe ? cost.busy : 0), 0);
  return Math.min(1, Math.max(critical, busy) / summary.duration);
}

/** The kernel's own copies to and from GM. Those inside Matmul have advice of their own. */
export function isOwnGlobalCopy({ sites }: AdviceContext, { site, pipe, bytes }: SiteCost): boolean {
  return (pipe === Pipe.MTE2 || pipe === Pipe.MTE3) && bytes > 0 && sites[site].callee.startsWith("DataCopy");
}

export function usesCube({ summary }: AdviceContext): boolean {
  return summary.pipes.some(({ pipe, busy }) => pipe === Pipe.M && busy > 0);
}

export function usesMatmul(context: AdviceContext): boolean {
  return context.summary.sites.some(
    ({ pipe, site, busy }) => pipe === Pipe.M && busy > 0 && context.sites[site].callee !== "Mmad",
  );
}

export function percent(share: number): number {
  return Math.round(100 * share);
}

/** Three significant digits. */
export function rounded(value: number): number {
  return Number(value.toPrecision(3));
}

/** Notes that point at the other calls with the same trouble. */
export function alsoAt(costs: readonly SiteCost[], message: string): { site: number; message: string }[] {
  return costs.slice(1, 6).map(({ site }) => ({ site, message }));
}
