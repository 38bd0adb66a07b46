// Softmax along the rows of a matrix of any width. Each core takes whole rows, several at a time, so that one SoftMax call
// has enough work to hide its fixed costs.
import {
  AlignUp,
  DataCopyPad,
  GetBlockIdx,
  GetSoftMaxMaxTmpSize,
  GlobalTensor,
  SoftMax,
  SoftMaxTiling,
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
  uint8_t,
  uniform,
  type GM_ADDR,
} from "ascendc";

const BLOCK = 32 / sizeof(float);

interface SoftmaxTiling {
  rows: number;
  columns: number;
  rowsPerCore: number;
  rowsPerTile: number;
  scratchBytes: number;
}

export const softmax_custom = kernel.vector((x: GM_ADDR, y: GM_ADDR, tiling: SoftmaxTiling) => {
  const pipe = new TPipe();
  const inQueue = new TQue(TPosition.VECIN, 1);
  const outQueue = new TQue(TPosition.VECOUT, 1);
  const scratch = new TBuf(TPosition.VECCALC);
  const paddedColumns = AlignUp(tiling.columns, BLOCK);
  pipe.InitBuffer(inQueue, 2, tiling.rowsPerTile * paddedColumns * sizeof(float));
  pipe.InitBuffer(outQueue, 2, tiling.rowsPerTile * paddedColumns * sizeof(float));
  pipe.InitBuffer(scratch, tiling.scratchBytes);

  const xGm = new GlobalTensor(float);
  const yGm = new GlobalTensor(float);
  xGm.SetGlobalBuffer(x.as(float), tiling.rows * tiling.columns);
  yGm.SetGlobalBuffer(y.as(float), tiling.rows * tiling.columns);

  // Given a shape, SoftMax works out its own split.
  const split = new SoftMaxTiling();
  const blockLen = tiling.columns * sizeof(float);
  const firstRow = GetBlockIdx() * tiling.rowsPerCore;
  const endRow = Math.min(tiling.rows, firstRow + tiling.rowsPerCore);
  for (let row = firstRow; row < endRow; row += tiling.rowsPerTile) {
    const rows = Math.min(tiling.rowsPerTile, endRow - row);

    const loaded = inQueue.AllocTensor(float);
    DataCopyPad(loaded, xGm[row * tiling.columns], { blockCount: rows, blockLen }, { isPad: false });
    inQueue.EnQue(loaded);

    const xLocal = inQueue.DeQue(float);
    const yLocal = outQueue.AllocTensor(float);
    SoftMax(yLocal, xLocal, scratch.Get(uint8_t), split, {
      srcM: rows,
      srcK: paddedColumns,
      oriSrcM: rows,
      oriSrcK: tiling.columns,
    });
    outQueue.EnQue(yLocal);
    inQueue.FreeTensor(xLocal);

    const result = outQueue.DeQue(float);
    DataCopyPad(yGm[row * tiling.columns], result, { blockCount: rows, blockLen });
    outQueue.FreeTensor(result);
  }
});

/** Four queue buffers and the temporary space share UB, so a tile gets a little under a fifth of it. */
const TILE_BYTES = 32 * 1024;

function softmaxLaunch(rows: number, columns: number, blockDim: number) {
  const paddedColumns = AlignUp(columns, BLOCK);
  const rowsPerCore = Math.ceil(rows / blockDim);
  const rowsPerTile = Math.min(rowsPerCore, 128, Math.floor(TILE_BYTES / (paddedColumns * sizeof(float))));
  const scratchBytes = GetSoftMaxMaxTmpSize([rowsPerTile, paddedColumns], sizeof(float), false);

  const x = input("x", float, [rows, columns], uniform(-8, 8));
  const sums: number[] = [];
  const sumOfRow = (row: number): number => {
    let sum = 0;
    for (let column = 0; column < columns; column++) sum += Math.exp(x.at(row * columns + column));
    return sum;
  };
  const y = output("y", float, [rows, columns], (i) => {
    const row = Math.floor(i / columns);
    return Math.exp(x.at(i)) / (sums[row] ??= sumOfRow(row));
  });
  return { blockDim, args: [x, y, { rows, columns, rowsPerCore, rowsPerTile, scratchBytes }] as const };
}

launch("ragged", softmax_custom, () => softmaxLaunch(37, 1003, 2));
launch("1536x1024", softmax_custom, () => softmaxLaunch(1536, 1024, 48));
