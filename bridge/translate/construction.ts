// How objects begin and end: default values, initialisers, copies and destructors.
import { t } from "../../simulator/text";
import { constructApiObject, isDataClass } from "../api/calls";
import { constructParams } from "../api/structs";
import type { FunctionEntry } from "../program/scope";
import type { Node } from "../syntax/node";
import { callUserFunction } from "./calls";
import { callConstructor, className, copyOfObject, hasNoConstructor, soleConstructor } from "./class-code";
import { allFields, doesNothing, isDerivedFrom, knownFields, type ClassInstance } from "./classes";
import { marked, QuietStop, refuse, use, type Context } from "./context";
import { convert } from "./conversions";
import { annotation } from "./declared";
import { anyEffect, argumentList, ASSIGNMENT, literal, primary, unknown, valueOnly, within, type Expr } from "./expr";
import { resolveOverload } from "./overloads";
import { isNeverAssigned, noteStore } from "./places";
import { bitsOfMember, isUnion, storageOf, UNION_BITS } from "./unions";
import { nullPointer } from "./pointers";
import { describe, isArithmetic, isObject, isSameType, isTensor, type CType } from "./types";

const LONGEST_SPELLED_ARRAY = 8;

/** What `T x;` holds. A number that nothing ever assigns gets no value, so that reading it is noticed. */
export function defaultValue(cx: Context, type: CType, at: Node, declaration?: Node): Expr | undefined {
  if (type.kind === "array") return repeated(cx, type, [], defaultValue(cx, type.of, at, declaration), at);
  if (type.kind === "class" && hasNoConstructor(type.instance)) return newObject(cx, type.instance, at);
  if (isObject(type) || isTensor(type)) return construct(cx, type, [], at);
  const { choices } = cx.pass;
  if (choices.purpose === "run" || isNeverAssigned(cx, declaration)) return undefined;
  return choices.purpose === "static" ? unknown(type) : isArithmetic(type) ? construct(cx, type, [], at) : undefined;
}

function newObject(cx: Context, instance: ClassInstance, at: Node): Expr {
  if (instance.hasUnknownBase) throw new QuietStop();
  if (isUnion(instance)) storageOf(cx, instance);
  return primary(marked(cx, at, `new ${className(cx, instance)}()`), { kind: "class", instance }, { hasEffect: true });
}

/** `items`, and then `rest` up to the array's length. */
function repeated(
  cx: Context,
  type: Extract<CType, { kind: "array" }>,
  items: Expr[],
  rest: Expr | undefined,
  at: Node,
): Expr {
  const length = type.length ?? items.length;
  const missing = length - items.length;
  if (missing < 0) refuse(cx, at, t("This array has more initialisers than elements."));
  const filler = rest ? within(rest, ASSIGNMENT) : "undefined!";
  const made = `Array.from({ length: ${missing} }, (): ${missing > 0 ? annotation(cx, type.of, at) : ""} => ${filler.startsWith("{") ? `(${filler})` : filler})`;
  const isShort = missing === 0 || (missing <= LONGEST_SPELLED_ARRAY && !isObject(type.of) && !isTensor(type.of));
  const tail = isShort ? Array.from({ length: missing }, () => filler) : [`...${made}`];
  const code =
    !isShort && items.length === 0 ? made : `[${[...(items.length ? [argumentList(items)] : []), ...tail].join(", ")}]`;
  return primary(
    code,
    { ...type, length },
    { parts: new Map(items.map((item, index) => [String(index), item])), hasEffect: anyEffect(items) },
  );
}

/** `T(args)` or `T{args}`; the braces come as one argument. With no arguments, numbers are zero. */
export function construct(cx: Context, type: CType, given: Expr[], at: Node): Expr {
  const braces = given.length === 1 ? given[0].braces : undefined;
  const args = braces?.items ?? given;
  const names = braces?.names ?? [];
  const [first] = args;
  const isCopy =
    args.length === 1 &&
    !names[0] &&
    !first.braces &&
    (isSameType(first.type, type) ||
      (first.type.kind === "unknown" && type.kind !== "array" && !braces) ||
      (first.type.kind === "class" && type.kind === "class" && isDerivedFrom(first.type.instance, type.instance)));
  if (isCopy) return initialize(cx, first, type, at);
  switch (type.kind) {
    case "array": {
      if (names.some(Boolean) || (type.of.kind === "array" && args.some((item) => !item.braces)))
        refuse(cx, at, t("Write each row of this array in braces of its own."));
      const items = args.map((item) => initialize(cx, item, type.of, at));
      return repeated(
        cx,
        type,
        items,
        items.length < (type.length ?? 0) ? construct(cx, type.of, [], at) : undefined,
        at,
      );
    }
    case "params":
      return constructParams(cx, type, args, names, at, true);
    case "api":
      if (names.some(Boolean)) refuse(cx, at, t("These initialisers do not match the fields of {0}.", type.name));
      return constructApiObject(cx, type, args, at);
    case "open":
      return primary("{}", type);
    case "unknown":
      if (args.length > 1) throw new QuietStop();
      return unknown();
    case "class": {
      const { instance } = type;
      if (hasNoConstructor(instance)) return aggregate(cx, instance, args, names, at);
      const name = className(cx, instance);
      return callConstructor(cx, instance, args, at, soleConstructor(instance) ? `new ${name}` : `new ${name}()`);
    }
    default:
      if (args.length > 1) refuse(cx, at, t("{0} cannot be made from {1} values.", describe(type), args.length));
      if (first) return initialize(cx, first, type, at);
      return isArithmetic(type) ? literal(type.kind === "float" ? 0 : 0n, type) : nullPointer(cx, type, at);
  }
}

