import assert from "node:assert/strict";
import fc from "fast-check";
import { beforeEach, describe, it } from "mocha";
import * as api from "../../../../simulator/ascendc";
import { DEFAULT_CHIP, findChip } from "../../../../simulator/chips/chips";
import { setHostChip } from "../../../../simulator/machine/context";
import { tilingFaults } from "../../../../simulator/rules/matmul/tiling";
import { simulate } from "../../../support/simulate";

const { GM } = api.TPosition;
const { ND } = api.CubeFormat;

function tile(shape: [number, number, number], adjust: (tiler: api.MultiCoreMatmulTiling) => void) {
  const tiler = new api.MultiCoreMatmulTiling();
  tiler.SetOrgShape(...shape);
  tiler.SetShape(...shape);
  adjust(tiler);
  const tiling = new api.TCubeTiling();
  return { status: tiler.GetTiling(tiling), tiling, reason: tiler.GetLastError() };
}

describe("the tilers", () => {
  beforeEach(() => setHostChip(DEFAULT_CHIP));

  it("find the published base blocks, and use every core", () => {
    const bases = [
      [128, 256],
      [64, 64],
      [-1, -1],
    ].map(([baseM, baseN]) => {
      const { tiling } = tile([4096, 5120, 4096], (tiler) => tiler.SetDim(40) + tiler.SetFixSplit(baseM, baseN, -1));
      return [tiling.usedCoreNum, tiling.baseM, tiling.baseN, tiling.baseK];
    });
    assert.deepEqual(bases, [
      [40, 128, 256, 64],
      [40, 64, 64, 256],
      [40, 128, 256, 64],
    ]);
  });

  // What the tiler in the vendor's open source (cann/asc-devkit) returns for halves on Ascend910B1. Each row has
  // M, N, K, SetDim, baseM, baseN and whether B is transposed; then the fields of CHOSEN.
  const CHOSEN = "usedCoreNum singleCoreM singleCoreN baseM baseN baseK stepKa stepKb depthA1 depthB1 iterateOrder";
  const VENDOR = [
    [512, 512, 128, 2, -1, -1, 0, 2, 256, 512, 128, 256, 64, 2, 2, 4, 4, 0],
    [512, 128, 128, 2, 128, 64, 0, 2, 512, 64, 128, 64, 128, 1, 1, 4, 1, 0],
    [4096, 5120, 4096, 8, 64, 64, 0, 8, 512, 5120, 64, 64, 256, 4, 1, 8, 2, 0],
    [4096, 5120, 4096, 40, 64, 64, 0, 40, 512, 1024, 64, 64, 256, 4, 1, 8, 2, 0],
    [4096, 5120, 4096, 40, 128, 256, 0, 40, 512, 1024, 128, 256, 64, 8, 2, 16, 4, 0],
    [8192, 8192, 8192, 24, 128, 256, 1, 24, 1024, 2731, 128, 256, 64, 2, 4, 4, 8, 0],
    [128, 30720, 1024, 24, -1, -1, 0, 24, 128, 1280, 128, 256, 64, 16, 2, 16, 4, 1],
    [768, 2048, 6144, 24, -1, -1, 0, 24, 128, 512, 128, 256, 64, 12, 1, 24, 2, 0],
    [1024, 640, 256, 2, 256, 128, 0, 2, 512, 640, 256, 128, 64, 4, 1, 8, 2, 1],
    [300, 515, 77, 6, -1, -1, 0, 6, 102, 264, 112, 256, 64, 2, 2, 2, 4, 0],
    [1, 7168, 2048, 24, -1, -1, 1, 23, 1, 312, 16, 256, 64, 32, 4, 32, 8, 1],
    [12288, 256, 128, 24, -1, -1, 0, 24, 512, 256, 128, 256, 64, 2, 2, 8, 2, 0],
    [1882, 47, 512, 20, -1, -1, 0, 15, 378, 16, 192, 16, 64, 8, 8, 16, 8, 0],
    [32, 32, 64, 8, -1, -1, 0, 1, 32, 32, 32, 32, 64, 1, 1, 1, 1, 0],
    [2560, 2497, 199, 8, -1, -1, 1, 8, 640, 1256, 128, 256, 64, 2, 2, 4, 4, 0],
    [272, 304, 4096, 1, -1, -1, 0, 1, 272, 304, 96, 320, 32, 32, 2, 64, 4, 0],
  ];
  it("choose as the vendor's tiler does", () => {
    for (const [M, N, K, cores, baseM, baseN, isTransposed, ...expected] of VENDOR) {
      const { tiling } = tile([M, N, K], (tiler) => {
        tiler.SetDim(cores);
        tiler.SetFixSplit(baseM, baseN, -1);
        tiler.SetBType(GM, ND, api.half, isTransposed === 1);
      });
      const chosen = CHOSEN.split(" ").map((name) => tiling[name as keyof typeof tiling]);
      assert.deepEqual(chosen, expected, `${M} × ${N} × ${K} on ${cores} cores`);
    }
  });

  it("keep to the bounds and the alignment that they are given", () => {
    const { tiling } = tile([1000, 3000, 512], (tiler) => {
      tiler.SetDim(24);
      tiler.SetAlignSplit(48, 80, -1);
      tiler.SetSingleRange(200, -1, -1);
      tiler.SetSplitRange(64, 96, 32, 32, 32, 32);
    });
    const { singleCoreM, singleCoreN, baseM, baseN, baseK, usedCoreNum } = tiling;
    assert.deepEqual([singleCoreM % 48, singleCoreN % 80, baseK], [0, 0, 32]);
    assert.ok(singleCoreM <= 200 && baseM >= 32 && baseM <= 64 && baseN >= 32 && baseN <= 96, JSON.stringify(tiling));
    assert.equal(usedCoreNum, Math.ceil(1000 / singleCoreM) * Math.ceil(3000 / singleCoreN));
  });

  it("split otherwise where the first choice would leave a share smaller than the fixed base block", () => {
    const { status, tiling } = tile([256, 512, 64], (tiler) => tiler.SetDim(24) + tiler.SetFixSplit(128, 256));
    assert.deepEqual([status, tiling.usedCoreNum, tiling.singleCoreM, tiling.singleCoreN], [0, 4, 128, 256]);
  });

  it("return only tilings that cover the shape and pass the checker", () => {
    const extent = fc.oneof(fc.integer({ min: 1, max: 300 }), fc.integer({ min: 1, max: 20000 }));
    const types = fc.constantFrom<[api.DType, api.DType]>(
      [api.half, api.float],
      [api.float, api.float],
      [api.int8_t, api.int32_t],
    );
    const flags = fc.tuple(fc.boolean(), fc.boolean(), fc.boolean());
    const property = fc.property(
      fc.tuple(extent, extent, extent),
      types,
      flags,
      fc.integer({ min: 1, max: 48 }),
      (shape, [T, C], [transA, transB, hasBias], cores) => {
        const { status, tiling, reason } = tile(shape, (tiler) => {
          tiler.SetDim(cores);
          tiler.SetAType(GM, ND, T, transA);
          tiler.SetBType(GM, ND, T, transB);
          tiler.SetCType(GM, ND, C);
          tiler.EnableBias(hasBias);
        });
        assert.equal(status, 0, reason);
        assert.equal(
          tiling.usedCoreNum,
          Math.ceil(shape[0] / tiling.singleCoreM) * Math.ceil(shape[1] / tiling.singleCoreN),
        );
        const c = api.MatmulType(GM, ND, C);
        const described = { a: api.MatmulType(GM, ND, T, transA), b: api.MatmulType(GM, ND, T, transB), c, bias: c };
        for (const config of [api.CFG_NORM, api.CFG_MDL])
          assert.deepEqual(tilingFaults({ chip: DEFAULT_CHIP, cores, types: described, config, tiling }), []);
      },
    );
    fc.assert(property, { seed: 3, numRuns: 60 });
  });

  const refusals: [RegExp, (tiler: api.MultiCoreMatmulTiling) => void][] = [
    [/262,144 B of L0C/, (tiler) => tiler.SetFixSplit(256, 256)],
    [/baseM is 100/, (tiler) => tiler.SetFixSplit(100, 128)],
    [/SetDim asks for 49/, (tiler) => tiler.SetDim(49)],
    [/512 B of L1/, (tiler) => tiler.SetBufferSpace(512)],
    [/N_BUFFER_33/, (tiler) => tiler.SetMatmulConfigParams(1, false, api.ScheduleType.N_BUFFER_33)],
  ];
  for (const [reason, adjust] of refusals) {
    it(`return -1 and say why: ${reason.source}`, () => {
      const result = tile([1024, 1024, 16384], adjust);
      assert.equal(result.status, -1);
      assert.match(result.reason, reason);
    });
  }

  it("know the launch's chip", () => {
    setHostChip(findChip("Ascend910B3")!);
    const platform = api.PlatformAscendCManager.GetInstance();
    assert.deepEqual(
      [
        platform.GetCoreNumAic(),
        platform.GetCoreNumAiv(),
        platform.GetCoreMemSize(api.CoreMemType.UB).size,
        platform.CalcTschBlockDim(7, 20, 40),
      ],
      [20, 40, 196352, 4],
    );
  });
});

