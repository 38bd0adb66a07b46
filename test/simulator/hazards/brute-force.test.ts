import assert from "node:assert/strict";
import fc from "fast-check";
import { describe, it } from "mocha";
import { simulate } from "../../support/simulate";
import { deadlocks, racingPairs } from "./brute-force";
import { FIRST_STEP_LINE, program, sourceOf, type Program } from "./random-programs";

const PROGRAMS = Number(process.env.RANDOM_PROGRAMS ?? 120);

/** Random programs store garbage, which is beside the point here. */
function findingsOf(candidate: Program) {
  return simulate(sourceOf(candidate), { values: false }).problems.filter(({ rule }) => rule !== "uninitialized");
}

function assertAgrees(candidate: Program) {
  const pairs = racingPairs(candidate);
  const findings = findingsOf(candidate);
  const context = `\n${sourceOf(candidate)}\n${JSON.stringify({ pairs, findings }, undefined, 1)}`;
  assert.equal(findings.length > 0, pairs.length > 0, context);
  for (const { rule, line, related } of findings) {
    const [earlier, later] = [related[0].line - FIRST_STEP_LINE, line - FIRST_STEP_LINE];
    const isOneCore = candidate.steps[earlier].core === candidate.steps[later].core;
    const isPair = pairs.some(
      ([i, j]) => (i === earlier && j === later) || (!isOneCore && i === later && j === earlier),
    );
    assert.ok(rule === "race" && isPair, context);
  }
}

describe("the race detector against a byte-by-byte reference", () => {
  it("agrees on random programs: as generated, with their last race left, and with none", () => {
    const seen = { deadlocked: 0, racy: 0, orderedOperations: 0 };
    for (const generated of fc.sample(program, { seed: 5, numRuns: PROGRAMS })) {
      if (deadlocks(generated)) {
        seen.deadlocked++;
        assert.ok(
          findingsOf(generated).some(({ rule }) => rule === "deadlock"),
          sourceOf(generated),
        );
        continue;
      }
      let [barelyRacy, clean] = [generated, generated];
      for (let pairs = racingPairs(clean); pairs.length > 0; pairs = racingPairs(clean)) {
        const [, later] = pairs[pairs.length >> 1];
        [barelyRacy, clean] = [clean, { ...clean, steps: clean.steps.filter((_, index) => index !== later) }];
      }
      for (const candidate of new Set([generated, barelyRacy, clean])) assertAgrees(candidate);
      seen.racy += Number(barelyRacy !== clean);
      seen.orderedOperations += clean.steps.filter(({ kind }) => kind === "operation").length;
    }
    assert.ok(seen.deadlocked >= 5 && seen.racy >= 40 && seen.orderedOperations >= 500, JSON.stringify(seen));
  });
});
