// Operators on numbers. JavaScript's own is used wherever the operands' ranges show that it gives C++'s result.
import { t } from "../../simulator/text";
import { BINDING, foldComparison, foldIntegers, isComparison } from "../operators";
import type { Node } from "../syntax/node";
import { marked, refuse, use, type Context } from "./context";
import { convert, integerConstant, isInside, rounded, SAFE, toNumber, wrapper, wrapValue } from "./conversions";
import { anyEffect, literal, primary, rangeOf, UNARY, within, type Code, type Expr, type Range } from "./expr";
import {
  BOOL,
  boundsOf,
  commonType,
  describe,
  INT32,
  isArithmetic,
  promoted,
  type FloatType,
  type IntType,
} from "./types";

/** Multiplying by this much or more is taken as hashing, not as computing a size. */
const LARGE_FACTOR = 2 ** 21;
const INT31: Range = [0, 2 ** 31 - 1];

export function infix(left: Code, operator: string, right: Code): Code {
  const binding = BINDING.get(operator.replace(/^(.)==$/, "$1=").replace(">>>", ">>"))!;
  // Bitwise operators and shifts get parentheses around other operators, since few readers know how they rank.
  const needed = /^([&|^]|<<|>>>?)$/.test(operator) ? UNARY - 1 : binding;
  return { code: `${within(left, needed)} ${operator} ${within(right, needed + 1)}`, binding };
}

export function isExact({ pass }: Context): boolean {
  return pass.choices.purpose === "run" || pass.facts.has("exact integers");
}

export function arithmetic(cx: Context, operator: string, left: Expr, right: Expr, at: Node): Expr {
  const other = [left, right].find(({ type, braces }) => braces || !isArithmetic(type));
  if (other) refuse(cx, at, t("The operator {0} on {1} cannot be translated.", operator, describe(other.type)));
  const isShift = operator === "<<" || operator === ">>";
  const type = isShift && right.type.kind !== "unknown" ? promoted(left.type) : commonType(left.type, right.type);
  const hasEffect = anyEffect([left, right]);
  if (isComparison(operator))
    return { ...compare(operator, convert(cx, left, type, at, true), convert(cx, right, type, at, true)), hasEffect };
  if (type.kind === "float")
    return {
      ...floating(cx, operator, convert(cx, left, type, at), convert(cx, right, type, at), type, at),
      hasEffect,
    };
  if (type.kind !== "int") return { ...infix(left, operator, right), type, hasEffect };
  if (isShift && right.type.kind === "float")
    refuse(cx, at, t("The operator {0} on {1} cannot be translated.", operator, describe(right.type)));
  return { ...integer(cx, operator, left, right, type, at), hasEffect };
}

function compare(operator: string, a: Expr, b: Expr): Expr {
  const isEquality = operator === "==" || operator === "!=";
  const value =
    a.value === undefined || b.value === undefined ? undefined : BigInt(foldComparison(operator, a.value, b.value));
  // TypeScript rejects an equality of two different literal types.
  const isEvident = (side: Expr): boolean => side.type.kind === "enum" || /^-?\d|\./.test(side.code);
  if (value !== undefined && isEquality && isEvident(a) && isEvident(b)) return literal(value, BOOL);
  return { ...infix(a, isEquality ? `${operator}=` : operator, b), type: BOOL, value };
}

function floating(cx: Context, operator: string, a: Expr, b: Expr, type: FloatType, at: Node): Expr {
  if (!"+-*/".includes(operator))
    refuse(cx, at, t("The operator {0} on {1} cannot be translated.", operator, type.name));
  const [x, y] = [a.value as number, b.value as number];
  const value =
    x === undefined || y === undefined ? undefined : { "+": x + y, "-": x - y, "*": x * y, "/": x / y }[operator];
  return rounded(cx, infix(a, operator, b), type, value);
}

function integer(cx: Context, operator: string, left: Expr, right: Expr, type: IntType, at: Node): Expr {
  const isShift = operator === "<<" || operator === ">>";
  const [a, b] = [
    convert(cx, left, type, at, true),
    isShift ? toNumber(right, INT32) : convert(cx, right, type, at, true),
  ];
  const isConstant = a.value !== undefined && b.value !== undefined && !(isShift && b.value >= type.bits);
  const folded = isConstant ? foldIntegers(operator, a.value as bigint, b.value as bigint) : undefined;
  if (folded !== undefined) {
    const value = wrapValue(folded, type);
    const limit = "+-*/%".includes(operator) ? SAFE : INT31;
    const isPlain =
      value === folded && [a.value!, b.value!, value].every((part) => isInside([Number(part), Number(part)], limit));
    return isPlain
      ? { ...(operator === "/" ? quotient(a, b) : infix(a, operator, b)), type, value }
      : integerConstant(cx, value, type);
  }
  const exact = (): Expr =>
    primary(
      marked(cx, at, `${use(cx, "exact")}(${use(cx, type.name)}, ${within(a, 2)}, "${operator}", ${within(b, 2)})`),
      type,
    );
  if ("+-*".includes(operator))
    return ring(cx, operator, toNumber(left, INT32), toNumber(right, INT32), type, at) ?? exact();
  return (
    (operator === "/" || operator === "%" ? division(cx, operator, a, b, type) : bitwise(cx, operator, a, b, type)) ??
    exact()
  );
}

function quotient(a: Code, b: Code): Code {
  return { code: `Math.trunc(${infix(a, "/", b).code})`, binding: 20 };
}

