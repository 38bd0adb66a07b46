// Reductions of a whole tensor to one value.
import { ceilDiv } from "../../arithmetic";
import { Pipe } from "../../chips/pipes";
import type { Access } from "../../machine/access";
import type { Core } from "../../machine/core";
import type { RoutineWork } from "../../machine/work";
import { float, half, type DType, type uint8_t } from "../../numeric/dtype";
import { HALF_VALUES } from "../../numeric/float16";
import type { Heap } from "../../numeric/heap";
import { beats, treeSum } from "../../numeric/repeat-values";
import { extentsMeet } from "../../rules/calls/operand-overlap";
import { checkedInteger } from "../../rules/calls/parameter-range";
import { beginCall } from "../call";
import { reduceByPattern, type PatternReduction, type ReducePattern } from "../library/pattern-reduce";
import type { ReuseOptions } from "../library/routine";
import type { LocalTensor } from "../memory/local-tensor";
import { checkSameType, touchElements } from "../memory/operands";
import { checkedType, type Tensor } from "../memory/tensor";
import { UINT16_MAX } from "../structs";
import { defineCall, type Call } from "../table";
import { beginVectorCall, defineVectorCall, FLOATS, lanesPerRepeat } from "./forms";
import { countLanes, maskLanes, type Lanes, type MaskOptions } from "./lanes";
import type { Mask } from "./mask";
import { BLOCKS_PER_REPEAT, Operand, touchLanes, vectorWork } from "./operand";
import { touchScratch } from "./scratch";
import { Reducer, ReduceType, REDUCIBLE } from "./reduction";
import type { Like } from "./signatures";
import { readAfterVector, resultRegistersOf, vectorStateOf } from "./state";

/** The library's form, which reduces one axis of a matrix. */
export interface PatternCall {
  <T extends DType>(
    pattern: ReducePattern,
    dst: LocalTensor<T>,
    src: Like<T>,
    srcShape: readonly number[],
    srcInnerPad: boolean,
    options?: ReuseOptions,
  ): void;
  <T extends DType>(
    pattern: ReducePattern,
    dst: LocalTensor<T>,
    src: Like<T>,
    sharedTmpBuffer: LocalTensor<uint8_t>,
    srcShape: readonly number[],
    srcInnerPad: boolean,
    options?: ReuseOptions,
  ): void;
}

export interface SumCall extends PatternCall {
  <T extends DType>(
    dst: LocalTensor<T>,
    src: Like<T>,
    sharedTmpBuffer: Like<T>,
    count: number,
    options?: MaskOptions,
  ): void;
  <T extends DType>(
    dst: LocalTensor<T>,
    src: Like<T>,
    sharedTmpBuffer: Like<T>,
    mask: Mask,
    repeatTime: number,
    srcRepStride: number,
  ): void;
}

export interface ExtremeCall extends PatternCall {
  <T extends DType>(
    dst: LocalTensor<T>,
    src: Like<T>,
    sharedTmpBuffer: Like<T>,
    count: number,
    calIndex?: boolean,
  ): void;
  <T extends DType>(
    dst: LocalTensor<T>,
    src: Like<T>,
    sharedTmpBuffer: Like<T>,
    mask: Mask,
    repeatTime: number,
    srcRepStride: number,
    calIndex?: boolean,
  ): void;
}

const INT32_MAX = 0x7fffffff;

/** Each round reduces every repeat to `resultElements`, until one result is left. */
function roundsOf({ perRepeat, totalRepeats }: Lanes, elementBytes: number, resultElements: number): RoutineWork {
  const steps: RoutineWork["steps"] = [];
  for (let repeats = totalRepeats; ; repeats = ceilDiv(repeats * resultElements, perRepeat)) {
    steps.push({ rate: "reduceRepeat", instructions: 1, repeatsEach: repeats, elementBytes });
    if (!(repeats > 1)) return { kind: "routine", steps };
  }
}

