// C = A x B on the cube cores: the host picks a tiling, and each core computes one singleCoreM x singleCoreN share.
import {
  CFG_MDL, CubeFormat, GetBlockIdx, GetSysWorkSpacePtr, GlobalTensor, Matmul, MatmulType, MultiCoreMatmulTiling,
  REGIST_MATMUL_OBJ, TCubeTiling, TPipe, TPosition,
  float, half, input, kernel, launch, matmulOf, output, sweep, uniform, type GM_ADDR,
} from "ascendc";

const AB_TYPE = MatmulType(TPosition.GM, CubeFormat.ND, half);
const C_TYPE = MatmulType(TPosition.GM, CubeFormat.ND, float);

export const my_kernel = kernel.cube((a: GM_ADDR, b: GM_ADDR, c: GM_ADDR, tiling: TCubeTiling) => {
  const pipe = new TPipe();
  const mm = new Matmul(AB_TYPE, AB_TYPE, C_TYPE, C_TYPE, CFG_MDL);
  REGIST_MATMUL_OBJ(pipe, GetSysWorkSpacePtr(), mm, tiling);

  const aGm = new GlobalTensor(half);
  const bGm = new GlobalTensor(half);
  const cGm = new GlobalTensor(float);
  aGm.SetGlobalBuffer(a.as(half), tiling.M * tiling.Ka);
  bGm.SetGlobalBuffer(b.as(half), tiling.Kb * tiling.N);
  cGm.SetGlobalBuffer(c.as(float), tiling.M * tiling.N);

  const sharesAlongM = Math.ceil(tiling.M / tiling.singleCoreM);
  const row = (GetBlockIdx() % sharesAlongM) * tiling.singleCoreM;
  const column = Math.trunc(GetBlockIdx() / sharesAlongM) * tiling.singleCoreN;
  mm.SetTensorA(aGm[row * tiling.Ka]);
  mm.SetTensorB(bGm[column]);
  mm.SetTail(Math.min(tiling.singleCoreM, tiling.M - row), Math.min(tiling.singleCoreN, tiling.N - column));
  mm.IterateAll(cGm[row * tiling.N + column]);
  mm.End();
});

function makeLaunch(M: number, N: number, K: number, cores: number, baseM: number, baseN: number) {
  const api = new MultiCoreMatmulTiling();
  api.SetDim(cores);
  api.SetAType(TPosition.GM, CubeFormat.ND, half);
  api.SetBType(TPosition.GM, CubeFormat.ND, half);
  api.SetCType(TPosition.GM, CubeFormat.ND, float);
  api.SetOrgShape(M, N, K);
  api.SetShape(M, N, K);
  api.SetFixSplit(baseM, baseN, -1);
  const tiling = new TCubeTiling();
  if (api.GetTiling(tiling) === -1) throw new Error("no tiling fits");

  const a = input("a", half, [M, K], uniform(-1, 1));
  const b = input("b", half, [K, N], uniform(-1, 1));
  const c = output("c", float, [M, N], matmulOf(a, b), { rtol: 1e-3, atol: 1e-3 });
  return { blockDim: tiling.usedCoreNum, args: [a, b, c, tiling] } as const;
}

launch("512 x 1024 x 256", my_kernel, () => makeLaunch(512, 1024, 256, 4, 128, 256));

sweep("base blocks", my_kernel, { baseM: [64, 128], baseN: [128, 256] }, ({ baseM, baseN }) =>
  makeLaunch(512, 1024, 256, 4, baseM, baseN),
);
