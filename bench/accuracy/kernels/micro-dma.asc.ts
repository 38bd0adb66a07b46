// Runs of copies of one size, each core in its own 32 MiB of GM.
import {
  DataCopyPad,
  GetBlockIdx,
  HardEvent,
  LocalTensor,
  PIPE_ALL,
  PipeBarrier,
  TPosition,
  input,
  kernel,
  launch,
  uint8_t,
  workspace,
  type GM_ADDR,
} from "ascendc";
import { globalTensor, setAndWait } from "./common";

const REGION = 32 * 2 ** 20;
const CHIP = "Ascend910B2";
const LARGE = 131072;

const read = kernel.vector((source: GM_ADDR, bytes: number, count: number, offset: number) => {
  const region = globalTensor(uint8_t, source, GetBlockIdx() * REGION + offset);
  const local = new LocalTensor(uint8_t, TPosition.VECIN, 0, LARGE);
  const step = Math.ceil(bytes / 512) * 512;
  // ascendc-ignore race
  for (let i = 0; i < count; i++) DataCopyPad(local, region[(i * step) % REGION], { blockLen: bytes }, {});
  PipeBarrier(PIPE_ALL);
});

/** The published times are the best of five launches, so one core's region is in L2 already; 8 regions do not fit. */
function readLaunch(name: string, blockDim: number, bytes: number, count: number, offset = 0): void {
  launch(`b2-read-${name}`, read, () => ({
    chip: CHIP,
    blockDim,
    warmL2: blockDim === 1,
    args: [input("source", uint8_t, [blockDim * REGION + offset], 1), bytes, count, offset],
  }));
}

for (const bytes of [16, 128]) readLaunch(`1core-${bytes}b`, 1, bytes, 200000 / 8);
for (const bytes of [512, 1024]) readLaunch(`1core-${bytes}b`, 1, bytes, (2 * REGION) / bytes / 8);
for (const bytes of [4096, 65536]) readLaunch(`1core-${bytes}b`, 1, bytes, (2 * REGION) / bytes);
for (const bytes of [32, 128]) readLaunch(`48core-${bytes}b`, 48, bytes, 100000 / 40);
readLaunch("48core-512b", 48, 512, 32768 / 16);
for (const bytes of [4096, 65536]) readLaunch(`48core-${bytes}b`, 48, bytes, REGION / 2 / bytes / 8);
for (const [bytes, offset] of [
  [256, 32],
  [1024, 32],
  [1024, 256],
  [1024, 512],
  [4096, 32],
])
  readLaunch(`${bytes}b-offset${offset}`, 48, bytes, 1024, offset);
for (const cores of [8, 24, 48]) readLaunch(`128k-${cores}core`, cores, LARGE, 32);

const write = kernel.vector((source: GM_ADDR, target: GM_ADDR, rounds: number, readsFirst: boolean) => {
  const [from, to] = [source, target].map((address) => globalTensor(uint8_t, address, GetBlockIdx() * REGION));
  const local = new LocalTensor(uint8_t, TPosition.VECIN, 0, LARGE);
  for (let i = 0; i < rounds; i++) {
    const offset = (i * LARGE) % REGION;
    if (readsFirst) {
      DataCopyPad(local, from[offset], { blockLen: LARGE }, {});
      setAndWait(HardEvent.MTE2_MTE3);
    }
    // ascendc-ignore race
    DataCopyPad(to[offset], local, { blockLen: LARGE });
    if (readsFirst) setAndWait(HardEvent.MTE3_MTE2);
  }
  PipeBarrier(PIPE_ALL);
});

// The chip ran 4,000 rounds. L2 absorbs the first 32, so these shorter runs come out up to 4% too fast.
for (const [name, rounds] of [
  ["write", 768],
  ["copy", 256],
] as const) {
  launch(`b2-${name}-128k-48core`, write, () => ({
    chip: CHIP,
    blockDim: 48,
    args: [input("source", uint8_t, [48, REGION], 1), workspace(48 * REGION), rounds, name === "copy"],
  }));
}
