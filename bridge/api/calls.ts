// Calls of the API's functions, methods and constructors, and the C++ types of their results.
import { isVendorName } from "../../simulator/api/missing-names";
import { t } from "../../simulator/text";
import type { Segment } from "../syntax/declarators";
import type { Node } from "../syntax/node";
import { marked, refuse, use, type Context } from "../translate/context";
import { ASSIGNMENT, PRIMARY, primary, within, type Expr } from "../translate/expr";
import type { Functions } from "../translate/names";
import { listed } from "../translate/output";
import { assign } from "../translate/places";
import { elementRead, memoryElement } from "../translate/pointers";
import { templateArgument } from "../translate/templates";
import {
  elementOf,
  FLOAT,
  INT32,
  INT64,
  isArithmetic,
  isTensor,
  UINT32,
  UINT64,
  VOID,
  builtInType,
  type ApiType,
  type CType,
  type TemplateArgument,
} from "../translate/types";
import { resolve, type Match } from "./matching";
import { matmulElements, typeOfShape } from "./names";
import { fieldShapes, overloadsOf } from "./signatures";
import { constructData } from "./structs";

/** The C++ types of results that are just numbers in TypeScript, where they are not int32_t. */
const NUMBER_RESULTS: [RegExp, CType, "core index"?][] = [
  [/^Get(Sub)?Block(Idx|Num)$|^GetTaskRation?$/, INT64, "core index"],
  [/^LocalTensor\.Get(Size|Length)$|GetCurAddr$|^GetSort(Len|Offset)$/, UINT32],
  [/GetSize$|GetPhyAddr$/, UINT64],
  [/^GetSystemCycle$|Count|SFF/, INT64],
  [/^ToFloat$/, FLOAT],
  [/^ToBfloat16$/, builtInType("bfloat16_t")!],
];

/** These make the tensor that they are given stand for other memory. */
const REBINDS_TENSOR = ["Concat", "PopStackBuffer"];

/** A class with fields and no methods, such as TCubeTiling. */
export function isDataClass(name: string): boolean {
  return /Tiling(Data)?$/.test(name) && fieldShapes(name).size > 0;
}

function resultOf(
  cx: Context,
  fullName: string,
  callee: string,
  { overload, args }: Match,
  receiver: CType | undefined,
  template: TemplateArgument[],
  at: Node,
): Expr {
  const variables = new Map<string, CType>(receiver && isTensor(receiver) ? [["$T", elementOf(receiver)]] : []);
  if (receiver?.kind === "api")
    matmulElements(receiver).forEach((element, index) => variables.set(`$${"ABC"[index]}`, element));
  overload.parameters.forEach(({ shapes }, index) => {
    const type = args[index]?.type;
    const element =
      type?.kind === "api"
        ? type.args[0]?.type
        : type?.kind === "gm"
          ? type.to
          : type?.kind === "unknown"
            ? type
            : undefined;
    const variable = shapes[0].kind === "dtype" ? shapes[0].name : shapes[0].element;
    if (element && variable?.startsWith("$") && !(variable === "$T" && variables.has(variable)))
      variables.set(variable, element);
  });
  const code = marked(
    cx,
    at,
    listed(
      callee,
      args.map((argument) => within(argument, ASSIGNMENT)),
    ),
  );
  if (overload.result.kind !== "number")
    return primary(code, typeOfShape(overload.result, variables), { hasEffect: true });
  const [, type, isIndex] = NUMBER_RESULTS.find(([pattern]) => pattern.test(fullName)) ?? [];
  if (isIndex) return primary(code, type!, { range: [0, 2 * cx.pass.limits.blockDim] });
  // A call that is told a data type, such as the scalar Cast, gives the last one that it is told.
  const told =
    /GetValue$/.test(fullName) || /ByPass/.test(fullName)
      ? variables.get("$T")
      : template.findLast((argument) => argument.type)?.type;
  return type
    ? primary(code, type, { hasEffect: true })
    : told
      ? elementRead(cx, code, told)
      : primary(code, INT32, { hasEffect: true });
}

