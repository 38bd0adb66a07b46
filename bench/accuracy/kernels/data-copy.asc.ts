// Kernels that only read a matrix in tiles, into UB or L1. Every tile lands in one buffer, with no events between them.
import {
  CacheMode,
  DataCopy,
  DataCopyPad,
  GetBlockIdx,
  GetBlockNum,
  LocalTensor,
  PIPE_ALL,
  PipeBarrier,
  TPosition,
  half,
  input,
  kernel,
  launch,
  type GM_ADDR,
} from "ascendc";
import { globalTensor } from "./common";

const SIDE = 12288;

interface Variant {
  rows: number;
  columns: number;
  tileRows: number;
  tileColumns: number;
  /** The columns are cut into this many strips, and each is read `passes` times before the next. */
  strips?: number;
  passes?: number;
  /** Every block reads the whole matrix, uncached, from the first band or from its own. */
  shared?: "together" | "staggered";
}

function read(source: GM_ADDR, variant: Variant, position: TPosition): void {
  const { rows, columns, tileRows, tileColumns, strips = 1, passes = 1, shared } = variant;
  const matrix = globalTensor(half, source);
  if (shared) matrix.SetL2CacheHint(CacheMode.CACHE_MODE_DISABLE);
  const local = new LocalTensor(half, position, 0, tileRows * tileColumns);
  const allBands = rows / tileRows;
  const bands = shared ? allBands : allBands / GetBlockNum();
  const firstBand = shared === "together" ? 0 : GetBlockIdx() * (shared ? 1 : bands);
  const stripColumns = columns / strips;
  for (let pass = 0; pass < strips * passes; pass++) {
    const left = Math.trunc(pass / passes) * stripColumns;
    for (let band = 0; band < bands; band++) {
      const top = ((firstBand + band) % allBands) * tileRows * columns;
      for (let column = left; column < left + stripColumns; column += tileColumns) {
        const width = Math.min(tileColumns, columns - column);
        const from = matrix[top + column];
        if (position === TPosition.A1) {
          // ascendc-ignore race
          DataCopy(local, from, {
            ndNum: 1,
            nValue: tileRows,
            dValue: width,
            srcDValue: columns,
            dstNzC0Stride: tileRows,
            dstNzNStride: 1,
          });
        } else {
          // ascendc-ignore race
          DataCopyPad(local, from, { blockCount: tileRows, blockLen: width * 2, srcStride: (columns - width) * 2 }, {});
        }
      }
    }
  }
  PipeBarrier(PIPE_ALL);
}

const toUb = kernel.vector((source: GM_ADDR, variant: Variant) => read(source, variant, TPosition.VECIN));
const toL1 = kernel.cube((source: GM_ADDR, variant: Variant) => read(source, variant, TPosition.A1));

function copyLaunch(
  to: "ub" | "l1",
  name: string,
  tileRows: number,
  tileColumns: number,
  rest: Partial<Variant> = {},
): void {
  const variant = { rows: SIDE, columns: SIDE, tileRows, tileColumns, ...rest };
  launch(`copy-${to}-${name}`, to === "ub" ? toUb : toL1, () => ({
    chip: "Ascend910B1",
    blockDim: to === "ub" ? 48 : 24,
    args: [input("source", half, [variant.rows, variant.columns], 1), variant],
  }));
}

copyLaunch("ub", "1x64", 1, 64, { rows: SIDE / 16 });
copyLaunch("ub", "64x1024", 64, 1024);
copyLaunch("ub", "unaligned", 64, 1024, { columns: SIDE - 1 });
copyLaunch("l1", "64x64", 64, 64);
copyLaunch("l1", "64x256", 64, 256);
copyLaunch("l1", "unaligned", 64, 256, { columns: SIDE - 1 });
for (const [to, bandRows] of [
  ["ub", 128],
  ["l1", 256],
] as const) {
  copyLaunch(to, "repeat-whole", 64, 1024, { passes: 4 });
  copyLaunch(to, "repeat-strips", 64, 1024, { passes: 4, strips: 4 });
  copyLaunch(to, "same-address", bandRows, 64, { rows: 6144, columns: 512, shared: "together" });
  copyLaunch(to, "staggered", bandRows, 64, { rows: 6144, columns: 512, shared: "staggered" });
}