/** Sums and products agree with C++'s modulo the type's range, so converting and wrapping can wait until the end. */
function ring(cx: Context, operator: string, left: Expr, right: Expr, type: IntType, at: Node): Expr | undefined {
  const settled = (side: Expr): NonNullable<Expr["unwrapped"]> => ({
    code: side.code,
    binding: side.binding,
    range: rangeOf(side),
    isProduct: false,
  });
  const loose = (side: Expr): NonNullable<Expr["unwrapped"]> =>
    side.unwrapped && side.type.kind === "int" && side.type.bits === type.bits ? side.unwrapped : settled(side);
  if (
    operator === "*" &&
    [left, right].some(({ value }) => value !== undefined && Math.abs(Number(value)) >= LARGE_FACTOR)
  )
    cx.pass.facts.learn("exact integers");
  let [a, b] = [loose(left), loose(right)];
  let range = rangeOfRing(operator, a.range, b.range);
  if (!isInside(range, SAFE)) {
    // Without exact integers the wrapper stops at a result beyond 2^53, so no such result may be cancelled before it.
    const mayCancel = operator === "-" && a.isProduct && b.isProduct;
    if (isExact(cx) || mayCancel) [a, b] = [settled(left), settled(right)];
    range = rangeOfRing(operator, a.range, b.range);
    if (isExact(cx) && ![range, a.range, b.range].every((each) => isInside(each, SAFE))) return undefined;
  } else if (isExact(cx) && !(isInside(a.range, SAFE) && isInside(b.range, SAFE))) return undefined;
  const code = infix(a, operator, b);
  const isProduct = operator === "*" || a.isProduct || b.isProduct;
  if (isInside(range, boundsOf(type)) && isInside(range, SAFE)) return { ...code, type, range };
  if (type.bits === 64 && !isProduct && (type.isSigned || range[0] >= 0)) return { ...code, type };
  return primary(marked(cx, at, `${wrapper(cx, type)}(${code.code})`), type, {
    unwrapped: { ...code, range, isProduct },
  });
}

function rangeOfRing(operator: string, [a, b]: Range, [c, d]: Range): Range {
  if (operator !== "*") return operator === "+" ? [a + c, b + d] : [a - d, b - c];
  const corners = [a * c, a * d, b * c, b * d];
  return [Math.min(...corners), Math.max(...corners)];
}

function division(cx: Context, operator: string, a: Expr, b: Expr, type: IntType): Expr | undefined {
  const [top, bottom] = [rangeOf(a), rangeOf(b)];
  const mayBeZero = bottom[0] <= 0 && bottom[1] >= 0;
  if (isExact(cx) && !(isInside(top, SAFE) && isInside(bottom, SAFE))) return undefined;
  if (mayBeZero && cx.pass.choices.purpose === "run") return undefined;
  if (operator === "%") {
    const largest = Math.max(Math.abs(bottom[0]), Math.abs(bottom[1])) - 1;
    return {
      ...infix(a, "%", b),
      type,
      range: [Math.max(Math.min(0, top[0]), -largest), Math.min(Math.max(0, top[1]), largest)],
    };
  }
  const least = Math.max(1, bottom[0]);
  const range: Range | undefined =
    bottom[0] >= 0 ? [Math.min(0, Math.trunc(top[0] / least)), Math.max(0, Math.trunc(top[1] / least))] : undefined;
  return { ...quotient(a, b), type, range };
}

function bitwise(cx: Context, operator: string, a: Expr, b: Expr, type: IntType): Expr | undefined {
  const [x, y] = [rangeOf(a), rangeOf(b)];
  const isShift = operator === "<<" || operator === ">>";
  if (operator === "^" || operator === "<<") cx.pass.facts.learn("exact integers");
  if (type.bits === 64 && (operator === "<<" || !isInside(x, INT31) || !isInside(y, isShift ? [0, 31] : INT31)))
    return void cx.pass.facts.learn("exact integers");
  if (isShift && !isInside(y, [0, 31]) && (cx.pass.choices.purpose === "run" || !isInside(y, SAFE))) return undefined;
  if (operator === ">>")
    return { ...infix(a, type.isSigned ? ">>" : ">>>", b), type, range: [Math.min(0, x[0]), Math.max(0, x[1])] };
  const code = infix(a, operator, b);
  const masks = operator === "&" ? [x, y].filter((range) => isInside(range, INT31)) : [];
  if (masks.length > 0) return { ...code, type, range: [0, Math.min(...masks.map((range) => range[1]))] };
  if (!isShift && isInside(x, INT31) && isInside(y, INT31)) return { ...code, type, range: INT31 };
  return type.isSigned ? { ...code, type } : primary(`${wrapper(cx, type)}(${code.code})`, type);
}

export function unary(cx: Context, operator: string, operand: Expr, at: Node): Expr {
  if (!isArithmetic(operand.type))
    refuse(cx, at, t("The operator {0} on {1} cannot be translated.", operator, describe(operand.type)));
  const type = promoted(operand.type);
  const value = convert(cx, operand, type, at);
  const { hasEffect } = value;
  if (operator === "+") return { ...value, place: undefined };
  const prefixed = { code: `${operator}${within(value, UNARY + 1)}`, binding: UNARY, type, hasEffect };
  if (type.kind !== "int") return { ...prefixed, value: value.value === undefined ? undefined : -value.value };
  if (operator === "~") return arithmetic(cx, "^", value, integerConstant(cx, wrapValue(-1n, type), type), at);
  const difference = arithmetic(cx, "-", literal(0n, type), value, at);
  return difference.code.startsWith("0 - ") && difference.value !== 0n ? { ...difference, ...prefixed } : difference;
}
