import { convertScalar } from "../../simulator/numeric/elements";
import { t } from "../../simulator/text";
import { isSameParams } from "../api/structs";
import { lineage } from "../api/signatures";
import type { Node } from "../syntax/node";
import { hasNoConstructor } from "./class-code";
import { isDerivedFrom } from "./classes";
import { construct } from "./construction";
import { marked, refuse, use, type Context } from "./context";
import {
  COMMA,
  literal,
  primary,
  rangeOf,
  UNKNOWN_NAME,
  valueOnly,
  within,
  type Code,
  type Expr,
  type Range,
} from "./expr";
import { lookIn } from "./names";
import { convertPointer, isNonNull, isPointer } from "./pointers";
import { checkNotGuessed } from "./tiling";
import {
  BOOL,
  boundsOf,
  describe,
  dtypeNamed,
  isArithmetic,
  isSameType,
  type CType,
  type FloatType,
  type IntType,
} from "./types";

export const SAFE: Range = [Number.MIN_SAFE_INTEGER, Number.MAX_SAFE_INTEGER];

export function isInside([min, max]: Range, [low, high]: Range): boolean {
  return min >= low && max <= high;
}

export function wrapValue(value: bigint, { bits, isSigned }: IntType): bigint {
  return isSigned ? BigInt.asIntN(bits, value) : BigInt.asUintN(bits, value);
}

/** The helper that wraps to a type, such as u32. */
export function wrapper(cx: Context, { bits, isSigned }: IntType): string {
  return use(cx, `${isSigned ? "i" : "u"}${bits}`);
}

export function integerConstant(cx: Context, value: bigint, type: IntType): Expr {
  if (Number.isSafeInteger(Number(value))) return literal(value, type);
  cx.pass.facts.learn("exact integers");
  return primary(`${wrapper(cx, type)}(${value < 0n ? value : `0x${value.toString(16)}`}n)`, type, { value });
}

const ROUNDERS: Record<string, string> = { float: "f32", half: "f16", bfloat16_t: "bf16" };

/** `code`, which is computed in doubles, rounded to `type`. */
export function rounded(cx: Context, code: Code, type: FloatType, exactValue?: number): Expr {
  const value = exactValue === undefined ? undefined : (convertScalar(dtypeNamed(type.name)!, exactValue) as number);
  const isExact = type.bits === 64 || (value !== undefined && Object.is(value, exactValue));
  return isExact
    ? { code: code.code, binding: code.binding, type, value }
    : primary(`${use(cx, ROUNDERS[type.name])}(${within(code, 2)})`, type, { value });
}

export function toBoolean(cx: Context, from: Expr, at: Node): Expr {
  const { type, value, hasEffect } = from;
  if (type.kind === "bool" || type.kind === "unknown") return { ...from, type: BOOL };
  if (type.kind === "string" || type.kind === "null") return literal(BigInt(type.kind === "string"), BOOL);
  if (isPointer(type)) return isNonNull(cx, from);
  const trait =
    type.kind === "class" &&
    type.instance.entry.scope === cx.kernel.program.prelude &&
    lookIn(cx, type.instance.scope, { name: "value", node: at });
  if (trait && trait.kind === "value") return toBoolean(cx, trait.expr, at);
  if (!isArithmetic(type)) return cannotConvert(cx, from, BOOL, at);
  if (value !== undefined && !hasEffect) return literal(BigInt(Number(value) !== 0), BOOL);
  return { code: `${within(from, 10)} !== 0`, binding: 9, type: BOOL, hasEffect };
}

export function toNumber(from: Expr, type: CType): Expr {
  if (from.type.kind !== "bool") return from;
  if (/^(true|false)$/.test(from.code)) return literal(from.value!, type);
  return { ...valueOnly(from), ...primary(`Number(${within(from, 2)})`, type), range: [0, 1] };
}

