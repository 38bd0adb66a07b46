// C = LeakyRelu(A x B). Each vector core asks its cube core for one result tile after another, and activates each in UB.
import {
  CubeFormat, DataCopy, GetBlockIdx, GetSysWorkSpacePtr, GlobalTensor, LeakyRelu, Matmul, MatmulType,
  MultiCoreMatmulTiling, REGIST_MATMUL_OBJ, TCubeTiling, TPipe, TPosition, TQue,
  float, half, input, kernel, launch, output, sizeof, uniform, type GM_ADDR,
} from "ascendc";

const AB_TYPE = MatmulType(TPosition.GM, CubeFormat.ND, half);
const C_TYPE = MatmulType(TPosition.VECIN, CubeFormat.ND, float);
const SLOPE = 0.1;

// Each core has a strip one tile high, so its tiles come from left to right. M and N are multiples of the tile's sides.
export const my_kernel = kernel.mix((a: GM_ADDR, b: GM_ADDR, c: GM_ADDR, tiling: TCubeTiling) => {
  const pipe = new TPipe();
  const mm = new Matmul(AB_TYPE, AB_TYPE, C_TYPE);
  REGIST_MATMUL_OBJ(pipe, GetSysWorkSpacePtr(), mm, tiling);

  const { M, N, Ka, baseM, baseN } = tiling;
  const aGm = new GlobalTensor(half);
  const bGm = new GlobalTensor(half);
  const cGm = new GlobalTensor(float);
  aGm.SetGlobalBuffer(a.as(half), M * Ka);
  bGm.SetGlobalBuffer(b.as(half), Ka * N);
  cGm.SetGlobalBuffer(c.as(float), M * N);
  const outQueue = new TQue(TPosition.VECOUT, 2);
  pipe.InitBuffer(outQueue, 2, baseM * baseN * sizeof(float));

  const row = GetBlockIdx() * baseM;
  mm.SetTensorA(aGm[row * Ka]);
  mm.SetTensorB(bGm);
  for (let column = 0; mm.Iterate(); column += baseN) {
    const product = outQueue.AllocTensor(float);
    mm.GetTensorC(product, 0, true);
    LeakyRelu(product, product, SLOPE, baseM * baseN);
    outQueue.EnQue(product);

    const result = outQueue.DeQue(float);
    DataCopy(cGm[row * N + column], result, {
      blockCount: baseM,
      blockLen: (baseN * sizeof(float)) / 32,
      dstStride: ((N - baseN) * sizeof(float)) / 32,
    });
    outQueue.FreeTensor(result);
  }
  mm.End();
});

function makeLaunch(M: number, N: number, K: number, baseM: number, baseN: number) {
  const vectorCores = M / baseM;
  const api = new MultiCoreMatmulTiling();
  api.SetDim(vectorCores);
  api.SetAType(TPosition.GM, CubeFormat.ND, half);
  api.SetBType(TPosition.GM, CubeFormat.ND, half);
  api.SetCType(TPosition.VECIN, CubeFormat.ND, float);
  api.SetOrgShape(M, N, K);
  api.SetShape(M, N, K);
  api.SetSingleShape(baseM, N, K);
  api.SetFixSplit(baseM, baseN, -1);
  const tiling = new TCubeTiling();
  if (api.GetTiling(tiling) === -1) throw new Error("no tiling fits");

  const a = input("a", half, [M, K], uniform(-1, 1));
  const b = input("b", half, [K, N], uniform(-1, 1));
  const expected = (i: number) => {
    let sum = 0;
    for (let k = 0; k < K; k++) sum += a.at(Math.trunc(i / N) * K + k) * b.at(k * N + (i % N));
    return sum > 0 ? sum : SLOPE * sum;
  };
  const c = output("c", float, [M, N], expected, { rtol: 1e-3, atol: 1e-3 });
  // A block is one cube core and two vector cores.
  return { blockDim: vectorCores / 2, args: [a, b, c, tiling] as const };
}

launch("256 x 512 x 64", my_kernel, () => makeLaunch(256, 512, 64, 64, 128));
