// Variables and other places: reading, assigning, and taking a reference.
import { t } from "../../simulator/text";
import { isDataClass } from "../api/calls";
import type { Node } from "../syntax/node";
import { arithmetic, isExact } from "./arithmetic";
import { assignMethod } from "./class-code";
import { allFields } from "./classes";
import { initialize } from "./construction";
import { marked, refuse, use, type Context } from "./context";
import { convert, isSameObject } from "./conversions";
import { noteRead, noteWrite } from "./effects";
import { NotConstant } from "./evaluate";
import {
  ASSIGNMENT,
  COMMA,
  literal,
  PRIMARY,
  primary,
  quote,
  UNARY,
  valueOnly,
  within,
  type Expr,
  type Place,
} from "./expr";
import { binaryOperation } from "./expressions";
import { withoutMarks } from "./output";
import { describe, INT32, isObject, isTensor, type CType } from "./types";

/** A use of a variable or member. One that `mayBeUnassigned` is read through a check. */
export function checkedRead(cx: Context, variable: Expr, at: Node): Expr {
  const { place, type, code } = variable;
  const { facts, choices } = cx.pass;
  if (place) noteRead(cx, variable);
  if (!place || isObject(type) || isTensor(type) || type.kind === "unknown") return variable;
  const isDoubtful =
    choices.purpose === "run"
      ? place.startsEmpty || place.isIndirect || facts.has("doubtful", place.declaration)
      : place.startsEmpty && isNeverAssigned(cx, place.declaration);
  if (!isDoubtful) return variable;
  const name = at.text.replace(/^this ?-> ?/, "").slice(0, 60);
  return {
    ...variable,
    code: marked(cx, at, `${use(cx, "assigned")}(${code}, ${quote(name)})`),
    binding: PRIMARY,
    unchecked: code,
    place: { ...place, target: place.target ?? code },
  };
}

export function isNeverAssigned({ pass: { facts } }: Context, declaration: Node | undefined): boolean {
  return !facts.has("assigned", declaration) && !facts.has("incomplete");
}

/** Copying a value that was never assigned harms nothing yet, so the check moves on to where it is put. */
export function passedOn(cx: Context, value: Expr, receiver: Node | undefined): Expr {
  if (!value.unchecked || !receiver || cx.pass.choices.purpose === "import") return value;
  if (cx.pass.choices.purpose === "run") cx.pass.facts.learn("doubtful", receiver);
  return { ...value, code: value.unchecked };
}

export function noteStore(cx: Context, place: Place, type?: CType): void {
  const { declaration, object, isIndirect, isReferenceParameter } = place;
  if (cx.frame?.isEvaluating) return;
  if (type && isIndirect) noteWrite(cx, describe(type), true);
  if (!declaration) return;
  cx.pass.facts.learn("assigned", declaration);
  if (isReferenceParameter) cx.pass.facts.learn("boxed", declaration);
  noteWrite(cx, declaration, !!(object || isIndirect));
}

/** The place of an expression such as `++x` or `c ? a : b`, which can be read and copied, but not assigned or referred to. */
export function transientPlace(cx: Context, at: Node): Place {
  const store = (): never => refuse(cx, at, t("An assignment to {0} cannot be translated.", at.text.slice(0, 60)));
  return { store, isTransient: true };
}

/** Every field counts as assigned when the whole object is. */
export function noteFilled(cx: Context, type: CType): void {
  if (type.kind === "array") noteFilled(cx, type.of);
  if (type.kind !== "class") return;
  for (const { entry, declared } of allFields(cx, type.instance)) {
    noteStore(cx, { declaration: entry.declarator.name, object: "this" });
    if (!declared.isReference) noteFilled(cx, declared.type);
  }
}

function writable(cx: Context, target: Expr, at: Node): Place {
  if (target.place && !target.place.isConst) return target.place;
  return refuse(cx, at, t("An assignment to {0} cannot be translated.", (at.get("left") ?? at).text.slice(0, 60)));
}

export function assign(cx: Context, target: Expr, given: Expr, at: Node): Expr {
  if (target.type.kind === "unknown" && !target.place) return { ...given, type: target.type };
  const place = writable(cx, target, at);
  if (isObject(target.type)) {
    if (cx.frame?.isEvaluating) throw new NotConstant();
    return { ...assignObject(cx, target, given, at), place: { isIndirect: true } };
  }
  const value = place.toField ? place.toField(given) : initialize(cx, given, target.type, at);
  if (cx.frame?.isEvaluating) {
    if (!place.update || value.value === undefined) throw new NotConstant();
    return place.update(value);
  }
  noteStore(cx, place, target.type);
  if (place.store) return primary(place.store(value), { kind: "void" }, { hasEffect: true });
  const stored = within(passedOn(cx, value, place.declaration), ASSIGNMENT);
  const name = place.target ?? target.code;
  const [, operator, rest] = stored.startsWith(`${name} `)
    ? (/^ ([-+*]) ([\w.]+)$/.exec(stored.slice(name.length)) ?? [])
    : [];
  return {
    code: operator ? `${name} ${operator}= ${rest}` : `${name} = ${stored}`,
    binding: ASSIGNMENT,
    type: target.type,
    hasEffect: true,
    place: transientPlace(cx, at),
  };
}

