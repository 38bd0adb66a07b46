import assert from "node:assert/strict";
import { describe, it } from "mocha";
import { examples } from "./support/editor";
import { expectLens, expectProblem } from "./support/expectations";
import { useEditor } from "./support/suite";

const FILE = "add.asc.ts";
const ADD = examples(FILE)[FILE];

/**
 * Its first statement throws a text that exists only once the code has run, so that text anywhere in the editor
 * shows that it has. It also has a fault that follows from constants, and reading alone cannot know that it throws.
 */
const SOURCE = ADD.replace(
  "const BUFFER_NUM",
  'if (Date.now() > 0) throw new Error("nar edoc eht".split("").reverse().join(""));\n$&',
).replace("this.xGm[offset], count)", "this.xGm[offset], 100)");
const PROOF = /the code ran/;

describe("Restricted Mode", function () {
  const editor = useEditor(this, () => ({ files: { [FILE]: SOURCE }, restricted: true }));

  it("shows the faults that follow from constants, even beside a syntax error", async () => {
    assert.equal(await editor().evaluate(({ workspace }) => workspace.isTrusted), false);
    await editor().open(FILE);
    await expectProblem(editor(), FILE, "copy-length", /DataCopy\(xLocal/, /200 B/);
    await editor().replace(FILE, "this.xGm[offset], 100)", "this.xGm[offset], 101)");
    await editor().replace(FILE, "function addTiling(", "const half_typed = ;\nfunction addTiling(");
    await expectProblem(editor(), FILE, "copy-length", /DataCopy\(xLocal/, /202 B/);
    await editor().revert(FILE);
    await expectProblem(editor(), FILE, "copy-length", /DataCopy\(xLocal/, /200 B/);
  });

  it("runs no code of the workspace, whatever is asked for", async () => {
    const uri = await editor().evaluate(({ Uri }, path) => Uri.file(path).toString(), editor().path(FILE));
    // A notification in the centre, unlike a toast, does not fade.
    await editor().command("notifications.showList");
    await editor().command("ascendc.lens.run", { uri });
    await editor()
      .page.locator(".notifications-center .notification-list-item", { hasText: "the folder must be trusted" })
      .first()
      .waitFor();
    await editor().command("ascendc.lens.sweep", { uri, name: "any" });
    await editor().command("ascendc.lens.debug", { uri, name: "aligned" });
    await editor().command("ascendc.exportCpp");
    await editor().command("testing.refreshTests");
    await editor().page.locator('.statusbar-item[id$="ascendc.chip"] .codicon-shield').waitFor();

    // The editor itself asks for trust before it runs tests.
    await editor().startCommand("testing.runAll");
    await editor().page.locator(".monaco-dialog-box").getByRole("button", { name: "Cancel" }).click();

    assert.doesNotMatch(JSON.stringify([await editor().problems(FILE), await editor().lenses(FILE)]), PROOF);
    assert.doesNotMatch(await editor().page.locator("body").innerText(), PROOF);
    assert.equal(await editor().evaluate(({ debug }) => debug.activeDebugSession !== undefined), false);
  });

  it("runs the same code as soon as the folder is trusted", async () => {
    await editor().command("notifications.clearAll");
    await editor().command("workbench.trust.manage");
    await editor()
      .page.locator(".workspace-trust-editor")
      .getByRole("button", { name: /^Trust(?! Parent)/ })
      .first()
      .click();
    await expectProblem(editor(), FILE, "kernel-error", /throw new Error/, PROOF);
    await editor().replace(FILE, "Date.now() > 0", "false");
    await editor().replace(FILE, "this.xGm[offset], 100)", "this.xGm[offset], count)");
    await editor().open(FILE);
    await expectLens(editor(), FILE, 'launch("aligned"', /µs/);
  });
});
