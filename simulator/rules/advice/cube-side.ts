import { Memory } from "../../chips/memories";
import { Pipe } from "../../chips/pipes";
import type { Step } from "../../hazards/data-use";
import { t } from "../../text";
import { defineRule } from "../rule";
import { decisiveCosts, percent, shareOf, usesCube, type AdviceContext } from "./context";
import { bytesOf, isCopy, isFromGlobal } from "./steps";

const rule = defineRule({
  id: "cube-side",
  severity: "advice",
  summary: "A product goes through UB only for a bias, an accumulation or a conversion that the cube core can do.",
});

/** An operand this much smaller than the result is one row of it, at most. */
const MIN_ROWS = 16;

export function adviseCubeSide(context: AdviceContext): void {
  const { summary, sites, dataUse, findings } = context;
  const [cube, vector] = dataUse.samples;
  if (!vector || !usesCube(context)) return;
  const computing = summary.sites.filter(({ pipe, busy }) => pipe === Pipe.V && busy > 0);
  const calls = vector.steps.filter(({ pipe }) => pipe === Pipe.V);
  const stores = vector.steps.filter((step) => isCopy(context, step, Memory.UB, Memory.GM));
  // One call, so that no chain of additions passes for a bias.
  if (computing.length !== 1 || calls.length === 0 || stores.length === 0) return;
  const written = cube.steps.flatMap(({ writes }) => writes.filter(({ memory }) => memory === Memory.GM));
  const isProduct = ({ reads }: Step): boolean => written.some(({ region }) => region.start === reads[0].region.start);
  const loads = vector.steps.filter(isFromGlobal);
  const remedy =
    loads.some(isProduct) &&
    remedyFor(
      calls[0],
      loads.filter((load) => !isProduct(load)),
      stores[0],
    );
  if (!remedy) return;
  const own = new Set(vector.steps.map(({ site }) => site));
  const costs = decisiveCosts(context, ({ site, pipe }) => {
    const isCubes = pipe === Pipe.MTE2 && cube.steps.some((step) => step.site === site && step.pipe === pipe);
    return own.has(site) && [Pipe.V, Pipe.MTE2, Pipe.MTE3].includes(pipe) && !isCubes;
  });
  if (costs.length === 0) return;
  const [{ site }] = computing;
  const fault = t(
    "The product comes to UB only for this {0}, which with its copies takes {1}% of the estimated time.",
    ...[sites[site].callee, percent(shareOf(context, costs))],
  );
  findings.report(rule, site, `${fault} ${remedy}`);
}

/** How the cube core could do what `call` does with the product and with what `loads` bring in. */
function remedyFor({ name, reads, writes }: Step, loads: readonly Step[], store: Step): string | undefined {
  const result = store.writes[0].region;
  if (name === "Cast" && loads.length === 0 && bytesOf(writes) < bytesOf(reads)) {
    return t("If rounding to nearest will do, give C the narrower type, and Fixpipe converts it on its way to GM.");
  }
  if (name !== "Add" || loads.length === 0) return undefined;
  const regions = loads.map((load) => load.reads[0].region);
  if (regions.every((region) => region === result)) {
    return t(
      "To add the product to {0}, store it there with an atomic add, as with enAtomic in IterateAll.",
      result.name,
    );
  }
  if (!regions.every((region) => region === regions[0] && region.bytes * MIN_ROWS <= result.bytes)) return undefined;
  return t("If {0} has one value for each column, give it to SetBias, or to Mmad in the bias table.", regions[0].name);
}