/** An object is assigned in place, so that references to it stay true. */
export function assignObject(cx: Context, target: Expr, given: Expr, at: Node): Expr {
  const { type } = target;
  if (type.kind === "class") {
    const source = convert(cx, given, type, at);
    return primary(
      `${within(target, PRIMARY)}.${assignMethod(cx, type.instance, at)}(${within(source, ASSIGNMENT)})`,
      type,
      { hasEffect: true },
    );
  }
  if (type.kind === "array" && isObject(type.of)) {
    const [item, index] = ["item", "index"].map((name) => `${name}${dimensionsOf(type)}`);
    const source = primary(`${within(given, PRIMARY)}[${index}]`, type.of, { place: {} });
    const each = assignObject(cx, primary(item, type.of), source, at).code;
    return primary(`${within(target, PRIMARY)}.forEach((${item}, ${index}) => ${each})`, type, { hasEffect: true });
  }
  if (type.kind === "api" && !isDataClass(type.name) && type.name !== "TBuf")
    refuse(cx, at, t("A copy of a {0} cannot be translated. Pass it by reference.", type.name));
  return primary(`Object.assign(${target.code}, ${initialize(cx, given, type, at).code})`, type, { hasEffect: true });
}

function dimensionsOf(type: CType): number {
  return type.kind === "array" ? 1 + dimensionsOf(type.of) : 0;
}

export function compoundAssign(cx: Context, operator: string, target: Expr, right: Expr, at: Node): Expr {
  if (target.place?.store ? target.place.hasEffect : target.hasEffect)
    refuse(cx, at, t("A compound assignment to a place whose expression has side effects cannot be translated."));
  const result = binaryOperation(cx, operator, target, right, at);
  // A small counter or checksum that wraps is not being narrowed, unless something wider is added to it.
  const isWider =
    right.type.kind === "float" || (right.type.kind === "int" && right.type.bits === 64 && right.value === undefined);
  return assign(cx, target, isWider ? result : convert(cx, result, target.type, at, true), at);
}

export function increment(cx: Context, operator: string, target: Expr, isPostfix: boolean, at: Node): Expr {
  const { type } = target;
  const place = type.kind === "unknown" && !target.place ? undefined : writable(cx, target, at);
  const cannotWrap = type.kind === "int" && type.isSigned && (type.bits === 32 || (type.bits === 64 && !isExact(cx)));
  if (!place) return target;
  if ((cannotWrap || type.kind === "unknown") && !place.store && !place.target && !cx.frame?.isEvaluating) {
    noteStore(cx, place, type);
    return {
      code: isPostfix ? `${target.code}${operator}` : `${operator}${target.code}`,
      binding: UNARY,
      type,
      place: isPostfix ? undefined : transientPlace(cx, at),
      hasEffect: true,
    };
  }
  const before = valueOnly(target);
  const changed = compoundAssign(cx, operator[0], target, literal(1n, INT32), at);
  if (!isPostfix) return changed;
  if (cx.frame?.isEvaluating) return before;
  if (type.kind === "float" || place.store) return { ...changed, type: { kind: "void" } };
  const undone =
    type.kind === "int"
      ? convert(cx, arithmetic(cx, operator === "++" ? "-" : "+", before, literal(1n, INT32), at), type, at, true)
      : binaryOperation(cx, operator === "++" ? "-" : "+", before, literal(1n, INT32), at);
  return { code: `${changed.code}, ${undone.code}`, binding: COMMA, type, hasEffect: true, discarded: changed };
}

/** Code for a Ref to `value`, through which it may be assigned. */
export function referenceTo(cx: Context, value: Expr, type: CType, at: Node): string {
  const { place } = value;
  if (!place || place.isConst || !isSameObject(value.type, type))
    return `{ value: ${within(initialize(cx, value, type, at), ASSIGNMENT)} }`;
  if (place.isTransient) refuse(cx, at, t("A reference to this {0} cannot be translated.", describe(type)));
  if (place.store) refuse(cx, at, t("A reference to an element of a tensor or of global memory cannot be translated."));
  noteStore(cx, place, type);
  if (place.declaration) cx.pass.facts.learn("pointed to", place.declaration);
  if (place.reference) return place.reference;
  if (place.object) return `${use(cx, "pointerTo")}(${place.object}, ${place.key})`;
  if (!place.declaration) refuse(cx, at, t("A reference to this {0} cannot be translated.", describe(type)));
  cx.pass.facts.learn("boxed", place.declaration);
  return withoutMarks(value.code);
}

/** The variable `name`, which holds its value directly or in a box. */
export function variableNamed(name: string, type: CType, place: Place, isBoxed: boolean): Expr {
  if (!isBoxed) return primary(name, type, { place });
  return primary(`${name}.value`, type, { place: { ...place, object: name, key: '"value"', reference: name } });
}
