import { PIPE_LABELS, Pipe } from "../../chips/pipes";
import { t } from "../../text";
import { defineRule } from "../rule";
import { isNearRoofline, percent, rounded, type AdviceContext } from "./context";

const rule = defineRule({
  id: "double-buffering",
  severity: "advice",
  summary: "Copying and computing take turns on a single buffer.",
});

/** Above this share, the busiest pipe leaves no gap for another buffer to fill. */
const SATURATED = 0.9;
const MIN_TILES = 4;

export function adviseDoubleBuffering({ summary, sites, buffers, findings }: AdviceContext): void {
  const { limiting, duration } = summary;
  if (limiting.ratio > SATURATED || limiting.pipe === Pipe.S || isNearRoofline(summary)) return;
  const single = buffers.filter(({ site, count }) => count === 1 && sites[site].argumentNames.length === 3);
  // The limiting pipe waits for a free buffer at an AllocTensor, or for a late one at a DeQue.
  const waits = summary.sites.filter(({ site, pipe, count, cores }) => {
    const { callee, receiver } = sites[site];
    const isOnSingle = ["AllocTensor", "DeQue"].includes(callee) && single.some(({ name }) => name === receiver);
    return isOnSingle && pipe === limiting.pipe && count >= MIN_TILES * cores;
  });
  const stall = waits.reduce((sum, cost) => sum + cost.stall, 0);
  if (stall < (1 - SATURATED) * duration) return;
  const singles = single.filter(({ name }) => waits.some(({ site }) => sites[site].receiver === name));
  const [first, ...others] = singles;
  findings.report(
    rule,
    first.site,
    t(
      "{0} has one buffer, so its pipes take turns: {1}, the busiest, works {2}% of the time and waits an estimated {3} µs on queues. Give the queues two buffers each.",
      ...[first.name, PIPE_LABELS[limiting.pipe], percent(limiting.ratio), rounded(stall)],
    ),
    { related: others.map(({ site, name }) => ({ site, message: t("{0} has one buffer too.", name) })) },
  );
}
