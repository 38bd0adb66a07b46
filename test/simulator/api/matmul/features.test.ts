import assert from "node:assert/strict";
import { describe, it } from "mocha";
import { Pipe } from "../../../../simulator/chips/pipes";
import { assertPasses } from "../../../support/simulate";
import { ALL, run, SET, type Case } from "./small-product";

const BATCHED = "new Matmul(...[T, T, CT].map((dtype) => MatmulType(GM, ND, dtype, false, LayoutMode.NORMAL)))";
const QUARTER = "0x3e800000n";

const CASES: Record<string, Case> = {
  "splits K over cores and adds atomically": {
    shape: [16, 16, 1024],
    host: "api.SetDim(4); api.EnableMultiCoreSplitK(true);",
    body: "ASSERT(tiling.usedCoreNum === 2); const k = GetBlockIdx() * tiling.singleCoreK; mm.SetTensorA(aGm[k]); mm.SetTensorB(bGm[k * N]); mm.IterateAll(cGm, 1);",
    expected: "sum + 1",
  },
  "keeps the larger value with enAtomic 2": { body: `${SET} mm.IterateAll(cGm, 2);`, expected: "Math.max(1, sum)" },
  "sums in L0C with enPartialSum": {
    kind: "mix1",
    body: `for (const adds of [false, true]) { ${SET} mm.Iterate(adds); } mm.GetTensorC(cGm);`,
    expected: "2 * sum",
  },
  "leaves out a tile that GetTensorC does not ask for": {
    shape: [32, 16, 64],
    make: "new Matmul(AB, AB, C, C, { ...CFG_NORM, enUnitFlag: false })",
    host: "api.SetFixSplit(16, 16);",
    body: `${SET} mm.Iterate(); mm.Iterate(); mm.GetTensorC(cGm);`,
    expected: "i < 16 ? 1 : sum",
  },
  "multiplies a batch and broadcasts B": {
    make: BATCHED,
    batches: [4, 2],
    body: `${SET} mm.SetBatchNum(4, 2); mm.IterateBatch(cGm, false, 0, false);`,
  },
  "multiplies a batch in MIX mode": {
    make: BATCHED,
    kind: "mix1",
    batches: [3, 3],
    body: `${SET} mm.IterateBatch(cGm, 3, 3, false);`,
  },
  "scales int32_t to half": {
    T: "int8_t",
    c: "half",
    body: `mm.SetQuantScalar(${QUARTER}); ${ALL}`,
    expected: "sum / 4",
  },
  "quantises to int8_t with an offset, and saturates": {
    c: "int8_t",
    body: `mm.SetQuantScalar(0x40800000n | (3n << 37n) | (1n << 46n)); ${ALL}`,
    expected: "Math.max(-128, Math.min(127, 4 * sum + 3))",
  },
  "takes A from UB and gives C to UB": {
    kind: "mix1",
    make: "new Matmul(MatmulType(VECOUT, ND, T), AB, MatmulType(VECIN, ND, CT))",
    host: "api.SetFixSplit(16, 16);",
    body: `const left = buffer(VECOUT, T, M * K), result = buffer(VECIN, CT, M * N);
      DataCopy(left, aGm, M * K); sync(HardEvent.MTE2_MTE3);
      mm.SetTensorA(left); mm.SetTensorB(bGm);
      while (mm.Iterate()) mm.GetTensorC(result);
      sync(HardEvent.V_MTE3); DataCopy(cGm, result, M * N);`,
  },
  "takes A from TSCM": {
    kind: "mix1",
    make: "new Matmul(MatmulType(TSCM, NZ, T), AB, C)",
    body: `const left = buffer(TSCM, T, M * K);
      DataCopy(left, aGm, { ndNum: 1, nValue: M, dValue: K, srcDValue: K, dstNzC0Stride: M, dstNzNStride: 1 });
      mm.SetTensorA(left); mm.SetTensorB(bGm); mm.IterateAll(cGm);`,
  },
  "skips the tiles below the diagonal": {
    shape: [256, 256, 16],
    make: "new Matmul(AB, AB, C, C, CFG_NORM, { policy: TrianUpperMatmulPolicy })",
    host: "api.SetFixSplit(128, 128);",
    body: ALL,
    expected: "i >= 128 && j < 128 ? 1 : sum",
  },
  "runs on the cube core of a MIX kernel as MatmulImpl": { kind: "mix", make: "new MatmulImpl(AB, AB, C)", body: ALL },
  "computes once for both vector cores when A and B are shared": {
    kind: "mix",
    make: "new Matmul(...[T, T].map((dtype) => MatmulType(GM, ND, dtype, false, LayoutMode.NONE, true)), C)",
    body: `${SET} mm.IterateAll(cGm, 1); DataCopy(buffer(VECIN, CT, 64), cGm, 64);`,
    expected: "sum + 1",
  },
  "sends a C that is declared in UB to GM from a cube core": {
    make: "new Matmul(AB, AB, MatmulType(VECIN, ND, CT))",
    body: ALL,
  },
  "takes enableMixDualMaster in a cube kernel": {
    make: "new Matmul(AB, AB, C, C, { ...CFG_NORM, enableMixDualMaster: true })",
    body: ALL,
  },
  "runs Norm on a tiling whose stepM the host has set back to 1": {
    host: "api.SetFixSplit(16, 16);",
    adjust: "if (tiling.stepM !== 3) throw new Error('the tiler should hold all of A'); tiling.stepM = 1;",
    body: ALL,
  },
  "leaves its tiles in the caller's part of L0C": {
    shape: [32, 64, 64],
    make: "new Matmul(AB, AB, MatmulType(TPosition.CO1, NZ, CT), C, { ...CFG_NORM, enUnitFlag: false })",
    host: "api.SetFixSplit(32, 16);",
    body: `const sums = buffer(TPosition.CO1, CT, M * N); ${SET}
      for (let tile = 0; tile < 4; tile++) mm.Iterate(false, sums[tile * 32 * 16]);
      sync(HardEvent.M_FIX); Fixpipe(cGm, sums, { mSize: M, nSize: N, srcStride: M, dstStride: N });`,
  },
  "gives each base block of K by itself with isPartialOutput": {
    make: "new Matmul(AB, AB, C, C, { ...CFG_MDL, isPartialOutput: true })",
    host: "api.SetFixSplit(16, 32, 16);",
    body: `${SET} let parts = 0; while (mm.Iterate()) { mm.GetTensorC(cGm, 1); parts++; } ASSERT(parts === 3 * 4);`,
    expected: "sum + 1",
  },
  "runs on Ascend310P3": { body: ALL, settings: 'chip: "Ascend310P3"' },
  "runs on Ascend310B1": { body: ALL, settings: 'chip: "Ascend310B1"' },
};

