// Clicks through the pipeline panel in a real editor. The tests of a suite go on from where the one before them ended.
import { describe, it } from "mocha";
import assert from "node:assert/strict";
import { existsSync, writeFileSync } from "node:fs";
import type { Locator } from "playwright-core";
import { HOSTILE_KERNEL, HOSTILE_LAUNCH, HOSTILE_OUTPUT, MARKUP } from "../support/hostile-kernel";
import { examples } from "./support/editor";
import { useEditor } from "./support/suite";
import { PATIENCE_MILLISECONDS, until } from "./support/until";

const ADD = "add.asc.ts";
const ADD_SOURCE = examples(ADD)[ADD];
const ADD_CALL = "Add(zLocal, xLocal, yLocal, count);";
const LAUNCHES = `launch("aligned", add_custom, () => addLaunch(8 * 2048, 8, 128));

sweep("tiles", add_custom, { tileLength: [128, 1024, 32768], blockDim: [2, 8] }, (point) =>
  addLaunch(65536, point.blockDim, point.tileLength),
);`;

const CPP_COPY = "AscendC::DataCopy(zGm, tile, 64);";
const CPP_FILES = {
  "fill.cpp": `#include "kernel_operator.h"
extern "C" __global__ __aicore__ void fill(GM_ADDR z) {
  AscendC::TPipe pipe;
  AscendC::TQue<AscendC::TPosition::VECOUT, 1> queue;
  AscendC::GlobalTensor<float> zGm;
  zGm.SetGlobalBuffer((__gm__ float*)z, 64);
  pipe.InitBuffer(queue, 1, 256);
  AscendC::LocalTensor<float> tile = queue.AllocTensor<float>();
  AscendC::Duplicate(tile, 3.0f, 64);
  queue.EnQue(tile);
  tile = queue.DeQue<float>();
  ${CPP_COPY}
  queue.FreeTensor(tile);
}
`,
  "fill.asc.ts": `import { float, launch, output } from "ascendc";
import { fill } from "./fill.cpp";

launch("threes", fill, () => ({ blockDim: 1, args: [output("z", float, [64], 3)] }));
`,
};

/** Waits until an element's text matches. */
function reads(element: Locator, pattern: RegExp) {
  return until(String(pattern), async () => (assert.match(await element.innerText({ timeout: 5000 }), pattern), true));
}

