// The connection to the language server, which starts on first need.
import { randomUUID } from "node:crypto";
import { EventEmitter } from "node:events";
import * as vscode from "vscode";
import { LanguageClient, State, TransportKind } from "vscode-languageclient/node";
import { PROFILE_EXTENSION } from "../server/protocol/panel";
import type {
  ClientNotifications,
  InitializationOptions,
  Requests,
  ServerNotifications,
  Settings,
} from "../server/protocol/runs";
import { LensBinder } from "./commands/lenses";

type Params<Method extends keyof Requests> = Requests[Method]["params"];
type Result<Method extends keyof Requests> = Requests[Method]["result"];

export interface ProgressListener {
  onProgress?(progress: ServerNotifications["ascendc/progress"]): void;
  onLaunchDone?(done: ServerNotifications["ascendc/launchDone"]): void;
}

/** Helpers and headers are included, because their unsaved edits count. The server ignores what no kernel uses. */
const LANGUAGES = ["typescript", "ascendc", "cpp", "c"];

const NOTIFICATIONS: (keyof ServerNotifications)[] = [
  "ascendc/status",
  "ascendc/progress",
  "ascendc/launchDone",
  "ascendc/launchesChanged",
];

export class Server {
  private client?: LanguageClient;
  private readonly notifications = new EventEmitter().setMaxListeners(0);
  private readonly runningChanges = new vscode.EventEmitter<boolean>();
  /** Fires when the server has started, and when it has stopped. */
  readonly onDidChangeRunning = this.runningChanges.event;

  constructor(private readonly context: vscode.ExtensionContext) {}

  get isStarted(): boolean {
    return this.client !== undefined;
  }

  async start(): Promise<LanguageClient> {
    const client = (this.client ??= this.createClient());
    await client.start();
    return client;
  }

  /** The language client reports a failure itself. */
  startInBackground(): void {
    if (!this.isStarted) this.start().catch(() => undefined);
  }

  async restart(): Promise<void> {
    // A server that does not answer is killed, after `stop` has given up on it.
    await this.stop().catch(() => undefined);
    await this.start();
  }

  async stop(): Promise<void> {
    if (this.client?.isRunning()) await this.client.stop();
  }

  async request<Method extends keyof Requests>(
    method: Method,
    params: Params<Method>,
    token?: vscode.CancellationToken,
  ): Promise<Result<Method>> {
    const client = await this.start();
    return token ? client.sendRequest(method, params, token) : client.sendRequest(method, params);
  }

  /** Sends a request that reports its progress. Gives undefined if it is cancelled. */
  async track<Method extends "ascendc/run" | "ascendc/sweep">(
    method: Method,
    params: Params<Method>,
    token: vscode.CancellationToken,
    listener: ProgressListener,
  ): Promise<Result<Method> | undefined> {
    const progressId = randomUUID();
    const subscriptions = vscode.Disposable.from(
      this.on("ascendc/progress", (update) => update.progressId === progressId && listener.onProgress?.(update)),
      this.on("ascendc/launchDone", (done) => done.progressId === progressId && listener.onLaunchDone?.(done)),
    );
    try {
      const result = await this.request(method, { ...params, progressId }, token);
      return token.isCancellationRequested ? undefined : result;
    } catch (error) {
      if (token.isCancellationRequested) return undefined;
      throw error;
    } finally {
      subscriptions.dispose();
    }
  }

  /** Listening does not start the server. */
  on<Method extends keyof ServerNotifications>(
    method: Method,
    listener: (params: ServerNotifications[Method]) => unknown,
  ): vscode.Disposable {
    this.notifications.on(method, listener);
    return new vscode.Disposable(() => this.notifications.off(method, listener));
  }

  private createClient(): LanguageClient {
    const lenses = new LensBinder();
    const client = new LanguageClient(
      "ascendc",
      "Ascend C",
      { module: this.context.asAbsolutePath("dist/server.js"), transport: TransportKind.ipc },
      {
        documentSelector: LANGUAGES.map((language) => ({ scheme: "file", language })),
        synchronize: { configurationSection: "ascendc" },
        middleware: {
          provideCodeLenses: async (document, token, next) =>
            (await next(document, token))?.map((lens) => lenses.bind(lens)),
        },
        initializationOptions: () => initializationOptions(this.context),
      },
    );
    const trustGranted: keyof ClientNotifications = "ascendc/trustGranted";
    this.context.subscriptions.push(
      lenses,
      ...NOTIFICATIONS.map((method) =>
        client.onNotification(method, (params) => void this.notifications.emit(method, params)),
      ),
      client.onDidChangeState(({ newState }) => this.runningChanges.fire(newState === State.Running)),
      vscode.workspace.onDidGrantWorkspaceTrust(() => client.sendNotification(trustGranted, {})),
    );
    void vscode.commands.executeCommand("setContext", "ascendc.hasKernels", true);
    return client;
  }
}

/** Read again at each restart. */
function initializationOptions({ storageUri }: vscode.ExtensionContext): InitializationOptions {
  return {
    trusted: vscode.workspace.isTrusted,
    settings: vscode.workspace.getConfiguration().get<Settings>("ascendc"),
    translations: vscode.l10n.bundle as Record<string, string> | undefined,
    clientCommands: true,
    baselineFile: storageUri && vscode.Uri.joinPath(storageUri, `baseline.${PROFILE_EXTENSION}`).fsPath,
  };
}