export function convert(cx: Context, from: Expr, to: CType, at: Node, isExplicit = false): Expr {
  if (from.braces) return construct(cx, to, [from], from.braces.node);
  if (to.kind === "unknown") {
    if (from.type.kind === "unknown" || !isArithmetic(from.type)) return { ...from, type: to };
    return from.hasEffect
      ? { code: `${from.code}, ${UNKNOWN_NAME}`, binding: COMMA, type: to, hasEffect: true }
      : primary(UNKNOWN_NAME, to);
  }
  if (from.type.kind === "unknown") return { ...from, type: to };
  if (to.kind === "bool") return toBoolean(cx, from, at);
  if (isPointer(to) || isPointer(from.type)) return convertPointer(cx, from, to, at, isExplicit);
  if (isSameType(from.type, to)) return isExplicit && from.fromGuess ? { ...from, fromGuess: undefined } : from;
  if (isArithmetic(from.type) && isArithmetic(to)) {
    const number = toNumber(from, to);
    if (to.kind === "float") checkNotGuessed(cx, from, at);
    if (to.kind === "float") return { ...toFloat(cx, number, from.type, to), hasEffect: from.hasEffect };
    if (to.kind === "int" || to.kind === "enum")
      return { ...toInteger(cx, number, from.type, to.kind === "int" ? to : to.base, at, isExplicit), type: to };
  }
  if (isSameObject(from.type, to)) return from;
  if (to.kind === "class" && !hasNoConstructor(to.instance) && from.type.kind !== "class")
    return construct(cx, to, [from], at);
  return cannotConvert(cx, from, to, at);
}

/** Whether an object of type `from` can stand for one of `to` as it is. */
export function isSameObject(from: CType, to: CType): boolean {
  if (isSameType(from, to) || from.kind === "unknown" || to.kind === "unknown") return true;
  if (from.kind === "class" && to.kind === "class") return isDerivedFrom(from.instance, to.instance);
  if (from.kind === "array" && to.kind === "array") return isSameObject(from.of, to.of);
  if (from.kind === "params" && to.kind === "params") return isSameParams(from.name, to.name);
  if (from.kind !== "api" || to.kind !== "api") return false;
  if (from.name !== to.name) return lineage(from.name).includes(to.name);
  return from.args.every(
    ({ type }, index) => !type || !to.args[index]?.type || isSameObject(type, to.args[index].type),
  );
}

export function cannotConvert(cx: Context, from: Expr, to: CType, at: Node): never {
  return refuse(cx, at, t("A conversion from {0} to {1} cannot be translated.", describe(from.type), describe(to)));
}

function toFloat(cx: Context, from: Expr, source: CType, to: FloatType): Expr {
  if (source.kind === "float") {
    const widens = to.bits > source.bits;
    return widens ? { ...valueOnly(from), type: to } : rounded(cx, from, to, from.value as number | undefined);
  }
  const range = rangeOf(from);
  if (from.value !== undefined && isInside(range, SAFE)) return rounded(cx, from, to, Number(from.value));
  if (isInside(range, [0, 256])) return { code: from.code, binding: from.binding, type: to };
  if (isInside(range, [0, SAFE[1]])) return rounded(cx, from, to);
  return primary(`${use(cx, "fromInteger")}(${use(cx, to.name)}, ${within(from, 2)})`, to);
}

function toInteger(cx: Context, from: Expr, source: CType, to: IntType, at: Node, isExplicit: boolean): Expr {
  if (to.bits < 8) refuse(cx, at, t("Arithmetic on {0} cannot be translated.", to.name));
  const { hasEffect, unwrapped } = from;
  const checked = (code: Code): Expr =>
    primary(marked(cx, at, `${use(cx, "narrow")}(${use(cx, to.name)}, ${within(code, 2)})`), to, { hasEffect });
  if (source.kind === "float") {
    const whole =
      typeof from.value === "number" && Number.isFinite(from.value) ? BigInt(Math.trunc(from.value)) : undefined;
    return whole !== undefined && wrapValue(whole, to) === whole ? integerConstant(cx, whole, to) : checked(from);
  }
  const value = from.value === undefined ? undefined : wrapValue(from.value as bigint, to);
  const range = rangeOf(from);
  if (value === undefined ? isInside(range, boundsOf(to)) : value === from.value)
    return { ...valueOnly(from), range, unchecked: from.unchecked, warning: from.warning };
  const bits = source.kind === "int" ? source.bits : source.kind === "enum" ? source.base.bits : 8;
  const loses = to.bits < bits;
  if (loses && !isExplicit) return { ...checked(unwrapped && bits === 64 ? unwrapped : from), value };
  const warning = loses ? checked(from) : undefined;
  if (value !== undefined) return { ...integerConstant(cx, value, to), warning };
  return primary(
    marked(cx, at, `${wrapper(cx, to)}(${within(unwrapped && to.bits <= bits ? unwrapped : from, 2)})`),
    to,
    { hasEffect, warning },
  );
}
