// The instruction behind every plain copy.
import { Memory } from "../../chips/memories";
import type { Pipe } from "../../chips/pipes";
import type { Access } from "../../machine/access";
import type { Core } from "../../machine/core";
import type { TransferWork } from "../../machine/work";
import type { Heap } from "../../numeric/heap";
import { CacheRwMode, GlobalTensor } from "../memory/global-tensor";
import type { Tensor } from "../memory/tensor";
import { atomicOf, combineAtomically } from "./atomics";

/** Whether SetL2CacheHint has turned L2 off for the GM side of a copy. */
export function bypassesL2(dst: Tensor, src: Tensor): boolean {
  if (src instanceof GlobalTensor) return (src.bypassL2 & CacheRwMode.READ) !== 0;
  return dst instanceof GlobalTensor && (dst.bypassL2 & CacheRwMode.WRITE) !== 0;
}

export function transferWork(
  to: Access,
  from: Access,
  bypassL2: boolean,
  form: TransferWork["form"] = "plain",
): TransferWork {
  return { kind: "transfer", from: from.memory, to: to.memory, bytes: to.totalBytes, form, bypassL2 };
}

/** Copies between two accesses of one shape. A write to GM is atomic while the core's atomic mode is on. */
export function emitCopy(core: Core, name: string, pipe: Pipe, to: Access, from: Access, work: TransferWork): void {
  if (to.totalBytes === 0) return;
  const atomic = to.memory === Memory.GM ? atomicOf(core).current : undefined;
  const execute = atomic
    ? (heap: Heap): void =>
        forEachRunPair(to, from, (target, source) => combineAtomically(heap, atomic, target, source, to.bytes))
    : (heap: Heap): void => copyRuns(heap, to, from);
  core.emit({ name, pipe, work, reads: [from], writes: [to], atomic: atomic?.mode, execute });
}

/** The same for a library's own copy, which is never atomic. */
export function emitPlainCopy(core: Core, name: string, pipe: Pipe, to: Access, from: Access, bypassL2 = false): void {
  const work = transferWork(to, from, bypassL2);
  core.emit({ name, pipe, work, reads: [from], writes: [to], execute: (heap) => copyRuns(heap, to, from) });
}

export function copyRuns({ copy }: Heap, to: Access, from: Access): void {
  const { bytes } = from;
  forEachRunPair(to, from, (target, source) => copy(target, source, bytes));
}

export function forEachRunPair(to: Access, from: Access, visit: (target: number, source: number) => void): void {
  for (let row = 0; row < from.rows; row++) {
    for (let run = 0; run < from.runs; run++) {
      visit(to.at + row * to.rowStride + run * to.runStride, from.at + row * from.rowStride + run * from.runStride);
    }
  }
}
