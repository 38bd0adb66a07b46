// Turns a finding's hints into changes to the text.
import ts from "typescript";
import type { Finding, FixHint } from "../../simulator/rules/findings";
import { parseUnit } from "../analysis/parse";
import { cppQuickFixes } from "./cpp-fixes";
import { freeTensor } from "./free-tensor";
import { freeEventId, titleOf, type QuickFix } from "./remedies";
import { ScriptEditor, type SiteNode } from "./script-editor";
import { findFractions } from "./truncation";

/** `text` is that of the file in which the finding lies. The best fix comes first. */
export function quickFixes(finding: Finding, text: string): QuickFix[] {
  if (!finding.file.endsWith(".ts")) return cppQuickFixes(finding, text);
  const { file } = parseUnit({ path: finding.file, text });
  const site = new ScriptEditor(file).siteAt(finding);
  if (!site) return [];
  return (finding.fixes ?? []).flatMap((hint) =>
    remediesFor(hint, site, finding).flatMap((remedy) => {
      const editor = new ScriptEditor(file);
      const title = remedy(editor);
      return title ? [{ title, replacements: editor.replacements }] : [];
    }),
  );
}

/** It makes its changes and gives its title, or nothing if it does not fit the code. */
type Remedy = (editor: ScriptEditor) => string | false | undefined;

function remediesFor(hint: FixHint, site: SiteNode, finding: Finding): Remedy[] {
  const args = ts.isElementAccessExpression(site) ? [] : (site.arguments ?? []);
  const titled = (apply: (editor: ScriptEditor) => boolean): Remedy[] => [(editor) => apply(editor) && titleOf(hint)];
  switch (hint.kind) {
    case "insertFlagPair":
      return titled((editor) => insertFlagPair(editor, site, hint.event));
    case "insertBarrier":
      return titled((editor) => precede(editor, site, [`${editor.api("PipeBarrier")}(${editor.api(hint.pipe)});`]));
    case "freeTensor":
      return [
        (editor) => {
          const tensor = freeTensor(editor, site, hint.lastUse.file === finding.file ? hint.lastUse : undefined);
          return tensor && titleOf(hint, tensor);
        },
      ];
    case "roundUp":
      return args.some(ts.isSpreadElement)
        ? []
        : titled((editor) => roundUp(editor, args[hint.argument], hint.multiple));
    case "useDataCopyPad":
      return args.length === 3 ? titled((editor) => useDataCopyPad(editor, site, args[2], hint.dtype)) : [];
    case "truncate":
      return findFractions(site, hint.parameter).map((node) => (editor) => {
        editor.replace(ts.isParenthesizedExpression(node.parent) ? node.parent : node, truncated(node));
        return titleOf(hint, node.getText().replace(/\s+/g, " "));
      });
  }
}

function truncated(node: ts.Expression): string {
  const call = `Math.trunc(${node.getText()})`;
  return ts.isShorthandPropertyAssignment(node.parent) ? `${node.getText()}: ${call}` : call;
}

/** Gives false if the call is not part of a statement that runs once for each time it does. */
function precede(editor: ScriptEditor, site: SiteNode, lines: string[]): boolean {
  const owner = ts.findAncestor(
    site,
    (node) => ts.isStatement(node) || ts.isFunctionLike(node) || ts.isClassElement(node),
  );
  if (!owner || !ts.isStatement(owner) || ts.isFunctionLike(owner)) return false;
  editor.insertBefore(owner, lines);
  return true;
}

function insertFlagPair(editor: ScriptEditor, site: SiteNode, event: string): boolean {
  const id = freeEventId(editor.file.text, event);
  const args = `${editor.api("HardEvent")}.${event}, ${editor.api(`EVENT_ID${id}`)}`;
  const lines = ["SetFlag", "WaitFlag"].map((call) => `${editor.api(call)}(${args});`);
  return precede(editor, site, lines);
}

function asFactor(node: ts.Expression): string {
  return ts.isBinaryExpression(node) || ts.isConditionalExpression(node) || ts.isAsExpression(node)
    ? `(${node.getText()})`
    : node.getText();
}

function roundUp(editor: ScriptEditor, count: ts.Expression | undefined, multiple: number): boolean {
  if (!count) return false;
  const rounded = ts.isNumericLiteral(count)
    ? String(Math.ceil(Number(count.text) / multiple) * multiple)
    : `Math.ceil(${asFactor(count)} / ${multiple}) * ${multiple}`;
  editor.replace(count, rounded);
  return true;
}

function useDataCopyPad(editor: ScriptEditor, site: SiteNode, count: ts.Expression, dtype: string): true {
  editor.replace(site.expression, editor.api("DataCopyPad"));
  editor.replace(
    count,
    `{ blockCount: 1, blockLen: ${asFactor(count)} * ${editor.api("sizeof")}(${editor.api(dtype)}) }`,
  );
  return true;
}
