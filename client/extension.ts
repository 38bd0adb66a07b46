// The extension's entry point. Until a kernel is opened it starts nothing and shows nothing.
import * as vscode from "vscode";
import { exportCpp, importCpp } from "./commands/bridge";
import { debugLaunch } from "./commands/debug";
import { chooseLaunch, followLaunch, insertLaunch, insertMissingLaunch } from "./commands/launches";
import { newKernel } from "./commands/new-kernel";
import { registerCommands, startedCommands } from "./commands/register";
import { Runner } from "./commands/run";
import { isKernel } from "./documents";
import { registerPanel } from "./panel/host";
import { Server } from "./server";
import { registerSnippets } from "./snippets";
import { KernelStatus, selectChip } from "./status";
import { LaunchTests } from "./test-explorer";

/** What the tests in a real editor cannot see from outside. */
export interface ExtensionApi {
  isServerRunning(): boolean;
  startedCommands(): number;
}

let running: Server | undefined;

export function activate(context: vscode.ExtensionContext): ExtensionApi {
  const server = (running = new Server(context));
  const panel = registerPanel(context, () => server.start());
  const runner = new Runner(server, panel);
  const debug = debugLaunch.bind(undefined, context, server);
  const tests = new LaunchTests(server, debug);

  const notice = (document: vscode.TextDocument): void => {
    if (!isKernel(document)) return;
    tests.addFile(document.uri);
    server.startInBackground();
  };
  context.subscriptions.push(
    tests,
    new KernelStatus(server),
    registerSnippets(),
    panel.onDidRequestRun(({ kind, file, name }) => {
      const uri = vscode.Uri.file(file).toString();
      if (kind === "sweep") void vscode.commands.executeCommand("ascendc.lens.sweep", { uri, name });
      else void vscode.commands.executeCommand("ascendc.lens.run", { uri, names: [name] });
    }),
    vscode.workspace.onDidOpenTextDocument(notice),
    vscode.workspace.onDidChangeTextDocument(({ document }) => server.isStarted || notice(document)),
    registerCommands({
      "ascendc.lens.run": (launches) => runner.run(launches),
      "ascendc.lens.sweep": (sweep) => runner.sweep(sweep),
      "ascendc.lens.debug": (launch) => debug(launch),
      "ascendc.lens.insertLaunch": (kernel) => insertLaunch(server, kernel),
      "ascendc.lens.follow": (launch) => server.request("ascendc/followLaunch", launch),
      "ascendc.lens.showProfile": (launch) => panel.showRun(launch),
      "ascendc.run": () => chooseLaunch(server, "launch", ({ uri, name }) => runner.run({ uri, names: [name] })),
      "ascendc.sweep": () => chooseLaunch(server, "sweep", (sweep) => runner.sweep(sweep)),
      "ascendc.debug": () => chooseLaunch(server, "launch", debug),
      "ascendc.followLaunch": () => followLaunch(server),
      "ascendc.insertLaunch": () => insertMissingLaunch(server),
      "ascendc.importCpp": () => importCpp(server),
      "ascendc.exportCpp": () => exportCpp(server),
      "ascendc.newKernel": () => newKernel(context),
      "ascendc.selectChip": selectChip,
      "ascendc.restartServer": () => server.restart(),
      "ascendc.showLog": async () => (await server.start()).outputChannel.show(),
    }),
  );
  vscode.workspace.textDocuments.forEach(notice);
  return { isServerRunning: () => server.isStarted, startedCommands };
}

export function deactivate(): Promise<void> | undefined {
  return running?.stop();
}
