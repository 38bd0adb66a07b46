import assert from "node:assert/strict";
import { afterEach, describe, it } from "mocha";
import { CancellationTokenSource, LSPErrorCodes, type PublishDiagnosticsParams } from "vscode-languageserver";
import type { InitializationOptions, RunResponse } from "../../../server/protocol/runs";
import { TestEditor } from "../support/client";
import { inspect } from "../support/processes";
import { complete, kernelWith, launchWith } from "../support/read";

const FILE = "k.asc.ts";
const launched = (body: string, top = "") => complete(kernelWith(body, top) + launchWith(20, true, "a"));
/** Only a dry run can find its fault. */
const RAGGED = launched("DataCopy(ub, gm, n);");
const CLEAN = launched("DataCopy(ub, gm, 16);");
const ENDLESS = launched("while (flag) {}");

describe("the language server under faults", () => {
  let editor: TestEditor;
  const start = async (options: InitializationOptions) => (editor = await TestEditor.start(options));
  const simulators = () => inspect(editor.process.pid!).children;

  afterEach("no simulator outlives the server", async () => {
    const children = simulators();
    await editor.stop();
    await editor.until(() => !children.some((pid) => inspect(pid).isAlive));
  });

  /** Starts a run with values, and waits until its launch is under way. */
  async function startRun(token = new CancellationTokenSource().token) {
    const progressId = String(editor.received.length);
    const response = editor.request<RunResponse>("ascendc/run", { uri: editor.uri(FILE), progressId }, token);
    await editor.until(() =>
      editor.messages("ascendc/progress").some((progress) => progress.progressId === progressId),
    );
    return { response };
  }

  it("runs nothing until the workspace is trusted, but reads constants", async () => {
    await start({ trusted: undefined });
    const source = launched("DataCopy(ub, gm, n); DataCopy(ub[1], gm, 16);", 'console.log("it ran");');
    assert.deepEqual(await editor.check(FILE, source), ["local-alignment"]);
    assert.equal(editor.status(FILE)!.state, "restricted");
    const uri = editor.uri(FILE);
    assert.equal((await editor.request("ascendc/listLaunches", { uri }))[0].name, "a");
    for (const method of ["ascendc/run", "ascendc/sweep", "ascendc/export"]) {
      await assert.rejects(editor.request(method, { uri, name: "a" }), /trusted workspace/);
    }
    const hasRun = () => editor.messages("window/logMessage").some(({ message }) => message.includes("it ran"));
    assert.deepEqual([simulators(), hasRun()], [[], false]);
    await editor.connection.sendNotification("ascendc/trustGranted", {});
    await editor.until(() => editor.problems(FILE).includes("copy-length") && hasRun());
  });

  it("reports an endless loop, a throw, a missing import and runaway memory on their lines, and goes on", async () => {
    await start({ settings: { limits: { loopSeconds: 1, scriptMegabytes: 128 } } });
    const cases = [
      [ENDLESS, "limit", "while"],
      [launched('if (flag) throw new Error("no");'), "kernel-error", "throw"],
      [launched("lost();", 'import { lost } from "./lost";'), "kernel-error", "./lost"],
      [launched("const all = []; for (;;) all.push(new Array(1e5).fill(n));"), "limit", "const all"],
    ];
    for (const [source, rule, marker] of cases) {
      assert.deepEqual(await editor.check(FILE, source), [rule]);
      assert.equal(editor.diagnostics(FILE)[0].range.start.line, editor.positionOf(FILE, marker).line, marker);
      assert.deepEqual(await editor.check(FILE, RAGGED), ["copy-length"]);
    }
  });

  it("drops a dry run that an edit supersedes, without waiting for it", async () => {
    await start({ settings: { limits: { loopSeconds: 600, dryRunSeconds: 600 } } });
    await editor.type(FILE, launched("while (flag) {}", 'console.log("started");'));
    await editor.until(() => editor.messages("window/logMessage").length > 0);
    assert.deepEqual(await editor.check(FILE, RAGGED), ["copy-length"]);
    await editor.until(() => simulators().length === 1);
  });

  it("survives a killed simulator and a cancelled run", async () => {
    await start({ settings: { dryRunOnType: false, limits: { loopSeconds: 600 } } });
    await editor.type(FILE, ENDLESS);
    const killed = await startRun();
    process.kill(simulators()[0], "SIGKILL");
    const [outcome] = (await killed.response).launches;
    assert.deepEqual([outcome.status, outcome.problems[0].rule], ["incomplete", "kernel-error"]);

    const source = new CancellationTokenSource();
    const cancelled = await startRun(source.token);
    source.cancel();
    await assert.rejects(cancelled.response, { code: LSPErrorCodes.RequestCancelled });
    await editor.until(() => simulators().length === 0);

    await editor.type(FILE, CLEAN);
    assert.equal((await (await startRun()).response).launches[0].status, "unverified");
  });

  it("shows nothing of a run whose file was edited, renamed or closed meanwhile", async () => {
    await start({ settings: { dryRunOnType: false, limits: { loopSeconds: 0.7 } } });
    const changes = [
      () => editor.type(FILE, CLEAN),
      () => editor.close(FILE),
      () => Promise.all([editor.close(FILE), editor.type("renamed.asc.ts", ENDLESS)]),
    ];
    for (const change of changes) {
      await editor.type(FILE, ENDLESS);
      const { response } = await startRun();
      await change();
      assert.equal((await response).launches[0].problems[0].rule, "limit");
      await editor.check("other.asc.ts", CLEAN);
      assert.equal((await editor.request("ascendc/panel/list", {}))[0].freshness, "outdated");
    }
    assert.deepEqual(
      editor.messages("textDocument/publishDiagnostics").flatMap(({ diagnostics }) => diagnostics),
      [],
    );
  });

  it("keeps up with a thousand quick edits: no stale finding, no orphan, no growth", async () => {
    await start({ settings: { dryRunDelay: 0 } });
    // Version v has its fault, if it has one, v lines down.
    const textOf = (version: number) => "\n".repeat(version) + (version % 2 ? RAGGED : CLEAN);
    const resident: number[] = [];
    for (let version = 1; version <= 1000; version++) {
      await editor.type(FILE, textOf(version));
      await editor.lenses(FILE);
      if (version % 99 === 0) await editor.settled(FILE);
      if (version % 500 === 0) resident.push(inspect(editor.process.pid!).residentBytes);
    }
    await editor.settled(FILE);
    const faultLine = RAGGED.slice(0, RAGGED.indexOf("DataCopy(ub")).split("\n").length - 1;
    const published: PublishDiagnosticsParams[] = editor.messages("textDocument/publishDiagnostics");
    const found = published.filter(({ diagnostics }) => diagnostics.some(({ severity }) => severity === 1));
    assert.ok(found.length >= 5);
    for (const { version, diagnostics } of found)
      assert.deepEqual([version! % 2, diagnostics[0].range.start.line], [1, faultLine + version!]);
    assert.deepEqual([editor.problems(FILE), simulators().length], [[], 1]);
    assert.ok(resident[1] - resident[0] < 40 * 2 ** 20, String(resident));
  });
});
