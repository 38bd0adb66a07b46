import assert from "node:assert/strict";
import { describe, it } from "mocha";
import { simulateFile } from "../../support/simulate";
import { EXAMPLES } from "./examples";

describe("the examples", () => {
  for (const [name, file] of EXAMPLES) {
    it(`${name} has no error, and no warning but fixpipe-alignment`, () => {
      const { problems, results } = simulateFile(file, { values: false });
      assert.deepEqual(
        problems.filter(({ rule }) => rule !== "fixpipe-alignment"),
        [],
      );
      assert.deepEqual(
        results.filter(({ report }) => report.status !== "unverified").map(({ report }) => report.name),
        [],
      );
    });
  }
});
