import { alignUp, BLOCK_BYTES, ceilDiv, REPEAT_BYTES } from "../../arithmetic";
import { currentCore } from "../../machine/core";
import { DType, float } from "../../numeric/dtype";
import { convertScalar } from "../../numeric/elements";
import { checkedInteger } from "../../rules/calls/parameter-range";
import { beginCall } from "../call";
import type { LocalTensor } from "../memory/local-tensor";
import { checkSameType, touchElements } from "../memory/operands";
import type { Tensor } from "../memory/tensor";
import { anyValue, defineStruct, integer, UINT32_MAX } from "../structs";
import type { Call } from "../table";
import {
  checkRowAligned,
  defineRoutine,
  emitRoutine,
  LIBRARY_FLOATS,
  NO_SCRATCH,
  rowAt,
  rowFlow,
  sortArguments,
  touchRows,
} from "./routine";
import type { Floating, ReuseOptions, Scratch, TmpSize } from "./routine";
import { loadValues, pairwiseSum, storeValues, transform } from "./values";

/** Rows to add up. */
export interface SumParams {
  /** How many rows. */
  outter?: number;
  /** Elements from one row to the next; a multiple of 32 B. */
  inner: number;
  /** Elements of a row that count. */
  n: number;
}

/** Rows to average. */
export type MeanParams = SumParams;

export interface MeanOptions extends ReuseOptions {
  /** The type in which to add; by default the data's. */
  accType?: Floating;
}

type Rest<Params, Options> =
  [params: Params, options?: Options] | [sharedTmpBuffer: Scratch, params: Params, options?: Options];

const EXTENT = integer(0, UINT32_MAX);
const ROW_FIELDS = { outter: integer(1, UINT32_MAX), inner: EXTENT, n: EXTENT };
const SUM_PARAMS = defineStruct<SumParams>("SumParams", ROW_FIELDS);
defineStruct<MeanParams>("MeanParams", ROW_FIELDS);

const SUM = defineRoutine("Sum", LIBRARY_FLOATS, ["inferred", "inferred", "option:isReuseSource", "inferred"]);
const MEAN = defineRoutine("Mean", LIBRARY_FLOATS, [
  "inferred",
  "option:accType",
  "option:isReuseSource",
  "inferred",
  "inferred",
]);

function exactly(bytes: number): TmpSize {
  return { maxValue: bytes, minValue: bytes };
}

/** The temporary space that Sum uses on rows of `n` elements, in bytes. */
export function GetSumMaxMinTmpSize(n: number, typeSize: number, _isReuseSource?: boolean): TmpSize {
  return exactly(alignUp(ceilDiv(n * typeSize, REPEAT_BYTES) * typeSize, BLOCK_BYTES));
}

/** The temporary space that Mean uses on rows of `n` elements, in bytes. */
export function GetMeanMaxMinTmpSize(
  n: number,
  typeSize: number,
  accTypeSize: number,
  _isReuseSource?: boolean,
): TmpSize {
  const widened = accTypeSize > typeSize ? alignUp(n, BLOCK_BYTES / typeSize) * accTypeSize : 0;
  return exactly(alignUp(ceilDiv(n * accTypeSize, REPEAT_BYTES), BLOCK_BYTES) + widened);
}

function addRows(call: Call, dst: Tensor, src: Tensor, rest: unknown[]): void {
  checkSameType(currentCore(), dst, src);
  const { dtype } = dst;
  const core = beginCall(call, dtype);
  if (!core) return;
  const { tensors, objects } = sortArguments(core, rest);
  const { outter, inner, n: wanted } = SUM_PARAMS.read(core, objects[0]);
  const n = checkedInteger(core, "n", wanted, 1, inner);
  checkRowAligned(core, "inner", inner, dtype);
  const given: unknown = objects[1]?.accType;
  const accumulator = given instanceof DType ? given : dtype;
  const round = (value: number): number => convertScalar(accumulator, value) as number;
  const [to, from] = [touchRows(core, dst, outter, 1), touchRows(core, src, outter, n, inner)];
  emitRoutine(core, {
    ...{ call, reads: { src: from }, writes: { dst: to }, sharedTmpBuffer: tensors[0], flow: rowFlow([to], [from]) },
    scratch:
      call === SUM ? GetSumMaxMinTmpSize(n, dtype.bytes) : GetMeanMaxMinTmpSize(n, dtype.bytes, accumulator.bytes),
    stages: [
      {
        elements: n,
        elementBytes: accumulator.bytes,
        instructions: { reduceRepeat: outter, cast: accumulator === dtype ? 0 : outter },
      },
      {
        elements: 1,
        instructions: { reduceRepeat: n * accumulator.bytes > REPEAT_BYTES ? outter : 0, unary: call === MEAN ? 1 : 0 },
      },
    ],
    execute: (heap) => {
      const sums = Array.from({ length: outter }, (_, row) =>
        pairwiseSum(loadValues(heap, dtype, rowAt(from, row), n), round),
      );
      storeValues(heap, dtype, to.at, call === SUM ? sums : sums.map((sum) => round(sum * round(1 / n))));
    },
  });
}

