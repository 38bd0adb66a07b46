// Kernels in which the hazard checks have much to do, and the rest of a dry run little.
import {
  DataCopy,
  GetBlockIdx,
  GlobalTensor,
  LocalTensor,
  SyncAll,
  TPosition,
  half,
  inout,
  kernel,
  launch,
  type GM_ADDR,
} from "ascendc";

const CORES = 48;
const BLOCK = 16;

function tensorAt(address: GM_ADDR): GlobalTensor<half> {
  const tensor = new GlobalTensor(half);
  tensor.SetGlobalBuffer(address.as(half));
  return tensor;
}

/** Each core writes its part of GM an element at a time. */
export const scalar = kernel.vector((z: GM_ADDR, rounds: number) => {
  const zGm = tensorAt(z);
  for (let i = 0; i < rounds * BLOCK; i++) zGm.SetValue(GetBlockIdx() * rounds * BLOCK + i, 1);
});

/** In each round, every core reads what all the others wrote. */
export const barriers = kernel.vector((z: GM_ADDR, rounds: number) => {
  const zGm = tensorAt(z);
  const all = new LocalTensor(half, TPosition.VECIN, 0, CORES * BLOCK);
  for (let i = 0; i < rounds; i++) {
    DataCopy(all, zGm, CORES * BLOCK);
    SyncAll();
    DataCopy(zGm[BLOCK * GetBlockIdx()], all, BLOCK);
    SyncAll();
  }
});

function loopLaunch(rounds: number) {
  return { blockDim: CORES, args: [inout("z", half, [CORES * BLOCK * rounds], 0), rounds] } as const;
}

launch("scalar", scalar, () => loopLaunch(2));
launch("barriers", barriers, () => loopLaunch(2));
