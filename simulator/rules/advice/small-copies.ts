import { t } from "../../text";
import { defineRule } from "../rule";
import { alsoAt, decisiveCosts, isNearRoofline, isOwnGlobalCopy, percent, type AdviceContext } from "./context";

const rule = defineRule({
  id: "small-copies",
  severity: "advice",
  summary: "Many small copies pay the memory's latency where one large or strided copy would pay it once.",
});

/** The size from which the vendor's guide expects a copy to reach full rate. */
const FULL_RATE_BYTES = 16 * 1024;
const MIN_COPIES = 4;
/** Copies that reach this share of the port's rate gain little from being larger. */
const FAST_ENOUGH = 0.6;
const PORT_BYTES_PER_CYCLE = 128;

export function adviseLargerCopies(context: AdviceContext): void {
  const { summary, findings, plan } = context;
  const costs = decisiveCosts(context, (cost) => {
    const { bytes, count, cores, busy } = cost;
    const reachable = Math.min(
      PORT_BYTES_PER_CYCLE * plan.chip.megahertz,
      summary.roofline.peakMemoryBytes / 1e6 / cores,
    );
    const isSlow = bytes / cores / busy < FAST_ENOUGH * reachable;
    return isOwnGlobalCopy(context, cost) && count >= MIN_COPIES * cores && bytes / count < FULL_RATE_BYTES && isSlow;
  });
  if (costs.length === 0 || isNearRoofline(summary)) return;
  const [{ site, bytes, count, cores, busy }] = costs;
  findings.report(
    rule,
    site,
    t(
      "This call moves {0} B at a time, {1} times on each core, and takes {2}% of the estimated time. Copies reach full rate from about 16 KB: use larger tiles, or one strided copy.",
      ...[Math.round(bytes / count), Math.round(count / cores), percent(busy / summary.duration)],
    ),
    { related: alsoAt(costs, t("This copy is small too.")) },
  );
}
