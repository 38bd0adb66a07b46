// Shared by the transform and the static read, so that both put a finding on the same span.
import ts from "typescript";
import type { Location, Site } from "../machine/sites";
import type { SourceUnit } from "./sources";

const IGNORE_COMMENT = /^\s*\/\/\s*ascendc-ignore\s+([a-z][a-z-]*(?:[\s,]+[a-z][a-z-]*)*)/;

export function locate(unit: SourceUnit, file: ts.SourceFile, start: number, end: number): Location {
  if (unit.origin) return unit.origin(start, end);
  const from = file.getLineAndCharacterOfPosition(start);
  const to = file.getLineAndCharacterOfPosition(end);
  return {
    file: unit.path,
    line: from.line + 1,
    column: from.character + 1,
    endLine: to.line + 1,
    endColumn: to.character + 1,
  };
}

export function describeSite(unit: SourceUnit, file: ts.SourceFile, node: ts.Node): Site {
  const isCall = ts.isCallExpression(node) || ts.isNewExpression(node);
  const location = locate(unit, file, node.getStart(file), endOfHead(node, file));
  const { line, column, endLine, endColumn } = location;
  // Spreading the location would take a slow path, for every call in the file.
  return {
    file: location.file,
    line,
    column,
    endLine,
    endColumn,
    callee: isCall || ts.isElementAccessExpression(node) ? nameOf(node.expression, file) : "",
    receiver: isCall && ts.isPropertyAccessExpression(node.expression) ? nameOf(node.expression.expression, file) : "",
    argumentNames: isCall ? (node.arguments ?? []).map((argument) => nameOf(argument, file)) : [],
    resultName: resultName(node, file),
    ignoredRules: unit.ignoredRulesAt?.(location) ?? ignoredRules(node, file),
  };
}

/** The rules that `line` silences, if it is an `ascendc-ignore` comment. */
export function rulesIgnoredBy(line: string): string[] {
  return IGNORE_COMMENT.exec(line)?.[1].split(/[\s,]+/) ?? [];
}

/** A loop, or a call that holds a function body, is marked only up to that body. */
function endOfHead(node: ts.Node, file: ts.SourceFile): number {
  if (ts.isDoStatement(node)) return node.getStart(file) + "do".length;
  if (ts.isIterationStatement(node, false)) return node.statement.pos;
  const callback = ts.isCallExpression(node) ? node.arguments.find(ts.isFunctionLike) : undefined;
  const body = (callback as ts.FunctionLikeDeclaration | undefined)?.body;
  return body && ts.isBlock(body) ? body.pos : node.end;
}

function nameOf(node: ts.Node, file: ts.SourceFile): string {
  if (ts.isIdentifier(node) || ts.isPrivateIdentifier(node)) return node.text;
  if (ts.isPropertyAccessExpression(node)) return node.name.text;
  if (ts.isParenthesizedExpression(node) || ts.isNonNullExpression(node)) return nameOf(node.expression, file);
  if (!ts.isElementAccessExpression(node)) return "";
  return `${nameOf(node.expression, file)}[${node.argumentExpression.getText(file).slice(0, 24)}]`;
}

function resultName({ parent }: ts.Node, file: ts.SourceFile): string {
  if (ts.isVariableDeclaration(parent) || ts.isPropertyDeclaration(parent) || ts.isPropertyAssignment(parent)) {
    return nameOf(parent.name, file);
  }
  const isAssignment = ts.isBinaryExpression(parent) && parent.operatorToken.kind === ts.SyntaxKind.EqualsToken;
  return isAssignment ? nameOf(parent.left, file) : "";
}

/** The comments directly above the node's own line, and those above its statement. */
function ignoredRules(node: ts.Node, file: ts.SourceFile): string[] {
  if (!hasIgnoreComments(file)) return [];
  const statement =
    ts.findAncestor(node, (ancestor) => ts.isStatement(ancestor) || ts.isClassElement(ancestor)) ?? node;
  const starts = file.getLineStarts();
  const rules: string[] = [];
  for (const anchor of [node, statement]) {
    for (let line = file.getLineAndCharacterOfPosition(anchor.getStart(file)).line; line > 0; line--) {
      const above = rulesIgnoredBy(file.text.slice(starts[line - 1], starts[line]));
      if (above.length === 0) break;
      rules.push(...above);
    }
  }
  return rules;
}

const mentionsIgnore = new WeakMap<ts.SourceFile, boolean>();

function hasIgnoreComments(file: ts.SourceFile): boolean {
  if (!mentionsIgnore.has(file)) mentionsIgnore.set(file, file.text.includes("ascendc-ignore"));
  return mentionsIgnore.get(file)!;
}
