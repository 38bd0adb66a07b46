// Opens the HTML report in a browser, as a colleague without the extension would.
import { after, before, describe, it } from "mocha";
import assert from "node:assert/strict";
import { copyFileSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { chromium, type Browser } from "playwright-core";
import { DIST } from "../../scripts/support/paths";
import { writeRunFiles, type FileLimits } from "../../server/profiles/run-files";
import type { LaunchResult } from "../../simulator/launch/report";
import { useFolders } from "../server/profiles/support";
import { HOSTILE_KERNEL, HOSTILE_LAUNCH, MARKUP } from "../support/hostile-kernel";
import { simulate, simulateFile } from "../support/simulate";
import { findChromium } from "./support/hosts";
import { PATIENCE_MILLISECONDS } from "./support/until";

const TABS = ["Timeline", "Lines", "Memory", "Cores", "Roofline", "Outputs"];

describe("the HTML report", function () {
  this.timeout(3 * PATIENCE_MILLISECONDS);
  const newFolder = useFolders();
  let browser: Browser;
  before(async () => (browser = await chromium.launch({ executablePath: findChromium(), args: ["--disable-gpu"] })));
  after(() => browser?.close());

  /** Opens the report away from the run's other files, in a narrow window, and collects whatever goes wrong. */
  async function open(
    result: LaunchResult,
    { translations, limits }: { translations?: Record<string, string>; limits?: FileLimits } = {},
  ) {
    const [script, style] = ["panel.js", "panel.css"].map((name) => readFileSync(join(DIST, name), "utf8"));
    const { directory } = await writeRunFiles(newFolder(), result, { script, style, translations }, limits);
    const path = join(newFolder(), "alone.html");
    copyFileSync(join(directory, "report.html"), path);
    const page = await browser.newPage({ viewport: { width: 360, height: 800 }, offline: true });
    const faults: string[] = [];
    page.setDefaultTimeout(PATIENCE_MILLISECONDS);
    page.on("console", (message) => faults.push(message.text())).on("pageerror", ({ message }) => faults.push(message));
    page.on("request", (request) => request.isNavigationRequest() || faults.push(request.url()));
    await page.goto(pathToFileURL(path).href);
    const textOf = async (tab: string) => {
      await page.getByRole("tab", { name: tab }).click();
      return page.getByRole("tabpanel", { name: tab }).innerText();
    };
    return { page, faults, textOf };
  }

  it("shows every view by itself, within a narrow window, and keeps hostile text as text", async () => {
    const { page, faults, textOf } = await open(simulate(HOSTILE_KERNEL).results[0]);
    await page.getByRole("application").press("ArrowDown");
    await page
      .getByRole("region", { name: "Selection" })
      .getByText(/^line \d+$/)
      .waitFor();
    for (const tab of TABS) {
      assert.doesNotMatch(await textOf(tab), /NaN|undefined|cannot be shown/);
      assert.ok(
        await page.locator("main").evaluate((main) => main.scrollWidth <= main.clientWidth),
        `${tab} is too wide`,
      );
    }
    assert.ok((await textOf("Outputs")).includes(`${MARKUP} 7`));
    assert.deepEqual([await page.title(), await page.locator("img").count(), faults], [HOSTILE_LAUNCH, 0, []]);
  });

  it("speaks the language that it is given, and says when times are uncalibrated", async () => {
    const [result] = simulateFile("examples/add.asc.ts", { names: ["unaligned"], chip: "Ascend310B1" }).results;
    const { page, textOf } = await open(result, { translations: { Lines: "代码行" } });
    assert.match(await textOf("代码行"), /DataCopy/);
    assert.match(await page.getByRole("region", { name: "Summary" }).innerText(), /Estimated time, uncalibrated/);
  });

  it("says why it has no timeline", async () => {
    const long = await open(simulate(HOSTILE_KERNEL).results[0], { limits: { reportInstructions: 2 } });
    assert.match(await long.textOf("Timeline"), /over 2 instructions/);
    const stopped = await open(
      simulate(HOSTILE_KERNEL.replace("queue.EnQue(tile);", 'throw new Error("No.");')).results[0],
    );
    assert.match(await stopped.textOf("Timeline"), /did not run to its end/);
    for (const tab of TABS) assert.doesNotMatch(await stopped.textOf(tab), /NaN|undefined/);
    assert.deepEqual([long.faults, stopped.faults], [[], []]);
  });
});
