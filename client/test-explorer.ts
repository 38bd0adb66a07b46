// Launches as tests: an item for each kernel file, and under it one for each launch.
import * as vscode from "vscode";
import type { LaunchItem, LaunchOutcome, LaunchReference, RunProblem } from "../server/protocol/runs";
import { checkTrust } from "./commands/trust";
import { baseName, isKernelPath, KERNEL_GLOB } from "./documents";
import { showError } from "./notices";
import { toLocation } from "./positions";
import type { Server } from "./server";

export class LaunchTests extends vscode.Disposable {
  /** Made with the first kernel file, so that other projects get no Testing view from it. */
  private controller?: vscode.TestController;
  private readonly subscriptions: vscode.Disposable[];

  constructor(
    private readonly server: Server,
    private readonly debug: (launch: LaunchReference) => Promise<unknown>,
  ) {
    super(() => vscode.Disposable.from(...this.subscriptions).dispose());
    const watcher = vscode.workspace.createFileSystemWatcher(KERNEL_GLOB);
    this.subscriptions = [
      watcher,
      watcher.onDidCreate((uri) => uri.path.includes("/node_modules/") || this.addFile(uri)),
      watcher.onDidChange((uri) => this.outdate(uri)),
      watcher.onDidDelete((uri) => this.controller?.items.delete(uri.toString())),
      vscode.workspace.onDidChangeTextDocument(
        ({ document, contentChanges }) => contentChanges.length > 0 && this.outdate(document.uri),
      ),
      server.on("ascendc/launchesChanged", ({ uri, launches }) => {
        const file = this.addFile(vscode.Uri.parse(uri));
        if (file) this.setLaunches(file, launches);
      }),
    ];
    void this.findFiles();
  }

  addFile(uri: vscode.Uri): vscode.TestItem | undefined {
    if (!isKernelPath(uri)) return undefined;
    const { items, createTestItem } = (this.controller ??= this.createController());
    if (!items.get(uri.toString())) {
      const file = createTestItem(uri.toString(), baseName(uri), uri);
      file.description = vscode.workspace.asRelativePath(uri).slice(0, -file.label.length);
      file.canResolveChildren = true;
      items.add(file);
    }
    return items.get(uri.toString());
  }

  private createController(): vscode.TestController {
    const controller = vscode.tests.createTestController("ascendc", "Ascend C");
    controller.resolveHandler = (file) => (file ? this.resolve(file) : this.findFiles());
    controller.refreshHandler = async () => {
      await this.findFiles();
      for (const [, file] of controller.items) await this.resolve(file);
    };
    const { Run, Debug } = vscode.TestRunProfileKind;
    controller.createRunProfile(vscode.l10n.t("Run"), Run, (request, token) => this.run(request, token), true);
    controller.createRunProfile(
      vscode.l10n.t("Debug"),
      Debug,
      (request) => this.debugFirst(request).catch(showError),
      true,
    );
    this.subscriptions.push(controller);
    return controller;
  }

  private async findFiles(): Promise<void> {
    // Where the editor cannot search, files still appear as they are opened.
    const found = await vscode.workspace.findFiles(KERNEL_GLOB, "**/node_modules/**").then(undefined, () => []);
    for (const uri of found) this.addFile(uri);
  }

  private async resolve(file: vscode.TestItem): Promise<void> {
    try {
      this.setLaunches(file, await this.server.request("ascendc/listLaunches", { uri: file.id }));
    } catch (error) {
      file.error = (error as Error).message;
    }
  }

  private setLaunches(file: vscode.TestItem, items: LaunchItem[]): void {
    const launches = new Map(items.filter(({ kind }) => kind === "launch").map((item) => [item.name, item]));
    file.error = undefined;
    file.children.replace(
      [...launches.values()].map(({ name, location }) => {
        const { uri, range } = toLocation(location);
        const test = file.children.get(idOf(name)) ?? this.controller!.createTestItem(idOf(name), name, uri);
        test.range = range;
        return test;
      }),
    );
  }

