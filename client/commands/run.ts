// Run kernel and Sweep: progress, Cancel, and then the panel.
import * as vscode from "vscode";
import type { LaunchReference, LaunchSelection } from "../../server/protocol/runs";
import { plain, showFirstError } from "../notices";
import type { PanelController } from "../panel/host";
import type { ProgressListener, Server } from "../server";
import { checkTrust } from "./trust";

export class Runner {
  /** A second click on what is already running does not queue it again. */
  private readonly running = new Set<string>();

  constructor(
    private readonly server: Server,
    private readonly panel: PanelController,
  ) {}

  async run(selection: LaunchSelection): Promise<void> {
    const response = await this.withProgress(vscode.l10n.t("Running"), selection, (token, listener) =>
      this.server.track("ascendc/run", selection, token, listener),
    );
    if (!response || showFirstError(response.problems)) return;
    const { launches } = response;
    const shown = launches.find(({ status }) => status === "failed" || status === "incomplete") ?? launches[0];
    if (!shown) throw new Error(vscode.l10n.t("This file has no launch to run."));
    await this.panel.showRun(shown);
    await completeStep("ascendc.hasRun");
  }

  async sweep({ uri, name }: LaunchReference): Promise<void> {
    const response = await this.withProgress(vscode.l10n.t("Sweeping"), { uri, name }, (token, listener) =>
      this.server.track("ascendc/sweep", { uri, name }, token, listener),
    );
    if (!response || showFirstError(response.problems)) return;
    await this.panel.showSweep({ uri, name });
    await completeStep("ascendc.hasSwept");
  }

  private async withProgress<Result>(
    title: string,
    subject: object,
    work: (token: vscode.CancellationToken, listener: ProgressListener) => Promise<Result | undefined>,
  ): Promise<Result | undefined> {
    const key = JSON.stringify(subject);
    if (!checkTrust() || this.running.has(key)) return undefined;
    this.running.add(key);
    const options = { location: vscode.ProgressLocation.Notification, title, cancellable: true };
    try {
      return await vscode.window.withProgress(options, (progress, token) => {
        let shown = 0;
        return work(token, {
          onProgress({ fraction, message }) {
            progress.report({ message: plain(message), increment: 100 * Math.max(0, fraction - shown) });
            shown = Math.max(shown, fraction);
          },
        });
      });
    } finally {
      this.running.delete(key);
    }
  }
}

/** The walkthrough does not hear of a command that a lens has started, but it does watch context keys. */
function completeStep(key: string): Thenable<unknown> {
  return vscode.commands.executeCommand("setContext", key, true);
}
