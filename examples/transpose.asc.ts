// Transposes a matrix of halves whose sides are multiples of 128. TransDataTo5HD turns 16 × 16 squares; with the right
// repeat strides, one call turns a whole band of 16 rows into a band of 16 columns.
import {
  DataCopy,
  GetBlockIdx,
  GetBlockNum,
  GlobalTensor,
  LocalTensor,
  TPipe,
  TPosition,
  TQue,
  TransDataTo5HD,
  half,
  input,
  kernel,
  launch,
  output,
  sizeof,
  uniform,
  type GM_ADDR,
} from "ascendc";

const SIDE = 128;
const SQUARE = 16;
/** In 32 B blocks. */
const ROW_BLOCKS = SIDE / SQUARE;

function transposeTile(turned: LocalTensor<half>, tile: LocalTensor<half>): void {
  for (let band = 0; band < SIDE; band += SQUARE) {
    const sources = new Array<LocalTensor<half>>(SQUARE);
    const targets = new Array<LocalTensor<half>>(SQUARE);
    for (let line = 0; line < SQUARE; line++) {
      sources[line] = tile[(band + line) * SIDE];
      targets[line] = turned[line * SIDE + band];
    }
    // Each repeat moves one square to the right in the source, and one square down in the result.
    TransDataTo5HD(targets, sources, { repeatTimes: ROW_BLOCKS, dstRepStride: SQUARE * ROW_BLOCKS, srcRepStride: 1 });
  }
}

export const transpose_custom = kernel.vector((x: GM_ADDR, y: GM_ADDR, rows: number, columns: number) => {
  const pipe = new TPipe();
  const inQueue = new TQue(TPosition.VECIN, 1);
  const outQueue = new TQue(TPosition.VECOUT, 1);
  pipe.InitBuffer(inQueue, 2, SIDE * SIDE * sizeof(half));
  pipe.InitBuffer(outQueue, 2, SIDE * SIDE * sizeof(half));

  const xGm = new GlobalTensor(half);
  const yGm = new GlobalTensor(half);
  xGm.SetGlobalBuffer(x.as(half), rows * columns);
  yGm.SetGlobalBuffer(y.as(half), rows * columns);

  const tilesAcross = Math.trunc(columns / SIDE);
  const tileCount = Math.trunc(rows / SIDE) * tilesAcross;
  for (let index = GetBlockIdx(); index < tileCount; index += GetBlockNum()) {
    const row = Math.trunc(index / tilesAcross) * SIDE;
    const column = (index % tilesAcross) * SIDE;

    const loaded = inQueue.AllocTensor(half);
    DataCopy(loaded, xGm[row * columns + column], {
      blockCount: SIDE,
      blockLen: ROW_BLOCKS,
      srcStride: Math.trunc((columns - SIDE) / SQUARE),
    });
    inQueue.EnQue(loaded);

    const tile = inQueue.DeQue(half);
    const turned = outQueue.AllocTensor(half);
    transposeTile(turned, tile);
    outQueue.EnQue(turned);
    inQueue.FreeTensor(tile);

    const result = outQueue.DeQue(half);
    DataCopy(yGm[column * rows + row], result, {
      blockCount: SIDE,
      blockLen: ROW_BLOCKS,
      dstStride: Math.trunc((rows - SIDE) / SQUARE),
    });
    outQueue.FreeTensor(result);
  }
});

function transposeLaunch(rows: number, columns: number, blockDim: number) {
  const x = input("x", half, [rows, columns], uniform(-100, 100));
  const y = output("y", half, [columns, rows], (i) => x.at((i % rows) * columns + Math.floor(i / rows)));
  return { blockDim, args: [x, y, rows, columns] as const };
}

launch("256x384", transpose_custom, () => transposeLaunch(256, 384, 2));
launch("1024x1536", transpose_custom, () => transposeLaunch(1024, 1536, 48));
