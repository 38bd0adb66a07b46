// The extension's side of the pipeline panel: it owns the webview, and relays between it and the server.
import { randomBytes } from "node:crypto";
import * as vscode from "vscode";
import type { BaseLanguageClient } from "vscode-languageclient";
import { PROFILE_EXTENSION, RESULTS_CHANGED, type PanelRequests, type ResultHeader } from "../../server/protocol/panel";
import { safeFileName } from "../../simulator/profile/file-names";
import { escapeHtml, renderPage } from "../../simulator/profile/page";
import { showError } from "../notices";
import type { HostMessage, PageMessage, PanelContent } from "./messages";
import { revealSource, watchCursor } from "./source-link";

export type RunRequest = Pick<ResultHeader, "kind" | "file" | "name">;

/** A result's id, or the launch or sweep whose newest result is meant. */
export type ResultReference = string | { uri: string; name: string };

export interface ShowOptions {
  /** True by default. */
  preserveFocus?: boolean;
}

export interface PanelController {
  showRun(result: ResultReference, options?: ShowOptions): Promise<void>;
  showSweep(result: ResultReference, options?: ShowOptions): Promise<void>;
  /** The user asks for the shown launch or sweep to be run again. */
  readonly onDidRequestRun: vscode.Event<RunRequest>;
}

type ClientSource = () => BaseLanguageClient | Promise<BaseLanguageClient>;

const VIEW_TYPE = "ascendc.panel";
/** The shown run is kept on disk, to outlive the server when the window reloads, unless it is larger than this. */
const MAX_KEPT_INSTRUCTIONS = 500_000;

/** `getClient` starts the server if need be; it is not called until the panel is used. */
export function registerPanel(context: vscode.ExtensionContext, getClient: ClientSource): PanelController {
  const host = new PanelHost(context, getClient);
  const commands: Record<string, (uri?: vscode.Uri) => Promise<void>> = {
    "ascendc.showPanel": () => host.show(undefined, { preserveFocus: false }),
    "ascendc.pinBaseline": () => host.pin(),
    "ascendc.clearBaseline": () => host.unpin(),
    "ascendc.saveProfile": (uri) => host.save(uri),
    "ascendc.openProfile": (uri) => host.open(uri),
  };
  context.subscriptions.push(
    host.runRequests,
    ...Object.entries(commands).map(([id, run]) =>
      vscode.commands.registerCommand(id, (uri) => run(uri).catch(showError)),
    ),
    vscode.window.registerWebviewPanelSerializer(VIEW_TYPE, {
      deserializeWebviewPanel: (panel) => host.restore(panel),
    }),
    watchCursor((cursor) => host.post({ kind: "cursor", ...cursor })),
  );
  return {
    showRun: async (result, options) => host.show(await host.find("run", result), options),
    showSweep: async (result, options) => host.show(await host.find("sweep", result), options),
    onDidRequestRun: host.runRequests.event,
  };
}

