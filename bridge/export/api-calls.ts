// Calls of the API, mapped back through its signatures and the template roles in its table.
import ts from "typescript";
import { definedStructs } from "../../simulator/api/structs";
import type { TemplateRole } from "../../simulator/api/table";
import { t } from "../../simulator/text";
import { elementShape, fieldShapes, isApiName, lineage, overloadsOf, tableEntry } from "../api/signatures";
import type { ApiParameter, Overload, Shape } from "../api/signatures";
import { dtypeValue, paramsType, pointerType, qualified, TYPED_STRUCTS, typeOfShape, typeValue } from "./api-names";
import { refuse, refuseSyntax, type Context } from "./context";
import { expression } from "./expressions";
import { BOOL, cast, INT64, isNumber, listOf, primary, PRIMARY, UNARY, VOID, within } from "./model";
import type { Expr, Scope, Type } from "./model";
import { binaryOperation, fromElement, literal, mathCall, roundingCall, toElement, toWhole, truthOf } from "./numbers";
import { bare } from "./program";
import { arrayArgument, asParams, propertiesOf } from "./records";
import { compileTime, mutate, unordered } from "./sharing";
import { gapOf, vendorShape, type Form } from "./vendor-forms";

type Call = ts.CallExpression | ts.NewExpression;

/** Number parameters and fields that hold an element's value, and those that are floats. All others are integers. */
export const ELEMENT_VALUE = /^(scalar\w*|value|\w+Value|epsilon|src1(Scalar)?|base|exponent)$/;
export const FLOAT_VALUE = /scale|alpha|beta|valueIn/i;

/** Calls that change nothing, so their order does not matter. */
const PURE = /^(Get(?!Value|TensorC|AccVal)\w*|ReinterpretCast|Has\w+|ASCEND_IS_\w+|To\w+|Matmul\w+)$/;

/** What the vendor's template parameters default to, for those that stand before one that the call gives. */
const OPTION_DEFAULTS: [RegExp, boolean][] = [
  [/^(isSetMask|sync)$/, true],
  [/^(isReuseSource|isBasicBlock|isDataFormatNZ|isUpdate|highPrecision|isInitIndex|isHasfinish|isReuseSrc)$/, false],
];

function elementOf({ type }: Expr): string | undefined {
  if (type.kind === "array") return type.items.type && elementOf(primary("", type.items.type));
  return type.kind === "tensor" || type.kind === "pointer" ? type.element : undefined;
}

function fits(type: Type, shape: Shape): boolean {
  switch (shape.kind) {
    case "any":
      return true;
    case "number":
      return isNumber(type) || type.kind === "bigint";
    case "enum":
      return type.kind === "enum" && type.name === shape.name;
    case "dtype":
    case "function":
      return type.kind === "type";
    case "array":
      return type.kind === "array" && (!type.items.type || fits(type.items.type, elementShape(shape)));
    case "class":
      return type.kind === "type" || ("name" in type && lineage(type.name).includes(shape.name));
    case "struct":
      if (type.kind === "record") return [...type.scope.slots.keys()].every((key) => hasField(shape, String(key)));
      if (type.kind === "type") return /Type$|Policy/.test(shape.name);
      return (
        (type.kind === "params" || type.kind === "api") &&
        (type.name === shape.name || [...fieldShapes(type.name).keys()].every((key) => hasField(shape, key)))
      );
    default:
      return type.kind === shape.kind;
  }
}

const hasField = ({ name }: Shape, key: string): boolean => fieldShapes(name).has(key);

function parameterAt({ parameters }: Overload, index: number): ApiParameter | undefined {
  return parameters[index] ?? (parameters.at(-1)?.isRest ? parameters.at(-1) : undefined);
}

