// Four-lane exp and ln, good to about one unit in a float's last place.

function horner(sum: v128, x: v128, coefficient: f32): v128 {
  return f32x4.add(f32x4.mul(sum, x), f32x4.splat(coefficient));
}

function powerOfTwo(exponent: v128): v128 {
  return i32x4.shl(i32x4.add(exponent, i32x4.splat(127)), 23);
}

export function exp(value: v128): v128 {
  // Lanes that underflow are computed as exp(0) and cleared, since subnormal results are very slow on some hosts.
  const underflows = f32x4.lt(value, f32x4.splat(-104));
  const x = f32x4.pmin(v128.andnot(value, underflows), f32x4.splat(89));
  // Adding 1.5 * 2^23 leaves the nearest integer in the low bits.
  const shifted = f32x4.add(f32x4.mul(x, f32x4.splat(1.44269504)), f32x4.splat(12582912));
  const k = f32x4.sub(shifted, f32x4.splat(12582912));
  const r = f32x4.sub(f32x4.sub(x, f32x4.mul(k, f32x4.splat(0.693359375))), f32x4.mul(k, f32x4.splat(-2.1219444e-4)));
  let sum = inline.always(horner(f32x4.splat(1.0 / 5040), r, 1.0 / 720));
  sum = inline.always(horner(sum, r, 1.0 / 120));
  sum = inline.always(horner(sum, r, 1.0 / 24));
  sum = inline.always(horner(sum, r, 1.0 / 6));
  sum = inline.always(horner(sum, r, 0.5));
  sum = f32x4.add(f32x4.add(f32x4.mul(sum, f32x4.mul(r, r)), r), f32x4.splat(1));
  const whole = i32x4.sub(shifted, i32x4.splat(0x4b400000));
  const first = i32x4.shr_s(whole, 1);
  sum = f32x4.mul(sum, inline.always(powerOfTwo(first)));
  return v128.andnot(f32x4.mul(sum, inline.always(powerOfTwo(i32x4.sub(whole, first)))), underflows);
}

export function ln(value: v128): v128 {
  const isSubnormal = i32x4.lt_s(value, i32x4.splat(0x800000));
  const bits = v128.bitselect(f32x4.convert_i32x4_s(value), value, isSubnormal);
  // value = 2^exponent * (1 + f), with 1 + f between sqrt(1/2) and sqrt(2).
  const exponent = i32x4.shr_s(i32x4.sub(bits, i32x4.splat(0x3f3504f3)), 23);
  const f = f32x4.sub(i32x4.sub(bits, i32x4.shl(exponent, 23)), f32x4.splat(1));
  const k = f32x4.convert_i32x4_s(i32x4.sub(exponent, v128.and(isSubnormal, i32x4.splat(149))));
  // ln(1 + f) = 2 atanh(s) = f - s * (f - series).
  const s = f32x4.div(f, f32x4.add(f, f32x4.splat(2)));
  const square = f32x4.mul(s, s);
  let series = inline.always(horner(f32x4.splat(2.0 / 9), square, 2.0 / 7));
  series = inline.always(horner(series, square, 2.0 / 5));
  series = f32x4.mul(inline.always(horner(series, square, 2.0 / 3)), square);
  const small = f32x4.sub(f32x4.mul(k, f32x4.splat(-2.1219444e-4)), f32x4.mul(s, f32x4.sub(f, series)));
  const result = f32x4.add(f32x4.add(small, f), f32x4.mul(k, f32x4.splat(0.693359375)));
  const isOrdinary = v128.and(f32x4.gt(value, f32x4.splat(0)), f32x4.lt(value, f32x4.splat(Infinity)));
  const special = v128.bitselect(f32x4.splat(-Infinity), f32x4.sqrt(value), f32x4.eq(value, f32x4.splat(0)));
  return v128.bitselect(result, special, isOrdinary);
}
