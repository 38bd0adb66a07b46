import assert from "node:assert/strict";
import { describe, it } from "mocha";
import { simulateFile } from "../../support/simulate";
import { EXAMPLES } from "./examples";

/** The largest launches take seconds each, so only their start is checked, unless WHOLE_EXAMPLES is set. */
const limits = process.env.WHOLE_EXAMPLES ? {} : { instructions: 100_000 };

/** No example has what these are about, however it is launched. */
const NEVER_ADVISED = [
  ...["cube-side", "dead-store", "empty-call", "gm-round-trip", "pass-through", "register-left-set", "repeated-load"],
  ...["short-vector-calls", "stale-tail", "sync-iterate", "too-many-blocks", "unused-input"],
];

describe("the examples", () => {
  for (const [name, file] of EXAMPLES) {
    it(`${name} has no error, and no warning but fixpipe-alignment`, () => {
      const { findings, problems, results } = simulateFile(file, { values: false, limits });
      const isCutShort = (text = "") => limits.instructions !== undefined && text.includes("too many instructions");
      assert.deepEqual(
        problems.filter(({ rule, message }) => rule !== "fixpipe-alignment" && !isCutShort(message)),
        [],
      );
      assert.deepEqual(
        findings.filter(({ rule }) => NEVER_ADVISED.includes(rule)),
        [],
      );
      assert.ok(results.length > 0);
      for (const { report } of results)
        assert.ok(report.status === "unverified" || isCutShort(report.reason), report.name);
    });
  }
});
