// The library forms of ReduceSum, ReduceMax and ReduceMin, which reduce one axis of a matrix.
import { alignUp, BLOCK_BYTES, REPEAT_BYTES } from "../../arithmetic";
import { Pipe } from "../../chips/pipes";
import { currentCore } from "../../machine/core";
import { KernelError } from "../../machine/interrupts";
import { float, type DType } from "../../numeric/dtype";
import { t } from "../../text";
import { beginCall } from "../call";
import { checkSameType, touchElements } from "../memory/operands";
import type { Tensor } from "../memory/tensor";
import type { Call } from "../table";
import {
  checkedCount,
  emitRoutine,
  FLOATS,
  NO_SCRATCH,
  rowAt,
  sortArguments,
  touchRows,
  type TmpSize,
} from "./routine";
import { loadValues, pairwiseSum, storeValues } from "./values";

/** Which axis of a matrix is reduced (R), and which stays (A). */
export enum ReducePattern {
  /** One result for each row. */
  AR,
  /** One result for each column. */
  RA,
}

/** The kernel-side spelling of ReducePattern, as in `Pattern.Reduce.AR`. */
export const Pattern: { readonly Reduce: typeof ReducePattern } = { Reduce: ReducePattern };

export type PatternReduction = "ReduceSum" | "ReduceMax" | "ReduceMin";

const COMBINE: Record<PatternReduction, (values: Float64Array) => number> = {
  ReduceSum: (values) => pairwiseSum(values, Math.fround),
  ReduceMax: (values) => values.reduce((a, b) => Math.max(a, b)),
  ReduceMin: (values) => values.reduce((a, b) => Math.min(a, b)),
};

function scratchOf(
  name: PatternReduction,
  [rows, columns]: readonly number[],
  typeSize: number,
  pattern: ReducePattern,
  isReuseSource = false,
): TmpSize {
  const rowBytes = alignUp(columns * typeSize, BLOCK_BYTES);
  const isShort = pattern === ReducePattern.AR && rowBytes <= (name === "ReduceSum" ? REPEAT_BYTES : BLOCK_BYTES);
  if (isReuseSource || isShort) return NO_SCRATCH;
  // The first halving leaves the largest power of two below the reduced length.
  const halved = (length: number): number => 2 ** Math.max(0, Math.ceil(Math.log2(length)) - 1);
  const perRow =
    name === "ReduceSum" ? halved(columns) * typeSize : rowBytes < REPEAT_BYTES ? BLOCK_BYTES : REPEAT_BYTES;
  const bytes = pattern === ReducePattern.AR ? rows * perRow : halved(rows) * rowBytes;
  return { maxValue: bytes, minValue: bytes };
}

export type PatternTmpSizeFunction = (
  shape: readonly number[],
  dtype: DType,
  pattern: ReducePattern,
  isSrcInnerPad: boolean,
  isReuseSource?: boolean,
) => TmpSize;

function tmpSizeOf(name: PatternReduction): PatternTmpSizeFunction {
  return (shape, dtype, pattern, _isSrcInnerPad, isReuseSource) =>
    scratchOf(name, shape, dtype.bytes, pattern, isReuseSource);
}

/** The temporary space that ReduceSum uses with a pattern, in bytes. */
export const GetReduceSumMaxMinTmpSize: PatternTmpSizeFunction = tmpSizeOf("ReduceSum");
/** The temporary space that ReduceMax uses with a pattern, in bytes. */
export const GetReduceMaxMaxMinTmpSize: PatternTmpSizeFunction = tmpSizeOf("ReduceMax");
/** The temporary space that ReduceMin uses with a pattern, in bytes. */
export const GetReduceMinMaxMinTmpSize: PatternTmpSizeFunction = tmpSizeOf("ReduceMin");

/** `rest` is `[sharedTmpBuffer,] shape, srcInnerPad[, { isReuseSource }]`. The source's rows lie padded to 32 B. */
export function reduceByPattern(
  name: PatternReduction,
  pattern: ReducePattern,
  dst: Tensor,
  src: Tensor,
  rest: readonly unknown[],
): void {
  checkSameType(currentCore(), dst, src);
  const { dtype } = dst;
  const call: Call = { name, group: "Library", pipe: Pipe.V, types: { A2: name === "ReduceSum" ? [float] : FLOATS } };
  const core = beginCall(call, dtype);
  if (!core) return;
  const { tensors, objects } = sortArguments(core, rest);
  const shape: unknown = objects[0];
  if (!Array.isArray(shape) || shape.length !== 2 || !(pattern in ReducePattern)) {
    throw new KernelError(t("{0} needs the pattern AR or RA, and a shape with two axes.", name));
  }
  const [rows, columns] = shape.map((extent) => checkedCount(core, "srcShape", extent));
  const isReuseSource = !!objects[1]?.isReuseSource;
  const isByRow = pattern === ReducePattern.AR;
  const [results, length] = isByRow ? [rows, columns] : [columns, rows];
  const from = touchRows(core, src, rows, columns, alignUp(columns, BLOCK_BYTES / dtype.bytes));
  const to = touchElements(core, dst, length === 0 ? 0 : results);
  const size = dtype.bytes;
  emitRoutine(core, {
    ...{
      call,
      reads: { src: from },
      writes: { dst: to },
      sharedTmpBuffer: tensors[0],
      clobbers: isReuseSource ? [from] : [],
    },
    scratch: scratchOf(name, [rows, columns], size, pattern, isReuseSource),
    stages: [
      { elements: rows * columns, elementBytes: size, instructions: { binary: 1 } },
      { elements: 1, instructions: { binary: Math.ceil(Math.log2(length)) } },
      { elements: (rows * REPEAT_BYTES) / size, elementBytes: size, instructions: { reduceRepeat: isByRow ? 1 : 0 } },
    ],
    flow: (marks) => {
      for (let i = 0; i < results; i++) {
        let mark = isByRow ? marks.read(rowAt(from, i), from.bytes) : 0;
        for (let row = 0; !isByRow && row < rows && !mark; row++) mark = marks.read(rowAt(from, row) + i * size, size);
        marks.write(to.at + i * size, size, mark);
      }
    },
    execute: (heap) => {
      const lines = Array.from({ length: rows }, (_, row) => loadValues(heap, dtype, rowAt(from, row), columns));
      const lineOf = (i: number): Float64Array => (isByRow ? lines[i] : Float64Array.from(lines, (line) => line[i]));
      storeValues(
        heap,
        dtype,
        to.at,
        Array.from({ length: results }, (_, i) => COMBINE[name](lineOf(i))),
      );
    },
  });
}
