import * as vscode from "vscode";

export const KERNEL_SUFFIX = ".asc.ts";
export const KERNEL_GLOB = `**/*${KERNEL_SUFFIX}`;

/** CUDA has `__global__` too, so only what no other C++ holds counts. */
const ASCEND_C_MARK = /\b__aicore__\b|\bkernel_operator\.h\b/;

export function isKernelPath(uri: vscode.Uri): boolean {
  return uri.scheme === "file" && uri.path.endsWith(KERNEL_SUFFIX);
}

/** Whether the document is a kernel, in either language. */
export function isKernel(document: vscode.TextDocument): boolean {
  const { uri, languageId } = document;
  if (uri.scheme !== "file") return false;
  return (
    isKernelPath(uri) || languageId === "ascendc" || (languageId === "cpp" && ASCEND_C_MARK.test(document.getText()))
  );
}

/** The kernel that a command is meant for. While the panel has the focus, that is the one beside it. */
export function currentKernel(): vscode.Uri {
  const { activeTextEditor, visibleTextEditors } = vscode.window;
  const editor = [activeTextEditor, ...visibleTextEditors].find((shown) => shown && isKernel(shown.document));
  if (!editor) throw new Error(vscode.l10n.t("Open a kernel file first."));
  return editor.document.uri;
}

export function baseName(uri: vscode.Uri): string {
  return uri.path.slice(uri.path.lastIndexOf("/") + 1);
}

export function exists(uri: vscode.Uri): Thenable<boolean> {
  return vscode.workspace.fs.stat(uri).then(
    () => true,
    () => false,
  );
}
