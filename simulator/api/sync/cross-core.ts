// Synchronisation between cores, by the hardware's counters.
import { Pipe } from "../../chips/pipes";
import { claimCrossCoreId } from "../../hazards/cross-core-ids";
import type { Block } from "../../machine/context";
import type { Core } from "../../machine/core";
import { Channel, type Flag, type FlagKind } from "../../machine/flags";
import { Instruction } from "../../machine/instruction";
import { checkedInteger } from "../../rules/calls/parameter-range";
import { unsupported } from "../../rules/calls/unsupported";
import { t } from "../../text";
import { beginCall } from "../call";
import { UINT16_MAX } from "../structs";
import { defineCall } from "../table";
import { checkedPipe, type pipe_t } from "./events";

const SET = defineCall({
  name: "CrossCoreSetFlag",
  group: "Synchronisation",
  archs: ["A2"],
  template: ["leading", "leading"],
});
const WAIT = defineCall({
  name: "CrossCoreWaitFlag",
  group: "Synchronisation",
  archs: ["A2"],
  template: ["inferred", "inferred"],
});

const FLAG_IDS = 16;

/** One of each core's counters. */
export interface Counter {
  key: string;
  kind: FlagKind;
  label: string;
}

export function flagOf(core: Core, { key, kind, label }: Counter): Flag {
  return core.flag(key, kind, label);
}

const blockChannels = new WeakMap<Block, Map<string, Channel>>();

/** From all of a block's cores of this core's kind to the cores that `isTarget` picks. */
export function blockChannel(core: Core, counter: Counter, name: string, isTarget: (other: Core) => boolean): Channel {
  const { block, kind } = core;
  if (!blockChannels.has(block)) blockChannels.set(block, new Map());
  const channels = blockChannels.get(block)!;
  const key = `${counter.key} ${kind} ${name}`;
  if (!channels.has(key)) {
    const participants = block.cores.filter((other) => other.kind === kind).length;
    channels.set(
      key,
      new Channel(
        participants,
        block.cores.filter(isTarget).map((other) => flagOf(other, counter)),
      ),
    );
  }
  return channels.get(key)!;
}

/** Among all cores of this core's kind, or the first `limit` of them. Blocks that are not yet on the chip never arrive. */
export function launchChannel(core: Core, counter: Counter, limit = Infinity): Channel {
  const { launch, kind, block } = core;
  return launch.shared(`${counter.key} ${kind} ${limit}`, () => {
    const perBlock = block.cores.filter((other) => other.kind === kind).length;
    const present = launch.residentBlocks.flatMap(({ cores }) =>
      cores.filter((other) => other.kind === kind && other.blockIdx < limit),
    );
    return new Channel(
      Math.min(limit, launch.blockDim * perBlock),
      present.map((other) => flagOf(other, counter)),
    );
  });
}

function userCounter(core: Core, flagId: number): Counter {
  const id = checkedInteger(core, "flagId", flagId, 0, UINT16_MAX) % FLAG_IDS;
  claimCrossCoreId(core, id);
  return { key: `cross-core ${id}`, kind: "crossCore", label: t("cross-core flag {0}", id) };
}

/**
 * Signals other cores once `pipe` has finished all earlier work. A flag counts up to 15 signals.
 * - Mode 0: among all cores of this kind; each is released when all have set the flag.
 * - Mode 1: between the two vector cores of a block.
 * - Mode 2: one set by the cube core releases both vector cores, and the cube core needs a set from both.
 */
export function CrossCoreSetFlag(mode: number, pipe: pipe_t, flagId: number): void {
  const core = beginCall(SET);
  if (!core) return;
  const [modeId, counter] = [checkedInteger(core, "modeId", mode, 0, 2), userCounter(core, flagId)];
  if (checkedPipe(pipe) === Pipe.ALL || !core.has(pipe)) {
    return core.report(unsupported, t("A {0} core cannot set a cross-core flag from PIPE_{1}.", core.kind, Pipe[pipe]));
  }
  if (core.isStatic) return;
  const channel =
    modeId === 0
      ? launchChannel(core, counter)
      : blockChannel(core, counter, `mode ${modeId}`, (other) => (other.kind === core.kind) === (modeId === 1));
  core.push(Instruction.set(SET.name, pipe, channel));
}

/** Holds all later instructions of this core until the flag has a signal, and takes it. */
export function CrossCoreWaitFlag(flagId: number): void;
/** The same; on these chips the mode and the pipe make no difference. */
export function CrossCoreWaitFlag(mode: number, pipe: pipe_t, flagId: number): void;
export function CrossCoreWaitFlag(...args: number[]): void {
  const core = beginCall(WAIT);
  core?.wait(WAIT.name, Pipe.S, flagOf(core, userCounter(core, args[args.length - 1])));
}
