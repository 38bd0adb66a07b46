import { Pipe } from "../../chips/pipes";
import { t } from "../../text";
import { defineRule } from "../rule";
import { alsoAt, decisiveCosts, percent, type AdviceContext } from "./context";

const rule = defineRule({
  id: "bank-conflict",
  severity: "advice",
  summary: "Vector operands collide in UB's banks.",
});

export function adviseBankPadding(context: AdviceContext): void {
  const { summary, sites, findings } = context;
  if (summary.limiting.pipe !== Pipe.V) return;
  const costs = decisiveCosts(
    context,
    ({ pipe, penalties, busy }) => pipe === Pipe.V && penalties.BankConflict > busy / 2,
  );
  if (costs.length === 0) return;
  const share = costs.reduce((sum, { penalties }) => sum + penalties.BankConflict, 0) / summary.duration;
  findings.report(
    rule,
    costs[0].site,
    t(
      "The operands of this {0} collide in UB's banks; such calls take {1}% of the estimated time. Shift the second source by 256 B, keep the destination in another 64 KiB third of UB, and avoid block strides that are multiples of 4.",
      ...[sites[costs[0].site].callee, percent(share)],
    ),
    { related: alsoAt(costs, t("This call has bank conflicts too.")) },
  );
}
