import assert from "node:assert/strict";
import { before, describe, it } from "mocha";
import { RULES } from "../../simulator/rules";
import type { Rule } from "../../simulator/rules/rule";
import { exportSource } from "../bridge/export/support";
import { runCpp, startParser } from "../bridge/support";
import { simulate, withImports } from "../support/simulate";
import { codeBlocks, FRAME, frameOf, inFrame, RULES_PAGE } from "./pairs";

const ENTRIES = new Map(
  RULES_PAGE.split(/^## /m)
    .slice(1)
    .map((entry) => [entry.split("\n")[0], entry]),
);

/** Advice on what is untidy or doubtful, and on a cost that the timing model lacks. */
const WITHOUT_GAIN = ["dead-store", "empty-call", "kernel-type", "register-left-set", "stale-tail", "unused-input"];

function run(example: string, rule: Rule) {
  if (rule.id.includes("export"))
    return {
      findings: exportSource(`${withImports(inFrame(example))}import type { ScalarOf } from "ascendc";`).findings,
      report: undefined,
    };
  if (example.includes("__global__")) return runCpp(example, "args: []");
  return simulate(inFrame(example, frameOf(rule)), { values: frameOf(rule) === FRAME });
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
      const runs = codeBlocks(entry).map((example) => run(example, rule));
      const [faulty, corrected] = runs.map(({ findings }) =>
        findings.filter((finding) => finding.rule === id || finding.severity !== "advice"),
      );
      assert.deepEqual(
        faulty.map((finding) => finding.rule),
        [id],
        JSON.stringify(faulty),
      );
      assert.deepEqual(corrected, []);
      if (severity !== "advice" || WITHOUT_GAIN.includes(id)) return;
      const [before, after] = runs.map(({ report }) => report!.profile!.duration);
      assert.ok(after < before, `following the advice takes the estimate from ${before} to ${after} µs`);
    });
  }
});
