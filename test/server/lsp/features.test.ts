import assert from "node:assert/strict";
import { after, afterEach, before, describe, it } from "mocha";
import { readFileSync } from "node:fs";
import type { CodeAction } from "vscode-languageserver";
import { TextDocument } from "vscode-languageserver-textdocument";
import { URI } from "vscode-uri";
import type { LaunchItem, RunResponse, SweepResponse } from "../../../server/protocol/runs";
import { TestEditor } from "../support/client";
import { complete, kernelWith, launchWith, SMALL_ADD as ADD } from "../support/read";

const FILE = "my kernels/加法.asc.ts";
const COPY_N = complete(
  kernelWith("DataCopy(ub, gm, n);") + launchWith(16, false, "whole") + launchWith(20, false, "ragged"),
);

const documentOf = (text: string) => TextDocument.create("", "", 0, text);

describe("the language server", () => {
  let editor: TestEditor;
  before(async () => (editor = await TestEditor.start()));
  afterEach(async () => {
    await editor.closeAll();
    await editor.configure({});
  });
  after(() => editor.stop());

  const run = (names?: string[]) =>
    editor.request<RunResponse>("ascendc/run", { uri: editor.uri(FILE), names, progressId: "p" });

  it("puts a finding on its UTF-16 columns in a CRLF file, and links the rule's entry", async () => {
    const source = complete(kernelWith("\t/* 搬运😀 */ DataCopy(ub, gm, 20);")).replaceAll("\n", "\r\n");
    await editor.check(FILE, source);
    const [{ range, codeDescription }] = editor.diagnostics(FILE);
    assert.equal(documentOf(source).getText(range), "DataCopy(ub, gm, 20)");
    const { fsPath, fragment } = URI.parse(codeDescription!.href);
    assert.match(readFileSync(fsPath, "utf8"), new RegExp(`^#+ \`?${fragment}\`?$`, "m"));
  });

  it("answers under the client's own spelling of a path with a drive letter", async () => {
    assert.deepEqual(await editor.check("file:///C%3A/My%20Kernels/a.asc.ts", COPY_N), ["copy-length"]);
  });

  it("finds by a dry run what depends on a launch, and names the launch", async () => {
    assert.deepEqual(await editor.check(FILE, COPY_N), ["copy-length"]);
    assert.match(editor.diagnostics(FILE)[0].message, /\(launch "ragged"\)$/);
    assert.match((await editor.titlesAbove(FILE, 'launch("ragged"')).join(), /dry run failed/);
  });

  it("counts a helper's unsaved edits, reports in the helper, and goes back to the disk when it closes", async () => {
    const helper = (count: string) =>
      `import { DataCopy } from "ascendc";\nexport const load = (a, b, n) => DataCopy(a, b, ${count});`;
    await editor.save("my kernels/load.ts", helper("n"));
    await editor.check(
      FILE,
      complete(kernelWith("load(ub, gm, n);", 'import { load } from "./load";') + launchWith(16)),
    );
    assert.deepEqual(editor.problems("my kernels/load.ts"), []);
    await editor.type("my kernels/load.ts", helper("n + 1"));
    await editor.until(() => editor.problems("my kernels/load.ts").length === 1);
    await editor.close("my kernels/load.ts");
    await editor.settled(FILE);
    assert.deepEqual(editor.problems("my kernels/load.ts"), []);
    await editor.save("my kernels/load.ts", undefined);
    await editor.until(() => editor.problems(FILE).includes("kernel-error"));
  });

  it("checks again when the chip changes", async () => {
    assert.deepEqual(await editor.check(FILE, complete(kernelWith("pipe.InitBuffer(new TBuf(), 200000);"))), [
      "buffer-capacity",
    ]);
    await editor.configure({ chip: "Ascend310P3" });
    await editor.settled(FILE);
    assert.deepEqual([editor.problems(FILE), editor.status(FILE)!.chip], [[], "Ascend310P3"]);
  });

  it("shows the verdict, the estimate, the limiting pipe and the budget, and drops them at an edit", async () => {
    await editor.check(FILE, ADD);
    const [runLens, verdict, budget] = await editor.titlesAbove(FILE, "export const add_custom");
    assert.deepEqual([runLens, budget], ["Run kernel", "UB 1.50 KiB of 192 KiB (1%)"]);
    assert.match(verdict, /^aligned: dry run: no errors · estimated [\d.]+ µs · limited by \w+ \(\d+%\)$/);
    const { launches } = await run(["aligned"]);
    assert.deepEqual(
      launches.map(({ status }) => status),
      ["passed"],
    );
    assert.equal(editor.messages("ascendc/launchDone").at(-1).outcome.name, "aligned");
    assert.match(
      (await editor.titlesAbove(FILE, 'launch("aligned"')).join("|"),
      /^Run kernel\|Debug\|✓ passed · estimated/,
    );

    await editor.configure({ dryRunOnType: false });
    await editor.type(FILE, `${ADD}\n`);
    assert.deepEqual(await editor.titlesAbove(FILE, 'launch("aligned"'), ["Run kernel", "Debug"]);
    assert.equal(await editor.hintOn(FILE, "Add(zLocal"), undefined);
    const [stored] = await editor.request("ascendc/panel/list", {});
    assert.equal(stored.freshness, "outdated");
  });

  it("hints at each call's pipe, time and count for the chosen launch, and at each buffer's share", async () => {
    await editor.check(FILE, ADD);
    assert.match((await editor.hintOn(FILE, "DataCopy(xLocal"))!, /^MTE2 ≈[\d.]+ [nµ]s ×16\b/);
    assert.equal(await editor.hintOn(FILE, "InitBuffer(this.inQueueX"), "512 B, <1% of UB");
    await editor.request("ascendc/followLaunch", { uri: editor.uri(FILE), name: "unaligned" });
    assert.match((await editor.hintOn(FILE, "Add(zLocal"))!, /^Vector ≈.* ×2\b/);
    const choices = await editor.request<LaunchItem[]>("ascendc/launchesThrough", { uri: editor.uri(FILE) });
    assert.deepEqual(
      choices.map(({ isFollowed }) => isFollowed),
      [false, true],
    );
  });

  it("shows differences from the pinned baseline", async () => {
    await editor.check(FILE, ADD);
    await run(["aligned"]);
    const [{ id }] = await editor.request("ascendc/panel/list", {});
    await editor.request("ascendc/panel/pin", { id });
    await editor.check(FILE, ADD.replace("BUFFER_NUM = 2", "BUFFER_NUM = 1"));
    assert.match((await editor.titlesAbove(FILE, 'launch("aligned"')).join(), /\+[\d.]+% against the baseline/);
    assert.match((await editor.hintOn(FILE, "Add(zLocal"))!, /\([+−±][\d.]+%\)/);
    await editor.request("ascendc/panel/pin", {});
  });

  it("says that times are uncalibrated on a chip with no measurements", async () => {
    await editor.configure({ chip: "Ascend310B4" });
    await editor.check(FILE, ADD);
    assert.match((await editor.titlesAbove(FILE, 'launch("aligned"')).join(), /\(uncalibrated\)/);
  });

  it("hovers values, tensors, limits and the line's profile", async () => {
    await editor.check(FILE, ADD);
    assert.equal(await editor.hoverOn(FILE, "ALIGN_NUM ="), "ALIGN\\_NUM = 16");
    assert.equal(await editor.hoverOn(FILE, "formerBefore ="), "");
    assert.match(
      await editor.hoverOn(FILE, "yLocal, this.yGm"),
      /VECIN in UB, buffer inQueueY[^]*2 × 256 B from byte 512/,
    );
    assert.match(
      await editor.hoverOn(FILE, "Add(zLocal"),
      /On Ascend910B1 it takes .*half[^]*\| Add \| Vector \|[^]*Estimates/,
    );
    assert.match(await editor.hoverOn(FILE, "InitBuffer(this.inQueueX"), /UB 196,608 B/);
    await editor.check(FILE, complete(kernelWith("const tail = ub[16];")));
    assert.equal(
      await editor.hoverOn(FILE, "tail"),
      "VECCALC in UB, buffer buf, from byte 544, 112 half elements, 224 B",
    );
  });

  it("keeps a launch's name as text in hovers and lenses", async () => {
    await editor.check(FILE, ADD.replace('"aligned"', '"[x](command:evil) <b> $(bug)"'));
    assert.ok((await editor.hoverOn(FILE, "Add(zLocal")).includes("\\[x\\]\\(command\\:evil\\) \\<b\\> \\$\\(bug\\)"));
    assert.ok(!(await editor.titlesAbove(FILE, "export const add_custom")).join().includes("$("));
  });

  it("offers a quick fix whose result is clean", async () => {
    await editor.check(FILE, COPY_N);
    const [{ range }] = editor.diagnostics(FILE);
    const params = { textDocument: { uri: editor.uri(FILE) }, range, context: { diagnostics: [] } };
    const [{ edit }] = await editor.request<CodeAction[]>("textDocument/codeAction", params);
    const fixed = TextDocument.applyEdits(documentOf(COPY_N), edit!.changes![editor.uri(FILE)]);
    assert.deepEqual(await editor.check(FILE, fixed), []);
  });

  it("offers to insert a launch for a kernel with none", async () => {
    const source = complete(kernelWith("DataCopy(ub, gm, 16);"));
    await editor.check(FILE, source);
    const [lens] = await editor.lenses(FILE);
    assert.equal(lens.command, "ascendc.lens.insertLaunch");
    const { edit } = await editor.request("ascendc/insertLaunch", lens.arguments![0]);
    await editor.check(FILE, TextDocument.applyEdits(documentOf(source), edit.changes[editor.uri(FILE)]));
    assert.match((await editor.titlesAbove(FILE, "export const k")).join(), /^Run kernel,.*estimated/);
  });

  it("lists the launches of a closed file, and dry-runs a closed file that launches an open kernel", async () => {
    const kernel = complete(kernelWith("DataCopy(ub, gm, n);"));
    await editor.save("split/k.asc.ts", kernel);
    await editor.save("split/cases.asc.ts", complete(`import { k } from "./k.asc";\n${launchWith(20, false, "odd")}`));
    const listed = await editor.request<LaunchItem[]>("ascendc/listLaunches", {
      uri: editor.uri("split/cases.asc.ts"),
    });
    assert.deepEqual(
      listed.map(({ name, location }) => [name, location.range.start.line]),
      [["odd", 1]],
    );
    assert.deepEqual(await editor.check("split/k.asc.ts", kernel), ["copy-length"]);
    assert.deepEqual((await editor.lenses("split/k.asc.ts"))[0].arguments, [
      { uri: editor.uri("split/cases.asc.ts"), names: ["odd"] },
    ]);
  });

  it("sweeps from a lens, and stores the result for the panel", async () => {
    const sweep =
      'sweep("sizes", k, { n: [16, 20, 64] }, ({ n }) => ({ blockDim: 1, args: [input("x", half, [64], 1), n, true] }));';
    await editor.check(FILE, complete(kernelWith("DataCopy(ub, gm, n);") + sweep));
    const lens = (await editor.lenses(FILE)).find(({ title }) => title === "Sweep")!;
    const { summary } = await editor.request<SweepResponse>("ascendc/sweep", lens.arguments![0]);
    assert.match(summary, /^2 of 3 points are valid · fastest: n 16 · estimated/);
    assert.equal((await editor.request("ascendc/panel/list", {})).at(-1).kind, "sweep");
  });

  it("leaves other files alone", async () => {
    await editor.type("plain.ts", "DataCopy(1, 2, 3");
    await editor.type("plain.cpp", "int main() { DataCopy(");
    await editor.check(FILE, ADD);
    for (const name of ["plain.ts", "plain.cpp"]) {
      assert.deepEqual(
        [await editor.lenses(name), await editor.hoverOn(name, "DataCopy"), editor.status(name)],
        [[], "", undefined],
      );
    }
  });
});

describe("the language server in a plain editor", () => {
  it("runs a lens through workspace/executeCommand, in the user's language", async () => {
    const editor = await TestEditor.start({ clientCommands: false, translations: { "Run kernel": "运行核函数" } });
    try {
      await editor.check(FILE, ADD);
      const lenses = await editor.lenses(FILE);
      assert.equal(lenses[0].title, "运行核函数");
      assert.ok(!lenses.some(({ title }) => title === "Debug"));
      await editor.request("workspace/executeCommand", { command: lenses[0].command, arguments: lenses[0].arguments });
      assert.match(editor.messages("window/showMessage")[0].message, /^aligned: ✓ passed.*\nunaligned: ✓ passed/);
      await assert.rejects(
        editor.request("workspace/executeCommand", { command: lenses[0].command }),
        /needs the argument/,
      );
    } finally {
      await editor.stop();
    }
  });
});
