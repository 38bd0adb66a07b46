// z = alpha * x + y. Each core takes every blockDim-th tile; two buffers per queue let copies overlap the arithmetic.
import {
  Add, DataCopy, GetBlockIdx, GetBlockNum, GlobalTensor, Muls, TPipe, TPosition, TQue,
  float, input, kernel, launch, output, sizeof, sweep, uniform, type GM_ADDR,
} from "ascendc";

const BUFFER_NUM = 2;
const TILE = 4096;

interface Tiling {
  /** A multiple of 8, because DataCopy moves whole 32 B blocks. DataCopyPad takes any length. */
  length: number;
  tile: number;
  alpha: number;
}

export const my_kernel = kernel.vector((x: GM_ADDR, y: GM_ADDR, z: GM_ADDR, tiling: Tiling) => {
  const { length, tile, alpha } = tiling;
  const xGm = new GlobalTensor(float);
  const yGm = new GlobalTensor(float);
  const zGm = new GlobalTensor(float);
  xGm.SetGlobalBuffer(x.as(float), length);
  yGm.SetGlobalBuffer(y.as(float), length);
  zGm.SetGlobalBuffer(z.as(float), length);

  const pipe = new TPipe();
  const inQueueX = new TQue(TPosition.VECIN, BUFFER_NUM);
  const inQueueY = new TQue(TPosition.VECIN, BUFFER_NUM);
  const outQueueZ = new TQue(TPosition.VECOUT, BUFFER_NUM);
  pipe.InitBuffer(inQueueX, BUFFER_NUM, tile * sizeof(float));
  pipe.InitBuffer(inQueueY, BUFFER_NUM, tile * sizeof(float));
  pipe.InitBuffer(outQueueZ, BUFFER_NUM, tile * sizeof(float));

  function copyIn(offset: number, count: number): void {
    const xLocal = inQueueX.AllocTensor(float);
    const yLocal = inQueueY.AllocTensor(float);
    DataCopy(xLocal, xGm[offset], count);
    DataCopy(yLocal, yGm[offset], count);
    inQueueX.EnQue(xLocal);
    inQueueY.EnQue(yLocal);
  }

  function compute(count: number): void {
    const xLocal = inQueueX.DeQue(float);
    const yLocal = inQueueY.DeQue(float);
    const zLocal = outQueueZ.AllocTensor(float);
    Muls(zLocal, xLocal, alpha, count);
    Add(zLocal, zLocal, yLocal, count);
    outQueueZ.EnQue(zLocal);
    inQueueX.FreeTensor(xLocal);
    inQueueY.FreeTensor(yLocal);
  }

  function copyOut(offset: number, count: number): void {
    const zLocal = outQueueZ.DeQue(float);
    DataCopy(zGm[offset], zLocal, count);
    outQueueZ.FreeTensor(zLocal);
  }

  for (let offset = GetBlockIdx() * tile; offset < length; offset += GetBlockNum() * tile) {
    const count = Math.min(tile, length - offset);
    copyIn(offset, count);
    compute(count);
    copyOut(offset, count);
  }
});

function makeLaunch(length: number, blockDim: number, tile: number) {
  const alpha = 2;
  const x = input("x", float, [length], uniform(-1, 1));
  const y = input("y", float, [length], uniform(-1, 1));
  const z = output("z", float, [length], (i) => alpha * x.at(i) + y.at(i));
  return { blockDim, args: [x, y, z, { length, tile, alpha }] as const };
}

launch("one million", my_kernel, () => makeLaunch(1024 * 1024, 8, TILE));
launch("short last tile", my_kernel, () => makeLaunch(10_000, 2, TILE));

sweep("tiles and cores", my_kernel, { tile: [512, 2048, 8192], blockDim: [2, 8, 32] }, ({ tile, blockDim }) =>
  makeLaunch(1024 * 1024, blockDim, tile),
);
