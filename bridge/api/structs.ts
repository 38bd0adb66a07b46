// The API's parameter structs, which are plain objects in TypeScript, and its classes that only hold data.
import type { Layout } from "../../simulator/api/cpp/tiling-data";
import { definedStructs, type Field } from "../../simulator/api/structs";
import { int32_t, uint32_t } from "../../simulator/numeric/dtype";
import { t } from "../../simulator/text";
import type { Node } from "../syntax/node";
import { refuse, use, type Context } from "../translate/context";
import { convert } from "../translate/conversions";
import { anyEffect, ASSIGNMENT, literal, PRIMARY, primary, quote, within, type Expr } from "../translate/expr";
import { initialize } from "../translate/construction";
import { describe, INT32, INT64, integerType, UINT32, type ApiType, type CType } from "../translate/types";
import { isDataClass } from "./calls";
import { fitArgument } from "./matching";
import { typeOfShape } from "./names";
import { exportedValue, fieldShapes, typeShape, type Shape } from "./signatures";

/** The vendor's constructors that do not take the first fields in order, by their number of arguments. */
const OTHER_CONSTRUCTORS = new Map([
  ["MmadParams 8", "m n k isBias fmOffset enSsparse enWinogradA enWinogradB"],
  ["InitConstValueParams 2", "repeatTimes initValue"],
  ["ShapeInfo 0", ""],
  ["ShapeInfo 2", "shapeDim shape"],
  ["ShapeInfo 3", "shapeDim shape dataFormat"],
  ["ShapeInfo 5", "shapeDim shape originalShapeDim originalShape dataFormat"],
]);

function tableFields(name: string): Map<string, Field> | undefined {
  const struct = definedStructs().get(name);
  return struct && new Map(Object.entries(struct.fields as Record<string, Field>));
}

/** The TypeScript interface of a struct, which may serve several of the vendor's. */
function interfaceOf(name: string): string {
  return typeShape(name)?.name ?? name;
}

export function isSameParams(from: string, to: string): boolean {
  return interfaceOf(from) === interfaceOf(to);
}

/** Whether an object with the fields of `name` can be given where the interface `wanted` is taken. */
export function fitsInterface(name: string, wanted: string): boolean {
  const accepted = fieldShapes(wanted);
  return [...(tableFields(name) ?? fieldShapes(interfaceOf(name))).keys()].every((field) => accepted.has(field));
}

function fieldValue(cx: Context, owner: string, name: string, shapes: Shape[], value: Expr, at: Node): Expr {
  // Its range is the only one that is narrower in C++ than the API can know, since DataCopyPad takes both structs alike.
  const given =
    owner === "DataCopyParams" && name === "blockLen" && !value.braces
      ? { ...convert(cx, { ...value, ...value.warning }, integerType(16, false), at) }
      : value;
  const isHeld = given.place && (given.type.kind === "array" || given.type.kind === "params");
  const fitted = fitArgument(cx, isHeld ? initialize(cx, given, given.type, at) : given, shapes, at, true);
  return (
    fitted ??
    refuse(cx, at, t("A conversion from {0} to {1} cannot be translated.", describe(value.type), `${owner}::${name}`))
  );
}

/** Fields pick the overload in TypeScript, so defaults are left out only of a temporary that no other struct could be. */
export function constructParams(
  cx: Context,
  type: Extract<CType, { kind: "params" }>,
  args: Expr[],
  names: (string | undefined)[],
  at: Node,
  isKept: boolean,
): Expr {
  if (type.name === "ShapeInfo") return constructShape(cx, type, args, at);
  if (type.name === "MatmulConfig" && args.length > 0 && !names.some(Boolean))
    return constructConfig(cx, type, args, at);
  const fields =
    tableFields(type.name) ??
    refuse(cx, at, t("The order and defaults of the fields of {0} are not known.", type.name));
  const order = [...fields.keys()];
  const listed = OTHER_CONSTRUCTORS.get(`${type.name} ${args.length}`)?.split(" ") ?? order;
  const shapes = fieldShapes(interfaceOf(type.name));
  const parts = new Map<string, Expr>();
  args.forEach((argument, index) => {
    const name = names[index] === undefined ? listed[index] : canonicalField(type.name, names[index]);
    // Fields that were added for later chips come last, and do nothing at zero.
    if (name === undefined && argument.value === 0n) return;
    if (!fields.has(name)) refuse(cx, at, t("These initialisers do not match the fields of {0}.", type.name));
    parts.set(name, fieldValue(cx, type.name, name, shapes.get(name) ?? [{ kind: "any", name: "" }], argument, at));
  });
  const given = Object.fromEntries(parts);
  const isAmbiguous = [...definedStructs().values()].some(
    (other) => other.accepts(given) && !fitsInterface(other.name, interfaceOf(type.name)),
  );
  const properties = order.flatMap((name) => {
    const { initial } = fields.get(name)!;
    const isSpelled = isKept || (isAmbiguous && initial !== undefined);
    const code = parts.has(name)
      ? within(parts.get(name)!, ASSIGNMENT)
      : isSpelled
        ? defaultCode(cx, initial, shapes.get(name)?.[0])
        : undefined;
    return code === undefined ? [] : [code === name ? name : `${name}: ${code}`];
  });
  return primary(properties.length > 0 ? `{ ${properties.join(", ")} }` : "{}", type, {
    parts,
    hasEffect: anyEffect(args),
  });
}

