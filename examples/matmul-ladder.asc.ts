// Four steps from a slow Matmul to a fast one, in MIX mode: the vector cores ask, and each cube core serves two of them.
// Every slow step gets the advice that leads to the next. docs/tuning-matmul.md walks through them.
import {
  CFG_MDL,
  CFG_NORM,
  GetSysWorkSpacePtr,
  Matmul,
  REGIST_MATMUL_OBJ,
  TPipe,
  kernel,
  launch,
  type GM_ADDR,
  type TCubeTiling,
} from "ascendc";
import { AB_TYPE, C_TYPE, matmulArguments, multiplyShare, tilerFor, tilingFrom } from "./matmul-common";

export const matmul_norm = kernel.mix((a: GM_ADDR, b: GM_ADDR, c: GM_ADDR, tiling: TCubeTiling) => {
  const pipe = new TPipe();
  const mm = new Matmul(AB_TYPE, AB_TYPE, C_TYPE, C_TYPE, CFG_NORM);
  REGIST_MATMUL_OBJ(pipe, GetSysWorkSpacePtr(), mm, tiling);
  multiplyShare(mm, a, b, c, tiling);
});

export const matmul_mdl = kernel.mix((a: GM_ADDR, b: GM_ADDR, c: GM_ADDR, tiling: TCubeTiling) => {
  const pipe = new TPipe();
  const mm = new Matmul(AB_TYPE, AB_TYPE, C_TYPE, C_TYPE, CFG_MDL);
  REGIST_MATMUL_OBJ(pipe, GetSysWorkSpacePtr(), mm, tiling);
  multiplyShare(mm, a, b, c, tiling);
});

function step(blockDim: number, baseM: number, baseN: number, [M, N, K] = [4096, 5120, 4096]) {
  const api = tilerFor(M, N, K);
  // The work is split over the vector cores, of which a block has two.
  api.SetDim(2 * blockDim);
  api.SetFixSplit(baseM, baseN, -1);
  return { chip: "Ascend910B3", blockDim, args: matmulArguments(tilingFrom(api)) } as const;
}

launch("4 cores", matmul_norm, () => step(4, 64, 64));
launch("20 cores", matmul_norm, () => step(20, 64, 64));
launch("base 128x256", matmul_norm, () => step(20, 128, 256));
launch("MDL", matmul_mdl, () => step(20, 128, 256));
launch("small", matmul_mdl, () => step(2, 128, 256, [256, 512, 320]));
