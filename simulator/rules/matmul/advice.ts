// The ladder of Matmul tuning. A launch gets the advice for its first missing step, so that each leads to the next.
import { isInL1, l1BlockBytes, SIDES } from "../../api/matmul/footprints";
import { chooseNBufferL1 } from "../../api/matmul/host/l1-search";
import { NO_LIMITS } from "../../api/matmul/host/request";
import { searchTiling } from "../../api/matmul/host/search";
import { LayoutMode } from "../../api/matmul/matmul-type";
import type { Plan } from "../../api/matmul/plan";
import type { Product } from "../../api/matmul/product";
import { TPosition } from "../../api/memory/positions";
import { ceilDiv } from "../../arithmetic";
import { Memory } from "../../chips/memories";
import { CONSTANT_TILING_SHARE } from "../../chips/matmul-costs";
import { Pipe } from "../../chips/pipes";
import type { Core } from "../../machine/core";
import type { ProfileSummary } from "../../profile/summary";
import { t } from "../../text";
import { defineRule, type Rule } from "../rule";

function defineAdvice(id: string, summary: string): Rule {
  return defineRule({ id, severity: "advice", summary });
}

const idleCores = defineAdvice("matmul-idle-cores", "A large Matmul leaves cube cores idle.");
const baseBlock = defineAdvice("matmul-base-block", "A larger base block would move less data.");
const mdl = defineAdvice("matmul-mdl", "The MDL template would move several base blocks in each copy.");
const constantTiling = defineAdvice("matmul-constant-tiling", "A constant tiling would save scalar work.");
const nBuffer = defineAdvice("matmul-nbuffer33", "NBuffer33 would overlap the loading of A with computing.");

/** Below this, a core's time is mostly start-up, and more cores would not help. */
const MIN_SPLIT_MICROSECONDS = 25;
const MIN_GAIN = 1.3;
/** The share of the core's time from which a pipe is worth relieving. */
const BUSY = 0.6;
const SCALAR_BUSY = 0.5;

interface Situation {
  core: Core;
  plan: Plan;
  share: Pick<Product, "m" | "n" | "k">;
  /** The share of the cube cores' time for which a pipe is busy. */
  use(pipe: Pipe): number;
  time: number;
}

type Advice = { rule: Rule; site: number; message: string } | undefined;

export function adviseOnMatmul(core: Core, plan: Plan, { m, n, k }: Product): void {
  if (core.block.index > 0 || !(m * n * k > 0)) return;
  core.launch.whenTimed(`matmul ${plan.site}`, (summary: ProfileSummary) => {
    const use = (pipe: Pipe): number =>
      summary.pipes.find((each) => each.core !== "vector" && each.pipe === pipe)?.ratio ?? 0;
    const situation = { core, plan, share: { m, n, k }, use, time: summary.duration };
    const ladder = onCores(situation) ?? onBaseBlock(situation) ?? onMdl(situation);
    for (const advice of ladder ? [ladder] : [onNBuffer(situation), onConstantTiling(situation)]) {
      if (advice) core.launch.findings.report(advice.rule, advice.site, advice.message);
    }
  });
}

function percent(ratio: number): number {
  return Math.round(100 * ratio);
}

function onCores({ core, plan, share, time }: Situation): Advice {
  const { blockDim, shape } = core.launch;
  const ratio = plan.isServed ? shape.ratio : 1;
  const tiles = ceilDiv(share.m, plan.tiling.baseM) * ceilDiv(share.n, plan.tiling.baseN);
  const usable = Math.min(core.chip.cubeCores, blockDim * tiles);
  if (usable / blockDim < MIN_GAIN || time < MIN_SPLIT_MICROSECONDS) return undefined;
  const { dimSite = -1 } = plan.origin ?? {};
  const message = t(
    "This Matmul runs on {0} of the {1} cube cores of {2}. With SetDim({3}) and a blockDim of {4}, it could be up to {5}× as fast.",
    ...[blockDim, core.chip.cubeCores, core.chip.name, usable * ratio, usable, (usable / blockDim).toFixed(1)],
  );
  return { rule: idleCores, site: dimSite < 0 ? plan.initSite : dimSite, message };
}

