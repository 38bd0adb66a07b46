/** An element type. Each one is both a value and a type, as in `q.AllocTensor(half)` and `LocalTensor<half>`. */
export class DType<Name extends string = string> {
  /** Bytes per element; 0.5 for int4b_t. */
  readonly bytes: number;

  /** @internal */
  constructor(
    readonly name: Name,
    readonly kind: "float" | "signed" | "unsigned",
    bytes: number,
  ) {
    // In a field that has held only numbers, one 0.5 makes V8 box them all, and with them every size and address.
    this.bytes = undefined as never;
    this.bytes = bytes;
  }

  /** The name. */
  toString(): string {
    return this.name;
  }
}

/** IEEE 754 binary16. */
export const half: half = new DType("half", "float", 2);
export type half = DType<"half">;
/** The upper 16 bits of a float. */
export const bfloat16_t: bfloat16_t = new DType("bfloat16_t", "float", 2);
export type bfloat16_t = DType<"bfloat16_t">;
/** IEEE 754 binary32. */
export const float: float = new DType("float", "float", 4);
export type float = DType<"float">;
/** IEEE 754 binary64. It can be copied, but not computed on. */
export const double: double = new DType("double", "float", 8);
export type double = DType<"double">;
/** A signed 4-bit integer; two share a byte, the first in the low bits. */
export const int4b_t: int4b_t = new DType("int4b_t", "signed", 0.5);
export type int4b_t = DType<"int4b_t">;
/** A signed 8-bit integer. */
export const int8_t: int8_t = new DType("int8_t", "signed", 1);
export type int8_t = DType<"int8_t">;
/** An unsigned 8-bit integer. */
export const uint8_t: uint8_t = new DType("uint8_t", "unsigned", 1);
export type uint8_t = DType<"uint8_t">;
/** A signed 16-bit integer. */
export const int16_t: int16_t = new DType("int16_t", "signed", 2);
export type int16_t = DType<"int16_t">;
/** An unsigned 16-bit integer. */
export const uint16_t: uint16_t = new DType("uint16_t", "unsigned", 2);
export type uint16_t = DType<"uint16_t">;
/** A signed 32-bit integer. */
export const int32_t: int32_t = new DType("int32_t", "signed", 4);
export type int32_t = DType<"int32_t">;
/** An unsigned 32-bit integer. */
export const uint32_t: uint32_t = new DType("uint32_t", "unsigned", 4);
export type uint32_t = DType<"uint32_t">;
/** A signed 64-bit integer. */
export const int64_t: int64_t = new DType("int64_t", "signed", 8);
export type int64_t = DType<"int64_t">;
/** An unsigned 64-bit integer. */
export const uint64_t: uint64_t = new DType("uint64_t", "unsigned", 8);
export type uint64_t = DType<"uint64_t">;

/** What a scalar of type T may be given as. */
export type ScalarOf<T extends DType> = T extends int64_t | uint64_t ? number | bigint : number;

export const INTEGER_TYPES: readonly DType[] = [
  int8_t,
  uint8_t,
  int16_t,
  uint16_t,
  int32_t,
  uint32_t,
  int64_t,
  uint64_t,
];
export const ALL_TYPES: readonly DType[] = [half, bfloat16_t, float, double, int4b_t, ...INTEGER_TYPES];

/** The size of one element in bytes. */
export function sizeof(dtype: DType): number {
  return Math.ceil(dtype.bytes);
}
