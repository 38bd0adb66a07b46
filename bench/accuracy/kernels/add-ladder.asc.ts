// z = x + y on 8192 × 8192 halves, from a scalar loop to double buffers that avoid bank conflicts.
import {
  Add,
  CacheMode,
  DataCopy,
  GetBlockIdx,
  GetBlockNum,
  HardEvent,
  LocalTensor,
  SetFlag,
  TPosition,
  WaitFlag,
  half,
  input,
  kernel,
  launch,
  output,
  type GM_ADDR,
} from "ascendc";
import { forIds, globalTensor, setAndWait } from "./common";

const SIDE = 8192;

interface Variant {
  rows: number;
  tile: number;
  /** The UB addresses of x, y and z, for each buffer set. */
  sets: number[][];
  scalar?: boolean;
  bypassL2?: boolean;
}

const add = kernel.vector((x: GM_ADDR, y: GM_ADDR, z: GM_ADDR, { rows, tile, sets, scalar, bypassL2 }: Variant) => {
  const [block, share, longer] = [GetBlockIdx(), Math.trunc(rows / GetBlockNum()), rows % GetBlockNum()];
  const length = (share + (block < longer ? 1 : 0)) * SIDE;
  const [xGm, yGm, zGm] = [x, y, z].map((address) =>
    globalTensor(half, address, (block * share + Math.min(block, longer)) * SIDE),
  );
  if (bypassL2) for (const tensor of [xGm, yGm]) tensor.SetL2CacheHint(CacheMode.CACHE_MODE_DISABLE);
  const locals = sets.map((set) => set.map((address) => new LocalTensor(half, TPosition.VECCALC, address, tile)));
  forIds(SetFlag, HardEvent.V_MTE2, sets.length);
  forIds(SetFlag, HardEvent.MTE3_V, sets.length);
  for (let offset = 0, id = 0; offset < length; offset += tile, id = (id + 1) % sets.length) {
    const count = Math.min(tile, length - offset);
    const [xLocal, yLocal, zLocal] = locals[id];
    WaitFlag(HardEvent.V_MTE2, id);
    DataCopy(xLocal, xGm[offset], count);
    DataCopy(yLocal, yGm[offset], count);
    setAndWait(HardEvent.MTE2_V, id);
    WaitFlag(HardEvent.MTE3_V, id);
    if (scalar) for (let i = 0; i < count; i++) zLocal.SetValue(i, xLocal.GetValue(i) + yLocal.GetValue(i));
    else Add(zLocal, xLocal, yLocal, count);
    SetFlag(HardEvent.V_MTE2, id);
    setAndWait(HardEvent.V_MTE3, id);
    DataCopy(zGm[offset], zLocal, count);
    SetFlag(HardEvent.MTE3_V, id);
  }
  forIds(WaitFlag, HardEvent.V_MTE2, sets.length);
  forIds(WaitFlag, HardEvent.MTE3_V, sets.length);
});

function addLaunch(name: string, blockDim: number, variant: Variant): void {
  const shape = [variant.rows, SIDE];
  launch(name, add, () => ({
    chip: "Ascend910B1",
    blockDim,
    args: [input("x", half, shape, 1), input("y", half, shape, 2), output("z", half, shape), variant],
  }));
}

const PING = [0, 32768, 65536];
const PONG = [98304, 131072, 163840];
const SEPARATED = [
  [0, 32512, 131072],
  [65536, 98048, 163584],
];

addLaunch("add-0-scalar", 1, { rows: SIDE / 4096, tile: 4096, sets: [PING], scalar: true });
addLaunch("add-1-single-core", 1, { rows: SIDE / 8, tile: 4096, sets: [PING] });
addLaunch("add-4-double-buffer", 48, { rows: SIDE, tile: 16384, sets: [PING, PONG] });
addLaunch("add-5-l2-bypass", 48, { rows: SIDE, tile: 16384, sets: [PING, PONG], bypassL2: true });
addLaunch("add-6-bank-conflict-free", 48, { rows: SIDE, tile: 16256, sets: SEPARATED, bypassL2: true });
