// Meetings of cores. The software forms poll GM on the chip; here they are signals, and their workspace is only sized.
import { BLOCK_BYTES } from "../../arithmetic";
import { Pipe } from "../../chips/pipes";
import { reserveCrossCoreIds } from "../../hazards/cross-core-ids";
import type { Core } from "../../machine/core";
import { Flag } from "../../machine/flags";
import { Instruction } from "../../machine/instruction";
import type { int32_t } from "../../numeric/dtype";
import { checkedInteger } from "../../rules/calls/parameter-range";
import { reportWrongCore, unsupported } from "../../rules/calls/unsupported";
import { t } from "../../text";
import { beginCall } from "../call";
import type { GlobalTensor } from "../memory/global-tensor";
import type { LocalTensor } from "../memory/local-tensor";
import { touch } from "../memory/operands";
import { Tensor } from "../memory/tensor";
import { UINT16_MAX } from "../structs";
import { defineCall, type Call } from "../table";
import { blockChannel, flagOf, launchChannel, type Counter } from "./cross-core";

export interface SyncOptions {
  /** Whether only vector cores take part. They do by default. */
  isAIVOnly?: boolean;
}

function defineBarrier(name: string): Call {
  return defineCall({ name, group: "Synchronisation", archs: ["910", "310P", "A2"], template: ["option:isAIVOnly"] });
}

const SYNC_ALL = defineBarrier("SyncAll");
const IB_SET = defineBarrier("IBSet");
const IB_WAIT = defineBarrier("IBWait");

function counter(key: string, label = SYNC_ALL.name): Counter {
  return { key, kind: "barrier", label };
}

const EVERYONE = counter("all");
const ARRIVED = counter("vectors arrived");
const RELEASED = counter("vectors released");

function meet(core: Core, limit?: number): void {
  core.push(Instruction.set(SYNC_ALL.name, Pipe.S, launchChannel(core, EVERYONE, limit)));
  core.wait(SYNC_ALL.name, Pipe.S, flagOf(core, EVERYONE));
}

/** Waits until every core has arrived and finished all earlier work. It hangs if there are more blocks than cores. */
export function SyncAll(options?: SyncOptions): void;
/** The software form, among the first `usedCores` vector cores, or all. Each workspace needs 32 B for each core. */
export function SyncAll(
  gmWorkspace: GlobalTensor<int32_t>,
  ubWorkspace: LocalTensor<int32_t>,
  usedCores?: number,
  options?: SyncOptions,
): void;
export function SyncAll(first?: SyncOptions | Tensor, ubWorkspace?: Tensor, usedCores: number | SyncOptions = 0): void {
  const core = beginCall(SYNC_ALL);
  if (!core) return;
  if (first instanceof Tensor)
    return syncInSoftware(core, first, ubWorkspace!, typeof usedCores === "object" ? 0 : usedCores);
  if (!core.chip.splitCores) {
    return core.report(unsupported, t("{0} has only the SyncAll that takes two workspaces.", core.chip.name));
  }
  const isAIVOnly = first?.isAIVOnly ?? true;
  reserveCrossCoreIds(core, isAIVOnly ? 14 : 11, isAIVOnly ? 14 : 13, SYNC_ALL.name);
  if (core.isStatic) return;
  core.barrier(SYNC_ALL.name, Pipe.ALL);
  if (isAIVOnly) return meet(core);
  const signalOthers = (which: Counter): void =>
    core.push(
      Instruction.set(
        SYNC_ALL.name,
        Pipe.S,
        blockChannel(core, which, "", (other) => other.kind !== core.kind),
      ),
    );
  if (core.kind === "vector") signalOthers(ARRIVED);
  core.wait(SYNC_ALL.name, Pipe.S, flagOf(core, core.kind === "vector" ? RELEASED : ARRIVED));
  if (core.kind === "vector") return;
  meet(core);
  signalOthers(RELEASED);
}

function vectorCoreCount({ launch, chip }: Core): number {
  return launch.blockDim * (launch.shape.kind === "mix" && chip.splitCores ? launch.shape.ratio : 1);
}

function takesPart(core: Core, name: string): boolean {
  if (core.kind === "cube" && core.launch.shape.kind !== "mix")
    reportWrongCore(core, t("This {0} needs {1}", name, "UB"));
  return core.kind !== "cube";
}

function syncInSoftware(core: Core, gmWorkspace: Tensor, ubWorkspace: Tensor, usedCores: number): void {
  if (!takesPart(core, SYNC_ALL.name)) return;
  const wanted = checkedInteger(core, "usedCores", usedCores, 0, vectorCoreCount(core));
  const cores = wanted === 0 ? vectorCoreCount(core) : wanted;
  for (const tensor of [gmWorkspace, ubWorkspace]) touch(core, tensor, { bytes: cores * BLOCK_BYTES });
  if (core.isStatic) return;
  core.barrier(SYNC_ALL.name, Pipe.ALL);
  if (core.blockIdx < cores) meet(core, cores);
}

/** The slot that an IBSet and an IBWait share. Whichever core waits takes the signal, so all share one flag. */
function slotFlag(
  call: Call,
  gmWorkspace: Tensor,
  ubWorkspace: Tensor,
  blockIdx: number,
  eventId: number,
): [Core, Flag] | [] {
  const core = beginCall(call);
  if (!core || !takesPart(core, call.name)) return [];
  const block = checkedInteger(core, "blockIdx", blockIdx, 0, vectorCoreCount(core) - 1);
  const event = checkedInteger(core, "eventID", eventId, 0, UINT16_MAX);
  const slot = touch(
    core,
    gmWorkspace,
    { bytes: BLOCK_BYTES },
    { skip: (event * vectorCoreCount(core) + block) * BLOCK_BYTES },
  );
  touch(core, ubWorkspace, { bytes: BLOCK_BYTES });
  if (core.isStatic) return [];
  core.barrier(call.name, Pipe.ALL);
  const label = t("the IBSet of block {0}, event {1}", block, event);
  return [core, core.launch.shared(`slot ${slot.at}`, () => new Flag(core, "barrier", label))];
}

/** Signals the core that calls IBWait with the same workspace, `blockIdx` and `eventID`, after all earlier work. */
export function IBSet(
  gmWorkspace: GlobalTensor<int32_t>,
  ubWorkspace: LocalTensor<int32_t>,
  blockIdx: number,
  eventID: number,
  _options?: SyncOptions,
): void {
  const [core, flag] = slotFlag(IB_SET, gmWorkspace, ubWorkspace, blockIdx, eventID);
  if (flag) core!.set(IB_SET.name, Pipe.S, flag);
}

/** Waits for the IBSet with the same workspace, `blockIdx` and `eventID`. */
export function IBWait(
  gmWorkspace: GlobalTensor<int32_t>,
  ubWorkspace: LocalTensor<int32_t>,
  blockIdx: number,
  eventID: number,
  _options?: SyncOptions,
): void {
  const [core, flag] = slotFlag(IB_WAIT, gmWorkspace, ubWorkspace, blockIdx, eventID);
  if (flag) core!.wait(IB_WAIT.name, Pipe.S, flag);
}
