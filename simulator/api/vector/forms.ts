// Reads the arguments that follow a call's operands: a count, or a mask, a repeat count and strides.
import { REPEAT_BYTES } from "../../arithmetic";
import { Pipe } from "../../chips/pipes";
import { currentCore, type Core } from "../../machine/core";
import { KernelError } from "../../machine/interrupts";
import type { VectorRate } from "../../machine/work";
import { float, half, type DType } from "../../numeric/dtype";
import type { Scalar } from "../../numeric/elements";
import { t } from "../../text";
import { beginCall } from "../call";
import { checkedTensor } from "../memory/operands";
import type { Tensor } from "../memory/tensor";
import { anyValue, defineStruct, integer, UINT16_MAX, UINT32_MAX, UINT8_MAX } from "../structs";
import { defineCall, type Call, type TemplateRole, type TypesByArch } from "../table";
import type { Iteration } from "./elementwise";
import { countLanes, isCountForm, maskLanes, type MaskOptions } from "./lanes";
import { MAX_LANES } from "./mask";
import { checkInUb, Operand } from "./operand";

/** Strides count 32 B blocks, from start to start. */
export interface UnaryRepeatParams {
  /** Between the blocks of one repeat of dst; 1 by default. */
  dstBlkStride?: number;
  /** Between the blocks of one repeat of src; 1 by default. */
  srcBlkStride?: number;
  /** Between repeats of dst; 8 by default. */
  dstRepStride?: number;
  /** Between repeats of src; 8 by default. */
  srcRepStride?: number;
  /** Reserved. */
  halfBlock?: boolean;
}

/** Strides count 32 B blocks, from start to start. */
export interface BinaryRepeatParams {
  /** Between the blocks of one repeat of dst; 1 by default. */
  dstBlkStride?: number;
  /** Between the blocks of one repeat of src0; 1 by default. */
  src0BlkStride?: number;
  /** Between the blocks of one repeat of src1; 1 by default. */
  src1BlkStride?: number;
  /** Between repeats of dst; 8 by default. */
  dstRepStride?: number;
  /** Between repeats of src0; 8 by default. */
  src0RepStride?: number;
  /** Between repeats of src1; 8 by default. */
  src1RepStride?: number;
  /** Reserved. */
  blockNumber?: number;
}

export const UNARY_REPEAT_PARAMS = defineStruct<UnaryRepeatParams>("UnaryRepeatParams", {
  dstBlkStride: integer(1, UINT16_MAX),
  srcBlkStride: integer(1, UINT16_MAX),
  dstRepStride: integer(8, UINT8_MAX),
  srcRepStride: integer(8, UINT8_MAX),
  halfBlock: anyValue(false),
});

export const BINARY_REPEAT_PARAMS = defineStruct<BinaryRepeatParams>("BinaryRepeatParams", {
  dstBlkStride: integer(1, UINT8_MAX),
  src0BlkStride: integer(1, UINT8_MAX),
  src1BlkStride: integer(1, UINT8_MAX),
  dstRepStride: integer(8, UINT8_MAX),
  src0RepStride: integer(8, UINT8_MAX),
  src1RepStride: integer(8, UINT8_MAX),
  blockNumber: integer(8, UINT32_MAX),
});

export const FLOATS: readonly DType[] = [half, float];

/** The same types on every design but the first. */
export function after910(types: readonly DType[]): TypesByArch {
  return { A2: types, "310B": types, "310P": types };
}

export const ONE_TYPE: readonly TemplateRole[] = ["inferred", "option:isSetMask"];
export const TWO_TYPES: readonly TemplateRole[] = ["inferred", "inferred", "option:isSetMask"];

export function defineVectorCall(
  name: string,
  rate: VectorRate,
  types: TypesByArch,
  template = ONE_TYPE,
  renamedTo?: string,
): Call {
  return defineCall({ name, group: "Vector", pipe: Pipe.V, rate, types, template, renamedTo });
}

/** Begins a call on tensors in UB. The type of the first one is checked against the call's. */
export function beginVectorCall(call: Call, ...tensors: Tensor[]): Core | undefined {
  const core = beginCall(call, checkedTensor(currentCore(), tensors[0]).dtype);
  return core && checkInUb(core, ...tensors) ? core : undefined;
}

export function checkedScalar(core: Core, scalar: unknown): Scalar {
  if (typeof scalar === "number" || typeof scalar === "bigint") return scalar;
  if (typeof scalar === "boolean") return Number(scalar);
  throw new KernelError(t("{0} needs a number as its scalar.", core.site.callee));
}

/** The wider type decides how many elements a repeat has. */
export function lanesPerRepeat(first: Tensor, second: Tensor = first): number {
  return Math.min(MAX_LANES, REPEAT_BYTES / Math.max(first.dtype.bytes, second.dtype.bytes));
}

/** `rest` is (count, options?) or (mask, repeatTime, repeatParams, options?). */
export function unaryIteration(core: Core, dst: Tensor, src: Tensor, rest: readonly unknown[]): Iteration {
  const perRepeat = lanesPerRepeat(dst, src);
  if (isCountForm(rest[1])) {
    const lanes = countLanes(core, perRepeat, rest[0], rest[1] as MaskOptions);
    return { lanes, dst: Operand.packed("dst", dst, perRepeat), sources: [Operand.packed("src", src, perRepeat)] };
  }
  const params = UNARY_REPEAT_PARAMS.read(core, rest[2] as UnaryRepeatParams);
  return {
    lanes: maskLanes(core, perRepeat, rest[0], rest[1], rest[3] as MaskOptions),
    dst: new Operand("dst", dst, params.dstBlkStride, params.dstRepStride),
    sources: [new Operand("src", src, params.srcBlkStride, params.srcRepStride)],
  };
}

/** `rest` is as for `unaryIteration`. */
export function binaryIteration(
  core: Core,
  dst: Tensor,
  src0: Tensor,
  src1: Tensor,
  rest: readonly unknown[],
): Iteration {
  const perRepeat = lanesPerRepeat(dst, src0);
  if (isCountForm(rest[1])) {
    return {
      lanes: countLanes(core, perRepeat, rest[0], rest[1] as MaskOptions),
      dst: Operand.packed("dst", dst, perRepeat),
      sources: [Operand.packed("src0", src0, perRepeat), Operand.packed("src1", src1, perRepeat)],
    };
  }
  const params = BINARY_REPEAT_PARAMS.read(core, rest[2] as BinaryRepeatParams);
  return {
    lanes: maskLanes(core, perRepeat, rest[0], rest[1], rest[3] as MaskOptions),
    dst: new Operand("dst", dst, params.dstBlkStride, params.dstRepStride),
    sources: binarySources(params, src0, src1),
  };
}

export function binarySources(params: Required<BinaryRepeatParams>, src0: Tensor, src1: Tensor): Operand[] {
  return [
    new Operand("src0", src0, params.src0BlkStride, params.src0RepStride),
    new Operand("src1", src1, params.src1BlkStride, params.src1RepStride),
  ];
}
