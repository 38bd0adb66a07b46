// The two 16-bit float formats. Numbers round straight to them, to nearest with ties to even: going through a
// float would round twice.

const bits32 = new Uint32Array(1);
const float32 = new Float32Array(bits32.buffer);

/** The value of every half, by its bits. */
export const HALF_VALUES: Float32Array = new Float32Array(65536).map((_, bits) => decodeHalf(bits));

function decodeHalf(bits: number): number {
  const sign = bits & 0x8000 ? -1 : 1;
  const exponent = (bits >> 10) & 0x1f;
  const fraction = bits & 0x3ff;
  if (exponent === 0x1f) return fraction ? NaN : sign * Infinity;
  return (sign * (exponent ? (fraction + 1024) * (1 << (exponent - 1)) : fraction)) / 0x1000000;
}

export function bfloat16FromBits(bits: number): number {
  bits32[0] = bits << 16;
  return float32[0];
}

/** The float bits of `value`, rounded to odd, which keeps what a later rounding to fewer bits needs to know. */
function floatBitsRoundedToOdd(value: number): number {
  float32[0] = value;
  const nearest = float32[0];
  const bits = bits32[0];
  if (nearest === value || bits & 1) return bits;
  return Math.abs(nearest) > Math.abs(value) ? bits - 1 : bits + 1;
}

export function halfToBits(value: number): number {
  if (Number.isNaN(value)) return 0x7e00;
  const bits = floatBitsRoundedToOdd(value);
  const sign = (bits >>> 16) & 0x8000;
  const magnitude = bits & 0x7fffffff;
  if (magnitude >= 0x47800000) return sign | 0x7c00;
  if (magnitude >= 0x38800000) return sign | ((magnitude - 0x38000000 + 0xfff + ((magnitude >> 13) & 1)) >> 13);
  // Floats just above 0.5 are as far apart as subnormal halves, so this addition does the rounding.
  bits32[0] = magnitude;
  float32[0] += 0.5;
  return sign | (bits32[0] - 0x3f000000);
}

export function bfloat16ToBits(value: number): number {
  if (Number.isNaN(value)) return 0x7fc0;
  const bits = floatBitsRoundedToOdd(value);
  return (bits + 0x7fff + ((bits >>> 16) & 1)) >>> 16;
}

export function roundToHalf(value: number): number {
  return HALF_VALUES[halfToBits(value)];
}

export function roundToBfloat16(value: number): number {
  return bfloat16FromBits(bfloat16ToBits(value));
}
