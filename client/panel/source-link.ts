// Two-way selection between the panel and the text editors.
import * as vscode from "vscode";
import type { Location } from "../../simulator/machine/sites";
import type { SourceLine } from "./messages";

/** Selects a span of source beside the panel, which keeps the focus. */
export async function revealSource(location: Location, panelColumn: vscode.ViewColumn | undefined): Promise<void> {
  const uri = vscode.Uri.file(location.file);
  const { line, column, endLine, endColumn } = location;
  const position = (line: number, column: number): vscode.Position =>
    new vscode.Position(Math.max(0, line - 1), Math.max(0, column - 1));
  const selection = new vscode.Range(position(line, column), position(endLine, endColumn));
  const others = vscode.window.visibleTextEditors.filter(({ viewColumn }) => viewColumn && viewColumn !== panelColumn);
  const editor = others.find(({ document }) => document.uri.fsPath === uri.fsPath) ?? others[0];
  const freeColumn = panelColumn === vscode.ViewColumn.One ? vscode.ViewColumn.Two : vscode.ViewColumn.One;
  try {
    await vscode.workspace.fs.stat(uri);
  } catch {
    // A notification would turn a path that looks like Markdown into a link; the status bar does not.
    vscode.window.setStatusBarMessage(vscode.l10n.t("{0} is not on this computer.", location.file), 5000);
    return;
  }
  await vscode.window.showTextDocument(uri, {
    viewColumn: editor?.viewColumn ?? freeColumn,
    preserveFocus: true,
    selection,
  });
}

/** Reports the line that the user puts the cursor on. Selections that the panel itself makes are not reported. */
export function watchCursor(listener: (cursor: SourceLine) => void): vscode.Disposable {
  const { Keyboard, Mouse } = vscode.TextEditorSelectionChangeKind;
  return vscode.window.onDidChangeTextEditorSelection(({ textEditor: { document }, selections, kind }) => {
    if ((kind !== Keyboard && kind !== Mouse) || document.uri.scheme !== "file") return;
    listener({ file: document.uri.fsPath, line: selections[0].active.line + 1 });
  });
}
