// Finds the overload that a C++ call means. The table says what becomes of each template argument.
import type { TemplateRole } from "../../simulator/api/table";
import { t } from "../../simulator/text";
import type { Node } from "../syntax/node";
import { attempt, refuse, use, type Context } from "../translate/context";
import { toBoolean, toNumber } from "../translate/conversions";
import { dtypeCode } from "../translate/declared";
import { argumentList, ASSIGNMENT, PRIMARY, primary, within, type Expr } from "../translate/expr";
import { dereference } from "../translate/pointers";
import { checkNotGuessed } from "../translate/tiling";
import { describe, elementOf, INT32, INT64, isArithmetic, isTensor, type TemplateArgument } from "../translate/types";
import { typeOfShape } from "./names";
import { elementShape, fieldShapes, lineage, overloadsOf, tableEntry, type Overload, type Shape } from "./signatures";
import { constructParams, fitsInterface, isSameParams } from "./structs";
import { constructApiObject } from "./calls";

/** Options that are left out when they have these values. Some overloads do not have them. */
const DEFAULT_OPTIONS = new Map([
  ["isSetMask", 1n],
  ["isReuseSource", 0n],
]);

/** A template argument as an ordinary one. */
function asArgument(cx: Context, { type, value }: TemplateArgument, at: Node): Expr {
  if (value) return value;
  if (type.kind === "api" && overloadsOf(type.name) && /Type$/.test(type.name))
    return constructApiObject(cx, type, [], at);
  if (type.kind === "api") return primary(use(cx, type.name), { kind: "api", name: "function", args: [] });
  if (type.kind === "class")
    refuse(cx, at, t("A class of your own as a template argument of the API cannot be translated."));
  return primary(dtypeCode(cx, type, at), { kind: "api", name: "DType", args: [{ type }] });
}

/** `argument` as TypeScript takes it for one of `shapes`. Only if `isLoose` are numbers, booleans and enums mixed. */
export function fitArgument(
  cx: Context,
  argument: Expr,
  shapes: Shape[],
  at: Node,
  isLoose: boolean,
): Expr | undefined {
  for (const loose of isLoose ? [false, true] : [false]) {
    for (const shape of shapes) {
      const fitted = fitShape(cx, argument, shape, at, loose);
      if (fitted) return fitted;
    }
  }
  return undefined;
}

function fitShape(cx: Context, argument: Expr, shape: Shape, at: Node, isLoose: boolean): Expr | undefined {
  const { type, braces } = argument;
  const when = (fits: boolean): Expr | undefined => (fits ? argument : undefined);
  if (braces) {
    if (shape.kind === "struct")
      return attempt(() =>
        constructParams(cx, { kind: "params", name: shape.name }, braces.items, braces.names, at, false),
      );
    const items =
      shape.kind === "array"
        ? braces.items.map((item) => fitArgument(cx, item, [elementShape(shape)], at, true))
        : [undefined];
    return items.every((item) => item !== undefined)
      ? primary(`[${argumentList(items)}]`, typeOfShape(shape))
      : undefined;
  }
  if (type.kind === "unknown" || shape.kind === "any") return argument;
  if (type.kind === "pointer" && (shape.kind === "class" || shape.kind === "struct"))
    return fitShape(cx, dereference(cx, argument, undefined, at), shape, at, isLoose);
  switch (shape.kind) {
    case "number":
      return type.kind === "int" || type.kind === "float" || (isLoose && isArithmetic(type))
        ? { ...toNumber(argument, INT32), ...argument.warning }
        : undefined;
    case "boolean":
      return type.kind === "bool" || (isLoose && isArithmetic(type)) ? toBoolean(cx, argument, at) : undefined;
    case "enum":
      return when(type.kind === "enum" ? type.name === shape.name : isLoose && type.kind === "int");
    case "string":
      return when(type.kind === "string" || describe(type) === "int8_t*");
    case "null":
      return when(type.kind === "null");
    case "dtype":
      return when(type.kind === "api" && type.name === "DType");
    case "function":
      return when(type.kind === "api" && type.name === "function");
    case "array":
      // A launch passes a list of tensors as an array of buffers.
      if (type.kind === "gm" && elementShape(shape).name === "GlobalPointer")
        return primary(`(${argument.code} as never)`, type);
      if (type.kind !== "pointer" || !isArithmetic(type.to)) return when(type.kind === "array");
      return argument.pointee?.type.kind === "array"
        ? argument.pointee
        : primary(`${within(argument, PRIMARY)}.toArray()`, { kind: "array", of: type.to });
    case "class":
      if (shape.name === "GlobalPointer" && type.kind === "null" && isLoose)
        return primary(`${use(cx, "nullAddress")}()`, type);
      return when(
        type.kind === "gm"
          ? lineage("GlobalPointer").includes(shape.name)
          : type.kind === "api" && lineage(type.name).includes(shape.name),
      );
    case "struct":
      if (type.kind === "open") return when(isLoose);
      return when(
        (type.kind === "params" || type.kind === "api") &&
          (isSameParams(type.name, shape.name) ||
            (isLoose &&
              fieldShapes(type.name).size + Number(type.kind === "params") > 0 &&
              fitsInterface(type.name, shape.name))),
      );
    default:
      return undefined;
  }
}

