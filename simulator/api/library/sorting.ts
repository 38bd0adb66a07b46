// On A2 a sorted record has 8 B: the score in the low bytes, and a uint32 index in the high four.
import { alignUp, BLOCK_BYTES } from "../../arithmetic";
import { currentCore } from "../../machine/core";
import type { Access } from "../../machine/access";
import { int32_t, uint8_t, type DType, type uint32_t } from "../../numeric/dtype";
import { checkedInteger } from "../../rules/calls/parameter-range";
import { beginCall } from "../call";
import type { LocalTensor } from "../memory/local-tensor";
import { checkedTensor, checkSameType, touch, touchElements } from "../memory/operands";
import { checkedType, type Tensor } from "../memory/tensor";
import { defineStruct, integer, UINT32_MAX, UINT8_MAX } from "../structs";
import { defineCall } from "../table";
import {
  checkRowAligned,
  defineRoutine,
  emitRoutine,
  FLOATS,
  NO_SCRATCH,
  rowAt,
  rowFlow,
  sortArguments,
  touchRows,
} from "./routine";
import type { Floating, Scratch, Stage, TmpSize } from "./routine";
import { loadValues, storeValues } from "./values";

const RECORD_BYTES = 8;
const GROUP = 32;
const TYPES = { A2: FLOATS };

const CONCAT = defineRoutine("Concat", TYPES, ["inferred"]);
const SORT = defineRoutine("Sort", TYPES, ["inferred", "leading"]);
const EXTRACT = defineRoutine("Extract", TYPES, ["inferred"]);
for (const name of ["GetSortLen", "GetSortOffset"]) defineCall({ name, group: "Library", template: ["leading"] });

/** How many elements of `dtype` the records of `count` scores take. */
export function GetSortLen(dtype: Floating, count: number): number {
  return (count * RECORD_BYTES) / checkedType(dtype).bytes;
}

/** Where record `index` starts, in elements of `dtype`. */
export function GetSortOffset(dtype: Floating, index: number): number {
  return GetSortLen(dtype, index);
}

/** The temporary space that Sort needs for `count` scores, in bytes. */
export function GetSortTmpSize(count: number, _typeSize: number): number {
  return count * RECORD_BYTES;
}

/** The temporary space that Concat needs: none on A2. */
export function GetConcatTmpSize(_count: number, _typeSize: number): number {
  return 0;
}

/** Prepares scores for Sort. On A2 they need no change, so `concat` is pointed at `src`; it may be `new LocalTensor(dtype)`. */
export function Concat<T extends Floating>(
  concat: LocalTensor<T>,
  src: LocalTensor<T>,
  _tmp: LocalTensor<T>,
  repeatTime: number,
): void {
  checkSameType(currentCore(), concat, src);
  const core = beginCall(CONCAT, src.dtype);
  if (!core) return;
  checkedInteger(core, "repeatTime", repeatTime, 0, UINT32_MAX);
  src.copyPlaceTo(concat).position = src.position;
}

/** The places of `scores` from the largest down, or the smallest up; NaN comes first, and ties keep their order. */
function ranking(scores: Float64Array, isLargest = true): number[] {
  const key = (i: number): number => (isLargest ? -scores[i] : scores[i]);
  const isNaN = (i: number): number => Number(Number.isNaN(scores[i]));
  return Array.from(scores.keys()).sort((a, b) => isNaN(b) - isNaN(a) || key(a) - key(b) || a - b);
}

/** Sort32, and then four-way merges until one list is left. */
function sortingStage(elements: number, listLength: number): Stage {
  return { elements, instructions: { sort: 1 + Math.ceil(Math.log2(Math.max(1, listLength / GROUP)) / 2) } };
}

