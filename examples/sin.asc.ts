// y = sin(x). A library function needs temporary space: the host asks how much, and the kernel either sets a buffer
// aside for it or leaves that much of UB free.
import {
  DataCopy,
  GetBlockIdx,
  GetSinMaxMinTmpSize,
  GlobalTensor,
  Sin,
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

const TILE_LENGTH = 4096;

interface SinTiling {
  tilesPerCore: number;
  /** 0 leaves the temporary space to the framework. */
  scratchBytes: number;
  /** Without a count, Sin takes the whole source tensor. */
  givesCount: boolean;
}

export const sin_custom = kernel.vector((x: GM_ADDR, y: GM_ADDR, tiling: SinTiling) => {
  const pipe = new TPipe();
  const inQueue = new TQue(TPosition.VECIN, 1);
  const outQueue = new TQue(TPosition.VECOUT, 1);
  const scratch = new TBuf(TPosition.VECCALC);
  pipe.InitBuffer(inQueue, 2, TILE_LENGTH * sizeof(float));
  pipe.InitBuffer(outQueue, 2, TILE_LENGTH * sizeof(float));
  if (tiling.scratchBytes > 0) pipe.InitBuffer(scratch, tiling.scratchBytes);

  const share = tiling.tilesPerCore * TILE_LENGTH;
  const xGm = new GlobalTensor(float);
  const yGm = new GlobalTensor(float);
  xGm.SetGlobalBuffer(x.as(float).add(GetBlockIdx() * share), share);
  yGm.SetGlobalBuffer(y.as(float).add(GetBlockIdx() * share), share);

  for (let offset = 0; offset < share; offset += TILE_LENGTH) {
    const loaded = inQueue.AllocTensor(float);
    DataCopy(loaded, xGm[offset], TILE_LENGTH);
    inQueue.EnQue(loaded);

    const xLocal = inQueue.DeQue(float);
    const yLocal = outQueue.AllocTensor(float);
    if (tiling.scratchBytes > 0) {
      if (tiling.givesCount) Sin(yLocal, xLocal, scratch.Get(uint8_t), TILE_LENGTH);
      else Sin(yLocal, xLocal, scratch.Get(uint8_t));
    } else {
      if (tiling.givesCount) Sin(yLocal, xLocal, TILE_LENGTH);
      else Sin(yLocal, xLocal);
    }
    outQueue.EnQue(yLocal);
    inQueue.FreeTensor(xLocal);

    const result = outQueue.DeQue(float);
    DataCopy(yGm[offset], result, TILE_LENGTH);
    outQueue.FreeTensor(result);
  }
});

function sinLaunch(scratchBytes: number, givesCount = true) {
  const [blockDim, tilesPerCore] = [48, 2];
  const x = input("x", float, [blockDim * tilesPerCore, TILE_LENGTH], uniform(-100, 100));
  const y = output("y", float, x.shape, (i) => Math.sin(x.at(i)));
  return { blockDim, args: [x, y, { tilesPerCore, scratchBytes, givesCount }] as const };
}

const { maxValue, minValue } = GetSinMaxMinTmpSize([TILE_LENGTH], sizeof(float), false);
launch("framework's space", sin_custom, () => sinLaunch(0));
launch("most space", sin_custom, () => sinLaunch(maxValue));
launch("least space", sin_custom, () => sinLaunch(minValue));
launch("whole tensor", sin_custom, () => sinLaunch(0, false));
launch("whole tensor, most space", sin_custom, () => sinLaunch(maxValue, false));
