import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { run } from "../support/processes";
import { installBrowserEditor } from "./install";

export interface ServeOptions {
  /** Holds the editor's settings and extensions, apart from the user's own. */
  profile: string;
  folder: string;
  /** Without one, anybody on this machine can use the editor. */
  password?: string;
  /** Whether the editor asks before it trusts a folder. */
  workspaceTrust?: boolean;
}

export interface BrowserEditor {
  url: string;
  stop(): Promise<void>;
}

const ENVIRONMENT = { ...process.env, EXTENSIONS_GALLERY: "{}" };

/** The flags that both desktop VS Code and the browser's server take. */
export function profileFlags(profile: string): string[] {
  return [`--user-data-dir=${join(profile, "data")}`, `--extensions-dir=${join(profile, "extensions")}`];
}

export function writeSettings(profile: string, settings: object): void {
  mkdirSync(join(profile, "data", "User"), { recursive: true });
  writeFileSync(join(profile, "data", "User", "settings.json"), JSON.stringify(settings, null, 2));
}

function commandLine(profile: string, password?: string): string[] {
  const config = join(profile, "config.yaml");
  mkdirSync(profile, { recursive: true });
  writeFileSync(config, password ? `auth: password\npassword: "${password}"\n` : "auth: none\n", { mode: 0o600 });
  return [installBrowserEditor(), ...profileFlags(profile), `--config=${config}`];
}

export function installInBrowserEditor(profile: string, vsix: string): void {
  const args = [...commandLine(profile), "--install-extension", vsix, "--force"];
  run(process.execPath, args, { env: ENVIRONMENT, stdio: "pipe" });
}

/** Serves VS Code on a free loopback port. */
export async function serveEditor({ profile, folder, password, workspaceTrust }: ServeOptions): Promise<BrowserEditor> {
  const args = [
    ...commandLine(profile, password),
    ...["--bind-addr=127.0.0.1:0", "--disable-telemetry", "--disable-update-check", "--disable-proxy"],
    ...(workspaceTrust ? [] : ["--disable-workspace-trust"]),
  ];
  // In a process group of its own, so that its extension hosts end with it.
  const isWindows = process.platform === "win32";
  const server = spawn(process.execPath, args, { env: ENVIRONMENT, detached: !isWindows });
  const exited = once(server, "exit");
  const kill = (): void => {
    process.off("exit", kill);
    try {
      if (isWindows) run("taskkill", ["/pid", String(server.pid), "/t", "/f"], { stdio: "ignore" });
      else process.kill(-server.pid!, "SIGKILL");
    } catch {
      // It has ended already.
    }
  };
  process.once("exit", kill);
  for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.once(signal, () => process.exit(1));

  let log = "";
  const origin = await new Promise<string>((resolve, reject) => {
    const read = (text: Buffer): void => {
      log = (log + text).slice(-8192);
      const address = /HTTP server listening on (http:\/\/127\.0\.0\.1:\d+)/.exec(log);
      if (address) resolve(address[1]);
    };
    server.stdout.on("data", read);
    server.stderr.on("data", read);
    exited.then(() => reject(new Error(`The editor did not start.\n${log}`)), reject);
  });
  return {
    url: `${origin}/?folder=${encodeURIComponent(decodeURIComponent(pathToFileURL(folder).pathname))}`,
    async stop() {
      kill();
      await exited;
    },
  };
}
