import { Pipe } from "../../chips/pipes";
import { PIPELINE, timingOf } from "../../chips/timing";
import { perCore, type Core } from "../../machine/core";
import { cursor } from "../../machine/sites";
import type { RoutineWork } from "../../machine/work";
import { t } from "../../text";
import { defineRule } from "../rule";
import { percent, WORTHWHILE } from "./context";

const rule = defineRule({
  id: "scratch-rounds",
  severity: "advice",
  summary: "A library function has so little temporary space that it goes over its data in many rounds.",
});

export interface Rounds {
  rounds: number;
  /** Temporary space in bytes: what the call has, and what it needs for one round. */
  available: number;
  wanted: number;
  work: RoutineWork;
}

/** By site: the basic instructions that one round would have saved on this core. */
const extraInstructions = perCore((core) => {
  const extra = new Map<number, number>();
  latestTallies.set(core, extra);
  return extra;
});

/** A replay starts a new tally, and a core drops its slots before the launch is timed. */
const latestTallies = new WeakMap<Core, Map<number, number>>();

export function noteRounds(core: Core, { rounds, available, wanted, work }: Rounds): void {
  if (!(rounds > 1) || core.isStatic || core.block.index > 0) return;
  const { site } = cursor;
  const { launch, chip } = core;
  const extra = extraInstructions(core);
  const instructions = work.steps.reduce((sum, step) => sum + step.instructions, 0);
  extra.set(site, (extra.get(site) ?? 0) + instructions * (1 - 1 / rounds));
  launch.whenTimed(`${rule.id} ${site}`, ({ limiting, duration }) => {
    const cyclesEach = timingOf(chip).vectorLatencyCycles + PIPELINE.barrierCycles;
    const share = (latestTallies.get(core)!.get(site)! * cyclesEach) / chip.megahertz / duration;
    if (limiting.pipe !== Pipe.V || share < WORTHWHILE) return;
    const message = t(
      "This {0} has {1} B of temporary space, so it works in {2} rounds, whose start-up takes {3}% of the estimated time. With {4} B it needs one: pass an idle buffer as sharedTmpBuffer.",
      ...[launch.sites[site].callee, available, rounds, percent(share), wanted],
    );
    launch.findings.report(rule, site, message);
  });
}
