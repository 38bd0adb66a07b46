import assert from "node:assert/strict";
import { describe, it } from "mocha";
import { GetSinMaxMinTmpSize } from "../../../../simulator/ascendc";
import { Pipe } from "../../../../simulator/chips/pipes";
import { range, rulesOf, runOnChip, type Tensors } from "../../../support/on-chip";
import { simulate } from "../../../support/simulate";

const sin = (scratch: number, src = range(1024, () => 1)): Tensors => ({
  src: ["float", src],
  dst: ["float", 1024],
  tmp: ["uint8_t", scratch],
});

describe("library functions: checks", () => {
  it("gives the vendor's temporary sizes for Sin", () => {
    assert.deepEqual(GetSinMaxMinTmpSize([1024], 2, false), { maxValue: 16_384, minValue: 2048 });
    assert.deepEqual(GetSinMaxMinTmpSize([4, 256], 4, false), { maxValue: 12_288, minValue: 768 });
    assert.deepEqual(GetSinMaxMinTmpSize([1024], 4, true), { maxValue: 8192, minValue: 512 });
    assert.deepEqual(GetSinMaxMinTmpSize([8], 4, false), { maxValue: 768, minValue: 768 });
  });

  it("needs the least temporary space, and is slower with it than with the most", () => {
    assert.deepEqual(rulesOf(runOnChip(sin(736), "Sin(dst, src, tmp);")), ["scratch-size"]);
    const [least, most] = [768, 12_288].map((bytes) => {
      const run = runOnChip(sin(bytes), "Sin(dst, src, tmp);");
      assert.deepEqual(run.problems, []);
      return run.report.profile!.pipes.find(({ pipe }) => pipe === Pipe.V)!.busy;
    });
    assert.ok(least > 2 * most, `${least} against ${most}`);
  });

  it("takes the framework's temporary space from what the buffers leave of UB", () => {
    const leaving = (free: number) =>
      simulate(`const k = kernel.vector(() => {
        const buffer = new TBuf();
        new TPipe().InitBuffer(buffer, 196608 - ${free});
        Duplicate(buffer.Get(half), 1, 16);
        Sin(buffer.Get(half)[16], buffer.Get(half), 16);
      });
      launch("l", k, () => ({ blockDim: 1, args: [] }));`);
    assert.deepEqual(rulesOf(leaving(2016)), ["scratch-size"]);
    assert.deepEqual(rulesOf(leaving(2048)), []);
  });

  it("holds Sin to its range", () => {
    const [problem] = runOnChip(
      sin(
        768,
        range(1024, (i) => (i === 9 ? -65505 : 1)),
      ),
      "Sin(dst, src);",
    ).problems;
    assert.equal(problem.rule, "input-range");
    assert.match(problem.message, /element 9 .* -65,505/);
    assert.deepEqual(
      rulesOf(
        runOnChip(
          sin(
            768,
            range(1024, () => 65504),
          ),
          "Sin(dst, src);",
        ),
      ),
      [],
    );
  });

  for (const call of [
    "Sin(src, src)",
    "Sin(src[8], src, 16)",
    "Sin(dst, src, src.ReinterpretCast(uint8_t))",
    "Sin(dst, src, dst.ReinterpretCast(uint8_t))",
  ]) {
    it(`refuses ${call}`, () => assert.deepEqual(rulesOf(runOnChip(sin(768), `${call};`)), ["operand-overlap"]));
  }

  it("lets Gelu work in place, and only warns of Tanh in place", () => {
    assert.deepEqual(rulesOf(runOnChip(sin(768), "Gelu(src, src, 1024);")), []);
    assert.deepEqual(
      runOnChip(sin(768), "Tanh(src, src);").problems.map(({ severity }) => severity),
      ["warning"],
    );
  });

  it("leaves garbage in a source that it may reuse", () => {
    assert.deepEqual(rulesOf(runOnChip(sin(768), "Sin(dst, src, { isReuseSource: true });", { src: 8 })), [
      "uninitialized",
    ]);
    assert.deepEqual(rulesOf(runOnChip(sin(768), "Sin(dst, src);", { src: 8 })), []);
  });

  it("knows which chips and types have a function", () => {
    const tensors: Tensors = { src: ["half", 16], dst: ["half", 16] };
    assert.deepEqual(rulesOf(runOnChip(tensors, "Sin(dst, src);", {}, { chip: "Ascend910A" })), ["unsupported"]);
    assert.deepEqual(rulesOf(runOnChip(tensors, "Sin(dst, src);", {}, { chip: "Ascend310P3" })), []);
    assert.deepEqual(rulesOf(runOnChip({ src: ["int32_t", 8], dst: ["int32_t", 8] }, "Sin(dst, src);")), [
      "unsupported",
    ]);
  });
});
