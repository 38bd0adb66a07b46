// The K largest scores of each row, with their columns. Sort makes 8 B records of a score and an index, largest first, and
// Extract splits the first 32 of them again.
import {
  CreateVecIndex,
  DataCopy,
  Extract,
  GetBlockIdx,
  GetBlockNum,
  GetSortLen,
  GlobalTensor,
  Sort,
  TBuf,
  TPipe,
  TPosition,
  TQue,
  float,
  input,
  int32_t,
  kernel,
  launch,
  output,
  sizeof,
  uint32_t,
  uniform,
  type GM_ADDR,
} from "ascendc";

const COLUMNS = 1024;
const K = 32;
/** Sort and Extract take this many scores in each repeat. */
const GROUP = 32;

export const top_k_custom = kernel.vector((x: GM_ADDR, values: GM_ADDR, indices: GM_ADDR, rows: number) => {
  const pipe = new TPipe();
  const inQueue = new TQue(TPosition.VECIN, 1);
  const valueQueue = new TQue(TPosition.VECOUT, 1);
  const indexQueue = new TQue(TPosition.VECOUT, 1);
  const columnBuffer = new TBuf(TPosition.VECCALC);
  const recordBuffer = new TBuf(TPosition.VECCALC);
  const scratch = new TBuf(TPosition.VECCALC);
  const recordBytes = GetSortLen(float, COLUMNS) * sizeof(float);
  pipe.InitBuffer(inQueue, 2, COLUMNS * sizeof(float));
  pipe.InitBuffer(valueQueue, 2, K * sizeof(float));
  pipe.InitBuffer(indexQueue, 2, K * sizeof(uint32_t));
  pipe.InitBuffer(columnBuffer, COLUMNS * sizeof(int32_t));
  pipe.InitBuffer(recordBuffer, recordBytes);
  pipe.InitBuffer(scratch, recordBytes);

  const xGm = new GlobalTensor(float);
  const valuesGm = new GlobalTensor(float);
  const indicesGm = new GlobalTensor(uint32_t);
  xGm.SetGlobalBuffer(x.as(float), rows * COLUMNS);
  valuesGm.SetGlobalBuffer(values.as(float), rows * K);
  indicesGm.SetGlobalBuffer(indices.as(uint32_t), rows * K);

  const columns = columnBuffer.Get(int32_t);
  const records = recordBuffer.Get(float);
  CreateVecIndex(columns, 0, COLUMNS);

  for (let row = GetBlockIdx(); row < rows; row += GetBlockNum()) {
    const loaded = inQueue.AllocTensor(float);
    DataCopy(loaded, xGm[row * COLUMNS], COLUMNS);
    inQueue.EnQue(loaded);

    const scores = inQueue.DeQue(float);
    Sort(true, records, scores, columns.ReinterpretCast(uint32_t), scratch.Get(float), COLUMNS / GROUP);
    inQueue.FreeTensor(scores);

    const bestValues = valueQueue.AllocTensor(float);
    const bestIndices = indexQueue.AllocTensor(uint32_t);
    Extract(bestValues, bestIndices, records, K / GROUP);
    valueQueue.EnQue(bestValues);
    indexQueue.EnQue(bestIndices);

    const valueResult = valueQueue.DeQue(float);
    const indexResult = indexQueue.DeQue(uint32_t);
    DataCopy(valuesGm[row * K], valueResult, K);
    DataCopy(indicesGm[row * K], indexResult, K);
    valueQueue.FreeTensor(valueResult);
    indexQueue.FreeTensor(indexResult);
  }
});

function topKLaunch(rows: number, blockDim: number) {
  const x = input("x", float, [rows, COLUMNS], uniform(-1, 1));
  const orders: number[][] = [];
  const orderOf = (row: number): number[] =>
    Array.from({ length: COLUMNS }, (_, column) => column).sort(
      (a, b) => x.at(row * COLUMNS + b) - x.at(row * COLUMNS + a),
    );
  const columnAt = (i: number): number => (orders[Math.floor(i / K)] ??= orderOf(Math.floor(i / K)))[i % K];
  const values = output("values", float, [rows, K], (i) => x.at(Math.floor(i / K) * COLUMNS + columnAt(i)));
  const indices = output("indices", uint32_t, [rows, K], columnAt);
  return { blockDim, args: [x, values, indices, rows] as const };
}

launch("7 rows", top_k_custom, () => topKLaunch(7, 2));
launch("192 rows", top_k_custom, () => topKLaunch(192, 48));
