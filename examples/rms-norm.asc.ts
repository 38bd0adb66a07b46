// y = x / sqrt(mean(x²) + epsilon) * gamma along each row, on halves. Gamma is loaded once and stays in UB.
import {
  DataCopy,
  GetBlockIdx,
  GetRmsNormMaxMinTmpSize,
  GetRmsNormTilingInfo,
  GlobalTensor,
  RmsNorm,
  RmsNormTiling,
  TBuf,
  TPipe,
  TPosition,
  TQue,
  half,
  input,
  kernel,
  launch,
  output,
  sizeof,
  uint8_t,
  uniform,
  type GM_ADDR,
} from "ascendc";

const EPSILON = 0.0001;

interface NormTiling {
  tilesPerCore: number;
  scratchBytes: number;
  /** One tile, as [1, rows, hidden]. */
  tile: RmsNormTiling;
}

export const rms_norm_custom = kernel.vector((x: GM_ADDR, gamma: GM_ADDR, y: GM_ADDR, tiling: NormTiling) => {
  const hidden = tiling.tile.hLength;
  const tileLength = tiling.tile.sLength * hidden;
  const pipe = new TPipe();
  const inQueue = new TQue(TPosition.VECIN, 1);
  const gammaQueue = new TQue(TPosition.VECIN, 1);
  const outQueue = new TQue(TPosition.VECOUT, 1);
  const scratch = new TBuf(TPosition.VECCALC);
  pipe.InitBuffer(inQueue, 2, tileLength * sizeof(half));
  pipe.InitBuffer(outQueue, 2, tileLength * sizeof(half));
  pipe.InitBuffer(gammaQueue, 1, hidden * sizeof(half));
  pipe.InitBuffer(scratch, tiling.scratchBytes);

  const share = tiling.tilesPerCore * tileLength;
  const xGm = new GlobalTensor(half);
  const gammaGm = new GlobalTensor(half);
  const yGm = new GlobalTensor(half);
  xGm.SetGlobalBuffer(x.as(half).add(GetBlockIdx() * share), share);
  gammaGm.SetGlobalBuffer(gamma.as(half), hidden);
  yGm.SetGlobalBuffer(y.as(half).add(GetBlockIdx() * share), share);

  const loadedGamma = gammaQueue.AllocTensor(half);
  DataCopy(loadedGamma, gammaGm, hidden);
  gammaQueue.EnQue(loadedGamma);
  const gammaLocal = gammaQueue.DeQue(half);

  for (let offset = 0; offset < share; offset += tileLength) {
    const loaded = inQueue.AllocTensor(half);
    DataCopy(loaded, xGm[offset], tileLength);
    inQueue.EnQue(loaded);

    const xLocal = inQueue.DeQue(half);
    const yLocal = outQueue.AllocTensor(half);
    RmsNorm(yLocal, xLocal, gammaLocal, scratch.Get(uint8_t), EPSILON, tiling.tile);
    outQueue.EnQue(yLocal);
    inQueue.FreeTensor(xLocal);

    const result = outQueue.DeQue(half);
    DataCopy(yGm[offset], result, tileLength);
    outQueue.FreeTensor(result);
  }
  gammaQueue.FreeTensor(gammaLocal);
});

function normLaunch(blockDim: number, tilesPerCore: number, rowsPerTile: number, hidden: number) {
  const shape = [1, rowsPerTile, hidden];
  const scratchBytes = GetRmsNormMaxMinTmpSize(shape, sizeof(half)).maxValue;
  const tile = new RmsNormTiling();
  if (!GetRmsNormTilingInfo(shape, shape, scratchBytes, sizeof(half), tile)) throw new Error("no tiling fits");

  const x = input("x", half, [blockDim * tilesPerCore * rowsPerTile, hidden], uniform(-2, 2));
  const gamma = input("gamma", half, [hidden], uniform(0.5, 1.5));
  const roots: number[] = [];
  const rootOfRow = (row: number): number => {
    let squares = 0;
    for (let column = 0; column < hidden; column++) squares += x.at(row * hidden + column) ** 2;
    return Math.sqrt(squares / hidden + EPSILON);
  };
  const y = output("y", half, x.shape, (i) => {
    const row = Math.floor(i / hidden);
    return (x.at(i) / (roots[row] ??= rootOfRow(row))) * gamma.at(i % hidden);
  });
  return { blockDim, args: [x, gamma, y, { tilesPerCore, scratchBytes, tile }] as const };
}

launch("24x256", rms_norm_custom, () => normLaunch(2, 3, 4, 256));
launch("384x4096", rms_norm_custom, () => normLaunch(48, 4, 2, 4096));