const SOUND = {
  ...{ usedCoreNum: 1, M: 256, N: 256, Ka: 192, Kb: 192, singleCoreM: 256, singleCoreN: 256, singleCoreK: 192 },
  ...{ baseM: 128, baseN: 256, baseK: 64, stepM: 1, stepN: 1, stepKa: 3, stepKb: 3, depthA1: 6, depthB1: 6 },
  ...{ dbL0A: 2, dbL0B: 2, dbL0C: 1 },
};

function problemsOf(
  fields: object,
  { a = "GM, CubeFormat.ND", config = "CFG_MDL", kind = "cube", use = "mm.IterateAll(cGm);" } = {},
) {
  const source = `
    const k = kernel.${kind}((x, c, tiling) => {
      const C = MatmulType(TPosition.GM, CubeFormat.ND, float);
      const mm = new Matmul(MatmulType(TPosition.${a}, half), MatmulType(TPosition.GM, CubeFormat.ND, half), C, C, ${config});
      REGIST_MATMUL_OBJ(new TPipe(), GetSysWorkSpacePtr(), mm, tiling);
      const xGm = new GlobalTensor(half), cGm = new GlobalTensor(float);
      xGm.SetGlobalBuffer(x.as(half));
      cGm.SetGlobalBuffer(c.as(float));
      mm.SetTensorA(xGm);
      mm.SetTensorB(xGm);
      ${use}
    });
    launch("l", k, () => ({ blockDim: 1, args: [input("x", half, [1 << 20], 1), workspace(1 << 20),
      ${"null" in fields ? "null" : `Object.assign(new TCubeTiling(), ${JSON.stringify({ ...SOUND, ...fields })})`}] }));`;
  return simulate(source, { values: false }).problems.map(({ rule, message }) => `${rule}: ${message}`);
}

