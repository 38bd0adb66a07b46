import { LimitReached } from "../limits";
import type { Program } from "../loader/program";
import { t } from "../text";
import { Attempt, type AttemptMode, type RunOptions } from "./attempt";
import type { LaunchDeclaration } from "./declarations";
import { describeAttempt } from "./describe-attempt";
import type { LaunchResult } from "./report";

/** Runs one launch, in as many attempts as it takes. Whatever goes wrong becomes a finding in the report. */
export function runLaunch(program: Program, declaration: LaunchDeclaration, options: RunOptions): LaunchResult {
  let mode: AttemptMode = options.values
    ? { values: true, timeLimit: "seconds", mayUseThreads: true }
    : { values: false, timeLimit: "dryRunSeconds" };
  let previous: Attempt | undefined;
  for (;;) {
    const attempt = new Attempt(program, declaration, options, mode);
    const outcome = attempt.run();
    switch (outcome) {
      case "done":
        return describeAttempt(attempt);
      case "needsOneThread":
        mode = { ...mode, mayUseThreads: false };
        break;
      case "needsValues":
        // A dry run never invents a value, so a kernel that reads one is run again with all of them.
        mode = { ...mode, values: true, timeLimit: "dryValueSeconds" };
        break;
      case "needsClock":
        mode = { ...mode, clockReadings: attempt.clockReadings };
        break;
      case "dryValueSeconds":
      case "tensorMegabytes": {
        const reason = t(
          "The kernel reads tensor values, and computing them is too much for a dry run. Run it with values.",
        );
        return describeAttempt(previous ?? attempt, new LimitReached(outcome, reason, options.limits).message);
      }
    }
    previous = attempt;
  }
}
