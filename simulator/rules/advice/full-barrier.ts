import { Pipe } from "../../chips/pipes";
import { t } from "../../text";
import { defineRule } from "../rule";
import { isNearRoofline, percent, WORTHWHILE, type AdviceContext } from "./context";

const rule = defineRule({
  id: "full-barrier",
  severity: "advice",
  summary: "A barrier on all pipes inside a loop keeps the pipes from overlapping.",
});

const MIN_REPEATS = 4;

export function adviseNarrowerSync({ summary, sites, findings }: AdviceContext): void {
  if (summary.limiting.ratio > 1 - WORTHWHILE || isNearRoofline(summary)) return;
  const barriers = summary.sites
    .filter(({ site, pipe, count, cores }) => {
      const isFull = sites[site].argumentNames.includes("PIPE_ALL");
      return isFull && (pipe === Pipe.ALL || pipe === Pipe.S) && count >= MIN_REPEATS * cores;
    })
    .sort((a, b) => b.stall - a.stall);
  const stall = barriers.reduce((sum, cost) => sum + cost.stall, 0);
  if (stall < WORTHWHILE * summary.duration) return;
  const message = t(
    "Barriers on all pipes stall the core for {0}% of the estimated time, and no pipe is busy more than {1}%. Order only the two pipes that share the data, with a queue or a flag pair.",
    ...[percent(stall / summary.duration), percent(summary.limiting.ratio)],
  );
  findings.report(rule, barriers[0].site, message);
}
