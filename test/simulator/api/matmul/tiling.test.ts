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

  it("split along M where the vendor's first Matmul sample counts on it", () => {
    const square = tile([512, 512, 128], (tiler) => tiler.SetDim(2)).tiling;
    assert.deepEqual([square.singleCoreM, square.singleCoreN], [256, 512]);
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
    ["dbL0C is 0", { dbL0C: 0 }],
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
