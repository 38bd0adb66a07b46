// GELU on bfloat16. The vector unit has no bfloat16 arithmetic, so each tile is cast to float and back.
import {
  AlignUp,
  Cast,
  DataCopyPad,
  Gelu,
  GetBlockIdx,
  GlobalTensor,
  RoundMode,
  TBuf,
  TPipe,
  TPosition,
  TQue,
  bfloat16_t,
  float,
  input,
  kernel,
  launch,
  output,
  sizeof,
  uniform,
  type GM_ADDR,
} from "ascendc";

const TILE_LENGTH = 6144;

interface GeluTiling {
  length: number;
  /** A multiple of 16, so that every core starts on a 32 B boundary. */
  lengthPerCore: number;
}

export const gelu_custom = kernel.vector((x: GM_ADDR, y: GM_ADDR, tiling: GeluTiling) => {
  const pipe = new TPipe();
  const inQueue = new TQue(TPosition.VECIN, 1);
  const outQueue = new TQue(TPosition.VECOUT, 1);
  const wideBuffer = new TBuf(TPosition.VECCALC);
  pipe.InitBuffer(inQueue, 2, TILE_LENGTH * sizeof(bfloat16_t));
  pipe.InitBuffer(outQueue, 2, TILE_LENGTH * sizeof(bfloat16_t));
  // What is left of UB after this is Gelu's temporary space: it is fastest with twice its input.
  pipe.InitBuffer(wideBuffer, TILE_LENGTH * sizeof(float));

  const xGm = new GlobalTensor(bfloat16_t);
  const yGm = new GlobalTensor(bfloat16_t);
  xGm.SetGlobalBuffer(x.as(bfloat16_t), tiling.length);
  yGm.SetGlobalBuffer(y.as(bfloat16_t), tiling.length);

  const wide = wideBuffer.Get(float);
  const start = GetBlockIdx() * tiling.lengthPerCore;
  const end = Math.min(tiling.length, start + tiling.lengthPerCore);
  for (let offset = start; offset < end; offset += TILE_LENGTH) {
    const count = Math.min(TILE_LENGTH, end - offset);
    const blockLen = count * sizeof(bfloat16_t);

    const loaded = inQueue.AllocTensor(bfloat16_t);
    DataCopyPad(loaded, xGm[offset], { blockLen }, { isPad: false });
    inQueue.EnQue(loaded);

    // The input buffer is freed as soon as it has been cast, so that the next load can start.
    const xLocal = inQueue.DeQue(bfloat16_t);
    Cast(wide, xLocal, RoundMode.CAST_NONE, count);
    inQueue.FreeTensor(xLocal);
    Gelu(wide, wide, count);
    const yLocal = outQueue.AllocTensor(bfloat16_t);
    Cast(yLocal, wide, RoundMode.CAST_RINT, count);
    outQueue.EnQue(yLocal);

    const result = outQueue.DeQue(bfloat16_t);
    DataCopyPad(yGm[offset], result, { blockLen });
    outQueue.FreeTensor(result);
  }
});

function gelu(value: number): number {
  return 0.5 * value * (1 + Math.tanh(Math.sqrt(2 / Math.PI) * (value + 0.044715 * value ** 3)));
}

function geluLaunch(length: number, blockDim: number) {
  const x = input("x", bfloat16_t, [length], uniform(-6, 6));
  const y = output("y", bfloat16_t, [length], (i) => gelu(x.at(i)));
  const lengthPerCore = AlignUp(Math.ceil(length / blockDim), 16);
  return { blockDim, args: [x, y, { length, lengthPerCore }] as const };
}

launch("odd length", gelu_custom, () => geluLaunch(40_003, 2));
launch("1M", gelu_custom, () => geluLaunch(1024 * 1024, 48));