function defaultCode(cx: Context, initial: unknown, shape: Shape | undefined): string {
  if (initial === undefined) return "undefined!";
  const members = shape?.kind === "enum" ? Object.entries(exportedValue(shape.name) ?? {}) : [];
  const member = members.find(([, value]) => value === initial);
  if (member) return `${use(cx, shape!.name)}.${member[0]}`;
  return JSON.stringify(initial, (_, part) => (typeof part === "bigint" ? Number(part) : part)).replace(/[,:]/g, "$& ");
}

function constructShape(cx: Context, type: CType, args: Expr[], at: Node): Expr {
  const names =
    OTHER_CONSTRUCTORS.get(`ShapeInfo ${args.length}`)?.split(" ") ??
    refuse(cx, at, t("These initialisers do not match the fields of {0}.", "ShapeInfo"));
  const given = (name: string): Expr | undefined => args[names.indexOf(name)];
  const [dimensions, shape] = [
    given("shapeDim") ?? literal(0n, INT32),
    given("shape") ?? primary("[]", { kind: "array", of: UINT32 }),
  ];
  if (anyEffect([dimensions, shape]))
    refuse(cx, at, t("These initialisers do not match the fields of {0}.", "ShapeInfo"));
  const format =
    given("dataFormat") ?? primary(`${use(cx, "DataFormat")}.ND`, { kind: "enum", name: "DataFormat", base: INT32 });
  const all = [dimensions, shape, given("originalShapeDim") ?? dimensions, given("originalShape") ?? shape, format];
  return primary(objectOf(cx, "ShapeInfo", [...fieldShapes("ShapeInfo").keys()], all, at), type);
}

/** The first fields of the vendor's MatmulConfig. Ours lacks those that must be 0. */
const CONFIG_ORDER = `doNorm doBasicBlock doMultiDataLoad basicM basicN basicK intrinsicsCheck isNBatch enVecND2NZ 0
  doMTE2Preload singleCoreM singleCoreN singleCoreK 0 0 0 0 enUnitFlag`.split(/\s+/);

function constructConfig(cx: Context, type: CType, args: Expr[], at: Node): Expr {
  if (
    args.length !== CONFIG_ORDER.length ||
    args.some(({ value }, index) => CONFIG_ORDER[index] === "0" && value !== 0n)
  )
    refuse(cx, at, t("These initialisers do not match the fields of {0}.", "MatmulConfig"));
  const isOurs = (_: unknown, index: number): boolean => CONFIG_ORDER[index] !== "0";
  const given = objectOf(cx, "MatmulConfig", CONFIG_ORDER.filter(isOurs), args.filter(isOurs), at);
  return primary(`{ ...${use(cx, "CFG_NORM")}, enableUBReuse: false, ${given.slice(2)}`, type);
}

function objectOf(cx: Context, owner: string, names: string[], args: Expr[], at: Node): string {
  const shapes = fieldShapes(owner);
  return `{ ${args.map((value, index) => `${names[index]}: ${within(fieldValue(cx, owner, names[index], shapes.get(names[index])!, value, at), ASSIGNMENT)}`).join(", ")} }`;
}

/** `SoftMaxTiling{…}`: its fields, in order. */
export function constructData(cx: Context, type: ApiType, args: Expr[], at: Node): Expr {
  const names = [...fieldShapes(type.name).keys()];
  if (args.length > names.length) refuse(cx, at, t("These initialisers do not match the fields of {0}.", type.name));
  return primary(`Object.assign(new ${use(cx, type.name)}(), ${objectOf(cx, type.name, names, args, at)})`, type, {
    hasEffect: true,
  });
}

function canonicalField(owner: string, name: string): string {
  return [...(tableFields(owner) ?? [])].find(([, { alias }]) => alias === name)?.[0] ?? name;
}

export function apiField(cx: Context, object: Expr, given: string, at: Node): Expr | undefined {
  const { type } = object;
  if (type.kind !== "params" && type.kind !== "api") return undefined;
  const name = canonicalField(type.name, given);
  const shapes = fieldShapes(interfaceOf(type.name)).get(name);
  if (!shapes) return undefined;
  const [min, max] = tableFields(type.name)?.get(name)?.range ?? [];
  const isNumber = shapes[0].kind === "number";
  const whole =
    max === undefined
      ? type.kind === "api"
        ? numberTypeOf(type.name)
        : INT32
      : max >= 2 ** 32
        ? INT64
        : max >= 2 ** 16 && min! >= 0
          ? UINT32
          : INT32;
  const holder = within(object, PRIMARY);
  const part = object.parts?.get(name);
  const toField = (value: Expr): Expr => fieldValue(cx, type.name, name, shapes, value, at);
  const place = { object: holder, key: quote(name), isConst: object.place?.isConst, toField };
  return primary(`${holder}.${name}`, part && !isNumber ? part.type : isNumber ? whole : typeOfShape(shapes[0]), {
    place,
    value: typeof part?.value === "bigint" ? part.value : undefined,
    hasEffect: object.hasEffect,
  });
}

/** TCubeTiling has signed fields, and the library's tiling structs unsigned ones. */
function numberTypeOf(name: string): CType {
  return /Cube|Matmul/.test(name) ? INT32 : UINT32;
}

/** A tiling class has the vendor's fields in the vendor's order, each of 32 bits. */
export function apiStructLayout(name: string): Layout | undefined {
  const made = exportedValue(name);
  if (!isDataClass(name) || typeof made !== "function") return undefined;
  // The vendor's TCubeTiling ends with a field that only later chips use.
  const fields = [...Object.keys(new (made as new () => object)()), ...(name === "TCubeTiling" ? ["mxTypePara"] : [])];
  return Object.fromEntries(fields.map((field) => [field, numberTypeOf(name) === INT32 ? int32_t : uint32_t]));
}
