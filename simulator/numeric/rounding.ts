// How the vector unit fits an exact value into an element type.
import { bfloat16_t, float, half, type DType } from "./dtype";
import type { Scalar } from "./elements";
import { roundToBfloat16, roundToHalf } from "./float16";
import { RoundMode } from "./simd/vector-codes";

export { RoundMode };

interface FloatFormat {
  fractionBits: number;
  minExponent: number;
  max: number;
  nearest(value: number): number;
}

const FLOAT_FORMATS = new Map<DType, FloatFormat>([
  [half, { fractionBits: 10, minExponent: -14, max: 65504, nearest: roundToHalf }],
  [bfloat16_t, { fractionBits: 7, minExponent: -126, max: 255 * 2 ** 120, nearest: roundToBfloat16 }],
  [float, { fractionBits: 23, minExponent: -126, max: (2 ** 24 - 1) * 2 ** 104, nearest: Math.fround }],
]);

export function roundToWhole(value: number, mode: RoundMode): number {
  if (mode === RoundMode.CAST_FLOOR) return Math.floor(value);
  if (mode === RoundMode.CAST_CEIL) return Math.ceil(value);
  const inner = Math.trunc(value);
  if (mode === RoundMode.CAST_TRUNC || inner === value) return inner;
  const outer = inner + Math.sign(value);
  const isInnerEven = inner % 2 === 0;
  if (mode === RoundMode.CAST_ODD) return isInnerEven ? outer : inner;
  const distance = Math.abs(value - inner);
  if (distance !== 0.5) return distance < 0.5 ? inner : outer;
  return mode === RoundMode.CAST_ROUND || !isInnerEven ? outer : inner;
}

const cell = new DataView(new ArrayBuffer(8));

function roundToFormat(value: number, { fractionBits, minExponent, max }: FloatFormat, mode: RoundMode): number {
  if (!Number.isFinite(value)) return value;
  cell.setFloat64(0, value);
  const exponent = Math.max(((cell.getUint16(0) >> 4) & 0x7ff) - 1023, minExponent);
  cell.setFloat64(0, 0);
  cell.setUint16(0, (exponent - fractionBits + 1023) << 4);
  const spacing = cell.getFloat64(0);
  const rounded = roundToWhole(value / spacing, mode) * spacing;
  if (Math.abs(rounded) <= max) return rounded;
  const outward = value > 0 ? RoundMode.CAST_CEIL : RoundMode.CAST_FLOOR;
  return Math.sign(value) * (mode === outward || mode === RoundMode.CAST_ROUND ? Infinity : max);
}

/** A double that rounds to every narrower format as `value` does: the bits that it drops live on in its last one. */
function roundedToOdd(value: bigint): number {
  const magnitude = value < 0n ? -value : value;
  if (magnitude < 2n ** 53n) return Number(value);
  const kept = (magnitude >> 11n) | (magnitude & 0x7ffn ? 1n : 0n);
  return Number(kept) * (value < 0n ? -2048 : 2048);
}

/** Rounds to a float type. Saturation, which float never has, turns infinities into the largest value and NaN into 0. */
export function floatRounder(dtype: DType, mode = RoundMode.CAST_RINT, saturates = false): (value: number) => number {
  const format = FLOAT_FORMATS.get(dtype)!;
  const round = mode <= RoundMode.CAST_RINT ? format.nearest : (value: number) => roundToFormat(value, format, mode);
  if (!saturates || dtype === float) return round;
  return (value) => (Number.isNaN(value) ? 0 : Math.min(format.max, Math.max(-format.max, round(value))));
}

/** Rounds to an integer type; NaN gives 0. Without saturation, storing the result keeps its low bits. */
function integerRounder(dtype: DType, mode: RoundMode, saturates: boolean): (value: Scalar) => Scalar {
  const span = 2 ** (8 * dtype.bytes);
  const min = dtype.kind === "signed" ? -span / 2 : 0;
  const limit = min + span;
  const max = dtype.bytes === 8 ? BigInt(limit) - 1n : limit - 1;
  return (value) => {
    const whole = typeof value === "bigint" ? value : roundToWhole(value, mode) || 0;
    if (!saturates && Number.isFinite(Number(whole))) return whole;
    return whole < min ? min : whole >= limit ? max : whole;
  };
}

/** Gives the value that `dtype` holds for an exact one. */
export function rounderTo(dtype: DType, mode: RoundMode, saturates: boolean): (value: Scalar) => Scalar {
  if (dtype.kind !== "float") return integerRounder(dtype, mode, saturates);
  const round = floatRounder(dtype, mode, saturates);
  return (value) => round(typeof value === "bigint" ? roundedToOdd(value) : value);
}
