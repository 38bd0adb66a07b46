import assert from "node:assert/strict";
import { describe, it } from "mocha";
import { Pipe } from "../../../../simulator/chips/pipes";
import { assertPasses } from "../../../support/simulate";
import { ALL, run, SET, type Case } from "./small-product";

type Run = ReturnType<typeof run>;

/** The instructions of one name, by their place on the timeline. */
function idsOf({ timeline }: Run, wanted: string): number[] {
  const { count, name, names } = timeline!;
  return Array.from({ length: count }, (_, id) => id).filter((id) => names[name[id]] === wanted);
}

function passing(each: Case): Run {
  const result = run(each);
  assertPasses(result);
  return result;
}

describe("Matmul's Iterate", () => {
  it("has read an operand in L1 before GetTensorC, so the kernel may reuse its buffer", () => {
    passing({
      make: "new Matmul(MatmulType(TPosition.A1, NZ, T), AB, C)",
      body: `const left = buffer(TPosition.A1, T, M * K);
        DataCopy(left, aGm, { ndNum: 1, nValue: M, dValue: K, srcDValue: K, dstNzC0Stride: M, dstNzNStride: 1 });
        sync(HardEvent.MTE2_MTE1); mm.SetTensorA(left); mm.SetTensorB(bGm); mm.Iterate();
        sync(HardEvent.MTE1_MTE2); DataCopy(left, bGm, 1024); mm.GetTensorC(cGm);`,
    });
  });

  it("computes in MIX mode while the vector core works", () => {
    const result = passing({
      kind: "mix1",
      shape: [64, 64, 1024],
      body: `const busy = buffer(VECIN, float, 16384); ${SET} mm.Iterate();
        for (let i = 0; i < 200; i++) { Duplicate(busy, i, 16384); PipeBarrier(PIPE_V); }
        sync(HardEvent.V_S); mm.GetTensorC(cGm);`,
    });
    const { start } = result.timeline!;
    assert.ok(start[idsOf(result, "Matmul: B to L0B").at(-1)!] < start[idsOf(result, "Duplicate").at(-1)!]);
  });

  for (const config of ["CFG_NORM", "CFG_MDL"]) {
    it(`computes each tile once with ${config}, when both vector cores have one waiting`, () => {
      const result = passing({
        kind: "mix",
        shape: [64, 32, 64],
        make: `new Matmul(AB, AB, C, C, ${config})`,
        host: "api.SetDim(2); api.SetSingleShape(32, 32, 64); api.SetFixSplit(16, 32);",
        body: `const row = 32 * GetBlockIdx(); mm.SetTensorA(aGm[row * K]); mm.SetTensorB(bGm);
          while (mm.Iterate()) mm.GetTensorC(cGm[row * N]);`,
        settings: "blockDim: 1",
      });
      assert.equal(idsOf(result, "Matmul: Mmad").length, 4);
    });
  }

  it("gives the right tiles when the vector cores ask for them in the other order", () => {
    passing({
      kind: "mix",
      host: "api.SetDim(2); api.SetSingleShape(24, 32, 64);",
      body: `const row = 24 * GetBlockIdx(); mm.SetTensorA(aGm[row * K]); mm.SetTensorB(bGm);
        for (const turn of [0, 1]) { if (GetBlockIdx() === turn) mm.Iterate(); SyncAll(); }
        for (const turn of [1, 0]) { if (GetBlockIdx() === turn) mm.GetTensorC(cGm[row * N]); SyncAll(); }`,
      settings: "blockDim: 1",
    });
  });
});

