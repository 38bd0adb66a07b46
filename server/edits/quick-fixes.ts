// Turns a finding's hints into changes to the text.
import ts from "typescript";
import type { Finding, FixHint } from "../../simulator/rules/findings";
import { t } from "../../simulator/text";
import { parseUnit } from "../analysis/parse";
import { freeTensor } from "./free-tensor";
import { ScriptEditor, type Replacement, type SiteNode } from "./script-editor";
import { findFractions } from "./truncation";

export interface QuickFix {
  title: string;
  replacements: Replacement[];
}

/** `text` is that of the TypeScript file in which the finding lies. The best fix comes first. */
export function quickFixes(finding: Finding, text: string): QuickFix[] {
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
type Remedy = (editor: ScriptEditor) => string | undefined;

function remediesFor(hint: FixHint, site: SiteNode, finding: Finding): Remedy[] {
  const args = ts.isElementAccessExpression(site) ? [] : (site.arguments ?? []);
  switch (hint.kind) {
    case "insertFlagPair":
      return [(editor) => insertFlagPair(editor, site, hint.event)];
    case "insertBarrier":
      return [
        (editor) =>
          precede(editor, site, [`${editor.api("PipeBarrier")}(${editor.api(hint.pipe)});`]) &&
          t("Insert PipeBarrier({0})", hint.pipe),
      ];
    case "freeTensor":
      return [(editor) => freeTensor(editor, site, hint.lastUse.file === finding.file ? hint.lastUse : undefined)];
    case "roundUp":
      return args.some(ts.isSpreadElement) ? [] : [(editor) => roundUp(editor, args[hint.argument], hint.multiple)];
    case "useDataCopyPad":
      return args.length === 3 ? [(editor) => useDataCopyPad(editor, site, args[2], hint.dtype)] : [];
    case "truncate":
      return findFractions(site, hint.parameter).map((node) => (editor) => {
        editor.replace(ts.isParenthesizedExpression(node.parent) ? node.parent : node, truncated(node));
        return t("Write Math.trunc({0})", node.getText().replace(/\s+/g, " "));
      });
  }
}

function truncated(node: ts.Expression): string {
  const call = `Math.trunc(${node.getText()})`;
  return ts.isShorthandPropertyAssignment(node.parent) ? `${node.getText()}: ${call}` : call;
}

/** Gives "" if the call is not part of a statement that runs once for each time it does. */
function precede(editor: ScriptEditor, site: SiteNode, lines: string[]): "" | true {
  const owner = ts.findAncestor(
    site,
    (node) => ts.isStatement(node) || ts.isFunctionLike(node) || ts.isClassElement(node),
  );
  if (!owner || !ts.isStatement(owner) || ts.isFunctionLike(owner)) return "";
  editor.insertBefore(owner, lines);
  return true;
}

function insertFlagPair(editor: ScriptEditor, site: SiteNode, event: string): string {
  const { text } = editor.file;
  // Where the kernel uses this event already, its low ids may be pending. Every chip has ids 0 to 3.
  const isUsed = (id: number): boolean => new RegExp(`${event}\\s*,\\s*(\\w+\\.)?(EVENT_ID)?${id}\\b`).test(text);
  const id = text.includes(event) ? ([3, 2, 1].find((candidate) => !isUsed(candidate)) ?? 3) : 0;
  const args = `${editor.api("HardEvent")}.${event}, ${editor.api(`EVENT_ID${id}`)}`;
  const lines = ["SetFlag", "WaitFlag"].map((call) => `${editor.api(call)}(${args});`);
  return precede(editor, site, lines) && t("Insert SetFlag and WaitFlag for {0}", event);
}

function asFactor(node: ts.Expression): string {
  return ts.isBinaryExpression(node) || ts.isConditionalExpression(node) || ts.isAsExpression(node)
    ? `(${node.getText()})`
    : node.getText();
}

function roundUp(editor: ScriptEditor, count: ts.Expression | undefined, multiple: number): string | undefined {
  if (!count) return undefined;
  const rounded = ts.isNumericLiteral(count)
    ? String(Math.ceil(Number(count.text) / multiple) * multiple)
    : `Math.ceil(${asFactor(count)} / ${multiple}) * ${multiple}`;
  editor.replace(count, rounded);
  return t("Round the count up to a multiple of {0}", multiple);
}

function useDataCopyPad(editor: ScriptEditor, site: SiteNode, count: ts.Expression, dtype: string): string {
  editor.replace(site.expression, editor.api("DataCopyPad"));
  editor.replace(
    count,
    `{ blockCount: 1, blockLen: ${asFactor(count)} * ${editor.api("sizeof")}(${editor.api(dtype)}) }`,
  );
  return t("Use DataCopyPad, which copies any length");
}
