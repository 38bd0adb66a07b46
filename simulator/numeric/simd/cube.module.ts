// The cube core's arithmetic and layout changes. A fractal is 16 lines of 32 B; a line is a row of A or a column of B.
import {
  floatsToBfloat16s,
  floatsToHalves,
  hasSpecialHalf,
  held,
  loadBfloat16s,
  loadHalves,
  scaledDown,
  storeLow16,
} from "./float16";

// These follow OPERAND_FORMATS in ../cube.ts.
const HALF = 0;
const BFLOAT16 = 1;
const FLOAT = 2;
const INT8 = 3;
const UINT8 = 4;

const BAND: usize = 8;

/** Copies a grid of pieces whose length is a positive multiple of 32 B. */
export function copyGrid(
  to: usize,
  toOuter: usize,
  toInner: usize,
  from: usize,
  fromOuter: usize,
  fromInner: usize,
  outer: usize,
  inner: usize,
  bytes: usize,
): void {
  // Long strides fall into one set of the host's cache, so it goes by bands that fit there.
  for (let first: usize = 0; first < outer; first += BAND) {
    const band = min<usize>(BAND, outer - first);
    for (let j: usize = 0; j < inner; j++) {
      let target = to + first * toOuter + j * toInner;
      let source = from + first * fromOuter + j * fromInner;
      for (let i: usize = 0; i < band; i++, target += toOuter, source += fromOuter) {
        let at: usize = 0;
        do {
          v128.store(target + at, v128.load(source + at));
          v128.store(target + at, v128.load(source + at, 16), 16);
        } while ((at += 32) < bytes);
      }
    }
  }
}

/** Copies the last, short piece of each row, and fills it up to 32 B with zeros. */
export function copyPadded(
  to: usize,
  toStride: usize,
  from: usize,
  fromStride: usize,
  rows: usize,
  bytes: usize,
): void {
  for (let row: usize = 0; row < rows; row++, to += toStride, from += fromStride) {
    for (let at: usize = 0; at < 32; at++) store<u8>(to + at, at < bytes ? load<u8>(from + at) : 0);
  }
}

/** Transposes 8 × 4 16-bit elements between lines of 32 B: source line i becomes column i of four target lines. */
function transposeHalves(to: usize, from: usize): void {
  const r01 = v128.shuffle<u16>(v128.load64_zero(from), v128.load64_zero(from, 32), 0, 8, 1, 9, 2, 10, 3, 11);
  const r23 = v128.shuffle<u16>(v128.load64_zero(from, 64), v128.load64_zero(from, 96), 0, 8, 1, 9, 2, 10, 3, 11);
  const r45 = v128.shuffle<u16>(v128.load64_zero(from, 128), v128.load64_zero(from, 160), 0, 8, 1, 9, 2, 10, 3, 11);
  const r67 = v128.shuffle<u16>(v128.load64_zero(from, 192), v128.load64_zero(from, 224), 0, 8, 1, 9, 2, 10, 3, 11);
  const upperLeft = i32x4.shuffle(r01, r23, 0, 4, 1, 5);
  const upperRight = i32x4.shuffle(r01, r23, 2, 6, 3, 7);
  const lowerLeft = i32x4.shuffle(r45, r67, 0, 4, 1, 5);
  const lowerRight = i32x4.shuffle(r45, r67, 2, 6, 3, 7);
  v128.store(to, i64x2.shuffle(upperLeft, lowerLeft, 0, 2));
  v128.store(to, i64x2.shuffle(upperLeft, lowerLeft, 1, 3), 32);
  v128.store(to, i64x2.shuffle(upperRight, lowerRight, 0, 2), 64);
  v128.store(to, i64x2.shuffle(upperRight, lowerRight, 1, 3), 96);
}

/** Turns an NZ matrix of `depth` rows and `lines` columns into fractals. An element has 2^`widthLog` bits. */
export function transposeToFractals(
  to: usize,
  lineStride: usize,
  depthStride: usize,
  from: usize,
  groupStride: usize,
  lines: usize,
  depth: usize,
  widthLog: usize,
): void {
  const perBlockLog = 8 - widthLog;
  const lineStep: usize = widthLog === 4 ? 4 : 1;
  const depthStep: usize = widthLog === 4 ? 8 : 1;
  for (let line: usize = 0; line < lines; line += lineStep) {
    const row = to + (line >> 4) * lineStride + ((line & 15) << 5);
    const column = from + (line >> perBlockLog) * groupStride + (((line << widthLog) & 255) >> 3);
    for (let k: usize = 0; k < depth; k += depthStep) {
      const target = row + (k >> perBlockLog) * depthStride + (((k << widthLog) & 255) >> 3);
      const source = column + (k << 5);
      if (widthLog === 4) inline.always(transposeHalves(target, source));
      else if (widthLog === 5) store<u32>(target, load<u32>(source));
      else if (widthLog === 3) store<u8>(target, load<u8>(source));
      else {
        const nibble = ((<u32>load<u8>(source)) >> ((<u32>(line & 1)) << 2)) & 15;
        store<u8>(target, k & 1 ? (<u32>load<u8>(target)) | (nibble << 4) : nibble);
      }
    }
  }
}

