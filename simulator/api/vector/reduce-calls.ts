// The public names of the reductions within a repeat. CANN 9 merged those of CANN 8, and moved the mask to the front.
import type { VectorRate } from "../../machine/work";
import type { DType } from "../../numeric/dtype";
import type { LocalTensor } from "../memory/local-tensor";
import type { Tensor } from "../memory/tensor";
import { defineVectorCall, ONE_TYPE, TWO_TYPES } from "./forms";
import type { MaskOptions } from "./lanes";
import type { Mask } from "./mask";
import { reduceRepeats, type ReduceOrder } from "./reduce-repeats";
import { ReduceType, REDUCIBLE } from "./reduction";
import type { Like } from "./signatures";

type Operands<T extends DType> = [dst: LocalTensor<T>, src: Like<T>];
type Strides = [dstRepStride: number, srcBlkStride: number, srcRepStride: number];
type MaskFirst<T extends DType> = [...Operands<T>, mask: Mask, repeatTime: number, ...Strides];
type Ordered = [order?: ReduceOrder | MaskOptions, options?: MaskOptions];

export interface ReduceCall<Type extends ReduceType = ReduceType> {
  <T extends DType>(reduceType: Type, ...operands: [...MaskFirst<T>, options?: MaskOptions]): void;
}

export interface OrderedReduceCall {
  <T extends DType>(reduceType: ReduceType, ...operands: [...MaskFirst<T>, ...Ordered]): void;
}

export interface WholeSumCall {
  <T extends DType>(...operands: [...MaskFirst<T>, options?: MaskOptions]): void;
}

export interface WholeExtremeCall {
  <T extends DType>(...operands: [...MaskFirst<T>, ...Ordered]): void;
}

export interface RepeatFirstCall {
  <T extends DType>(
    ...operands: [...Operands<T>, repeatTime: number, mask: Mask, ...Strides, options?: MaskOptions]
  ): void;
}

function typedCall(name: string, rate: VectorRate): OrderedReduceCall {
  const call = defineVectorCall(name, rate, REDUCIBLE, ["leading", ...TWO_TYPES]);
  return (type: ReduceType, dst: Tensor, src: Tensor, ...rest: unknown[]) => reduceRepeats(call, type, dst, src, rest);
}

function wholeCall(name: string, type: ReduceType): WholeExtremeCall {
  const call = defineVectorCall(name, "reduceRepeat", REDUCIBLE, ONE_TYPE, "ReduceRepeat");
  return (dst: Tensor, src: Tensor, ...rest: unknown[]) => reduceRepeats(call, type, dst, src, rest);
}

function repeatFirstCall(name: string, type: ReduceType, rate: VectorRate = "reduceBlock"): RepeatFirstCall {
  const call = defineVectorCall(
    name,
    rate,
    REDUCIBLE,
    ONE_TYPE,
    rate === "reduceBlock" ? "ReduceDataBlock" : "ReducePairElem",
  );
  return (dst: Tensor, src: Tensor, repeatTime: number, mask: Mask, ...rest: unknown[]) =>
    reduceRepeats(call, type, dst, src, [mask, repeatTime, ...rest]);
}

/** Reduces each repeat to one result. MAX and MIN give a value and its index, unless `order` says otherwise. dstRepStride counts results. */
export const ReduceRepeat: OrderedReduceCall = typedCall("ReduceRepeat", "reduceRepeat");

/** Reduces each 32 B block to one value, so a repeat gives 8. dstRepStride counts such groups of 8. */
export const ReduceDataBlock: ReduceCall = typedCall("ReduceDataBlock", "reduceBlock");

/** Adds each pair of neighbours, so a repeat gives 128 B. dstRepStride counts 128 B. */
export const ReducePairElem: ReduceCall<ReduceType.SUM> = typedCall("ReducePairElem", "reducePair");

/** Sums each repeat; dstRepStride counts elements. CANN 9 calls it ReduceRepeat. */
export const WholeReduceSum: WholeSumCall = wholeCall("WholeReduceSum", ReduceType.SUM);

/** The largest value of each repeat and its index, unless `order` says otherwise; dstRepStride counts results. CANN 9 calls it ReduceRepeat. */
export const WholeReduceMax: WholeExtremeCall = wholeCall("WholeReduceMax", ReduceType.MAX);

/** The smallest value of each repeat and its index, unless `order` says otherwise; dstRepStride counts results. CANN 9 calls it ReduceRepeat. */
export const WholeReduceMin: WholeExtremeCall = wholeCall("WholeReduceMin", ReduceType.MIN);

/** Sums each 32 B block. repeatTime comes before the mask, unlike in ReduceDataBlock, its CANN 9 name. */
export const BlockReduceSum: RepeatFirstCall = repeatFirstCall("BlockReduceSum", ReduceType.SUM);

/** The largest value of each 32 B block. repeatTime comes before the mask, unlike in ReduceDataBlock, its CANN 9 name. */
export const BlockReduceMax: RepeatFirstCall = repeatFirstCall("BlockReduceMax", ReduceType.MAX);

/** The smallest value of each 32 B block. repeatTime comes before the mask, unlike in ReduceDataBlock, its CANN 9 name. */
export const BlockReduceMin: RepeatFirstCall = repeatFirstCall("BlockReduceMin", ReduceType.MIN);

/** Adds each pair of neighbours. repeatTime comes before the mask, unlike in ReducePairElem, its CANN 9 name. */
export const PairReduceSum: RepeatFirstCall = repeatFirstCall("PairReduceSum", ReduceType.SUM, "reducePair");

const REPEAT_REDUCE_SUM = defineVectorCall("RepeatReduceSum", "reduceRepeat", REDUCIBLE, ONE_TYPE, "ReduceRepeat");

/** Sums each repeat; dstRepStride counts elements, and dstBlkStride has no effect. CANN 9 calls it ReduceRepeat. */
export function RepeatReduceSum<T extends DType>(
  dst: LocalTensor<T>,
  src: Like<T>,
  repeatTime: number,
  mask: number,
  dstBlkStride: number,
  srcBlkStride: number,
  dstRepStride: number,
  srcRepStride: number,
  options?: MaskOptions,
): void {
  reduceRepeats(REPEAT_REDUCE_SUM, ReduceType.SUM, dst, src, [
    mask,
    repeatTime,
    dstRepStride,
    srcBlkStride,
    srcRepStride,
    options,
  ]);
}
