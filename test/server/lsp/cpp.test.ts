import assert from "node:assert/strict";
import { after, afterEach, before, describe, it } from "mocha";
import { TextDocument } from "vscode-languageserver-textdocument";
import type { BridgeResponse, RunResponse } from "../../../server/protocol/runs";
import { TestEditor } from "../support/client";
import { SMALL_ADD } from "../support/read";

const KERNEL = `#include "kernel_operator.h"
#include "sizes.h"
using namespace AscendC;

extern "C" __global__ __aicore__ void pass_on(GM_ADDR x, GM_ADDR y, uint32_t count) {
  TPipe pipe;
  TQueBind<TPosition::VECIN, TPosition::VECOUT, 1> queue;
  GlobalTensor<half> xGm, yGm;
  xGm.SetGlobalBuffer((__gm__ half*)x);
  yGm.SetGlobalBuffer((__gm__ half*)y);
  pipe.InitBuffer(queue, 2, TILE * sizeof(half));
  LocalTensor<half> loaded = queue.AllocTensor<half>();
  /* 搬入😀 */ DataCopy(loaded, xGm, TILE);
  queue.EnQue(loaded);
  LocalTensor<half> ready = queue.DeQue<half>();
  DataCopy(yGm, ready, count);
  queue.FreeTensor(ready);
}
`;

const sizes = (tile: number) => `constexpr int32_t TILE = ${tile};\n`;

const launchFile = (extra: string) => `import { half, input, launch, output } from "ascendc";
import { pass_on } from "./k.cpp";
launch("a", pass_on, () => ({ blockDim: 1, ${extra} args: [input("x", half, [65536], 1), output("y", half, [32], 1), 32] }));`;

describe("the language server on real Ascend C", () => {
  let editor: TestEditor;
  before(async () => (editor = await TestEditor.start()));
  afterEach(() => editor.closeAll());
  after(() => editor.stop());

  it("gives findings, the budget and hovers on the C++ lines, and follows a header's unsaved edits", async () => {
    await editor.save("a/sizes.h", sizes(1024));
    assert.deepEqual(await editor.check("a/k.asc", KERNEL), []);
    assert.deepEqual(await editor.titlesAbove("a/k.asc", "pass_on"), [
      "Write a launch file",
      "UB 4 KiB of 192 KiB (2%)",
    ]);
    assert.equal(await editor.hintOn("a/k.asc", "InitBuffer"), "4 KiB, 2% of UB");
    assert.match(await editor.hoverOn("a/k.asc", "DataCopy"), /Copies `count` elements[^]*On Ascend910B1 it takes/);
    assert.equal(await editor.hoverOn("a/k.asc", "TILE * sizeof"), "TILE = 1024");
    assert.match(
      await editor.hoverOn("a/k.asc", "loaded, xGm"),
      /in UB, buffer queue, from byte 0, 1,024 half elements/,
    );

    await editor.type("a/sizes.h", sizes(20));
    await editor.until(() => editor.problems("a/k.asc").length > 0);
    const [{ code, range }] = editor.diagnostics("a/k.asc");
    assert.deepEqual(
      [code, TextDocument.create("", "", 0, KERNEL).getText(range)],
      ["copy-length", "DataCopy(loaded, xGm, TILE)"],
    );
  });

  it("writes a launch file that loads, and never overwrites one", async () => {
    await editor.save("b/sizes.h", sizes(1024));
    await editor.check("b/k.asc", KERNEL);
    const [reference] = (await editor.lenses("b/k.asc"))[0].arguments!;
    const { edit, reveal } = await editor.request("ascendc/insertLaunch", reference);
    assert.equal(reveal.uri, editor.uri("b/k.launch.asc.ts"));
    await editor.save("b/k.launch.asc.ts", edit.documentChanges[1].edits[0].newText);
    await editor.settled("b/k.asc");
    assert.equal((await editor.titlesAbove("b/k.asc", "pass_on"))[0], "Run kernel");
    assert.ok(!editor.problems("b/k.launch.asc.ts").includes("kernel-error"));
    await assert.rejects(editor.request("ascendc/insertLaunch", reference), /exists already/);
  });

  it("dry-runs the closed launch file at each edit of the C++, and runs it from the C++ lens", async () => {
    await editor.save("c/sizes.h", sizes(1024));
    await editor.save("c/k.launch.asc.ts", launchFile(""));
    assert.deepEqual(await editor.check("c/k.cpp", KERNEL), []);
    assert.match((await editor.hintOn("c/k.cpp", "DataCopy(yGm"))!, /^MTE3 ≈/);
    const { launches } = await editor.request<RunResponse>(
      "ascendc/run",
      (await editor.lenses("c/k.cpp"))[0].arguments![0],
    );
    assert.equal(launches[0].status, "passed");
    assert.deepEqual(await editor.check("c/k.cpp", KERNEL.replace("ready, count", "ready, count - 1")), [
      "copy-length",
    ]);
  });

  it("checks the C++ for the chip that its launch names", async () => {
    await editor.save("d/sizes.h", sizes(65536));
    assert.deepEqual(await editor.check("d/k.cpp", KERNEL), ["buffer-capacity"]);
    await editor.save("d/k.launch.asc.ts", launchFile('chip: "Ascend310P3",'));
    await editor.settled("d/k.cpp");
    assert.deepEqual(editor.problems("d/k.cpp"), []);
  });

  it("raises no alarm where a build's macro picks both a template's argument and its branch", async () => {
    const source = `#include "kernel_operator.h"
template <int COUNT> __aicore__ inline void Load(GM_ADDR x) {
  AscendC::GlobalTensor<half> gm;
  gm.SetGlobalBuffer((__gm__ half*)x);
  AscendC::LocalTensor<half> ub(AscendC::TPosition::VECIN, 0, 64);
  if constexpr (SCENARIO == 1) AscendC::DataCopy(ub, gm, COUNT);
}
__global__ __vector__ void pick(GM_ADDR x) {
  if constexpr (SCENARIO == 1) Load<16>(x); else Load<20>(x);
}`;
    assert.deepEqual(await editor.check("g/k.asc", source), []);
    assert.deepEqual(await editor.check("g/k.asc", source.replace("<16>", "<24>")), ["copy-length"]);
  });

  it("imports the unsaved C++ as TypeScript", async () => {
    await editor.save("e/sizes.h", sizes(1024));
    await editor.type("e/k.cpp", KERNEL);
    const { files } = await editor.request<BridgeResponse>("ascendc/import", { uri: editor.uri("e/k.cpp") });
    assert.equal(files[0].name, "k.asc.ts");
    assert.match(Buffer.from(files[0].base64, "base64").toString(), /pass_on = kernel\.\w+\(/);
  });

  it("exports an unsaved kernel with the data of the chosen launch", async () => {
    await editor.type("f/add.asc.ts", SMALL_ADD);
    const { files, problems } = await editor.request<BridgeResponse>("ascendc/export", {
      uri: editor.uri("f/add.asc.ts"),
      launch: "unaligned",
    });
    assert.deepEqual(problems, []);
    const contents = files.map(({ base64 }) => Buffer.from(base64, "base64"));
    assert.ok(contents.some((content) => /__global__[^{;]*add_custom/.test(content.toString())));
    assert.equal(contents[files.findIndex(({ name }) => name.endsWith("x.bin"))].length, 1999 * 2);
  });
});