/** Four lanes of one line: four floats, or four pairs of 16-bit integers. */
function loadLanes(format: i32, at: usize): v128 {
  if (format === HALF) return inline.always(loadHalves(at));
  if (format === BFLOAT16) return inline.always(loadBfloat16s(at));
  if (format === FLOAT) return v128.load(at);
  if (format === INT8) return v128.load8x8_s(at);
  if (format === UINT8) return v128.load8x8_u(at);
  const bytes = v128.load8x8_u(at);
  return v128.shuffle<u16>(
    i16x8.shr_s(i16x8.shl(bytes, 12), 12),
    i16x8.shr_s(i16x8.shl(bytes, 8), 12),
    0,
    8,
    1,
    9,
    2,
    10,
    3,
    11,
  );
}

/** Stores two lanes of four lines, from halves that lie in that order. */
function storeTwoLanes(to: usize, step: usize, halves: v128, keep: v128, scale: v128): void {
  const first = i16x8.shuffle(halves, halves, 0, 8, 1, 9, 2, 10, 3, 11);
  const second = i16x8.shuffle(halves, halves, 4, 12, 5, 13, 6, 14, 7, 15);
  v128.store(to, f32x4.mul(inline.always(scaledDown(first, keep)), scale));
  v128.store(to + step, f32x4.mul(inline.always(scaledDown(second, keep)), scale));
}

/** The common case of `interleave`, for four lines. It gives the bytes of a line that it has done. */
function interleaveFiniteHalves(to: usize, step: usize, row: usize, depthStride: usize, bytes: usize): usize {
  const exponents = held(0x7c007c00, step);
  const keep = held(<i32>0x8fffe000, step);
  const scale = held(0x77800000, step);
  let byte: usize = 0;
  for (; byte + 16 <= bytes; byte += 16, to += step << 3) {
    const at = row + (byte >> 5) * depthStride + (byte & 31);
    const a = v128.load(at);
    const b = v128.load(at, 32);
    const c = v128.load(at, 64);
    const d = v128.load(at, 96);
    const ab = i16x8.max_u(v128.and(a, exponents), v128.and(b, exponents));
    const cd = i16x8.max_u(v128.and(c, exponents), v128.and(d, exponents));
    if (inline.always(hasSpecialHalf(i16x8.max_u(ab, cd), exponents))) break;
    const abLow = i16x8.shuffle(a, b, 0, 8, 1, 9, 2, 10, 3, 11);
    const abHigh = i16x8.shuffle(a, b, 4, 12, 5, 13, 6, 14, 7, 15);
    const cdLow = i16x8.shuffle(c, d, 0, 8, 1, 9, 2, 10, 3, 11);
    const cdHigh = i16x8.shuffle(c, d, 4, 12, 5, 13, 6, 14, 7, 15);
    inline.always(storeTwoLanes(to, step, i32x4.shuffle(abLow, cdLow, 0, 4, 1, 5), keep, scale));
    inline.always(storeTwoLanes(to + 2 * step, step, i32x4.shuffle(abLow, cdLow, 2, 6, 3, 7), keep, scale));
    inline.always(storeTwoLanes(to + 4 * step, step, i32x4.shuffle(abHigh, cdHigh, 0, 4, 1, 5), keep, scale));
    inline.always(storeTwoLanes(to + 6 * step, step, i32x4.shuffle(abHigh, cdHigh, 2, 6, 3, 7), keep, scale));
  }
  return byte;
}

/**
 * Widens fractals into strips of `width` lines that lie side by side, one lane after another.
 * `lanes` is a multiple of 4, and four lanes take `laneBytes` bytes of a line.
 */
export function interleave(
  to: usize,
  width: usize,
  from: usize,
  lineStride: usize,
  depthStride: usize,
  lines: usize,
  lanes: usize,
  format: i32,
  laneBytes: usize,
): void {
  const step = width << 2;
  for (let line: usize = 0; line < lines; line += 4) {
    const row = from + (line >> 4) * lineStride + ((line & 15) << 5);
    let target = to + (((line & ~(width - 1)) * lanes + (line & (width - 1))) << 2);
    const end = (lanes >> 2) * laneBytes;
    let byte: usize = format === HALF ? interleaveFiniteHalves(target, step, row, depthStride, end) : 0;
    for (target += (byte >> 1) * step; byte < end; byte += laneBytes, target += step << 2) {
      const at = row + (byte >> 5) * depthStride + (byte & 31);
      const a = inline.always(loadLanes(format, at));
      const b = inline.always(loadLanes(format, at + 32));
      const c = inline.always(loadLanes(format, at + 64));
      const d = inline.always(loadLanes(format, at + 96));
      const abLow = i32x4.shuffle(a, b, 0, 4, 1, 5);
      const abHigh = i32x4.shuffle(a, b, 2, 6, 3, 7);
      const cdLow = i32x4.shuffle(c, d, 0, 4, 1, 5);
      const cdHigh = i32x4.shuffle(c, d, 2, 6, 3, 7);
      v128.store(target, i64x2.shuffle(abLow, cdLow, 0, 2));
      v128.store(target + step, i64x2.shuffle(abLow, cdLow, 1, 3));
      v128.store(target + 2 * step, i64x2.shuffle(abHigh, cdHigh, 0, 2));
      v128.store(target + 3 * step, i64x2.shuffle(abHigh, cdHigh, 1, 3));
    }
  }
}