/** Sorts 32 × repeatTime scores, largest first, into 8 B records: all together if `isFullSort`, or else each 32. */
export function Sort<T extends Floating>(
  isFullSort: boolean,
  dst: LocalTensor<T>,
  concat: LocalTensor<T>,
  index: LocalTensor<uint32_t>,
  tmp: LocalTensor<T>,
  repeatTime: number,
): void {
  checkSameType(currentCore(), dst, concat);
  const { dtype } = dst;
  const core = beginCall(SORT, dtype);
  if (!core) return;
  const count = GROUP * checkedInteger(core, "repeatTime", repeatTime, 0, UINT8_MAX);
  const [lists, length] = isFullSort ? [1, count] : [count / GROUP, GROUP];
  const [scores, indices] = [
    touchRows(core, concat, lists, length),
    touchRows(core, checkedTensor(core, index), lists, length),
  ];
  const to = touchRows(core, dst, lists, GetSortLen(dtype, length));
  const merged = length > GROUP ? count * RECORD_BYTES : 0;
  emitRoutine(core, {
    ...{
      call: SORT,
      reads: { concat: scores, index: indices },
      writes: { dst: to },
      stages: [sortingStage(count, length)],
    },
    sharedTmpBuffer: length > GROUP ? checkedTensor(core, tmp) : undefined,
    scratch: { maxValue: merged, minValue: merged },
    flow: rowFlow([to], [scores]),
    execute: (heap) => {
      for (let list = 0; list < lists; list++) {
        const values = loadValues(heap, dtype, rowAt(scores, list), length);
        const labels = loadValues(heap, int32_t, rowAt(indices, list), length);
        ranking(values).forEach((place, rank) => {
          const record = rowAt(to, list) + rank * RECORD_BYTES;
          heap.view.setUint32(record, 0);
          storeValues(heap, dtype, record, [values[place]]);
          heap.view.setInt32(record + 4, labels[place], true);
        });
      }
    },
  });
}

/** Splits 32 × repeatTime records into their scores and their indices. */
export function Extract<T extends Floating>(
  dstValue: LocalTensor<T>,
  dstIndex: LocalTensor<uint32_t>,
  sorted: LocalTensor<T>,
  repeatTime: number,
): void {
  checkSameType(currentCore(), dstValue, sorted);
  const core = beginCall(EXTRACT, sorted.dtype);
  if (!core) return;
  const count = GROUP * checkedInteger(core, "repeatTime", repeatTime, 0, UINT8_MAX);
  const records = touch(core, sorted, { bytes: count * RECORD_BYTES });
  const [values, indices] = [touchElements(core, dstValue, count), touchElements(core, dstIndex, count)];
  const size = sorted.dtype.bytes;
  const split = (copy: (target: number, source: number, bytes: number) => void): void => {
    for (let i = 0; i < count; i++) {
      copy(values.at + i * size, records.at + i * RECORD_BYTES, size);
      copy(indices.at + i * 4, records.at + i * RECORD_BYTES + 4, 4);
    }
  };
  emitRoutine(core, {
    ...{
      call: EXTRACT,
      reads: { sorted: records },
      writes: { dstValue: values, dstIndex: indices },
      scratch: NO_SCRATCH,
    },
    stages: [{ elements: 2 * count, instructions: { gatherMask: 2 } }],
    flow: (marks) => split((target, source, bytes) => marks.copy(target, source, bytes)),
    execute: ({ u8 }) => split((target, source, bytes) => u8.copyWithin(target, source, source + bytes)),
  });
}

/** How TopK lays out its results. */
export enum TopKMode {
  /** Each row of results is padded to 32 B. */
  TOPK_NORMAL,
  /** Rows have 32 elements, and the results are packed. */
  TOPK_NSMALL,
}

/** The rows that TopK searches. */
export interface TopKInfo {
  outter?: number;
  /** Elements from one row to the next; a multiple of 32. */
  inner: number;
  /** Elements of a row that count. */
  n: number;
}

export interface TopKOptions {
  /** Takes the indices from `srcIndex`; otherwise they count from 0 in each row. */
  isInitIndex?: boolean;
  /** Gives the rows whose `finish` byte is set the index n throughout. */
  isHasfinish?: boolean;
  isReuseSrc?: boolean;
  topkMode?: TopKMode;
}

/** The tiling of TopK. The vendor's fields only place its temporaries, so none of them is needed here. */
export class TopkTiling {
  tmpLocalSize = 0;
}

const TOP_K = defineRoutine("TopK", TYPES, [
  "inferred",
  "option:isInitIndex",
  "option:isHasfinish",
  "option:isReuseSrc",
  "option:topkMode",
]);
const TOP_K_INFO = defineStruct<TopKInfo>("TopKInfo", {
  outter: integer(1, UINT32_MAX),
  inner: integer(0, 4096, GROUP),
  n: integer(0, 4096, 1),
});

