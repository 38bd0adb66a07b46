// Packs short rows without DataCopyPad. DataCopy rounds a count down to 32 B, so each row is written with its padding,
// and the next row covers that up. Copies whose destinations overlap need a barrier between them.
import {
  DataCopy,
  GlobalTensor,
  HardEvent,
  LocalTensor,
  PIPE_MTE3,
  PipeBarrier,
  SetFlag,
  TPosition,
  WaitFlag,
  half,
  input,
  kernel,
  launch,
  output,
  uniform,
  type GM_ADDR,
} from "ascendc";

const ROWS = 12;
const PITCH = 32;
const WIDTH = 25;

export const pack_rows = kernel.vector((x: GM_ADDR, y: GM_ADDR) => {
  const xGm = new GlobalTensor(half);
  const yGm = new GlobalTensor(half);
  xGm.SetGlobalBuffer(x.as(half));
  yGm.SetGlobalBuffer(y.as(half));
  const rows = new LocalTensor(half, TPosition.VECIN, 0, ROWS * PITCH);
  DataCopy(rows, xGm, ROWS * PITCH);
  SetFlag(HardEvent.MTE2_MTE3, 0);
  WaitFlag(HardEvent.MTE2_MTE3, 0);
  for (let row = 0; row < ROWS; row++) {
    DataCopy(yGm[row * WIDTH], rows[row * PITCH], PITCH);
    PipeBarrier(PIPE_MTE3);
  }
});

launch("12x25", pack_rows, () => {
  const x = input("x", half, [ROWS, PITCH], uniform(-1, 1));
  // The last row keeps its padding.
  const y = output("y", half, [(ROWS - 1) * WIDTH + PITCH], (i) => {
    const row = Math.min(ROWS - 1, Math.trunc(i / WIDTH));
    return x.at(row * PITCH + i - row * WIDTH);
  });
  return { blockDim: 1, args: [x, y] as const };
});
