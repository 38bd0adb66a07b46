// Conversions that multiply by the scale from SetDeqScale.
import { BLOCK_BYTES } from "../../arithmetic";
import type { Core } from "../../machine/core";
import { KernelError } from "../../machine/interrupts";
import { half, int16_t, int32_t, int8_t, uint64_t, uint8_t, type DType } from "../../numeric/dtype";
import { roundToHalf } from "../../numeric/float16";
import type { Heap } from "../../numeric/heap";
import { rounderTo, RoundMode } from "../../numeric/rounding";
import type { Run } from "../../numeric/vector-runs";
import { apiMisuse } from "../../rules/calls/api-misuse";
import { t } from "../../text";
import { beginCall } from "../call";
import { LocalTensor } from "../memory/local-tensor";
import { checkSameType } from "../memory/operands";
import type { Tensor } from "../memory/tensor";
import { anyValue, defineStruct } from "../structs";
import { defineCall, type Call, type TemplateRole } from "../table";
import { checkConversion, sourceTypes, type Conversion, type ConversionsByArch } from "./cast-pairs";
import { emitElementwise } from "./elementwise";
import {
  beginVectorCall,
  binaryIteration,
  checkedScalar,
  defineVectorCall,
  TWO_TYPES,
  unaryIteration,
  type UnaryRepeatParams,
} from "./forms";
import { isCountForm, type MaskOptions } from "./lanes";
import type { Mask } from "./mask";
import { BLOCKS_PER_REPEAT, Operand } from "./operand";
import { runOf } from "./operation";
import { checkReservedTail } from "./scratch";
import type { ConvertingCall } from "./signatures";
import { vectorStateOf, type Quantizer } from "./state";

/** One scale, offset and sign for each of the 16 elements of a block. */
export interface VdeqInfo {
  vdeqScale: readonly number[];
  vdeqOffset: readonly number[];
  vdeqSignMode: readonly boolean[];
}

export interface DequantOptions extends MaskOptions {
  /** Whether SetDeqScale was given a VdeqInfo; true by default. */
  isVecDeq?: boolean;
  /** Whether 8-bit results go to the last 16 B of each block of dst, and not the first; true by default. */
  halfBlock?: boolean;
}

export interface DequantCall {
  (dst: LocalTensor<DType>, src: LocalTensor<DType>, count: number, options?: DequantOptions): void;
  (
    dst: LocalTensor<DType>,
    src: LocalTensor<DType>,
    mask: Mask,
    repeatTime: number,
    repeatParams: UnaryRepeatParams,
    options?: DequantOptions,
  ): void;
}

const SHORTS_PER_BLOCK = 16;
const VDEQ_INFO = defineStruct<VdeqInfo>("VdeqInfo", {
  vdeqScale: anyValue([]),
  vdeqOffset: anyValue([]),
  vdeqSignMode: anyValue([]),
});

const TO_HALF: Conversion[] = [[int32_t, half]];
const ALL: Conversion[] = [...TO_HALF, [int16_t, int8_t], [int16_t, uint8_t]];
const DEQUANT_PAIRS: ConversionsByArch = { A2: ALL, "310P": ALL };
const RELU_PAIRS: ConversionsByArch = { A2: TO_HALF, "310P": TO_HALF };
const SET_DEQ_SCALE = defineCall({
  name: "SetDeqScale",
  group: "Vector",
  archs: ["A2", "310P"],
  template: ["inferred"],
});
const ADD_DEQ_RELU = defineVectorCall("AddDeqRelu", "cast", sourceTypes(RELU_PAIRS), TWO_TYPES);

const floatCell = new Float32Array(1);
const floatBits = new Uint32Array(floatCell.buffer);

/** The register keeps 10 bits of the scale's fraction and 9 bits of the offset. */
function quantizer(scale: number, offset: number, isSigned: boolean): Quantizer {
  floatCell[0] = scale;
  floatBits[0] &= 0xffffe000;
  return { scale: floatCell[0], offset: (offset << 23) >> 23, isSigned: Boolean(isSigned) };
}

function registerBits({ scale, offset, isSigned }: Quantizer): bigint {
  floatCell[0] = scale;
  return BigInt(floatBits[0]) | (BigInt(offset & 0x1ff) << 37n) | (BigInt(isSigned) << 46n);
}

/** Sets the half by which Cast, CastDequant and AddDeqRelu multiply when they turn int32_t into half. */
export function SetDeqScale(scale: number): void;
/** Sets what CastDequant with `{ isVecDeq: false }` applies to int16_t elements. signMode is true for int8_t results. */
export function SetDeqScale(scale: number, offset: number, signMode: boolean): void;
/** Stores 16 scales in `vdeq`, for CastDequant to apply to the 16 int16_t elements of each block. */
export function SetDeqScale(vdeq: LocalTensor<uint64_t>, vdeqInfo: VdeqInfo): void;
export function SetDeqScale(first: number | LocalTensor<uint64_t>, second?: number | VdeqInfo, signMode = false): void {
  const core = beginCall(SET_DEQ_SCALE);
  if (!core) return;
  const state = vectorStateOf(core);
  if (first instanceof LocalTensor) {
    const { vdeqScale, vdeqOffset, vdeqSignMode } = VDEQ_INFO.read(core, second as VdeqInfo);
    if (core.isStatic) return;
    if ([vdeqScale, vdeqOffset, vdeqSignMode].some((values) => values.length !== SHORTS_PER_BLOCK)) {
      throw new KernelError(t("Each field of a VdeqInfo needs {0} values.", SHORTS_PER_BLOCK));
    }
    state.quantizers = vdeqScale.map((scale, i) => quantizer(scale, vdeqOffset[i], vdeqSignMode[i]));
    state.quantizers.forEach((each, i) => first.SetValue(i, registerBits(each)));
  } else if (second === undefined) state.deqScale = roundToHalf(Number(checkedScalar(core, first)));
  else
    state.quantizers = [quantizer(Number(checkedScalar(core, first)), Number(checkedScalar(core, second)), signMode)];
}

