import type { Comparison } from "../launch/comparison";
import type { LaunchPlan, PlacedBuffer } from "../launch/plan";
import type { Core } from "../machine/core";
import type { StreamObserver } from "../machine/observer";
import type { Site } from "../machine/sites";
import type { Heap } from "../numeric/heap";
import type { FindingLog } from "../rules/findings";
import { defineRule } from "../rules/rule";
import { t } from "../text";

export interface HazardSetup {
  plan: LaunchPlan;
  sites: readonly Site[];
  findings: FindingLog;
  /** Absent in a dry run. */
  heap: Heap | undefined;
}

export interface HazardChecks {
  observers: StreamObserver[];
  /** Runs when nothing can proceed; `stuck` is empty unless there is a deadlock. */
  finish(stuck: readonly Core[]): void;
  reportMismatch(output: PlacedBuffer, comparison: Comparison): void;
}

const deadlock = defineRule({ id: "deadlock", severity: "error", summary: "A wait can never end." });
const outputMismatch = defineRule({
  id: "output-mismatch",
  severity: "error",
  summary: "An output differs from expected.",
});

export function createHazardChecks({ findings }: HazardSetup): HazardChecks {
  return {
    observers: [],
    finish([core]) {
      const wait = core?.pending.pipes.find((queue) => queue.length > 0)?.peek();
      if (wait) findings.report(deadlock, wait.site, t("This wait can never end."));
    },
    reportMismatch({ buffer }, { mismatches, first: [{ index, actual, expected }] }) {
      const message = t("{0} elements differ; element {1} is {2}, not {3}.", mismatches, index, actual, expected);
      findings.report(outputMismatch, buffer.site, message);
    },
  };
}
