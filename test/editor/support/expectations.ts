// What a user should come to see. Each waits until it holds.
import assert from "node:assert/strict";
import type { Editor } from "./editor";
import { until } from "./until";

/** Repeats `assertions` until they hold. */
export async function eventually(what: string, assertions: () => Promise<void>) {
  await until(what, () => assertions().then(() => true));
}

export function expectProblem(editor: Editor, file: string, rule: string, line: RegExp, message: RegExp) {
  return eventually(`${rule} in ${file}`, async () => {
    const problems = await editor.problems(file);
    const isExpected = problems.some((it) => it.code === rule && line.test(it.line) && message.test(it.message));
    assert.ok(isExpected, JSON.stringify(problems, null, 2));
  });
}

export function expectClean(editor: Editor, file: string) {
  return eventually(`${file} to have no problem`, async () => assert.deepEqual(await editor.problems(file), []));
}

export function expectLens(editor: Editor, file: string, line: string, titles: RegExp) {
  return eventually(`the lens above ${line}`, async () => {
    const lens = (await editor.lenses(file)).find((it) => it.line.includes(line));
    assert.match(lens!.titles, titles);
  });
}

export function expectVerdict(editor: Editor, launch: string, verdict: string) {
  return eventually(`the panel to show ${launch}`, async () => {
    const tabs = await editor.evaluate(({ window }) => window.tabGroups.all.map(({ activeTab }) => activeTab?.label));
    assert.ok(tabs.includes(`Pipeline: ${launch}`), String(tabs));
    assert.equal((await editor.webview().locator(".verdict").innerText({ timeout: 5000 })).trim(), verdict);
  });
}
