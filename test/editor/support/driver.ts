// A small extension, installed beside ours, through which a test calls the editor's API.
import { once } from "node:events";
import { mkdirSync, writeFileSync } from "node:fs";
import { createServer, type AddressInfo, type Socket } from "node:net";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { PATIENCE_MILLISECONDS } from "./until";

/** Test code is compiled with calls of this helper, and it travels as text. */
export const NAME_HELPER = "globalThis.__name ??= (value) => value;";

const MANIFEST = {
  name: "driver",
  publisher: "test",
  version: "1.0.0",
  engines: { vscode: "^1.100.0" },
  main: "driver.js",
  activationEvents: ["*"],
  capabilities: { untrustedWorkspaces: { supported: true } },
};

const source = (port: number) => `${NAME_HELPER}
exports.activate = () => {
  const socket = require("node:net").connect(${port}, "127.0.0.1").on("error", () => {});
  require("node:readline").createInterface(socket).on("line", async (line) => {
    const { id, code, args } = JSON.parse(line);
    let reply;
    try {
      reply = JSON.stringify({ id, value: await eval(code)(require("vscode"), ...args) });
    } catch (error) {
      reply = JSON.stringify({ id, error: String(error?.stack ?? error) });
    }
    socket.write(reply + "\\n");
  });
};`;

interface Reply {
  id: number;
  value?: unknown;
  error?: string;
}

export class Driver {
  private readonly server = createServer((socket) => this.accept(socket));
  private readonly waiting = new Map<number, (reply: Reply) => void>();
  private socket: Socket | undefined;
  private calls = 0;

  /** Writes the extension into `folder`, and waits for its calls. */
  async install(folder: string) {
    await once(this.server.listen(0, "127.0.0.1").unref(), "listening");
    mkdirSync(folder, { recursive: true });
    writeFileSync(join(folder, "package.json"), JSON.stringify(MANIFEST));
    writeFileSync(join(folder, "driver.js"), source((this.server.address() as AddressInfo).port));
  }

  get isConnected() {
    return this.socket !== undefined;
  }

  call(code: string, args: unknown[]) {
    return new Promise<unknown>((resolve, reject) => {
      if (!this.socket) throw new Error("The extension host is not running.");
      const id = this.calls++;
      this.waiting.set(id, ({ value, error }) => (error ? reject(new Error(error)) : resolve(value)));
      const giveUp = () =>
        this.settle({ id, error: `The editor did not answer ${code} with ${JSON.stringify(args)}.` });
      setTimeout(giveUp, PATIENCE_MILLISECONDS).unref();
      this.socket.write(`${JSON.stringify({ id, code, args })}\n`);
    });
  }

  dispose() {
    this.socket?.destroy();
    this.server.close();
  }

  /** The extension host connects again whenever it restarts. */
  private accept(socket: Socket) {
    this.socket = socket;
    const lines = createInterface(socket).on("error", () => socket.destroy());
    lines.on("line", (line) => this.settle(JSON.parse(line) as Reply));
    socket.on("close", () => {
      if (this.socket === socket) this.socket = undefined;
      for (const id of this.waiting.keys()) this.settle({ id, error: "The extension host has stopped." });
    });
  }

  private settle(reply: Reply) {
    this.waiting.get(reply.id)?.(reply);
    this.waiting.delete(reply.id);
  }
}
