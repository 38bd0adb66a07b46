// Pointers. One into GM is a GlobalPointer, one to an object is the object, and any other is a Pointer.
import { t } from "../../simulator/text";
import { isComparison } from "../operators";
import type { Node } from "../syntax/node";
import { arithmetic, infix, unary } from "./arithmetic";
import { isDerivedFrom } from "./classes";
import { marked, refuse, use, type Context } from "./context";
import { cannotConvert, isSameObject, toNumber } from "./conversions";
import { annotation, dtypeCode } from "./declared";
import { anyEffect, ASSIGNMENT, literal, PRIMARY, primary, valueOnly, within, type Expr } from "./expr";
import { sizeOf } from "./layout";
import { checkedRead, referenceTo } from "./places";
import { structInGlobalMemory } from "./tiling";
import { BOOL, describe, INT32, INT64, isArithmetic, isObject, isSameType, UINT8, type CType } from "./types";

type PointerType = Extract<CType, { kind: "gm" | "pointer" }>;

export function isPointer(type: CType): type is PointerType {
  return type.kind === "gm" || type.kind === "pointer";
}

/** What the GlobalPointer's elements are: a pointer to a struct, or to void, stays a pointer to bytes. */
function elementOfPointer({ to }: PointerType): CType {
  return isObject(to) || to.kind === "void" || to.kind === "bool" ? UINT8 : to;
}

function retyped(cx: Context, from: Expr, source: CType, to: PointerType, at: Node): Expr {
  const element = elementOfPointer(to);
  if (from.parameter && !isSameType(element, UINT8)) cx.kernel.elementTypes.set(from.parameter, element);
  const code =
    isSameType(source, element) && element.kind !== "unknown"
      ? from
      : primary(marked(cx, at, `${within(from, PRIMARY)}.as(${dtypeCode(cx, element, at)})`), to);
  return {
    ...valueOnly(from),
    code: code.code,
    binding: code.binding,
    type: to,
    parameter: from.parameter,
    unchecked: code === from ? from.unchecked : undefined,
  };
}

export function nullPointer(cx: Context, type: CType, at: Node): Expr {
  return type.kind === "gm"
    ? retyped(cx, primary(`${use(cx, "nullAddress")}()`, type), UINT8, type, at)
    : primary("null!", type);
}

export function convertPointer(cx: Context, from: Expr, to: CType, at: Node, isExplicit: boolean): Expr {
  const { type } = from;
  if (isPointer(to) && (type.kind === "null" || from.value === 0n)) return nullPointer(cx, to, at);
  if (type.kind === "gm" && to.kind === "gm") return retyped(cx, from, elementOfPointer(type), to, at);
  if (type.kind === "gm" && to.kind === "int" && to.bits === 64) {
    if (!isExplicit) refuse(cx, at, t("An address that is kept as an integer cannot be translated."));
    return retyped(cx, from, elementOfPointer(type), { kind: "gm", to: UINT8 }, at);
  }
  if (to.kind !== "pointer") return cannotConvert(cx, from, to, at);
  if (type.kind === "string") return { ...from, type: to };
  if (type.kind === "array" && !isObject(type.of) && isSameObject(type.of, to.to)) {
    if (from.place) referenceTo(cx, { ...from, place: { ...from.place, reference: "array" } }, type, at);
    return primary(`${use(cx, "pointerTo")}(${from.code}, 0)`, to, { pointee: from, hasEffect: from.hasEffect });
  }
  if (type.kind !== "pointer") return cannotConvert(cx, from, to, at);
  if (isSameObject(type.to, to.to)) return { ...from, type: to, place: undefined };
  if (
    isExplicit &&
    type.to.kind === "class" &&
    to.to.kind === "class" &&
    isDerivedFrom(to.to.instance, type.to.instance)
  ) {
    return { ...valueOnly(from), ...primary(`(${from.code} as unknown as ${annotation(cx, to, at)})`, to) };
  }
  return refuse(
    cx,
    at,
    t("A pointer that reads a {0} as {1} cannot be translated.", describe(type.to), describe(to.to)),
  );
}

function address(cx: Context, pointer: Expr): Expr {
  if (pointer.type.kind !== "gm") return literal(0n, INT64);
  return primary(`${use(cx, "addressOf")}(${pointer.code})`, INT64, {
    range: [-1, 2 ** 48],
    hasEffect: pointer.hasEffect,
  });
}

export function isNonNull(cx: Context, pointer: Expr): Expr {
  const code =
    pointer.type.kind === "gm"
      ? infix(address(cx, pointer), "!==", literal(0n, INT32))
      : infix(pointer, "!==", primary("null", pointer.type));
  return { ...code, type: BOOL, hasEffect: pointer.hasEffect };
}

export function addressOf(cx: Context, operand: Expr, at: Node): Expr {
  const { type, place, hasEffect } = operand;
  if (place?.address) return place.address;
  if (isObject(type) || type.kind === "unknown")
    return { ...valueOnly(operand), type: { kind: "pointer", to: type }, pointee: operand };
  const reference = referenceTo(cx, operand, type, at);
  const isPointerAlready = reference.startsWith("pointerTo(") || place?.isPointed;
  return primary(
    isPointerAlready ? reference : `${use(cx, "pointerTo")}(${reference}, "value")`,
    { kind: "pointer", to: type },
    { pointee: operand, hasEffect },
  );
}

