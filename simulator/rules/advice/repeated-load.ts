import { Memory } from "../../chips/memories";
import { Pipe } from "../../chips/pipes";
import type { Step } from "../../hazards/data-use";
import type { Core } from "../../machine/core";
import { t } from "../../text";
import { defineRule } from "../rule";
import { decisiveCosts, percent, rounded, shareOf, WORTHWHILE, type AdviceContext } from "./context";
import { bytesOf, freeBytes, groupedBySite, isCopy, keyOf } from "./steps";

const rule = defineRule({
  id: "repeated-load",
  severity: "advice",
  summary: "A core loads the same part of an input again and again, although it would fit in L1 or UB.",
});

const MIN_TIMES = 2;

export function adviseLoadingOnce(context: AdviceContext): void {
  for (const { core, steps } of context.dataUse.samples) {
    const loads = steps.filter((step) => [Memory.L1, Memory.UB].some((to) => isCopy(context, step, Memory.GM, to)));
    for (const ofSite of groupedBySite(loads).values()) judge(context, core, ofSite);
  }
}

function judge(context: AdviceContext, core: Core, loads: readonly Step[]): void {
  const { plan, findings } = context;
  const [{ site, reads, writes }] = loads;
  const { region } = reads[0];
  const isInput = plan.buffers.some((placed) => placed.region === region && placed.buffer.role === "input");
  if (!isInput || loads.some((load) => load.reads[0].region !== region)) return;
  const distinct = [...new Map(loads.map((load) => [keyOf(load.reads[0]), load])).values()];
  const bytes = bytesOf(distinct.flatMap((load) => load.writes));
  const times = bytesOf(loads.flatMap((load) => load.writes)) / bytes;
  const buffers = new Map(loads.map((load) => [load.writes[0].region.start, load.writes[0].region.bytes]));
  const { memory } = writes[0];
  const room = [...buffers.values()].reduce((sum, own) => sum + own, freeBytes(context, core, memory));
  if (times < MIN_TIMES || bytes > room) return;
  const isOwn = (cost: { site: number; pipe: Pipe }): boolean => cost.site === site && cost.pipe === Pipe.MTE2;
  // The first time round stays, so the loads must take that much more for the rest to be worth an edit.
  const costs = decisiveCosts(context, isOwn, WORTHWHILE / (1 - 1 / times));
  if (costs.length === 0) return;
  const message = t(
    "This call loads the same {0} B of {1} at least {2} times over on one core, and takes {3}% of the estimated time. {4} has {5} B for them: load them once, before the loop.",
    ...[bytes, region.name, rounded(times), percent(shareOf(context, costs)), Memory[memory], room],
  );
  findings.report(rule, site, message);
}
