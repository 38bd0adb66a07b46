// Object literals and arrays: the user's structs, the API's parameter structs, and C arrays.
import ts from "typescript";
import { definedStructs } from "../../simulator/api/structs";
import { t } from "../../simulator/text";
import { exportedValue, typeShape } from "../api/signatures";
import { ELEMENT_VALUE, FLOAT_VALUE } from "./api-calls";
import { apiFields, canonicalField, paramsType, qualified, structFields, TYPED_STRUCTS } from "./api-names";
import { refuse, refuseSyntax, type Context } from "./context";
import { expression, member } from "./expressions";
import { cast, declarator, FLOAT, INT64, isNumber, listOf, primary, type Expr, type Scope, type Type } from "./model";
import { isFloatType, literal, signed, stored, toElement, toWhole } from "./numbers";
import { listElement } from "./vendor-forms";
import { bare, nameOf } from "./program";
import { checkCopy, refuseOrder } from "./sharing";
import { commentsBefore, indented, withComments } from "./text";

const MAX_ARRAY_LENGTH = 4096;

/** The structs that are template arguments, or make them. */
const CONSTANT_STRUCTS = /^Matmul|Config$/;

/** The interface or type literal that an annotation names. */
export function structDeclaration(cx: Context, annotation: ts.TypeNode | undefined): ts.Node | undefined {
  if (!annotation || ts.isTypeLiteralNode(annotation)) return annotation;
  if (!ts.isTypeReferenceNode(annotation)) return undefined;
  if (annotation.typeName.getText() === "Readonly") return structDeclaration(cx, annotation.typeArguments?.[0]);
  const declaration = cx.program.resolve(annotation.typeName)?.declaration;
  if (declaration && ts.isTypeAliasDeclaration(declaration)) return structDeclaration(cx, declaration.type);
  return declaration && ts.isInterfaceDeclaration(declaration) ? declaration : undefined;
}

export function memberOf(struct: ts.Node, name: string): ts.PropertySignature | undefined {
  const members = ts.isInterfaceDeclaration(struct) || ts.isTypeLiteralNode(struct) ? struct.members : undefined;
  return members?.filter(ts.isPropertySignature).find((member) => nameOf(member) === name);
}

/** The element type in the annotation `ScalarOf<float>`. */
export function annotatedScalar(cx: Context, annotation: ts.TypeNode | undefined): string | undefined {
  const apiName = (node: ts.Node | undefined): string | undefined =>
    node && ts.isTypeReferenceNode(node) ? cx.program.resolve(node.typeName)?.api : undefined;
  return apiName(annotation) === "ScalarOf"
    ? apiName((annotation as ts.TypeReferenceNode).typeArguments?.[0])
    : undefined;
}

export function annotatedType(cx: Context, annotation: ts.TypeNode | undefined, type: Type): Type {
  return type.kind === "integer" && isFloatType(annotatedScalar(cx, annotation) ?? "") ? FLOAT : type;
}

/** The struct for `node`, which is its declaration or else the only literal that makes it. */
export function recordType(cx: Context, node: ts.Node, fallbackName: string): Type & { scope: Scope } {
  const named = ts.isTypeAliasDeclaration(node.parent) ? node.parent : node;
  const isDeclared = ts.isInterfaceDeclaration(named) || ts.isTypeAliasDeclaration(named);
  const scope = cx.scopeOf(node, isDeclared ? nameOf(named) : typeName(fallbackName));
  cx.need(scope, () => () => {
    const fields = fieldsOf(scope).flatMap(([name, type]) => {
      const [line, member] = [`${declarator(type, cx.localName(name))};`, memberOf(node, name)];
      return member ? withComments(member, [line]) : [line];
    });
    return [...(isDeclared ? commentsBefore(named) : []), `struct ${scope.name} {`, ...indented(fields), "};"];
  });
  return { kind: "record", cpp: scope.name, scope };
}

/** "BASE_BLOCK fields" becomes BaseBlockFields. */
function typeName(words: string): string {
  const parts = words.split(/[_ ]/).map((word) => (/[a-z]/.test(word) ? word : word.toLowerCase()));
  return parts.map((word) => word.charAt(0).toUpperCase() + word.slice(1)).join("");
}

/** In the order of their declaration. */
function fieldsOf({ slots, node }: Scope): [string, Type][] {
  const position = (name: string): number => memberOf(node, name)?.pos ?? -1;
  return [...slots]
    .flatMap(([name, { type }]): [string, Type][] => (type ? [[String(name), type]] : []))
    .sort(([a], [b]) => position(a) - position(b));
}

