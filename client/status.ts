// The chip in the status bar, and its picker.
import * as vscode from "vscode";
import type { Status } from "../server/protocol/runs";
import { CHIPS, type Chip } from "../simulator/chips/chips";
import { Memory } from "../simulator/chips/memories";
import { isKernel } from "./documents";
import type { Server } from "./server";

const ICONS: Record<Status["state"], string> = {
  checking: "$(loading~spin)",
  ready: "$(circuit-board)",
  restricted: "$(shield)",
  failed: "$(warning)",
};

/** Shown while a kernel is the active file. */
export class KernelStatus extends vscode.Disposable {
  private readonly statuses = new Map<string, Status>();
  private readonly item = vscode.window.createStatusBarItem("ascendc.chip", vscode.StatusBarAlignment.Right, 101);
  private readonly subscriptions: vscode.Disposable;

  constructor(server: Server) {
    super(() => this.subscriptions.dispose());
    this.item.name = vscode.l10n.t("Ascend C Chip");
    this.subscriptions = vscode.Disposable.from(
      this.item,
      server.on("ascendc/status", (status) => {
        this.statuses.set(vscode.Uri.parse(status.uri).toString(), status);
        this.update();
      }),
      server.onDidChangeRunning((isRunning) => {
        if (!isRunning) this.statuses.clear();
        this.update();
      }),
      vscode.workspace.onDidCloseTextDocument(({ uri }) => this.statuses.delete(uri.toString())),
      vscode.window.onDidChangeActiveTextEditor(() => this.update()),
    );
    this.update();
  }

  private update(): void {
    const document = vscode.window.activeTextEditor?.document;
    const isShown = document !== undefined && isKernel(document);
    void vscode.commands.executeCommand("setContext", "ascendc.isKernel", isShown);
    const status = isShown && this.statuses.get(document.uri.toString());
    if (!status) return this.item.hide();
    this.item.text = `${ICONS[status.state]} ${status.chip}`;
    this.item.tooltip = describe(status);
    this.item.command = status.state === "failed" ? "ascendc.showLog" : "ascendc.selectChip";
    this.item.show();
  }
}

function describe({ state, chip, followed, message }: Status): string {
  if (state === "failed") return vscode.l10n.t("The check failed: {0}", message ?? "");
  return [
    vscode.l10n.t("Checked for {0}. Click to choose the chip for launches that name none.", chip),
    followed && vscode.l10n.t('The hints follow the launch "{0}".', followed),
    state === "restricted" && vscode.l10n.t("In Restricted Mode kernels are only read. Trust the folder to run them."),
  ]
    .filter(Boolean)
    .join("\n");
}

export async function selectChip(): Promise<void> {
  const settings = vscode.workspace.getConfiguration("ascendc");
  const current = settings.get<string>("chip");
  const items = CHIPS.map((chip) => ({
    label: chip.name,
    description: summarise(chip),
    iconPath: new vscode.ThemeIcon(chip.name === current ? "check" : "blank"),
  }));
  const chosen = await vscode.window.showQuickPick(items, {
    placeHolder: vscode.l10n.t("The chip for launches that name none"),
  });
  // The setting changes where it is set, so that no .vscode folder appears unasked.
  if (chosen) await settings.update("chip", chosen.label, settings.inspect("chip")?.workspaceValue === undefined);
}

function summarise({ splitCores, cubeCores, vectorCores, megahertz, capacity }: Chip): string {
  const cores = splitCores
    ? vscode.l10n.t("{0} cube + {1} vector cores", cubeCores, vectorCores)
    : cubeCores === 1
      ? vscode.l10n.t("1 core")
      : vscode.l10n.t("{0} cores", cubeCores);
  return `${cores} · ${megahertz} MHz · UB ${capacity[Memory.UB] / 1024} KiB`;
}
