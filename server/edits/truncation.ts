import ts from "typescript";
import { nameIn, ScriptEditor, type SiteNode } from "./script-editor";

const MAX_DIVISIONS = 3;

/**
 * The expressions that may need Math.trunc: the divisions that the call's arguments come from, nearest first, since
 * mending one of them mends all its uses. If none can be found by name, it is the argument itself.
 */
export function findFractions(site: SiteNode, parameter: string): ts.Expression[] {
  const editor = new ScriptEditor(site.getSourceFile());
  const named = argumentFor(site, parameter, editor);
  const definitions = editor
    .nodes((node): node is ts.Node => definitionIn(node) !== undefined)
    .map((node) => definitionIn(node)!);
  const pending = new Set<ts.Node>(named ? [named] : argumentsOf(site));
  const divisions: ts.BinaryExpression[] = [];
  for (const node of pending) {
    if (ts.isCallExpression(node) && /^Math\.(trunc|floor|ceil|round)$/.test(node.expression.getText())) continue;
    if (ts.isElementAccessExpression(node) || ts.isFunctionLike(node)) continue;
    if (ts.isBinaryExpression(node) && node.operatorToken.kind === ts.SyntaxKind.SlashToken) divisions.push(node);
    const name = nameIn(node);
    if (name === undefined) ts.forEachChild(node, (child) => void pending.add(child));
    for (const definition of definitions)
      if (name !== undefined && definition.name === name) pending.add(definition.value);
  }
  if (divisions.length > 0) return divisions.slice(0, MAX_DIVISIONS);
  return named ? [named] : [];
}

function argumentsOf(site: SiteNode): readonly ts.Expression[] {
  return ts.isElementAccessExpression(site) ? [site.argumentExpression] : (site.arguments ?? []);
}

/** The argument or field that the finding names, where that is beyond doubt. */
function argumentFor(site: SiteNode, parameter: string, editor: ScriptEditor): ts.Expression | undefined {
  const args = argumentsOf(site);
  const field = args
    .flatMap((argument) => editor.nodes(ts.isObjectLiteralElementLike, argument))
    .find(({ name }) => name && nameIn(name) === parameter);
  if (field) return ts.isPropertyAssignment(field) ? field.initializer : (field.name as ts.Identifier);
  const isLast =
    args.length === 1 || (/^(count|len|size)$/.test(parameter) && nameIn(site.expression) !== "GetWithOffset");
  const last = args.at(-1);
  return isLast && last && !ts.isObjectLiteralExpression(last) && !ts.isSpreadElement(last) ? last : undefined;
}

function definitionIn(node: ts.Node): { name: string | undefined; value: ts.Expression } | undefined {
  if (ts.isVariableDeclaration(node) || ts.isPropertyDeclaration(node) || ts.isPropertyAssignment(node)) {
    return node.initializer && { name: nameIn(node.name), value: node.initializer };
  }
  const isAssignment = ts.isBinaryExpression(node) && node.operatorToken.kind === ts.SyntaxKind.EqualsToken;
  return isAssignment ? { name: nameIn(node.left), value: node.right } : undefined;
}