export function holdField(cx: Context, scope: Scope, name: string, type: Type, at: ts.Node): Type {
  if (["type", "string", "null", "void"].includes(type.kind)) refuse(at, t("A C++ struct cannot hold {0}.", name));
  const inner = type.kind === "array" ? type.items.type : type;
  if (inner && "scope" in inner) cx.items.get(scope)?.uses.add(inner.scope);
  return cx.hold(cx.slotOf(scope, name), annotatedType(cx, memberOf(scope.node, name)?.type, type), at);
}

interface Property {
  name: string;
  node: ts.Node;
  translate(): Expr;
}

/** A spread must name a `const` that is written as a literal, because that says which fields it has. */
export function propertiesOf(cx: Context, { properties }: ts.ObjectLiteralExpression): Property[] {
  return properties.flatMap((node): Property[] => {
    if (ts.isShorthandPropertyAssignment(node))
      return [{ name: nameOf(node), node, translate: () => expression(cx, node.name) }];
    if (ts.isPropertyAssignment(node) && !ts.isComputedPropertyName(node.name))
      return [{ name: nameOf(node), node, translate: () => expression(cx, node.initializer) }];
    if (!ts.isSpreadAssignment(node)) refuseSyntax(node);
    const source = cx.program.resolve(node.expression)?.declaration;
    const isConst =
      source && ts.isVariableDeclaration(source) && source.parent.flags & ts.NodeFlags.Const && !source.type;
    const given =
      isConst &&
      source.initializer &&
      source.end < node.pos + (source.getSourceFile() === node.getSourceFile() ? 0 : Infinity) &&
      bare(source.initializer);
    if (!given || !ts.isObjectLiteralExpression(given)) refuseSyntax(node);
    return propertiesOf(cx, given).map(({ name }) => ({
      name,
      node,
      translate: () => member(cx, expression(cx, node.expression), name, node),
    }));
  });
}

/** A struct of the user's where the API takes `struct`. */
export function asParams(
  cx: Context,
  value: Expr,
  source: Scope,
  struct: string,
  element: string | undefined,
  at: ts.Node,
): Expr {
  const { node } = source;
  const isLocal = ts.findAncestor(node, ts.isFunctionLike) && !cx.paramsOfLiteral.has(node);
  if (ts.isObjectLiteralExpression(node) && (isLocal || CONSTANT_STRUCTS.test(struct))) {
    cx.paramsOfLiteral.set(node, { name: struct, element });
    cx.mustRestart = true;
  }
  if (value.result) refuse(at, t("C++ has no room to build this object here. Put it in a variable first."));
  const fields = fieldsOf(source).map(([name]) => [name, member(cx, value, name, at)] as const);
  return paramsLiteral(cx, at, paramsType(struct, element), new Map(fields));
}

export function objectLiteral(cx: Context, node: ts.ObjectLiteralExpression): Expr {
  const properties = propertiesOf(cx, node);
  const effects = cx.effects.acts + cx.effects.writes;
  const values = properties.map(({ translate }) => translate());

  if (cx.effects.acts + cx.effects.writes > effects) refuseOrder(node);
  const annotation = ts.isVariableDeclaration(node.parent) ? node.parent.type : undefined;
  const stated = annotation && ts.isTypeReferenceNode(annotation) && cx.program.resolve(annotation.typeName)?.api;
  const isStated =
    stated && definedStructs().has(stated) && !TYPED_STRUCTS.test(stated) && typeShape(stated)?.name === stated;
  const params = cx.paramsOfLiteral.get(node) ?? (isStated ? { name: stated } : undefined);
  const given = new Map(properties.map(({ name }, index) => [name, values[index]]));
  if (params) return paramsLiteral(cx, node, paramsType(params.name, params.element), given);
  const declaration = cx.program.checker.getContextualType(node)?.getNonNullableType().symbol?.declarations?.[0];
  const isDeclared = declaration && (ts.isInterfaceDeclaration(declaration) || ts.isTypeLiteralNode(declaration));
  const type = recordType(
    cx,
    isDeclared ? declaration : node,
    `${nameOf(ts.findAncestor(node, (each) => nameOf(each) !== "") ?? node)} fields`,
  );
  for (const [name, value] of given) {
    if (value.type.kind === "array" && !value.literal) refuseSyntax(node);
    holdField(cx, type.scope, name, value.type, node);
    checkCopy(cx, value, cx.slotOf(type.scope, name), node);
  }
  const list = fieldsOf(type.scope).map(([name, field]) =>
    braced(given.get(name) ?? refuse(node, t("A C++ struct has no optional fields. Give {0} a value.", name)), field),
  );
  return primary(`${type.cpp}{${listOf(list)}}`, type, { isConstant: values.every(({ isConstant }) => isConstant) });
}

/** Between braces, C++ allows no conversion that could narrow. */
function braced(value: Expr, type: Type): Expr {
  return type.kind === "integer" ? signed(value) : stored(value, type);
}

