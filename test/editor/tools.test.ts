// The Testing view and the debugger.
import assert from "node:assert/strict";
import { describe, it } from "mocha";
import { eventually, expectLens } from "./support/expectations";
import { useEditor } from "./support/suite";
import { until } from "./support/until";

const FILE = "double.asc.ts";
const SOURCE = `import {
  Add, DataCopy, GetBlockIdx, GlobalTensor, TPipe, TPosition, TQue, float, input, kernel, launch, output, type GM_ADDR,
} from "ascendc";

export const twice = kernel.vector((x: GM_ADDR, z: GM_ADDR) => {
  const core = GetBlockIdx();
  const [xGm, zGm] = [new GlobalTensor(float), new GlobalTensor(float)];
  xGm.SetGlobalBuffer(x.as(float).add(8 * core), 8);
  zGm.SetGlobalBuffer(z.as(float).add(8 * core), 8);
  const [pipe, inQueue, outQueue] = [new TPipe(), new TQue(TPosition.VECIN, 1), new TQue(TPosition.VECOUT, 1)];
  pipe.InitBuffer(inQueue, 1, 32);
  pipe.InitBuffer(outQueue, 1, 32);
  const loaded = inQueue.AllocTensor(float);
  DataCopy(loaded, xGm, 8);
  inQueue.EnQue(loaded);
  const xLocal = inQueue.DeQue(float);
  const zLocal = outQueue.AllocTensor(float);
  Add(zLocal, xLocal, xLocal, 8);
  outQueue.EnQue(zLocal);
  inQueue.FreeTensor(xLocal);
  const result = outQueue.DeQue(float);
  DataCopy(zGm, result, 8);
  outQueue.FreeTensor(result);
});

const expecting = (expected?: (i: number) => number) =>
  ({ blockDim: 4, args: [input("x", float, [32], (i) => i), output("z", float, [32], expected)] }) as const;

launch("right", twice, () => expecting((i) => 2 * i));
launch("wrong", twice, () => expecting((i) => 3 * i));
launch("unchecked", twice, () => expecting());
`;

const lineOf = (text: string) => SOURCE.split("\n").findIndex((line) => line.includes(text)) + 1;

interface Variable {
  name: string;
  value: string;
  variablesReference: number;
}

describe("the editor's own tools", function () {
  const editor = useEditor(this, () => ({
    files: { [FILE]: SOURCE },
    settings: { "testing.automaticallyOpenTestResults": "neverOpen", "testing.automaticallyOpenPeekView": "never" },
  }));

  /** Asks the debugger, as the Variables and Call Stack views do. */
  const ask = (request: string, args: object) =>
    editor().evaluate(
      ({ debug }, request, args) => debug.activeStackItem!.session.customRequest(request, args),
      request,
      args,
    );
  const variablesOf = async ({ variablesReference }: Variable): Promise<Variable[]> =>
    (await ask("variables", { variablesReference })).variables;

  /** Waits for a stop on the line that holds `text`, and gives the local variables there. */
  async function stopAt(text: string) {
    const frameId = await until(`a stop at ${text}`, async () => {
      const threadId = await editor().evaluate(({ debug }) => debug.activeStackItem!.threadId);
      const [{ id, line, source }] = (await ask("stackTrace", { threadId })).stackFrames;
      assert.deepEqual([source.path.endsWith(FILE), line], [true, lineOf(text)]);
      return id as number;
    });
    const locals = await variablesOf((await ask("scopes", { frameId })).scopes[0]);
    return Object.fromEntries(locals.map((variable) => [variable.name, variable]));
  }

  async function elementsOf(tensor: Variable) {
    const elements = (await variablesOf(tensor)).find(({ name }) => name === "elements")!;
    return (await variablesOf(elements)).filter(({ name }) => /^\d+$/.test(name)).map(({ value }) => Number(value));
  }

  it("lists launches in the Testing view, and tells passed from failed and from not compared", async () => {
    await editor().open(FILE);
    await expectLens(editor(), FILE, 'launch("right"', /µs/);
    await editor().command("workbench.view.testing.focus");
    await editor().command("testing.runAll");
    const rows = editor().page.locator(".test-explorer .monaco-list-row");
    await eventually("the three outcomes", async () => {
      for (const row of await rows.and(editor().page.locator("[aria-expanded=false]")).all()) {
        await row.locator(".monaco-tl-twistie").click({ timeout: 5000 });
      }
      const labels = (await rows.evaluateAll((all) => all.map((row) => row.ariaLabel))).join("\n");
      for (const outcome of [/^right \(Passed\)/m, /^wrong \(Failed\)/m, /^unchecked \(Skipped\)/m])
        assert.match(labels, outcome);
    });
  });

  it("follows a renamed launch", async () => {
    await editor().replace(FILE, '"unchecked"', '"renamed"');
    const rows = editor().page.locator(".test-explorer .monaco-list-row");
    await rows.filter({ hasText: "renamed" }).waitFor();
    assert.equal(await rows.filter({ hasText: "unchecked" }).count(), 0);
    await editor().revert(FILE);
  });

  it("stops at a breakpoint on the chosen core alone, steps, and shows a tensor's elements", async () => {
    await editor().open(FILE, "Add(zLocal");
    await editor().command("editor.debug.action.toggleBreakpoint");
    await editor().clickLens(FILE, 'launch("right"', "Debug");
    await editor().enter("A block index", "2");

    const before = await stopAt("Add(zLocal");
    assert.equal(before.core.value, "2");
    assert.deepEqual(await elementsOf(before.xLocal), [16, 17, 18, 19, 20, 21, 22, 23]);
    await editor().command("workbench.action.debug.stepOver");
    const after = await stopAt("outQueue.EnQue");
    assert.deepEqual(await elementsOf(after.zLocal), [32, 34, 36, 38, 40, 42, 44, 46]);

    // A stop on the last core would keep the session alive. `activeDebugSession` can outlast it, so await the event.
    await editor().evaluate(async ({ commands, debug }) => {
      const ended = new Promise<void>((resolve) => {
        debug.onDidTerminateDebugSession(({ name }) => name === "right, core 2" && resolve());
      });
      await commands.executeCommand("workbench.action.debug.continue");
      await ended;
    });
    await editor().command("workbench.panel.repl.view.focus");
    await editor().page.locator(".repl").getByText("right: passed").waitFor();
  });
});
