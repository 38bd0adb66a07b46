// Draws shapes, types, layouts and tilings, and compares the simulated product with a plain triple loop.
import assert from "node:assert/strict";
import fc from "fast-check";
import { describe, it } from "mocha";
import { assertPasses, simulate } from "../../../support/simulate";

const extent = fc.oneof(fc.integer({ min: 1, max: 150 }), fc.constantFrom(1, 16, 64, 128));

const drawn = fc.record({
  shape: fc.tuple(extent, extent, extent),
  types: fc.constantFrom(
    ["half", "float", "float"],
    ["half", "half", "half"],
    ["bfloat16_t", "bfloat16_t", "float"],
    ["float", "float", "float"],
    ["int8_t", "int32_t", "int32_t"],
    ["int4b_t", "int32_t", "int32_t"],
  ),
  transposed: fc.tuple(fc.boolean(), fc.boolean()),
  isNz: fc.array(fc.constantFrom(false, false, true), { minLength: 3, maxLength: 3 }),
  hasBias: fc.boolean(),
  template: fc.constantFrom("CONFIG_NORM", "CONFIG_MDL"),
  switches: fc.record({
    enUnitFlag: fc.boolean(),
    enableKdimReorderLoad: fc.boolean(),
    doMTE2Preload: fc.constantFrom(0, 1, 2),
  }),
  kind: fc.constantFrom("cube", "mix"),
  iterates: fc.boolean(),
  cores: fc.integer({ min: 1, max: 5 }),
  // Without this, the tiler's own choice stands.
  byHand: fc.option(
    fc.record({
      base: fc.array(fc.integer({ min: 1, max: 3 }), { minLength: 3, maxLength: 3 }),
      steps: fc.array(fc.integer({ min: 1, max: 3 }), { minLength: 3, maxLength: 3 }),
      doubles: fc.array(fc.constantFrom(1, 2), { minLength: 4, maxLength: 4 }),
      order: fc.constantFrom(0, 1),
    }),
    { freq: 4 },
  ),
});