function reportNoScale(core: Core, form: string): void {
  if (core.isStatic) return;
  core.report(
    apiMisuse,
    t("This {0} multiplies by a scale that nothing has set. Call {1} first.", core.site.callee, form),
  );
}

function deqScaleOf(core: Core): number {
  const { deqScale } = vectorStateOf(core);
  if (deqScale === undefined) reportNoScale(core, "SetDeqScale(scale)");
  return deqScale ?? 1;
}

/** From int32_t to half. */
export function scaledCastRun(core: Core): (heap: Heap) => Run {
  const scale = deqScaleOf(core);
  return runOf(core, { compute: (a) => a * scale }, half, int32_t);
}

/** dst = max((src0 + src1) * scale, 0), from int32_t to half. SetDeqScale gives the scale. */
export const AddDeqRelu: ConvertingCall<half, int32_t> = (
  dst: Tensor,
  src0: Tensor,
  src1: Tensor,
  ...rest: unknown[]
) => {
  const core = beginVectorCall(ADD_DEQ_RELU, src0, src1, dst);
  if (!core || !checkConversion(core, ADD_DEQ_RELU.name, RELU_PAIRS, dst.dtype, src0.dtype)) return;
  checkSameType(core, src0, src1);
  checkReservedTail(core);
  const scale = deqScaleOf(core);
  const run = runOf(core, { compute: (a, b) => Math.max(((a + b) | 0) * scale, 0) }, half, int32_t);
  emitElementwise(core, ADD_DEQ_RELU, binaryIteration(core, dst, src0, src1, rest), run);
};

/** The 16 bytes made from a block of int16_t fill half a block. */
class HalfBlockOperand extends Operand {
  constructor(
    tensor: Tensor,
    blockStride: number,
    repeatStride: number,
    private readonly firstByte: number,
  ) {
    super("dst", tensor, blockStride, repeatStride);
  }

  override get grain(): number {
    return SHORTS_PER_BLOCK;
  }

  override offsetOf(repeat: number, lane: number): number {
    const block = repeat * this.repeatStride + Math.floor(lane / SHORTS_PER_BLOCK) * this.blockStride;
    return block * BLOCK_BYTES + this.firstByte + (lane % SHORTS_PER_BLOCK);
  }
}

function quantizeRun({ i16, u8 }: Heap, quantizers: readonly Quantizer[]): Run {
  const [unsigned, signed] = [uint8_t, int8_t].map((dtype) => rounderTo(dtype, RoundMode.CAST_RINT, true));
  return (to, from, _b, count) => {
    for (let i = 0, element = from / 2; i < count; i++, element++) {
      const { scale, offset, isSigned } = quantizers[element % quantizers.length];
      u8[to + i] = (isSigned ? signed : unsigned)(i16[element] * scale + offset) as number;
    }
  };
}

function dequantize(call: Call, dst: Tensor, src: Tensor, rest: unknown[]): void {
  const core = beginVectorCall(call, src, dst);
  if (!core || !checkConversion(core, call.name, DEQUANT_PAIRS, dst.dtype, src.dtype)) return;
  const iteration = unaryIteration(core, dst, src, rest);
  if (dst.dtype === half) return emitElementwise(core, call, iteration, scaledCastRun(core));
  const isCounted = isCountForm(rest[1]);
  const { isVecDeq = true, halfBlock = true } = (rest[isCounted ? 1 : 3] ?? {}) as DequantOptions;
  const { quantizers } = vectorStateOf(core);
  if (quantizers?.length !== (isVecDeq ? SHORTS_PER_BLOCK : 1)) {
    reportNoScale(core, isVecDeq ? "SetDeqScale(vdeq, vdeqInfo)" : "SetDeqScale(scale, offset, signMode)");
  }
  const { blockStride, repeatStride } = iteration.dst;
  iteration.dst = new HalfBlockOperand(
    dst,
    blockStride,
    isCounted ? BLOCKS_PER_REPEAT : repeatStride,
    halfBlock ? SHORTS_PER_BLOCK : 0,
  );
  emitElementwise(core, call, iteration, (heap) => quantizeRun(heap, quantizers ?? [quantizer(1, 0, true)]));
}

function dequantCall(name: string, renamedTo?: string): DequantCall {
  const template: TemplateRole[] = ["inferred", "inferred", "option:isVecDeq", "option:halfBlock"];
  const call = defineVectorCall(name, "cast", sourceTypes(DEQUANT_PAIRS), template, renamedTo);
  return (dst: Tensor, src: Tensor, ...rest: unknown[]) => dequantize(call, dst, src, rest);
}

/** dst = src * scale + offset, with the values from SetDeqScale. 8-bit results saturate, and fill half of each block. */
export const CastDequant: DequantCall = dequantCall("CastDequant");

/** The CANN 8 name of CastDequant. */
export const CastDeq: DequantCall = dequantCall("CastDeq", "CastDequant");