/** The last argument, if it is the object that holds optional template arguments. */
function optionsOf(cx: Context, node: Call, roles: readonly TemplateRole[]): Map<string, Expr> | undefined {
  const last = node.arguments?.length ? bare(node.arguments.at(-1)!) : undefined;
  if (!last || !ts.isObjectLiteralExpression(last)) return undefined;
  const properties = propertiesOf(cx, last);
  if (properties.length === 0 || !properties.every(({ name }) => roles.includes(`option:${name}`))) return undefined;
  const values = properties.map(({ translate }) => cx.withRoom(undefined, translate));
  // A statement can choose between the two forms for one boolean that is not known until the kernel runs.
  const chosen =
    ts.isExpressionStatement(node.parent) &&
    values.find(({ type, isConstant }) => type.kind === "boolean" && !isConstant);
  return new Map(
    properties.map(({ name, node }, index) => [
      name,
      values[index] === chosen ? chosen : compileTime(cx, values[index], node),
    ]),
  );
}

/** `receiver` is given for a method. */
export function apiCall(cx: Context, name: string, node: Call, receiver?: Expr): Expr {
  const owner = receiver && "name" in receiver.type ? receiver.type.name : undefined;
  const entry = tableEntry(name, owner);
  const options = optionsOf(cx, node, [
    ...(entry?.template ?? []),
    ...(name.startsWith("Reduce") ? ["option:isReuseSource" as const] : []),
  ]);
  const given = [...(node.arguments ?? [])].slice(0, options ? -1 : undefined);
  while (given.at(-1)?.getText() === "undefined") given.pop();
  const args = unordered(cx, given, (argument) => expression(cx, argument));
  const special = receiver ? pointerMethod(cx, name, receiver, args, node) : languageCall(cx, name, args, node);
  if (special) return special;
  if (entry?.isOurs || entry?.group === "Host" || (!owner && !isApiName(name)) || /TmpSize$/.test(name))
    refuse(node, t("{0} cannot be called in an Ascend C kernel.", name));
  const overload = overloadsOf(owner ? `${owner}.${name}` : name)?.find(
    (each) =>
      each.parameters.every(({ isOptional }, index) => isOptional || index < args.length + (options ? 1 : 0)) &&
      args.every(({ type }, index) => {
        const parameter = parameterAt(each, index);
        return parameter?.isRest || parameter?.shapes.some((shape) => fits(type, shape));
      }),
  );
  if (!overload) refuse(node, t("This form of {0} cannot be exported.", name));
  cx.apiNames.add(owner ?? name);
  if (name === "GetValue") cx.effects.loads++;
  else if (!ts.isNewExpression(node) && !PURE.test(name)) cx.effects.acts++;
  if (receiver?.type.kind === "tensor" && /^Set(?!Value)/.test(name)) mutate(cx, receiver, node);
  const roles = rolesFor(name, owner, overload);
  const leading = leadingCount(overload, roles);
  const operands = args.slice(leading).map((argument, offset) => {
    const index = leading + offset;
    const tensors = args.slice(0, index).filter((_, at) => !/tmp/i.test(parameterAt(overload, at)!.name));
    const element = [...(receiver ? [receiver] : []), ...tensors].map(elementOf).findLast(Boolean);
    return operand(cx, name, argument, parameterAt(overload, index)!, element, given[index]);
  });
  const form = args.map(({ type }, index) => {
    const { name, shapes } = parameterAt(overload, index)!;
    return [name, shapes.find((shape) => fits(type, shape)) ?? shapes[0]] as const;
  });
  if ([...(options?.keys() ?? [])].some((key) => !roles.includes(`option:${key}`)) || gapOf(name, form) === "absent")
    refuse(node, t("This form of {0} cannot be exported.", name));
  const outputs = complete(cx, name, form, operands, node);
  const constants = args.slice(0, leading).map((argument, index) => compileTime(cx, argument, given[index]));
  const callee = receiver ? memberCode(receiver, name) : qualified(name);
  const [key, test] = [...(options ?? [])].find(([, { isConstant }]) => !isConstant) ?? [];
  if (key && test) {
    const choice = (value: boolean): string =>
      `    ${callee}${templateArguments(name, roles, constants, new Map(options).set(key, literal(value)), args, node)}(${listOf(operands)});`;
    (cx.frame.before ?? refuseSyntax(node)).push(`if (${test.code}) {`, choice(true), "} else {", choice(false), "}");
    return primary("", VOID);
  }
  const template = templateArguments(name, roles, constants, options ?? new Map(), args, node);
  if (outputs) return primary(`${callee}${template}(${listOf(operands)})`, VOID);
  return resultOf(name, callee + template, operands, overload, [...(receiver ? [receiver] : []), ...args], node);
}

