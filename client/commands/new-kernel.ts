import * as vscode from "vscode";
import { exists, KERNEL_SUFFIX } from "../documents";

/** Stands for the kernel's name in each template. */
const PLACEHOLDER = /\bmy_kernel\b/g;
const VALID_NAME = /^[A-Za-z_]\w*$/;

export async function newKernel(context: vscode.ExtensionContext): Promise<void> {
  const templates = [
    {
      id: "vector",
      label: vscode.l10n.t("Vector"),
      detail: vscode.l10n.t("An element-wise kernel with double buffering"),
    },
    {
      id: "matmul",
      label: vscode.l10n.t("Matmul"),
      detail: vscode.l10n.t("C = A × B on the cube cores, with its tiling"),
    },
    {
      id: "fused",
      label: vscode.l10n.t("Fused"),
      detail: vscode.l10n.t("Matmul and LeakyRelu, on cube and vector cores"),
    },
  ];
  const template = await vscode.window.showQuickPick(templates, { placeHolder: vscode.l10n.t("Choose a template") });
  const folder = template && (await chooseFolder());
  if (!template || !folder) return;

  const fileOf = (name: string): vscode.Uri => vscode.Uri.joinPath(folder, name + KERNEL_SUFFIX);
  const name = await vscode.window.showInputBox({
    prompt: vscode.l10n.t("The kernel's name"),
    value: `my_${template.id}`,
    async validateInput(text) {
      if (!VALID_NAME.test(text))
        return vscode.l10n.t("Use letters, digits and underscores, and do not start with a digit.");
      return (await exists(fileOf(text))) ? vscode.l10n.t("{0} exists already.", text + KERNEL_SUFFIX) : undefined;
    },
  });
  if (!name) return;

  const source = vscode.Uri.joinPath(context.extensionUri, "media", "templates", template.id + KERNEL_SUFFIX);
  // The vendor's suffix also keeps a name such as "input" or "new" from clashing with anything.
  const symbol = name.endsWith("_custom") ? name : `${name}_custom`;
  const text = new TextDecoder().decode(await vscode.workspace.fs.readFile(source)).replace(PLACEHOLDER, symbol);
  const edit = new vscode.WorkspaceEdit();
  edit.createFile(fileOf(name), { contents: new TextEncoder().encode(text) });
  if (!(await vscode.workspace.applyEdit(edit)))
    throw new Error(vscode.l10n.t("{0} could not be written.", fileOf(name).fsPath));
  await vscode.window.showTextDocument(fileOf(name), { preview: false });
}

async function chooseFolder(): Promise<vscode.Uri | undefined> {
  const active = vscode.window.activeTextEditor?.document.uri;
  if (active && vscode.workspace.getWorkspaceFolder(active)) return vscode.Uri.joinPath(active, "..");
  const folders = vscode.workspace.workspaceFolders ?? [];
  if (folders.length === 1) return folders[0].uri;
  if (folders.length > 1) return (await vscode.window.showWorkspaceFolderPick())?.uri;
  const openLabel = vscode.l10n.t("Create the Kernel Here");
  return (await vscode.window.showOpenDialog({ canSelectFolders: true, canSelectFiles: false, openLabel }))?.[0];
}
