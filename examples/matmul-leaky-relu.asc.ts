// Matmul fused with LeakyRelu. The cube runs ahead into a workspace, while each vector core takes one tile after another
// into UB, applies LeakyRelu and stores it.
import {
  CFG_MDL,
  CubeFormat,
  DataCopy,
  GetBlockIdx,
  GetSysWorkSpacePtr,
  LeakyRelu,
  Matmul,
  MatmulType,
  MatrixTraverse,
  REGIST_MATMUL_OBJ,
  TPipe,
  TPosition,
  TQue,
  float,
  half,
  input,
  kernel,
  launch,
  output,
  sizeof,
  uniform,
  workspace,
  type GM_ADDR,
  type TCubeTiling,
} from "ascendc";
import { AB_TYPE, C_TYPE, globalTensor, productAt, shareOfCore, tilerFor, tilingFrom } from "./matmul-common";

const TILE_TYPE = MatmulType(TPosition.VECIN, CubeFormat.ND, float);
const SLOPE = 0.125;
const FLOATS_PER_BLOCK = 32 / sizeof(float);

export const matmul_leaky_relu = kernel.mix(
  (a: GM_ADDR, b: GM_ADDR, bias: GM_ADDR, c: GM_ADDR, scratch: GM_ADDR, tiling: TCubeTiling) => {
    const pipe = new TPipe();
    const mm = new Matmul(AB_TYPE, AB_TYPE, TILE_TYPE, C_TYPE, CFG_MDL);
    REGIST_MATMUL_OBJ(pipe, GetSysWorkSpacePtr(), mm, tiling);
    if (GetBlockIdx() >= tiling.usedCoreNum) return;

    const { baseM, baseN, N } = tiling;
    const outQueue = new TQue(TPosition.VECOUT, 1);
    pipe.InitBuffer(outQueue, 2, baseM * baseN * sizeof(float));

    const { row, column, m, n } = shareOfCore(tiling);
    mm.SetWorkspace(globalTensor(float, scratch)[GetBlockIdx() * tiling.singleCoreM * tiling.singleCoreN]);
    mm.SetTail(m, n);
    mm.SetTensorA(globalTensor(half, a)[row * tiling.Ka]);
    mm.SetTensorB(globalTensor(half, b)[column]);
    mm.SetBias(globalTensor(float, bias)[column]);
    const share = globalTensor(float, c)[row * N + column];

    const tilesAlongM = Math.ceil(m / baseM);
    for (let tile = 0; mm.Iterate({ sync: false }); tile++) {
      const top = (tile % tilesAlongM) * baseM;
      const left = Math.trunc(tile / tilesAlongM) * baseN;
      const height = Math.min(baseM, m - top);
      const width = Math.min(baseN, n - left);

      const result = outQueue.AllocTensor(float);
      mm.GetTensorC(result, 0, true, { sync: false });
      LeakyRelu(result, result, SLOPE, height * width);
      outQueue.EnQue(result);

      const finished = outQueue.DeQue(float);
      DataCopy(share[top * N + left], finished, {
        blockCount: height,
        blockLen: width / FLOATS_PER_BLOCK,
        dstStride: (N - width) / FLOATS_PER_BLOCK,
      });
      outQueue.FreeTensor(finished);
    }
    mm.End();
  },
);

launch("500x640x64", matmul_leaky_relu, () => {
  // N must be a multiple of 8, so that each row of a tile is whole blocks.
  const [M, N, K] = [500, 640, 64];
  const api = tilerFor(M, N, K);
  api.SetDim(4);
  api.SetCType(TPosition.VECIN, CubeFormat.ND, float);
  api.EnableBias(true);
  // Two tiles have to fit UB, and the kernel counts on their order.
  api.SetFixSplit(128, 128, -1);
  api.SetTraverse(MatrixTraverse.FIRSTM);
  const tiling = tilingFrom(api);

  const a = input("a", half, [M, K], uniform(-1, 1));
  const b = input("b", half, [K, N], uniform(-1, 1));
  const bias = input("bias", float, [N], uniform(-1, 1));
  const expected = (i: number): number => {
    const sum = productAt(a, b, N, K, i) + bias.at(i % N);
    return sum < 0 ? SLOPE * sum : sum;
  };
  const c = output("c", float, [M, N], expected, { rtol: 1e-3, atol: 1e-3 });
  const scratch = workspace(tiling.usedCoreNum * tiling.singleCoreM * tiling.singleCoreN * sizeof(float));
  return { blockDim: Math.ceil(tiling.usedCoreNum / 2), args: [a, b, bias, c, scratch, tiling] } as const;
});
