import assert from "node:assert/strict";
import { describe, it } from "mocha";
import manifest from "../../package.json";
import { examples } from "./support/editor";
import { eventually, expectClean, expectLens, expectProblem } from "./support/expectations";
import { useEditor } from "./support/suite";
import { until } from "./support/until";

const ADD = "add.asc.ts";
const EXTENSION = `${manifest.publisher}.${manifest.name}`;

describe("the editor in Simplified Chinese", function () {
  const editor = useEditor(this, () => ({ files: examples(ADD), locale: "zh-cn" }));
  const shows = (selector: string, text: string) =>
    editor().page.locator(selector, { hasText: text }).first().waitFor();

  async function openWalkthrough() {
    await editor().command("workbench.action.closeAllEditors");
    await editor().command("workbench.action.openWalkthrough", `${EXTENSION}#start`);
  }

  it("has a walkthrough", async () => {
    // Until the editor has read the extensions' walkthroughs, it opens one of its own instead.
    await until("the walkthrough", async () => {
      await openWalkthrough();
      await editor().page.locator(".getting-started-step", { hasText: "调优" }).first().waitFor({ timeout: 5000 });
      return true;
    });
    await editor().webview().getByText("算子就是一个 TypeScript 文件").waitFor();
  });

  it("names its commands and describes its settings", async () => {
    await editor().command("workbench.action.quickOpen", ">Ascend C");
    await shows(".quick-input-list .monaco-list-row", "新建算子");
    await editor().command("workbench.action.closeQuickOpen");
    await editor().command("workbench.action.openSettings", "ascendc.dryRunDelay");
    await shows(".setting-item-description", "空跑前的等待时间");
  });

  it("gives its findings", async () => {
    await editor().command("workbench.action.closeAllEditors");
    await editor().open(ADD);
    await editor().replace(ADD, "8 * 2048, 8, 128", "8 * 20480, 8, 20480");
    await expectProblem(editor(), ADD, "buffer-capacity", /InitBuffer/, /UB 需要 245,760 B.*启动配置/);
    await editor().revert(ADD);
    await expectClean(editor(), ADD);
  });

  it("runs from a lens, and shows the result there and in the panel", async () => {
    await editor().clickLens(ADD, 'launch("aligned"', "运行算子");
    await expectLens(editor(), ADD, 'launch("aligned"', /通过 · 估算/);
    await eventually("the panel", async () => {
      assert.equal((await editor().webview().locator(".verdict").innerText({ timeout: 5000 })).trim(), "通过");
    });
    await editor().webview().getByRole("tab", { name: "时间线" }).waitFor();
  });

  it("keeps the baseline when the server restarts", async () => {
    await editor().command("ascendc.pinBaseline");
    await editor().command("ascendc.restartServer");
    await editor().replace(ADD, "8 * 2048, 8, 128", "8 * 2048, 8, 256");
    await expectLens(editor(), ADD, 'launch("aligned"', /基线/);
    await editor().revert(ADD);
  });

  it("has ticked the walkthrough's step for that run", async () => {
    await openWalkthrough();
    await shows(".getting-started-step:has(.codicon.complete)", "运行");
  });
});
