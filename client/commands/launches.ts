// Choosing among a file's launches, and inserting one.
import * as vscode from "vscode";
import { CodeLensRequest } from "vscode-languageclient/node";
import type { KernelReference, LaunchItem, LaunchReference, LensCommand } from "../../server/protocol/runs";
import { baseName, currentKernel } from "../documents";
import { toLocation } from "../positions";
import type { Server } from "../server";
import { checkTrust } from "./trust";

/** Calls `use` with a launch or sweep of the current kernel, asking which if there are several. */
export async function chooseLaunch(
  server: Server,
  kind: LaunchItem["kind"],
  use: (chosen: LaunchReference) => Promise<unknown>,
): Promise<void> {
  if (!checkTrust()) return;
  const uri = currentKernel().toString();
  const [own, passing] = await Promise.all([
    server.request("ascendc/listLaunches", { uri }),
    server.request("ascendc/launchesThrough", { uri }),
  ]);
  const choices = (own.length > 0 ? own : passing).filter((item) => item.kind === kind);
  if (choices.length === 0) return explainAbsence(server, kind);
  const placeHolder = kind === "sweep" ? vscode.l10n.t("Choose a sweep") : vscode.l10n.t("Choose a launch");
  const chosen = choices.length === 1 ? choices[0] : await pickLaunch(choices, placeHolder);
  if (chosen) await use({ uri: chosen.uri, name: chosen.name });
}

export function followLaunch(server: Server): Promise<void> {
  return chooseLaunch(server, "launch", (launch) => server.request("ascendc/followLaunch", launch));
}

export async function insertLaunch(server: Server, kernel: KernelReference): Promise<void> {
  const { edit, reveal } = await server.request("ascendc/insertLaunch", kernel);
  const client = await server.start();
  if (!(await vscode.workspace.applyEdit(await client.protocol2CodeConverter.asWorkspaceEdit(edit)))) {
    throw new Error(vscode.l10n.t("The launch could not be inserted."));
  }
  const { uri, range } = toLocation(reveal);
  await vscode.window.showTextDocument(uri, { selection: range });
}

/** Does what the lens above a kernel without a launch does. */
export async function insertMissingLaunch(server: Server): Promise<void> {
  const kernels = await kernelsWithoutLaunch(server);
  if (kernels.length === 0) throw new Error(vscode.l10n.t("No kernel in this file lacks a launch."));
  const items = kernels.map((kernel) => ({ label: kernel.kernel, kernel }));
  const chosen = items.length === 1 ? items[0] : await vscode.window.showQuickPick(items);
  if (chosen) await insertLaunch(server, chosen.kernel);
}

async function kernelsWithoutLaunch(server: Server): Promise<KernelReference[]> {
  const wanted: LensCommand = "ascendc.lens.insertLaunch";
  const textDocument = { uri: currentKernel().toString() };
  // The editor's own lenses have their arguments bound, so these come straight from the server.
  const lenses = (await (await server.start()).sendRequest(CodeLensRequest.type, { textDocument })) ?? [];
  return lenses.flatMap(({ command }) => (command?.command === wanted ? command.arguments![0] : []));
}

async function explainAbsence(server: Server, kind: LaunchItem["kind"]): Promise<void> {
  if (kind === "sweep") throw new Error(vscode.l10n.t('This file has no sweep. The snippet "sweep" writes one.'));
  if ((await kernelsWithoutLaunch(server)).length === 0)
    throw new Error(vscode.l10n.t("This file has no launch to run."));
  const insert = vscode.l10n.t("Insert a Launch");
  if (await vscode.window.showInformationMessage(vscode.l10n.t("This file has no launch to run."), insert)) {
    await insertMissingLaunch(server);
  }
}

async function pickLaunch(launches: LaunchItem[], placeHolder: string): Promise<LaunchItem | undefined> {
  const items = launches.map((launch) => ({
    label: launch.name,
    description: [launch.kernel?.name, baseName(vscode.Uri.parse(launch.uri))].filter(Boolean).join(" · "),
    iconPath: new vscode.ThemeIcon(launch.isFollowed ? "eye" : "blank"),
    launch,
  }));
  return (await vscode.window.showQuickPick(items, { placeHolder }))?.launch;
}
