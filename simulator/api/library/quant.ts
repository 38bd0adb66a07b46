import { alignUp, BLOCK_BYTES, REPEAT_BYTES } from "../../arithmetic";
import { currentCore } from "../../machine/core";
import { KernelError } from "../../machine/interrupts";
import { float, int8_t } from "../../numeric/dtype";
import { roundToHalf } from "../../numeric/float16";
import type { Heap } from "../../numeric/heap";
import { parameterRange } from "../../rules/calls/parameter-range";
import { checkType } from "../../rules/calls/unsupported";
import { t } from "../../text";
import { beginCall } from "../call";
import type { LocalTensor } from "../memory/local-tensor";
import { checkedTensor, checkSameType, touchElements } from "../memory/operands";
import { checkedScalar } from "../memory/scalar-access";
import { Tensor } from "../memory/tensor";
import {
  checkedCount,
  checkRowAligned,
  defineRoutine,
  elementCount,
  emitRoutine,
  LIBRARY_FLOATS,
  sortArguments,
} from "./routine";
import type { Floating, ReuseOptions, Scratch, TmpSize } from "./routine";
import { loadValues, roundHalfToEven, storeValues, transform } from "./values";

const QUANT = defineRoutine("AscendQuant", LIBRARY_FLOATS);

/** The least and the most temporary space that AscendQuant uses, in bytes. */
export function GetAscendQuantMaxMinTmpSize(shape: readonly number[], _typeSize: number): TmpSize {
  const minValue = 2 * REPEAT_BYTES;
  return { maxValue: alignUp(Math.max(2 * elementCount(shape), minValue), BLOCK_BYTES), minValue };
}

type Factors<T extends Floating> =
  | [scale: number, offset: number, options?: ReuseOptions]
  | [scale: number, offset: number, calCount: number, options?: ReuseOptions]
  | [scaleTensor: LocalTensor<T>, offsetValue: number | LocalTensor<T>, options?: ReuseOptions]
  | [scaleTensor: LocalTensor<T>, offsetValue: number, channels: number, calCount: number, options?: ReuseOptions]
  | [
      scaleTensor: LocalTensor<T>,
      offsetTensor: LocalTensor<T>,
      channels: number,
      offsetCount: number,
      calCount: number,
      options?: ReuseOptions,
    ];

/** src × scale + offset, computed in half and rounded to int8_t, with ties to even. A tensor gives one factor for each channel of a row. */
export function AscendQuant<T extends Floating>(
  dst: LocalTensor<int8_t>,
  src: LocalTensor<T>,
  ...rest: Factors<T> | [sharedTmpBuffer: Scratch, ...Factors<T>]
): void {
  const core = beginCall(QUANT, checkedTensor(currentCore(), src).dtype);
  if (!core || !checkType(core, t("the dst of {0}", QUANT.name), checkedTensor(core, dst).dtype, [int8_t])) return;
  const given: unknown[] = [...rest];
  const sharedTmpBuffer =
    given[0] instanceof Tensor && given[0].dtype.bytes === 1 ? (given.shift() as Tensor) : undefined;
  const [scale, offset] = given
    .splice(0, 2)
    .map((each) => (each instanceof Tensor ? each : Number(checkedScalar(core, each))));
  const { numbers } = sortArguments(core, given);
  if (offset === undefined) throw new KernelError(t("{0} needs a number here.", QUANT.name));
  const count = checkedCount(core, "calCount", numbers.at(-1) ?? src.size);
  const channels = scale instanceof Tensor ? checkedCount(core, "scaleCount", numbers[0] ?? scale.size) : 1;
  const { dtype } = src;
  if (scale instanceof Tensor) checkRowAligned(core, "scaleCount", channels, dtype);
  if (count % channels > 0 || channels === 0 || (numbers.length === 3 && Math.abs(numbers[1] - channels) > 0))
    return core.report(
      parameterRange,
      t("calCount must be a multiple of scaleCount, and offsetCount must equal scaleCount."),
    );
  const [to, from] = [touchElements(core, dst, count), touchElements(core, src, count)];
  const [scales, offsets] = [scale, offset].map((factor) => {
    if (!(factor instanceof Tensor)) return undefined;
    checkSameType(core, src, factor);
    return touchElements(core, factor, channels);
  });
  const halvesOf = (heap: Heap, at: number | undefined, factor: unknown): Float64Array =>
    transform(
      at === undefined ? Float64Array.of(Math.fround(factor as number)) : loadValues(heap, dtype, at, channels),
      roundToHalf,
    );
  const tensorFactors = Number(!!scales) + Number(!!offsets);
  emitRoutine(core, {
    ...{ call: QUANT, reads: { src: from, scale: scales, offset: offsets }, writes: { dst: to }, sharedTmpBuffer },
    mayCoincide: ["dst", "src"],
    scratch: GetAscendQuantMaxMinTmpSize([count], dtype.bytes),
    stages: [
      { elements: count, elementBytes: 2, instructions: { unary: 2 - tensorFactors, binary: tensorFactors, cast: 1 } },
      { elements: count, instructions: { cast: Number(dtype === float) } },
    ],
    flow: (marks) => {
      for (let i = 0; i < count; i++) {
        const markOf = (at: number | undefined, index: number): number =>
          at === undefined ? 0 : marks.read(at + index * dtype.bytes, dtype.bytes);
        marks.write(
          to.at + i,
          1,
          markOf(from.at, i) || markOf(scales?.at, i % channels) || markOf(offsets?.at, i % channels),
        );
      }
    },
    execute: (heap) => {
      const [times, plus] = [halvesOf(heap, scales?.at, scale), halvesOf(heap, offsets?.at, offset)];
      const values = transform(loadValues(heap, dtype, from.at, count), (value, i) => {
        const sum = roundToHalf(roundToHalf(roundToHalf(value) * times[i % times.length]) + plus[i % plus.length]);
        return Math.min(127, Math.max(-128, roundHalfToEven(sum))) || 0;
      });
      storeValues(heap, int8_t, to.at, values);
    },
  });
}
