import { CodeActionKind, type CodeAction } from "vscode-languageserver";
import { quickFixes } from "../../edits/quick-fixes";
import { pathOf, textEdits, type Session } from "../session";
import { toDiagnostic } from "./diagnostics";

export function registerQuickFixes(session: Session): void {
  const { connection, workspace } = session;
  connection.onCodeAction(({ textDocument: { uri }, range }) => {
    const path = pathOf(uri);
    const text = session.documents.get(uri)?.getText();
    if (text === undefined) return [];
    // The client's own diagnostics may be older than the text, so the findings are taken afresh.
    const findings = workspace.findings.filter(
      ({ file, line, endLine }) => file === path && line - 1 <= range.end.line && endLine - 1 >= range.start.line,
    );
    return findings.flatMap((finding) =>
      quickFixes(finding, text).map(({ title, replacements }, index): CodeAction => ({
        title,
        kind: CodeActionKind.QuickFix,
        diagnostics: [toDiagnostic(finding, session)],
        isPreferred: index === 0,
        edit: { changes: { [uri]: textEdits(text, replacements) } },
      })),
    );
  });
}
