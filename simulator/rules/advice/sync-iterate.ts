import { Memory } from "../../chips/memories";
import { Pipe } from "../../chips/pipes";
import { t } from "../../text";
import { defineRule } from "../rule";
import { isNearRoofline, percent, WORTHWHILE, type AdviceContext } from "./context";

const rule = defineRule({
  id: "sync-iterate",
  severity: "advice",
  summary: "The cube and vector cores of a MIX kernel wait for each other at every tile of a Matmul.",
});

const MIN_TILES = 4;

export function adviseAsyncIterate(context: AdviceContext): void {
  const { plan, summary, sites, dataUse, findings } = context;
  if (plan.entry.shape.kind !== "mix" || !plan.chip.splitCores || isNearRoofline(summary)) return;
  // Partial sums cannot run ahead.
  if (sites.some(({ callee, argumentNames }) => callee === "Iterate" && argumentNames.length > 0)) return;
  const steps = dataUse.samples.find(({ core }) => core.kind === "vector")?.steps ?? [];
  // An asynchronous Iterate does the cube's work itself, and leaves none to GetTensorC.
  const products = summary.sites.filter(({ site, pipe }) => pipe === Pipe.M && sites[site].callee === "GetTensorC");
  const cube = summary.pipes.find(({ pipe }) => pipe === Pipe.M)!;
  for (const { site } of products) {
    const tiles = steps.filter((step) => step.site === site && step.writes[0]?.memory === Memory.UB).length;
    const { stall } = summary.sites.find((cost) => cost.site === site && cost.pipe === Pipe.S)!;
    const isFed = summary.pipes.some(({ pipe, ratio }) => pipe !== Pipe.S && ratio > 1 - WORTHWHILE);
    if (tiles < MIN_TILES || isFed || stall < WORTHWHILE * summary.duration) continue;
    const fault = t(
      "The cube core computes each tile only when this GetTensorC asks for it: the cores wait here for {0}% of the estimated time, and the cube works {1}%.",
      ...[percent(stall / summary.duration), percent(cube.ratio)],
    );
    const remedy = t("Call SetWorkspace, and pass sync: false to Iterate and GetTensorC, so that it runs ahead.");
    findings.report(rule, site, `${fault} ${remedy}`);
  }
}
