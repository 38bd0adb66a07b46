// `npm run accuracy -- --write` updates errors.json. The cases that take seconds each are left to that script.
import assert from "node:assert/strict";
import { describe, it } from "mocha";
import { CASES, predict, type Case } from "../../bench/accuracy/cases";
import pinned from "../../bench/accuracy/errors.json";
import { record } from "../../bench/accuracy/record";
import { pairsOf, spreadOf, totalError } from "../../bench/accuracy/score";

const ERRORS: Record<string, number> = pinned;
const QUICK =
  /^(add-[0145]|copy-(ub|l1)-(64x1024|64x256|unaligned|same|staggered)|bank-|b2-(read-128k|read-1core-4096|add-|scalar|empty)|tiling-(run|constant)|guide-|quant-gmm-2v-depth4)/;

describe("accuracy against published timings", () => {
  for (const measured of CASES.filter(({ id }) => QUICK.test(id))) {
    it(`predicts ${measured.id} no worse than recorded`, () => {
      const error = totalError(measured, predict(measured, record(measured.id)));
      assert.ok(Math.abs(error) <= Math.abs(ERRORS[measured.id]) + 0.02, `${error} against ${ERRORS[measured.id]}`);
    });
  }

  it("has recorded errors for all cases, within their targets", () => {
    assert.deepEqual(
      Object.keys(ERRORS),
      CASES.map(({ id }) => id),
    );
    const spread = (trust: string) =>
      spreadOf(CASES.filter((measured) => measured.trust === trust).map(({ id }) => ERRORS[id]));
    assert.ok(spread("high").median <= 0.05);
    const misses = CASES.filter(({ id, trust }) => trust === "high" && Math.abs(ERRORS[id]) > 0.15);
    assert.deepEqual(misses, []);
    assert.ok(spread("medium").median <= 0.15);
  });

  it("judges the order of variants that differ by over 5%", () => {
    const result = (id: string, microseconds: number, predicted: number) => {
      const measured = { id, variantOf: "one", figure: "task", microseconds } as Case;
      return {
        measured,
        predicted: { microseconds: predicted, pipes: {} },
        heldOut: { microseconds: predicted, pipes: {} },
      };
    };
    const pairs = pairsOf([result("a", 100, 100), result("b", 104, 90), result("c", 120, 95)]);
    assert.deepEqual(
      pairs.map(({ faster, slower, isRight }) => [faster.measured.id, slower.measured.id, isRight]),
      [
        ["a", "c", false],
        ["b", "c", true],
      ],
    );
  });
});
