// The instruction behind every call that only rearranges elements.
import { Memory } from "../../chips/memories";
import { Pipe } from "../../chips/pipes";
import type { Access } from "../../machine/access";
import type { Core } from "../../machine/core";
import type { Marks } from "../../machine/instruction";
import type { Work } from "../../machine/work";
import type { Heap } from "../../numeric/heap";
import { SCALAR_SCRATCH_BYTES } from "../../numeric/vector-runs";

export type Move = (to: number, from: number) => void;

export interface Rearrangement {
  name: string;
  work: Work;
  reads: readonly Access[];
  writes: readonly Access[];
  undefines?: readonly Access[];
  /** The size of what one move carries: 1, 2, or a multiple of 4. */
  bytes: number;
  /** Lists the moves. Without values, `heap` is missing, and moves that depend on values are left out. */
  forEachMove(move: Move, heap: Heap | undefined): void;
  /** Adds the marks that do not travel with an element, such as those of undefined offsets. */
  prepareMarks?(marks: Marks): () => void;
}

/** Every element is read before any is written, so a call may work in place. */
export function emitMoves(core: Core, spec: Rearrangement): void {
  const { name, work, reads, writes, undefines } = spec;
  core.emit({
    name,
    pipe: Pipe.V,
    work,
    reads,
    writes,
    undefines,
    execute: (heap) => moveValues(core, heap, spec),
    flow: (marks) => moveMarks(core, marks, spec),
  });
}

function moveValues(core: Core, heap: Heap, { bytes, forEachMove }: Rearrangement): void {
  const unit = Math.min(bytes, 4);
  const length = bytes / unit;
  const words = unit === 4 ? heap.u32 : unit === 2 ? heap.u16 : heap.u8;
  const base = core.bases[Memory.UB];
  // Each entry is a word's place in UB, then its new value. Past the room of one UB, words only overwrite others.
  const start = (heap.scratch + SCALAR_SCRATCH_BYTES) / 4;
  const limit = start + 2 * core.chip.capacity[Memory.UB];
  const { u32 } = heap;
  let end = start;
  const flush = (): void => {
    for (let i = start; i < end; i += 2) words[base / unit + u32[i]] = u32[i + 1];
    end = start;
  };
  forEachMove((to, from) => {
    if (end > limit) flush();
    for (let i = 0, target = (to - base) / unit, source = from / unit; i < length; i++) {
      u32[end++] = target + i;
      u32[end++] = words[source + i];
    }
  }, heap);
  flush();
}

function moveMarks(core: Core, marks: Marks, { bytes, writes, forEachMove, prepareMarks }: Rearrangement): void {
  const finish = prepareMarks?.(marks);
  const undefinedBytes: number[] = [];
  forEachMove((to, from) => {
    if (marks.read(from, bytes) === 0) return;
    for (let i = 0; i < bytes; i++) undefinedBytes.push(to + i, marks.read(from + i, 1));
  }, core.launch.heap);
  for (const access of writes) access.forEachRun((at) => marks.write(at, access.bytes, 0));
  for (let i = 0; i < undefinedBytes.length; i += 2) marks.write(undefinedBytes[i], 1, undefinedBytes[i + 1]);
  finish?.();
}
