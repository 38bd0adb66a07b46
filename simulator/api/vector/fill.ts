import type { Core } from "../../machine/core";
import { bfloat16_t, float, half, int16_t, int32_t, uint16_t, uint32_t, type DType } from "../../numeric/dtype";
import { fillRun } from "../../numeric/vector-runs";
import { checkedInteger } from "../../rules/calls/parameter-range";
import type { LocalTensor } from "../memory/local-tensor";
import type { Tensor } from "../memory/tensor";
import { UINT16_MAX, UINT8_MAX } from "../structs";
import { onEveryArch } from "../table";
import { emitElementwise, type Iteration } from "./elementwise";
import { beginVectorCall, checkedScalar, defineVectorCall, lanesPerRepeat } from "./forms";
import { countLanes, isCountForm, maskLanes, type MaskOptions } from "./lanes";
import type { Mask } from "./mask";
import { Operand } from "./operand";

export const WORDS: readonly DType[] = [half, bfloat16_t, float, int16_t, uint16_t, int32_t, uint32_t];

const DUPLICATE = defineVectorCall("Duplicate", "unary", onEveryArch(WORDS));

/** `rest` is (count) or (mask, repeatTime, dstBlockStride, dstRepeatStride, options?). */
function fillIteration(core: Core, dst: Tensor, rest: readonly unknown[]): Iteration {
  const perRepeat = lanesPerRepeat(dst);
  if (isCountForm(rest[1])) {
    return { lanes: countLanes(core, perRepeat, rest[0]), dst: Operand.packed("dst", dst, perRepeat), sources: [] };
  }
  const blockStride = checkedInteger(core, "dstBlockStride", rest[2], 0, UINT16_MAX);
  const repeatStride = checkedInteger(core, "dstRepeatStride", rest[3], 0, UINT8_MAX);
  const lanes = maskLanes(core, perRepeat, rest[0], rest[1], rest[4] as MaskOptions);
  return { lanes, dst: new Operand("dst", dst, blockStride, repeatStride), sources: [] };
}

/** Fills elements with one value. */
export function Duplicate(dst: LocalTensor<DType>, scalarValue: number, count: number): void;
/** Fills elements with one value. Strides count 32 B blocks. */
export function Duplicate(
  dst: LocalTensor<DType>,
  scalarValue: number,
  mask: Mask,
  repeatTime: number,
  dstBlockStride: number,
  dstRepeatStride: number,
  options?: MaskOptions,
): void;
export function Duplicate(dst: Tensor, scalarValue: number, ...rest: unknown[]): void {
  const core = beginVectorCall(DUPLICATE, dst);
  if (!core) return;
  const scalar = checkedScalar(core, scalarValue);
  emitElementwise(core, DUPLICATE, fillIteration(core, dst, rest), (heap) => fillRun(heap, dst.dtype, scalar));
}
