import * as vscode from "vscode";
import type { RunProblem } from "../server/protocol/runs";
import { toLocation } from "./positions";

/** A notification makes a link of "[text](target)", which a launch's or a file's name may hold. */
export function plain(text: string): string {
  return text.replaceAll("](", "] (");
}

export function showError(error: unknown): void {
  void vscode.window.showErrorMessage(plain(error instanceof Error ? error.message : String(error)));
}

/** Shows the first error, if there is one, with a way to its line. Tells whether there was. */
export function showFirstError(problems: RunProblem[]): boolean {
  const error = problems.find(({ severity }) => severity === "error");
  if (!error) return false;
  const { uri, range } = toLocation(error.location);
  void vscode.window
    .showErrorMessage(plain(error.message), vscode.l10n.t("Go to Line"))
    .then((chosen) => void (chosen && vscode.window.showTextDocument(uri, { selection: range })));
  return true;
}