// Inputs are small whole numbers, so every sum is exact, and the result can be compared without a tolerance.
const PROGRAM = `
const [T, C, Bias] = types;
const C0 = 32 / T.bytes;
const up = (value, unit) => Math.ceil(value / unit) * unit;
const unit = isNz.some(Boolean) ? Math.max(16, C0) : T === int4b_t ? 2 : 1;
const [M, N, K] = shape.map((extent) => up(extent, unit));
const formats = isNz.map((nz) => (nz ? CubeFormat.NZ : CubeFormat.ND));
const valueA = (i, k) => ((i * 7 + k * 3 + ((i * k) % 5)) % 7) - 3;
const valueB = (k, j) => ((k * 5 + j * 11 + ((k * j) % 3)) % 5) - 2;
const valueBias = (j) => (j % 9) - 4;
const valueC = (i, j) => {
  let sum = hasBias ? valueBias(j) : 0;
  for (let k = 0; k < K; k++) sum += valueA(i, k) * valueB(k, j);
  return sum;
};
const matrixOf = (rows, columns, nz, width, flipped) => {
  const [height, length] = flipped ? [columns, rows] : [rows, columns];
  return {
    offset: (i, j) => {
      const [r, c] = flipped ? [j, i] : [i, j];
      return nz ? c * height + r * width : r * length + c;
    },
    fill: (value) => (index) => {
      const r = nz ? Math.floor(index / width) % height : Math.floor(index / length);
      const c = nz ? Math.floor(index / (width * height)) * width + (index % width) : index % length;
      return flipped ? value(c, r) : value(r, c);
    },
  };
};
const layoutA = matrixOf(M, K, isNz[0], C0, transposed[0]);
const layoutB = matrixOf(K, N, isNz[1], C0, transposed[1]);
const layoutC = matrixOf(M, N, isNz[2], 16, false);
const bind = (pointer, dtype) => {
  const tensor = new GlobalTensor(dtype);
  tensor.SetGlobalBuffer(pointer.as(dtype));
  return tensor;
};

const product = kernel[kind]((a, b, bias, c, tiling) => {
  const mm = new Matmul(
    MatmulType(TPosition.GM, formats[0], T, transposed[0]),
    MatmulType(TPosition.GM, formats[1], T, transposed[1]),
    MatmulType(TPosition.GM, formats[2], C),
    MatmulType(TPosition.GM, CubeFormat.ND, Bias),
    { ...GetMMConfig(MatmulConfigMode[template]), ...switches },
  );
  REGIST_MATMUL_OBJ(new TPipe(), GetSysWorkSpacePtr(), mm, tiling);
  if (GetBlockIdx() >= tiling.usedCoreNum) return;
  const sharesAlongM = Math.ceil(M / tiling.singleCoreM);
  const row = (GetBlockIdx() % sharesAlongM) * tiling.singleCoreM;
  const column = Math.floor(GetBlockIdx() / sharesAlongM) * tiling.singleCoreN;
  mm.SetTensorA(bind(a, T)[layoutA.offset(row, 0)], transposed[0]);
  mm.SetTensorB(bind(b, T)[layoutB.offset(0, column)], transposed[1]);
  if (hasBias) mm.SetBias(bind(bias, Bias)[column]);
  mm.SetTail(Math.min(tiling.singleCoreM, M - row), Math.min(tiling.singleCoreN, N - column));
  const share = bind(c, C)[layoutC.offset(row, column)];
  if (iterates) while (mm.Iterate()) mm.GetTensorC(share);
  else mm.IterateAll(share);
  mm.End();
});

launch("drawn", product, () => {
  const api = new MultiCoreMatmulTiling();
  api.SetDim(cores);
  api.SetAType(TPosition.GM, formats[0], T, transposed[0]);
  api.SetBType(TPosition.GM, formats[1], T, transposed[1]);
  api.SetCType(TPosition.GM, formats[2], C);
  api.SetBiasType(TPosition.GM, CubeFormat.ND, Bias);
  api.EnableBias(hasBias);
  api.SetOrgShape(M, N, K);
  api.SetShape(M, N, K);
  const tiling = new TCubeTiling();
  if (api.GetTiling(tiling) === -1) throw new Error(api.GetLastError());
  if (byHand) {
    const { base, steps, doubles, order } = byHand;
    [tiling.baseM, tiling.baseN, tiling.baseK] = base.map((fractals) => Math.min(128, fractals * Math.max(16, C0)));
    const stepK = steps[2];
    const mayStep = template === "CONFIG_NORM" || stepK * tiling.baseK >= K;
    [tiling.stepM, tiling.stepN] = mayStep ? steps : [1, 1];
    tiling.stepKa = tiling.stepKb = stepK;
    [tiling.depthA1, tiling.depthB1] = [tiling.stepM * stepK * doubles[0], tiling.stepN * stepK * doubles[1]];
    [tiling.dbL0A, tiling.dbL0B, tiling.dbL0C, tiling.iterateOrder] = [doubles[2], doubles[2], doubles[3], order];
  }
  const args = [
    input("a", T, [M * K], layoutA.fill(valueA)),
    input("b", T, [K * N], layoutB.fill(valueB)),
    input("bias", Bias, [N], valueBias),
    output("c", C, [M * N], layoutC.fill(valueC), { rtol: 0, atol: 0 }),
    tiling,
  ];
  return { blockDim: Math.ceil(tiling.usedCoreNum / (kind === "mix" ? 2 : 1)), args };
});`;

describe("Matmul against a triple loop", () => {
  it("agrees for drawn shapes, types, layouts and tilings, with no error", function () {
    this.timeout(240_000);
    fc.assert(
      fc.property(drawn, ({ types, ...settings }) => {
        const constants = Object.entries(settings).map(([name, value]) => `const ${name} = ${JSON.stringify(value)};`);
        const run = simulate(`const types = [${types.join()}]; ${constants.join(" ")} ${PROGRAM}`);
        // Small tiles of the test's own choosing may be narrower than 512 B.
        const problems = run.problems.filter(({ rule }) => rule !== "fixpipe-alignment");
        assertPasses({ ...run, problems });
        assert.equal(run.results.length, 1);
      }),
      { seed: 20, numRuns: 60, endOnFailure: true },
    );
  });
});