/** Changes `operands` into those of the vendor's overload, and says whether it has added output references. */
function complete(cx: Context, name: string, form: Form, operands: Expr[], at: Call): boolean {
  const gap = gapOf(name, form);
  const [dst, src] = operands;
  if (gap === "needs count" && /\(/.test(src.code)) refuse(at, t("This form of {0} cannot be exported.", name));
  if (gap === "needs count") operands.push(primary(`${memberCode(src, "GetSize")}()`, INT64));
  if (gap === "takes no scratch") operands.splice(2, 1);
  if (gap === "needs padding")
    operands.push(primary(`${paramsType("DataCopyPadExtParams", elementOf(dst)).cpp}{}`, VOID));
  // The count of kept elements is a result here, and a last argument there.
  if (name !== "GatherMask" || !ts.isExpressionStatement(at.parent)) return false;
  const kept = cx.temporary("rsvdCnt");
  (cx.frame.before ?? refuseSyntax(at)).push(`uint64_t ${kept} = 0;`);
  operands.push(primary(kept, INT64));
  return true;
}

export function memberCode(object: Expr, name: string): string {
  return object.code.startsWith("*") ? `${object.code.slice(1)}->${name}` : `${within(object, PRIMARY)}.${name}`;
}

/** How many of the first parameters are data types or enums. */
function staticCount({ parameters }: Overload): number {
  const count = parameters.findIndex(({ shapes: [{ kind }] }) => kind !== "dtype" && kind !== "enum");
  return count < 0 ? parameters.length : count;
}

/** The table has one list of roles for each name, and a few names have several forms. */
export function rolesFor(name: string, owner: string | undefined, overload: Overload): readonly TemplateRole[] {
  if (overload.parameters[0]?.shapes[0].name === "ReducePattern")
    return ["inferred", "leading", "option:isReuseSource"];
  if (name === "Select" && overload.parameters[0].shapes[0].kind === "enum") return ["inferred", "leading"];
  if (name === "Compare" && overload.parameters[0].name === "src0") return ["inferred", "option:isSetMask"];
  const hasForms = /^(AllocTensor|EnQue|DeQue|Cast|TransDataTo5HD|SetVectorMask)$/.test(name);
  const roles = tableEntry(name, owner)?.template ?? [];
  const count = name === "CrossCoreWaitFlag" ? overload.parameters.length - 1 : hasForms ? staticCount(overload) : 0;
  if (count > leadingCount(overload, roles)) return Array<TemplateRole>(count).fill("leading");
  return leadingCount(overload, roles) > 0 ? roles : roles.filter((role) => role !== "leading");
}

/** How many of the first parameters are template arguments in C++. An operand never is. */
export function leadingCount({ parameters }: Overload, roles: readonly TemplateRole[]): number {
  const operand = parameters.findIndex(({ shapes: [{ kind }] }) => kind === "class" || kind === "array");
  return Math.min(operand < 0 ? parameters.length : operand, roles.filter((role) => role === "leading").length);
}

function templateArguments(
  name: string,
  roles: readonly TemplateRole[],
  constants: Expr[],
  options: Map<string, Expr>,
  args: Expr[],
  at: ts.Node,
): string {
  const elements = args.map(elementOf).filter((element) => element !== undefined);
  const remaining = [...constants];
  const given = roles.map((role) => (role === "leading" ? remaining.shift() : options.get(role.slice(7))));
  const list = given.slice(0, given.findLastIndex(Boolean) + 1).map((value, index) => {
    if (value) return within(value, UNARY);
    const role = roles[index];
    // Sum's second is the axis, of which only the last is supported.
    if (name === "Sum" && index === 1) return "-1";
    const filler =
      role === "inferred"
        ? elements.length > 0 && qualified(elements.shift()!)
        : (OPTION_DEFAULTS.find(([pattern]) => pattern.test(role.slice(7)))?.[1].toString() ??
          omittedMatmulArgument(role, index, constants));
    return filler || refuse(at, t("C++ needs template argument {0} of this call too. Give it.", index + 1));
  });
  return list.length > 0 ? `<${list.join(", ")}>` : "";
}

/** Matmul's bias, configuration and callbacks stand before its policy. */
function omittedMatmulArgument(role: TemplateRole, index: number, constants: Expr[]): string | undefined {
  if (constants.length < 3 || constants[2].type.kind !== "type") return undefined;
  if (role === "leading") return index === 3 ? constants[2].code : "CFG_NORM";
  return index === 5 ? "AscendC::MatmulCallBackFunc<nullptr, nullptr, nullptr>" : undefined;
}

function operand(
  cx: Context,
  callee: string,
  value: Expr,
  { name, shapes, isRest }: ApiParameter,
  element: string | undefined,
  at: ts.Node,
): Expr {
  const { type } = value;
  if (type.kind === "type") refuse(at, t("This form of {0} cannot be exported.", callee));
  if (type.kind === "array") return arrayArgument(cx, value, name, at);
  if (type.kind === "record")
    return asParams(
      cx,
      value,
      type.scope,
      structWith(
        type.scope,
        shapes.map((shape) => vendorShape(callee, shape)),
        at,
      ),
      element,
      at,
    );
  if (type.kind === "params" && TYPED_STRUCTS.test(type.name) && element && type.element !== element)
    refuse(at, t("In C++, {0} serves one element type. Write the object in the call.", type.name));
  if (type.kind === "tensor" && /^(AllocTensor|DeQue|Concat|PopStackBuffer)$/.test(callee) && !/src|tmp/i.test(name))
    mutate(cx, value, at);
  if (callee === "TopK" && name === "finish") return primary(`${memberCode(value, "ReinterpretCast")}<bool>()`, type);
  const isByAddress = /^(REGIST_MATMUL_OBJ|Init)$/.test(callee) && type.kind === "api" && !/^Matmul/.test(type.name);
  if (isByAddress) return addressOf(value);
  if (type.kind === "null" && name.toLowerCase().includes("tiling"))
    return cast(value, { ...type, cpp: `${qualified("TCubeTiling")}*` });
  if (isRest || (!isNumber(type) && type.kind !== "bigint")) return value;
  if (/^(event)?id$/i.test(name) && /^(set|wait)_?flag$/i.test(callee) && !value.code.startsWith("EVENT_ID"))
    return cast(value, { kind: "enum", name: "event_t", cpp: "event_t" });
  if (element && ELEMENT_VALUE.test(name)) return toElement(cx, value, element, at);
  const isFloat = FLOAT_VALUE.test(name) || /^To[A-Z]/.test(callee) || (/Quant$/.test(callee) && name === "offset");
  return isFloat && type.kind !== "bigint" ? toElement(cx, value, "float", at) : toWhole(value, at);
}

export function addressOf(value: Expr): Expr {
  return { ...value, code: value.code.startsWith("*") ? value.code.slice(1) : `&${value.code}`, precedence: UNARY };
}

/** The API's struct that has these fields, and for choice one that the parameter names. */
function structWith({ slots }: Scope, shapes: Shape[], at: ts.Node): string {
  const keys = Object.fromEntries([...slots.keys()].map((key) => [key, 0]));
  const names = [...definedStructs().values()].filter((struct) => struct.accepts(keys)).map(({ name }) => name);
  const named = shapes.find(({ name }) => names.includes(name))?.name;
  if (named ?? names.length === 1) return named ?? names[0];
  return refuse(at, t("This object cannot be made into one of the API's structs. Write it in the call."));
}

function resultOf(name: string, callee: string, operands: Expr[], { result }: Overload, args: Expr[], at: Call): Expr {
  const code = `${callee}(${listOf(operands)})`;
  const told = args.findLast(({ type }) => type.kind === "type")?.type;
  const element = told?.kind === "type" ? told.name : args.map(elementOf).find(Boolean);
  if (/^Matmul\w*Type$/.test(name)) return typeValue(callee);
  if (/^(ASCEND_IS_|g_)/.test(name))
    return primary(
      name.startsWith("g_")
        ? name
        : `(${name === "ASCEND_IS_AIC" ? "g_coreType == AscendC::AIC" : "g_coreType == AscendC::AIV"})`,
      name.startsWith("g_") ? INT64 : BOOL,
    );
  if (result.kind === "number") {
    if (name === "ToFloat" || name === "ToBfloat16")
      return fromElement(code, name === "ToFloat" ? "float" : "bfloat16_t");
    if (/^(GetValue|Cast|ScalarCast|GetAccVal)$|ByPass|Cast/.test(name) && element) return fromElement(code, element);
    // The vendor's other results are integers of various widths and signs.
    return primary(code, /^Get(Sub)?Block(Idx|Num)$/.test(name) ? INT64 : { kind: "integer", cpp: "uint64_t" });
  }
  const type = typeOfShape(result, element) ?? refuseSyntax(at);
  if (name.endsWith("Ptr") && type.kind === "api") return { code: `*${code}`, type, precedence: UNARY, places: [] };
  if (!ts.isNewExpression(at))
    return primary(code, type, { isConstant: /^Matmul/.test(result.name) && args.every((each) => each.isConstant) });
  const made = type.kind === "api" ? { ...type, cpp: callee } : type;
  return primary(code, made, { isDefault: operands.length === 0, constructorArguments: listOf(operands) });
}

/** The exports that are part of the language in C++, or that differ from the vendor's in width. */
function languageCall(cx: Context, name: string, args: Expr[], at: ts.Node): Expr | undefined {
  const [first, second] = args;
  if (name === "sizeof" && first?.type.kind === "type") {
    const value = Number(/\d+/.exec(first.type.name)?.[0] ?? { half: 16, float: 32, double: 64 }[first.type.name]) / 8;
    if (value < 1) return literal(value);
    return primary(`sizeof(${first.code})`, { kind: "integer", cpp: "uint64_t" }, { value, isConstant: true });
  }
  if (name === "IsSameType" && second) return binaryOperation(cx, "==", first, second, at);
  if (/^Std\.(min|max)$/.test(name)) return mathCall(cx, name.slice(4), args, at);
  if (/^(AlignUp|DivCeil)$/.test(name) && second) return roundingCall(cx, name, args, at);
  if (!/^(ASSERT|assert|ascendc_assert)$/.test(name) || !first) return undefined;
  cx.effects.acts++;
  return primary(`ascendc_assert(${listOf([truthOf(first, at), ...args.slice(1)])})`, VOID);
}

function pointerMethod(
  cx: Context,
  name: string,
  pointer: Expr,
  [first, second]: Expr[],
  at: ts.Node,
): Expr | undefined {
  const { type } = pointer;
  if (type.kind !== "pointer") return undefined;
  if (name === "as" && first?.type.kind === "type") {
    const target = pointerType(first.type.name);
    return { code: `(${target.cpp})${within(pointer, UNARY)}`, type: target, precedence: UNARY };
  }
  if (name === "add" && first)
    return { code: `${within(pointer, 12)} + ${within(toWhole(first, at), 13)}`, type, precedence: 12 };
  const place = `${within(pointer, PRIMARY)}[${first ? toWhole(first, at).code : 0}]`;
  cx.effects[name === "GetValue" ? "loads" : "acts"]++;
  if (name === "GetValue") return fromElement(place, type.element);
  if (name !== "SetValue" || !second) refuseSyntax(at);
  return { code: `${place} = ${toElement(cx, second, type.element, at).code}`, type: VOID, precedence: 1 };
}

export function elementTypeOf(tensor: Expr): Expr | undefined {
  const element = tensor.type.kind === "array" ? undefined : elementOf(tensor);
  return element === undefined ? undefined : dtypeValue(element);
}
