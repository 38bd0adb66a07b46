import assert from "node:assert/strict";
import { describe, it } from "mocha";
import { range, rulesOf, runOnChip } from "../../../support/on-chip";
import { assertPasses, simulate } from "../../../support/simulate";

/** One DataCopy of 256 B between two positions. */
function copyBetween(chip: string, from: string, to: string, dtype = "half") {
  const kind = to === "TSCM" ? "mix" : [from, to].some((position) => /^(A1|B1|C1)$/.test(position)) ? "cube" : "vector";
  const tensor = (position: string, address: number) =>
    position === "GM" ? "gm" : `new LocalTensor(${dtype}, TPosition.${position}, ${address}, 256 / sizeof(${dtype}))`;
  const source = `const k = kernel.${kind}((x) => {
    const gm = new GlobalTensor(${dtype});
    gm.SetGlobalBuffer(x.as(${dtype}));
    if (GetSubBlockIdx() === 0) DataCopy(${tensor(to, 0)}, ${tensor(from, 512)}, 256 / sizeof(${dtype}));
  });
  launch("l", k, () => ({ blockDim: 1, args: [workspace(256)] }));`;
  return rulesOf(simulate(source, { chip }));
}

describe("DataCopy", () => {
  // The manual's tables of paths.
  const EVERYWHERE = ["GM VECIN", "VECOUT GM"];
  const UNIFIED = [...EVERYWHERE, "GM A1", "GM B1", "VECIN VECCALC", "VECCALC VECOUT"];
  const PATHS = {
    Ascend910A: UNIFIED,
    Ascend310P3: [...UNIFIED, "VECIN A1", "VECOUT B1", "CO2 GM"],
    Ascend310B1: EVERYWHERE,
    Ascend910B1: [...UNIFIED, "GM C1", "VECIN TSCM", "C1 C2", "A1 C2PIPE2GM", "C1 C2PIPE2GM", "A1 GM", "B1 GM"],
  };
  for (const [chip, paths] of Object.entries(PATHS)) {
    it(`has every documented path of ${chip}`, () => {
      for (const path of paths) assert.deepEqual(copyBetween(chip, ...(path.split(" ") as [string, string])), [], path);
    });
  }

  it("refuses the paths and types that a chip lacks", () => {
    assert.deepEqual(copyBetween("Ascend910A", "VECIN", "A1"), ["unsupported"]);
    assert.deepEqual(copyBetween("Ascend310P3", "A1", "GM"), ["unsupported"]);
    assert.deepEqual(copyBetween("Ascend910B1", "A1", "VECIN"), ["unsupported"]);
    assert.deepEqual(copyBetween("Ascend910A", "GM", "VECIN", "bfloat16_t"), ["unsupported"]);
    assert.deepEqual(copyBetween("Ascend310P3", "GM", "VECIN", "bfloat16_t"), ["unsupported"]);
  });

  it("moves every element type", () => {
    const types =
      "int8_t uint8_t int16_t uint16_t int32_t uint32_t int64_t uint64_t half bfloat16_t float double".split(" ");
    for (const dtype of types) {
      const run = runOnChip({ a: [dtype, range(32)], b: [dtype, 32] }, "DataCopy(b, a, 32);", { b: 32 });
      assert.deepEqual(run.output("b"), range(32), dtype);
    }
  });

  it("takes strides as gaps, under both names", () => {
    for (const gaps of ["srcStride: 2, dstStride: 1", "srcGap: 2, dstGap: 1"]) {
      const body = `DataCopy(b, a, { blockCount: 2, blockLen: 1, ${gaps} });`;
      const run = runOnChip({ a: ["float", range(32)], b: ["float", range(24, () => -1)] }, body, { b: 24 });
      assert.deepEqual(run.output("b"), [...range(8), ...range(8, () => -1), ...range(8, (i) => 24 + i)]);
    }
  });

  it("rounds a count down to 32 B", () => {
    const body = "// ascendc-ignore copy-length\nDataCopy(b, a, 15);";
    const run = runOnChip({ a: ["float", range(16)], b: ["float", range(16, () => -1)] }, body, { b: 16 });
    assert.deepEqual(run.output("b"), [...range(8), ...range(8, () => -1)]);
  });

  it("holds DataCopyParams to its ranges", () => {
    const check = (fields: string) =>
      rulesOf(runOnChip({ a: ["half", 16], b: ["half", 16] }, `DataCopy(b, a, { ${fields} });`));
    for (const fields of ["blockCount: 4096", "blockLen: 65536", "srcStride: 65536", "dstStride: -1"]) {
      assert.deepEqual(check(fields), ["parameter-range"], fields);
    }
    assert.deepEqual(check("blockCount: 1, blockLen: 1, srcStride: 65535, dstStride: 65535"), []);
    assert.deepEqual(check("blockLength: 1"), ["kernel-error"]);
  });

  it("counts 64 B into C2 and 128 B into C2PIPE2GM, and starts on those boundaries", () => {
    const copy = (position: string, address: number, bytes: number, blockLen: number) =>
      rulesOf(
        simulate(`const k = kernel.cube(() => {
          const source = new LocalTensor(float, TPosition.C1, 0, 256);
          DataCopy(new LocalTensor(float, TPosition.${position}, ${address}, ${bytes / 4}), source, { blockLen: ${blockLen} });
        });
        launch("l", k, () => ({ blockDim: 1, args: [] }));`),
      );
    assert.deepEqual(copy("C2", 64, 128, 2), []);
    assert.deepEqual(copy("C2", 64, 128, 3), ["local-bounds"]);
    assert.deepEqual(copy("C2", 32, 128, 2), ["local-alignment"]);
    assert.deepEqual(copy("C2PIPE2GM", 128, 256, 2), []);
    assert.deepEqual(copy("C2PIPE2GM", 128, 256, 3), ["local-bounds"]);
    assert.deepEqual(copy("C2PIPE2GM", 64, 256, 2), ["local-alignment"]);
  });

  it("needs a barrier between copies whose destinations overlap", () => {
    const twice = (between: string) =>
      rulesOf(runOnChip({ a: ["float", range(32)] }, `DataCopy(a, aInGm, 16); ${between} DataCopy(a[8], aInGm, 16);`));
    assert.deepEqual(twice(""), ["race"]);
    assert.deepEqual(twice("PipeBarrier(PIPE_MTE2);"), []);
  });

  for (const [mode, expected] of Object.entries({
    Add: "5 + 0 + 3 * i + 6 * i",
    Max: "Math.max(5, 6 * i)",
    Min: "Math.min(5, 0)",
  })) {
    it(`combines the cores' writes under SetAtomic${mode}`, () => {
      assertPasses(
        simulate(`const k = kernel.vector((z) => {
          const [zGm, a] = [new GlobalTensor(int32_t), new LocalTensor(int32_t, TPosition.VECOUT, 0, 8)];
          zGm.SetGlobalBuffer(z.as(int32_t));
          Arange(a, 0, 3 * GetBlockIdx(), 8);
          PipeBarrier(PIPE_ALL);
          SetAtomic${mode}(int32_t);
          DataCopy(zGm, a, 8);
          SetAtomicNone();
        });
        launch("l", k, () => ({ blockDim: 3, args: [inout("z", int32_t, [8], 5, (i) => ${expected})] }));`),
      );
    });
  }
});