function aggregate(cx: Context, instance: ClassInstance, args: Expr[], names: (string | undefined)[], at: Node): Expr {
  const made = newObject(cx, instance, at);
  const fields = allFields(cx, instance);
  const given = new Map(args.map((item, index) => [names[index] ?? fields[index]?.entry.name, item]));
  if (
    [...given.keys()].some((name) => !fields.some(({ entry }) => entry.name === name)) ||
    (instance.base && args.length > 0)
  ) {
    refuse(cx, at, t("These initialisers do not match the fields of {0}.", instance.name));
  }
  if (isUnion(instance)) {
    const field = fields.find(({ entry }) => given.has(entry.name));
    return field
      ? { ...made, code: `Object.assign(${made.code}, { ${UNION_BITS}: ${bitsOfMember(cx, field, args[0], at)} })` }
      : made;
  }
  const parts = new Map<string, Expr>();
  const properties = fields.flatMap(({ entry, spelled, declared: { type, isReference } }) => {
    const item = given.get(entry.name);
    const isReady =
      entry.declarator.initializer ||
      type.kind === "api" ||
      type.kind === "params" ||
      instance.constructors.some(({ node }) => node.get("body"));
    const readsGiven = entry.declarator.initializer?.tokens.some(({ text }) => given.has(text));
    if (!item && readsGiven)
      refuse(
        cx,
        at,
        t("The default of {0} depends on a field that is given here, which cannot be translated.", entry.name),
      );
    if (!item && isReady) return [];
    const value = !item ? construct(cx, type, [], at) : isReference ? item : initialize(cx, item, type, at);
    noteStore(cx, { declaration: entry.declarator.name });
    parts.set(entry.name, value);
    return [`${spelled}: ${within(value, ASSIGNMENT)}`];
  });
  return properties.length === 0
    ? made
    : { ...made, code: `Object.assign(${made.code}, { ${properties.join(", ")} })`, parts };
}

/** The value for a new variable, parameter or member of `type`: converted, and copied if something else holds it. */
export function initialize(cx: Context, given: Expr, type: CType, at: Node): Expr {
  if (given.braces) return construct(cx, type, [given], given.braces.node);
  const value = convert(cx, given, type, at);
  // What the API returns has read-only arrays in TypeScript.
  if (type.kind === "params" && !value.place && value.hasEffect && !value.parts)
    return { ...value, ...primary(`(${value.code} as ${annotation(cx, type, at)})`, type) };
  if (!value.place || value.type.kind === "unknown" || (!isObject(type) && !isTensor(type)))
    return { ...value, place: undefined };
  const copied = (code: string): Expr => ({ ...valueOnly(value), ...primary(code, value.type) });
  if (type.kind === "class") return copied(copyOfObject(cx, type.instance, value, at));
  if (type.kind === "array" && ["class", "array", "pointer", "gm"].includes(type.of.kind))
    return copied(
      `${within(value, 20)}.map((item) => ${initialize(cx, primary("item", type.of, { place: {} }), type.of, at).code})`,
    );
  if (
    type.kind === "lambda" ||
    (type.kind === "api" && type.name === "LocalTensor" && !cx.pass.facts.has("changes tensors"))
  )
    return valueOnly(value);
  if (type.kind === "api" && type.name === "TBuf")
    return copied(`Object.assign(new ${use(cx, "TBuf")}(), ${value.code})`);
  if (type.kind === "api" && !isTensor(type) && !isDataClass(type.name))
    refuse(cx, at, t("A copy of a {0} cannot be translated. Pass it by reference.", type.name));
  return copied(`${use(cx, "copyOf")}(${value.code})`);
}

/** Only a variable's destructor is called, so a temporary or a parameter must have none. */
export function checkNoDestructor(cx: Context, object: Expr, at: Node): void {
  if (object.type.kind === "class" && !object.place && destructors(cx, object, at, false).length > 0)
    refuse(cx, at, t("An object with a destructor must be kept in a variable, and passed by reference."));
}

/** The statements that end the life of `object`. At the kernel's end a TPipe needs none. */
export function destructors(cx: Context, object: Expr, at: Node, endsKernel: boolean, depth = 0): string[] {
  const { type } = object;
  if (type.kind === "api" && type.name === "TPipe" && !endsKernel)
    return [`${marked(cx, at, `${object.code}.Destroy()`)};`];
  if (type.kind === "array" && destructors(cx, { ...object, type: type.of }, at, endsKernel, depth).length > 0)
    refuse(cx, at, t("An array of objects with destructors cannot be translated."));
  if (type.kind !== "class" || depth > 16) return [];
  const { instance } = type;
  const own = (instance.scope.entries.get(`~${instance.entry.name}`) ?? []).filter(
    (entry): entry is FunctionEntry => entry.kind === "function" && !doesNothing(entry),
  );
  const call =
    own.length > 0
      ? [`${callUserFunction(cx, resolveOverload(cx, own, undefined, [], at)!, [], at, object).code};`]
      : [];
  const members = knownFields(cx, instance)
    .toReversed()
    .flatMap(({ owner, spelled, declared }) =>
      owner !== instance || declared.isReference
        ? []
        : destructors(cx, primary(`${object.code}.${spelled}`, declared.type), at, endsKernel, depth + 1),
    );
  const base = instance.base
    ? destructors(cx, { ...object, type: { kind: "class", instance: instance.base } }, at, endsKernel, depth + 1)
    : [];
  return [...call, ...members, ...base];
}