/** The temporary space that TopK uses, in bytes. */
export function GetTopKMaxMinTmpSize(
  inner: number,
  outter: number,
  _isReuseSource: boolean,
  isInitIndex: boolean,
  mode: TopKMode,
  _isLargest: boolean,
  _typeSize: number,
): TmpSize {
  const [perScore, scores] = mode === TopKMode.TOPK_NSMALL ? [RECORD_BYTES, inner * outter] : [2 * RECORD_BYTES, inner];
  const bytes = scores * (perScore + (isInitIndex ? 0 : 4));
  return { maxValue: bytes, minValue: bytes };
}

/** Fills `tiling`, and says whether TopK can take these sizes. */
export function TopKTilingFunc(
  inner: number,
  outter: number,
  k: number,
  typeSize: number,
  isInitIndex: boolean,
  mode: TopKMode,
  isLargest: boolean,
  tiling: TopkTiling,
): boolean {
  tiling.tmpLocalSize =
    GetTopKMaxMinTmpSize(inner, outter, false, isInitIndex, mode, isLargest, typeSize).minValue / typeSize;
  return inner % GROUP === 0 && k >= 1 && k <= inner && inner <= (mode === TopKMode.TOPK_NSMALL ? GROUP : 4096);
}

type TopKRest = [k: number, tiling: TopkTiling, info: TopKInfo, isLargest?: boolean, options?: TopKOptions];

/** The k largest or smallest elements of each row, in order, with their indices. */
export function TopK<T extends Floating>(
  dstValue: LocalTensor<T>,
  dstIndex: LocalTensor<int32_t>,
  src: LocalTensor<T>,
  srcIndex: LocalTensor<int32_t>,
  finish: LocalTensor<DType>,
  ...rest: TopKRest | [sharedTmpBuffer: Scratch, ...TopKRest]
): void {
  checkSameType(currentCore(), dstValue, src);
  const { dtype } = src;
  const core = beginCall(TOP_K, dtype);
  if (!core) return;
  const {
    tensors,
    numbers,
    objects,
    flags: [isLargest = true],
  } = sortArguments(core, rest);
  const { outter, inner, n: wanted } = TOP_K_INFO.read(core, objects[1]);
  const { isInitIndex = false, isHasfinish, topkMode = TopKMode.TOPK_NORMAL } = (objects[2] ?? {}) as TopKOptions;
  checkRowAligned(core, "inner", inner, uint8_t);
  const n = checkedInteger(core, "n", wanted, 1, inner);
  const k = checkedInteger(core, "k", numbers[0], 1, n);
  const isSmall = topkMode === TopKMode.TOPK_NSMALL;
  const results = (tensor: Tensor): Access =>
    touchRows(core, tensor, outter, k, isSmall ? k : alignUp(k, BLOCK_BYTES / tensor.dtype.bytes));
  const [values, indices, from] = [
    results(dstValue),
    results(checkedTensor(core, dstIndex)),
    touchRows(core, src, outter, n, inner),
  ];
  const labels = isInitIndex ? touchRows(core, srcIndex, outter, n, isSmall ? inner : 0) : undefined;
  const finished = isHasfinish ? touch(core, finish, { bytes: outter }) : undefined;
  emitRoutine(core, {
    ...{
      call: TOP_K,
      reads: { src: from, srcIndex: labels, finish: finished },
      writes: { dstValue: values, dstIndex: indices },
    },
    sharedTmpBuffer: tensors[0],
    scratch: GetTopKMaxMinTmpSize(inner, outter, false, isInitIndex, topkMode, isLargest, dtype.bytes),
    stages: [
      sortingStage(outter * inner, inner),
      { elements: 2 * k, instructions: { gatherMask: isSmall ? 2 : 2 * outter } },
    ],
    flow: rowFlow([values, indices], [from, labels]),
    execute: (heap) => {
      for (let row = 0; row < outter; row++) {
        const scores = loadValues(heap, dtype, rowAt(from, row), n);
        const names = labels && loadValues(heap, int32_t, rowAt(labels, row), n);
        const best = ranking(scores, isLargest).slice(0, k);
        const isFinished = finished && heap.u8[finished.at + row] !== 0;
        storeValues(
          heap,
          dtype,
          rowAt(values, row),
          best.map((place) => scores[place]),
        );
        storeValues(
          heap,
          int32_t,
          rowAt(indices, row),
          best.map((place) => (isFinished ? n : (names?.[place] ?? place))),
        );
      }
    },
  });
}
