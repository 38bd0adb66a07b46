import { Pipe } from "../../chips/pipes";
import { t } from "../../text";
import { defineRule } from "../rule";
import type { AdviceContext } from "./context";

const rule = defineRule({
  id: "kernel-type",
  severity: "advice",
  summary: "A MIX kernel gives its cube cores nothing to do.",
});

export function adviseKernelType({ plan, summary, findings }: AdviceContext): void {
  if (plan.entry.shape.kind !== "mix" || !plan.chip.splitCores) return;
  const works = (kind: string): boolean =>
    summary.pipes.some(({ core, pipe, busy }) => core === kind && pipe !== Pipe.S && busy > 0);
  if (works("cube") || !works("vector")) return;
  const message = t(
    "The cube cores of this MIX kernel neither copy nor compute, yet are started with every block. Use kernel.vector.",
  );
  findings.report(rule, plan.entry.site, message);
}
