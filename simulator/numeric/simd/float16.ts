// Four-lane conversions between float and the 16-bit float formats, shared by the SIMD modules.

/** Halves, zero-extended to 32-bit lanes, to floats. */
export function halvesToFloats(halves: v128): v128 {
  const magnitude = v128.and(halves, i32x4.splat(0x7fff));
  // Multiplying by 2^112 would also do, but subnormal floats are very slow on some hosts.
  const normal = i32x4.add(i32x4.shl(magnitude, 13), i32x4.splat(0x38000000));
  const special = v128.and(i32x4.gt_s(magnitude, i32x4.splat(0x7bff)), i32x4.splat(0x38000000));
  const subnormal = f32x4.sub(v128.or(magnitude, i32x4.splat(0x3f000000)), f32x4.splat(0.5));
  const value = v128.bitselect(subnormal, i32x4.add(normal, special), i32x4.lt_s(magnitude, i32x4.splat(0x400)));
  return v128.or(value, i32x4.shl(v128.xor(halves, magnitude), 16));
}

/** Whether any of eight halves is infinite or NaN. `exponents` has 0x7c00 in every lane. */
export function hasSpecialHalf(halves: v128, exponents: v128): bool {
  return v128.any_true(i16x8.eq(v128.and(halves, exponents), exponents));
}

/** A half in the top of each lane, as the float that has its exponent bits: 2^-112 times its value, subnormals too. */
export function scaledDown(halves: v128, keep: v128): v128 {
  return v128.and(i32x4.shr_s(halves, 3), keep);
}

/** A constant that stays in a register; the host would rebuild a plain one in every iteration. `small` is below 2^31. */
export function held(bits: i32, small: usize): v128 {
  return i32x4.splat(bits | (<i32>(small >> 31)));
}

/** Floats to halves in the low bits of 32-bit lanes, to nearest with ties to even. */
export function floatsToHalves(floats: v128): v128 {
  const magnitude = v128.and(floats, i32x4.splat(0x7fffffff));
  const odd = v128.and(i32x4.shr_u(magnitude, 13), i32x4.splat(1));
  const normal = i32x4.shr_s(i32x4.add(i32x4.add(magnitude, i32x4.splat(0xfff - 0x38000000)), odd), 13);
  const subnormal = i32x4.sub(f32x4.add(magnitude, f32x4.splat(0.5)), i32x4.splat(0x3f000000));
  const isSubnormal = i32x4.lt_s(magnitude, i32x4.splat(0x38800000));
  const finite = v128.bitselect(subnormal, i32x4.min_s(normal, i32x4.splat(0x7c00)), isSubnormal);
  const quiet = v128.and(i32x4.gt_s(magnitude, i32x4.splat(0x7f800000)), i32x4.splat(0x200));
  return v128.or(v128.or(finite, quiet), i32x4.shr_u(v128.xor(floats, magnitude), 16));
}

/** Floats to bfloat16 in the low bits of 32-bit lanes, to nearest with ties to even. */
export function floatsToBfloat16s(floats: v128): v128 {
  const odd = v128.and(i32x4.shr_u(floats, 16), i32x4.splat(1));
  const rounded = i32x4.shr_u(i32x4.add(i32x4.add(floats, i32x4.splat(0x7fff)), odd), 16);
  return v128.bitselect(rounded, i32x4.splat(0x7fc0), f32x4.eq(floats, floats));
}

export function loadHalves(at: usize): v128 {
  return inline.always(halvesToFloats(v128.load16x4_u(at)));
}

export function loadBfloat16s(at: usize): v128 {
  return i32x4.shl(v128.load16x4_u(at), 16);
}

/** Stores the low 16 bits of four lanes. */
export function storeLow16(at: usize, lanes: v128): void {
  v128.store64_lane(at, i16x8.narrow_i32x4_u(lanes, lanes), 0);
}
