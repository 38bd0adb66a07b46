// Cuts a window out of a matrix with one strided copy each way. DataCopyParams counts 32 B blocks, and its "strides" are
// the gaps between pieces. TQueBind hands the buffer from the copy-in straight to the copy-out.
import {
  DataCopy,
  GetBlockIdx,
  GlobalTensor,
  TPipe,
  TPosition,
  TQueBind,
  half,
  input,
  kernel,
  launch,
  output,
  sizeof,
  uniform,
  type GM_ADDR,
} from "ascendc";

const BLOCK = 32 / sizeof(half);

interface Window {
  /** Elements in a row of the source; like `left` and `width`, a multiple of 16. */
  pitch: number;
  top: number;
  left: number;
  rowsPerCore: number;
  width: number;
}

export const cut_window = kernel.vector((source: GM_ADDR, result: GM_ADDR, window: Window) => {
  const pipe = new TPipe();
  const queue = new TQueBind(TPosition.VECIN, TPosition.VECOUT, 1);
  const count = window.rowsPerCore * window.width;
  pipe.InitBuffer(queue, 1, count * sizeof(half));

  const firstRow = window.top + GetBlockIdx() * window.rowsPerCore;
  const sourceGm = new GlobalTensor(half);
  const resultGm = new GlobalTensor(half);
  sourceGm.SetGlobalBuffer(source.as(half).add(firstRow * window.pitch + window.left));
  resultGm.SetGlobalBuffer(result.as(half).add(GetBlockIdx() * count), count);

  const loaded = queue.AllocTensor(half);
  DataCopy(loaded, sourceGm, {
    blockCount: window.rowsPerCore,
    blockLen: Math.trunc(window.width / BLOCK),
    srcStride: Math.trunc((window.pitch - window.width) / BLOCK),
    dstStride: 0,
  });
  queue.EnQue(loaded);

  const packed = queue.DeQue(half);
  DataCopy(resultGm, packed, count);
  queue.FreeTensor(packed);
});

launch("64x256 of 100x1024", cut_window, () => {
  const window = { pitch: 1024, top: 10, left: 512, rowsPerCore: 16, width: 256 };
  const source = input("source", half, [100, window.pitch], uniform(-1, 1));
  const result = output("result", half, [64, window.width], (i) =>
    source.at((window.top + Math.floor(i / window.width)) * window.pitch + window.left + (i % window.width)),
  );
  return { blockDim: 4, args: [source, result, window] as const };
});
