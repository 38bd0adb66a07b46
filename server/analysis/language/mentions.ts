// What code that we do not follow could do, judged by the names in it.
import ts from "typescript";
import type { Scope, Variable } from "../state/scope";
import { isPlain, UNKNOWN, UserClass, type Value } from "../state/values";

const { SyntaxKind } = ts;

interface Mentions {
  read: Set<string>;
  assigned: Set<string>;
  hasThis: boolean;
  hasFunction: boolean;
  hasCall: boolean;
}

const cache = new WeakMap<ts.Node, Mentions>();

export function mentionsOf(root: ts.Node): Mentions {
  const known = cache.get(root);
  if (known) return known;
  const found: Mentions = { read: new Set(), assigned: new Set(), hasThis: false, hasFunction: false, hasCall: false };
  const walk = (node: ts.Node, isTarget: boolean): void => {
    if (ts.isIdentifier(node)) return void (isTarget ? found.assigned : found.read).add(node.text);
    if (ts.isPropertyAccessExpression(node)) return walk(node.expression, false);
    if (ts.isTypeNode(node) && !ts.isExpressionWithTypeArguments(node)) return;
    found.hasThis ||= node.kind === SyntaxKind.ThisKeyword || node.kind === SyntaxKind.SuperKeyword;
    found.hasFunction ||= ts.isFunctionLike(node);
    found.hasCall ||= ts.isCallExpression(node) || ts.isNewExpression(node);
    const target = assignedBy(node);
    ts.forEachChild(node, (child) =>
      walk(child, child === target || (isTarget && !ts.isElementAccessExpression(node))),
    );
  };
  walk(root, false);
  cache.set(root, found);
  return found;
}

export function isAssignment(kind: ts.SyntaxKind): boolean {
  return kind >= SyntaxKind.FirstAssignment && kind <= SyntaxKind.LastAssignment;
}

function assignedBy(node: ts.Node): ts.Node | undefined {
  if (ts.isBinaryExpression(node)) return isAssignment(node.operatorToken.kind) ? node.left : undefined;
  if (ts.isForOfStatement(node) || ts.isForInStatement(node)) return node.initializer;
  if (!ts.isPrefixUnaryExpression(node) && !ts.isPostfixUnaryExpression(node)) return undefined;
  const isStep = node.operator === SyntaxKind.PlusPlusToken || node.operator === SyntaxKind.MinusMinusToken;
  return isStep ? node.operand : undefined;
}

/** The code may run at any time from now on. */
export function forgetMentioned(node: ts.Node, scope: Scope): void {
  const { read, assigned, hasThis } = mentionsOf(node);
  for (const name of read) expose(scope.find(name), scope, false);
  for (const name of assigned) expose(scope.find(name), scope, true);
  if (hasThis) scope.reader.heap.escape(scope.frame.self);
}

function expose(variable: Variable | undefined, { reader: { heap } }: Scope, isAssigned: boolean): void {
  if (!variable) return;
  if (isAssigned && !variable.isLost) heap.losses.push(variable.born);
  variable.isLost ||= isAssigned;
  variable.isExposed = true;
  heap.escape(variable.read());
}

const DECLARED = /\b(?:const|let|var|function|class|enum)\s+([\p{ID_Start}_$][\p{ID_Continue}$]*)/gu;
const CHAIN = /([\p{ID_Start}_$][\p{ID_Continue}$.]*)(\s*(?:[-+*/%&|^]?=(?![=>])|\+\+|--))?/gu;

/** Stands in for text that does not parse: whatever it names may have been changed by it. */
export function forgetHole(text: string, scope: Scope): void {
  const { heap, history } = scope.reader;
  for (const [, name] of text.matchAll(DECLARED)) if (!scope.own(name)) scope.declare(name, UNKNOWN);
  for (const [, chain, assignment] of text.matchAll(CHAIN)) {
    const [first, ...keys] = chain.split(".");
    const variable = scope.find(first);
    if (variable && assignment && keys.length === 0) history.set(variable, heap.merge(variable.value, UNKNOWN));
    let value: Value = first === "this" ? scope.frame.self : variable?.value;
    if (value instanceof UserClass && keys.length > 0) value = value.statics;
    for (const [index, key] of keys.entries()) {
      if (!isPlain(value) || !Object.hasOwn(value, key)) break;
      const owner = value;
      value = owner[key];
      if (assignment && index === keys.length - 1) heap.set(owner, key, UNKNOWN);
    }
    heap.escape(value);
  }
}

/** Follows the branches of an unknown condition, which may be there to rule out the local numbers that it mentions. */
export function doubting<Result>(condition: ts.Node, scope: Scope, branch: () => Result): Result {
  const { flow, history } = scope.reader;
  const variables = [...mentionsOf(condition).read].flatMap((name) => {
    const variable = scope.find(name);
    return variable && !variable.isGlobal && Number.isFinite(variable.value) ? [variable] : [];
  });
  const { uncertainty } = flow;
  for (const variable of variables) variable.doubts++;
  try {
    return branch();
  } finally {
    for (const variable of variables) {
      variable.doubts--;
      // A branch has jumped away, so the condition also guards what follows.
      if (flow.uncertainty > uncertainty && typeof variable.value === "number") history.set(variable, NaN);
    }
  }
}