  /** Any source file may be a helper of any kernel, so an edit outdates every result. */
  private outdate(uri: vscode.Uri): void {
    if (uri.scheme === "file" && /\.(ts|asc|cpp|cc|h|hpp)$/.test(uri.path)) this.controller?.invalidateTestResults();
  }

  /** The launches that a request means, by file. */
  private async select({
    include,
    exclude = [],
  }: vscode.TestRunRequest): Promise<Map<vscode.TestItem, vscode.TestItem[]>> {
    const selected = new Map<vscode.TestItem, vscode.TestItem[]>();
    for (const item of include ?? itemsOf(this.controller!.items)) {
      if (exclude.includes(item)) continue;
      if (!item.parent) await this.resolve(item);
      const file = item.parent ?? item;
      const tests = item.parent ? [item] : itemsOf(item.children).filter((test) => !exclude.includes(test));
      if (tests.length > 0 || file.children.size === 0) selected.set(file, [...(selected.get(file) ?? []), ...tests]);
    }
    return selected;
  }

  private async run(request: vscode.TestRunRequest, token: vscode.CancellationToken): Promise<void> {
    if (!checkTrust()) return;
    const run = this.controller!.createTestRun(request);
    try {
      const selected = await this.select(request);
      for (const test of [...selected.values()].flat()) run.enqueued(test);
      for (const [file, tests] of selected) {
        if (!token.isCancellationRequested) await this.runFile(run, file, tests, token);
      }
    } finally {
      run.end();
    }
  }

  private async runFile(
    run: vscode.TestRun,
    file: vscode.TestItem,
    tests: vscode.TestItem[],
    token: vscode.CancellationToken,
  ): Promise<void> {
    const pending = new Map(tests.map((test) => [test.label, test]));
    const finish = (outcome: LaunchOutcome): void => {
      const test = pending.get(outcome.name);
      if (test && pending.delete(outcome.name)) report(run, test, outcome);
    };
    let faults: vscode.TestMessage[];
    try {
      // A file with no known launch is run all the same, to learn why it does not load.
      const names = tests.length > 0 ? [...pending.keys()] : undefined;
      const response = await this.server.track("ascendc/run", { uri: file.id, names }, token, {
        onProgress: ({ launch = "" }) => pending.has(launch) && run.started(pending.get(launch)!),
        onLaunchDone: ({ outcome }) => finish(outcome),
      });
      response?.launches.forEach(finish);
      faults = errorMessages(response?.problems ?? []);
    } catch (error) {
      faults = [new vscode.TestMessage((error as Error).message)];
    }
    if (faults.length > 0) for (const test of tests.length > 0 ? pending.values() : [file]) run.errored(test, faults);
  }

  private async debugFirst(request: vscode.TestRunRequest): Promise<void> {
    const [test] = [...(await this.select(request)).values()].flat();
    if (test) await this.debug({ uri: test.parent!.id, name: test.label });
  }
}

function report(
  run: vscode.TestRun,
  test: vscode.TestItem,
  { status, summary, problems, output }: LaunchOutcome,
): void {
  run.appendOutput(`${test.label}: ${summary}\n${output}`.trimEnd().replace(/\r?\n|$/g, "\r\n"), undefined, test);
  const errors = errorMessages(problems);
  const messages = errors.length > 0 ? errors : [new vscode.TestMessage(summary)];
  if (status === "passed") run.passed(test);
  else if (status === "failed") run.failed(test, messages);
  else if (status === "incomplete") run.errored(test, messages);
  // Nothing was compared, so it has not earned a tick.
  else run.skipped(test);
}

function errorMessages(problems: RunProblem[]): vscode.TestMessage[] {
  return problems
    .filter(({ severity }) => severity === "error")
    .map(({ rule, message, location }) =>
      Object.assign(new vscode.TestMessage(`${message} (${rule})`), { location: toLocation(location) }),
    );
}

/** An id cannot hold every character that a name can. */
function idOf(name: string): string {
  return JSON.stringify(name);
}

function itemsOf(collection: vscode.TestItemCollection): vscode.TestItem[] {
  return [...collection].map(([, item]) => item);
}
