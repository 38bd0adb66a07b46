// Two-way selection between the panel and the text editors.
import * as vscode from "vscode";
import type { Location } from "../../simulator/machine/sites";
import { excerpt } from "../../simulator/profile/recording";
import type { SourceLine } from "./messages";

/** Selects a span of source beside the panel, which keeps the focus. `text` is what its first line held. */
export async function revealSource(
  location: Location,
  text: string | undefined,
  panelColumn: vscode.ViewColumn | undefined,
): Promise<void> {
  const document = await vscode.workspace.openTextDocument(location.file).then(undefined, () => undefined);
  if (!document) {
    vscode.window.setStatusBarMessage(vscode.l10n.t("{0} is not on this computer.", location.file), 5000);
    return;
  }
  const shift = text ? distanceTo(text, document, location.line - 1) : 0;
  const position = (line: number, column: number): vscode.Position =>
    new vscode.Position(Math.max(0, line - 1 + shift), Math.max(0, column - 1));
  const others = vscode.window.visibleTextEditors.filter(({ viewColumn }) => viewColumn && viewColumn !== panelColumn);
  const editor = others.find((other) => other.document === document) ?? others[0];
  const freeColumn = panelColumn === vscode.ViewColumn.One ? vscode.ViewColumn.Two : vscode.ViewColumn.One;
  await vscode.window.showTextDocument(document, {
    viewColumn: editor?.viewColumn ?? freeColumn,
    preserveFocus: true,
    selection: new vscode.Range(
      position(location.line, location.column),
      position(location.endLine, location.endColumn),
    ),
  });
}

/** How many lines from `line` the nearest one with this text is, or 0 if there is none. */
function distanceTo(text: string, document: vscode.TextDocument, line: number): number {
  const holdsText = (at: number): boolean =>
    at >= 0 && at < document.lineCount && excerpt(document.lineAt(at).text) === text;
  for (let distance = 0; distance < document.lineCount; distance++) {
    if (holdsText(line + distance)) return distance;
    if (holdsText(line - distance)) return -distance;
  }
  return 0;
}

/** Reports the line that the user puts the cursor on. Selections that the panel itself makes are not reported. */
export function watchCursor(listener: (cursor: SourceLine) => void): vscode.Disposable {
  const { Keyboard, Mouse } = vscode.TextEditorSelectionChangeKind;
  return vscode.window.onDidChangeTextEditorSelection(({ textEditor: { document }, selections, kind }) => {
    if ((kind !== Keyboard && kind !== Mouse) || document.uri.scheme !== "file") return;
    const { lineNumber, text } = document.lineAt(selections[0].active);
    listener({ file: document.uri.fsPath, line: lineNumber + 1, text: excerpt(text) });
  });
}
