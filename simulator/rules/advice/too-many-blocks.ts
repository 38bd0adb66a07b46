import { timingOf } from "../../chips/timing";
import { residentBlocks } from "../../machine/layout";
import { t } from "../../text";
import { defineRule } from "../rule";
import { isNearRoofline, percent, rounded, WORTHWHILE, type AdviceContext } from "./context";

const rule = defineRule({
  id: "too-many-blocks",
  severity: "advice",
  summary: "There are more blocks than cores, and each is so short that starting it takes much of the time.",
});

export function adviseFewerBlocks({ plan, summary, findings }: AdviceContext): void {
  const { chip, entry, blockDim } = plan;
  const cores = residentBlocks(chip, entry.shape);
  const turns = Math.ceil(blockDim / cores);
  const start = timingOf(chip).blockStartCycles / chip.megahertz;
  const share = ((turns - 1) * start) / summary.duration;
  if (share < WORTHWHILE || isNearRoofline(summary)) return;
  const message = t(
    "The {0} blocks take {1} turns on the {2} cores of {3}. Each turn starts with an estimated {4} µs of no work, and the later starts take {5}% of the time. Launch {2} blocks, and loop over the rest in the kernel.",
    ...[blockDim, turns, cores, chip.name, rounded(start), percent(share)],
  );
  findings.report(rule, entry.site, message);
}