describe("DataCopyPad", () => {
  const load = (before: string, padding: string, count = 8) =>
    runOnChip(
      { a: ["float", [4, 5, 6]], b: ["float", 8] },
      `${before} DataCopyPad(b, aInGm, { blockLen: 12 }, { ${padding} });`,
      { b: count },
    );

  it("fills the block with the row's first element when there is no padding", () => {
    assert.deepEqual(load("", "isPad: true, paddingValue: 9").output("b"), [4, 5, 6, 4, 4, 4, 4, 4]);
  });

  it("pads with paddingValue, or else with the value of SetPadValue", () => {
    assert.deepEqual(load("", "isPad: true, leftPadding: 2, paddingValue: 9").output("b"), [9, 9, 4, 5, 6, 9, 9, 9]);
    assert.deepEqual(load("SetPadValue(7);", "rightPadding: 1").output("b"), [4, 5, 6, 7, 7, 7, 7, 7]);
  });

  it("leaves garbage where no value was given", () => {
    assert.deepEqual(rulesOf(load("", "rightPadding: 1", 4)), ["uninitialized"]);
    assert.deepEqual(rulesOf(load("", "rightPadding: 1", 3)), []);
  });

  it("allows at most 32 B of padding", () => {
    assert.deepEqual(rulesOf(load("", "isPad: true, rightPadding: 9")), ["parameter-range"]);
  });
});
