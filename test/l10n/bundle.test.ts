import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { afterEach, describe, it } from "mocha";
import { CHINESE_BUNDLE, extractMessages } from "../../scripts/messages";
import { setTranslations } from "../../simulator/text";
import { runOnChip } from "../support/on-chip";

describe("the Chinese bundle", () => {
  const bundle: Record<string, string> = JSON.parse(readFileSync(CHINESE_BUNDLE, "utf8"));
  afterEach(() => setTranslations({}));

  it("has every message of the source, and no other", () => {
    assert.deepEqual(Object.keys(bundle).sort(), extractMessages().sort());
  });

  it("keeps each message's placeholders", () => {
    const placeholders = (text: string) => [...new Set(text.match(/\{\d+\}/g))].sort();
    for (const [english, chinese] of Object.entries(bundle))
      assert.deepEqual(placeholders(chinese), placeholders(english), english);
  });

  it("words a finding, with its numbers", () => {
    setTranslations(bundle);
    const [{ message }] = runOnChip({ a: ["half", 32], b: ["half", 32] }, "DataCopy(a, b, 20);").problems;
    assert.match(message, /^20 个 half 元素.*40 B.*32/);
  });
});
