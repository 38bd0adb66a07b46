import { LSPErrorCodes, ResponseError, TextDocuments } from "vscode-languageserver";
import type {
  CancellationToken,
  ClientCapabilities,
  Connection,
  Location as LspLocation,
  Range,
  TextEdit,
} from "vscode-languageserver";
import { TextDocument } from "vscode-languageserver-textdocument";
import { URI } from "vscode-uri";
import type { Location } from "../../simulator/machine/sites";
import type { Replacement } from "../edits/script-editor";
import type { Requests, ServerNotifications } from "../protocol/runs";
import { Refusal, Runs } from "../workspace/runs";
import { Workspace } from "../workspace/workspace";

/** What the features share: the connection, the workspace, and the conversions between the two. */
export class Session {
  readonly documents = new TextDocuments(TextDocument);
  readonly workspace: Workspace;
  readonly runs: Runs;
  capabilities: ClientCapabilities = {};
  hasClientCommands = false;
  /** Clients spell one path in several ways, so an open file keeps the spelling that it came with. */
  private readonly uris = new Map<string, string>();

  constructor(
    readonly connection: Connection,
    simulatorEntry: string,
  ) {
    this.workspace = new Workspace(simulatorEntry, (text) => connection.console.log(text.trimEnd()));
    this.runs = new Runs(this.workspace);
    this.documents.onDidChangeContent(({ document }) => this.track(document.uri, document.getText()));
    this.documents.onDidClose(({ document }) => this.track(document.uri, undefined));
  }

  uriOf(path: string): string {
    return this.uris.get(path) ?? URI.file(path).toString();
  }

  documentAt(path: string): TextDocument | undefined {
    return this.documents.get(this.uriOf(path));
  }

  locationOf(location: Location): LspLocation {
    return { uri: this.uriOf(location.file), range: rangeOf(location) };
  }

  notify<Method extends keyof ServerNotifications>(method: Method, params: ServerNotifications[Method]): void {
    void this.connection.sendNotification(method, params);
  }

  handle<Method extends keyof Requests>(
    method: Method,
    handler: (params: Requests[Method]["params"], signal: AbortSignal) => Promise<Requests[Method]["result"]>,
  ): void {
    this.connection.onRequest(
      method,
      (params: Requests[Method]["params"], token: CancellationToken): Promise<unknown> =>
        cancellable([token], (signal) => handler(params, signal)),
    );
  }

  private track(uri: string, text: string | undefined): void {
    if (URI.parse(uri).scheme !== "file") return;
    const path = pathOf(uri);
    if (text === undefined) this.uris.delete(path);
    else this.uris.set(path, uri);
    this.workspace.setText(path, text);
  }
}

/** Other schemes, such as an old revision's, give a path that no file has. */
export function pathOf(uri: string): string {
  const parsed = URI.parse(uri);
  return parsed.scheme === "file" ? parsed.fsPath : uri;
}

export function rangeOf({ line, column, endLine, endColumn }: Location): Range {
  return { start: { line: line - 1, character: column - 1 }, end: { line: endLine - 1, character: endColumn - 1 } };
}

export function textEdits(text: string, replacements: readonly Replacement[]): TextEdit[] {
  const document = TextDocument.create("", "", 0, text);
  return replacements.map(({ start, end, text: newText }) => ({
    range: { start: document.positionAt(start), end: document.positionAt(end) },
    newText,
  }));
}

/** Runs a request's work, and turns its cancellation and its refusals into the protocol's errors. */
export async function cancellable<Result>(
  tokens: readonly CancellationToken[],
  work: (signal: AbortSignal) => Promise<Result>,
): Promise<Result> {
  const stop = new AbortController();
  const subscriptions = tokens.map((token) => token.onCancellationRequested(() => stop.abort()));
  try {
    return await work(stop.signal);
  } catch (thrown) {
    if (stop.signal.aborted) throw new ResponseError(LSPErrorCodes.RequestCancelled, "Cancelled");
    throw thrown instanceof Refusal ? new ResponseError(LSPErrorCodes.RequestFailed, thrown.message) : thrown;
  } finally {
    for (const subscription of subscriptions) subscription.dispose();
  }
}
