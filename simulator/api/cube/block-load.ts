// Moves a part of an NZ matrix into the fractals of L0A or L0B. LoadData and Matmul both end here.
import { alignUp, BLOCK_BYTES, ceilDiv } from "../../arithmetic";
import { Pipe } from "../../chips/pipes";
import type { Access } from "../../machine/access";
import type { Core } from "../../machine/core";
import type { Marks } from "../../machine/instruction";
import type { TransferWork } from "../../machine/work";
import { CUBE_MODULE } from "../../numeric/cube";
import type { DType } from "../../numeric/dtype";
import type { Heap } from "../../numeric/heap";
import { transferWork } from "../copy/transfer";
import { elementsPerBlock, FRACTAL_BYTES, FRACTAL_LINES, offsetIn, type FractalStrides } from "./fractals";

export interface BlockShape {
  dtype: DType;
  lines: number;
  depth: number;
  /** Whether the source's rows run across the lines, as in B [K, N] or A [K, M]. */
  transposes: boolean;
  /** Bytes from one column group of the source to the next. */
  groupStride: number;
  strides: FractalStrides;
}

export function emitBlockLoad(
  core: Core,
  name: string,
  form: TransferWork["form"],
  to: Access,
  from: Access,
  shape: BlockShape,
): void {
  core.emit({
    name,
    pipe: Pipe.MTE1,
    work: transferWork(to, from, false, form),
    reads: [from],
    writes: [to],
    execute: (heap) => moveBlock(heap, to.at, from.at, shape),
    flow: (marks) => {
      to.forEachRun((at) => marks.write(at, to.bytes, 0));
      markBlock(marks, to.at, shape, (row, group) => from.at + group * shape.groupStride + row * BLOCK_BYTES);
    },
  });
}

export function moveBlock(heap: Heap, to: number, from: number, shape: BlockShape): void {
  const { dtype, lines, depth, groupStride, strides } = shape;
  const { copyGrid, transposeToFractals } = heap.simd(CUBE_MODULE);
  if (shape.transposes) {
    const widthLog = Math.log2(8 * dtype.bytes);
    return transposeToFractals(to, strides.line, strides.depth, from, groupStride, lines, depth, widthLog);
  }
  const [groups, fractals] = [ceilDiv(depth, elementsPerBlock(dtype)), ceilDiv(lines, FRACTAL_LINES)];
  copyGrid(to, strides.depth, strides.line, from, groupStride, FRACTAL_BYTES, groups, fractals, FRACTAL_BYTES);
}

/** Passes the marks of undefined bytes on. `blockAt` gives the source of a 32 B block, or nothing for padding. */
export function markBlock(
  marks: Marks,
  to: number,
  { dtype, lines, depth, transposes, strides }: BlockShape,
  blockAt: (row: number, group: number) => number | undefined,
): void {
  const perBlock = elementsPerBlock(dtype);
  const size = Math.ceil(dtype.bytes);
  const [rows, columns] = transposes ? [depth, lines] : [lines, alignUp(depth, perBlock)];
  for (let row = 0; row < rows; row++) {
    for (let first = 0; first < columns; first += perBlock) {
      const source = blockAt(row, first / perBlock);
      if (source === undefined || marks.read(source, BLOCK_BYTES) === 0) continue;
      if (!transposes) marks.copy(to + offsetIn(strides, row, first * dtype.bytes), source, BLOCK_BYTES);
      for (let i = 0; transposes && i < Math.min(perBlock, columns - first); i++) {
        const mark = marks.read(source + Math.floor(i * dtype.bytes), size);
        if (mark !== 0) marks.write(to + offsetIn(strides, first + i, Math.floor(row * dtype.bytes)), size, mark);
      }
    }
  }
}
