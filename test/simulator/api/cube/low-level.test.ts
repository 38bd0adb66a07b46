import assert from "node:assert/strict";
import { describe, it } from "mocha";
import { assertPasses, simulate } from "../../../support/simulate";

/** The body gets GM tensors a, b and c, and helpers that place tensors and copy a matrix to L1 as NZ. */
function run(constants: string, body: string, buffers: string, kind = "cube", chip = "Ascend910B1") {
  return simulate(`
    const ${constants};
    const up = (value, unit) => Math.ceil(value / unit) * unit;
    const sync = (event) => { SetFlag(event, 0); WaitFlag(event, 0); };
    const bind = (pointer, dtype) => { const tensor = new GlobalTensor(dtype); tensor.SetGlobalBuffer(pointer.as(dtype)); return tensor; };
    const k = kernel.${kind}((aAt, bAt, cAt) => {
      const a = bind(aAt, T), b = bind(bAt, T), c = bind(cAt, C);
      const a1 = new LocalTensor(T, TPosition.A1, 0, 8192), b1 = new LocalTensor(T, TPosition.B1, 65536, 8192);
      const a2 = new LocalTensor(T, TPosition.A2, 0, 8192), b2 = new LocalTensor(T, TPosition.B2, 0, 8192);
      const sums = new LocalTensor(T === int8_t ? int32_t : float, TPosition.CO1, 0, 8192);
      const toL1 = (to, from, rows, columns, height = up(rows, 16)) =>
        DataCopy(to, from, { ndNum: 1, nValue: rows, dValue: columns, srcDValue: columns, dstNzC0Stride: height, dstNzNStride: 1 });
      ${body}
    });
    const small = (i) => ((i * 7 + (i >> 3)) % 9) - 4;
    launch("l", k, () => { ${buffers}; return { chip: "${chip}", blockDim: 1, args: [a, b, c] }; });`);
}

const PLAIN = `const a = input("a", T, [M, K], small), b = input("b", T, [K, N], small), c = output("c", C, [M, N], matmulOf(a, b))`;
const STORE = "sync(HardEvent.M_FIX); Fixpipe(c, sums, { mSize: M, nSize: N, srcStride: up(M, 16), dstStride: N });";
const MULTIPLY = "sync(HardEvent.MTE1_M); Mmad(sums, a2, b2, { m: M, n: N, k: K });";
const LOAD_A = `for (let i = 0; i < up(M, 16) / 16; i++) LoadData(a2[i * 16 * up(K, C0)], a1, { startIndex: i, repeatTimes: up(K, C0) / C0, srcStride: up(M, 16) / 16 });`;
const HALVES = "T = half, C0 = 16, M = 30, N = 40, K = 70";
const LOAD_HALVES = `toL1(a1, a, M, K); toL1(b1, b, K, N); sync(HardEvent.MTE2_MTE1); ${LOAD_A}
  for (let i = 0; i < 5; i++) LoadData(b2[i * 16 * 48], b1, { startIndex: i, repeatTimes: 3, srcStride: 5, ifTranspose: true });`;

/** One element of a × b, by a plain loop. */
function dot(row: string, column: string) {
  return `Array.from({ length: K }, (_, k) => a.at((${row}) * K + k) * b.at(k * N + (${column}))).reduce((x, y) => x + y)`;
}