describe("Matmul", () => {
  for (const [title, each] of Object.entries(CASES)) it(title, () => assertPasses(run(each)));

  it("copies a shared B once for both vector cores", () => {
    const copied = [false, true].map((shares) => {
      const result = run({
        kind: "mix",
        shape: [64, 256, 384],
        make: `new Matmul(AB, MatmulType(GM, ND, T, false, LayoutMode.NONE, ${shares}), C, C, ${shares ? "CFG_IBSHARE_NORM" : "CFG_NORM"})`,
        host: "api.SetDim(2); api.SetSingleShape(32, 256); api.SetFixSplit(32, 256);",
        body: "mm.SetTensorA(aGm[GetBlockIdx() * 32 * K]); mm.SetTensorB(bGm); mm.IterateAll(cGm[GetBlockIdx() * 32 * N]);",
        settings: "blockDim: 1",
      });
      assertPasses(result);
      const { count, pipe, bytes } = result.timeline!;
      return Array.from({ length: count }, (_, id) => (pipe[id] === Pipe.MTE2 ? bytes[id] : 0)).reduce((a, b) => a + b);
    });
    assert.deepEqual(copied, [2 * (64 + 2 * 256) * 384, 2 * (64 + 256) * 384]);
  });

  it("goes by a constant base block that differs from the host's, and warns", () => {
    const shape = "{ singleCoreM: 48, singleCoreN: 32, singleCoreK: 64, basicM: 48, basicN: 16, basicK: 32 }";
    const { problems, report } = run({
      make: `new Matmul(AB, AB, C, C, GetMatmulApiTiling(AB, AB, C, C, GetMMConfig(MatmulConfigMode.CONFIG_NORM, ${shape})))`,
      host: "api.SetFixSplit(16, 16, 32);",
      body: ALL,
    });
    assert.deepEqual(
      [report.status, ...problems.map(({ rule, severity }) => `${rule} ${severity}`)],
      ["passed", "tiling warning"],
    );
    assert.match(problems[0].message, /baseM is 16 in the host's tiling, but 48/);
  });

  const faults: [string, Case][] = [
    ["api-misuse", { body: `${SET} mm.Iterate(false, buffer(TPosition.CO1, CT, M * N));` }],
    ["global-bounds", { body: "mm.SetTensorA(aGm[64]); mm.SetTensorB(bGm); mm.IterateAll(cGm);" }],
    ["api-misuse", { body: "mm.SetTensorA(aGm); mm.IterateAll(cGm);" }],
    ["api-misuse", { body: `${SET} mm.Iterate(true); mm.GetTensorC(cGm);` }],
    ["unsupported", { kind: "vector", body: ALL }],
    [
      "race",
      { kind: "mix1", body: `${SET} mm.IterateAll(cGm, { sync: false }); DataCopy(buffer(VECIN, CT, 64), cGm, 64);` },
    ],
  ];
  for (const [rule, each] of faults) {
    it(`reports ${rule} once for ${each.body.slice(-40)}`, () =>
      assert.deepEqual(
        run(each).problems.map((problem) => problem.rule),
        [rule],
      ));
  }
});
