import { t } from "../../simulator/text";
import { isName, segmentsOf } from "../syntax/declarators";
import type { Node } from "../syntax/node";
import { construct, initialize } from "./construction";
import { refuse, use, type Context } from "./context";
import { convert } from "./conversions";
import { asType, typeOfDescriptor, unevaluated } from "./declared";
import { ASSIGNMENT, literal, primary, unknown, valueOnly, within, type Expr } from "./expr";
import { expression } from "./expressions";
import { sizeOf } from "./layout";
import { meaningOf } from "./names";
import { transientPlace } from "./places";
import { isArithmetic, isObject, isSameType, isTensor, UINT64, VOID, type CType } from "./types";

/** The type and the operand of `(T)x` or `static_cast<T>(x)` and its kin. */
export function readCast(node: Node): { type: Node; operand: Node } | undefined {
  if (node.type === "parenthesized_expression") return readCast(node.children[0]);
  if (node.type === "cast_expression") return { type: node.get("type")!, operand: node.get("value")! };
  const callee = node.type === "call_expression" ? node.get("function") : undefined;
  const [segment] = callee?.type === "template_function" ? segmentsOf(callee) : [];
  const [operand] = node.get("arguments")?.children ?? [];
  return /^(static|reinterpret|const)_cast$/.test(segment?.name) &&
    segment.args?.[0]?.type === "type_descriptor" &&
    operand
    ? { type: segment.args[0], operand }
    : undefined;
}

export function cast(cx: Context, typeNode: Node, operand: Node, at: Node): Expr {
  const { type, isReference } = typeOfDescriptor(cx, typeNode);
  const value = expression(cx, operand);
  if (isReference && isSameType(value.type, type)) return value;
  if (isReference && isArithmetic(type) && at.source[at.first].text !== "static_cast")
    return bitCast(cx, value, type, at);
  return isReference && isObject(type) ? convert(cx, value, type, at, true) : castTo(cx, value, type, at);
}

export function castTo(cx: Context, value: Expr, type: CType, at: Node): Expr {
  if (type.kind === "void") return { ...valueOnly(value), value: undefined, type: VOID };
  if (value.braces || ((isObject(type) || isTensor(type)) && value.type.kind !== "class"))
    return construct(cx, type, [value], at);
  return isObject(type) ? initialize(cx, value, type, at) : { ...convert(cx, value, type, at, true), place: undefined };
}

/** `*(T*)&x` reads the bits of x. */
export function bitsReadAs(cx: Context, node: Node): Expr | undefined {
  const { type: typeNode, operand } = readCast(node.get("argument")!) ?? {};
  let inner = operand;
  while (inner?.type === "parenthesized_expression") inner = inner.children[0];
  if (!typeNode || inner?.type !== "pointer_expression" || inner.operator !== "&") return undefined;
  const { type } = typeOfDescriptor(cx, typeNode);
  const value = expression(cx, inner.get("argument")!);
  return type.kind === "pointer" && isArithmetic(type.to) && !isSameType(type.to, value.type)
    ? bitCast(cx, value, type.to, node)
    : undefined;
}

function bitCast(cx: Context, value: Expr, to: CType, at: Node): Expr {
  const from = value.type;
  if (from.kind === "unknown" || to.kind === "unknown") return unknown(to);
  if (!("bits" in from && "bits" in to && to.bits <= from.bits))
    refuse(cx, at, t("The expression {0} cannot be translated.", at.text.slice(0, 60)));
  cx.pass.facts.learn("exact integers");
  return primary(
    `${use(cx, "bitCast")}(${use(cx, to.name)}, ${use(cx, from.name)}, ${within(value, ASSIGNMENT)})`,
    to,
    { hasEffect: value.hasEffect, place: transientPlace(cx, at) },
  );
}

export function sizeofExpression(cx: Context, node: Node): Expr {
  let operand = node.get("type") ?? node.get("value")!;
  while (operand.type === "parenthesized_expression") operand = operand.children[0];
  const base = operand.type === "type_descriptor" ? operand.get("type")! : operand;
  const named = isName(base) ? asType(cx, meaningOf(cx, base), base) : undefined;
  const isType = operand.type === "type_descriptor" && (named || !isName(base));
  const asValue = (): Node => (operand === base ? operand : cx.kernel.program.syntax.asArguments(operand)[0]);
  const measured = isType ? typeOfDescriptor(cx, operand) : (named ?? unevaluated(cx, asValue()));
  const type: CType = "isDecayed" in measured && measured.isDecayed ? { kind: "pointer", to: VOID } : measured.type;
  if (type.kind === "unknown") return { ...unknown(UINT64), range: [1, 8] };
  const size = literal(BigInt(sizeOf(cx, type, node)), UINT64);
  return type.kind === "int" || type.kind === "float"
    ? { ...size, code: `${use(cx, "sizeof")}(${use(cx, type.name)})` }
    : size;
}
