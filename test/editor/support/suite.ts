import { after, afterEach, before, type Suite } from "mocha";
import { join } from "node:path";
import { GENERATED } from "../../../scripts/support/paths";
import { Editor, type EditorOptions } from "./editor";

/** Enough to install the editor first. */
const SUITE_MILLISECONDS = 15 * 60_000;

/** Opens an editor before a suite's tests and closes it after them. A failed test leaves a screenshot. */
export function useEditor(suite: Suite, options: () => EditorOptions | Promise<EditorOptions>) {
  let editor: Editor | undefined;
  suite.timeout(SUITE_MILLISECONDS);
  before(async () => {
    editor = await Editor.launch(await options());
  });
  afterEach(async function () {
    if (this.currentTest?.state !== "failed") return;
    const path = join(GENERATED, "failures", `${this.currentTest.title.replace(/\W+/g, "-")}.png`);
    await editor?.page.screenshot({ path }).catch(() => undefined);
  });
  after(() => editor?.close());
  return () => editor!;
}
