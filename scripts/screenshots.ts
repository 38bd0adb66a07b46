// Takes the pictures of docs/images/ in a real editor, in the light and the dark theme.
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { Editor, examples } from "../test/editor/support/editor";
import { expectLens, expectProblem, expectVerdict } from "../test/editor/support/expectations";
import { ROOT } from "./support/paths";
import { runMain } from "./support/processes";

const [ADD, MATMUL] = ["add.asc.ts", "matmul.asc.ts"];
/** For colours, hints and the canvas, none of which tells when it is drawn. */
const SETTLE_MILLISECONDS = 4000;

async function shoot(editor: Editor, name: string, prepare?: () => Promise<void>): Promise<void> {
  for (const theme of ["light", "dark"] as const) {
    await editor.useTheme(theme);
    await editor.command("notifications.clearAll");
    await sleep(SETTLE_MILLISECONDS);
    await prepare?.();
    await editor.page.screenshot({ path: join(ROOT, "docs", "images", `${name}-${theme}.png`) });
  }
}

async function showFinding(editor: Editor): Promise<void> {
  await editor.page.setViewportSize({ width: 1280, height: 640 });
  await editor.replace(ADD, "8 * 2048, 8, 128", "8 * 20480, 8, 20480");
  await expectProblem(editor, ADD, "buffer-capacity", /InitBuffer/, /UB/);
  await shoot(editor, "finding", async () => {
    await editor.open(ADD, "InitBuffer(this.outQueueZ");
    await editor.command("editor.action.showHover");
    await editor.page.locator(".monaco-hover", { hasText: "buffer-capacity" }).waitFor();
    await sleep(SETTLE_MILLISECONDS);
  });
  await editor.revert(ADD);
}

async function showOverview(editor: Editor): Promise<void> {
  await editor.page.setViewportSize({ width: 1600, height: 900 });
  await editor.clickLens(ADD, 'launch("aligned"', "Run kernel");
  await expectVerdict(editor, "aligned", "Passed");
  await expectLens(editor, ADD, "export const add_custom", /µs/);
  await editor.open(ADD, "this.inQueueX.FreeTensor");
  await shoot(editor, "overview");
}

runMain(async () => {
  const settings = {
    "editor.fontSize": 13,
    "editor.stickyScroll.enabled": false,
    "editor.lightbulb.enabled": "off",
    "editor.occurrencesHighlight": "off",
    "breadcrumbs.enabled": false,
  };
  const editor = await Editor.launch({ files: examples(ADD, MATMUL), folderName: "kernels", settings });
  try {
    await editor.open(ADD);
    await editor.command("workbench.action.closeSidebar");
    await showFinding(editor);
    await showOverview(editor);
  } finally {
    await editor.close();
  }
});
