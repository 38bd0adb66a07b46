// Import from and export to real Ascend C. The server translates; the client asks where to, and writes.
import { resolve } from "node:path";
import * as vscode from "vscode";
import type { BridgeResponse } from "../../server/protocol/runs";
import { baseName, currentKernel, exists, KERNEL_SUFFIX } from "../documents";
import { plain, showFirstError } from "../notices";
import type { Server } from "../server";
import { chooseLaunch } from "./launches";

export async function importCpp(server: Server): Promise<void> {
  const source = currentKernel();
  const response = await translating((token) => server.request("ascendc/import", { uri: source.toString() }, token));
  if (response) await write(response, vscode.Uri.joinPath(source, ".."));
}

export function exportCpp(server: Server): Promise<void> {
  return chooseLaunch(server, "launch", async ({ uri, name }) => {
    const response = await translating((token) => server.request("ascendc/export", { uri, launch: name }, token));
    if (!response) return;
    const source = vscode.Uri.parse(uri);
    const folder = await vscode.window.showInputBox({
      prompt: vscode.l10n.t("The folder for the C++ files"),
      value: vscode.Uri.joinPath(source, "..", `${baseName(source).replace(KERNEL_SUFFIX, "")}-cpp`).fsPath,
    });
    if (folder) await write(response, vscode.Uri.file(resolve(source.fsPath, "..", folder)));
  });
}

/** Gives undefined if the user cancels, or after showing why there are no files. */
async function translating(
  request: (token: vscode.CancellationToken) => Promise<BridgeResponse>,
): Promise<BridgeResponse | undefined> {
  const response = await vscode.window.withProgress(
    { location: vscode.ProgressLocation.Notification, title: vscode.l10n.t("Translating"), cancellable: true },
    (_progress, token) =>
      request(token).catch((error) => (token.isCancellationRequested ? undefined : Promise.reject(error))),
  );
  return response && !showFirstError(response.problems) ? response : undefined;
}

async function write({ files, problems }: BridgeResponse, folder: vscode.Uri): Promise<void> {
  const targets = files.map(({ name }) => vscode.Uri.joinPath(folder, name));
  const isPresent = await Promise.all(targets.map(exists));
  const present = files.filter((_, index) => isPresent[index]).map(({ name }) => name);
  if (present.length > 0) {
    const question = vscode.l10n.t("These files exist already. Replace them?");
    const options = { modal: true, detail: present.join("\n") };
    if (!(await vscode.window.showWarningMessage(question, options, vscode.l10n.t("Replace")))) return;
  }
  for (const [index, { base64 }] of files.entries()) {
    await vscode.workspace.fs.writeFile(targets[index], Buffer.from(base64, "base64"));
  }
  for (const { message } of problems) void vscode.window.showWarningMessage(plain(message));
  await vscode.window.showTextDocument(targets[0], { preview: false });
}
