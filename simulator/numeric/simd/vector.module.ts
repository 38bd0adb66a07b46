// The vector unit's common arithmetic on one run of consecutive elements. It may read up to 32 B past a run, but
// changes nothing outside it.
import {
  floatsToBfloat16s,
  floatsToHalves,
  halvesToFloats,
  held,
  loadBfloat16s,
  loadHalves,
  scaledDown,
} from "./float16";
import { Format, Operation, RoundMode } from "./vector-codes";
import { exp, ln } from "./vector-math";

function storeFirst(at: usize, value: v128, bytes: usize): void {
  const index = i8x16(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
  v128.store(at, v128.bitselect(value, v128.load(at), i8x16.lt_s(index, i8x16.splat(<i8>bytes))));
}

function product(isHalf: bool, a: v128, b: v128): v128 {
  const exact = f32x4.mul(a, b);
  return isHalf ? halvesToFloats(floatsToHalves(exact)) : exact;
}

function onFloats(operation: Operation, isHalf: bool, a: v128, b: v128, old: v128): v128 {
  if (operation === Operation.Add) return f32x4.add(a, b);
  if (operation === Operation.Sub) return f32x4.sub(a, b);
  if (operation === Operation.Mul) return f32x4.mul(a, b);
  if (operation === Operation.Div) return f32x4.div(a, b);
  if (operation === Operation.Max) return f32x4.max(a, b);
  if (operation === Operation.Min) return f32x4.min(a, b);
  if (operation === Operation.Exp) return inline.always(exp(a));
  if (operation === Operation.Abs) return f32x4.abs(a);
  if (operation === Operation.Relu) return v128.andnot(a, f32x4.le(a, f32x4.splat(0)));
  if (operation === Operation.LeakyRelu) return v128.bitselect(f32x4.mul(a, b), a, i32x4.shr_s(a, 31));
  if (operation === Operation.Sqrt) return f32x4.sqrt(a);
  if (operation === Operation.Rsqrt) return f32x4.div(f32x4.splat(1), f32x4.sqrt(a));
  if (operation === Operation.Reciprocal) return f32x4.div(f32x4.splat(1), a);
  if (operation === Operation.Ln) return ln(a);
  if (operation === Operation.MulAddDst) return f32x4.add(inline.always(product(isHalf, a, b)), old);
  return f32x4.add(inline.always(product(isHalf, a, old)), b);
}

function onHalves(operation: Operation, a: v128, b: v128, old: v128): v128 {
  const wideA = inline.always(halvesToFloats(a));
  const wideB = inline.always(halvesToFloats(b));
  const wideOld = operation >= Operation.MulAddDst ? halvesToFloats(old) : old;
  return inline.always(floatsToHalves(inline.always(onFloats(operation, true, wideA, wideB, wideOld))));
}

function onIntegers(operation: Operation, format: Format, a: v128, b: v128, old: v128): v128 {
  const isWide = format === Format.Int32 || format === Format.Uint32;
  if (operation === Operation.Add) return isWide ? i32x4.add(a, b) : i16x8.add(a, b);
  if (operation === Operation.Sub) return isWide ? i32x4.sub(a, b) : i16x8.sub(a, b);
  if (operation === Operation.Mul) return isWide ? i32x4.mul(a, b) : i16x8.mul(a, b);
  if (operation === Operation.Max) return isWide ? i32x4.max_s(a, b) : i16x8.max_s(a, b);
  if (operation === Operation.Min) return isWide ? i32x4.min_s(a, b) : i16x8.min_s(a, b);
  if (operation === Operation.MulAddDst) return i16x8.add(i16x8.mul(a, b), old);
  if (operation === Operation.And) return v128.and(a, b);
  if (operation === Operation.Or) return v128.or(a, b);
  if (operation === Operation.Not) return v128.not(a);
  if (operation === Operation.Abs) return i16x8.abs(a);
  if (operation === Operation.Relu) return i32x4.max_s(a, i32x4.splat(0));
  const bits = isWide ? i32x4.extract_lane(b, 0) : <i32>i16x8.extract_lane_u(b, 0);
  if (operation === Operation.ShiftLeft) {
    const sign = i32x4.splat(format === Format.Int32 ? <i32>0x80000000 : format === Format.Int16 ? <i32>0x80008000 : 0);
    return v128.bitselect(a, isWide ? i32x4.shl(a, bits) : i16x8.shl(a, bits), sign);
  }
  if (format === Format.Int32) return i32x4.shr_s(a, bits);
  if (format === Format.Uint32) return i32x4.shr_u(a, bits);
  return format === Format.Int16 ? i16x8.shr_s(a, bits) : i16x8.shr_u(a, bits);
}

function roundedMagnitude(scaled: v128, bias: v128): v128 {
  const odd = i32x4.shr_u(i32x4.shl(scaled, 18), 31);
  return i32x4.shr_u(i32x4.shl(i32x4.add(i32x4.add(scaled, bias), odd), 1), 14);
}

/** A sum does not depend on the scale, so finite halves need no real conversion. `flip` holds the sign bit to subtract. */
function addFiniteHalves(flip: v128, to: usize, a: usize, b: usize, bStep: usize, bytes: usize): usize {
  const infinity = held(0x7c007c00, bStep);
  const sign = held(<i32>0x80008000, bStep);
  const keep = held(<i32>0x8fffe000, bStep);
  const bias = held(0xfff, bStep);
  let done: usize = 0;
  for (; done + 16 <= bytes; done += 16, b += bStep) {
    const x = v128.load(a + done);
    const y = v128.xor(v128.load(b), flip);
    if (v128.any_true(i16x8.eq(i16x8.max_u(v128.and(x, infinity), v128.and(y, infinity)), infinity))) break;
    const low = f32x4.add(
      inline.always(scaledDown(i16x8.shuffle(x, x, 0, 8, 1, 9, 2, 10, 3, 11), keep)),
      inline.always(scaledDown(i16x8.shuffle(y, y, 0, 8, 1, 9, 2, 10, 3, 11), keep)),
    );
    const high = f32x4.add(
      inline.always(scaledDown(i16x8.shuffle(x, x, 4, 12, 5, 13, 6, 14, 7, 15), keep)),
      inline.always(scaledDown(i16x8.shuffle(y, y, 4, 12, 5, 13, 6, 14, 7, 15), keep)),
    );
    const magnitude = i16x8.narrow_i32x4_u(
      inline.always(roundedMagnitude(low, bias)),
      inline.always(roundedMagnitude(high, bias)),
    );
    v128.store(to + done, v128.or(i16x8.min_u(magnitude, infinity), v128.and(i16x8.narrow_i32x4_s(low, high), sign)));
  }
  return done;
}

function step(operation: Operation, format: Format, to: usize, a: usize, b: usize): v128 {
  if (format === Format.Float) {
    return inline.always(onFloats(operation, false, v128.load(a), v128.load(b), v128.load(to)));
  }
  if (format !== Format.Half)
    return inline.always(onIntegers(operation, format, v128.load(a), v128.load(b), v128.load(to)));
  const low = inline.always(onHalves(operation, v128.load16x4_u(a), v128.load16x4_u(b), v128.load16x4_u(to)));
  const high = inline.always(onHalves(operation, v128.load16x4_u(a, 8), v128.load16x4_u(b, 8), v128.load16x4_u(to, 8)));
  return i16x8.narrow_i32x4_u(low, high);
}

function loop(operation: Operation, format: Format, to: usize, a: usize, b: usize, bStep: usize, bytes: usize): void {
  for (const end = to + bytes; to < end; to += 16, a += 16, b += bStep) {
    const value = inline.always(step(operation, format, to, a, b));
    if (to + 16 > end) return storeFirst(to, value, end - to);
    v128.store(to, value);
  }
}

/** The commonest operations get a loop of their own, with no branch inside. */
function dispatch(op: Operation, format: Format, to: usize, a: usize, b: usize, bStep: usize, bytes: usize): void {
  if (op === Operation.Add) inline.always(loop(Operation.Add, format, to, a, b, bStep, bytes));
  else if (op === Operation.Sub) inline.always(loop(Operation.Sub, format, to, a, b, bStep, bytes));
  else if (op === Operation.Mul) inline.always(loop(Operation.Mul, format, to, a, b, bStep, bytes));
  else if (op === Operation.Exp) inline.always(loop(Operation.Exp, format, to, a, b, bStep, bytes));
  else inline.always(loop(op, format, to, a, b, bStep, bytes));
}

/** `bStep` is 16 for a tensor, and 0 where `b` holds 16 B of one scalar. */
export function compute(
  op: Operation,
  format: Format,
  to: usize,
  a: usize,
  b: usize,
  bStep: usize,
  bytes: usize,
): void {
  if (format === Format.Float) inline.always(dispatch(op, Format.Float, to, a, b, bStep, bytes));
  else if (format === Format.Half) {
    const flip = i16x8.splat(op === Operation.Sub ? <i16>0x8000 : 0);
    const done: usize = op <= Operation.Sub ? addFiniteHalves(flip, to, a, b, bStep, bytes) : 0;
    inline.always(dispatch(op, Format.Half, to + done, a + done, bStep ? b + done : b, bStep, bytes - done));
  } else inline.always(loop(op, format, to, a, b, bStep, bytes));
}

function bytesOf(format: Format): usize {
  if (format === Format.Float || format === Format.Int32) return 4;
  return format >= Format.Int8 ? 1 : 2;
}

function loadFloats(format: Format, at: usize): v128 {
  if (format === Format.Float) return v128.load(at);
  if (format === Format.Half) return inline.always(loadHalves(at));
  if (format === Format.Bfloat16) return inline.always(loadBfloat16s(at));
  if (format === Format.Int32) return f32x4.convert_i32x4_s(v128.load(at));
  if (format === Format.Int16) return f32x4.convert_i32x4_s(v128.load16x4_s(at));
  const shorts = format === Format.Int8 ? v128.load8x8_s(at) : v128.load8x8_u(at);
  return f32x4.convert_i32x4_s(i32x4.extend_low_i16x8_s(shorts));
}

function toWhole(mode: RoundMode, x: v128): v128 {
  if (mode <= RoundMode.CAST_RINT) return f32x4.nearest(x);
  if (mode === RoundMode.CAST_FLOOR) return f32x4.floor(x);
  if (mode === RoundMode.CAST_CEIL) return f32x4.ceil(x);
  if (mode === RoundMode.CAST_TRUNC) return f32x4.trunc(x);
  // Adding the float just below 0.5 sends ties away from zero, and carries nothing smaller over.
  return f32x4.trunc(f32x4.add(x, v128.or(v128.and(x, f32x4.splat(-0.0)), i32x4.splat(0x3effffff))));
}

/** Four floats as `format`, packed into the first bytes. */
function pack(format: Format, mode: RoundMode, floats: v128): v128 {
  if (format === Format.Float) {
    if (mode === RoundMode.CAST_NONE) return floats;
    return inline.always(toWhole(mode, v128.andnot(floats, f32x4.eq(floats, f32x4.splat(0)))));
  }
  if (format <= Format.Bfloat16) {
    const bits =
      format === Format.Half ? inline.always(floatsToHalves(floats)) : inline.always(floatsToBfloat16s(floats));
    return i16x8.narrow_i32x4_u(bits, bits);
  }
  const words = i32x4.trunc_sat_f32x4_s(inline.always(toWhole(mode, floats)));
  if (format === Format.Int32) return words;
  const shorts = i16x8.narrow_i32x4_s(words, words);
  if (format === Format.Int16) return shorts;
  return format === Format.Int8 ? i8x16.narrow_i16x8_s(shorts, shorts) : i8x16.narrow_i16x8_u(shorts, shorts);
}

function castLoop(target: Format, source: Format, mode: RoundMode, to: usize, from: usize, count: usize): void {
  const toStep = 4 * inline.always(bytesOf(target));
  const fromStep = 4 * inline.always(bytesOf(source));
  for (const end = to + count * (toStep >> 2); to < end; to += toStep, from += fromStep) {
    const value = inline.always(pack(target, mode, inline.always(loadFloats(source, from))));
    if (to + toStep > end) return storeFirst(to, value, end - to);
    if (toStep === 16) v128.store(to, value);
    else if (toStep === 8) v128.store64_lane(to, value, 0);
    else v128.store32_lane(to, value, 0);
  }
}

/** Converts through float. `mode` rounds to whole numbers; 16-bit floats round to nearest, and integers saturate. */
export function cast(target: Format, source: Format, mode: RoundMode, to: usize, from: usize, count: usize): void {
  if (target === Format.Float && source === Format.Half) {
    inline.always(castLoop(Format.Float, Format.Half, RoundMode.CAST_NONE, to, from, count));
  } else if (target === Format.Half && source === Format.Float) {
    inline.always(castLoop(Format.Half, Format.Float, RoundMode.CAST_NONE, to, from, count));
  } else inline.always(castLoop(target, source, mode, to, from, count));
}

/** Repeats the 16 B at `pattern`. */
export function fill(to: usize, pattern: usize, bytes: usize): void {
  const value = v128.load(pattern);
  const end = to + bytes;
  for (; to + 16 <= end; to += 16) v128.store(to, value);
  if (to < end) storeFirst(to, value, end - to);
}

/** Combines neighbouring floats, then neighbouring results, until each stands for `size` of the `count` at `from`. */
export function reduceTree(op: Operation, isHalf: bool, to: usize, from: usize, count: usize, size: usize): void {
  for (; size > 1; size >>= 1, count >>= 1, from = to) {
    for (let offset: usize = 0; offset < 2 * count; offset += 16) {
      const first = v128.load(from + 2 * offset);
      const second = v128.load(from + 2 * offset, 16);
      const even = i32x4.shuffle(first, second, 0, 2, 4, 6);
      const odd = i32x4.shuffle(first, second, 1, 3, 5, 7);
      let value = f32x4.add(even, odd);
      if (op !== Operation.Add) value = op === Operation.Max ? f32x4.max(even, odd) : f32x4.min(even, odd);
      else if (isHalf) value = inline.always(halvesToFloats(inline.always(floatsToHalves(value))));
      v128.store(to + offset, value);
    }
  }
}
