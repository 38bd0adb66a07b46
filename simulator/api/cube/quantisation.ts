// The conversions that Fixpipe applies to results on their way out of L0C.
import { bfloat16_t, float, half, int32_t, int8_t, uint8_t, type DType } from "../../numeric/dtype";
import { halfToBits } from "../../numeric/float16";
import type { Heap } from "../../numeric/heap";
import { ACCUMULATOR_BYTES } from "./fractals";

/**
 * How results are converted. A mode that starts with V takes a factor for each column. A factor is 64 bits: a float
 * scale in bits 0-31 (of which the low 13 are ignored), a 9-bit offset from bit 37, and bit 46 for a signed result.
 */
export enum QuantMode_t {
  NoQuant,
  /** float to half. */
  F322F16,
  /** float to bfloat16_t. */
  F322BF16,
  /** int32_t, scaled, to half. */
  DEQF16,
  VDEQF16,
  /** float, scaled, to 8 bits. */
  QF322B8_PRE,
  VQF322B8_PRE,
  /** int32_t, scaled, to 8 bits. */
  REQ8,
  VREQ8,
}

export const FACTOR_BYTES = 8;

/** The modes that turn `from` into `to`: one, or one with a single factor and one with a factor for each column. */
export function modesBetween(from: DType, to: DType): QuantMode_t[] {
  if (from === to) return [QuantMode_t.NoQuant];
  const isByte = to === int8_t || to === uint8_t;
  if (from === float && isByte) return [QuantMode_t.QF322B8_PRE, QuantMode_t.VQF322B8_PRE];
  if (from === float) return to === half ? [QuantMode_t.F322F16] : to === bfloat16_t ? [QuantMode_t.F322BF16] : [];
  if (from !== int32_t) return [];
  return isByte ? [QuantMode_t.REQ8, QuantMode_t.VREQ8] : to === half ? [QuantMode_t.DEQF16, QuantMode_t.VDEQF16] : [];
}

/** A 64-bit factor from a number or a bigint; 0 for what the static read does not know. */
export function factorBits(value: number | bigint): bigint {
  return BigInt.asUintN(
    64,
    typeof value === "bigint" ? value : Number.isFinite(value) ? BigInt(Math.trunc(value)) : 0n,
  );
}

const MAX_HALF = 65504;
const cell = new DataView(new ArrayBuffer(4));

function clamp(value: number, min: number, max: number): number {
  return Math.min(max, Math.max(min, value));
}

function roundToEven(value: number): number {
  const rounded = Math.round(value);
  return rounded - value === 0.5 && rounded % 2 !== 0 ? rounded - 1 : rounded;
}

/** Scales a row of `n` 32-bit results at `at`, in place, to half or to bytes. `factorStride` is 0 for a single factor. */
export function quantiseRow(
  { view }: Heap,
  at: number,
  n: number,
  from: DType,
  to: DType,
  factors: number,
  factorStride: number,
): void {
  for (let column = 0; column < n; column++) {
    cell.setUint32(0, view.getUint32(factors + column * factorStride, true) & 0xffffe000);
    const high = view.getUint32(factors + column * factorStride + 4, true);
    const source = at + column * ACCUMULATOR_BYTES;
    let value = from === float ? view.getFloat32(source, true) : view.getInt32(source, true);
    // Bit 36 asks for a shift to 16 bits first, by one more than bits 32-35 say.
    if (from !== float && high & 0x10) value = clamp(value >> ((high & 0xf) + 1), -0x8000, 0x7fff);
    const scaled = Math.fround(Math.fround(value) * cell.getFloat32(0));
    if (to === half) {
      view.setUint16(at + 2 * column, halfToBits(clamp(scaled, -MAX_HALF, MAX_HALF)), true);
    } else {
      const shifted = clamp(roundToEven(scaled) || 0, -256, 255) + ((high << 18) >> 23);
      view.setUint8(at + column, high & 0x4000 ? clamp(shifted, -128, 127) : clamp(shifted, 0, 255));
    }
  }
}
