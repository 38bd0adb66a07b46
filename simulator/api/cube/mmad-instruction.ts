// The instruction behind Mmad and Matmul: C = A × B, plus nothing, a bias row, or what C held.
import { alignUp, BLOCK_BYTES } from "../../arithmetic";
import { Memory } from "../../chips/memories";
import { Pipe } from "../../chips/pipes";
import type { Access } from "../../machine/access";
import type { Core } from "../../machine/core";
import type { Marks } from "../../machine/instruction";
import { CUBE_MODULE, cubeFormat, multiplierFor } from "../../numeric/cube";
import type { DType } from "../../numeric/dtype";
import type { Heap } from "../../numeric/heap";
import {
  ACCUMULATOR_BYTES,
  FRACTAL_LINES,
  offsetIn,
  RESULT_ROW_BYTES,
  stridesIn,
  type FractalStrides,
} from "./fractals";

/** Whether floats are shortened to HF32 before they are multiplied, and where ties go. */
export type Hf32 = "off" | "tiesToEven" | "tiesToZero";

export interface Multiplication {
  m: number;
  n: number;
  k: number;
  aType: DType;
  bType: DType;
  a: Access;
  aStrides: FractalStrides;
  b: Access;
  c: Access;
  /** What the product is added to. */
  start: "zero" | "result" | Access;
  unitFlag: number;
  hf32: Hf32;
}

/** Of a float's 23 mantissa bits, HF32 keeps 11. */
const HF32_DROPPED_BITS = 12;
const ROWS_PER_STRIP = 4;
const COLUMNS_PER_STRIP = 8;

/** Whether one Mmad may still be writing L0C when the next one reads it, so that a barrier must come between them. */
export function needsBarrier(m: number, n: number): boolean {
  return Math.floor(m / FRACTAL_LINES) * Math.floor(n / FRACTAL_LINES) < 10;
}

export function emitMmad(core: Core, name: string, job: Multiplication): void {
  const { m, n, k, a, b, c, start } = job;
  core.emit({
    name,
    pipe: Pipe.M,
    work: { kind: "mmad", m, n, k, elementBytes: job.aType.bytes, hf32: job.hf32 !== "off" },
    reads: start === "zero" ? [a, b] : [a, b, start === "result" ? c : start],
    writes: [c],
    unitFlag: job.unitFlag,
    execute: (heap) => multiply(heap, job),
    flow: (marks) => markResult(marks, job),
  });
}

function multiply(heap: Heap, { m, n, k, aType, bType, a, aStrides, b, c, start, hf32 }: Multiplication): void {
  const simd = heap.simd(CUBE_MODULE);
  const [height, width] = [alignUp(m, FRACTAL_LINES), alignUp(n, FRACTAL_LINES)];
  if (start === "zero") heap.fill(c.at, c.end - c.at, 0);
  else if (start !== "result") {
    const row = RESULT_ROW_BYTES;
    simd.copyGrid(c.at, height * row, row, start.at, row, 0, width / FRACTAL_LINES, height, row);
  }
  // A lane holds one float, or two integers.
  const isInteger = aType.kind !== "float";
  const perLane = isInteger ? 2 : 1;
  const used = Math.ceil(k / perLane);
  const lanes = alignUp(used, 4);
  const laneBytes = 4 * perLane * aType.bytes;
  const rows = alignUp(m, ROWS_PER_STRIP);
  const left = heap.scratch;
  const right = left + rows * lanes * 4;
  const bStrides = stridesIn(Memory.L0B, bType, n, k);
  simd.interleave(left, ROWS_PER_STRIP, a.at, aStrides.line, aStrides.depth, rows, lanes, cubeFormat(aType), laneBytes);
  simd.interleave(
    right,
    COLUMNS_PER_STRIP,
    b.at,
    bStrides.line,
    bStrides.depth,
    width,
    lanes,
    cubeFormat(bType),
    laneBytes,
  );
  if (hf32 !== "off")
    simd.shortenMantissas(left, (rows + width) * lanes, HF32_DROPPED_BITS, Number(hf32 === "tiesToEven"));
  if (k % perLane > 0) {
    // The second integer of the last lane lies past K.
    for (let row = 0; row < rows; row++) {
      heap.u32[left / 4 + (row & ~3) * lanes + (used - 1) * ROWS_PER_STRIP + (row & 3)] &= 0xffff;
    }
  }
  const { multiplyStrips } = heap.simd(multiplierFor(aType));
  multiplyStrips(Number(isInteger), c.at, height, left, right, rows, width, used, lanes);
}

/** An element of C is undefined if its row of A, its column of B or its starting value is. What lies past K is ignored. */
function markResult(marks: Marks, { m, n, k, aType, bType, a, aStrides, b, c, start }: Multiplication): void {
  const [height, width] = [alignUp(m, FRACTAL_LINES), alignUp(n, FRACTAL_LINES)];
  const bytes = Math.ceil(k * aType.bytes);
  const markOfLine = (operand: Access, strides: FractalStrides, line: number): number => {
    let mark = 0;
    for (let byte = 0; byte < bytes && mark === 0; byte += BLOCK_BYTES) {
      mark = marks.read(operand.at + offsetIn(strides, line, byte), Math.min(BLOCK_BYTES, bytes - byte));
    }
    return mark;
  };
  const groupBytes = height * RESULT_ROW_BYTES;
  if (start !== "result") marks.write(c.at, c.bytes, 0);
  const bStrides = stridesIn(Memory.L0B, bType, n, k);
  for (let column = 0; column < width; column++) {
    const biasMark =
      typeof start === "string" ? 0 : marks.read(start.at + column * ACCUMULATOR_BYTES, ACCUMULATOR_BYTES);
    const mark = biasMark || markOfLine(b, bStrides, column);
    const top = c.at + (column >> 4) * groupBytes + (column & 15) * ACCUMULATOR_BYTES;
    for (let row = 0; mark !== 0 && row < height; row++)
      marks.write(top + row * RESULT_ROW_BYTES, ACCUMULATOR_BYTES, mark);
  }
  for (let row = 0; row < m; row++) {
    const mark = markOfLine(a, aStrides, row);
    for (let at = c.at + row * RESULT_ROW_BYTES; mark !== 0 && at < c.end; at += groupBytes)
      marks.write(at, RESULT_ROW_BYTES, mark);
  }
}
