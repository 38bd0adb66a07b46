import assert from "node:assert/strict";
import { describe, it } from "mocha";
import { firstMismatch, type Case } from "../../scripts/conformance/cases";
import { statementsOf, tensorsOf } from "../../scripts/conformance/drivers";
import { runStatements } from "../../scripts/conformance/harness";
import { half } from "../../simulator/numeric/dtype";

function mismatch(dst: Case["expected"][string], abs = 0) {
  const testCase: Case = {
    ...{ id: "product", api: "Mul", call: { dtype: "half", count: 3 }, tolerance: { abs, rel: 0 } },
    ...{ inputs: { src0: [3, "inf", 0], src1: [2, 0, 1] }, expected: { dst } },
  };
  return firstMismatch(testCase, "dst", half, runStatements(tensorsOf(testCase), statementsOf(testCase)).values("dst"));
}

describe("the conformance runner", () => {
  it("passes values within the tolerance, and skips null", () => {
    assert.equal(mismatch([6, "nan", 0]), undefined);
    assert.equal(mismatch([6.4, null, 0], 0.5), undefined);
  });

  it("fails a wrong value, a wrong special value, a wrong zero and an element that was not written", () => {
    assert.equal(mismatch([6.6], 0.5), "dst[0] is 6, not 6.6");
    assert.equal(mismatch([6, "inf"]), "dst[1] is NaN, not inf");
    assert.equal(mismatch([6, null, "-0"]), "dst[2] is 0, not -0");
    assert.match(mismatch([6, null, 0, 0])!, /^dst\[3\]/);
  });
});
