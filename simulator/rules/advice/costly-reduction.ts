import { Pipe } from "../../chips/pipes";
import { t } from "../../text";
import { defineRule } from "../rule";
import { decisiveCosts, percent, type AdviceContext } from "./context";

const rule = defineRule({
  id: "costly-reduction",
  severity: "advice",
  summary: "A reduction over whole repeats takes most of the vector pipe's time.",
});

const WHOLE_REPEAT_REDUCTION = /^(WholeReduce\w+|RepeatReduceSum|ReduceRepeat|ReduceSum|ReduceMax|ReduceMin)$/;
/** In cycles. A shorter call is mostly latency, which folding first would only add to. */
const MIN_CYCLES = 150;

export function adviseFolding(context: AdviceContext): void {
  const { summary, sites, plan, findings } = context;
  if (summary.limiting.pipe !== Pipe.V) return;
  const [cost] = decisiveCosts(context, ({ pipe, site, busy, count, cores }) => {
    const cycles = (busy * plan.chip.megahertz * cores) / count;
    return pipe === Pipe.V && WHOLE_REPEAT_REDUCTION.test(sites[site].callee) && cycles >= MIN_CYCLES;
  });
  if (!cost) return;
  const message = t(
    "This {0} takes {1}% of the estimated time, at 7 cycles for each repeat. Fold the data first with Add, Max or Min, which take 1 or 2, and reduce only what is left.",
    ...[sites[cost.site].callee, percent(cost.busy / summary.duration)],
  );
  findings.report(rule, cost.site, message);
}