describe("Matmul with two tiles at a time", () => {
  it("reads A half as often with SpecialMDL", () => {
    const copied = (
      [
        ["CFG_MDL", 1],
        ["GetSpecialMDLConfig()", 2],
      ] as const
    ).map(([config, stepN]) => {
      const result = passing({
        shape: [40, 120, 100],
        make: `new Matmul(AB, AB, C, C, ${config})`,
        host: "api.SetFixSplit(16, 32, 16);",
        adjust: `Object.assign(tiling, { stepM: 1, stepN: ${stepN}, stepKa: 2, stepKb: 2, depthA1: 4, depthB1: ${4 * stepN}, iterateOrder: 0 });`,
        body: `// ascendc-ignore fixpipe-alignment\n${ALL}`,
      });
      return idsOf(result, "Matmul: A to L1").length;
    });
    // Three rows of tiles, four copies along K, and four columns.
    assert.deepEqual(copied, [3 * 4 * 4, 3 * 4 * 2]);
  });

  const templates = { CFG_NORM: 80, CFG_MDL: 16 };
  for (const [template, depth] of Object.entries(templates)) {
    for (const order of [0, 1]) {
      it(`fills two places in L0C before a Fixpipe with OUTER_PRODUCT, ${template} and order ${order}`, () => {
        const result = passing({
          shape: [45, 384, depth],
          make: `new Matmul(AB, AB, C, C, { ...${template}, scheduleType: ScheduleType.OUTER_PRODUCT, iterateOrder: ${order} })`,
          host: `api.SetFixSplit(16, 128, 16); api.SetMatmulConfigParams(1, false, ScheduleType.OUTER_PRODUCT, ${order + 1});`,
          body: ALL,
        });
        const [firstStore] = idsOf(result, "Matmul: Fixpipe");
        assert.equal(idsOf(result, "Matmul: Mmad").filter((id) => id < firstStore).length, (2 * depth) / 16);
      });
    }
  }
});

describe("Matmul's callbacks", () => {
  const copyIn = (start: string, pitch: string) => `(to, gm, row, col, rows, columns, tiling, turn) =>
    DataCopy(to.ReinterpretCast(T), bind(gm, T)[${start}],
      { ndNum: 1, nValue: rows, dValue: columns, srcDValue: ${pitch}, dstNzC0Stride: Math.ceil(rows / 16) * 16, dstNzNStride: 1 })`;
  const A = copyIn("row * tiling.baseM * K + col * tiling.baseK", "K");
  const B = copyIn("row * tiling.baseK * N + col * tiling.baseN", "N");
  const OUT = `(gm, sums, params, tiling, reluEn) => Fixpipe(bind(gm, CT), sums.ReinterpretCast(float), { mSize: params.burstLen / 2,
    nSize: params.oriNSize, srcStride: 16, dstStride: params.dstStride, unitFlag: params.enUnitFlag ? 3 : 0, reluEn })`;
  const withCallbacks = (config: string, callbacks: string): Case => ({
    shape: [40, 256, 72],
    make: `new Matmul(AB, AB, C, C, ${config}, { callbacks: MatmulCallBackFunc(${callbacks}) })`,
    host: "api.SetFixSplit(16, 128, 32);",
    body: `mm.SetUserDefInfo(tiling); mm.SetSelfDefineData(true); ${ALL}`,
    expected: "Math.max(0, sum)",
  });

  for (const config of ["CFG_NORM", "CFG_MDL"]) {
    it(`replace all three copies with ${config}`, () => {
      const { timeline } = passing(withCallbacks(config, `${OUT}, ${A}, ${B}`));
      const { count, pipe, bytes, name, names } = timeline!;
      const copies = Array.from({ length: count }, (_, id) => id).filter(
        (id) => bytes[id] > 0 && pipe[id] !== Pipe.MTE1,
      );
      assert.deepEqual([...new Set(copies.map((id) => names[name[id]]))], ["DataCopy", "Fixpipe"]);
    });
  }

  it("are refused in MIX mode", () => {
    const { problems } = run({ ...withCallbacks("CFG_NORM", `null, ${A}`), kind: "mix1" });
    assert.deepEqual(
      problems.map(({ rule }) => rule),
      ["unsupported"],
    );
  });
});

describe("Matmul's SetHF32", () => {
  it("drops the low bits of floats, and halves the cube's time", () => {
    const [exact, shortened] = [false, true].map((isOn) =>
      passing({
        T: "float",
        shape: [128, 128, 64],
        // A's elements grow by 2⁻¹⁴ of themselves, which HF32 cannot hold.
        scale: 1 + 2 ** -14,
        body: `mm.SetHF32(${isOn}); ${ALL} mm.SetHF32(false);`,
        expected: isOn ? "Math.round(sum / SCALE)" : "sum",
      }),
    );
    const ratio =
      exact.report.profile!.metrics["aic_mac_time(us)"] / shortened.report.profile!.metrics["aic_mac_time(us)"];
    assert.ok(ratio > 1.8 && ratio <= 2, String(ratio));
  });
});
