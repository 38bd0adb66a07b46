// A small editor: it starts the built server in a process of its own, and speaks LSP to it over stdio.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { createProtocolConnection, StreamMessageReader, StreamMessageWriter } from "vscode-languageserver/node";
import type { CancellationToken, CodeLens, Diagnostic, Hover, InlayHint, MarkupContent } from "vscode-languageserver";
import { TextDocument } from "vscode-languageserver-textdocument";
import { URI } from "vscode-uri";
import type { InitializationOptions, Status } from "../../../server/protocol/runs";
import { ROOT } from "../../support/simulate";

const SERVER = join(ROOT, "dist", "server.js");

export class TestEditor {
  readonly folder = realpathSync(mkdtempSync(join(tmpdir(), "ascendc 核 ")));
  /** Every notification and request from the server, in order. */
  // eslint-disable-next-line @typescript-eslint/no-explicit-any
  readonly received: { method: string; params: any }[] = [];
  readonly process = spawn(process.execPath, [SERVER, "--stdio"], { stdio: ["pipe", "pipe", "inherit"] });
  readonly connection = createProtocolConnection(
    new StreamMessageReader(this.process.stdout),
    new StreamMessageWriter(this.process.stdin),
  );
  private readonly versions = new Map<string, number>();
  private readonly texts = new Map<string, string>();

  static async start(options: InitializationOptions = {}) {
    const editor = new TestEditor();
    const { connection, received } = editor;
    const anyMessage = connection as unknown as Record<"onNotification" | "onRequest", (handler: object) => void>;
    anyMessage.onNotification((method: string, params: unknown) => void received.push({ method, params }));
    anyMessage.onRequest((method: string, params: unknown) => (received.push({ method, params }), null));
    connection.listen();
    const settings = { dryRunDelay: 10, ...options.settings };
    await editor.request("initialize", {
      processId: process.pid,
      capabilities: { workspace: { didChangeWatchedFiles: { dynamicRegistration: true } } },
      initializationOptions: { trusted: true, clientCommands: true, ...options, settings },
    });
    await connection.sendNotification("initialized", {});
    return editor;
  }

  async stop() {
    const exited = once(this.process, "exit");
    await this.request("shutdown");
    await this.connection.sendNotification("exit");
    await exited;
    this.connection.dispose();
    rmSync(this.folder, { recursive: true, force: true });
  }

  uri(name: string) {
    return name.includes("://") ? name : URI.file(join(this.folder, name)).toString();
  }

  // eslint-disable-next-line @typescript-eslint/no-explicit-any
  request<Result = any>(method: string, params?: object, token?: CancellationToken) {
    return this.connection.sendRequest<Result>(method, ...([params, token].filter(Boolean) as [object]));
  }

  /** Writes a file to disk, or deletes it, and says so as a file watcher would. */
  save(name: string, text: string | undefined) {
    const path = join(this.folder, name);
    mkdirSync(dirname(path), { recursive: true });
    if (text === undefined) rmSync(path);
    else writeFileSync(path, text);
    const changes = [{ uri: this.uri(name), type: text === undefined ? 3 : 2 }];
    return this.connection.sendNotification("workspace/didChangeWatchedFiles", { changes });
  }

  /** Opens the file with this text, or replaces the text of an open one. */
  type(name: string, text: string) {
    const uri = this.uri(name);
    const version = (this.versions.get(name) ?? 0) + 1;
    this.versions.set(name, version);
    this.texts.set(name, text);
    return version === 1
      ? this.connection.sendNotification("textDocument/didOpen", {
          textDocument: { uri, version, text, languageId: "typescript" },
        })
      : this.connection.sendNotification("textDocument/didChange", {
          textDocument: { uri, version },
          contentChanges: [{ text }],
        });
  }

  close(name: string) {
    this.versions.delete(name);
    return this.connection.sendNotification("textDocument/didClose", { textDocument: { uri: this.uri(name) } });
  }

  async closeAll() {
    for (const name of [...this.versions.keys()]) await this.close(name);
  }

  configure(settings: InitializationOptions["settings"]) {
    return this.connection.sendNotification("workspace/didChangeConfiguration", {
      settings: { ascendc: { dryRunDelay: 10, ...settings } },
    });
  }

  messages(method: string, name?: string) {
    const all = this.received.filter((message) => message.method === method).map(({ params }) => params);
    return name === undefined ? all : all.filter(({ uri }) => uri === this.uri(name));
  }

  diagnostics(name: string): Diagnostic[] {
    return this.messages("textDocument/publishDiagnostics", name).at(-1)?.diagnostics ?? [];
  }

  /** The rules of the errors and warnings. */
  problems(name: string) {
    return this.diagnostics(name)
      .filter(({ severity }) => severity! <= 2)
      .map(({ code }) => code);
  }

  status(name: string): Status | undefined {
    return this.messages("ascendc/status", name).at(-1);
  }

  async until(condition: () => unknown, what = condition.toString()) {
    const deadline = Date.now() + 90_000;
    while (!(await condition())) {
      assert.ok(Date.now() < deadline, `never came true: ${what}\n${JSON.stringify(this.received.slice(-6), null, 1)}`);
      await sleep(10);
    }
  }

  /** Waits until the server has finished with everything that it has been sent. */
  async settled(name: string) {
    // Results are announced by a short timer, which has fired once a later request has been answered.
    await this.lenses(name);
    await sleep(30);
    await this.lenses(name);
    await this.until(() => this.status(name) && this.status(name)!.state !== "checking");
  }

  async check(name: string, text: string) {
    await this.type(name, text);
    await this.settled(name);
    return this.problems(name);
  }

  async lenses(name: string) {
    const lenses = await this.request<CodeLens[]>("textDocument/codeLens", { textDocument: { uri: this.uri(name) } });
    return lenses.map(({ range, command }) => ({ line: range.start.line, ...command! }));
  }

  /** The titles of the lenses above the first line that holds `marker`. */
  async titlesAbove(name: string, marker: string) {
    const { line } = this.positionOf(name, marker);
    return (await this.lenses(name)).filter((lens) => lens.line === line).map(({ title }) => title);
  }

  async hintOn(name: string, marker: string) {
    const range = { start: { line: 0, character: 0 }, end: { line: 9999, character: 0 } };
    const hints = await this.request<InlayHint[]>("textDocument/inlayHint", {
      textDocument: { uri: this.uri(name) },
      range,
    });
    return hints.find(({ position }) => position.line === this.positionOf(name, marker).line)?.label as
      string | undefined;
  }

  async hoverOn(name: string, marker: string) {
    const params = { textDocument: { uri: this.uri(name) }, position: this.positionOf(name, marker) };
    return (
      ((await this.request<Hover | null>("textDocument/hover", params))?.contents as MarkupContent | undefined)
        ?.value ?? ""
    );
  }

  positionOf(name: string, marker: string) {
    const text = this.texts.get(name)!;
    assert.ok(text.includes(marker), marker);
    return TextDocument.create("", "", 0, text).positionAt(text.indexOf(marker));
  }
}
