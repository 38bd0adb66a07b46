// What the places of operands in UB cost: one Add in a loop, and a conversion to NZ on the vector cores.
import {
  Add,
  Copy,
  DataCopy,
  GetBlockIdx,
  HardEvent,
  LocalTensor,
  PIPE_ALL,
  PipeBarrier,
  SetFlag,
  TPosition,
  WaitFlag,
  float,
  half,
  input,
  kernel,
  launch,
  output,
  type BinaryRepeatParams,
  type GM_ADDR,
} from "ascendc";
import { forIds, globalTensor, setAndWait } from "./common";

const addLoop = kernel.vector((addresses: number[], strides: BinaryRepeatParams) => {
  const [src0, src1, dst] = addresses.map((address) => new LocalTensor(float, TPosition.VECCALC, address, 4096));
  for (let i = 0; i < 1000; i++) Add(dst, src0, src1, 64, 64, strides);
  PipeBarrier(PIPE_ALL);
});

function addLaunch(name: string, src1: number, dst: number, strides: BinaryRepeatParams = {}): void {
  launch(`bank-add-${name}`, addLoop, () => ({ chip: "Ascend910B2", blockDim: 1, args: [[0, src1, dst], strides] }));
}

addLaunch("none", 0x10100, 0x20000);
addLaunch("read-read-same-bank", 0x4000, 0x10000);
addLaunch("read-read-same-group", 0x10000, 0x14100);
addLaunch("dst-in-step-with-src", 0x10100, 0x4000);
addLaunch("read-write", 0x10100, 0x4020);
addLaunch("in-place", 0x10100, 0x10100);
addLaunch("broadcast-rep1", 0x10100, 0x10100, { src0BlkStride: 0, src0RepStride: 1 });
addLaunch("broadcast-rep8", 0x10100, 0x10100, { src0BlkStride: 0, src0RepStride: 8 });

const SIDE = 8192;
const TILE_ROWS = 144;
const TILE_COLUMNS = 128;

const toNz = kernel.vector((source: GM_ADDR, target: GM_ADDR, stride: number) => {
  const [nd, nz] = [globalTensor(half, source), globalTensor(half, target)];
  const inputs = [0, 36864].map((address) => new LocalTensor(half, TPosition.VECIN, address, TILE_ROWS * TILE_COLUMNS));
  const outputs = [73728, 73728 + stride * 256].map(
    (address) => new LocalTensor(half, TPosition.VECOUT, address, stride * TILE_COLUMNS),
  );
  const group = Math.trunc(GetBlockIdx() / 8);
  const firstBand = group * 9 + Math.min(group, 3);
  forIds(SetFlag, HardEvent.V_MTE2);
  forIds(SetFlag, HardEvent.MTE3_V);
  for (let tile = 0; tile < (group < 3 ? 10 : 9) * 8; tile++) {
    const id = tile % 2;
    const top = (firstBand + Math.trunc(tile / 8)) * TILE_ROWS;
    const left = ((GetBlockIdx() % 8) * 8 + (tile % 8)) * TILE_COLUMNS;
    const rows = Math.min(TILE_ROWS, SIDE - top);
    WaitFlag(HardEvent.V_MTE2, id);
    DataCopy(inputs[id], nd[top * SIDE + left], { blockCount: rows, blockLen: 8, srcStride: SIDE / 16 - 8 });
    setAndWait(HardEvent.MTE2_V, id);
    WaitFlag(HardEvent.MTE3_V, id);
    Copy(outputs[id], inputs[id], 128, rows, { dstStride: stride, srcStride: 1, dstRepeatSize: 1, srcRepeatSize: 8 });
    SetFlag(HardEvent.V_MTE2, id);
    setAndWait(HardEvent.V_MTE3, id);
    DataCopy(nz[left * SIDE + top * 16], outputs[id], {
      blockCount: 8,
      blockLen: rows,
      srcStride: stride - rows,
      dstStride: SIDE - rows,
    });
    SetFlag(HardEvent.MTE3_V, id);
  }
  forIds(WaitFlag, HardEvent.V_MTE2);
  forIds(WaitFlag, HardEvent.MTE3_V);
});

for (const stride of [144, 145]) {
  launch(`bank-nd2nz-stride${stride}`, toNz, () => ({
    chip: "Ascend910B1",
    blockDim: 48,
    args: [input("nd", half, [SIDE, SIDE], 1), output("nz", half, [SIDE, SIDE]), stride],
  }));
}