class PanelHost {
  readonly runRequests = new vscode.EventEmitter<RunRequest>();
  private panel?: vscode.WebviewPanel;
  private shownId?: string;
  private content: PanelContent = { view: null, results: [] };
  private subscribedTo?: BaseLanguageClient;
  private refreshes = 0;
  private keeping: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly context: vscode.ExtensionContext,
    private readonly getClient: ClientSource,
  ) {}

  async show(id: string | undefined, { preserveFocus = true }: ShowOptions = {}): Promise<void> {
    this.shownId = id ?? this.shownId;
    const where = { viewColumn: vscode.ViewColumn.Beside, preserveFocus };
    if (this.panel) this.panel.reveal(undefined, preserveFocus);
    else this.adopt(vscode.window.createWebviewPanel(VIEW_TYPE, vscode.l10n.t("Pipeline"), where));
    await this.refresh();
    this.keepShownRun();
  }

  async find(kind: ResultHeader["kind"], result: ResultReference): Promise<string | undefined> {
    if (typeof result === "string") return result;
    const file = vscode.Uri.parse(result.uri).fsPath;
    const results = await this.request("ascendc/panel/list", {});
    return results.find((r) => r.kind === kind && r.file === file && r.name === result.name && r.freshness !== "saved")
      ?.id;
  }

  async restore(panel: vscode.WebviewPanel): Promise<void> {
    // A run may have opened a panel before the editor got round to restoring the old one.
    if (this.panel) return void panel.dispose();
    this.adopt(panel);
    const path = this.keptProfile()?.fsPath;
    const kept = path ? await this.request("ascendc/panel/open", { path }).catch(() => undefined) : undefined;
    this.shownId ??= kept?.id;
    await this.refresh();
  }

  async pin(): Promise<void> {
    await this.request("ascendc/panel/pin", { id: (await this.currentRun()).id });
  }

  async unpin(): Promise<void> {
    await this.request("ascendc/panel/pin", {});
  }

  async save(target?: vscode.Uri): Promise<void> {
    const { id, name, file } = await this.currentRun();
    const defaultUri = vscode.Uri.joinPath(vscode.Uri.file(file), "..", `${safeFileName(name)}.${PROFILE_EXTENSION}`);
    const uri = target ?? (await vscode.window.showSaveDialog({ defaultUri, filters: profileFilter() }));
    if (uri) await this.request("ascendc/panel/save", { id, path: uri.fsPath });
  }

  async open(source?: vscode.Uri): Promise<void> {
    const uri = source ?? (await vscode.window.showOpenDialog({ filters: profileFilter() }))?.[0];
    if (!uri) return;
    const { id } = await this.request("ascendc/panel/open", { path: uri.fsPath });
    await this.show(id, { preserveFocus: false });
  }

  runAgain(): void {
    const { view } = this.content;
    if (!view) return;
    // A saved profile can name any file, and only the workspace's code has the user's trust.
    if (view.freshness === "saved" && !vscode.workspace.getWorkspaceFolder(vscode.Uri.file(view.file))) {
      throw new Error(vscode.l10n.t("{0} is not in this workspace. Open the kernel and run it from there.", view.file));
    }
    this.runRequests.fire({ kind: view.kind, file: view.file, name: view.name });
  }

  post(message: HostMessage): void {
    void this.panel?.webview.postMessage(message);
  }

  private adopt(panel: vscode.WebviewPanel): void {
    const { webview } = (this.panel = panel);
    const dist = vscode.Uri.joinPath(this.context.extensionUri, "dist");
    const asset = (name: string): string =>
      escapeHtml(webview.asWebviewUri(vscode.Uri.joinPath(dist, name)).toString());
    const nonce = randomBytes(16).toString("base64");
    webview.options = { enableScripts: true, enableForms: false, localResourceRoots: [dist] };
    webview.html = renderPage({
      title: vscode.l10n.t("Pipeline"),
      language: vscode.env.language,
      styleSource: webview.cspSource,
      scriptSource: `'nonce-${nonce}'`,
      style: `<link rel="stylesheet" href="${asset("panel.css")}">`,
      script: `<script nonce="${nonce}" src="${asset("panel.js")}"></script>`,
      data: { translations: (vscode.l10n.bundle ?? {}) as Record<string, string> },
    });
    webview.onDidReceiveMessage((message: PageMessage) => this.receive(message).catch(showError));
    panel.onDidDispose(() => (this.panel = undefined));
  }

  private async receive(message: PageMessage): Promise<void> {
    switch (message.kind) {
      case "ready":
        return this.refresh();
      case "query": {
        const { ticket, id, query } = message;
        const answer = await this.request("ascendc/panel/query", { id, query }).catch(() => null);
        return this.post({ kind: "answer", ticket, answer });
      }
      case "reveal":
        return revealSource(message.location, message.text, this.panel?.viewColumn);
      case "show":
        return this.show(message.id);
      case "runAgain":
      case "pin":
      case "unpin":
      case "save":
      case "open":
        return this[message.kind]();
    }
  }

  private async refresh(): Promise<void> {
    const refresh = ++this.refreshes;
    const results = await this.request("ascendc/panel/list", {});
    const id = this.shownId ?? results.at(-1)?.id;
    const view = id === undefined ? null : await this.request("ascendc/panel/view", { id });
    if (refresh !== this.refreshes) return;
    this.shownId = view?.id;
    // The server has forgotten the shown result, so the newest takes its place.
    if (!view && results.length > 0) return this.refresh();
    this.content = { view, results };
    if (this.panel) this.panel.title = view ? vscode.l10n.t("Pipeline: {0}", view.name) : vscode.l10n.t("Pipeline");
    this.post({ kind: "content", ...this.content });
  }

  /** The shown run or, if the panel is closed or shows a sweep, the newest. */
  private async currentRun(): Promise<ResultHeader> {
    const { view } = this.content;
    if (this.panel && view?.kind === "run") return view;
    const run = (await this.request("ascendc/panel/list", {})).findLast(({ kind }) => kind === "run");
    if (!run) throw new Error(vscode.l10n.t("There is no run yet. Run a kernel first."));
    return run;
  }

  private keptProfile(): vscode.Uri | undefined {
    const { storageUri } = this.context;
    return storageUri && vscode.Uri.joinPath(storageUri, `shown.${PROFILE_EXTENSION}`);
  }

  /** It is a convenience, so a failure only means an empty panel after the next reload. */
  private keepShownRun(): void {
    const uri = this.keptProfile();
    if (!uri) return;
    const keep = async (): Promise<unknown> => {
      const { view } = this.content;
      if (view?.kind !== "run" || view.report.instructionCount > MAX_KEPT_INSTRUCTIONS) {
        return vscode.workspace.fs.delete(uri);
      }
      await vscode.workspace.fs.createDirectory(this.context.storageUri!);
      return this.request("ascendc/panel/save", { id: view.id, path: uri.fsPath });
    };
    this.keeping = this.keeping.then(keep).catch(() => undefined);
  }

  private async request<Method extends keyof PanelRequests>(
    method: Method,
    params: PanelRequests[Method]["params"],
  ): Promise<PanelRequests[Method]["result"]> {
    const client = await this.getClient();
    if (client !== this.subscribedTo) {
      this.subscribedTo = client;
      const onChange = (): void => void (this.panel && this.refresh().catch(showError));
      this.context.subscriptions.push(client.onNotification(RESULTS_CHANGED, onChange));
    }
    return client.sendRequest(method, params);
  }
}

function profileFilter(): Record<string, string[]> {
  return { [vscode.l10n.t("Ascend C profile")]: [PROFILE_EXTENSION] };
}
