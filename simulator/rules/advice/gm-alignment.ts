import { t } from "../../text";
import { defineRule } from "../rule";
import { alsoAt, decisiveCosts, isNearRoofline, isOwnGlobalCopy, percent, type AdviceContext } from "./context";

const rule = defineRule({
  id: "gm-alignment",
  severity: "advice",
  summary: "Copies start off the boundaries at which GM is fetched.",
});

const MIN_COPIES = 4;

export function adviseAlignedCopies(context: AdviceContext): void {
  const costs = decisiveCosts(context, (cost) => {
    const isUnaligned = cost.penalties.UnalignedGlobal > cost.busy / 2;
    return isOwnGlobalCopy(context, cost) && isUnaligned && cost.count >= MIN_COPIES * cost.cores;
  });
  if (costs.length === 0 || isNearRoofline(context.summary)) return;
  const [{ site, penalties }] = costs;
  context.findings.report(
    rule,
    site,
    t(
      "Copies whose rows start off a 512 B boundary in GM take {0}% of the estimated time here, and fetch bytes that they do not use. Make offsets and row pitches multiples of 512 B.",
      percent(penalties.UnalignedGlobal / context.summary.duration),
    ),
    { related: alsoAt(costs, t("This copy is unaligned too.")) },
  );
}
