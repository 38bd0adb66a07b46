// The sum of a vector, over all cores. Each core leaves its partial sum in the workspace, all meet at SyncAll, and core 0
// adds the parts. Unlike an atomic add, this gives the same bits on every run.
import {
  Add,
  DataCopy,
  Duplicate,
  GetBlockIdx,
  GetBlockNum,
  GlobalTensor,
  ReduceSum,
  SyncAll,
  TBuf,
  TPipe,
  TPosition,
  TQue,
  float,
  input,
  kernel,
  launch,
  output,
  sizeof,
  uniform,
  workspace,
  type GM_ADDR,
} from "ascendc";

const TILE_LENGTH = 8192;
/** A partial sum gets a whole 32 B block, the least that DataCopy moves. */
const SLOT = 32 / sizeof(float);

class KernelSum {
  private readonly inQueue = new TQue(TPosition.VECIN, 1);
  private readonly outQueue = new TQue(TPosition.VECOUT, 1);
  private readonly totalsBuffer = new TBuf(TPosition.VECCALC);
  private readonly scratch = new TBuf(TPosition.VECCALC);

  Init(pipe: TPipe): void {
    pipe.InitBuffer(this.inQueue, 2, TILE_LENGTH * sizeof(float));
    pipe.InitBuffer(this.outQueue, 1, SLOT * sizeof(float));
    pipe.InitBuffer(this.totalsBuffer, TILE_LENGTH * sizeof(float));
    pipe.InitBuffer(this.scratch, (TILE_LENGTH / 64) * sizeof(float));
  }

  /** Writes one block to `target`: the sum of `length` elements, followed by zeros. */
  Sum(target: GlobalTensor<float>, source: GlobalTensor<float>, length: number): void {
    // Adding tile to tile takes 1 or 2 cycles for each repeat, and reducing takes 7, so only the totals are reduced.
    const width = Math.min(TILE_LENGTH, length);
    const totals = this.totalsBuffer.Get(float);
    Duplicate(totals, 0, width);
    for (let offset = 0; offset < length; offset += TILE_LENGTH) {
      const count = Math.min(TILE_LENGTH, length - offset);
      const loaded = this.inQueue.AllocTensor(float);
      DataCopy(loaded, source[offset], count);
      this.inQueue.EnQue(loaded);

      const tile = this.inQueue.DeQue(float);
      Add(totals, totals, tile, count);
      this.inQueue.FreeTensor(tile);
    }

    const sum = this.outQueue.AllocTensor(float);
    Duplicate(sum, 0, SLOT);
    ReduceSum(sum, totals, this.scratch.Get(float), width);
    this.outQueue.EnQue(sum);

    const result = this.outQueue.DeQue(float);
    DataCopy(target, result, SLOT);
    this.outQueue.FreeTensor(result);
  }
}

export const sum_custom = kernel.vector((x: GM_ADDR, total: GM_ADDR, scratch: GM_ADDR, lengthPerCore: number) => {
  const xGm = new GlobalTensor(float);
  const partsGm = new GlobalTensor(float);
  const totalGm = new GlobalTensor(float);
  xGm.SetGlobalBuffer(x.as(float), GetBlockNum() * lengthPerCore);
  partsGm.SetGlobalBuffer(scratch.as(float), GetBlockNum() * SLOT);
  totalGm.SetGlobalBuffer(total.as(float), SLOT);

  const pipe = new TPipe();
  const op = new KernelSum();
  op.Init(pipe);
  op.Sum(partsGm[GetBlockIdx() * SLOT], xGm[GetBlockIdx() * lengthPerCore], lengthPerCore);
  SyncAll();
  if (GetBlockIdx() === 0) op.Sum(totalGm, partsGm, GetBlockNum() * SLOT);
});

function sumLaunch(blockDim: number, lengthPerCore: number) {
  const x = input("x", float, [blockDim * lengthPerCore], uniform(0, 1));
  const total = output("total", float, [1], () => {
    let sum = 0;
    for (let i = 0; i < x.length; i++) sum += x.at(i);
    return sum;
  });
  return { blockDim, args: [x, total, workspace(blockDim * SLOT * sizeof(float)), lengthPerCore] as const };
}

launch("3 cores", sum_custom, () => sumLaunch(3, 20_000));
launch("48 cores", sum_custom, () => sumLaunch(48, 65_536));
