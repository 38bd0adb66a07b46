// The two places where a real VS Code can run: on the desktop, and in a browser.
import { downloadAndUnzipVSCode, runVSCodeCommand } from "@vscode/test-electron";
import { _electron, chromium, type Page } from "playwright-core";
import { installInBrowserEditor, profileFlags, serveEditor } from "../../../scripts/editor/serve";
import { findOnPath, isProgram } from "../../../scripts/support/paths";
import { run } from "../../../scripts/support/processes";

export interface WindowOptions {
  profile: string;
  folder: string;
  vsix?: string;
  workspaceTrust: boolean;
  viewport: { width: number; height: number };
  scale: number;
  locale?: string;
}

export interface EditorWindow {
  page: Page;
  close(): Promise<void>;
}

const DESKTOP_VERSION = "1.100.3";
const START_MILLISECONDS = 180_000;
const CHROMIUM_FLAGS = [
  ...["--disable-gpu", "--disable-quic", "--no-first-run"],
  ...["--disable-background-networking", "--disable-component-update", "--disable-sync"],
];

/** ASCENDC_EDITOR decides. Otherwise a machine with VS Code and a screen can have the desktop's test build too. */
function chosenHost(): "desktop" | "browser" {
  const { ASCENDC_EDITOR: chosen, DISPLAY, WAYLAND_DISPLAY } = process.env;
  if (chosen === "desktop" || chosen === "browser") return chosen;
  if (chosen) throw new Error(`ASCENDC_EDITOR is "${chosen}", but must be "desktop" or "browser".`);
  if (process.platform !== "linux") return "desktop";
  return findOnPath("code") && (DISPLAY || WAYLAND_DISPLAY) ? "desktop" : "browser";
}

export function openWindow(options: WindowOptions): Promise<EditorWindow> {
  return chosenHost() === "desktop" ? openOnDesktop(options) : openInBrowser(options);
}

async function openOnDesktop({ profile, folder, vsix, workspaceTrust, viewport, locale }: WindowOptions) {
  const executablePath = await downloadAndUnzipVSCode(DESKTOP_VERSION);
  const flags = profileFlags(profile);
  if (vsix) await runVSCodeCommand([...flags, "--install-extension", vsix], { version: DESKTOP_VERSION });
  const { ELECTRON_RUN_AS_NODE: _runAsNode, ...env } = process.env as Record<string, string>;
  const application = await _electron.launch({
    executablePath,
    env,
    timeout: START_MILLISECONDS,
    args: [
      ...flags,
      ...["--no-sandbox", "--disable-gpu-sandbox", "--disable-updates", "--skip-welcome", "--skip-release-notes"],
      ...(workspaceTrust ? [] : ["--disable-workspace-trust"]),
      ...(locale ? [`--locale=${locale}`] : []),
      folder,
    ],
  });
  const page = await application.firstWindow({ timeout: START_MILLISECONDS });
  await page.setViewportSize(viewport);
  return { page, close: () => application.close() };
}

async function openInBrowser({ profile, folder, vsix, workspaceTrust, viewport, scale, locale }: WindowOptions) {
  const executablePath = findChromium();
  if (vsix) installInBrowserEditor(profile, vsix);
  const server = await serveEditor({ profile, folder, workspaceTrust });
  const browser = await chromium.launch({ executablePath, args: CHROMIUM_FLAGS, timeout: START_MILLISECONDS });
  const close = () => browser.close().finally(server.stop);
  try {
    const page = await browser.newPage({ viewport, deviceScaleFactor: scale, locale });
    await page.goto(server.url, { timeout: START_MILLISECONDS });
    return { page, close };
  } catch (error) {
    await close();
    throw error;
  }
}

/** Installs Chromium when root; anyone else is told the command. */
export function findChromium(): string {
  const find = () =>
    process.env.CHROMIUM_PATH ??
    findOnPath("chromium", "chromium-browser", "google-chrome", "google-chrome-stable") ??
    [
      "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
      `${process.env.ProgramFiles}\\Google\\Chrome\\Application\\chrome.exe`,
    ].find(isProgram);
  if (!find() && process.getuid?.() === 0 && findOnPath("apt-get")) {
    const env = { ...process.env, DEBIAN_FRONTEND: "noninteractive" };
    run("apt-get", ["update", "-qq"], { env });
    run("apt-get", ["install", "-qq", "--yes", "--no-install-recommends", "chromium"], { env });
  }
  const found = find();
  if (found) return found;
  throw new Error("These tests need Chromium. Run `sudo apt-get install chromium`, or set CHROMIUM_PATH.");
}
