// Where a vector instruction's elements lie: strides, exact accesses, and the work for the timing model.
import { BLOCK_BYTES, REPEAT_BYTES } from "../../arithmetic";
import { Memory } from "../../chips/memories";
import type { Access } from "../../machine/access";
import type { Core } from "../../machine/core";
import type { VectorOperand, VectorRate, VectorWork } from "../../machine/work";
import { unsupported } from "../../rules/calls/unsupported";
import { t } from "../../text";
import { checkedTensor, touch } from "../memory/operands";
import type { Tensor } from "../memory/tensor";
import type { Lanes } from "./lanes";

export const BLOCKS_PER_REPEAT = REPEAT_BYTES / BLOCK_BYTES;

/** A tensor with its strides, which count 32 B blocks from start to start. */
export class Operand {
  readonly at: number;
  readonly elementBytes: number;

  constructor(
    readonly name: string,
    readonly tensor: Tensor,
    readonly blockStride: number,
    readonly repeatStride: number,
  ) {
    this.at = tensor.at;
    this.elementBytes = tensor.dtype.bytes;
  }

  /** Elements with no gaps, `perRepeat` in each repeat. */
  static packed(name: string, tensor: Tensor, perRepeat: number): Operand {
    return new Operand(name, tensor, 1, (perRepeat * tensor.dtype.bytes) / BLOCK_BYTES);
  }

  /** Bytes from the tensor's start to an element. */
  offsetOf(repeat: number, lane: number): number {
    const byte = lane * this.elementBytes;
    const block = Math.floor(byte / BLOCK_BYTES);
    return (repeat * this.repeatStride + block * (this.blockStride - 1)) * BLOCK_BYTES + byte;
  }

  addressOf(repeat: number, lane: number): number {
    return this.at + this.offsetOf(repeat, lane);
  }

  /** Elements lie side by side except at multiples of this many lanes. */
  get grain(): number {
    return this.blockStride === 1 ? Infinity : BLOCK_BYTES / this.elementBytes;
  }

  isPacked(perRepeat: number): boolean {
    return this.grain === Infinity && this.repeatStride * BLOCK_BYTES === perRepeat * this.elementBytes;
  }
}

/** Whether all the tensors are in UB, which is all that the vector unit reaches. */
export function checkInUb(core: Core, ...tensors: Tensor[]): boolean {
  for (const tensor of tensors) {
    const { memory, name } = checkedTensor(core, tensor).boundRegion;
    if (memory === Memory.UB) continue;
    const values = [core.site.callee, name, Memory[memory]];
    core.report(
      unsupported,
      t("{0} works only on UB, but {1} is in {2}. Copy the data to a VECIN or VECCALC tensor.", ...values),
    );
    return false;
  }
  return true;
}

/** Elements that lie regularly in every operand: `runs` runs of `length`, `laneStep` apart, in each of some repeats. */
export interface Patch {
  readonly repeat: number;
  readonly repeats: number;
  readonly lane: number;
  /** It passes the end of the repeat when all operands are packed. */
  readonly length: number;
  runs: number;
  laneStep: number;
}

/** Covers the lanes with few patches; packed operands need just one. */
export function patchesOf(lanes: Lanes, first: Operand, others: readonly Operand[] = []): Patch[] {
  const { perRepeat, repeats, tail } = lanes;
  let isPacked = lanes.isDense && first.isPacked(perRepeat);
  let { grain } = first;
  for (const operand of others) {
    isPacked &&= operand.isPacked(perRepeat);
    grain = Math.min(grain, operand.grain);
  }
  if (isPacked || lanes.isUnknown) {
    return [{ repeat: 0, repeats: 1, lane: 0, length: repeats * perRepeat + tail, runs: 1, laneStep: 0 }];
  }
  const operands = [first, ...others];
  const patches: Patch[] = [];
  if (repeats > 0) addPatches(patches, lanes, 0, repeats, operands, grain);
  if (tail > 0) addPatches(patches, lanes, repeats, 1, operands, grain);
  return patches;
}

