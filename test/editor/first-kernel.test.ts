// From a project with no kernels to the first ones, through the commands.
import assert from "node:assert/strict";
import { existsSync, readdirSync } from "node:fs";
import { describe, it } from "mocha";
import type * as vscode from "vscode";
import { contributes } from "../../package.json";
import { eventually, expectClean, expectLens, expectProblem, expectVerdict } from "./support/expectations";
import { useEditor } from "./support/suite";
import { until } from "./support/until";

const CPP_KERNEL = `#include "kernel_operator.h"
using namespace AscendC;
extern "C" __global__ __aicore__ void fill(GM_ADDR z)
{
    GlobalTensor<float> zGm;
    zGm.SetGlobalBuffer((__gm__ float*)z, 64);
    TPipe pipe;
    TQue<TPosition::VECOUT, 1> queue;
    pipe.InitBuffer(queue, 1, 256);
    LocalTensor<float> ones = queue.AllocTensor<float>();
    Duplicate(ones, 1.0f, 64);
    queue.EnQue(ones);
    LocalTensor<float> ready = queue.DeQue<float>();
    DataCopy(zGm, ready, 64);
    queue.FreeTensor(ready);
}
`;

const CPP_LAUNCH = `import { float, launch, output } from "ascendc";
import { fill } from "./fill.cpp";

launch("ones", fill, () => ({ blockDim: 1, args: [output("z", float, [64], 1)] }));
`;

const FIVE_TENSORS = `import { TPipe, TPosition, TQue, half, kernel } from "ascendc";

export const five = kernel.vector(() => {
  const pipe = new TPipe();
  const queue = new TQue(TPosition.VECIN, 1);
  pipe.InitBuffer(queue, 5, 32);
  const tensors = [];
  for (let i = 0; i < 5; i++) tensors.push(queue.AllocTensor(half));
  for (const tensor of tensors) queue.FreeTensor(tensor);
});
`;