function onBaseBlock({ core, plan, share, use }: Situation): Advice {
  const { types, tiling, origin } = plan;
  if (Math.max(use(Pipe.MTE2), use(Pipe.S)) < BUSY || plan.isNBuffer || SIDES.some((side) => isInL1(types[side])))
    return undefined;
  const best = searchTiling({
    ...{ types, shape: [share.m, share.n, share.k], cores: 1, splitsK: false, isBias: tiling.isBias },
    ...{ isNBuffer: false, capacity: core.chip.capacity, ...NO_LIMITS },
  });
  // A is read once for each column of tiles, and B once for each row.
  const traffic = ({ baseM, baseN }: { baseM: number; baseN: number }): number =>
    share.m * ceilDiv(share.n, baseN) + share.n * ceilDiv(share.m, baseM);
  const gain = best ? traffic(tiling) / traffic(best) : 1;
  // A result that goes to UB has to fit there too, which the search does not know.
  if (!best || gain < MIN_GAIN || types.c.pos !== TPosition.GM) return undefined;
  const message = t(
    "MTE2 is busy {0}% of the time, and a base block of {1} × {2} moves {3}× as much data as {4} × {5} would. Use SetFixSplit({4}, {5}, -1).",
    ...[percent(use(Pipe.MTE2)), tiling.baseM, tiling.baseN, gain.toFixed(2), best.baseM, best.baseN],
  );
  return { rule: baseBlock, site: origin && origin.fixSplitSite >= 0 ? origin.fixSplitSite : plan.initSite, message };
}

function onMdl({ plan, share, use }: Situation): Advice {
  const { config, tiling, types } = plan;
  const steps = ceilDiv(share.k, tiling.baseK);
  const isBatch = types.a.layout !== LayoutMode.NONE;
  if (!config.doNorm || isBatch || steps < 4 || use(Pipe.MTE2) < BUSY) return undefined;
  const message = t(
    "MTE2 is busy {0}% of the time, and the Norm template copies one base block at a time, {1} times along K. Pass CFG_MDL, which moves stepKa and stepKb blocks in each copy.",
    percent(use(Pipe.MTE2)),
    steps,
  );
  return { rule: mdl, site: plan.site, message };
}

function onConstantTiling({ core, plan, use }: Situation): Advice {
  if (plan.constancy === "full" || core.chip.arch !== "A2" || plan.isNBuffer || use(Pipe.S) < SCALAR_BUSY)
    return undefined;
  const message = t(
    "The scalar unit is busy {0}% of the time, much of it on the tiling. If the shapes have a known bound, a constant tiling (GetMMConfig, then GetMatmulApiTiling) saves about {1}% of that work.",
    percent(use(Pipe.S)),
    percent(1 - CONSTANT_TILING_SHARE.step),
  );
  return { rule: constantTiling, site: plan.site, message };
}

function onNBuffer({ core, plan, share }: Situation): Advice {
  const { tiling, types, config } = plan;
  const isAllowed = config.doMultiDataLoad && !plan.isNBuffer && !plan.isServed && core.chip.arch === "A2";
  const request = { ...tiling, singleCoreM: share.m, singleCoreN: share.n, singleCoreK: share.k };
  const choice = chooseNBufferL1(types, request, core.chip.capacity[Memory.L1]);
  const isInGm = SIDES.every((side) => types[side].pos === TPosition.GM);
  const rows = Math.min(tiling.stepM, choice?.stepM ?? 0);
  if (!isAllowed || !isInGm || !choice || rows < 2) return undefined;
  const bytes = rows * choice.stepKa * l1BlockBytes(types, "a", tiling);
  const message = t(
    "Nothing is computed until all {0} B of A have reached L1 in one copy. NBuffer33MatmulPolicy brings them in {1} parts, and starts on the first; give the tiler ScheduleType.N_BUFFER_33.",
    bytes,
    rows,
  );
  return { rule: nBuffer, site: plan.site, message };
}