function sumOf(heap: Heap, reducer: Reducer, isSequential: boolean): number {
  const { totalRepeats, perRepeat } = reducer.lanes;
  const sums = new Float32Array(totalRepeats);
  for (let repeat = 0; repeat < totalRepeats; repeat++) {
    reducer.reduce(heap, repeat, perRepeat);
    sums[repeat] = reducer.resultOf(heap, 0);
  }
  return isSequential ? sums.reduce((total, sum) => reducer.round(total + sum)) : treeSum(sums, reducer.round);
}

function extremeOf(heap: Heap, reducer: Reducer): { value: number; index: number } {
  const { totalRepeats, perRepeat } = reducer.lanes;
  let best = { value: 0, index: -1 };
  for (let repeat = 0; repeat < totalRepeats; repeat++) {
    reducer.reduce(heap, repeat, perRepeat);
    const value = reducer.resultOf(heap, 0);
    if (repeat === 0 || beats(value, best.value, reducer.sign))
      best = { value, index: repeat * perRepeat + reducer.laneOfExtreme(heap) };
  }
  return best;
}

function storeResult(core: Core, heap: Heap, reducer: Reducer, result: Access, isSequential: boolean): void {
  const registers = resultRegistersOf(core);
  if (reducer.type === ReduceType.SUM)
    return reducer.writeValue(heap, result.at, (registers.sum = sumOf(heap, reducer, isSequential)));
  const { value, index } = extremeOf(heap, reducer);
  registers.extreme = value;
  registers.extremeIndex = index;
  reducer.writeValue(heap, result.at, value);
  if (result.bytes > reducer.dtype.bytes) reducer.writeIndex(heap, result.at + reducer.dtype.bytes, index);
}

/** `rest` is (count, calIndex or options?) or (mask, repeatTime, srcRepStride, calIndex?). */
function reduceAll(call: Call, type: ReduceType, dst: Tensor, src: Tensor, scratch: Tensor, rest: unknown[]): void {
  const core = beginVectorCall(call, src, dst, scratch);
  if (!core) return;
  checkSameType(core, dst, src, scratch);
  const [isCounted, isSum, perRepeat] = [rest.length < 3, type === ReduceType.SUM, lanesPerRepeat(src)];
  // Only this form of the sum is one instruction, which adds each repeat to a register.
  const isSequential = isSum && isCounted && core.chip.arch === "A2";
  const options = isSequential ? (rest[1] as MaskOptions | undefined) : undefined;
  const lanes = isCounted
    ? countLanes(core, perRepeat, rest[0], options)
    : maskLanes(core, perRepeat, rest[0], rest[1], undefined, INT32_MAX);
  if (!isCounted) vectorStateOf(core).resetMask();
  const source = new Operand(
    "src",
    src,
    1,
    isCounted ? BLOCKS_PER_REPEAT : checkedInteger(core, "srcRepStride", rest[2], 0, UINT16_MAX),
  );
  if (lanes.isEmpty) return;
  const hasIndex = !isSum && Boolean(rest[isCounted ? 1 : 3]);
  const result = touchElements(core, dst, hasIndex ? 2 : 1, { alignment: dst.dtype.bytes });
  const reads = touchLanes(core, source, lanes);
  const resultElements = isSum ? 1 : 2;
  const used = isSequential
    ? undefined
    : touchScratch(core, scratch, Math.max(1, lanes.repeats) * resultElements * dst.dtype.bytes);
  if (core.isStatic) return;
  const reducer = new Reducer(core, type, lanes, source);
  core.emit({
    name: call.name,
    pipe: Pipe.V,
    work: isSequential
      ? vectorWork(core, call.rate!, lanes, undefined, [source])
      : roundsOf(lanes, dst.dtype.bytes, resultElements),
    reads,
    writes: [result],
    undefines: used && !extentsMeet(used, result) ? [used] : undefined,
    execute: (heap) => storeResult(core, heap, reducer, result, isSequential),
    flow: "all",
  });
  // The scalar unit waits for the result, and stores it. The manual does not promise that wait, so a kernel that
  // synchronises by hand may count on it only where the register is the one way to the result.
  if (isSequential || core.launch.autoSync) core.order(call.name, Pipe.V, Pipe.S);
}

