// What the Matmul examples have in common: half times half into float, all row-major in GM.
import {
  CubeFormat,
  GetBlockIdx,
  GlobalTensor,
  MatmulType,
  MultiCoreMatmulTiling,
  TCubeTiling,
  TPosition,
  float,
  half,
  input,
  matmulOf,
  output,
  uniform,
  type DType,
  type GM_ADDR,
  type Matmul,
} from "ascendc";

export const AB_TYPE = MatmulType(TPosition.GM, CubeFormat.ND, half);
export const C_TYPE = MatmulType(TPosition.GM, CubeFormat.ND, float);

export function globalTensor<T extends DType>(dtype: T, pointer: GM_ADDR): GlobalTensor<T> {
  const tensor = new GlobalTensor(dtype);
  tensor.SetGlobalBuffer(pointer.as(dtype));
  return tensor;
}

/** This core's part of C: its first row and column, and its extents, which are smaller at the edges. */
export function shareOfCore(tiling: TCubeTiling) {
  const sharesAlongM = Math.ceil(tiling.M / tiling.singleCoreM);
  const row = (GetBlockIdx() % sharesAlongM) * tiling.singleCoreM;
  const column = Math.trunc(GetBlockIdx() / sharesAlongM) * tiling.singleCoreN;
  return {
    row,
    column,
    m: Math.min(tiling.singleCoreM, tiling.M - row),
    n: Math.min(tiling.singleCoreN, tiling.N - column),
  };
}

export function multiplyShare(
  mm: Matmul<half, half, float>,
  a: GM_ADDR,
  b: GM_ADDR,
  c: GM_ADDR,
  tiling: TCubeTiling,
): void {
  if (GetBlockIdx() >= tiling.usedCoreNum) return;
  const { row, column, m, n } = shareOfCore(tiling);
  mm.SetSingleShape(m, n, tiling.singleCoreK);
  mm.SetTensorA(globalTensor(half, a)[row * tiling.Ka]);
  mm.SetTensorB(globalTensor(half, b)[column]);
  mm.IterateAll(globalTensor(float, c)[row * tiling.N + column]);
  mm.End();
}

export function tilerFor(M: number, N: number, K: number): MultiCoreMatmulTiling {
  const api = new MultiCoreMatmulTiling();
  api.SetAType(TPosition.GM, CubeFormat.ND, half);
  api.SetBType(TPosition.GM, CubeFormat.ND, half);
  api.SetCType(TPosition.GM, CubeFormat.ND, float);
  api.SetOrgShape(M, N, K);
  api.SetShape(M, N, K);
  return api;
}

export function tilingFrom(api: MultiCoreMatmulTiling): TCubeTiling {
  const tiling = new TCubeTiling();
  if (api.GetTiling(tiling) === -1) throw new Error(api.GetLastError());
  return tiling;
}

export function matmulArguments(tiling: TCubeTiling) {
  const a = input("a", half, [tiling.M, tiling.Ka], uniform(-1, 1));
  const b = input("b", half, [tiling.Kb, tiling.N], uniform(-1, 1));
  const c = output("c", float, [tiling.M, tiling.N], matmulOf(a, b), { rtol: 1e-3, atol: 1e-3 });
  return [a, b, c, tiling] as const;
}

/** Element `index` of the row-major product of a [M, K] and b [K, N], for expected values that matmulOf cannot give. */
export function productAt(
  a: { at(i: number): number },
  b: { at(i: number): number },
  N: number,
  K: number,
  index: number,
): number {
  const [row, column] = [Math.trunc(index / N), index % N];
  let sum = 0;
  for (let k = 0; k < K; k++) sum += a.at(row * K + k) * b.at(k * N + column);
  return sum;
}