describe("a project that has no kernel at first", function () {
  const editor = useEditor(this, () => ({
    files: {
      "app.ts": "export const half = 0.5;\n",
      "cuda.cpp": "__global__ void add(float* x) {}\n",
      "fill.cpp": CPP_KERNEL,
    },
  }));
  const chip = () => editor().page.locator('.statusbar-item[id$="ascendc.chip"]');
  const isServerRunning = () => editor().ask("isServerRunning");
  const create = async (file: string, text: string) => {
    await editor().evaluate(
      ({ workspace, Uri }, path, text) => workspace.fs.writeFile(Uri.file(path), Buffer.from(text)),
      editor().path(file),
      text,
    );
    await editor().open(file);
  };

  it("gets no server, and nothing is shown", async () => {
    for (const file of ["app.ts", "cuda.cpp"]) {
      await editor().open(file);
      assert.equal(await isServerRunning(), false);
      assert.equal(await chip().count(), 0);
      assert.deepEqual(await editor().lenses(file), []);
    }
    assert.equal(await editor().page.locator(".activitybar .codicon-test-view-icon").count(), 0);
  });

  it("has every command of the manifest", async () => {
    const known = await editor().evaluate(({ commands }) => commands.getCommands());
    assert.deepEqual(
      contributes.commands.filter(({ command }) => !known.includes(command)),
      [],
    );
  });

  for (const [template, launch] of [
    ["Vector", "one million"],
    ["Matmul", "512 x 1024 x 256"],
    ["Fused", "256 x 512 x 64"],
  ]) {
    it(`makes a ${template} kernel that passes as it is`, async () => {
      const kernel = `first_${template.toLowerCase()}`;
      await editor().startCommand("ascendc.newKernel");
      await editor().pick(template);
      await editor().enter("The kernel's name", kernel);
      await until("the file", () => existsSync(editor().path(`${kernel}.asc.ts`)));
      await editor().clickLens(`${kernel}.asc.ts`, `export const ${kernel}_custom`, "Run kernel");
      await expectVerdict(editor(), launch, "Passed");
      await expectClean(editor(), `${kernel}.asc.ts`);
      assert.equal(await isServerRunning(), true);
    });
  }

  it("runs a sweep from its lens", async () => {
    await editor().clickLens("first_vector.asc.ts", 'sweep("tiles', "weep");
    await eventually("nine points", async () => assert.equal(await editor().webview().locator("tbody tr").count(), 9));
  });

  it("makes the hints follow the chosen launch", async () => {
    await editor().open("first_vector.asc.ts");
    await editor().startCommand("ascendc.followLaunch");
    await editor().pick("short last tile");
    await eventually("the status", async () =>
      assert.match((await chip().getAttribute("aria-label"))!, /short last tile/),
    );
  });

  it("checks for the chip that is picked in the status bar", async () => {
    await create("five.asc.ts", FIVE_TENSORS);
    await chip().getByText("Ascend910B1").click();
    await editor().pick("Ascend910A");
    await expectProblem(editor(), "five.asc.ts", "alloc-count", /AllocTensor/, /Ascend910A/);
    await chip().getByText("Ascend910A").click();
    await editor().pick("Ascend910B1");
    await expectClean(editor(), "five.asc.ts");
  });

  it("inserts a launch for a kernel that has none", async () => {
    await editor().command("ascendc.insertLaunch");
    assert.match(await editor().text("five.asc.ts"), /launch\(".*", five,/);
    await expectLens(editor(), "five.asc.ts", 'launch("', /Run kernel/);
    await expectClean(editor(), "five.asc.ts");
  });

  it("builds a kernel that passes from the snippets, with their imports", async () => {
    await create("snippets.asc.ts", "\n\n");
    const insert = (prefix: string, before: string) =>
      editor().evaluate(
        async (api, prefix, before) => {
          const { document, insertSnippet, edit } = api.window.activeTextEditor!;
          const text = document.getText();
          const at = document.positionAt(before ? text.lastIndexOf(before) : text.length);
          const command = "vscode.executeCompletionItemProvider";
          const { items } = await api.commands.executeCommand<vscode.CompletionList>(command, document.uri, at);
          const item = items.find(
            ({ label, kind }) =>
              kind === api.CompletionItemKind.Snippet && (label as vscode.CompletionItemLabel).label === prefix,
          )!;
          await insertSnippet(new api.SnippetString(`${(item.insertText as vscode.SnippetString).value}\n`), at);
          await api.commands.executeCommand("leaveSnippet");
          await edit((builder) =>
            item.additionalTextEdits?.forEach(({ range, newText }) => builder.replace(range, newText)),
          );
        },
        prefix,
        before,
      );
    await insert("kernel", "");
    for (const prefix of ["globaltensor", "queue", "scratch", "copyin", "flag"]) await insert(prefix, "});");
    await editor().replace(
      "snippets.asc.ts",
      "SetFlag(HardEvent",
      "inQueue.FreeTensor(inQueue.DeQue(half));\nSetFlag(HardEvent",
    );
    for (const prefix of ["launch", "sweep"]) await insert(prefix, "");
    // The kernel stores nothing, and that is all that may be wrong with it.
    await eventually("the unwritten output", async () =>
      assert.deepEqual(
        (await editor().problems("snippets.asc.ts")).map(({ code }) => code),
        ["uninitialized"],
      ),
    );
  });

  it("runs a C++ kernel from a launch file that has no squiggle", async () => {
    await create("fill.launch.asc.ts", CPP_LAUNCH);
    await editor().clickLens("fill.launch.asc.ts", 'launch("ones"', "Run kernel");
    await expectVerdict(editor(), "ones", "Passed");
    await expectClean(editor(), "fill.launch.asc.ts");
  });

  it("imports C++ as TypeScript, and asks before it replaces a file", async () => {
    await editor().open("fill.cpp");
    await editor().command("ascendc.importCpp");
    assert.match(await editor().text("fill.asc.ts"), /kernel\.vector/);
    await editor().open("fill.cpp");
    await editor().startCommand("ascendc.importCpp");
    await editor()
      .page.locator(".monaco-dialog-box", { hasText: "fill.asc.ts" })
      .getByRole("button", { name: "Cancel" })
      .click();
  });

  it("exports a kernel as C++", async () => {
    await editor().open("first_vector.asc.ts");
    await editor().startCommand("ascendc.exportCpp");
    await editor().pick("short last tile");
    await editor().enter("The folder for", "exported");
    await until("the C++ files", () =>
      readdirSync(editor().path("exported")).some((file) => /\.(cpp|asc)$/.test(file)),
    );
  });
});
