import { atKernelEnd } from "../../api/call";
import { perCore, type Core } from "../../machine/core";
import { cursor } from "../../machine/sites";
import { t } from "../../text";
import { defineRule } from "../rule";

/** Advice, because it changes no result of this kernel, and the TPipe of the next one resets the mask. */
const rule = defineRule({
  id: "register-left-set",
  severity: "advice",
  summary: "The mask, its mode or another control register is not at its default when the kernel ends.",
  isAside: true,
});

/** By the call that restores the register. */
const watchesOf = perCore((core) => {
  const watches = new Map<string, { site: number; isStillSet(): boolean }>();
  atKernelEnd(core, () => {
    for (const [restorer, { site, isStillSet }] of watches) if (isStillSet()) report(core, site, restorer);
  });
  return watches;
});

/** For a call that changes a control register. `isStillSet` is asked when the kernel's code returns. */
export function watchRegister(core: Core, restorer: string, isStillSet: () => boolean): void {
  if (!core.isStatic) watchesOf(core).set(restorer, { site: cursor.site, isStillSet });
}

function report({ launch }: Core, site: number, restorer: string): void {
  launch.whenTimed(`${rule.id} ${site}`, () => {
    const message = t(
      "What this {0} sets is still in force when the kernel ends, so code that follows on the core would inherit it. Call {1} after the last use.",
      ...[launch.sites[site].callee, restorer],
    );
    launch.findings.report(rule, site, message);
  });
}
