import { residentBlocks } from "../../machine/layout";
import { t } from "../../text";
import { defineRule } from "../rule";
import { isNearRoofline, percent, rounded, usesMatmul, WORTHWHILE, type AdviceContext } from "./context";

const rule = defineRule({
  id: "core-use",
  severity: "advice",
  summary: "Cores stand idle: there are too few blocks, or their shares are uneven.",
});

/** In microseconds. A shorter launch is mostly start-up and latency, which more cores do not shorten. */
const MIN_DURATION = 10;

export function adviseOnCores(context: AdviceContext): void {
  const { plan, summary, timeline, findings } = context;
  const { chip, entry, blockDim } = plan;
  if (summary.duration < MIN_DURATION || isNearRoofline(summary) || usesMatmul(context)) return;
  const available = residentBlocks(chip, entry.shape);
  if (blockDim <= (1 - WORTHWHILE) * available) {
    const message = t(
      "The launch uses {0} of the {1} cores of {2} for an estimated {3} µs. Split the work over more blocks.",
      ...[blockDim, available, chip.name, rounded(summary.duration)],
    );
    return findings.report(rule, entry.site, message);
  }
  const ends = new Map<number, number>();
  for (const { kind, physicalIndex, end } of timeline.cores) {
    if (kind === summary.limiting.core) ends.set(physicalIndex, Math.max(end, ends.get(physicalIndex) ?? 0));
  }
  const times = [...ends.values()].map((end) => end / timeline.megahertz);
  const [slowest, mean] = [Math.max(...times), times.reduce((sum, time) => sum + time, 0) / times.length];
  if (mean > (1 - WORTHWHILE) * slowest) return;
  const message = t(
    "The slowest core takes an estimated {0} µs and the average one {1} µs, so cores idle {2}% of the time. Make the number of equal pieces a multiple of {3}.",
    ...[rounded(slowest), rounded(mean), percent(1 - mean / slowest), available],
  );
  findings.report(rule, entry.site, message);
}
