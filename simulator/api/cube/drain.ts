// The instruction that takes a result out of L0C. Fixpipe, DataCopy and Matmul all end here.
import { alignUp, BLOCK_BYTES, ceilDiv, unboxed } from "../../arithmetic";
import type { Pipe } from "../../chips/pipes";
import type { Access, Footprint } from "../../machine/access";
import type { Core } from "../../machine/core";
import type { AtomicMode, Marks } from "../../machine/instruction";
import { CUBE_MODULE, cubeFormat } from "../../numeric/cube";
import { float, type DType } from "../../numeric/dtype";
import type { Heap } from "../../numeric/heap";
import { combineAtomically } from "../copy/atomics";
import { ACCUMULATOR_BYTES, FRACTAL_LINES, RESULT_ROW_BYTES } from "./fractals";
import { FACTOR_BYTES, quantiseRow } from "./quantisation";

/** Where an m × n result goes: row-major rows `stride` bytes apart, or NZ column groups `stride` bytes apart. */
export interface ResultLayout {
  dtype: DType;
  m: number;
  n: number;
  /** Columns in one group; Infinity for row-major. */
  groupWidth: number;
  stride: number;
}

export interface Drain {
  name: string;
  pipe: Pipe;
  /** A run for each group of 16 columns. */
  from: Access;
  sourceType: DType;
  layout: ResultLayout;
  /** One access for each part that `resultParts` gives. */
  to: Access[];
  relu: boolean;
  /** One factor, or one for each column. */
  factors: bigint | Access | undefined;
  atomic: AtomicMode | undefined;
  unitFlag: number;
  bypassL2: boolean;
}

/** The columns in a group of an NZ result: 16, but bytes are merged to 32 and floats can be split to 8. */
export function nzGroupWidth(dtype: DType, splitsChannels: boolean): number {
  return dtype.bytes === 1 || (splitsChannels && dtype === float) ? BLOCK_BYTES / dtype.bytes : FRACTAL_LINES;
}

/** The L0C bytes that an m × n result is read from. */
export function sourceFootprint(
  m: number,
  n: number,
  height: number,
): Required<Pick<Footprint, "bytes" | "runs" | "runStride">> {
  return { bytes: m * RESULT_ROW_BYTES, runs: ceilDiv(n, FRACTAL_LINES), runStride: height * RESULT_ROW_BYTES };
}

/** The bytes that a result covers: one part, or two if its last column group is narrower than the others. */
export function resultParts({ dtype, m, n, groupWidth, stride }: ResultLayout): (Footprint & { skip: number })[] {
  if (groupWidth === Infinity) return [{ skip: 0, bytes: n * dtype.bytes, runs: m, runStride: stride }];
  const runs = Math.floor(n / groupWidth);
  const whole = { skip: 0, bytes: m * groupWidth * dtype.bytes, runs, runStride: stride };
  const rest = { skip: runs * stride, bytes: m * (n % groupWidth) * dtype.bytes };
  return rest.bytes > 0 ? (runs > 0 ? [whole, rest] : [rest]) : [whole];
}

export function emitDrain(core: Core, drain: Drain): void {
  const { name, pipe, from, to, layout, factors, atomic, unitFlag, bypassL2 } = drain;
  const bytes = unboxed(layout.m * layout.n * layout.dtype.bytes);
  const form = layout.groupWidth === Infinity ? "nz2nd" : "plain";
  core.emit({
    name,
    pipe,
    work: { kind: "transfer", from: from.memory, to: to[0].memory, bytes, form, bypassL2 },
    reads: typeof factors === "object" ? [from, factors] : [from],
    writes: to,
    atomic,
    unitFlag,
    execute: (heap) => convert(heap, drain),
    flow: (marks) => markDrained(marks, drain),
  });
}

/** Visits the stretches of one row that lie together in the destination. */
function forEachPiece(
  { to, layout }: Drain,
  row: number,
  visit: (at: number, column: number, count: number) => void,
): void {
  const { dtype, n, groupWidth, stride } = layout;
  if (groupWidth === Infinity) return visit(to[0].at + row * stride, 0, n);
  for (let column = 0; column < n; column += groupWidth) {
    const count = Math.min(groupWidth, n - column);
    visit(to[0].at + (column / groupWidth) * stride + row * count * dtype.bytes, column, count);
  }
}

function convert(heap: Heap, drain: Drain): void {
  const { from, sourceType, layout, factors, atomic } = drain;
  const { dtype, m, n } = layout;
  const { collectRow } = heap.simd(CUBE_MODULE);
  const single = heap.scratch;
  const buffer = alignUp(single + FACTOR_BYTES, BLOCK_BYTES);
  if (typeof factors === "bigint") heap.view.setBigUint64(single, factors, true);
  const format = cubeFormat(factors === undefined ? dtype : sourceType);
  const store = (at: number, column: number, count: number): void => {
    const [source, bytes] = [buffer + column * dtype.bytes, count * dtype.bytes];
    if (atomic) combineAtomically(heap, { mode: atomic, dtype }, at, source, bytes);
    else heap.copy(at, source, bytes);
  };
  for (let row = 0; row < m; row++) {
    collectRow(buffer, from.at + row * RESULT_ROW_BYTES, from.runStride, n, format, Number(drain.relu));
    if (typeof factors === "bigint") quantiseRow(heap, buffer, n, sourceType, dtype, single, 0);
    else if (factors) quantiseRow(heap, buffer, n, sourceType, dtype, factors.at, FACTOR_BYTES);
    forEachPiece(drain, row, store);
  }
}

function markDrained(marks: Marks, drain: Drain): void {
  const { from, layout, factors, atomic } = drain;
  const size = layout.dtype.bytes;
  for (let row = 0; row < layout.m; row++) {
    forEachPiece(drain, row, (at, first, count) => {
      if (!atomic) marks.write(at, count * size, 0);
      for (let column = first; column < first + count; column++) {
        const source =
          from.at + (column >> 4) * from.runStride + row * RESULT_ROW_BYTES + (column & 15) * ACCUMULATOR_BYTES;
        const factorMark =
          typeof factors === "object" ? marks.read(factors.at + column * FACTOR_BYTES, FACTOR_BYTES) : 0;
        const mark = factorMark || marks.read(source, ACCUMULATOR_BYTES);
        if (mark !== 0) marks.write(at + (column - first) * size, size, mark);
      }
    });
  }
}
