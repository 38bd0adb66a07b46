// `object.member` and `object[index]`.
import { t } from "../../simulator/text";
import { apiField } from "../api/structs";
import { segmentsOf, type Segment } from "../syntax/declarators";
import type { Node } from "../syntax/node";
import type { Field } from "./classes";
import { checkNoDestructor } from "./construction";
import { marked, refuse, use, type Context } from "./context";
import { isInside, toNumber } from "./conversions";
import { anyEffect, ASSIGNMENT, PRIMARY, primary, quote, rangeOf, UNKNOWN_NAME, within, type Expr } from "./expr";
import { expression, valueOfMeaning } from "./expressions";
import { lookIn, missingMember } from "./names";
import { checkedRead } from "./places";
import { dereference, isPointer } from "./pointers";
import { isUnion, unionMember } from "./unions";
import { callOperator } from "./calls";
import { openField } from "./tiling";
import { describe, INT32, isArithmetic, isTensor } from "./types";

/** The object and the member's name of `a.b` or `a->b`. */
export function readMember(cx: Context, node: Node): { object: Expr; segment: Segment } {
  const operand = expression(cx, node.get("argument")!);
  const path = segmentsOf(node.get("field")!);
  if (path.length > 1) refuse(cx, node, t("The expression {0} cannot be translated.", node.text.slice(0, 60)));
  const [segment] = path;
  checkNoDestructor(cx, operand, node);
  return { object: node.operator === "->" ? dereference(cx, operand, undefined, node) : operand, segment };
}

export function member(cx: Context, node: Node): Expr {
  const { object, segment } = readMember(cx, node);
  const { type } = object;
  if (type.kind === "unknown") return primary(UNKNOWN_NAME, type);
  if (type.kind === "open") return openField(cx, object, type.sample, segment.name, node);
  if (type.kind !== "class")
    return apiField(cx, object, segment.name, node) ?? valueOfMeaning(cx, missingMember(cx, type, segment), node);
  const meaning = lookIn(cx, type.instance.scope, segment) ?? missingMember(cx, type, segment);
  if (meaning.kind === "field") return fieldAccess(cx, object, meaning.field, node);
  if (object.hasEffect) refuse(cx, node, t("The expression {0} cannot be translated.", node.text.slice(0, 60)));
  return valueOfMeaning(cx, meaning, node);
}

export function fieldAccess(cx: Context, object: Expr, field: Field, at: Node): Expr {
  if (isUnion(field.owner)) return unionMember(cx, object, field, at);
  const { entry, spelled, declared } = field;
  const holder = within(object, PRIMARY);
  const { name, initializer } = entry.declarator;
  const isMutable = entry.node.says("mutable");
  const place = {
    declaration: name,
    object: holder,
    key: quote(spelled),
    isConst: object.place?.isConst && !declared.isReference && !isMutable,
    isMovable: object.place?.isMovable,
    startsEmpty: !initializer,
  };
  const { value, parts } = (isMutable ? undefined : object.parts?.get(entry.name)) ?? {};
  return checkedRead(
    cx,
    primary(`${holder}.${spelled}`, declared.type, { place, value, parts, hasEffect: object.hasEffect }),
    at,
  );
}

export function subscript(cx: Context, node: Node): Expr {
  const target = expression(cx, node.get("argument")!);
  const [given, ...others] = node.get("indices")!.children.map((child) => expression(cx, child));
  const { type } = target;
  const overloaded = given && callOperator(cx, "[]", [target, given, ...others], node);
  if (overloaded) return overloaded;
  if (!given || others.length > 0 || !isArithmetic(given.type))
    refuse(cx, node, t("The expression {0} cannot be translated.", node.text.slice(0, 60)));
  const index = toNumber(given, INT32);
  const [holder, hasEffect] = [within(target, PRIMARY), anyEffect([target, index])];
  if (isPointer(type)) return dereference(cx, target, index, node);
  if (isTensor(type) || type.kind === "unknown")
    return primary(marked(cx, node, `${holder}[${within(index, ASSIGNMENT)}]`), type, { hasEffect });
  if (type.kind !== "array")
    return refuse(cx, node, t("The operator {0} on {1} cannot be translated.", "[]", describe(type)));
  const needsCheck =
    cx.pass.choices.purpose === "run" && !target.hasEffect && !isInside(rangeOf(index), [0, (type.length ?? 0) - 1]);
  const key = needsCheck
    ? marked(cx, node, `${use(cx, "inBounds")}(${holder}, ${within(index, ASSIGNMENT)})`)
    : within(index, ASSIGNMENT);
  const { declaration, isConst, startsEmpty, isIndirect } = target.place ?? {};
  const { value, parts } = target.parts?.get(String(index.value)) ?? {};
  const place = { declaration, isConst, startsEmpty, isIndirect, object: holder, key };
  return checkedRead(
    cx,
    primary(marked(cx, node, `${holder}[${key}]`), type.of, { place, value, parts, hasEffect }),
    node,
  );
}
