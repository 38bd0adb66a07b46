// By default, MDL waits until all of A is in L1. NBuffer33 brings A in row by row of base blocks, and starts on the first.
import {
  CFG_MDL,
  GetSysWorkSpacePtr,
  Matmul,
  MatmulImpl,
  NBuffer33MatmulPolicy,
  REGIST_MATMUL_OBJ,
  ScheduleType,
  TPipe,
  kernel,
  launch,
  type GM_ADDR,
  type TCubeTiling,
} from "ascendc";
import { AB_TYPE, C_TYPE, matmulArguments, multiplyShare, tilerFor, tilingFrom } from "./matmul-common";

export const matmul_default = kernel.cube((a: GM_ADDR, b: GM_ADDR, c: GM_ADDR, tiling: TCubeTiling) => {
  const pipe = new TPipe();
  const mm = new Matmul(AB_TYPE, AB_TYPE, C_TYPE, C_TYPE, CFG_MDL);
  REGIST_MATMUL_OBJ(pipe, GetSysWorkSpacePtr(), mm, tiling);
  multiplyShare(mm, a, b, c, tiling);
});

export const matmul_nbuffer33 = kernel.cube((a: GM_ADDR, b: GM_ADDR, c: GM_ADDR, tiling: TCubeTiling) => {
  const pipe = new TPipe();
  const mm = new MatmulImpl(AB_TYPE, AB_TYPE, C_TYPE, C_TYPE, CFG_MDL, { policy: NBuffer33MatmulPolicy });
  mm.Init(tiling, pipe);
  multiplyShare(mm, a, b, c, tiling);
});

// Both kernels get the same tiling: A is 2 × 3 base blocks.
function settings() {
  const api = tilerFor(256, 512, 192);
  api.SetDim(2);
  api.SetSingleShape(256, 256, 192);
  api.SetFixSplit(128, 256, -1);
  api.SetMatmulConfigParams({ scheduleType: ScheduleType.N_BUFFER_33 });
  const tiling = tilingFrom(api);
  return { chip: "Ascend910B1", blockDim: tiling.usedCoreNum, args: matmulArguments(tiling) } as const;
}

launch("default policy", matmul_default, settings);
launch("NBuffer33", matmul_nbuffer33, settings);
