import assert from "node:assert/strict";
import { before, describe, it } from "mocha";
import { RULES } from "../../simulator/rules";
import type { Rule } from "../../simulator/rules/rule";
import { runCpp, startParser } from "../bridge/support";
import { simulate } from "../support/simulate";
import { ADVICE_FRAME, codeBlocks, FRAME, inFrame, MATMUL_FRAME, RULES_PAGE } from "./pairs";

const ENTRIES = new Map(
  RULES_PAGE.split(/^## /m)
    .slice(1)
    .map((entry) => [entry.split("\n")[0], entry]),
);

function findingsOf(example: string, { id, severity }: Rule) {
  if (example.includes("__global__")) return runCpp(example, "args: []").findings;
  const frame = /^(matmul-|tiling|fixpipe-)/.test(id) ? MATMUL_FRAME : severity === "advice" ? ADVICE_FRAME : FRAME;
  return simulate(inFrame(example, frame), { values: frame === FRAME }).findings;
}

describe("docs/rules.md", () => {
  before(startParser);

  it("has one entry for each rule, and no other", () => {
    assert.deepEqual([...ENTRIES.keys()], RULES.map(({ id }) => id).sort());
  });

  for (const rule of RULES) {
    const { id, severity } = rule;
    it(`shows a kernel that breaks ${id} alone, and its correction`, () => {
      const entry = ENTRIES.get(id) ?? "";
      assert.match(entry, new RegExp(`^_[^_]*${severity}[^_]*\\._`, "im"));
      const [faulty, corrected] = codeBlocks(entry).map((example) =>
        findingsOf(example, rule).filter((finding) => finding.rule === id || finding.severity !== "advice"),
      );
      assert.deepEqual(
        faulty.map((finding) => finding.rule),
        [id],
        JSON.stringify(faulty),
      );
      assert.deepEqual(corrected, []);
    });
  }
});
