import { Pipe } from "../../chips/pipes";
import { t } from "../../text";
import { defineRule } from "../rule";
import { alsoAt, decisiveCosts, percent, type AdviceContext } from "./context";

const rule = defineRule({
  id: "scalar-loop",
  severity: "advice",
  summary: "The scalar unit goes through a tensor one element at a time.",
});

/** One vector repeat of floats. */
const MIN_ELEMENTS = 64;

export function adviseVectorising(context: AdviceContext): void {
  const { summary, sites, findings } = context;
  if (summary.limiting.pipe !== Pipe.S) return;
  const costs = decisiveCosts(context, ({ pipe, site, count, cores }) => {
    return pipe === Pipe.S && /^[GS]etValue$/.test(sites[site].callee) && count >= MIN_ELEMENTS * cores;
  });
  if (costs.length === 0) return;
  const [{ site, count, cores }] = costs;
  findings.report(
    rule,
    site,
    t(
      "This {0} runs {1} times on each core, and the scalar pipe is busy {2}% of the estimated time. A vector call handles 256 B each cycle: use one, with DataCopy to bring the data in.",
      ...[sites[site].callee, Math.round(count / cores), percent(summary.limiting.ratio)],
    ),
    { related: alsoAt(costs, t("This call also works on single elements.")) },
  );
}
