// C = A × Bᵀ from the low-level calls, with no TPipe. L1, L0A and L0B are double-buffered by hand, so that MTE2, MTE1
// and the cube work at once, and UnitFlag lets Fixpipe follow the last Mmad of each tile.
import {
  ASSERT,
  DataCopy,
  Fixpipe,
  GetBlockIdx,
  GetBlockNum,
  HardEvent,
  LoadData,
  LocalTensor,
  Mmad,
  SetFlag,
  TPosition,
  WaitFlag,
  float,
  half,
  input,
  kernel,
  launch,
  matmulOf,
  output,
  sizeof,
  uniform,
  type GM_ADDR,
} from "ascendc";
import { globalTensor } from "./matmul-common";

const BASE_M = 128;
const BASE_N = 256;
const BASE_K = 64;
/** The depth of one copy to L1. */
const PANEL_K = 256;
/** A fractal is 16 × 16 halves. */
const SIDE = 16;

function pair(position: TPosition, address: number, count: number): LocalTensor<half>[] {
  return [0, 1].map((i) => new LocalTensor(half, position, address + i * count * sizeof(half), count));
}

export const matmul_pipelined = kernel.cube((a: GM_ADDR, b: GM_ADDR, c: GM_ADDR, M: number, N: number, K: number) => {
  ASSERT(M % BASE_M === 0 && N % BASE_N === 0 && K % PANEL_K === 0);
  const aGm = globalTensor(half, a);
  const bGm = globalTensor(half, b);
  const cGm = globalTensor(float, c);
  const a1 = pair(TPosition.A1, 0, BASE_M * PANEL_K);
  const b1 = pair(TPosition.B1, 2 * BASE_M * PANEL_K * sizeof(half), BASE_N * PANEL_K);
  const a2 = pair(TPosition.A2, 0, BASE_M * BASE_K);
  const b2 = pair(TPosition.B2, 0, BASE_N * BASE_K);
  const sums = new LocalTensor(float, TPosition.CO1, 0, BASE_M * BASE_N);

  // Every buffer starts out free.
  for (const id of [0, 1]) {
    SetFlag(HardEvent.MTE1_MTE2, id);
    SetFlag(HardEvent.M_MTE1, id);
  }
  let inL1 = 0;
  let inL0 = 0;
  const tilesAlongM = Math.trunc(M / BASE_M);
  for (let tile = GetBlockIdx(); tile < tilesAlongM * Math.trunc(N / BASE_N); tile += GetBlockNum()) {
    const row = (tile % tilesAlongM) * BASE_M;
    const column = Math.trunc(tile / tilesAlongM) * BASE_N;
    for (let panel = 0; panel < K; panel += PANEL_K, inL1 = 1 - inL1) {
      const toNz = { ndNum: 1, dValue: PANEL_K, srcDValue: K, dstNzNStride: 1 };
      WaitFlag(HardEvent.MTE1_MTE2, inL1);
      DataCopy(a1[inL1], aGm[row * K + panel], { ...toNz, nValue: BASE_M, dstNzC0Stride: BASE_M });
      DataCopy(b1[inL1], bGm[column * K + panel], { ...toNz, nValue: BASE_N, dstNzC0Stride: BASE_N });
      SetFlag(HardEvent.MTE2_MTE1, inL1);
      WaitFlag(HardEvent.MTE2_MTE1, inL1);

      for (let k = 0; k < PANEL_K; k += BASE_K, inL0 = 1 - inL0) {
        WaitFlag(HardEvent.M_MTE1, inL0);
        // L0A wants its fractals row by row, which the 3D form does in one call. For Bᵀ, NZ is already L0B's order.
        LoadData(a2[inL0], a1[inL1], {
          l1H: 1,
          l1W: BASE_M,
          channelSize: PANEL_K,
          mExtension: BASE_M,
          kExtension: BASE_K,
          kStartPt: k,
        });
        LoadData(b2[inL0], b1[inL1][k * BASE_N], { repeatTimes: (BASE_N / SIDE) * (BASE_K / SIDE), srcStride: 1 });
        SetFlag(HardEvent.MTE1_M, inL0);
        WaitFlag(HardEvent.MTE1_M, inL0);

        const isLast = panel + k + BASE_K === K;
        Mmad(sums, a2[inL0], b2[inL0], {
          m: BASE_M,
          n: BASE_N,
          k: BASE_K,
          cmatrixInitVal: panel + k === 0,
          unitFlag: isLast ? 3 : 2,
        });
        SetFlag(HardEvent.M_MTE1, inL0);
      }
      SetFlag(HardEvent.MTE1_MTE2, inL1);
    }
    Fixpipe(cGm[row * N + column], sums, {
      mSize: BASE_M,
      nSize: BASE_N,
      srcStride: BASE_M,
      dstStride: N,
      unitFlag: 3,
    });
  }
  for (const id of [0, 1]) {
    WaitFlag(HardEvent.MTE1_MTE2, id);
    WaitFlag(HardEvent.M_MTE1, id);
  }
});

launch("1024x1536x1024", matmul_pipelined, () => {
  const [M, N, K] = [1024, 1536, 1024];
  const a = input("a", half, [M, K], uniform(-1, 1));
  const b = input("b", half, [N, K], uniform(-1, 1));
  const c = output("c", float, [M, N], matmulOf(a, b, { transposeB: true }), { rtol: 1e-3, atol: 1e-3 });
  return { blockDim: 24, args: [a, b, c, M, N, K] } as const;
});
