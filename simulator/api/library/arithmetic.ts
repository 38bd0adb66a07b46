// Library functions with a second operand, and Ceil, which has two meanings.
import { float, half, int16_t, int32_t, uint16_t, type DType } from "../../numeric/dtype";
import { convertScalar } from "../../numeric/elements";
import type { LocalTensor } from "../memory/local-tensor";
import type { Tensor } from "../memory/tensor";
import { CeilDivision } from "../system/scalar-math";
import { elementwise, tmpSizeOf, type BinaryFunction, type TmpSizeFunction, type UnaryFunction } from "./elementwise";
import { elementCount, type Floating, type ReuseOptions, type Scratch, type TmpSize } from "./routine";

const ceilElements = elementwise({
  name: "Ceil",
  compute: Math.ceil,
  cost: { cast: 1 },
  scratch: [2, 0],
  inPlace: "undocumented",
});

/** With tensors: rounds up to a whole number. With two numbers: their quotient, rounded up. */
export const Ceil = ((first: Tensor | number, ...rest: unknown[]) =>
  typeof first === "object" ? ceilElements(first, ...rest) : CeilDivision(first, rest[0] as number)) as UnaryFunction &
  ((dividend: number, divisor: number) => number);
/** The least and the most temporary space that Ceil uses, in bytes. */
export const GetCeilMaxMinTmpSize: TmpSizeFunction = tmpSizeOf(ceilElements);

/** The remainder of src0 / src1, with the sign of src0. */
export const Fmod: BinaryFunction = elementwise({
  name: "Fmod",
  sources: 2,
  compute: (dividend, divisor) => dividend % divisor,
  cost: { binary: 2, divide: 1, cast: 1 },
  scratch: [8, 0],
});
/** The least and the most temporary space that Fmod uses, in bytes. */
export const GetFmodMaxMinTmpSize: TmpSizeFunction = tmpSizeOf(Fmod);

const WORDS = [int16_t, uint16_t];

/** Bitwise exclusive or. */
export const Xor: BinaryFunction<int16_t | uint16_t> = elementwise({
  name: "Xor",
  sources: 2,
  compute: (first, second) => first ^ second,
  cost: { binary: 3, unary: 1 },
  isNative: true,
  scratch: [1, 1],
  types: { A2: WORDS, "310P": WORDS, "310B": WORDS },
});
/** The least and the most temporary space that Xor uses, in bytes. */
export const GetXorMaxMinTmpSize: TmpSizeFunction = tmpSizeOf(Xor);

type Raisable = Floating | int32_t;

export interface PowerFunction extends BinaryFunction<Raisable> {
  <T extends Raisable>(
    dst: LocalTensor<T>,
    base: LocalTensor<T>,
    exponent: number,
    calCount?: number,
    options?: ReuseOptions,
  ): void;
  <T extends Raisable>(
    dst: LocalTensor<T>,
    base: LocalTensor<T>,
    exponent: number,
    sharedTmpBuffer: Scratch,
    calCount?: number,
    options?: ReuseOptions,
  ): void;
  <T extends Raisable>(
    dst: LocalTensor<T>,
    base: number,
    exponent: LocalTensor<T>,
    calCount?: number,
    options?: ReuseOptions,
  ): void;
  <T extends Raisable>(
    dst: LocalTensor<T>,
    base: number,
    exponent: LocalTensor<T>,
    sharedTmpBuffer: Scratch,
    calCount?: number,
    options?: ReuseOptions,
  ): void;
}

function power(base: number, exponent: number, _scalar: number, dtype: DType): number {
  // C's pow gives 1 here, where JavaScript's gives NaN.
  if (base === 1 || (base === -1 && Math.abs(exponent) === Infinity)) return 1;
  if (dtype !== int32_t || exponent < 0) return base ** exponent;
  let result = 1;
  for (let square = base, bits = exponent; bits > 0; bits >>>= 1, square = Math.imul(square, square)) {
    if (bits & 1) result = Math.imul(result, square);
  }
  return result;
}

const RAISABLE = [half, float, int32_t];

/** src0 to the power of src1. Either may be a number. */
export const Power: PowerFunction = elementwise({
  name: "Power",
  sources: 2,
  compute: power,
  cost: { unary: 16, binary: 10, transcendental: 2, cast: 4 },
  scratch: [14, 4],
  types: { A2: RAISABLE, "310P": RAISABLE },
  template: ["inferred", "option:isReuseSource", "inferred"],
});

/** The least and the most temporary space that Power uses, in bytes. The shape of a number is [1]. */
export function GetPowerMaxMinTmpSize(
  baseShape: readonly number[],
  exponentShape: readonly number[],
  typeIsInt: boolean,
  typeSize: number,
  _isReuseSource?: boolean,
): TmpSize {
  const [bases, exponents] = [elementCount(baseShape), elementCount(exponentShape)];
  const forScalar = bases === 1 || exponents === 1 ? 1 : 0;
  const factor = typeSize === 2 ? 14 : (typeIsInt ? 6 : 4) + forScalar;
  // Except for integers, one more repeat holds the selection masks.
  const masks = typeIsInt ? 0 : 256;
  return {
    maxValue: factor * Math.max(bases * typeSize, exponents * typeSize, 256) + masks,
    minValue: factor * 256 + masks,
  };
}

export interface ClampFunction {
  <T extends Floating>(
    dst: LocalTensor<T>,
    src: LocalTensor<T>,
    scalar: number,
    calCount: number,
    options?: ReuseOptions,
  ): void;
  <T extends Floating>(
    dst: LocalTensor<T>,
    src: LocalTensor<T>,
    sharedTmpBuffer: Scratch,
    scalar: number,
    calCount: number,
    options?: ReuseOptions,
  ): void;
}

function clamp(name: string, exceeds: (value: number, bound: number) => boolean): ClampFunction {
  const compute = (value: number, _second: number, bound: number, dtype: DType): number =>
    exceeds(value, Number(convertScalar(dtype, bound))) ? bound : value;
  const scratch = (elements: number): TmpSize => ({ maxValue: Math.max(elements, 64), minValue: 64 });
  return elementwise({ name, compute, hasScalar: true, cost: { unary: 1, binary: 1 }, isNative: true, scratch });
}

/** Replaces what is above `scalar` with it. */
export const ClampMax: ClampFunction = clamp("ClampMax", (value, bound) => value > bound);
/** Replaces what is below `scalar` with it. */
export const ClampMin: ClampFunction = clamp("ClampMin", (value, bound) => value < bound);
/** The least and the most temporary space that ClampMax and ClampMin use, in bytes. */
export const GetClampMaxMinTmpSize: TmpSizeFunction = tmpSizeOf(ClampMax);