/** The sum of each row, added pairwise. dst gets one element for each row. */
export function Sum<T extends Floating>(
  dst: LocalTensor<T>,
  src: LocalTensor<T>,
  ...rest: Rest<SumParams, ReuseOptions>
): void {
  addRows(SUM, dst, src, rest);
}

/** The mean of each row. dst gets one element for each row. */
export function Mean<T extends Floating>(
  dst: LocalTensor<T>,
  src: LocalTensor<T>,
  ...rest: Rest<MeanParams, MeanOptions>
): void {
  addRows(MEAN, dst, src, rest);
}

/** The shape of CumSum's source. */
export interface CumSumInfo {
  outter: number;
  /** A multiple of 32 B. */
  inner: number;
}

/** Compile-time settings of CumSum. */
export interface CumSumConfig {
  /** Adds along each row, which is the default, or else down each column. */
  isLastAxis?: boolean;
  isReuseSource?: boolean;
  /** Also copies the last row of the result to `lastRow`. */
  outputLastRow?: boolean;
}

const CUM_SUM_INFO = defineStruct<CumSumInfo>("CumSumInfo", { outter: EXTENT, inner: EXTENT });
const CUM_SUM_CONFIG = defineStruct<CumSumConfig>("CumSumConfig", {
  isLastAxis: anyValue(true),
  isReuseSource: anyValue(false),
  outputLastRow: anyValue(false),
});
const CUM_SUM = defineRoutine("CumSum", LIBRARY_FLOATS, ["inferred", "option:config"]);

/** The least and the most temporary space that CumSum uses, in bytes. */
export function GetCumSumMaxMinTmpSize(
  [outter, inner]: readonly number[],
  typeSize: number,
  isLastAxis: boolean,
  _isReuseSource?: boolean,
): TmpSize {
  if (!isLastAxis) return typeSize === 2 ? exactly(outter * inner * 4) : NO_SCRATCH;
  const perRow = inner * (typeSize === 2 ? 6 : 8);
  return { maxValue: alignUp(outter, 16) * perRow, minValue: 16 * perRow };
}

/** Running sums along one axis of a matrix, added in floats. */
export function CumSum<T extends Floating>(
  dst: LocalTensor<T>,
  lastRow: LocalTensor<T>,
  src: LocalTensor<T>,
  ...rest: Rest<CumSumInfo, { config?: CumSumConfig }>
): void {
  checkSameType(currentCore(), dst, lastRow, src);
  const { dtype } = dst;
  const core = beginCall(CUM_SUM, dtype);
  if (!core) return;
  const { tensors, objects } = sortArguments(core, rest);
  const { outter, inner } = CUM_SUM_INFO.read(core, objects[0]);
  const { isLastAxis, outputLastRow } = CUM_SUM_CONFIG.read(core, objects[1]?.config);
  checkRowAligned(core, "inner", inner, dtype);
  const count = outter * inner;
  const [to, from] = [dst, src].map((tensor) => touchElements(core, tensor, count));
  const last = outputLastRow ? touchElements(core, lastRow, inner) : undefined;
  const previous = (i: number): number => (isLastAxis ? (i % inner === 0 ? -1 : i - 1) : i - inner);
  emitRoutine(core, {
    ...{
      call: CUM_SUM,
      reads: { src: from },
      writes: { dst: to, lastRow: last },
      mayCoincide: ["dst", "src"],
      sharedTmpBuffer: tensors[0],
    },
    scratch: GetCumSumMaxMinTmpSize([outter, inner], dtype.bytes, isLastAxis),
    stages: [
      { elements: isLastAxis ? outter : inner, instructions: { binary: isLastAxis ? inner : outter } },
      { elements: count, instructions: { transpose: isLastAxis ? 2 : 0, cast: dtype === float ? 0 : 2 } },
    ],
    flow: (marks) => {
      const size = dtype.bytes;
      for (let i = 0; i < count; i++) {
        const inherited = previous(i) < 0 ? 0 : marks.read(to.at + previous(i) * size, size);
        marks.write(to.at + i * size, size, inherited || marks.read(from.at + i * size, size));
      }
      if (last) marks.copy(last.at, to.end - last.bytes, last.bytes);
    },
    execute: (heap) => {
      const values = loadValues(heap, dtype, from.at, count);
      transform(values, (value, i) => (previous(i) < 0 ? value : Math.fround(values[previous(i)] + value)));
      storeValues(heap, dtype, to.at, values);
      if (last) storeValues(heap, dtype, last.at, values.subarray(count - inner));
    },
  });
}