/** `pointer[index]`, or `*pointer`. */
export function dereference(cx: Context, pointer: Expr, index: Expr | undefined, at: Node): Expr {
  const { type } = pointer;
  if (type.kind === "unknown") return pointer;
  if (!isPointer(type)) return refuse(cx, at, t("The operator {0} on {1} cannot be translated.", "*", describe(type)));
  const moved = index && index.value !== 0n ? offset(cx, pointer, index, at) : pointer;
  if (type.kind === "gm" && isObject(type.to)) return structInGlobalMemory(cx, moved, type.to, at);
  if (type.kind === "gm") {
    const element = memoryElement(cx, pointer, index ?? literal(0n, INT32), type.to, at);
    return { ...element, place: { ...element.place, address: moved } };
  }
  if (isObject(type.to))
    return {
      ...valueOnly(moved),
      type: type.to,
      place: pointer.pointee?.place ?? { isIndirect: true, isMovable: pointer.code !== "this" },
    };
  const reference = within(moved, PRIMARY);
  const place = { object: reference, key: '"value"', reference, isIndirect: true, isPointed: true };
  return checkedRead(
    cx,
    primary(marked(cx, at, `${reference}.value`), type.to, { place, hasEffect: moved.hasEffect }),
    at,
  );
}

/** One element behind a GM pointer or in a tensor, read by GetValue and written by SetValue. */
export function memoryElement(cx: Context, holder: Expr, index: Expr, element: CType, at: Node): Expr {
  const [object, key] = [within(holder, PRIMARY), within(toNumber(index, INT32), ASSIGNMENT)];
  const store = (value: Expr): string =>
    marked(cx, at, `${object}.SetValue(${key}, ${within(toNumber(value, INT32), ASSIGNMENT)})`);
  const read = elementRead(cx, marked(cx, at, `${object}.GetValue(${key})`), element);
  return { ...read, place: { store, hasEffect: anyEffect([holder, index]) } };
}

/** Arithmetic on data, unlike that on sizes, may need every bit. */
export function elementRead(cx: Context, code: string, element: CType): Expr {
  if (element.kind === "int" && element.bits >= 32) cx.pass.facts.learn("exact integers");
  return element.kind === "bool"
    ? { code: `${code} !== 0`, binding: 9, type: BOOL, hasEffect: true }
    : primary(code, element, { hasEffect: true });
}

function offset(cx: Context, pointer: Expr, by: Expr, at: Node): Expr {
  const type = pointer.type as PointerType;
  if (type.kind === "pointer" && isObject(type.to))
    refuse(cx, at, t("Arithmetic on a pointer to {0} cannot be translated.", describe(type.to)));
  const count = isObject(type.to)
    ? arithmetic(cx, "*", by, literal(BigInt(sizeOf(cx, type.to, at)), INT64), at)
    : toNumber(by, INT32);
  // An unsigned 64-bit offset that has wrapped moves the pointer back.
  const signed = describe(count.type) === "uint64_t" ? (count.unwrapped ?? count) : count;
  return primary(marked(cx, at, `${within(pointer, PRIMARY)}.add(${within(signed, ASSIGNMENT)})`), type, {
    hasEffect: anyEffect([pointer, by]),
  });
}

function decayed(cx: Context, value: Expr, at: Node): Expr {
  return value.type.kind === "array"
    ? convertPointer(cx, value, { kind: "pointer", to: value.type.of }, at, false)
    : value;
}

export function pointerOperation(cx: Context, operator: string, first: Expr, second: Expr, at: Node): Expr {
  const [left, right] = [decayed(cx, first, at), decayed(cx, second, at)];
  const [pointer, other] = isPointer(left.type) ? [left, right] : [right, left];
  const isNull = other.type.kind === "null" || other.value === 0n;
  if (
    isPointer(pointer.type) &&
    isArithmetic(other.type) &&
    (operator === "+" || (operator === "-" && pointer === left))
  ) {
    return offset(
      cx,
      pointer,
      operator === "+"
        ? other
        : unary(
            cx,
            "-",
            {
              ...other,
              type: INT64,
              range:
                other.range ?? (other.type.kind === "int" && other.type.bits < 64 ? [-(2 ** 32), 2 ** 32] : undefined),
            },
            at,
          ),
      at,
    );
  }
  if (
    pointer.type.kind === "gm" &&
    (isNull || other.type.kind === "gm") &&
    (isComparison(operator) || operator === "-")
  ) {
    const result = arithmetic(cx, operator, address(cx, left), address(cx, right), at);
    return operator === "-"
      ? arithmetic(cx, "/", result, literal(BigInt(sizeOf(cx, pointer.type.to, at)), INT64), at)
      : result;
  }
  const isObjectPointer = pointer.type.kind === "pointer" && (isNull || isObject(pointer.type.to));
  if (isObjectPointer && (operator === "==" || operator === "!=")) {
    return {
      ...infix(pointer, `${operator}=`, isNull ? primary("null", other.type) : other),
      type: BOOL,
      hasEffect: anyEffect([left, right]),
    };
  }
  return refuse(cx, at, t("The operator {0} on {1} cannot be translated.", operator, describe(pointer.type)));
}
