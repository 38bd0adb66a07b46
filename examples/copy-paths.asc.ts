// One tile on a round trip through the on-chip paths of DataCopy: GM, VECIN, VECCALC, VECOUT, L1 and GM again.
// A vector core reaches its cube core's L1 through the TSCM position.
import {
  ASCEND_IS_AIV,
  CrossCoreSetFlag,
  CrossCoreWaitFlag,
  DataCopy,
  GlobalTensor,
  HardEvent,
  LocalTensor,
  PIPE_MTE3,
  PIPE_V,
  PipeBarrier,
  SetFlag,
  TPosition,
  WaitFlag,
  input,
  int32_t,
  kernel,
  launch,
  output,
  sizeof,
  type GM_ADDR,
} from "ascendc";

const LENGTH = 512;
const IN_L1 = 0;

export const round_trip = kernel.mix(
  (x: GM_ADDR, y: GM_ADDR) => {
    const xGm = new GlobalTensor(int32_t);
    const yGm = new GlobalTensor(int32_t);
    xGm.SetGlobalBuffer(x.as(int32_t));
    yGm.SetGlobalBuffer(y.as(int32_t));
    if (ASCEND_IS_AIV()) {
      const loaded = new LocalTensor(int32_t, TPosition.VECIN, 0, LENGTH);
      const middle = new LocalTensor(int32_t, TPosition.VECCALC, LENGTH * sizeof(int32_t), LENGTH);
      const ready = new LocalTensor(int32_t, TPosition.VECOUT, 2 * LENGTH * sizeof(int32_t), LENGTH);
      DataCopy(loaded, xGm, LENGTH);
      SetFlag(HardEvent.MTE2_V, 0);
      WaitFlag(HardEvent.MTE2_V, 0);
      // Inside UB, the vector pipe does the copying.
      DataCopy(middle, loaded, LENGTH);
      PipeBarrier(PIPE_V);
      DataCopy(ready, middle, LENGTH);
      SetFlag(HardEvent.V_MTE3, 0);
      WaitFlag(HardEvent.V_MTE3, 0);
      DataCopy(new LocalTensor(int32_t, TPosition.TSCM, 0, LENGTH), ready, LENGTH);
      CrossCoreSetFlag(2, PIPE_MTE3, IN_L1);
    } else {
      CrossCoreWaitFlag(IN_L1);
      DataCopy(yGm, new LocalTensor(int32_t, TPosition.A1, 0, LENGTH), LENGTH);
    }
  },
  { ratio: 1 },
);

launch("512 integers", round_trip, () => {
  const x = input("x", int32_t, [LENGTH], (i) => i + 1);
  const y = output("y", int32_t, [LENGTH], (i) => x.at(i));
  return { chip: "Ascend910B1", blockDim: 1, args: [x, y] as const };
});