export interface Match {
  overload: Overload;
  args: Expr[];
}

function match(
  cx: Context,
  overload: Overload,
  args: Expr[],
  options: Map<string, Expr>,
  at: Node,
  isLoose: boolean,
): Match | undefined {
  const { parameters } = overload;
  const takesOptions = ({ shapes }: (typeof parameters)[0]): Shape | undefined =>
    shapes
      .map((shape) => (shape.kind === "array" ? elementShape(shape) : shape))
      .find(({ kind, name }) => kind === "struct" && [...options.keys()].every((key) => fieldShapes(name).has(key)));
  const slot =
    options.size === 0
      ? -1
      : parameters.findIndex(
          (parameter, index) => (index >= args.length || parameter.isRest) && takesOptions(parameter),
        );
  if (options.size > 0 && slot < 0) return undefined;
  if (parameters.some(({ isOptional }, index) => !isOptional && index >= args.length && index !== slot))
    return undefined;
  const fitted = args.map((argument, index) => {
    const parameter = parameters[index] ?? (parameters.at(-1)?.isRest ? parameters.at(-1) : undefined);
    // A data argument may be cut to size on purpose; a count or a stride never is.
    const isData = /value|scalar/i.test(parameter?.name ?? "");
    if (isData && isTensor(args[0].type) && elementOf(args[0].type).kind === "float") checkNotGuessed(cx, argument, at);
    const given = isData || parameter?.isRest ? { ...argument, warning: undefined } : argument;
    if (parameter?.isRest && given.type.kind === "gm" && parameters[0].shapes[0].kind !== "class")
      return primary(`${use(cx, "addressOf")}(${given.code})`, INT64);
    if (parameter?.isRest)
      return given.braces ? undefined : given.type.kind === "pointer" && given.pointee ? given.pointee : given;
    return parameter && fitArgument(cx, given, parameter.shapes, at, isLoose);
  });
  if (!fitted.every((argument) => argument !== undefined)) return undefined;
  if (slot < 0) return { overload, args: fitted };
  const shapes = fieldShapes(takesOptions(parameters[slot])!.name);
  const values = [...options].map(
    ([key, value]) => [key, fitArgument(cx, value, shapes.get(key)!, at, value.type.kind !== "enum")] as const,
  );
  if (values.some(([, value]) => !value)) return undefined;
  const gap = Array.from({ length: Math.max(0, slot - args.length) }, () => primary("undefined", INT32));
  return {
    overload,
    args: [
      ...fitted,
      ...gap,
      primary(`{ ${values.map(([key, value]) => `${key}: ${within(value!, ASSIGNMENT)}`).join(", ")} }`, INT32),
    ],
  };
}

/** One way of passing a call's template arguments. */
interface Form {
  leading: Expr[];
  options: Map<string, Expr>;
}

/** The table's way first. It has one list of roles for each name, so an overload with another list is found by its types. */
function formsOf(
  cx: Context,
  roles: readonly TemplateRole[],
  template: TemplateArgument[],
  isQueue: boolean,
  at: Node,
): Form[] {
  const all = (list: TemplateArgument[]): Expr[] => list.map((argument) => asArgument(cx, argument, at));
  const forms: Form[] = [];
  if (template.length <= roles.length) {
    const named = template.flatMap((argument, index) =>
      roles[index].startsWith("option:") ? [[roles[index].slice(7), all([argument])[0]] as const] : [],
    );
    const leading = all(template.filter((_, index) => roles[index] === "leading"));
    forms.push({
      leading,
      options: new Map(named.filter(([key, { value }]) => value === undefined || DEFAULT_OPTIONS.get(key) !== value)),
    });
  }
  const [enums, others] = [true, false].map((isEnum) =>
    template.filter(({ value }) => value && (value.type.kind === "enum") === isEnum),
  );
  if (enums.length > 0 || isQueue) {
    if (others.length === 0)
      forms.push({ leading: all(template), options: new Map() }, { leading: all(enums), options: new Map() });
    if (others.length === 1) forms.push({ leading: all(enums), options: new Map([["isReuseSource", all(others)[0]]]) });
  }
  return forms;
}

/** `owner` is given for a method. */
export function resolve(
  cx: Context,
  name: string,
  owner: string | undefined,
  template: TemplateArgument[],
  args: Expr[],
  at: Node,
): Match {
  const entry = tableEntry(name, owner);
  const overloads = overloadsOf(owner ? `${owner}.${name}` : name) ?? [];
  if (entry) cx.kernel.groups.add(entry.group);
  const forms = formsOf(cx, entry?.template ?? [], template, lineage(owner ?? "").includes("TQueBind"), at);
  for (const isLoose of [false, true]) {
    for (const { leading, options } of forms) {
      for (const overload of overloads) {
        const found = match(cx, overload, [...leading, ...args], options, at, isLoose);
        if (found) return found;
      }
    }
  }
  const list = args.map(({ type, braces }) => (braces ? "{…}" : describe(type).replace(/<.*/, ""))).join(", ");
  return refuse(
    cx,
    at,
    t("This form of {0} is not supported: {1} template arguments and ({2}).", name, template.length, list),
  );
}
