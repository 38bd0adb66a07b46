import assert from "node:assert/strict";
import { describe, it } from "mocha";
import { RULES } from "../../simulator/rules";
import { simulate } from "../support/simulate";
import { codeBlocks, inFrame, RULES_PAGE } from "./pairs";

const ENTRIES = new Map(
  RULES_PAGE.split(/^## /m)
    .slice(1)
    .map((entry) => [entry.split("\n")[0], entry]),
);

function findingsOf(example: string) {
  return simulate(inFrame(example)).findings;
}

describe("docs/rules.md", () => {
  it("has one entry for each rule, and no other", () => {
    assert.deepEqual([...ENTRIES.keys()], RULES.map(({ id }) => id).sort());
  });

  for (const { id, severity } of RULES) {
    it(`shows a kernel that breaks ${id} alone, and its correction`, () => {
      const entry = ENTRIES.get(id) ?? "";
      assert.match(entry, new RegExp(`^_[^_]*${severity}[^_]*\\._`, "im"));
      const [faulty, corrected] = codeBlocks(entry).map((example) =>
        findingsOf(example).filter((finding) => finding.rule === id || finding.severity !== "advice"),
      );
      assert.deepEqual(
        faulty.map(({ rule }) => rule),
        [id],
        JSON.stringify(faulty),
      );
      assert.deepEqual(corrected, []);
    });
  }
});
