// C++ integer arithmetic for translated code. An integer is a number, or a bigint when it lies beyond 2^53; the types
// say `number` throughout, as GetValue's do. In the static read NaN passes through, and means unknown.
import { runningCore } from "../../machine/core";
import { KernelError } from "../../machine/interrupts";
import { cursor } from "../../machine/sites";
import {
  int16_t,
  int32_t,
  int64_t,
  int8_t,
  uint16_t,
  uint32_t,
  uint64_t,
  uint8_t,
  type DType,
} from "../../numeric/dtype";
import { t } from "../../text";
import { narrowing } from "./rules";

export type IntegerOperator = "+" | "-" | "*" | "/" | "%" | "<<" | ">>" | "&" | "|" | "^";

/** @internal The exact result, or nothing where C++ leaves it undefined. */
export function foldIntegers(operator: string, a: bigint, b: bigint): bigint | undefined {
  switch (operator) {
    case "+":
      return a + b;
    case "-":
      return a - b;
    case "*":
      return a * b;
    case "/":
    case "%":
      return b === 0n ? undefined : operator === "/" ? a / b : a % b;
    case "<<":
    case ">>":
      return b < 0n || b > 63n ? undefined : operator === "<<" ? a << b : a >> b;
    case "&":
      return a & b;
    case "|":
      return a | b;
    default:
      return a ^ b;
  }
}

function fits({ kind, bytes }: DType, value: number): boolean {
  const end = bytes === 8 ? 2 ** 53 : bytes === 4 ? 2 ** 32 : 1 << (bytes * 8);
  return kind === "unsigned" ? value >= 0 && value < end : value >= -end / 2 && value < end / 2;
}

/** Host-side code, such as a constant's initialiser, has no core; there too NaN can only mean unknown. */
function mayBeUnknown(): boolean {
  return runningCore()?.isStatic ?? true;
}

/** `value` modulo the type's range. */
function wrap(dtype: DType, value: number | bigint): number {
  // Adding 0 turns JavaScript's -0 into 0.
  if (typeof value === "number" && fits(dtype, value)) return Math.trunc(value) + 0;
  if (typeof value !== "bigint" && !(Math.abs(value) <= Number.MAX_SAFE_INTEGER)) {
    if (mayBeUnknown()) return NaN;
    throw new KernelError(
      Number.isFinite(value)
        ? t(
            'This result lies beyond 2^53, where a number is not exact. Compute it as exact({0}, a, "*", b).',
            dtype.name,
          )
        : t("This integer is {0}. Look for a division by zero, or an index outside its array.", String(value)),
    );
  }
  const whole = typeof value === "bigint" ? value : BigInt(Math.trunc(value));
  const kept = (dtype.kind === "unsigned" ? BigInt.asUintN : BigInt.asIntN)(dtype.bytes * 8, whole);
  return (Number.isSafeInteger(Number(kept)) ? Number(kept) : kept) as number;
}

/** Wraps around as an int8_t does. */
export const i8 = (value: number): number => wrap(int8_t, value);
/** Wraps around as a uint8_t does. */
export const u8 = (value: number): number => wrap(uint8_t, value);
/** Wraps around as an int16_t does. */
export const i16 = (value: number): number => wrap(int16_t, value);
/** Wraps around as a uint16_t does. */
export const u16 = (value: number): number => wrap(uint16_t, value);
/** Wraps around as an int32_t does. */
export const i32 = (value: number): number => wrap(int32_t, value);
/** Wraps around as a uint32_t does. */
export const u32 = (value: number): number => wrap(uint32_t, value);
/** Wraps around as an int64_t does. A result beyond 2^53 comes back as a bigint. */
export const i64 = (value: number | bigint): number => wrap(int64_t, value);
/** Wraps around as a uint64_t does. A result beyond 2^53 comes back as a bigint. */
export const u64 = (value: number | bigint): number => wrap(uint64_t, value);

/** C++'s `a operator b` in an integer type, exact to the last of 64 bits. */
export function exact(dtype: DType, a: number, operator: IntegerOperator, b: number): number {
  cursor.scalarOperations++;
  if (typeof a === "number" && typeof b === "number") {
    const quick =
      operator === "+"
        ? a + b
        : operator === "*"
          ? a * b
          : operator === "-"
            ? a - b
            : operator === "%"
              ? a % b
              : operator === "/"
                ? Math.trunc(a / b)
                : NaN;
    if (Number.isSafeInteger(quick)) return wrap(dtype, quick);
  }
  if (Number.isNaN(Number(a)) || Number.isNaN(Number(b))) return wrap(dtype, NaN);
  const isShift = operator === "<<" || operator === ">>";
  const result = isShift && b >= dtype.bytes * 8 ? undefined : foldIntegers(operator, BigInt(a), BigInt(b));
  if (result !== undefined) return wrap(dtype, result);
  if (mayBeUnknown()) return NaN;
  throw new KernelError(
    isShift
      ? t("This shifts a {0} by {1} bits, which C++ leaves undefined.", dtype.name, b)
      : t("This divides {0} by zero.", a),
  );
}

/** Converts to a narrower integer type as C++ does, and warns if that changes the value. A fraction is dropped first. */
export function narrow(dtype: DType, value: number): number {
  if (typeof value === "number" && fits(dtype, value)) return Math.trunc(value) + 0;
  if (Number.isNaN(value) && mayBeUnknown()) return NaN;
  const isFinite = typeof value !== "number" || Number.isFinite(value);
  const whole = isFinite ? BigInt(typeof value === "number" ? Math.trunc(value) : value) : 0n;
  const kept = wrap(dtype, whole);
  // A negative difference of unsigned values gets its sign back, and loses nothing.
  if (isFinite && (BigInt(kept) === whole || BigInt(kept) === whole - 2n ** 64n)) return kept;
  runningCore()?.report(narrowing, () =>
    t(
      "The value {0} does not fit in {1}, and becomes {2}. Use a wider type.",
      isFinite ? whole : String(value),
      dtype.name,
      kept,
    ),
  );
  return kept;
}
