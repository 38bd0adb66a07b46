// Makes, converts and compares a launch's data. A `format` is 0 for float, 1 for half and 2 for bfloat16.
import {
  floatsToBfloat16s,
  floatsToHalves,
  halvesToFloats,
  hasSpecialHalf,
  held,
  loadBfloat16s,
  loadHalves,
  scaledDown,
  storeLow16,
} from "./float16";

function hash(lanes: v128): v128 {
  let x = v128.xor(lanes, i32x4.shr_u(lanes, 16));
  x = i32x4.mul(x, i32x4.splat(0x7feb352d));
  x = v128.xor(x, i32x4.shr_u(x, 15));
  x = i32x4.mul(x, i32x4.splat(<i32>0x846ca68b));
  return v128.xor(x, i32x4.shr_u(x, 16));
}

function storeAs(format: i32, base: usize, index: usize, floats: v128): void {
  if (format === 0) v128.store(base + (index << 2), floats);
  else if (format === 1) inline.always(storeLow16(base + (index << 1), inline.always(floatsToHalves(floats))));
  else inline.always(storeLow16(base + (index << 1), inline.always(floatsToBfloat16s(floats))));
}

function loadAs(format: i32, base: usize, index: usize): v128 {
  if (format === 0) return v128.load(base + (index << 2));
  if (format === 1) return inline.always(loadHalves(base + (index << 1)));
  return inline.always(loadBfloat16s(base + (index << 1)));
}

/** Element i depends only on `seed` and i. It may write three elements past `count`. */
export function fillUniform(format: i32, to: usize, count: usize, seed: i32, low: f32, width: f32): void {
  let counters = i32x4.add(i32x4(0, 1, 2, 3), i32x4.splat(seed));
  const scale = f32x4.splat(width / 16777216);
  for (let i: usize = 0; i < count; i += 4) {
    const fractions = f32x4.convert_i32x4_s(i32x4.shr_u(inline.always(hash(counters)), 8));
    inline.always(storeAs(format, to, i, f32x4.add(f32x4.mul(fractions, scale), f32x4.splat(low))));
    counters = i32x4.add(counters, i32x4.splat(4));
  }
}

/** Two doubles as floats in the low lanes, rounded to odd so that rounding them again is exact. */
function demoteToOdd(doubles: v128): v128 {
  const dropped = i64x2.splat(0x1fffffff);
  const sticky = v128.and(i64x2.add(v128.and(doubles, dropped), dropped), i64x2.splat(0x20000000));
  return f32x4.demote_f64x2_zero(v128.or(v128.andnot(doubles, dropped), sticky));
}

function loadDoubles(format: i32, at: usize): v128 {
  const low = v128.load(at);
  const high = v128.load(at, 16);
  if (format === 0) return i64x2.shuffle(f32x4.demote_f64x2_zero(low), f32x4.demote_f64x2_zero(high), 0, 2);
  return i64x2.shuffle(inline.always(demoteToOdd(low)), inline.always(demoteToOdd(high)), 0, 2);
}

/** It may write three elements past `count`. */
export function storeDoubles(format: i32, to: usize, doubles: usize, count: usize): void {
  for (let i: usize = 0; i < count; i += 4) {
    inline.always(storeAs(format, to, i, inline.always(loadDoubles(format, doubles + (i << 3)))));
  }
}

/** The largest error as a share of the tolerance; infinite where a NaN or an infinity differs. `count` is a multiple of 4. */
export function worstError(format: i32, actual: usize, doubles: usize, count: usize, rtol: f32, atol: f32): f32 {
  let worst = f32x4.splat(0);
  for (let i: usize = 0; i < count; i += 4) {
    let expected = inline.always(loadDoubles(format, doubles + (i << 3)));
    if (format === 1) expected = inline.always(halvesToFloats(inline.always(floatsToHalves(expected))));
    else if (format === 2) expected = i32x4.shl(inline.always(floatsToBfloat16s(expected)), 16);
    const value = inline.always(loadAs(format, actual, i));
    const differs = f32x4.ne(value, expected);
    if (!v128.any_true(differs)) continue;
    const allowed = f32x4.add(f32x4.splat(atol), f32x4.mul(f32x4.splat(rtol), f32x4.abs(expected)));
    const share = v128.and(f32x4.div(f32x4.abs(f32x4.sub(value, expected)), allowed), differs);
    worst = f32x4.pmax(worst, v128.bitselect(share, f32x4.splat(Infinity), f32x4.eq(share, share)));
  }
  const pairs = f32x4.pmax(worst, i64x2.shuffle(worst, worst, 1, 0));
  return max(f32x4.extract_lane(pairs, 0), f32x4.extract_lane(pairs, 1));
}

/** Gives the number of halves that it has widened. */
function widenFiniteHalves(to: usize, from: usize, count: usize): usize {
  const exponents = held(0x7c007c00, count);
  const keep = held(<i32>0x8fffe000, count);
  const scale = held(0x77800000, count);
  let i: usize = 0;
  for (; i + 8 <= count; i += 8) {
    const halves = v128.load(from + (i << 1));
    if (inline.always(hasSpecialHalf(halves, exponents))) break;
    const low = i16x8.shuffle(halves, halves, 0, 8, 1, 9, 2, 10, 3, 11);
    const high = i16x8.shuffle(halves, halves, 4, 12, 5, 13, 6, 14, 7, 15);
    v128.store(to + (i << 2), f32x4.mul(inline.always(scaledDown(low, keep)), scale));
    v128.store(to + (i << 2), f32x4.mul(inline.always(scaledDown(high, keep)), scale), 16);
  }
  return i;
}

/** It may write three floats past `count`. */
export function widen(format: i32, to: usize, from: usize, count: usize): void {
  for (let i: usize = format === 1 ? widenFiniteHalves(to, from, count) : 0; i < count; i += 4) {
    v128.store(to + (i << 2), inline.always(loadAs(format, from, i)));
  }
}
