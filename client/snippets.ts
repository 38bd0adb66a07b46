// A manifest can offer snippets only to a whole language, and these belong in kernel files alone.
import * as vscode from "vscode";
import snippets from "../snippets/kernel.json";
import { KERNEL_GLOB } from "./documents";

export function registerSnippets(): vscode.Disposable {
  return vscode.languages.registerCompletionItemProvider(
    { language: "typescript", pattern: KERNEL_GLOB },
    {
      provideCompletionItems(document, position) {
        const startsStatement = /^\s*\w*$/.test(document.lineAt(position).text.slice(0, position.character));
        if (!startsStatement) return [];
        return Object.values(snippets).map(({ prefix, description, body }) => {
          const item = new vscode.CompletionItem({ label: prefix, description }, vscode.CompletionItemKind.Snippet);
          item.insertText = new vscode.SnippetString(body.join("\n"));
          item.additionalTextEdits = missingImports(document, body.join("\n"));
          return item;
        });
      },
    },
  );
}

/** What the snippets use of "ascendc". */
const API_NAME =
  /(?<![.\w])(?:kernel|launch|sweep|input|output|uniform|half|float|sizeof|GM_ADDR|TP\w+|TQue|TBuf|GlobalTensor|DataCopy\w*|[SW]\w+Flag|HardEvent|GetBlockIdx)\b/g;

function missingImports(document: vscode.TextDocument, body: string): vscode.TextEdit[] {
  const existing = /(?<=\bimport\s*\{)[^}]*(?=\}\s*from\s*["']ascendc["'])/.exec(document.getText());
  const imported = new Set(existing?.[0].match(/\w+/g));
  const names = [...new Set(body.match(API_NAME))]
    .filter((name) => !imported.has(name))
    .map((name) => (name === "GM_ADDR" ? `type ${name}` : name))
    .join(", ");
  if (!names) return [];
  if (!existing) return [vscode.TextEdit.insert(new vscode.Position(0, 0), `import { ${names} } from "ascendc";\n`)];
  const firstName = existing.index + existing[0].length - existing[0].trimStart().length;
  return [vscode.TextEdit.insert(document.positionAt(firstName), `${names}, `)];
}
