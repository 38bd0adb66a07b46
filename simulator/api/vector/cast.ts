import { currentCore, type Core } from "../../machine/core";
import { DType, float, half, int32_t } from "../../numeric/dtype";
import { roundToBfloat16 } from "../../numeric/float16";
import { rounderTo, RoundMode } from "../../numeric/rounding";
import { castRun } from "../../numeric/vector-runs";
import { checkedInteger } from "../../rules/calls/parameter-range";
import { beginCall } from "../call";
import type { LocalTensor } from "../memory/local-tensor";
import { checkedType, type Tensor } from "../memory/tensor";
import { defineCall } from "../table";
import { CAST_PAIRS, checkConversion, SCALAR_PAIRS, sourceTypes } from "./cast-pairs";
import { scaledCastRun } from "./dequantize";
import { emitElementwise } from "./elementwise";
import {
  beginVectorCall,
  checkedScalar,
  defineVectorCall,
  TWO_TYPES,
  unaryIteration,
  type UnaryRepeatParams,
} from "./forms";
import type { MaskOptions } from "./lanes";
import type { Mask } from "./mask";
import { vectorStateOf } from "./state";

const CAST = defineVectorCall("Cast", "cast", sourceTypes(CAST_PAIRS), TWO_TYPES);
const SCALAR_CAST = defineCall({
  name: "ScalarCast",
  group: "Vector",
  types: sourceTypes(SCALAR_PAIRS),
  template: ["leading", "leading", "leading"],
  renamedTo: "Cast",
});
defineCall({ name: "ToFloat", group: "Vector", template: ["inferred"], renamedTo: "Cast" });
defineCall({ name: "ToBfloat16", group: "Vector", renamedTo: "Cast" });

/** Converts elements to another type. Integers saturate, and float to float rounds to a whole number. */
export function Cast(dst: LocalTensor<DType>, src: LocalTensor<DType>, roundMode: RoundMode, count: number): void;
/** Converts elements to another type. The wider type sets the elements in a repeat, so the narrower one has a shorter repeat stride. */
export function Cast(
  dst: LocalTensor<DType>,
  src: LocalTensor<DType>,
  roundMode: RoundMode,
  mask: Mask,
  repeatTime: number,
  repeatParams: UnaryRepeatParams,
  options?: MaskOptions,
): void;
/** Converts one float to half or int32_t, on the scalar unit. */
export function Cast(from: float, to: half | int32_t, roundMode: RoundMode, valueIn: number): number;
/** Converts one float to bfloat16_t, or back. */
export function Cast(value: number): number;
export function Cast(
  first: Tensor | DType | number,
  second?: Tensor | DType,
  roundMode?: RoundMode,
  ...rest: unknown[]
): number | void {
  if (typeof first === "number") return ToBfloat16(first);
  if (first instanceof DType) return ScalarCast(first as float, second as half, roundMode!, rest[0] as number);
  castTensor(first, second as Tensor, roundMode, rest);
}

function checkedMode(core: Core, roundMode: unknown): RoundMode {
  return checkedInteger(core, "roundMode", roundMode, RoundMode.CAST_NONE, RoundMode.CAST_ODD);
}

function castTensor(dst: Tensor, src: Tensor, roundMode: unknown, rest: unknown[]): void {
  const core = beginVectorCall(CAST, src, dst);
  if (!core) return;
  const mode = checkedMode(core, roundMode);
  const [target, source] = [dst.dtype, src.dtype];
  if (!checkConversion(core, CAST.name, CAST_PAIRS, target, source, mode)) return;
  const iteration = unaryIteration(core, dst, src, rest);
  if (source === int32_t && target === half && core.chip.arch !== "310B") {
    return emitElementwise(core, CAST, iteration, scaledCastRun(core));
  }
  const saturates = vectorStateOf(core).saturatesCastTo(target);
  emitElementwise(core, CAST, iteration, (heap) => castRun(heap, target, source, mode, saturates));
}

/** The CANN 8 name of Cast for one float: to half with CAST_ODD, or to int32_t. */
export function ScalarCast(from: float, to: half | int32_t, roundMode: RoundMode, valueIn: number): number {
  const core = beginCall(SCALAR_CAST, checkedType(from));
  const value = Math.fround(Number(checkedScalar(currentCore(), valueIn)));
  if (!core) return value;
  const mode = checkedMode(core, roundMode);
  checkConversion(core, core.site.callee, SCALAR_PAIRS, checkedType(to), float, mode);
  if (core.isStatic && Number.isNaN(value + mode)) return NaN;
  return Number(rounderTo(to, mode, to.kind !== "float")(value));
}

/** The CANN 8 name of Cast from one bfloat16_t to float. */
export function ToFloat(bVal: number): number {
  return Math.fround(bVal);
}

/** The CANN 8 name of Cast from one float to bfloat16_t. It rounds to nearest. */
export function ToBfloat16(fVal: number): number {
  return roundToBfloat16(Math.fround(fVal));
}
