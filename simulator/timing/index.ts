// The timing model: record the stream, replay it in time, and sum it up. docs/timing-model.md explains it.
import { timingOf } from "../chips/timing";
import type { LaunchPlan } from "../launch/plan";
import type { StreamObserver } from "../machine/observer";
import { summarize } from "../profile/summarize";
import type { ProfileSummary } from "../profile/summary";
import { Recorder } from "./recorder";
import { simulateTrace } from "./simulation";
import type { Timeline } from "./timeline";
import type { Trace } from "./trace";

export interface Timing {
  observer: StreamObserver;
  /** What has been recorded; it can be replayed with other constants. */
  trace: Trace;
  /** Runs once every instruction has completed. `poll` is called now and then, and may throw to stop it. */
  finish(poll?: () => void): { timeline: Timeline; summary: ProfileSummary };
}

export function createTiming(plan: LaunchPlan): Timing {
  const timing = timingOf(plan.chip);
  const recorder = new Recorder(plan, timing);
  const { trace } = recorder;
  return {
    observer: recorder,
    trace,
    finish(poll) {
      const timeline = simulateTrace(trace, timing, poll);
      return { timeline, summary: summarize(timeline, trace.totals, timing) };
    },
  };
}
