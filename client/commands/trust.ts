import * as vscode from "vscode";

/** Whether kernel code may run. If not, the user is told why. */
export function checkTrust(): boolean {
  if (vscode.workspace.isTrusted) return true;
  void vscode.window
    .showWarningMessage(
      vscode.l10n.t("Running a kernel executes its code, so the folder must be trusted."),
      vscode.l10n.t("Manage Workspace Trust"),
    )
    .then((chosen) => chosen && vscode.commands.executeCommand("workbench.trust.manage"));
  return false;
}