/** A run may not cross a multiple of `grain` lanes, where some operand's blocks are apart. */
function addPatches(
  patches: Patch[],
  lanes: Lanes,
  repeat: number,
  repeats: number,
  operands: readonly Operand[],
  grain: number,
): void {
  let open: Patch | undefined;
  forEachPiece(lanes, repeat, grain, (lane, length) => {
    if (open?.length === length && continues(open, lane, operands)) open.laneStep = (lane - open.lane) / open.runs++;
    else patches.push((open = { repeat, repeats, lane, length, runs: 1, laneStep: 0 }));
  });
}

function continues({ lane: first, runs, laneStep }: Patch, lane: number, operands: readonly Operand[]): boolean {
  const step = runs === 1 ? lane - first : laneStep;
  if (lane !== first + runs * step) return false;
  for (const operand of operands) {
    const start = operand.offsetOf(0, first);
    const stride = operand.offsetOf(0, first + step) - start;
    if (!(stride >= 0) || operand.offsetOf(0, lane) !== start + runs * stride) return false;
  }
  return true;
}

export function touchPatch(core: Core, operand: Operand, patch: Patch): Access {
  const { repeat, repeats, lane, length, runs, laneStep } = patch;
  const skip = operand.offsetOf(repeat, lane) || 0;
  const footprint = {
    bytes: Math.ceil(length * operand.elementBytes),
    runs,
    runStride: runs === 1 ? 0 : operand.offsetOf(repeat, lane + laneStep) - skip,
    rows: repeats,
    rowStride: repeats === 1 ? 0 : operand.repeatStride * BLOCK_BYTES,
  };
  return touch(core, operand.tensor, footprint, skip === 0 ? undefined : { skip });
}

export function touchLanes(core: Core, operand: Operand, lanes: Lanes): Access[] {
  return patchesOf(lanes, operand).map((patch) => touchPatch(core, operand, patch));
}

/** Visits each element that takes part, in the order of repeats and lanes. */
export function forEachLane(lanes: Lanes, visit: (repeat: number, lane: number) => void): void {
  for (let repeat = 0; repeat < lanes.totalRepeats; repeat++) {
    for (const { lane, length } of lanes.spansOf(repeat)) for (let i = 0; i < length; i++) visit(repeat, lane + i);
  }
}

/** Visits the lanes of one repeat in pieces that do not cross a multiple of `grain`. */
export function forEachPiece(
  lanes: Lanes,
  repeat: number,
  grain: number,
  visit: (lane: number, length: number) => void,
): void {
  for (const span of lanes.spansOf(repeat)) {
    for (let lane = span.lane, end = lane + span.length, length; lane < end; lane += length) {
      length = Math.min(end - lane, grain - (lane % grain));
      visit(lane, length);
    }
  }
}

function placeOf(core: Core, { at, blockStride, repeatStride, elementBytes }: Operand, lanes: Lanes): VectorOperand {
  const spans = lanes.spansOf(0);
  const last = spans[spans.length - 1];
  const blocks = Math.min(BLOCKS_PER_REPEAT, Math.ceil(((last.lane + last.length) * elementBytes) / BLOCK_BYTES));
  return { address: at - core.bases[Memory.UB], blockStride, repeatStride, blocks };
}

/** `lanes` must not be empty. A destination that is not written block by block is left out. */
export function vectorWork(
  core: Core,
  rate: VectorRate,
  lanes: Lanes,
  dst: Operand | undefined,
  sources: readonly Operand[],
): VectorWork {
  let elementBytes = dst?.elementBytes ?? 1;
  for (const source of sources) elementBytes = Math.max(elementBytes, source.elementBytes);
  return {
    kind: "vector",
    rate,
    // In counter mode, one repeat of Copy or GatherMask may be longer than 256 B.
    repeats: lanes.totalRepeats * Math.ceil((lanes.perRepeat * elementBytes) / REPEAT_BYTES),
    elementBytes,
    ragged: lanes.tail > 0,
    destination: dst && placeOf(core, dst, lanes),
    sources: sources.map((source) => placeOf(core, source, lanes)),
  };
}