describe("the low-level cube calls", () => {
  it("multiply ragged halves, and keep the unwritten padding out of the result", () =>
    assertPasses(run(`C = float, ${HALVES}`, LOAD_HALVES + MULTIPLY + STORE, PLAIN)));

  it("transpose int8_t in squares of two fractals", () => {
    const body = `toL1(a1, a, M, K); toL1(b1, b, K, N); sync(HardEvent.MTE2_MTE1); ${LOAD_A}
      for (let i = 0; i < 2; i++) LoadDataWithTranspose(b2[i * 32 * N], b1, { startIndex: i, repeatTimes: 2, srcStride: 2, dstGap: 1 });`;
    assertPasses(run("T = int8_t, C = int32_t, C0 = 32, M = 32, N = 64, K = 64", body + MULTIPLY + STORE, PLAIN));
  });

  it("transpose floats with the 3D form, which needs kDirectionAlign", () => {
    const body = `toL1(a1, a, K, M); toL1(b1, b, K, N); sync(HardEvent.MTE2_MTE1);
      LoadData(a2, a1, { l1H: 1, l1W: 48, channelSize: M, mExtension: 48, kExtension: M, enTranspose: true });
      LoadData(b2, b1, { l1H: 1, l1W: 48, channelSize: N, mExtension: 48, kExtension: N });
      sync(HardEvent.MTE1_M); Mmad(sums, a2, b2, { m: M, n: N, k: K, kDirectionAlign: true });`;
    const buffers = PLAIN.replace("[M, K]", "[K, M]").replace("(a, b)", "(a, b, { transposeA: true })");
    assertPasses(run("T = float, C = float, M = 32, N = 48, K = 36", body + STORE, buffers));
  });

  it("let the padding of transposed floats spill past a hand-placed tensor", () => {
    const body = `toL1(a1, a, M, K); toL1(b1, b, K, N); sync(HardEvent.MTE2_MTE1); ${LOAD_A}
      const tight = new LocalTensor(T, TPosition.B2, 0, 48 * 72);
      LoadData(tight, b1, { l1H: 1, l1W: 48, channelSize: 72, mExtension: 48, kExtension: 72 });`;
    const constants = "T = float, C = float, C0 = 8, M = 30, N = 70, K = 40";
    assertPasses(run(constants, body + MULTIPLY.replace("b2", "tight") + STORE, PLAIN));
  });

  it("unfold a padded 3 × 3 convolution", () => {
    const body = `DataCopy(a1, a, 5 * 6 * 16); toL1(b1, b, N, K); sync(HardEvent.MTE2_MTE1);
      LoadData(a2, a1, { padList: [1, 1, 1, 1], l1H: 5, l1W: 6, channelSize: 16, filterW: 3, filterH: 3, mExtension: M, kExtension: K, padValue: 2 });
      LoadData(b2, b1, { repeatTimes: 9, srcStride: 1 });`;
    const buffers = `const a = input("a", T, [5, 6, 16], small), b = input("b", T, [N, 3, 3, 16], small);
      const c = output("c", C, [5, 6, N], (i) => {
        let sum = 0;
        for (let tap = 0; tap < K; tap++) {
          const y = Math.floor(i / 96) + Math.floor(tap / 48) - 1, x = ((i >> 4) % 6) + ((tap >> 4) % 3) - 1;
          sum += (y < 0 || y > 4 || x < 0 || x > 5 ? 2 : a.at((y * 6 + x) * 16 + (tap % 16))) * b.at((i % 16) * K + tap);
        }
        return sum;
      })`;
    assertPasses(run("T = half, C = float, M = 30, N = 16, K = 144", body + MULTIPLY + STORE, buffers));
  });

  it("take a plain vector for m = 1, a filled B, and ReLU on a DataCopy out", () => {
    const body = `DataCopy(a1, a, 256); sync(HardEvent.MTE2_MTE1); LoadData(a2, a1, { repeatTimes: 1 });
      Fill(b2, { repeatTimes: 16, blockNum: 1, dstGap: 1, initValue: 2 }); Fill(b2[256], { repeatTimes: 16, blockNum: 1, dstGap: 1, initValue: -2 });
      ${MULTIPLY} sync(HardEvent.M_FIX); SetFixpipeNz2ndFlag(1, 0, 0);
      DataCopy(c, sums, { mSize: 1, nSize: N, srcStride: 16, dstStride: N, nz2ndEn: true, reluPre: 1, quantPre: QuantMode_t.F322F16 });`;
    const buffers = `const a = input("a", T, [K], (i) => i % 4), b = input("b", T, [16], 0), c = output("c", C, [N], (j) => (j < 16 ? 768 : 0))`;
    assertPasses(run("T = half, C = half, M = 1, N = 32, K = 256", body, buffers));
  });

  it("turn ND into NZ in UB, and back", () => {
    const body = `if (!ASCEND_IS_AIV() || GetBlockIdx() > 0) return;
      const tile = new LocalTensor(T, TPosition.VECIN, 0, 1024);
      toL1(tile, a, 5, 32); sync(HardEvent.MTE2_MTE3);
      DataCopy(c, tile, { nValue: 5, dValue: 32, srcNStride: 16, dstDStride: 32 });`;
    assertPasses(
      run(
        "T = half, C = half",
        body,
        `const a = input("a", T, [5, 32], (i) => i), b = a, c = output("c", C, [5, 32], (i) => i)`,
        "mix",
      ),
    );
  });

  // HF32 keeps 11 bits of the mantissa, so 2⁻¹² past a step is a tie. Each value is 1 + quarters × 2⁻¹³.
  const roundings: [string, number[]][] = [
    ["", [1, 2, 3, 4, 5, 6, 7, 8]],
    ["SetHF32Mode(HF32Mode.ENABLE); SetHF32TransMode(HF32TransMode.NEAREST_EVEN);", [0, 0, 4, 4, 4, 8, 8, 8]],
    ["SetHF32Mode(HF32Mode.ENABLE); SetHF32TransMode(HF32TransMode.NEAREST_ZERO);", [0, 0, 4, 4, 4, 4, 8, 8]],
  ];
  for (const [mode, quarters] of roundings) {
    it(`round both operands of a float Mmad as ${mode || "the default"} says`, () => {
      const body = `toL1(a1, a, M, K); toL1(b1, b, N, K); sync(HardEvent.MTE2_MTE1);
        LoadData(a2, a1, { repeatTimes: 1 }); LoadData(b2, b1, { repeatTimes: 1 });
        ${mode} ${MULTIPLY} SetHF32Mode(HF32Mode.DISABLE); ${STORE}`;
      // Each value of A meets a -2 of B, and each value of B a 1 of A.
      const buffers = `const near = (count) => 1 + count * 2 ** -13, rounded = [${quarters}];
        const a = input("a", T, [M, K], (i) => (i % K === 0 ? near((i >> 3) % 8 + 1) : Number(i % K === 1)));
        const b = input("b", T, [N, K], (i) => (i % K === 0 ? -2 : i % K === 1 ? near((i >> 3) % 8 + 1) : 0));
        const c = output("c", C, [M, N], (i) => near(rounded[i % 8]) - 2 * near(rounded[(i >> 4) % 8]), { rtol: 0, atol: 0 })`;
      assertPasses(run("T = float, C = float, M = 16, N = 16, K = 8", body, buffers));
    });
  }

  const biasForms = {
    "the bias overload": "Mmad(sums, a2, b2, table, { m: M, n: N, k: K });",
    cmatrixSource: "Mmad(sums, a2, b2, { m: M, n: N, k: K, cmatrixInitVal: false, cmatrixSource: true });",
  };
  for (const [form, call] of Object.entries(biasForms)) {
    it(`add a bias that went from half to float on its way to C2, with ${form}`, () => {
      const body = `const row = new LocalTensor(T, TPosition.C1, 131072, 64), table = new LocalTensor(float, TPosition.C2, 0, 64);
        DataCopy(row, b, 64); ${LOAD_HALVES} DataCopy(table, row, { blockCount: 1, blockLen: 2 });
        sync(HardEvent.MTE1_M); ${call} ${STORE}`;
      const buffers = PLAIN.replace("matmulOf(a, b)", `(i) => b.at(i % N) + ${dot("Math.floor(i / N)", "i % N")}`);
      assertPasses(run(`C = float, ${HALVES}`, body, buffers));
    });
  }

  it("send a result to L1 as NZ halves, and multiply it again", () => {
    const body = `toL1(a1, a, M, K); toL1(b1, b, K, N); sync(HardEvent.MTE2_MTE1); ${LOAD_A}
      for (let i = 0; i < 2; i++) LoadData(b2[i * 16 * N], b1, { startIndex: i, repeatTimes: 2, srcStride: 2, ifTranspose: true });
      ${MULTIPLY} sync(HardEvent.M_FIX);
      Fixpipe(a1, sums, { mSize: M, nSize: N, srcStride: M, dstStride: M, quantPre: QuantMode_t.F322F16, reluEn: true }, { config: CFG_NZ });
      PipeBarrier(PIPE_ALL); ${LOAD_A} ${MULTIPLY} ${STORE}`;
    const again = `Array.from({ length: N }, (_, j) => Math.max(0, ${dot("Math.floor(i / N)", "j")}) * b.at(j * N + (i % N))).reduce((x, y) => x + y)`;
    assertPasses(
      run(
        "T = half, C = float, C0 = 16, M = 48, N = 32, K = 32",
        body,
        PLAIN.replace("matmulOf(a, b)", `(i) => ${again}`),
      ),
    );
  });

  it("unfold a strided window that packed fields describe", () => {
    // A 2 × 2 filter with a stride of 2 across, on a map that is padded on the left; the last three taps of rows 4 to 19.
    const body = `DataCopy(a1, a, 6 * 7 * 16); toL1(b1, b, N, K); sync(HardEvent.MTE2_MTE1);
      SetFmatrix(6, 7, [1, 0, 0, 0], FmatrixMode.FMATRIX_LEFT); SetLoadDataPaddingValue(3);
      LoadData(a2, a1, { channelSize: 16, extConfig: 48n | (16n << 16n) | (16n << 32n) | (4n << 48n), filterConfig: 0x010102020102 });
      LoadData(b2, b1, { repeatTimes: 3, srcStride: 1 });`;
    const buffers = `const a = input("a", T, [6, 7, 16], small), b = input("b", T, [N, K], small);
      const c = output("c", C, [M, N], (i) => {
        let sum = 0;
        for (let k = 0; k < K; k++) {
          const pixel = 4 + (i >> 4), tap = 1 + (k >> 4), y = (pixel >> 2) + (tap >> 1), x = 2 * (pixel % 4) + (tap % 2) - 1;
          sum += (x < 0 ? 3 : a.at((y * 7 + x) * 16 + (k % 16))) * b.at((i % 16) * K + k);
        }
        return sum;
      })`;
    assertPasses(run("T = half, C = float, M = 16, N = 16, K = 48", body + MULTIPLY + STORE, buffers));
  });

  for (const [chip, result] of [
    ["Ascend310P3", "float"],
    ["Ascend910A", "half"],
  ]) {
    it(`copy a result from L0C to UB as ${result} on ${chip}`, () => {
      const body = `const asNz = (to, from) => { for (let g = 0; g < 2; g++) DataCopy(to[g * 512], from[g * 16], { blockCount: 32, blockLen: 1, srcStride: 1 }); };
        asNz(a1, a); asNz(b1, b); sync(HardEvent.MTE2_MTE1); ${LOAD_A}
        for (let i = 0; i < 2; i++) LoadData(b2[i * 16 * N], b1, { startIndex: i, repeatTimes: 2, srcStride: 2, ifTranspose: true });
        ${MULTIPLY} sync(HardEvent.M_V);
        const tile = new LocalTensor(C, TPosition.CO2, 0, M * N);
        DataCopy(tile, sums, { blockCount: 2, blockLen: 2 }, { blockMode: BlockMode.BLOCK_MODE_MATRIX, isRelu: true });
        sync(HardEvent.V_MTE3); DataCopy(c, tile, M * N);`;
      const inNz = `(i) => Math.max(0, ${dot("(i >> 4) % M", "16 * (i >> 9) + (i % 16)")})`;
      const constants = `T = half, C = ${result}, C0 = 16, M = 32, N = 32, K = 32`;
      assertPasses(run(constants, body, PLAIN.replace("matmulOf(a, b)", inNz), "cube", chip));
    });
  }

  const faults = [
    ["api-misuse", "C = float", `${LOAD_HALVES} LoadData(a2, a1, { channelSize: 16, extConfig: 0x100010 });`],
    ["parameter-range", "C = half", LOAD_HALVES + MULTIPLY + STORE],
    ["unsupported", "C = float", LOAD_HALVES + MULTIPLY.replace("a2, b2", "a1, b2") + STORE],
    ["race", "C = float", LOAD_HALVES + MULTIPLY + STORE.replace("sync(HardEvent.M_FIX);", "")],
    ["uninitialized", "C = float", LOAD_HALVES.replace("i < 5", "i < 4") + MULTIPLY + STORE],
  ];
  for (const [rule, result, body] of faults) {
    it(`report ${rule} once`, () =>
      assert.deepEqual(
        run(`${result}, ${HALVES}`, body, PLAIN).problems.map((problem) => problem.rule),
        [rule],
      ));
  }
});
