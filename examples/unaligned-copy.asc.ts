// y = 2x for rows of any length. DataCopy moves whole 32 B blocks only; DataCopyPad counts bytes, gives each row its own
// blocks in UB, and writes back exactly the row.
import {
  AlignUp,
  DataCopyPad,
  GetBlockIdx,
  GlobalTensor,
  Muls,
  TPipe,
  TPosition,
  TQue,
  half,
  input,
  kernel,
  launch,
  output,
  sizeof,
  uniform,
  type GM_ADDR,
} from "ascendc";

const ROWS_PER_TILE = 64;
const BLOCK = 32 / sizeof(half);

interface RowTiling {
  rows: number;
  columns: number;
  rowsPerCore: number;
}

export const double_rows = kernel.vector((x: GM_ADDR, y: GM_ADDR, tiling: RowTiling) => {
  const pipe = new TPipe();
  const inQueue = new TQue(TPosition.VECIN, 1);
  const outQueue = new TQue(TPosition.VECOUT, 1);
  const paddedColumns = AlignUp(tiling.columns, BLOCK);
  pipe.InitBuffer(inQueue, 2, ROWS_PER_TILE * paddedColumns * sizeof(half));
  pipe.InitBuffer(outQueue, 2, ROWS_PER_TILE * paddedColumns * sizeof(half));

  const xGm = new GlobalTensor(half);
  const yGm = new GlobalTensor(half);
  xGm.SetGlobalBuffer(x.as(half), tiling.rows * tiling.columns);
  yGm.SetGlobalBuffer(y.as(half), tiling.rows * tiling.columns);

  const firstRow = GetBlockIdx() * tiling.rowsPerCore;
  const endRow = Math.min(tiling.rows, firstRow + tiling.rowsPerCore);
  for (let row = firstRow; row < endRow; row += ROWS_PER_TILE) {
    const rows = Math.min(ROWS_PER_TILE, endRow - row);
    const blockLen = tiling.columns * sizeof(half);

    const loaded = inQueue.AllocTensor(half);
    DataCopyPad(
      loaded,
      xGm[row * tiling.columns],
      { blockCount: rows, blockLen },
      { isPad: true, rightPadding: paddedColumns - tiling.columns, paddingValue: 0 },
    );
    inQueue.EnQue(loaded);

    // The padding is computed on too, and then left behind.
    const xLocal = inQueue.DeQue(half);
    const yLocal = outQueue.AllocTensor(half);
    Muls(yLocal, xLocal, 2, rows * paddedColumns);
    outQueue.EnQue(yLocal);
    inQueue.FreeTensor(xLocal);

    const result = outQueue.DeQue(half);
    DataCopyPad(yGm[row * tiling.columns], result, { blockCount: rows, blockLen });
    outQueue.FreeTensor(result);
  }
});

function rowsLaunch(rows: number, columns: number, blockDim: number) {
  const x = input("x", half, [rows, columns], uniform(-100, 100));
  const y = output("y", half, [rows, columns], (i) => 2 * x.at(i));
  return { blockDim, args: [x, y, { rows, columns, rowsPerCore: Math.ceil(rows / blockDim) }] as const };
}

launch("5x9", double_rows, () => rowsLaunch(5, 9, 2));
launch("1000x301", double_rows, () => rowsLaunch(1000, 301, 7));