function reductionCall(name: PatternReduction, type: ReduceType): SumCall & ExtremeCall {
  const call = defineVectorCall(name, "reduceRepeat", REDUCIBLE);
  return (first: Tensor | ReducePattern, second: Tensor, third: Tensor, ...rest: unknown[]) =>
    typeof first === "number"
      ? reduceByPattern(name, first, second, third, rest)
      : reduceAll(call, type, first, second, third, rest);
}

/** Sums the elements into dst[0]: pairwise within each repeat, and on A2 with a count, repeat after repeat. With a pattern, it sums each row or column. */
export const ReduceSum: SumCall = reductionCall("ReduceSum", ReduceType.SUM);

/** Puts the largest element in dst[0]. With calIndex, the bytes of dst[1] hold its index as an integer. With a pattern, it searches each row or column. */
export const ReduceMax: ExtremeCall = reductionCall("ReduceMax", ReduceType.MAX);

/** Puts the smallest element in dst[0]. With calIndex, the bytes of dst[1] hold its index as an integer. With a pattern, it searches each row or column. */
export const ReduceMin: ExtremeCall = reductionCall("ReduceMin", ReduceType.MIN);

export type SumRegisterCall = (dtype: DType) => number;
export type ExtremeRegisterCall = (dtype: DType) => { maxMinValue: number; maxMinIndex: number };

function sumRegisterCall(name: string, renamedTo?: string): SumRegisterCall {
  const call = defineCall({ name, group: "Vector", types: { A2: FLOATS }, template: ["leading"], renamedTo });
  return (dtype) => {
    const core = beginCall(call, checkedType(dtype), Pipe.V);
    return core ? readAfterVector(core, name, () => resultRegistersOf(core).sum) : NaN;
  };
}

function extremeRegisterCall(name: string, renamedTo?: string): ExtremeRegisterCall {
  const call = defineCall({
    name,
    group: "Vector",
    types: { A2: [half, float], "310P": [half, float] },
    template: ["leading"],
    renamedTo,
  });
  return (dtype) => {
    const core = beginCall(call, checkedType(dtype), Pipe.V);
    if (!core) return { maxMinValue: NaN, maxMinIndex: NaN };
    const registers = resultRegistersOf(core);
    const asElement = (bits: number): number => (dtype === half ? HALF_VALUES[bits & UINT16_MAX] : bits * 2 ** -149);
    return {
      maxMinValue: readAfterVector(core, name, () => registers.extreme),
      maxMinIndex: readAfterVector(core, name, () => asElement(registers.extremeIndex)),
    };
  };
}

/** The result of the last ReduceSum with a count. */
export const GetReduceRepeatSumSpr: SumRegisterCall = sumRegisterCall("GetReduceRepeatSumSpr");

/** The CANN 8 name of GetReduceRepeatSumSpr: the result of the last ReduceSum with a count. */
export const GetAccVal: SumRegisterCall = sumRegisterCall("GetAccVal", "GetReduceRepeatSumSpr");

/** The extreme over all repeats of the last search for one. maxMinIndex is the half or float whose bits are its index. */
export const GetReduceRepeatMaxMinSpr: ExtremeRegisterCall = extremeRegisterCall("GetReduceRepeatMaxMinSpr");

/** The CANN 8 name of GetReduceRepeatMaxMinSpr. */
export const GetReduceMaxMinCount: ExtremeRegisterCall = extremeRegisterCall(
  "GetReduceMaxMinCount",
  "GetReduceRepeatMaxMinSpr",
);