describe("the tiling rule", () => {
  const NBUFFER = "CFG_MDL, { policy: NBuffer33MatmulPolicy }";
  const OUTER = "{ ...CFG_MDL, scheduleType: ScheduleType.OUTER_PRODUCT }";
  const constant = (shape: string): string =>
    `GetMatmulApiTiling(MatmulType(0, 0, half), MatmulType(0, 0, half), C, C, GetMMConfig(MatmulConfigMode.CONFIG_MDL, { ${shape} }))`;

  it("passes a sound tiling, with each template and with NBuffer33", () => {
    for (const config of ["CFG_NORM", "CFG_MDL", NBUFFER]) assert.deepEqual(problemsOf({}, { config }), []);
  });

  it("judges what is known of a tiling, and nothing else", () => {
    const unknown = Object.fromEntries(Object.keys(new api.TCubeTiling()).map((name) => [name, NaN]));
    const [a, c] = [api.MatmulType(GM, ND, api.half), api.MatmulType(GM, ND, api.float)];
    const faultsOf = (known: object) =>
      tilingFaults({
        chip: DEFAULT_CHIP,
        cores: 24,
        types: { a, b: a, c, bias: c },
        config: api.CFG_MDL,
        tiling: Object.assign(new api.TCubeTiling(), unknown, known),
      });
    assert.deepEqual(faultsOf({}), []);
    assert.match(faultsOf({ baseM: 256, baseN: 256 })[0].message, /262,144 B of L0C/);
  });

  const cases: [string, object, Parameters<typeof problemsOf>[1]?][] = [
    ["stepKa is 0", { stepKa: 0 }],
    ["iterateOrder is 2", { iterateOrder: 2 }],
    ["dbL0C is 0, which acts like 1", { dbL0C: 0 }],
    ["dbL0A is 0, but must be", { dbL0A: 0, dbL0B: 0, dbL0C: 0 }],
    ["dbL0C is 3", { dbL0C: 3 }],
    ["baseM is 120", { baseM: 120 }],
    ["baseK is 24", { baseK: 24 }],
    ["131,072 B of L0A", { baseM: 256, baseN: 128, baseK: 128 }],
    ["131,072 B of L0B", { baseK: 128 }],
    ["262,144 B of L0C", { dbL0C: 2 }],
    ["B of L1", { stepKa: 8, depthA1: 16, stepKb: 8, depthB1: 16 }],
    ["bias table", { isBias: 1, baseM: 64, baseN: 512, baseK: 32 }],
    ["depthA1 is 5", { depthA1: 5 }],
    ["singleCoreM is 512", { singleCoreM: 512 }],
    ["singleCoreK is 128", { singleCoreK: 128 }],
    ["usedCoreNum is 25", { usedCoreNum: 25 }],
    ["usedCoreNum is 2, but singleCoreM", { usedCoreNum: 2 }],
    ["into 2 shares", { singleCoreM: 128 }],
    ["stepM is 2", { stepM: 2, stepKa: 1, depthA1: 2 }],
    ["divide the other", { stepKa: 1, depthA1: 2, stepKb: 2, depthB1: 4 }],
    ["Ka is 70,000", { Ka: 70000 }],
    ["M is 250", { M: 250, singleCoreM: 250 }, { a: "GM, CubeFormat.NZ" }],
    ["isBias is 0", {}, { use: "mm.SetBias(cGm);" }],
    ["isTransposeA is true", {}, { use: "mm.SetTensorA(xGm, true);" }],
    ["enPartialSum", {}, { use: "mm.Iterate(true);" }],
    ["The tiling is null", { null: true }, { config: constant("basicM: 128, basicN: 256, basicK: 64") }],
    [
      "needs an iterateOrder",
      { baseK: 192, baseN: 64, baseM: 64, stepKa: 1, stepKb: 1, depthA1: 1, depthB1: 1 },
      { config: OUTER },
    ],
    ["at most baseK", {}, { config: OUTER.replace(" }", ", iterateOrder: 0 }") }],
    ["dbL0C × 2", { stepN: 2 }, { config: "GetSpecialMDLConfig()" }],
    ["needs the MDL template", {}, { config: NBUFFER.replace("MDL", "NORM") }],
    ["needs A at TPosition.GM", {}, { config: NBUFFER, a: "TSCM, CubeFormat.NZ" }],
    ["not in MIX mode", {}, { config: NBUFFER, kind: "mix" }],
    ["only through IterateAll", {}, { config: NBUFFER, use: "mm.Iterate();" }],
    ["stepM is 4", { baseM: 64, stepM: 4, depthA1: 12 }, { config: NBUFFER }],
    ["stepKb is 2", { stepKb: 2, depthB1: 4 }, { config: NBUFFER }],
  ];
  for (const [expected, fields, options] of cases) {
    it(`reports "${expected}" as one finding`, () => {
      const problems = problemsOf(fields, options);
      assert.ok(
        problems.length === 1 && problems[0].startsWith("tiling: ") && problems[0].includes(expected),
        problems.join("\n"),
      );
    });
  }
});
