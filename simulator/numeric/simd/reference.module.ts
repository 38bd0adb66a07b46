// The matrix product behind `matmulOf`. It shares nothing with the simulated cube, which it is there to judge.

function addDoubles(at: usize, floats: v128): void {
  v128.store(at, f64x2.add(v128.load(at), f64x2.promote_low_f32x4(floats)));
  const high = f64x2.promote_low_f32x4(i64x2.shuffle(floats, floats, 1, 1));
  v128.store(at, f64x2.add(v128.load(at, 16), high), 16);
}

function plusProduct(sum: v128, a: v128, b: v128): v128 {
  return ASC_FEATURE_RELAXED_SIMD ? f32x4.relaxed_madd(a, b, sum) : f32x4.add(sum, f32x4.mul(a, b));
}

function transpose(to: usize, toPitch: usize, from: usize, fromPitch: usize): void {
  const a = v128.load(from);
  const b = v128.load(from + fromPitch);
  const c = v128.load(from + 2 * fromPitch);
  const d = v128.load(from + 3 * fromPitch);
  const upperLeft = i32x4.shuffle(a, b, 0, 4, 1, 5);
  const upperRight = i32x4.shuffle(a, b, 2, 6, 3, 7);
  const lowerLeft = i32x4.shuffle(c, d, 0, 4, 1, 5);
  const lowerRight = i32x4.shuffle(c, d, 2, 6, 3, 7);
  v128.store(to, i64x2.shuffle(upperLeft, lowerLeft, 0, 2));
  v128.store(to + toPitch, i64x2.shuffle(upperLeft, lowerLeft, 1, 3));
  v128.store(to + 2 * toPitch, i64x2.shuffle(upperRight, lowerRight, 0, 2));
  v128.store(to + 3 * toPitch, i64x2.shuffle(upperRight, lowerRight, 1, 3));
}

/**
 * Regroups `lines` lines of `depth` floats into strips of `width` lines, with the lines of a strip side by side.
 * Lines past the last are zero. The two steps count floats.
 */
export function packStrips(
  to: usize,
  from: usize,
  lines: usize,
  depth: usize,
  lineStep: usize,
  depthStep: usize,
  width: usize,
): void {
  for (let first: usize = 0; first < ((lines + width - 1) & ~(width - 1)); first += 4) {
    let target = to + (((first & ~(width - 1)) * depth + (first & (width - 1))) << 2);
    let source = from + ((first * lineStep) << 2);
    let k: usize = 0;
    if (first + 4 <= lines && lineStep === 1) {
      for (; k < depth; k++, target += width << 2, source += depthStep << 2) v128.store(target, v128.load(source));
    } else if (first + 4 <= lines && depthStep === 1) {
      for (; k + 4 <= depth; k += 4, target += width << 4, source += 16)
        inline.always(transpose(target, width << 2, source, lineStep << 2));
    }
    for (; k < depth; k++, target += width << 2, source += depthStep << 2) {
      for (let line: usize = 0; line < 4; line++)
        store<f32>(target + (line << 2), first + line < lines ? load<f32>(source + ((line * lineStep) << 2)) : 0);
    }
  }
}

/** Adds the product of strips of 4 rows and strips of 8 columns to doubles whose rows are `pitch` bytes apart. */
export function accumulate(
  sums: usize,
  pitch: usize,
  a: usize,
  b: usize,
  rows: usize,
  columns: usize,
  depth: usize,
): void {
  for (let column: usize = 0; column < columns; column += 8) {
    for (let row: usize = 0; row < rows; row += 4) {
      let left = a + ((row * depth) << 2);
      let right = b + ((column * depth) << 2);
      const end = right + (depth << 5);
      let s0 = f32x4.splat(0);
      let s1 = s0,
        s2 = s0,
        s3 = s0,
        s4 = s0,
        s5 = s0,
        s6 = s0,
        s7 = s0;
      do {
        const low = v128.load(right);
        const high = v128.load(right, 16);
        let factor = v128.load32_splat(left);
        s0 = inline.always(plusProduct(s0, factor, low));
        s1 = inline.always(plusProduct(s1, factor, high));
        factor = v128.load32_splat(left, 4);
        s2 = inline.always(plusProduct(s2, factor, low));
        s3 = inline.always(plusProduct(s3, factor, high));
        factor = v128.load32_splat(left, 8);
        s4 = inline.always(plusProduct(s4, factor, low));
        s5 = inline.always(plusProduct(s5, factor, high));
        factor = v128.load32_splat(left, 12);
        s6 = inline.always(plusProduct(s6, factor, low));
        s7 = inline.always(plusProduct(s7, factor, high));
        left += 16;
        right += 32;
      } while (right < end);
      const at = sums + row * pitch + (column << 3);
      addDoubles(at, s0);
      addDoubles(at + 32, s1);
      addDoubles(at + pitch, s2);
      addDoubles(at + pitch + 32, s3);
      addDoubles(at + 2 * pitch, s4);
      addDoubles(at + 2 * pitch + 32, s5);
      addDoubles(at + 3 * pitch, s6);
      addDoubles(at + 3 * pitch + 32, s7);
    }
  }
}
