// y = x > 0 ? x : x * slope, in the three stages of the programming model: CopyIn, Compute and CopyOut.
// The host passes the shape as tiling data, so one kernel serves every length that divides evenly.
import {
  ASSERT,
  DataCopy,
  GetBlockIdx,
  GetBlockNum,
  GlobalTensor,
  LeakyRelu,
  TPipe,
  TPosition,
  TQue,
  file,
  half,
  input,
  kernel,
  launch,
  output,
  printf,
  sizeof,
  sweep,
  uniform,
  type GM_ADDR,
} from "ascendc";

const BUFFER_NUM = 2;

interface LeakyReluTiling {
  totalLength: number;
  tileNum: number;
  slope: number;
}

class KernelLeakyRelu {
  private readonly inQueueX = new TQue(TPosition.VECIN, BUFFER_NUM);
  private readonly outQueueY = new TQue(TPosition.VECOUT, BUFFER_NUM);
  private readonly xGm = new GlobalTensor(half);
  private readonly yGm = new GlobalTensor(half);
  private tileCount = 0;
  private tileLength = 0;
  private slope = 0;

  Init(pipe: TPipe, x: GM_ADDR, y: GM_ADDR, tiling: LeakyReluTiling): void {
    ASSERT(GetBlockNum() !== 0, "blockDim must not be 0");
    ASSERT(tiling.tileNum !== 0, "tileNum must not be 0");
    const blockLength = Math.trunc(tiling.totalLength / GetBlockNum());
    this.tileCount = tiling.tileNum * BUFFER_NUM;
    this.tileLength = Math.trunc(blockLength / this.tileCount);
    this.slope = tiling.slope;
    this.xGm.SetGlobalBuffer(x.as(half).add(blockLength * GetBlockIdx()), blockLength);
    this.yGm.SetGlobalBuffer(y.as(half).add(blockLength * GetBlockIdx()), blockLength);
    pipe.InitBuffer(this.inQueueX, BUFFER_NUM, this.tileLength * sizeof(half));
    pipe.InitBuffer(this.outQueueY, BUFFER_NUM, this.tileLength * sizeof(half));
    if (GetBlockIdx() === 0) printf("%d tiles of %d elements on each core\n", this.tileCount, this.tileLength);
  }

  Process(): void {
    for (let tile = 0; tile < this.tileCount; tile++) {
      this.CopyIn(tile);
      this.Compute();
      this.CopyOut(tile);
    }
  }

  private CopyIn(tile: number): void {
    const xLocal = this.inQueueX.AllocTensor(half);
    DataCopy(xLocal, this.xGm[tile * this.tileLength], this.tileLength);
    this.inQueueX.EnQue(xLocal);
  }

  private Compute(): void {
    const xLocal = this.inQueueX.DeQue(half);
    const yLocal = this.outQueueY.AllocTensor(half);
    LeakyRelu(yLocal, xLocal, this.slope, this.tileLength);
    this.outQueueY.EnQue(yLocal);
    this.inQueueX.FreeTensor(xLocal);
  }

  private CopyOut(tile: number): void {
    const yLocal = this.outQueueY.DeQue(half);
    DataCopy(this.yGm[tile * this.tileLength], yLocal, this.tileLength);
    this.outQueueY.FreeTensor(yLocal);
  }
}

export const leakyrelu_custom = kernel.vector((x: GM_ADDR, y: GM_ADDR, tiling: LeakyReluTiling) => {
  const pipe = new TPipe();
  const op = new KernelLeakyRelu();
  op.Init(pipe, x, y, tiling);
  op.Process();
});

const SLOPE = 0.1;

function leakyReluLaunch(blockDim: number, tileNum: number) {
  const x = input("x", half, [8, 200, 1024], uniform(-100, 100));
  const y = output("y", half, x.shape, (i) => (x.at(i) > 0 ? x.at(i) : x.at(i) * SLOPE));
  return { blockDim, args: [x, y, { totalLength: x.length, tileNum, slope: SLOPE }] as const };
}

// Raw files, as NumPy's tofile writes them. `ascendc run --out DIR` writes y the same way.
launch("golden files", leakyrelu_custom, () => {
  const x = input("x", half, [8, 256], file("data/leaky-relu-x.bin"));
  const y = output("y", half, [8, 256], file("data/leaky-relu-golden.bin"), { rtol: 0, atol: 0 });
  return { blockDim: 8, args: [x, y, { totalLength: x.length, tileNum: 1, slope: SLOPE }] as const };
});

launch("8x200x1024", leakyrelu_custom, () => leakyReluLaunch(8, 8));

// The largest tiles do not fit in UB; the sweep says so, and ranks the rest.
sweep("cores and tiles", leakyrelu_custom, { blockDim: [8, 20, 40], tileNum: [1, 4, 16, 64] }, (point) =>
  leakyReluLaunch(point.blockDim, point.tileNum),
);
