import ts from "typescript";
import { Tensor } from "../../../simulator/api/memory/tensor";
import { Builtin, Closure, isObject, isUnknown, UNKNOWN, UserClass, type Value } from "../state/values";

const { SyntaxKind: Kind } = ts;

type Operator<Result> = (left: number, right: number) => Result;

/** Each operator with its assigning form. The same functions serve bigints. */
const ARITHMETIC = new Map<ts.SyntaxKind, Operator<number>>(
  (
    [
      [Kind.PlusToken, Kind.PlusEqualsToken, (a, b) => a + b],
      [Kind.MinusToken, Kind.MinusEqualsToken, (a, b) => a - b],
      [Kind.AsteriskToken, Kind.AsteriskEqualsToken, (a, b) => a * b],
      [Kind.SlashToken, Kind.SlashEqualsToken, (a, b) => a / b],
      [Kind.PercentToken, Kind.PercentEqualsToken, (a, b) => a % b],
      [Kind.AsteriskAsteriskToken, Kind.AsteriskAsteriskEqualsToken, (a, b) => (isHuge(b) ? NaN : a ** b)],
      [Kind.AmpersandToken, Kind.AmpersandEqualsToken, (a, b) => a & b],
      [Kind.BarToken, Kind.BarEqualsToken, (a, b) => a | b],
      [Kind.CaretToken, Kind.CaretEqualsToken, (a, b) => a ^ b],
      [Kind.LessThanLessThanToken, Kind.LessThanLessThanEqualsToken, (a, b) => (isHuge(b) ? NaN : a << b)],
      [Kind.GreaterThanGreaterThanToken, Kind.GreaterThanGreaterThanEqualsToken, (a, b) => (isHuge(b) ? NaN : a >> b)],
      [
        Kind.GreaterThanGreaterThanGreaterThanToken,
        Kind.GreaterThanGreaterThanGreaterThanEqualsToken,
        (a, b) => a >>> b,
      ],
    ] satisfies [ts.SyntaxKind, ts.SyntaxKind, Operator<number>][]
  ).flatMap(([plain, assigning, operator]) => [
    [plain, operator],
    [assigning, operator],
  ]),
);

const ORDER = new Map<ts.SyntaxKind, Operator<boolean>>([
  [Kind.LessThanToken, (a, b) => a < b],
  [Kind.LessThanEqualsToken, (a, b) => a <= b],
  [Kind.GreaterThanToken, (a, b) => a > b],
  [Kind.GreaterThanEqualsToken, (a, b) => a >= b],
]);

/** Bigints and strings past these sizes count as unknown, so that no expression can exhaust the memory. */
const MAX_BITS = 1024n;
const MAX_BIGINT = 1n << MAX_BITS;
const MAX_STRING = 4096;

function isHuge(exponent: number | bigint): boolean {
  return typeof exponent === "bigint" && (exponent > MAX_BITS || exponent < -MAX_BITS);
}

function isPrimitive(value: Value): boolean {
  return !isUnknown(value) && !isObject(value) && typeof value !== "function";
}

export function applyBinary(kind: ts.SyntaxKind, left: Value, right: Value): Value {
  const arithmetic = ARITHMETIC.get(kind);
  if (arithmetic) {
    if (isPrimitive(left) && isPrimitive(right)) return calculate(arithmetic, left, right);
    return typeof left === "string" || typeof right === "string" ? UNKNOWN : NaN;
  }
  const order = ORDER.get(kind);
  if (order) return isPrimitive(left) && isPrimitive(right) ? order(left as number, right as number) : UNKNOWN;
  const isLoose = kind === Kind.EqualsEqualsToken || kind === Kind.ExclamationEqualsToken;
  const equal = isLoose ? looselyEqual(left, right) : strictlyEqual(left, right);
  if (equal === undefined) return UNKNOWN;
  if (kind === Kind.EqualsEqualsToken || kind === Kind.EqualsEqualsEqualsToken) return equal;
  return kind === Kind.ExclamationEqualsToken || kind === Kind.ExclamationEqualsEqualsToken ? !equal : UNKNOWN;
}

function calculate(operator: Operator<number>, left: Value, right: Value): Value {
  if (typeof left === "number" && typeof right === "number") return operator(left, right);
  try {
    const result: Value = operator(left as number, right as number);
    if (typeof result === "string") return result.length > MAX_STRING ? UNKNOWN : result;
    return typeof result === "bigint" && (result > MAX_BIGINT || result < -MAX_BIGINT) ? NaN : result;
  } catch {
    return NaN;
  }
}

export function strictlyEqual(left: Value, right: Value): boolean | undefined {
  if (left === UNKNOWN || right === UNKNOWN || (left instanceof Tensor && right instanceof Tensor)) return undefined;
  if (!isUnknown(left) && !isUnknown(right)) return left === right;
  // The API gives NaN for a truth that it does not know, too.
  return [left, right].every((value) => ["number", "bigint", "boolean"].includes(typeof value)) ? undefined : false;
}

function looselyEqual(left: Value, right: Value): boolean | undefined {
  const [first, second] = [left ?? null, right ?? null];
  return first === null || second === null || typeof first === typeof second ? strictlyEqual(first, second) : undefined;
}

export function applyUnary(kind: ts.SyntaxKind, operand: Value): Value {
  if (kind === Kind.ExclamationToken) return isUnknown(operand) ? UNKNOWN : !operand;
  if (!isPrimitive(operand)) return NaN;
  if (kind === Kind.PlusToken) return Number(operand);
  return kind === Kind.MinusToken ? -(operand as number) : ~(operand as number);
}

export function typeOf(value: Value): Value {
  if (value === UNKNOWN) return UNKNOWN;
  return value instanceof Closure || value instanceof UserClass || value instanceof Builtin ? "function" : typeof value;
}