/** Rounds floats to nearest, dropping the low `dropped` bits; ties go to even, or else towards zero. */
export function shortenMantissas(at: usize, count: usize, dropped: i32, tiesToEven: i32): void {
  for (const end = at + (count << 2); at < end; at += 16) {
    const floats = v128.load(at);
    const odd = v128.and(i32x4.shr_u(floats, dropped), i32x4.splat(tiesToEven));
    const raised = i32x4.add(i32x4.add(floats, i32x4.splat((1 << (dropped - 1)) - 1)), odd);
    v128.store(at, v128.bitselect(v128.and(raised, i32x4.splat(-1 << dropped)), floats, f32x4.eq(floats, floats)));
  }
}

function plus<T>(a: v128, b: v128): v128 {
  return isFloat<T>() ? f32x4.add(a, b) : i32x4.add(a, b);
}

function multiplyAdd<T>(sum: v128, a: v128, b: v128): v128 {
  if (!isFloat<T>()) return i32x4.add(sum, i32x4.dot_i16x8_s(a, b));
  return ASC_FEATURE_RELAXED_SIMD ? f32x4.relaxed_madd(a, b, sum) : f32x4.add(sum, f32x4.mul(a, b));
}

function addTo<T>(at: usize, left: v128, right: v128): void {
  v128.store(at, inline.always(plus<T>(v128.load(at), left)));
  v128.store(at, inline.always(plus<T>(v128.load(at, 16), right)), 16);
}

/** Adds strips of 4 rows times strips of 8 columns to an NZ result of `height` rows. A strip holds `lanes` lanes. */
function multiply<T>(c: usize, height: usize, a: usize, b: usize, m: usize, n: usize, used: usize, lanes: usize): void {
  for (let j: usize = 0; j < n; j += 8) {
    let result = c + (j >> 4) * (height << 6) + ((j & 15) << 2);
    for (let i: usize = 0; i < m; i += 4, result += 256) {
      let x = a + ((i * lanes) << 2);
      let y = b + ((j * lanes) << 2);
      const zero = i32x4.splat(0);
      // prettier-ignore
      let l0 = zero, r0 = zero, l1 = zero, r1 = zero, l2 = zero, r2 = zero, l3 = zero, r3 = zero;
      const last = x + (used << 4);
      do {
        const left = v128.load(y);
        const right = v128.load(y, 16);
        const x0 = v128.load32_splat(x);
        l0 = inline.always(multiplyAdd<T>(l0, x0, left));
        r0 = inline.always(multiplyAdd<T>(r0, x0, right));
        const x1 = v128.load32_splat(x, 4);
        l1 = inline.always(multiplyAdd<T>(l1, x1, left));
        r1 = inline.always(multiplyAdd<T>(r1, x1, right));
        const x2 = v128.load32_splat(x, 8);
        l2 = inline.always(multiplyAdd<T>(l2, x2, left));
        r2 = inline.always(multiplyAdd<T>(r2, x2, right));
        const x3 = v128.load32_splat(x, 12);
        l3 = inline.always(multiplyAdd<T>(l3, x3, left));
        r3 = inline.always(multiplyAdd<T>(r3, x3, right));
        x += 16;
        y += 32;
      } while (x < last);
      inline.always(addTo<T>(result, l0, r0));
      inline.always(addTo<T>(result + 64, l1, r1));
      inline.always(addTo<T>(result + 128, l2, r2));
      inline.always(addTo<T>(result + 192, l3, r3));
    }
  }
}

export function multiplyStrips(
  isInteger: bool,
  c: usize,
  height: usize,
  a: usize,
  b: usize,
  m: usize,
  n: usize,
  used: usize,
  lanes: usize,
): void {
  if (isInteger) multiply<i32>(c, height, a, b, m, n, used, lanes);
  else multiply<f32>(c, height, a, b, m, n, used, lanes);
}

/** Collects one row of an NZ result as half, bfloat16 or unchanged 32-bit elements; `n` rounds up to 4. */
export function collectRow(to: usize, from: usize, groupStride: usize, n: usize, format: i32, relu: bool): void {
  for (let j: usize = 0; j < n; j += 4) {
    let lanes = v128.load(from + (j >> 4) * groupStride + ((j & 15) << 2));
    // A negative float has its sign bit set, just as a negative integer has.
    if (relu) lanes = i32x4.max_s(lanes, i32x4.splat(0));
    if (format === HALF) storeLow16(to + (j << 1), inline.always(floatsToHalves(lanes)));
    else if (format === BFLOAT16) storeLow16(to + (j << 1), inline.always(floatsToBfloat16s(lanes)));
    else v128.store(to + (j << 2), lanes);
  }
}
