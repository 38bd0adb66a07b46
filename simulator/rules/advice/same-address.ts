import { t } from "../../text";
import { defineRule } from "../rule";
import { decisiveCosts, isOwnGlobalCopy, percent, usesCube, type AdviceContext } from "./context";

const rule = defineRule({
  id: "same-address",
  severity: "advice",
  summary: "Several cores read the same part of GM at the same time, and are served one by one.",
});

const MIN_COPIES = 4;

export function adviseStaggering(context: AdviceContext): void {
  // The cores of a matrix product share operands on purpose, for L2's sake.
  if (usesCube(context)) return;
  const [cost] = decisiveCosts(context, (candidate) => {
    const { penalties, busy, count, cores } = candidate;
    return isOwnGlobalCopy(context, candidate) && penalties.SameAddress > busy / 2 && count >= MIN_COPIES * cores;
  });
  if (!cost) return;
  context.findings.report(
    rule,
    cost.site,
    t(
      "{0} cores ask for the same GM addresses at once in copies that take {1}% of the estimated time, and are served one by one. Let the cores start at tiles far apart, as in (i + GetBlockIdx() * tilesPerCore) % tiles.",
      ...[cost.cores, percent(cost.penalties.SameAddress / context.summary.duration)],
    ),
  );
}
