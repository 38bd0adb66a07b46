import type { Comparison } from "../launch/comparison";
import type { LaunchPlan, PlacedBuffer } from "../launch/plan";
import type { Core } from "../machine/core";
import { Interrupt } from "../machine/interrupts";
import type { StreamObserver } from "../machine/observer";
import type { Heap } from "../numeric/heap";
import { reportMismatch } from "../rules/hazards/output-mismatch";
import type { Reporter } from "../rules/hazards/reporter";
import { checkOutputDefined } from "./outputs";
import { StreamChecks } from "./stream-checks";
import { explainDeadlock } from "./stuck-waits";

export interface HazardSetup extends Reporter {
  plan: LaunchPlan;
  /** Absent in a dry run. */
  heap: Heap | undefined;
}

export interface HazardChecks {
  observers: StreamObserver[];
  /**
   * Runs when nothing can proceed; `stuck` is empty unless there is a deadlock.
   * In a dry run it throws a "needsValues" Interrupt if values decide how grave a race is.
   */
  finish(stuck: readonly Core[]): void;
  /** Needs no values of its own, so the comparison may come from another pass. */
  reportMismatch(output: PlacedBuffer, comparison: Comparison): void;
}

export function createHazardChecks(setup: HazardSetup): HazardChecks {
  const { plan, heap } = setup;
  const checks = new StreamChecks(setup, plan);
  const { histories, races, flags, undefinedBytes } = checks;
  return {
    observers: [checks],
    finish(stuck) {
      if (stuck.length > 0) return explainDeadlock(setup, stuck, flags.openChannels);
      flags.finish();
      for (const placed of plan.buffers) {
        if (placed.buffer.role !== "output" && placed.buffer.role !== "inout") continue;
        checkOutputDefined(setup, placed, histories.ofBuffer(placed.region), undefinedBytes);
      }
      if (races.judge.needsValues && !heap) throw new Interrupt("needsValues");
    },
    reportMismatch({ buffer, region }, comparison) {
      const history = histories.ofBuffer(region);
      reportMismatch(setup, buffer, comparison, (index) =>
        history.lastWriter(region.start + Math.floor(index * buffer.dtype.bytes)),
      );
    },
  };
}
