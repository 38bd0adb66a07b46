// One tile of int8_t results from the low-level calls, with the two things that have a value for each column: a bias,
// which goes through C1 to C2 and turns from half to float on the way, and factors, which go through C1 to C2PIPE2GM.
import {
  DataCopy,
  HardEvent,
  LoadData,
  LoadDataWithTranspose,
  LocalTensor,
  Mmad,
  QuantMode_t,
  SetFixPipeConfig,
  SetFixpipeNz2ndFlag,
  SetFlag,
  TPosition,
  WaitFlag,
  float,
  half,
  input,
  int8_t,
  kernel,
  launch,
  output,
  sizeof,
  uint64_t,
  PipeBarrier,
  PIPE_FIX,
  type GM_ADDR,
} from "ascendc";
import { globalTensor, productAt } from "./matmul-common";

const M = 16;
const N = 64;
const K = 32;
/** A fractal is 16 × 16 halves. */
const SIDE = 16;

export const matmul_column_paths = kernel.cube(
  (a: GM_ADDR, b: GM_ADDR, bias: GM_ADDR, factors: GM_ADDR, c: GM_ADDR) => {
    const a1 = new LocalTensor(half, TPosition.A1, 0, M * K);
    const b1 = new LocalTensor(half, TPosition.B1, 8192, K * N);
    const bias1 = new LocalTensor(half, TPosition.C1, 16384, N);
    const factors1 = new LocalTensor(uint64_t, TPosition.C1, 24576, N);
    const a2 = new LocalTensor(half, TPosition.A2, 0, M * K);
    const b2 = new LocalTensor(half, TPosition.B2, 0, K * N);
    const bias2 = new LocalTensor(float, TPosition.C2, 0, N);
    const factors2 = new LocalTensor(uint64_t, TPosition.C2PIPE2GM, 0, N);
    const sums = new LocalTensor(float, TPosition.CO1, 0, M * N);

    DataCopy(a1, globalTensor(half, a), {
      ndNum: 1,
      nValue: M,
      dValue: K,
      srcDValue: K,
      dstNzC0Stride: M,
      dstNzNStride: 1,
    });
    DataCopy(b1, globalTensor(half, b), {
      ndNum: 1,
      nValue: K,
      dValue: N,
      srcDValue: N,
      dstNzC0Stride: K,
      dstNzNStride: 1,
    });
    DataCopy(bias1, globalTensor(half, bias), N);
    DataCopy(factors1, globalTensor(uint64_t, factors), N);
    SetFlag(HardEvent.MTE2_MTE1, 0);
    SetFlag(HardEvent.MTE2_FIX, 0);

    WaitFlag(HardEvent.MTE2_MTE1, 0);
    LoadData(a2, a1, { repeatTimes: K / SIDE, srcStride: 1 });
    for (let row = 0; row < K / SIDE; row++) {
      LoadDataWithTranspose(b2[row * SIDE * N], b1, { startIndex: row, repeatTimes: N / SIDE, srcStride: K / SIDE });
    }
    // Into C2, blockLen counts 64 B.
    DataCopy(bias2, bias1, { blockCount: 1, blockLen: (N * sizeof(half)) / 64 });
    SetFlag(HardEvent.MTE1_M, 0);
    WaitFlag(HardEvent.MTE1_M, 0);
    Mmad(sums, a2, b2, bias2, { m: M, n: N, k: K });
    SetFlag(HardEvent.M_FIX, 0);

    WaitFlag(HardEvent.MTE2_FIX, 0);
    // Into C2PIPE2GM, it counts 128 B.
    DataCopy(factors2, factors1, { blockCount: 1, blockLen: (N * sizeof(uint64_t)) / 128 });
    PipeBarrier(PIPE_FIX);
    SetFixPipeConfig(factors2);
    SetFixpipeNz2ndFlag(1, 0, 0);
    WaitFlag(HardEvent.M_FIX, 0);
    DataCopy(globalTensor(int8_t, c), sums, {
      mSize: M,
      nSize: N,
      srcStride: M,
      dstStride: N,
      quantPre: QuantMode_t.VQF322B8_PRE,
      nz2ndEn: true,
    });
  },
);

launch("16x64x32", matmul_column_paths, () => {
  const a = input("a", half, [M, K], (i) => (i % 5) - 2);
  const b = input("b", half, [K, N], (i) => (i % 7) - 3);
  const bias = input("bias", half, [N], (j) => j - 32);
  // A factor's low half is a float, here 1 or 2, and its bit 46 asks for a signed result.
  const factors = input("factors", uint64_t, [N], (j) => 2 ** 46 + (j % 2 === 0 ? 0x3f800000 : 0x40000000));
  const c = output("c", int8_t, [M, N], (i) => {
    const scaled = (productAt(a, b, N, K, i) + bias.at(i % N)) * (1 + (i % 2));
    return Math.max(-128, Math.min(127, scaled));
  });
  return { blockDim: 1, args: [a, b, bias, factors, c] as const };
});