/** `value` as field `name` of one of the API's structs holds it. */
export function paramsField(cx: Context, type: Type, name: string, value: Expr, at: ts.Node): Expr {
  if (!isNumber(value.type)) return value;
  if (type.kind === "params" && TYPED_STRUCTS.test(type.name) && ELEMENT_VALUE.test(name))
    return toElement(cx, value, type.element!, at);
  return FLOAT_VALUE.test(name) ? value : toWhole(value, at);
}

/** Fields are assigned by name where there is room, because the vendor's constructors do not all follow their order. */
function paramsLiteral(cx: Context, node: ts.Node, type: Type, given: Map<string, Expr>): Expr {
  const { name: struct } = type as { name: string };
  const values = new Map(
    [...given].map(([name, value]) => [canonicalField(struct, name), paramsField(cx, type, name, value, node)]),
  );
  const isConstant = [...given.values()].every((value) => value.isConstant);
  const { before } = cx.frame;
  if (!before || CONSTANT_STRUCTS.test(struct)) {
    if (!isConstant) refuse(node, t("C++ has no room to build this object here. Put it in a variable first."));
    const fields = Object.entries(structFields(struct));
    const list = fields.map(
      ([name, { initial }]) => values.get(name)?.code ?? defaultCode(struct, name, initial, node),
    );
    return primary(`${type.cpp}{${list.join(", ")}}`, type, { isConstant });
  }
  const isNamed =
    ts.isObjectLiteralExpression(node) && ts.isVariableDeclaration(node.parent) && ts.isIdentifier(node.parent.name);
  const name = isNamed
    ? cx.localName(nameOf(node.parent))
    : cx.temporary(struct.replace(/^./, (first) => first.toLowerCase()));
  before.push(`${type.cpp} ${name};`);
  for (const [field, value] of values) before.push(...assignments(`${name}.${field}`, value, node));
  return primary(name, type, { literal: node });
}

function assignments(target: string, value: Expr, at: ts.Node): string[] {
  if (value.type.kind !== "array") return [`${target} = ${value.code};`];
  return (value.items ?? refuseSyntax(at)).map(({ code }, index) => `${target}[${index}] = ${code};`);
}

function defaultCode(struct: string, field: string, initial: unknown, at: ts.Node): string {
  const shape = apiFields(struct).get(field)?.[0];
  if (shape?.kind === "enum") return `${qualified(shape.name)}::${Object(exportedValue(shape.name))[Number(initial)]}`;
  return typeof initial === "number" || typeof initial === "boolean" ? literal(initial).code : refuseSyntax(at);
}

export function arrayType(cx: Context, node: ts.Node, length: unknown): Type & { kind: "array" } {
  if (typeof length !== "number" || !Number.isInteger(length) || length < 1 || length > MAX_ARRAY_LENGTH)
    refuse(node, t("A C++ array needs a constant length, from 1 to {0}.", MAX_ARRAY_LENGTH));
  return { kind: "array", cpp: "[]", length, items: cx.slotOf(cx.frame.scope, node) };
}

export function arrayOf(cx: Context, node: ts.Expression, items: Expr[]): Expr {
  const type = arrayType(cx, node, items.length);
  for (const item of items) {
    if (["type", "string", "null"].includes(item.type.kind)) refuseSyntax(node);
    // Masks mix numbers and bigints.
    const isBits = item.type.kind === "integer" && items.some((other) => other.type.kind === "bigint");
    if (!isBits) cx.hold(type.items, item.type, node);
    checkCopy(cx, item, type.items, node);
  }
  const code = `{${listOf(items.map((item) => braced(item, type.items.type!)))}}`;
  return primary(code, type, { literal: node, items, isConstant: items.every(({ isConstant }) => isConstant) });
}

/** An array for a parameter of the API, which has its own element type. */
export function arrayArgument(cx: Context, value: Expr, parameter: string, at: ts.Node): Expr {
  const { type } = value;
  if (type.kind !== "array") return value;
  const own = type.items.type ?? INT64;
  const cpp = listElement(parameter);
  const wanted: Type = own.kind === "tensor" ? own : { kind: "integer", cpp };
  if (!value.items && own.cpp === wanted.cpp) return value;
  const items =
    value.items ?? Array.from({ length: type.length }, (_, index) => primary(`${value.code}[${index}]`, own));
  const converted = items.map((item) =>
    own === wanted || /^\d+$/.test(item.code) ? item : cast(toWhole(item, at), wanted),
  );
  const before =
    cx.frame.before ?? refuse(at, t("C++ has no room to build this object here. Put it in a variable first."));
  const name = cx.temporary(parameter.replace(/\W/g, ""));
  before.push(`${wanted.cpp} ${name}[${type.length}] = {${listOf(converted)}};`);
  return primary(name, type);
}
