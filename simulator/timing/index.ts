import type { LaunchPlan } from "../launch/plan";
import type { StreamObserver } from "../machine/observer";
import type { ProfileSummary } from "../profile/summary";
import type { Timeline } from "./timeline";

export interface Timing {
  observer: StreamObserver;
  /** Runs once every instruction has completed. It gives nothing where there is no timing model. */
  finish(): { timeline: Timeline; summary: ProfileSummary } | undefined;
}

export function createTiming(_plan: LaunchPlan): Timing {
  return { observer: {}, finish: () => undefined };
}
