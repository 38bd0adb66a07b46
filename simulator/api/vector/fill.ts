import { Pipe } from "../../chips/pipes";
import type { Core } from "../../machine/core";
import { bfloat16_t, float, half, int16_t, int32_t, uint16_t, uint32_t, type DType } from "../../numeric/dtype";
import { codecOf, convertScalar } from "../../numeric/elements";
import { fillRun } from "../../numeric/vector-runs";
import { checkedInteger } from "../../rules/calls/parameter-range";
import type { LocalTensor } from "../memory/local-tensor";
import type { Tensor } from "../memory/tensor";
import { UINT16_MAX, UINT8_MAX } from "../structs";
import { onEveryArch } from "../table";
import { emitElementwise, type Iteration } from "./elementwise";
import { after910, beginVectorCall, checkedScalar, defineVectorCall, lanesPerRepeat } from "./forms";
import { countLanes, isCountForm, maskLanes, type MaskOptions } from "./lanes";
import type { Mask } from "./mask";
import { BLOCKS_PER_REPEAT, forEachLane, Operand, touchLanes } from "./operand";

export const WORDS: readonly DType[] = [half, bfloat16_t, float, int16_t, uint16_t, int32_t, uint32_t];

const DUPLICATE = defineVectorCall("Duplicate", "unary", onEveryArch(WORDS));
const CREATE_VEC_INDEX = defineVectorCall("CreateVecIndex", "unary", after910([half, float, int16_t, int32_t]), [
  "inferred",
]);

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

/** Fills dst with firstValue, firstValue + 1, and so on. */
export function CreateVecIndex(dst: LocalTensor<DType>, firstValue: number, count: number): void;
/** Gives each selected element firstValue plus its place among all elements of all repeats. Strides count 32 B blocks. */
export function CreateVecIndex(
  dst: LocalTensor<DType>,
  firstValue: number,
  mask: Mask,
  repeatTime: number,
  dstBlkStride: number,
  dstRepStride: number,
): void;
export function CreateVecIndex(tensor: Tensor, firstValue: number, ...rest: unknown[]): void {
  const core = beginVectorCall(CREATE_VEC_INDEX, tensor);
  if (!core) return;
  const first = convertScalar(tensor.dtype, checkedScalar(core, firstValue)) as number;
  const { lanes, dst } = fillIteration(core, tensor, rest);
  if (lanes.isEmpty) return;
  const { write } = codecOf(tensor.dtype);
  // The scalar unit writes the first block; one Adds then makes each further block, and each further repeat.
  const instructions = BLOCKS_PER_REPEAT - 1 + lanes.totalRepeats - 1;
  core.emit({
    name: CREATE_VEC_INDEX.name,
    pipe: Pipe.V,
    work: { kind: "routine", steps: [{ rate: "unary", instructions, repeatsEach: 1, elementBytes: dst.elementBytes }] },
    writes: touchLanes(core, dst, lanes),
    execute: ({ view }) =>
      forEachLane(lanes, (repeat, lane) =>
        write(view, dst.addressOf(repeat, lane), first + repeat * lanes.perRepeat + lane),
      ),
  });
}
