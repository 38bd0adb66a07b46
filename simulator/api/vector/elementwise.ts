// The instruction behind every call that computes each element of dst from the same element of its sources.
import { Pipe } from "../../chips/pipes";
import type { Access } from "../../machine/access";
import type { Core } from "../../machine/core";
import type { Marks } from "../../machine/instruction";
import { int16_t } from "../../numeric/dtype";
import type { Heap } from "../../numeric/heap";
import { SCALAR_SCRATCH_BYTES, type Run } from "../../numeric/vector-runs";
import type { Call } from "../table";
import type { Lanes } from "./lanes";
import { forEachLane, patchesOf, touchPatches, vectorWork, type Operand, type Patch } from "./operand";
import { checkOverlap, endOf, revisitsBlocks } from "./overlap";

/** The elements of one call. */
export interface Iteration {
  lanes: Lanes;
  dst: Operand;
  sources: readonly Operand[];
}

export interface Traits {
  /** The old contents of dst are an input. */
  readsDst?: boolean;
  /** src1 may be the result of an earlier repeat, in any type but int16_t. */
  accumulates?: boolean;
  /** For an instruction that also reads something other than elements: those bytes, and how its marks pass. */
  extra?: { reads: readonly Access[]; flow(marks: Marks): void };
}

export function emitElementwise(
  core: Core,
  call: Call,
  iteration: Iteration,
  prepare: (heap: Heap) => Run,
  traits?: Traits,
): void {
  const { lanes, dst, sources } = iteration;
  if (lanes.isEmpty) return;
  const patches = patchesOf(lanes, [dst, ...sources]);
  const writes = touchPatches(core, dst, patches);
  const reads: Access[] = [];
  const accumulates = traits?.accumulates === true && dst.tensor.dtype !== int16_t;
  let shifted = 0;
  for (let i = 0; i < sources.length; i++) {
    touchPatches(core, sources[i], patches, reads);
    if (lanes.isUnknown) continue;
    const overlap = checkOverlap(core, lanes, dst, sources[i], i === 1 && accumulates);
    if (overlap === "shifted") shifted |= 1 << i;
  }
  if (core.isStatic) return;
  if (traits?.readsDst) reads.push(...writes);
  if (traits?.extra) reads.push(...traits.extra.reads);
  const inputs = traits?.readsDst ? [...sources, dst] : sources;
  core.emit({
    name: call.name,
    pipe: Pipe.V,
    work: vectorWork(core, call.rate!, lanes, dst, sources),
    reads,
    writes,
    execute: (heap) => runPatches(heap, iteration, patches, shifted, prepare(heap)),
    flow:
      traits?.extra?.flow ??
      (shifted || revisitsBlocks(dst, lanes) ? (marks) => passMarks(marks, lanes, dst, inputs) : "elementwise"),
  });
}

/** Where source `index` is read from: one that dst would overwrite too early is first copied aside. */
function startOf(heap: Heap, { lanes, dst, sources }: Iteration, index: number, shifted: number): number {
  const source = sources[index];
  if (!source) return dst.at;
  if (!(shifted & (1 << index))) return source.at;
  const copy = heap.scratch + SCALAR_SCRATCH_BYTES + index * ASIDE_BYTES;
  heap.u8.copyWithin(copy, source.at, Math.min(endOf(source, lanes), source.at + ASIDE_BYTES));
  return copy;
}

/** More than any UB. */
const ASIDE_BYTES = 512 * 1024;

function runPatches(heap: Heap, iteration: Iteration, patches: readonly Patch[], shifted: number, run: Run): void {
  const { lanes, dst, sources } = iteration;
  const a = sources[0] ?? dst;
  const b = sources[1] ?? a;
  const aAt = startOf(heap, iteration, 0, shifted);
  const bAt = sources[1] ? startOf(heap, iteration, 1, shifted) : aAt;
  const last = patches[patches.length - 1];
  for (let repeat = 0; repeat < last.repeat + last.repeats; repeat++) {
    for (const patch of patches) {
      if (repeat < patch.repeat || repeat >= patch.repeat + patch.repeats) continue;
      for (let i = 0, { lane } = patch; i < patch.runs; i++, lane += patch.laneStep) {
        run(
          dst.addressOf(repeat, lane),
          aAt + a.offsetOf(repeat, lane),
          bAt + b.offsetOf(repeat, lane),
          patch.length,
          repeat * lanes.perRepeat + lane,
        );
      }
    }
  }
}

export function readMark(marks: Marks, operand: Operand, repeat: number, lane: number): number {
  return marks.read(Math.floor(operand.addressOf(repeat, lane)), Math.ceil(operand.elementBytes));
}

/** Gives each element of dst the mark that `markOf` finds for it. Like the chip, a repeat reads before it writes. */
export function markLanes(
  marks: Marks,
  lanes: Lanes,
  dst: Operand,
  markOf: (repeat: number, lane: number) => number,
): void {
  const pending: number[] = [];
  const flush = (): void => {
    for (let i = 0; i < pending.length; i += 2) marks.write(pending[i], Math.ceil(dst.elementBytes), pending[i + 1]);
    pending.length = 0;
  };
  let current = 0;
  forEachLane(lanes, (repeat, lane) => {
    if (repeat !== current) flush();
    current = repeat;
    pending.push(Math.floor(dst.addressOf(repeat, lane)), markOf(repeat, lane));
  });
  flush();
}

function passMarks(marks: Marks, lanes: Lanes, dst: Operand, inputs: readonly Operand[]): void {
  markLanes(marks, lanes, dst, (repeat, lane) =>
    inputs.reduce((mark, input) => mark || readMark(marks, input, repeat, lane), 0),
  );
}
