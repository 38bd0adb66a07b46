// A TCubeTiling filled by hand, with a bias. Break any field, and the finding on Init names it.
import {
  CFG_MDL,
  Matmul,
  TCubeTiling,
  TPipe,
  float,
  half,
  input,
  kernel,
  launch,
  matmulOf,
  output,
  uniform,
  type GM_ADDR,
} from "ascendc";
import { AB_TYPE, C_TYPE, globalTensor, shareOfCore } from "./matmul-common";

export const matmul_bias = kernel.cube((a: GM_ADDR, b: GM_ADDR, bias: GM_ADDR, c: GM_ADDR, tiling: TCubeTiling) => {
  const pipe = new TPipe();
  const mm = new Matmul(AB_TYPE, AB_TYPE, C_TYPE, C_TYPE, CFG_MDL);
  mm.Init(tiling, pipe);

  const { row, column, m, n } = shareOfCore(tiling);
  mm.SetTail(m, n);
  mm.SetTensorA(globalTensor(half, a)[row * tiling.Ka]);
  mm.SetTensorB(globalTensor(half, b)[column]);
  mm.SetBias(globalTensor(float, bias)[column]);
  const share = globalTensor(float, c)[row * tiling.N + column];
  while (mm.Iterate()) mm.GetTensorC(share);
  mm.End();
});

launch("500x1024x600", matmul_bias, () => {
  const [M, N, K] = [500, 1024, 600];
  const tiling = new TCubeTiling();
  Object.assign(tiling, { M, N, Ka: K, Kb: K, isBias: 1, iterateOrder: 1 });
  // 2 × 2 shares; the lower two have 244 rows.
  Object.assign(tiling, { usedCoreNum: 4, singleCoreM: 256, singleCoreN: 512, singleCoreK: K });
  // Two blocks of B fill L0B, and one tile fills L0C.
  Object.assign(tiling, { baseM: 128, baseN: 256, baseK: 64, dbL0A: 2, dbL0B: 2, dbL0C: 1 });
  // Four blocks in each copy, double-buffered: 128 KiB of A and 256 KiB of B in L1.
  Object.assign(tiling, { stepM: 1, stepN: 1, stepKa: 4, stepKb: 4, depthA1: 8, depthB1: 8 });

  const a = input("a", half, [M, K], uniform(-1, 1));
  const b = input("b", half, [K, N], uniform(-1, 1));
  const bias = input("bias", float, [N], uniform(-4, 4));
  const c = output("c", float, [M, N], matmulOf(a, b, { bias }), { rtol: 1e-3, atol: 1e-3 });
  return { blockDim: tiling.usedCoreNum, args: [a, b, bias, c, tiling] } as const;
});