describe("the pipeline panel", function () {
  const editor = useEditor(this, () => ({
    files: {
      [ADD]: ADD_SOURCE.replace("launch, output", "launch, sweep, output").replace(/^launch\([^]*/m, LAUNCHES),
      "hostile.asc.ts": HOSTILE_KERNEL,
      ...CPP_FILES,
    },
    viewport: { width: 1600, height: 1000 },
  }));
  const panel = () => editor().webview();
  const button = (name: string | RegExp) => panel().getByRole("button", { name }).first();
  const region = (name: string) => panel().getByRole("region", { name });
  const track = () => panel().getByRole("application");
  const view = () => panel().getByRole("tabpanel");
  const openTab = (name: string) => panel().getByRole("tab", { name }).click();
  const ruler = () => panel().locator(".ruler").innerText();
  const laneLabel = (pipe: string) => panel().locator(".lane-label", { hasText: pipe }).first();
  const laneOrder = async () => (await panel().locator(".lane-label .pipe").allInnerTexts()).slice(0, 4).join(" ");
  const selectedLine = () =>
    editor().evaluate(
      (api) =>
        api.window.visibleTextEditors.map(({ document, selection }) => document.lineAt(selection.start).text.trim())[0],
    );

  /** A point of the page on the slowest core's lane, a share of the way along. */
  async function pointOn(pipe: string, share: number): Promise<[number, number]> {
    const [lane, whole] = [(await laneLabel(pipe).boundingBox())!, (await track().boundingBox())!];
    return [whole.x + share * whole.width, lane.y + lane.height / 2];
  }

  /** A click is lost if the lenses refresh under it, so it is repeated until the panel shows the result. */
  function runByLens(file: string, line: string, result: string, lens = "Run kernel") {
    const heading = panel().getByRole("heading", { level: 1 }).filter({ hasText: result });
    const attempt = async () => {
      if (!(await heading.isVisible())) await editor().clickLens(file, line, lens);
      await heading.waitFor({ timeout: PATIENCE_MILLISECONDS / 2 });
      return true;
    };
    return until(`the result ${result}`, attempt, 2 * PATIENCE_MILLISECONDS);
  }

  /** Clicks a line of source until the panel counts its slices. */
  async function clickLine(file: string, code: string, slices: number) {
    const line = (await editor().text(file)).split("\n").findIndex((text) => text.includes(code)) + 1;
    await until("the line's slices", async () => {
      if ((await panel().locator(".matches").innerText()) === `Slices from line ${line}: ${slices}`) return true;
      await editor().open(file, code);
      await editor()
        .page.locator(".view-line", { hasText: code })
        .click({ position: { x: 60, y: 8 } });
    });
  }

  async function drag(from: [number, number], to: [number, number]) {
    const { mouse } = editor().page;
    await mouse.move(...from);
    await mouse.down();
    await mouse.move(...to, { steps: 4 });
    await mouse.up();
  }

  it("opens on the answer, over a painted timeline", async () => {
    await runByLens(ADD, 'launch("aligned"', "aligned");
    await reads(
      region("Summary"),
      /Verdict\s+Passed[^]*Estimated time\s+[\d.]+ µs[^]*Limiting pipe\s+MTE2[^]*roofline[^]*Best next change/,
    );
    assert.equal(await laneOrder(), "Scalar MTE2 Vector MTE3");
    await until("paint", () =>
      track()
        .locator("canvas")
        .evaluate((canvas: HTMLCanvasElement) => {
          const { data } = canvas.getContext("2d")!.getImageData(0, 0, canvas.width, canvas.height);
          return data.filter((blue, at) => at % 4 === 2 && blue > data[at - 2] + 80).length > 2000;
        }),
    );
  });

  it("selects a slice's source line on a click, after a tooltip", async () => {
    await panel().getByRole("searchbox").fill("xGm");
    await reads(panel().locator(".matches"), /^Slices: 128$/);
    await panel().getByRole("searchbox").fill("");
    await until("a copy under the pointer", async () => {
      await editor().page.mouse.move(...(await pointOn("MTE2", 0.3 + 0.4 * ((Date.now() / 1000) % 1))));
      return /^DataCopy[^]*256 B/.test(await panel().getByRole("tooltip").innerText({ timeout: 3000 }));
    });
    await editor().page.mouse.down();
    await editor().page.mouse.up();
    await until("the copy's line", async () => /^DataCopy\([xy]Local/.test(await selectedLine()));
  });

  it("highlights the slices of the line that the cursor is put on", async () => {
    // Eight cores add 16 tiles each.
    await clickLine(ADD, ADD_CALL, 128);
  });

  it("goes by keyboard from a match to its wait, to the wait's cause, and to the source", async () => {
    await track().press("n");
    await reads(region("Selection"), /^Add /);
    await track().press("ArrowLeft");
    await reads(region("Selection"), /^Wait in DeQue[^]*Waited for DataCopy on MTE2/);
    await track().press("c");
    await reads(region("Selection"), /^DataCopy /);
    await track().press("Enter");
    await until("the cause's line", async () => (await selectedLine()).startsWith("DataCopy("));
    await track().press("Escape");
  });

  it("follows the critical path", async () => {
    await button("Critical path").click();
    await button("Next match").click();
    await reads(region("Selection"), /on the critical path/);
    await button("Critical path").click();
  });

  it("zooms by wheel, pans by dragging, and measures a range", async () => {
    await button("Show the whole run").click();
    await reads(panel().locator(".ruler"), /^0\s/);
    await editor().page.mouse.move(...(await pointOn("Vector", 0.5)));
    await editor().page.mouse.wheel(0, -600);
    const zoomed = await until("the zoom", async () => !/^0\s/.test(await ruler()) && ruler());
    await drag(await pointOn("Vector", 0.8), await pointOn("Vector", 0.2));
    await until("the pan", async () => (await ruler()) !== zoomed);
    await editor().page.keyboard.down("Shift");
    await drag(await pointOn("Vector", 0.2), await pointOn("Vector", 0.7));
    await editor().page.keyboard.up("Shift");
    await reads(region("Selection"), /Range: [\d.]+ [nµ]s[^]*MTE2 [>\d]+%/);
  });

  it("reorders lanes and collapses cores", async () => {
    await drag(await pointOn("Scalar", -0.1), await pointOn("MTE3", -0.1));
    await until("the new order", async () => (await laneOrder()) === "MTE2 Vector MTE3 Scalar");
    await button("Collapse all cores").click();
    await until("no lanes", async () => (await laneOrder()) === "");
    await button(/^Vector core/).click();
    await until("one core's lanes", async () => (await panel().locator(".lane-label").count()) === 4);
  });

  it("is as it was after being hidden, and after a reload", async () => {
    const before = await ruler();
    const isRestored = async () => (await ruler()) === before && (await laneOrder()) === "MTE2 Vector MTE3 Scalar";
    await editor().evaluate(
      async (api) =>
        void (await api.window.showTextDocument(await api.workspace.openTextDocument(), api.ViewColumn.Two)),
    );
    await editor().page.locator("iframe.webview:visible").waitFor({ state: "detached" });
    await editor().command("ascendc.showPanel");
    await until("the same view", isRestored);
    await track().evaluate((element) => element.setAttribute("data-old", ""));
    await editor().command("workbench.action.webview.reloadWebviewAction");
    await until("a new page", async () => (await track().getAttribute("data-old", { timeout: 5000 })) === null);
    await until("the same view again", isRestored);
  });

  it("has tables of lines, memory, cores and the roofline", async () => {
    await openTab("Lines");
    const firstRow = view().locator("tbody tr").first();
    await reads(firstRow, /^line \d+\s+DataCopy\([xy]Local[^]*MTE2[^]*32 KiB/);
    await button("Stall").click();
    await reads(firstRow, /DeQue/);
    await firstRow.getByRole("button").click();
    await until("the stalled line", async () => (await selectedLine()).includes("DeQue"));
    await panel().getByRole("tab", { name: "Lines" }).press("ArrowRight");
    await reads(view(), /UB\s+1,536 B of 196,608 B used[^]*inQueueY[^]*512\s+2 × 256 B/);
    await openTab("Cores");
    await reads(view(), /8 in all[^]*Vector core 7/);
    await openTab("Roofline");
    await reads(view(), /Memory sets the roof[^]*Vector operations\s+16,384[^]*96 KiB/);
  });

  it("marks an outdated run, and compares the next one with the baseline", async () => {
    await openTab("Compare");
    await button("Pin this run").click();
    await reads(view(), /This run is the baseline/);
    await editor().replace(ADD, "BUFFER_NUM = 2", "BUFFER_NUM = 1");
    await reads(panel().locator(".banner"), /^Outdated/);
    await button("Run again").click();
    await reads(region("Summary"), /(\+\d+%|×[\d.]+) against the baseline/);
    await reads(view(), /UB used\s+1\.50 KiB\s+768 B\s+−50%[^]*Lines that changed[^]*AllocTensor/);
    assert.equal(await panel().locator(".banner").count(), 0);
    await editor().command("ascendc.clearBaseline");
    await reads(view(), /Pin a run as the baseline/);
  });

  it("saves a profile and opens it again, and explains a damaged one", async () => {
    const run = (command: string, path: string) =>
      editor().evaluate(
        async (api, id, path) => void (await api.commands.executeCommand(id, api.Uri.file(path))),
        command,
        path,
      );
    const [saved, damaged] = [editor().path("run.ascprof"), editor().path("damaged.ascprof")];
    await run("ascendc.saveProfile", saved);
    assert.ok(existsSync(saved));
    await run("ascendc.openProfile", saved);
    await reads(panel().locator(".banner"), /^Saved run from/);
    writeFileSync(damaged, "ASCPROF\n");
    await run("ascendc.openProfile", damaged);
    await reads(
      editor().page.locator(".notifications-toasts"),
      /damaged\.ascprof cannot be opened: it is damaged or cut short/,
    );
    await editor().command("notifications.clearAll");
  });

  it("ranks a sweep, and gives the reason for each invalid point", async () => {
    await editor().replace(ADD, "BUFFER_NUM = 1", "BUFFER_NUM = 2");
    await runByLens(ADD, 'sweep("tiles"', "tiles", "weep");
    await reads(region("Summary"), /Valid points\s+4 of 6[^]*tileLength\s+1024[^]*blockDim\s+8/);
    await reads(panel().getByRole("table", { name: "Invalid points" }), /32768\s+2\s+buffer-capacity: UB needs/);
    assert.equal(await panel().locator(".chart circle").count(), 4);
  });

  it("shows wrong values, and keeps hostile names and printed text as text", async () => {
    await runByLens("hostile.asc.ts", "launch(name", "=1+1");
    await reads(region("Summary"), /Failed\s+Wrong elements: 1[^]*Fix this first/);
    assert.equal(await panel().getByRole("heading", { level: 1 }).textContent(), HOSTILE_LAUNCH);
    await openTab("Lines");
    assert.ok((await view().textContent())!.includes(MARKUP));
    await openTab("Outputs");
    await reads(view(), /1 of 64 elements differ[^]*\[2, 5\]\s+37\s+-1/);
    assert.equal(await view().locator("h2 code").textContent(), HOSTILE_OUTPUT);
    assert.equal(await view().locator("pre").textContent(), `${MARKUP} 7`);
    assert.equal(await panel().locator("img, a").count(), 0);
  });

  it("refuses inline scripts, and allows no connection", async () => {
    const hasRun = await view().evaluate((element) => {
      element.appendChild(document.createElement("script")).textContent = "document.body.dataset.ran = 'yes'";
      return "ran" in document.body.dataset;
    });
    const policy = await panel().locator("meta[http-equiv=Content-Security-Policy]").getAttribute("content");
    assert.equal(hasRun, false);
    assert.match(policy!, /^default-src 'none';/);
    assert.doesNotMatch(policy!, /unsafe|connect-src|img-src/);
  });

  it("selects both ways between slices and lines of C++", async () => {
    await runByLens("fill.asc.ts", 'launch("threes"', "threes");
    await reads(region("Summary"), /Passed/);
    await openTab("Timeline");
    await clickLine("fill.cpp", CPP_COPY, 1);
    await editor().open("fill.asc.ts");
    await button("Next match").click();
    await reads(region("Selection"), /^DataCopy /);
    await track().press("Enter");
    await until("the C++ line", async () => (await selectedLine()) === CPP_COPY);
  });

  it("shows its last run again, as a saved one, after the window reloads", async () => {
    await editor().command("workbench.action.files.saveAll");
    const reloaded = editor().page.waitForEvent("load");
    await editor().startCommand("workbench.action.reloadWindow");
    await reloaded;
    await reads(panel().locator("main"), /^threes[^]*Saved run from[^]*Passed/);
  });
});
