// What an annotation says about a value that is not known: a kernel's parameters, above all.
import ts from "typescript";
import type { NamedShape, TypeShape } from "../analysis";
import { unknownOfApiType } from "../api/stand-ins";
import type { Heap } from "../state/heap";
import { typeKey, type Scope } from "../state/scope";
import { Namespace, Synthetic, UNKNOWN, type Value } from "../state/values";

type TypeDeclaration = ts.InterfaceDeclaration | ts.TypeAliasDeclaration | ts.ClassDeclaration;

export class DeclaredType extends Synthetic {
  constructor(
    readonly node: TypeDeclaration,
    readonly scope: Scope,
  ) {
    super();
  }
}

const MAX_DEPTH = 6;

export function narrowUnknown(value: Value, type: ts.TypeNode | undefined): Value {
  return value === UNKNOWN && type?.kind === ts.SyntaxKind.NumberKeyword ? NaN : value;
}

export function unknownOfShape(shape: TypeShape, heap: Heap): Value {
  if (shape.kind === "api") return unknownOfApiType(shape.name, shape.element);
  if (shape.kind !== "struct") return shape.kind === "number" ? NaN : UNKNOWN;
  const object = heap.adopt(
    Object.fromEntries(shape.fields.map((field) => [field.name, unknownOfShape(field.shape, heap)])),
  );
  heap.open.add(object);
  return object;
}

const OTHER: TypeShape = { kind: "other" };

export function shapeOfType(type: ts.TypeNode | undefined, scope: Scope, depth = 0): TypeShape {
  scope.reader.spend(1);
  if (!type || depth > MAX_DEPTH) return OTHER;
  if (type.kind === ts.SyntaxKind.NumberKeyword || type.kind === ts.SyntaxKind.BigIntKeyword) return { kind: "number" };
  if (type.kind === ts.SyntaxKind.BooleanKeyword) return { kind: "boolean" };
  if (ts.isTypeLiteralNode(type)) return shapeOfMembers(type.members, scope, depth);
  if (!ts.isTypeReferenceNode(type)) return OTHER;
  const declared = lookUp(type.typeName, scope);
  const [argument] = type.typeArguments ?? [];
  if (typeof declared === "string") {
    const element = argument && ts.isTypeReferenceNode(argument) ? lookUp(argument.typeName, scope) : undefined;
    return { kind: "api", name: declared, element: typeof element === "string" ? element : undefined };
  }
  if (!(declared instanceof DeclaredType)) {
    const isReadonly = ts.isIdentifier(type.typeName) && type.typeName.text === "Readonly";
    return isReadonly ? shapeOfType(argument, scope, depth + 1) : OTHER;
  }
  const { node } = declared;
  if (ts.isTypeAliasDeclaration(node)) return shapeOfType(node.type, declared.scope, depth + 1);
  const inherited = (node.heritageClauses ?? [])
    .flatMap(({ types }) => types)
    .flatMap(({ expression }) => {
      const base = ts.isIdentifier(expression) ? lookUp(expression, declared.scope) : undefined;
      return base instanceof DeclaredType && ts.isInterfaceDeclaration(base.node) ? base.node.members : [];
    });
  return shapeOfMembers(
    [...(ts.isInterfaceDeclaration(node) ? inherited : []), ...node.members],
    declared.scope,
    depth,
  );
}

/** A DeclaredType, or the name that the type has in "ascendc". */
function lookUp(name: ts.EntityName, scope: Scope): Value {
  if (ts.isIdentifier(name)) return scope.find(typeKey(name.text))?.value;
  const home = ts.isIdentifier(name.left) ? scope.find(name.left.text)?.value : undefined;
  return home instanceof Namespace ? home.member(typeKey(name.right.text)) : undefined;
}

function shapeOfMembers(members: readonly ts.Node[], scope: Scope, depth: number): TypeShape {
  const fields = members.flatMap((member): NamedShape[] => {
    if (!ts.isPropertySignature(member) && !ts.isPropertyDeclaration(member)) return [];
    if (!ts.isIdentifier(member.name) || member.questionToken) return [];
    const initializer = ts.isPropertyDeclaration(member) && member.initializer;
    const isNumber = !member.type && initializer && ts.isNumericLiteral(initializer);
    return [
      { name: member.name.text, shape: isNumber ? { kind: "number" } : shapeOfType(member.type, scope, depth + 1) },
    ];
  });
  return { kind: "struct", fields };
}
