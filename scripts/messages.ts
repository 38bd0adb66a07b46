// Finds the user-facing text in the source. Run it to list what the Chinese bundle lacks, and to drop what it no longer needs.
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import ts from "typescript";
import { ROOT } from "./support/paths";

export const CHINESE_BUNDLE = join(ROOT, "l10n", "bundle.l10n.zh-cn.json");

const FOLDERS = ["simulator", "bridge", "server", "client"];
/** The wrapper that every other call goes through. */
const WRAPPER = join("simulator", "text.ts");

/** The first argument of every call of `t` or `l10n.t`, in the order of the source. */
export function extractMessages(): string[] {
  const paths = FOLDERS.flatMap((folder) =>
    readdirSync(join(ROOT, folder), { recursive: true, encoding: "utf8" }).map((path) => join(folder, path)),
  );
  return [
    ...new Set(
      paths
        .filter((path) => /\.tsx?$/.test(path) && path !== WRAPPER)
        .sort()
        .flatMap(messagesIn),
    ),
  ];
}

function messagesIn(path: string): string[] {
  const file = ts.createSourceFile(path, readFileSync(join(ROOT, path), "utf8"), ts.ScriptTarget.Latest);
  const messages: string[] = [];
  const visit = (node: ts.Node): void => {
    if (ts.isCallExpression(node) && /^((vscode\.)?l10n\.)?t$/.test(node.expression.getText(file))) {
      const [message] = node.arguments;
      if (!ts.isStringLiteralLike(message)) throw new Error(`${path}: ${node.getText(file)} needs a string literal.`);
      messages.push(message.text);
    }
    ts.forEachChild(node, visit);
  };
  visit(file);
  return messages;
}

if (require.main === module) {
  const bundle: Record<string, string> = JSON.parse(readFileSync(CHINESE_BUNDLE, "utf8"));
  const messages = extractMessages();
  const kept = messages.filter((message) => message in bundle).map((message) => [message, bundle[message]]);
  writeFileSync(CHINESE_BUNDLE, `${JSON.stringify(Object.fromEntries(kept), undefined, 2)}\n`);
  for (const message of messages) if (!(message in bundle)) console.log(JSON.stringify(message));
}
