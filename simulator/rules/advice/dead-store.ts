import { t } from "../../text";
import { callAt } from "../hazards/reporter";
import { defineRule } from "../rule";
import type { AdviceContext } from "./context";

const rule = defineRule({
  id: "dead-store",
  severity: "advice",
  summary: "A call's result is overwritten, and never read.",
  isAside: true,
});

export function adviseOnDeadStores(context: AdviceContext): void {
  for (const { site, overwriter } of context.dataUse.deadStores.found) {
    const message = t(
      "In this launch nothing ever reads what this {0} writes, and {1} overwrites it. Check the destinations, or make the call only where its result is used.",
      ...[context.sites[site].callee, callAt(context, overwriter)],
    );
    const related = [{ site: overwriter, message: t("The result is overwritten here.") }];
    context.findings.report(rule, site, message, { related });
  }
}
