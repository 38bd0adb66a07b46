// What an annotation says about a value that is not known: a kernel's parameters, above all.
import ts from "typescript";
import { unknownOfApiType } from "../api/stand-ins";
import { typeKey, type Scope } from "../state/scope";
import { Namespace, Synthetic, UNKNOWN, type Fields, type Value } from "../state/values";

export type TypeDeclaration = ts.InterfaceDeclaration | ts.TypeAliasDeclaration | ts.ClassDeclaration;

export class DeclaredType extends Synthetic {
  constructor(
    readonly node: TypeDeclaration | ts.EnumDeclaration,
    readonly scope: Scope,
  ) {
    super();
  }
}

const MAX_DEPTH = 6;

export function narrowUnknown(value: Value, type: ts.TypeNode | undefined): Value {
  return value === UNKNOWN && type?.kind === ts.SyntaxKind.NumberKeyword ? NaN : value;
}

export function unknownOfType(type: ts.TypeNode | undefined, scope: Scope, depth = 0): Value {
  scope.reader.spend(1);
  if (!type || depth > MAX_DEPTH) return UNKNOWN;
  if (type.kind === ts.SyntaxKind.NumberKeyword || type.kind === ts.SyntaxKind.BigIntKeyword) return NaN;
  if (ts.isTypeLiteralNode(type)) return unknownFields(type.members, scope, depth);
  if (!ts.isTypeReferenceNode(type)) return UNKNOWN;
  const declared = lookUp(type.typeName, scope);
  if (typeof declared === "string") {
    const element = type.typeArguments?.[0];
    const elementName = element && ts.isTypeReferenceNode(element) ? lookUp(element.typeName, scope) : undefined;
    return unknownOfApiType(declared, elementName);
  }
  if (!(declared instanceof DeclaredType)) {
    const isReadonly = ts.isIdentifier(type.typeName) && type.typeName.text === "Readonly";
    return isReadonly ? unknownOfType(type.typeArguments?.[0], scope, depth + 1) : UNKNOWN;
  }
  const { node } = declared;
  if (ts.isTypeAliasDeclaration(node)) return unknownOfType(node.type, declared.scope, depth + 1);
  return ts.isEnumDeclaration(node) ? UNKNOWN : unknownFields(node.members, declared.scope, depth);
}

/** A DeclaredType, or the name that the type has in "ascendc". */
function lookUp(name: ts.EntityName, scope: Scope): Value {
  if (ts.isIdentifier(name)) return scope.find(typeKey(name.text))?.value;
  const home = ts.isIdentifier(name.left) ? scope.find(name.left.text)?.value : undefined;
  return home instanceof Namespace ? home.member(typeKey(name.right.text)) : undefined;
}

function unknownFields(members: readonly ts.Node[], scope: Scope, depth: number): Fields {
  const { heap } = scope.reader;
  const object: Fields = heap.adopt({});
  heap.open.add(object);
  for (const member of members) {
    if (!ts.isPropertySignature(member) && !ts.isPropertyDeclaration(member)) continue;
    if (!ts.isIdentifier(member.name) || member.name.text === "__proto__") continue;
    const initializer = ts.isPropertyDeclaration(member) && member.initializer;
    if (!member.type && initializer && ts.isNumericLiteral(initializer)) object[member.name.text] = NaN;
    else object[member.name.text] = member.questionToken ? UNKNOWN : unknownOfType(member.type, scope, depth + 1);
  }
  return object;
}
