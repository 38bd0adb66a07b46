// What a kernel takes from outside its functions: constants, type aliases and enums.
import ts from "typescript";
import { t } from "../../simulator/text";
import { typeValue } from "./api-names";
import { refuse, refuseSyntax, type Context } from "./context";
import { expression } from "./expressions";
import { declarator, INT32, INT64, isShared, primary, type Expr, type Type } from "./model";
import { literal, stored } from "./numbers";
import { bare, descendants, hasModifier, nameOf } from "./program";
import { annotatedType } from "./records";
import { withComments } from "./text";

/** A constant is as narrow as its value allows, because templates take 32-bit arguments. */
export function constantType(value: Expr): Type {
  if (value.type.kind !== "integer") return value.type;
  return value.value === undefined ? INT64 : literal(value.value).type;
}

function initializerOf(cx: Context, declaration: ts.Node, at: ts.Node): ts.Expression {
  const given = cx.outerArguments.get(declaration);
  if (given) return given;
  if (ts.findAncestor(declaration.parent, (node) => ts.isFunctionLike(node) && cx.active.has(node)))
    refuse(at, t("A nested function cannot use {0} in Ascend C. Pass it as a parameter.", nameOf(declaration)));
  const isConstant = ts.isVariableDeclaration(declaration)
    ? declaration.parent.flags & ts.NodeFlags.Const
    : hasModifier(declaration, ts.ModifierFlags.Static) && hasModifier(declaration, ts.ModifierFlags.Readonly);
  const { initializer } = declaration as ts.VariableDeclaration;
  if (isConstant && initializer) return initializer;
  return refuse(
    at,
    t("{0} is declared outside the kernel, so it must be a const with a value of its own.", at.getText()),
  );
}

/** An object of the module may be changed while the file loads, which its initializer does not show. */
function checkNeverChanged(cx: Context, declaration: ts.Node): void {
  for (const name of cx.program.files.flatMap((file) => descendants(file, ts.isIdentifier))) {
    let use: ts.Node = name;
    while (
      (ts.isPropertyAccessExpression(use.parent) || ts.isElementAccessExpression(use.parent)) &&
      use.parent.expression === use
    )
      use = use.parent;
    const { parent } = use;
    const kind = ts.isBinaryExpression(parent) && parent.left === use ? parent.operatorToken.kind : 0;
    const isAssigned = kind >= ts.SyntaxKind.FirstAssignment && kind <= ts.SyntaxKind.LastAssignment;
    const isStepped = /^(\+\+|--)|(\+\+|--)$/.test(
      ts.isPrefixUnaryExpression(parent) || ts.isPostfixUnaryExpression(parent) ? parent.getText() : "",
    );
    // A call whose result is dropped can only be there for what it changes.
    const isHandedOn =
      ts.isCallExpression(parent) && ts.isExpressionStatement(parent.parent) && ts.isSourceFile(parent.parent.parent);
    const isChanged =
      (use !== name && (isAssigned || isStepped)) || (isHandedOn && (use === name || parent.expression === use));
    if (isChanged && cx.program.meaningOf(name).declaration === declaration)
      refuse(
        parent,
        t("{0} is a constant in C++, so it cannot be changed. Build it in a function, and return it.", name.text),
      );
  }
}

export function outerValue(cx: Context, declaration: ts.Node, at: ts.Node): Expr {
  const initializer = initializerOf(cx, declaration, at);
  // The argument of a function that makes the kernel needs no second name.
  if (cx.outerArguments.has(declaration) && ts.isIdentifier(bare(initializer))) return expression(cx, initializer);
  const scope = cx.scopeOf(declaration, nameOf(declaration));
  const slot = cx.slotOf(scope, "value", declaration);
  cx.need(scope, () => {
    const value = expression(cx, initializer);
    const statement = ts.isVariableDeclaration(declaration) ? declaration.parent.parent : declaration;
    const defined = (bound: Expr, line: string): (() => string[]) => {
      slot.bound = bound;
      return () => withComments(statement, [line]);
    };
    if (value.type.kind === "type") {
      const isElement = value.type.name === value.code || /^\w+$/.test(value.type.name);
      return defined(
        typeValue(scope.name, isElement ? value.type.name : scope.name),
        `using ${scope.name} = ${value.code};`,
      );
    }
    if (value.type.kind === "string") {
      slot.bound = value;
      return () => [];
    }
    if (!value.isConstant)
      refuse(initializer, t("C++ cannot work this constant out when compiling. Pass it as tiling data."));
    if (isShared(value.type)) checkNeverChanged(cx, declaration);
    const type = annotatedType(cx, (declaration as ts.VariableDeclaration).type, constantType(value));
    const bound = primary(scope.name, type, { value: value.value, isConstant: true });
    return defined(bound, `constexpr ${declarator(type, scope.name)} = ${stored(value, type).code};`);
  });
  return slot.bound ?? primary("", cx.typeIn(slot, at));
}

/** TypeScript's enums are numbers, so each becomes a namespace of constants. */
export function enumMember(cx: Context, member: ts.EnumMember): Expr {
  const valueOf = (each: ts.EnumMember): number => {
    const value = cx.program.checker.getConstantValue(each);
    return typeof value === "number" && value === (value | 0) ? value : refuseSyntax(each);
  };
  const scope = cx.scopeOf(member.parent, nameOf(member.parent));
  cx.need(scope, () => {
    const lines = member.parent.members.flatMap((each) =>
      withComments(each, [`constexpr int32_t ${cx.localName(nameOf(each))} = ${valueOf(each)};`]),
    );
    return () => withComments(member.parent, [`namespace ${scope.name} {`, ...lines, "}"]);
  });
  return primary(`${scope.name}::${cx.localName(nameOf(member))}`, INT32, { value: valueOf(member), isConstant: true });
}
