// What C++ on the core has no form for, and gets in another: closures, and functions that return arrays.
import ts from "typescript";
import { refuseSyntax, type Context } from "./context";
import { expression } from "./expressions";
import type { Expr } from "./model";
import { literal } from "./numbers";
import { bare, descendants, functionOf } from "./program";
import { arrayOf } from "./records";
import { unordered } from "./sharing";

/** The variables of enclosing functions that `node` uses, itself or through others. They become its parameters. */
export function capturedBy(cx: Context, node: ts.Node, seen = new Set<ts.Node>([node])): ts.Declaration[] {
  const outer = ts.findAncestor(node.parent, ts.isFunctionLike);
  if (!outer) return [];
  return descendants(node, ts.isIdentifier).flatMap((name) => {
    const { declaration } = cx.program.meaningOf(name);
    if (!declaration || seen.has(declaration) || ts.findAncestor(declaration, (each) => each === node)) return [];
    seen.add(declaration);
    const owner = ts.findAncestor(declaration.parent, ts.isFunctionLike);
    if (!owner || !cx.active.has(owner)) return [];
    const inner = functionOf(declaration);
    if (inner) return capturedBy(cx, inner, seen).filter((each) => !ts.findAncestor(each, (above) => above === node));
    const isVariable = [ts.isVariableDeclaration, ts.isParameter, ts.isBindingElement].some((is) => is(declaration));
    const isMember = ts.isPropertyAccessExpression(name.parent) && name.parent.name === name;
    return isVariable && !isMember ? [declaration] : [];
  });
}

/** All that a function does, if that is to return one expression. */
function soleExpression({ body }: ts.FunctionLikeDeclaration): ts.Expression | undefined {
  if (!body || !ts.isBlock(body)) return body && bare(body);
  const [first] = body.statements;
  return first && ts.isReturnStatement(first) && first.expression ? bare(first.expression) : undefined;
}

export function returnsArray(node: ts.FunctionLikeDeclaration): boolean {
  const result = soleExpression(node);
  if (!result || ts.isMethodDeclaration(node)) return false;
  const callee = ts.isCallExpression(result) ? result.expression : undefined;
  return callee
    ? ts.isPropertyAccessExpression(callee) && callee.name.text === "map"
    : ts.isArrayLiteralExpression(result);
}

/** The function's one expression, with `args` written in place of its parameters. */
export function inlined(cx: Context, node: ts.FunctionLikeDeclaration, args: Expr[], at: ts.Node): Expr {
  const result = soleExpression(node);
  // An argument may be written out several times, so it must always mean the same.
  const isFixed = ({ isConstant, places }: Expr): boolean =>
    isConstant || (places?.every(({ flags }) => !flags.has("reassigned")) ?? false);
  const { parameters } = node;
  if (!result || cx.active.has(node) || args.length < parameters.length || !args.every(isFixed)) refuseSyntax(at);
  cx.active.add(node);
  parameters.forEach((parameter, index) => cx.substitutes.set(parameter, args[index]));
  try {
    return expression(cx, result);
  } finally {
    cx.active.delete(node);
    for (const parameter of parameters) cx.substitutes.delete(parameter);
  }
}

/** `[a, b].map(…)`, item by item. */
export function mapped(cx: Context, items: Expr[], call: ts.CallExpression): Expr {
  const callback = (call.arguments.length === 1 && functionOf(bare(call.arguments[0]))) || refuseSyntax(call);
  const each = items.map(() => call);
  return arrayOf(
    cx,
    call,
    unordered(cx, each, (_, index) => inlined(cx, callback, [items[index], literal(index)], call)),
  );
}
