import { Memory } from "../../chips/memories";
import { Pipe } from "../../chips/pipes";
import { isSolid } from "../../hazards/extents";
import { t } from "../../text";
import { defineRule } from "../rule";
import { decisiveCosts, percent, shareOf, type AdviceContext } from "./context";
import { isCopy } from "./steps";

const rule = defineRule({
  id: "pass-through",
  severity: "advice",
  summary: "A kernel that only moves data copies it from one UB buffer to another.",
});

/** The copy is several times as fast as those to and from GM, so it never takes the usual worthwhile share. */
const MIN_SHARE = 0.05;

export function adviseBinding(context: AdviceContext): void {
  const { summary, dataUse, findings } = context;
  const computing = summary.sites.filter(({ pipe, busy }) => (pipe === Pipe.V || pipe === Pipe.M) && busy > 0);
  const steps = dataUse.samples[0]?.steps ?? [];
  if (computing.length !== 1) return;
  const [{ site }] = computing;
  const places = steps.flatMap((step, index) => (step.site === site ? [index] : []));
  const isPassedOn = (index: number): boolean => {
    const { reads, writes } = steps[index];
    if (!isCopy(context, steps[index], Memory.UB, Memory.UB) || !isSolid(reads[0]) || !isSolid(writes[0])) return false;
    // Whole buffers, and not pieces that are being put in another order.
    const isWhole = [reads[0], writes[0]].every(({ at, region }) => at === region.start);
    return isWhole && reads[0].region !== writes[0].region;
  };
  const goesBy = (from: Memory, to: Memory): boolean => steps.some((step) => isCopy(context, step, from, to));
  if (
    places.length === 0 ||
    !places.every(isPassedOn) ||
    !goesBy(Memory.GM, Memory.UB) ||
    !goesBy(Memory.UB, Memory.GM)
  )
    return;
  const costs = decisiveCosts(context, (cost) => cost === computing[0], MIN_SHARE);
  if (costs.length === 0) return;
  const { reads, writes } = steps[places[0]];
  const message = t(
    "The kernel computes nothing, and this copy from {0} to {1} takes {2}% of the estimated time. Give both buffers to one TQueBind(TPosition.VECIN, TPosition.VECOUT, 1), and store straight from it.",
    ...[reads[0].region.name, writes[0].region.name, percent(shareOf(context, costs))],
  );
  findings.report(rule, site, message);
}
