// A short Matmul spends much of its time on the scalar unit, working its tiling out. Constants move that to the compiler.
import {
  CFG_MDL,
  GetMMConfig,
  GetMatmulApiTiling,
  GetSysWorkSpacePtr,
  Matmul,
  MatmulConfigMode,
  REGIST_MATMUL_OBJ,
  TPipe,
  kernel,
  launch,
  type GM_ADDR,
  type TCubeTiling,
} from "ascendc";
import { AB_TYPE, C_TYPE, matmulArguments, multiplyShare, tilerFor, tilingFrom } from "./matmul-common";

const BASE_BLOCK = { basicM: 128, basicN: 256, basicK: 64 };
// The largest share that the kernel can be given.
const BOUNDS = { singleCoreM: 10000, singleCoreN: 10000, singleCoreK: 10000 };

const PARTLY_CONSTANT = GetMatmulApiTiling(
  AB_TYPE,
  AB_TYPE,
  C_TYPE,
  C_TYPE,
  GetMMConfig(MatmulConfigMode.CONFIG_MDL, BASE_BLOCK),
);
const FULLY_CONSTANT = GetMatmulApiTiling(
  AB_TYPE,
  AB_TYPE,
  C_TYPE,
  C_TYPE,
  GetMMConfig(MatmulConfigMode.CONFIG_MDL, { ...BOUNDS, ...BASE_BLOCK }),
);

export const matmul_runtime = kernel.cube((a: GM_ADDR, b: GM_ADDR, c: GM_ADDR, tiling: TCubeTiling) => {
  const pipe = new TPipe();
  const mm = new Matmul(AB_TYPE, AB_TYPE, C_TYPE, C_TYPE, CFG_MDL);
  REGIST_MATMUL_OBJ(pipe, GetSysWorkSpacePtr(), mm, tiling);
  multiplyShare(mm, a, b, c, tiling);
});

export const matmul_partly_constant = kernel.cube((a: GM_ADDR, b: GM_ADDR, c: GM_ADDR, tiling: TCubeTiling) => {
  const pipe = new TPipe();
  const mm = new Matmul(AB_TYPE, AB_TYPE, C_TYPE, C_TYPE, PARTLY_CONSTANT);
  REGIST_MATMUL_OBJ(pipe, GetSysWorkSpacePtr(), mm, tiling);
  multiplyShare(mm, a, b, c, tiling);
});

export const matmul_constant = kernel.cube((a: GM_ADDR, b: GM_ADDR, c: GM_ADDR, tiling: TCubeTiling) => {
  const pipe = new TPipe();
  const mm = new Matmul(AB_TYPE, AB_TYPE, C_TYPE, C_TYPE, FULLY_CONSTANT);
  REGIST_MATMUL_OBJ(pipe, GetSysWorkSpacePtr(), mm, null);
  // The constants are only bounds, so the real shape is given here.
  mm.SetOrgShape(tiling.M, tiling.N, tiling.Ka);
  multiplyShare(mm, a, b, c, tiling);
});

function settings(N = 30720) {
  const api = tilerFor(128, N, 64);
  api.SetDim(24);
  api.SetFixSplit(BASE_BLOCK.basicM, BASE_BLOCK.basicN, -1);
  // The steps of the published study, which bring B in one tile at a time.
  const tiling = Object.assign(tilingFrom(api), { stepM: 1, stepN: 1, stepKa: 4, stepKb: 4, depthA1: 8, depthB1: 8 });
  return { chip: "Ascend910B1", blockDim: tiling.usedCoreNum, args: matmulArguments(tiling) } as const;
}

launch("run-time tiling", matmul_runtime, () => settings());
launch("partly constant", matmul_partly_constant, () => settings());
launch("constant tiling", matmul_constant, () => settings());
launch("small", matmul_constant, () => settings(1024));
