import { type DType } from "../../numeric/dtype";
import { RoundMode } from "../../numeric/rounding";
import { castRun } from "../../numeric/vector-runs";
import { checkedInteger } from "../../rules/calls/parameter-range";
import type { LocalTensor } from "../memory/local-tensor";
import type { Tensor } from "../memory/tensor";
import { CAST_PAIRS, checkConversion, sourceTypes } from "./cast-pairs";
import { emitElementwise } from "./elementwise";
import { beginVectorCall, defineVectorCall, TWO_TYPES, unaryIteration, type UnaryRepeatParams } from "./forms";
import type { MaskOptions } from "./lanes";
import type { Mask } from "./mask";
import { vectorStateOf } from "./state";

const CAST = defineVectorCall("Cast", "cast", sourceTypes(CAST_PAIRS), TWO_TYPES);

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
export function Cast(dst: Tensor, src: Tensor, roundMode: RoundMode, ...rest: unknown[]): void {
  const core = beginVectorCall(CAST, src, dst);
  if (!core) return;
  const mode = checkedInteger(core, "roundMode", roundMode, RoundMode.CAST_NONE, RoundMode.CAST_ODD);
  if (!checkConversion(core, CAST.name, CAST_PAIRS, dst.dtype, src.dtype, mode)) return;
  const saturates = vectorStateOf(core).saturatesCastTo(dst.dtype);
  emitElementwise(core, CAST, unaryIteration(core, dst, src, rest), (heap) =>
    castRun(heap, dst.dtype, src.dtype, mode, saturates),
  );
}