export function callApiFunction(cx: Context, name: string, explicit: Node[], args: Expr[], at: Node): Expr {
  const template = explicit.map((node) => templateArgument(cx, node, [], true));
  if (REBINDS_TENSOR.includes(name)) cx.pass.facts.learn("changes tensors");
  const outputs = outputReferences(name, args.length);
  const inputs = args.slice(0, args.length - outputs.length);
  const result = resultOf(
    cx,
    name,
    use(cx, name),
    resolve(cx, name, undefined, template, inputs, at),
    undefined,
    template,
    at,
  );
  if (outputs.length === 0)
    return name.endsWith("Ptr") && result.type.kind === "api"
      ? { ...result, type: { kind: "pointer", to: result.type } }
      : result;
  const targets = args.slice(inputs.length);
  if (outputs.length === 1) return assign(cx, targets[0], primary(`${result.code}.${outputs[0]}`, targets[0].type), at);
  const pattern = outputs.map((field, index) =>
    assign(cx, targets[index], primary(field, targets[index].type), at).code.replace(/^(.*) = (\w+)$/s, "$2: $1"),
  );
  return primary(`({ ${pattern.join(", ")} } = ${result.code})`, VOID, { hasEffect: true });
}

/** C++'s output references come last, and are the fields of the result in TypeScript. */
function outputReferences(name: string, given: number): string[] {
  const fitting = overloadsOf(name)?.find(
    ({ parameters, result }) =>
      result.kind === "struct" &&
      result.name.startsWith("{") &&
      given === parameters.filter(({ isOptional }) => !isOptional).length + fieldShapes(result.name).size,
  );
  return fitting ? [...fieldShapes(fitting.result.name).keys()] : [];
}

/** `g_coreType` and ASCEND_IS_AIV are values in C++, and functions in TypeScript. */
export function apiFunctionAsValue(cx: Context, { name, entries }: Functions, at: Node): Expr | undefined {
  if (name.startsWith("ASCEND_IS_") || name === "g_coreType") cx.kernel.groups.add("both cores");
  return entries.length === 0 && /^(g_|ASCEND_IS_)/.test(name)
    ? { ...callApiFunction(cx, name, [], [], at), hasEffect: false }
    : undefined;
}

export function callApiMethod(
  cx: Context,
  object: Expr,
  { name, args: explicit = [], node }: Segment,
  args: Expr[],
  at: Node,
): Expr {
  const type = object.type as ApiType;
  if (name === "operator()" && args.length === 1 && isArithmetic(args[0].type))
    return memoryElement(cx, object, args[0], elementOf(type), at);
  if (!overloadsOf(`${type.name}.${name}`)) {
    refuse(
      cx,
      node,
      isVendorName(name)
        ? t("{0} is part of Ascend C, but is not supported.", name)
        : t("The member {0} of {1} is not known.", name, type.name),
    );
  }
  const changesHandle =
    type.name === "LocalTensor"
      ? /^Set(?!Value|UserTag)/.test(name)
      : /^(AllocTensor|DeQue)$/.test(name) && args.length > 0;
  if (changesHandle) cx.pass.facts.learn("changes tensors");
  const template = explicit.map((argument) => templateArgument(cx, argument, [], true));
  const found = resolve(cx, name, type.name, template, args, at);
  return resultOf(cx, `${type.name}.${name}`, `${within(object, PRIMARY)}.${name}`, found, type, template, at);
}

export function constructApiObject(cx: Context, type: ApiType, args: Expr[], at: Node): Expr {
  if (!overloadsOf(type.name)) refuse(cx, at, t("{0} cannot be translated as a value.", type.name));
  if (isDataClass(type.name) && args.length > 0) return constructData(cx, type, args, at);
  const found = resolve(cx, type.name, undefined, type.args, args, at);
  const isClass =
    found.overload.result.kind === "class" && found.overload.result.name === type.name && !/Type$/.test(type.name);
  const made = resultOf(
    cx,
    type.name,
    `${isClass ? "new " : ""}${use(cx, type.name)}`,
    found,
    undefined,
    type.args,
    at,
  );
  return isClass ? { ...made, type } : made;
}
