export { bf16, bitCast, f16, f32, fromInteger } from "./floats";
export { exact, i8, i16, i32, i64, narrow, u8, u16, u32, u64, type IntegerOperator } from "./integers";
export { readTiling, type Layout, type TilingSource } from "./tiling-data";
export { addressOf, assigned, copyOf, inBounds, nullAddress, pointerTo, untranslated } from "./values";
export type { Complete, Pointer, Ref } from "./values";
