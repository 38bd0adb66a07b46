// The instruction behind every call that computes each element of dst from the same element of its sources.
import { Pipe } from "../../chips/pipes";
import type { Access } from "../../machine/access";
import type { Core } from "../../machine/core";
import type { Flow, Marks } from "../../machine/instruction";
import { int16_t } from "../../numeric/dtype";
import type { Heap } from "../../numeric/heap";
import { SCALAR_SCRATCH_BYTES, type Run } from "../../numeric/vector-runs";
import { extentsMeet } from "../../rules/calls/operand-overlap";
import type { Call } from "../table";
import type { Lanes } from "./lanes";
import { forEachLane, patchesOf, touchPatch, vectorWork, type Operand, type Patch } from "./operand";
import { checkOverlap, endOf, revisitsBlocks } from "./overlap";

/** More than any UB. */
const ASIDE_BYTES = 512 * 1024;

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
  const patches = patchesOf(lanes, dst, sources);
  const count = patches.length;
  const writes = new Array<Access>(count);
  const reads = new Array<Access>(count * sources.length);
  for (let i = 0; i < count; i++) writes[i] = touchPatch(core, dst, patches[i]);
  let shifted = 0;
  for (let index = 0; index < sources.length; index++) {
    for (let i = 0; i < count; i++) reads[index * count + i] = touchPatch(core, sources[index], patches[i]);
    if (count === 1 && !extentsMeet(writes[0], reads[index])) continue;
    const accumulates = index === 1 && traits?.accumulates === true && dst.tensor.dtype !== int16_t;
    if (checkOverlap(core, lanes, dst, sources[index], accumulates) === "shifted") shifted |= 1 << index;
  }
  if (core.isStatic) return;
  if (traits?.readsDst) reads.push(...writes);
  if (traits?.extra) reads.push(...traits.extra.reads);
  core.emit({
    name: call.name,
    pipe: Pipe.V,
    work: vectorWork(core, call.rate!, lanes, dst, sources),
    reads,
    writes,
    execute: (heap) => runPatches(heap, iteration, patches, writes, reads, shifted, prepare(heap)),
    flow: traits?.extra?.flow ?? flowOf(iteration, traits?.readsDst),
  });
}

/** Where repeats write one place, their order matters, so the marks must follow it too. */
function flowOf({ lanes, dst, sources }: Iteration, readsDst = false): Flow {
  if (!revisitsBlocks(dst, lanes)) return "elementwise";
  const inputs = readsDst ? [...sources, dst] : sources;
  return (marks) =>
    markLanes(marks, lanes, dst, (repeat, lane) =>
      inputs.reduce((mark, input) => mark || readMark(marks, input, repeat, lane), 0),
    );
}

/** How far from its own place source `index` is read: one that dst would overwrite too early is first copied aside. */
function displacementOf(heap: Heap, { lanes, sources }: Iteration, index: number, shifted: number): number {
  if (!(shifted & (1 << index))) return 0;
  const source = sources[index];
  const copy = heap.scratch + SCALAR_SCRATCH_BYTES + index * ASIDE_BYTES;
  heap.u8.copyWithin(copy, source.at, Math.min(endOf(source, lanes), source.at + ASIDE_BYTES));
  return copy - source.at;
}

/** `writes` has an access for each patch, and so has `reads` for each source in turn. */
function runPatches(
  heap: Heap,
  iteration: Iteration,
  patches: readonly Patch[],
  writes: readonly Access[],
  reads: readonly Access[],
  shifted: number,
  run: Run,
): void {
  const { lanes, sources } = iteration;
  const inputs = sources.length > 0 ? reads : writes;
  const aShift = displacementOf(heap, iteration, 0, shifted);
  const bShift = sources.length > 1 ? displacementOf(heap, iteration, 1, shifted) : aShift;
  const bFirst = sources.length > 1 ? patches.length : 0;
  const last = patches[patches.length - 1];
  for (let repeat = 0; repeat < last.repeat + last.repeats; repeat++) {
    for (let index = 0; index < patches.length; index++) {
      const { repeat: firstRepeat, repeats, lane, length, runs, laneStep } = patches[index];
      const row = repeat - firstRepeat;
      if (row < 0 || row >= repeats) continue;
      const to = writes[index];
      const a = inputs[index];
      const b = inputs[bFirst + index];
      for (let i = 0; i < runs; i++) {
        run(
          runAt(to, row, i),
          runAt(a, row, i) + aShift,
          runAt(b, row, i) + bShift,
          length,
          repeat * lanes.perRepeat + lane + i * laneStep,
        );
      }
    }
  }
}

function runAt({ at, rowStride, runStride }: Access, row: number, run: number): number {
  return at + row * rowStride + run * runStride;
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
