// The matrix product behind `matmulOf`. It shares nothing with the simulated cube, which it is there to judge.

function addDoubles(at: usize, floats: v128): void {
  v128.store(at, f64x2.add(v128.load(at), f64x2.promote_low_f32x4(floats)));
  const high = f64x2.promote_low_f32x4(i64x2.shuffle(floats, floats, 1, 1));
  v128.store(at, f64x2.add(v128.load(at, 16), high), 16);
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
  for (let first: usize = 0; first < lines; first += width) {
    for (let k: usize = 0; k < depth; k++) {
      const source = from + ((first * lineStep + k * depthStep) << 2);
      if (lineStep === 1 && width === 8 && first + width <= lines) {
        v128.store(to, v128.load(source));
        v128.store(to, v128.load(source, 16), 16);
      } else {
        for (let line: usize = 0; line < width; line++) {
          store<f32>(to + (line << 2), first + line < lines ? load<f32>(source + ((line * lineStep) << 2)) : 0);
        }
      }
      to += width << 2;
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
        s0 = f32x4.add(s0, f32x4.mul(factor, low));
        s1 = f32x4.add(s1, f32x4.mul(factor, high));
        factor = v128.load32_splat(left, 4);
        s2 = f32x4.add(s2, f32x4.mul(factor, low));
        s3 = f32x4.add(s3, f32x4.mul(factor, high));
        factor = v128.load32_splat(left, 8);
        s4 = f32x4.add(s4, f32x4.mul(factor, low));
        s5 = f32x4.add(s5, f32x4.mul(factor, high));
        factor = v128.load32_splat(left, 12);
        s6 = f32x4.add(s6, f32x4.mul(factor, low));
        s7 = f32x4.add(s7, f32x4.mul(factor, high));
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
