import assert from "node:assert/strict";
import { describe, it } from "mocha";
import { FITTED } from "../../../simulator/chips/timing-fitted";
import { Penalty } from "../../../simulator/timing/timeline";
import { assertNear, timed } from "./support";

const LATENCY = FITTED.vectorLatencyCycles;

describe("timing of vector instructions", () => {
  // 4,096 floats are 64 repeats.
  const cases: [what: string, call: string, cyclesPerRepeat: number, conflicts: boolean][] = [
    ["operands in different groups and banks", "Add(ub(0x20000), ub(0), ub(0x10100), 4096)", 1, false],
    ["two sources in one group", "Add(ub(0x20000), ub(0), ub(0x10000), 4096)", 2, true],
    ["one source given twice", "Mul(ub(0x20000), ub(0), ub(0), 4096)", 1, false],
    ["a destination in step with its source", "Adds(ub(0x4000), ub(0), 1, 4096)", 1, false],
    ["a write to the bank that the next repeat reads", "Adds(ub(0x4100), ub(0), 1, 4096)", 1.8, true],
    ["the same groups in another third of UB", "Adds(ub(0x14100), ub(0), 1, 4096)", 1, false],
    ["a block stride of 8", "Adds(ub(0x10000), ub(0), 1, 64, 64, { srcBlkStride: 8, srcRepStride: 1 })", 4, true],
    ["a block stride of 16", "Adds(ub(0x10000), ub(0), 1, 64, 64, { dstBlkStride: 16, dstRepStride: 1 })", 8, true],
    ["Exp", "Exp(ub(0x10000), ub(0), 4096)", 2, false],
    ["Div with two sources in one group", "Div(ub(0x20000), ub(0), ub(0x10000), 4096)", 4, true],
  ];
  for (const [what, call, cyclesPerRepeat, conflicts] of cases) {
    it(`takes ${cyclesPerRepeat} a repeat for ${what}`, () => {
      const [operation] = timed(call).operations;
      assertNear(operation.cycles, 64 * cyclesPerRepeat + LATENCY);
      assert.equal(operation.penalties, conflicts ? Penalty.BankConflict : 0);
    });
  }

  it("charges no conflicts on a chip whose rules are unknown, and calls its times uncalibrated", () => {
    for (const chip of ["Ascend910A", "Ascend310P3", "Ascend310B1"]) {
      const { operations, profile } = timed("Add(ub(0x20000), ub(0), ub(0x10000), 4096)", {
        launch: `chip: "${chip}"`,
      });
      assertNear(operations[0].cycles, 64 + LATENCY);
      assert.equal(profile.calibrated, false);
    }
    assert.equal(timed("").profile.calibrated, true);
  });

  const gapOf = (second: string, launch = "") => {
    const [first, next] = timed(`const [a, b, c] = [ub(0), ub(0x10000), ub(0x20000)]; Abs(b, a, 64); ${second}`, {
      launch,
    }).operations;
    return next.start - first.start;
  };

  it("starts independent one-repeat instructions 3 cycles apart", () => assertNear(gapOf("Abs(c, a, 64)"), 3));
  it("makes a dependent instruction wait for the result", () => assertNear(gapOf("Abs(c, b, 64)"), 1 + LATENCY));
  it("leaves that wait out without auto-sync", () => assertNear(gapOf("Abs(c, b, 64)", "autoSync: false"), 3));
  it("drains the pipe at a barrier", () => assertNear(gapOf("PipeBarrier(PIPE_V); Abs(c, a, 64)"), 1 + LATENCY + 2));
});
