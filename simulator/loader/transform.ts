// Instruments kernel code with call sites, tensor indexing, counts of scalar work and a way to stop endless loops.
import ts from "typescript";
import type { Site } from "../machine/sites";
import { describeSite } from "./describe-site";
import { HOOK_PREFIX, SITE_BASE } from "./hook-names";
import type { Hooks } from "./hooks";
import type { SourceUnit } from "./sources";

/** Appends each site to `sites`. */
export function instrument(unit: SourceUnit, sites: Site[]): ts.TransformerFactory<ts.SourceFile> {
  return (context) => (file) => new Instrumenter(unit, sites, context, file).visit(file) as ts.SourceFile;
}

const { factory, SyntaxKind } = ts;

class Instrumenter {
  constructor(
    private readonly unit: SourceUnit,
    private readonly sites: Site[],
    private readonly context: ts.TransformationContext,
    private readonly file: ts.SourceFile,
  ) {}

  readonly visit = (original: ts.Node): ts.Node => {
    if (ts.isImportDeclaration(original) || ts.isInterfaceDeclaration(original)) return original;
    const node = ts.visitEachChild(original, this.visit, this.context);
    if (ts.isCallExpression(node)) return this.call(node, original);
    if (ts.isNewExpression(node)) return this.construction(node, original);
    if (ts.isElementAccessExpression(node)) return this.indexing(node, original);
    if (ts.isIterationStatement(node, false)) return this.loop(node, original);
    if (ts.isThrowStatement(node)) return factory.updateThrowStatement(node, this.at(original, node.expression));
    return ts.isBlock(node) ? this.block(node, original) : node;
  };

  /** The site is set once the arguments, which may hold calls of their own, have been evaluated. */
  private call(node: ts.CallExpression, original: ts.Node): ts.Expression {
    const { expression: callee, typeArguments } = node;
    if (callee.kind === SyntaxKind.SuperKeyword || callee.kind === SyntaxKind.ImportKeyword) return node;
    if (node.arguments.length > 0) {
      return factory.updateCallExpression(node, callee, typeArguments, this.markLast(node.arguments, original));
    }
    const hasReceiver = ts.isPropertyAccessExpression(callee) && callee.expression.kind !== SyntaxKind.SuperKeyword;
    if (hasReceiver && !ts.isOptionalChain(callee.expression)) {
      const marked = factory.updatePropertyAccessExpression(callee, this.at(original, callee.expression), callee.name);
      return factory.updateCallExpression(node, marked, typeArguments, []);
    }
    return ts.isOptionalChain(node) ? node : this.markBefore(node, original);
  }

  private construction(node: ts.NewExpression, original: ts.Node): ts.Expression {
    if (!node.arguments?.length) return this.markBefore(node, original);
    return factory.updateNewExpression(
      node,
      node.expression,
      node.typeArguments,
      this.markLast(node.arguments, original),
    );
  }

  private indexing(node: ts.ElementAccessExpression, original: ts.Node): ts.Expression {
    const { expression: target, argumentExpression: index } = node;
    if (target.kind === SyntaxKind.SuperKeyword || ts.isStringLiteralLike(index)) return node;
    const use = useOf(original);
    if (use === "callee" || (ts.isOptionalChain(node) && ts.isOptionalChain(original.parent))) return node;
    if (use === "store") {
      return factory.updateElementAccessExpression(node, this.hook("store", this.site(original), target), index);
    }
    const hook = ts.isOptionalChain(node) ? "optionalIndex" : "index";
    return ts.setTextRange(this.hook(hook, this.site(original), target, index), original);
  }

  private loop(node: ts.IterationStatement, original: ts.Node): ts.Node {
    const ownOperators = countOperators(original) + 1;
    const tick = this.hook("iterate", this.site(original), factory.createNumericLiteral(ownOperators));
    const body = factory.createBlock([factory.createExpressionStatement(tick), node.statement], true);
    return ts.visitEachChild(node, (child) => (child === node.statement ? body : child), this.context);
  }

  private block(node: ts.Block, original: ts.Node): ts.Block {
    const operators = countOperators(original);
    if (operators === 0) return node;
    const count = factory.createExpressionStatement(this.hook("count", factory.createNumericLiteral(operators)));
    return factory.updateBlock(node, [count, ...node.statements]);
  }

  private markLast(args: readonly ts.Expression[], original: ts.Node): ts.Expression[] {
    const last = args[args.length - 1];
    const marked = ts.isSpreadElement(last)
      ? factory.updateSpreadElement(last, this.at(original, last.expression))
      : this.at(original, last);
    return [...args.slice(0, -1), marked];
  }

  private markBefore(node: ts.Expression, original: ts.Node): ts.Expression {
    const sequence = factory.createComma(this.at(original, factory.createNull()), node);
    return ts.setTextRange(factory.createParenthesizedExpression(sequence), original);
  }

  private at(original: ts.Node, value: ts.Expression): ts.Expression {
    return this.hook("at", this.site(original), value);
  }

  private hook(name: keyof Hooks, ...args: ts.Expression[]): ts.Expression {
    return factory.createCallExpression(factory.createIdentifier(HOOK_PREFIX + name), undefined, args);
  }

  private site(original: ts.Node): ts.Expression {
    const index = this.sites.push(describeSite(this.unit, this.file, original)) - 1;
    return factory.createAdd(factory.createIdentifier(SITE_BASE), factory.createNumericLiteral(index));
  }
}

function useOf(node: ts.Node): "load" | "store" | "callee" {
  const { parent } = node;
  const isWrapper =
    ts.isParenthesizedExpression(parent) || ts.isNonNullExpression(parent) || ts.isAssertionExpression(parent);
  if (isWrapper || ts.isSatisfiesExpression(parent)) return useOf(parent);
  if (ts.isCallExpression(parent) && parent.expression === node) return "callee";
  return isAssigned(node) ? "store" : "load";
}

function isAssigned(node: ts.Node): boolean {
  const { parent } = node;
  if (ts.isBinaryExpression(parent)) {
    const { kind } = parent.operatorToken;
    return parent.left === node && kind >= SyntaxKind.FirstAssignment && kind <= SyntaxKind.LastAssignment;
  }
  if (ts.isPrefixUnaryExpression(parent) || ts.isPostfixUnaryExpression(parent)) {
    return parent.operator === SyntaxKind.PlusPlusToken || parent.operator === SyntaxKind.MinusMinusToken;
  }
  if (ts.isForOfStatement(parent) || ts.isForInStatement(parent)) return parent.initializer === node;
  // An element of a destructuring pattern.
  if (ts.isPropertyAssignment(parent) || ts.isSpreadAssignment(parent)) return isAssigned(parent.parent);
  if (ts.isArrayLiteralExpression(parent) || ts.isSpreadElement(parent)) return isAssigned(parent);
  return ts.isDeleteExpression(parent);
}

/** The operators that run once each time `scope` does; nested blocks, loops and functions count their own. */
function countOperators(scope: ts.Node): number {
  let count = 0;
  const walk = (node: ts.Node): void => {
    if (ts.isBlock(node) || ts.isFunctionLike(node) || ts.isIterationStatement(node, false)) return;
    const isArithmetic = ts.isBinaryExpression(node) && node.operatorToken.kind !== SyntaxKind.EqualsToken;
    if (isArithmetic || ts.isPostfixUnaryExpression(node) || ts.isConditionalExpression(node)) count++;
    ts.forEachChild(node, walk);
  };
  ts.forEachChild(scope, walk);
  return count;
}
