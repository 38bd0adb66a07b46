import { float, type DType } from "../../numeric/dtype";
import { codecOf, convertScalar } from "../../numeric/elements";
import { roundToBfloat16, roundToHalf } from "../../numeric/float16";
import { runningCore } from "../../machine/core";

/** Rounds to the nearest float. */
export const f32 = (value: number): number => Math.fround(value);
/** Rounds to the nearest half. */
export const f16 = (value: number): number => roundToHalf(value);
/** Rounds to the nearest bfloat16_t. */
export const bf16 = (value: number): number => roundToBfloat16(value);

/** Converts an integer of any width to a floating-point type. */
export function fromInteger(dtype: DType, value: number): number {
  const whole = value as number | bigint;
  // Low bits that a number would lose are kept as one sticky bit, so that the value is rounded only once.
  const near = typeof whole === "bigint" && dtype === float && whole % 4096n !== 0n ? (whole & ~4095n) | 2048n : whole;
  return convertScalar(dtype, Number(near) + 0) as number;
}

const scratch = new DataView(new ArrayBuffer(8));

/** The bits of a value of type `from`, read as type `to`: `*(To*)&value`. */
export function bitCast(to: DType, from: DType, value: number): number {
  if (Number.isNaN(value) && runningCore()?.isStatic) return NaN;
  codecOf(from).write(scratch, 0, value);
  return codecOf(to).read(scratch, 0) as number;
}
