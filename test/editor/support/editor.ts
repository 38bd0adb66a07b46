// A real VS Code with the built extension, in a fresh profile on a fresh folder, driven as a user would.
import { mkdirSync, mkdtempSync, readFileSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import type { Page } from "playwright-core";
import type * as vscode from "vscode";
import type { ExtensionApi } from "../../../client/extension";
import manifest from "../../../package.json";
import { writeSettings } from "../../../scripts/editor/serve";
import { layOutExtension } from "../../../scripts/package";
import { ROOT } from "../../../scripts/support/paths";
import { Driver, NAME_HELPER } from "./driver";
import { openWindow, type EditorWindow } from "./hosts";
import { installLanguagePack } from "./language-pack";
import { PATIENCE_MILLISECONDS, until } from "./until";

export interface EditorOptions {
  /** The folder's files, by relative path. */
  files: Record<string, string | Uint8Array>;
  /** A package to install. By default the editor gets the files of the last build. */
  vsix?: string;
  /** Opens the folder in Restricted Mode. */
  restricted?: boolean;
  settings?: Record<string, unknown>;
  viewport?: { width: number; height: number };
  /** Device pixels per CSS pixel. */
  scale?: number;
  /** By default it has a space and Chinese in it. */
  folderName?: string;
  /** The editor's language, such as "zh-cn". */
  locale?: string;
}

export const THEMES = {
  light: "Default Light Modern",
  dark: "Default Dark Modern",
  highContrast: "Default High Contrast",
};

const CLICK_MILLISECONDS = 10_000;

const QUIET_SETTINGS = {
  "workbench.startupEditor": "none",
  "workbench.tips.enabled": false,
  "workbench.editor.enablePreview": false,
  "workbench.welcomePage.walkthroughs.openOnInstall": false,
  "security.workspace.trust.startupPrompt": "never",
  "telemetry.telemetryLevel": "off",
  "typescript.disableAutomaticTypeAcquisition": true,
  "extensions.ignoreRecommendations": true,
  "extensions.autoCheckUpdates": false,
  "chat.commandCenter.enabled": false,
  "workbench.secondarySideBar.defaultVisibility": "hidden",
  "editor.minimap.enabled": false,
  "files.autoSave": "off",
  "files.hotExit": "onExitAndWindowClose",
  "files.simpleDialog.enable": true,
  "window.dialogStyle": "custom",
  "git.enabled": false,
};

/** Files of examples/, for `EditorOptions.files`. */
export function examples(...names: string[]) {
  return Object.fromEntries(names.map((name) => [name, readFileSync(join(ROOT, "examples", name), "utf8")]));
}

/**
 * Gives the point at which to click a lens. The editor moves and reuses lens elements whenever results arrive, so the
 * next click is checked as it happens, and is swallowed if it has missed.
 */
function aimAtLens([text, title]: string[]) {
  const holding = (selector: string, wanted: string) =>
    [...document.querySelectorAll(selector)].filter((it) => it.textContent!.replace(/\s/g, " ").includes(wanted));
  const find = () => {
    const line = holding(".view-lines > .view-line", text)[0]?.getBoundingClientRect();
    return holding(".codelens-decoration a", title).find((lens) => {
      const { y, width } = lens.getBoundingClientRect();
      return line && width > 0 && y <= line.y && y >= line.y - 1.5 * line.height;
    });
  };
  const box = find()?.getBoundingClientRect();
  if (!box) return undefined;
  document.body.dataset.lensClick = "";
  const check = (click: MouseEvent) => {
    if (find()?.contains(click.target as Node)) document.body.dataset.lensClick = "hit";
    else click.stopImmediatePropagation();
  };
  window.addEventListener("mouseup", check, { capture: true, once: true });
  return { x: box.x + box.width / 2, y: box.y + box.height / 2 };
}

export class Editor {
  readonly page: Page;

  private constructor(
    private readonly window: EditorWindow,
    private readonly driver: Driver,
    private readonly scratch: string,
    readonly folder: string,
  ) {
    this.page = window.page;
  }

  static async launch(options: EditorOptions) {
    const { files, vsix, viewport = { width: 1440, height: 900 }, scale = 1, folderName = "my 算子" } = options;
    const scratch = realpathSync.native(mkdtempSync(join(tmpdir(), "asc-")));
    const [profile, folder] = [join(scratch, "p"), join(scratch, folderName)];
    for (const [name, contents] of Object.entries(files)) {
      mkdirSync(dirname(join(folder, name)), { recursive: true });
      writeFileSync(join(folder, name), contents);
    }
    writeSettings(profile, { ...QUIET_SETTINGS, ...options.settings });
    const { locale, restricted: workspaceTrust = false } = options;
    if (locale) installLanguagePack(profile, locale);
    const driver = new Driver();
    await driver.install(join(profile, "extensions", "driver"));
    if (!vsix) await layOutExtension(join(profile, "extensions", "ascendc"));

    const window = await openWindow({ profile, folder, vsix, viewport, scale, workspaceTrust, locale });
    const editor = new Editor(window, driver, scratch, folder);
    try {
      editor.page.setDefaultTimeout(PATIENCE_MILLISECONDS);
      await editor.page.addInitScript(NAME_HELPER);
      await editor.page.evaluate(NAME_HELPER);
      await until("the extension host", () => driver.isConnected, 2 * PATIENCE_MILLISECONDS);
    } catch (error) {
      await editor.close();
      throw error;
    }
    return editor;
  }

  /** Runs `action` in the extension host. It travels as text, so it sees only its arguments; data travels as JSON. */
  evaluate<Args extends unknown[], Result>(action: (api: typeof vscode, ...args: Args) => Result, ...args: Args) {
    return this.driver.call(String(action), args) as Promise<Awaited<Result>>;
  }

  command(id: string, ...args: unknown[]) {
    return this.evaluate(async (api, id, args) => void (await api.commands.executeCommand(id, ...args)), id, args);
  }

  /** For a command that waits for the user. */
  startCommand(id: string, ...args: unknown[]) {
    return this.evaluate((api, id, args) => void api.commands.executeCommand(id, ...args), id, args);
  }

  path(name: string) {
    return join(this.folder, name);
  }

  /** Shows a file in the first editor group, scrolled to the first occurrence of `text`. */
  open(name: string, text = "") {
    return this.evaluate(
      async (api, path, text) => {
        const editor = await api.window.showTextDocument(api.Uri.file(path), { viewColumn: api.ViewColumn.One });
        const at = editor.document.positionAt(editor.document.getText().indexOf(text));
        editor.selection = new api.Selection(at, at);
        editor.revealRange(editor.selection, api.TextEditorRevealType.InCenter);
      },
      this.path(name),
      text,
    );
  }

  /** Replaces the first occurrence of `before`, and leaves the file unsaved. */
  replace(name: string, before: string, after: string) {
    return this.evaluate(
      async (api, path, before, after) => {
        const document = await api.workspace.openTextDocument(path);
        const at = document.getText().indexOf(before);
        if (at < 0) throw new Error(`The file has no "${before}".`);
        const edit = new api.WorkspaceEdit();
        edit.replace(
          document.uri,
          new api.Range(document.positionAt(at), document.positionAt(at + before.length)),
          after,
        );
        if (!(await api.workspace.applyEdit(edit))) throw new Error("The edit was refused.");
      },
      this.path(name),
      before,
      after,
    );
  }

  /** Throws away a file's unsaved edits. */
  async revert(name: string) {
    await this.open(name);
    await this.command("workbench.action.files.revert");
  }

  text(name: string) {
    return this.evaluate(async (api, path) => (await api.workspace.openTextDocument(path)).getText(), this.path(name));
  }

  /** The errors and warnings of every source, TypeScript included, each with the text of its line. */
  problems(name: string) {
    return this.evaluate(async (api, path) => {
      const document = await api.workspace.openTextDocument(path);
      return api.languages
        .getDiagnostics(document.uri)
        .filter(({ severity }) => severity <= api.DiagnosticSeverity.Warning)
        .map(({ code, source, message, range }) => ({
          code: String(typeof code === "object" ? code.value : code),
          source,
          message,
          line: document.lineAt(range.start.line).text.trim(),
        }));
    }, this.path(name));
  }

  /** The titles of the code lenses, joined for each line, with the text of that line. */
  lenses(name: string) {
    return this.evaluate(async (api, path) => {
      const document = await api.workspace.openTextDocument(path);
      const command = "vscode.executeCodeLensProvider";
      const lenses = await api.commands.executeCommand<vscode.CodeLens[]>(command, document.uri, 1000);
      return [...new Set(lenses.map(({ range }) => range.start.line))].map((line) => ({
        line: document.lineAt(line).text.trim(),
        titles: lenses.flatMap(({ range, command }) => (range.start.line === line ? command!.title : [])).join(" | "),
      }));
    }, this.path(name));
  }

  /** Clicks the lens called `title` above the line that holds `text`. */
  async clickLens(name: string, text: string, title: string) {
    await this.open(name, text);
    const before = await this.ask("startedCommands");
    const hasStarted = async () => (await this.ask("startedCommands")) !== before;
    await until(`the lens "${title}" above ${text}`, async () => {
      if (await hasStarted()) return true;
      await this.open(name, text);
      const point = await this.page.evaluate(aimAtLens, [text, title]);
      if (!point) return false;
      await this.page.mouse.click(point.x, point.y);
      if ((await this.page.locator("body").getAttribute("data-lens-click")) !== "hit") return false;
      // A click can still fall between two sets of lens elements; a user would click again.
      return until("its command", hasStarted, CLICK_MILLISECONDS);
    });
  }

  /** Asks our extension. */
  ask(question: keyof ExtensionApi) {
    return this.evaluate(
      async ({ extensions }, id, question) => (await extensions.getExtension<ExtensionApi>(id)!.activate())[question](),
      `${manifest.publisher}.${manifest.name}`,
      question,
    );
  }

  /** Chooses an entry of the open quick pick. */
  async pick(label: string) {
    await this.page.locator(".quick-input-widget input[type=text]").fill(label);
    await this.page.locator(".quick-input-list .monaco-list-row", { hasText: label }).first().click();
  }

  /** Types into the open input box whose prompt holds `prompt`, and accepts it. */
  async enter(prompt: string, text: string) {
    const box = this.page.locator(".quick-input-widget", { hasText: prompt }).locator("input[type=text]");
    await box.fill(text);
    await box.press("Enter");
  }

  /** The document inside the visible webview. */
  webview() {
    return this.page.locator("iframe.webview.ready:visible").contentFrame().locator("#active-frame").contentFrame();
  }

  setting(key: string, value: unknown) {
    return this.evaluate((api, key, value) => api.workspace.getConfiguration().update(key, value, true), key, value);
  }

  async useTheme(theme: keyof typeof THEMES) {
    await this.setting("workbench.colorTheme", THEMES[theme]);
    await this.page.waitForSelector(
      `.monaco-workbench.${{ light: "vs", dark: "vs-dark", highContrast: "hc-black" }[theme]}`,
    );
  }

  async close() {
    this.driver.dispose();
    await this.window.close();
    rmSync(this.scratch, { recursive: true, force: true, maxRetries: 10 });
  }
}
