// One core's vector and scalar units by themselves, and an empty kernel.
import {
  Add,
  Adds,
  LocalTensor,
  PIPE_ALL,
  PipeBarrier,
  TPosition,
  float,
  half,
  input,
  int32_t,
  kernel,
  launch,
  output,
  type GM_ADDR,
} from "ascendc";
import { globalTensor } from "./common";

const chip = "Ascend910B2";

const stridedAdds = kernel.vector((srcBlkStride: number) => {
  const [src, dst] = [0, 65536].map((address) => new LocalTensor(half, TPosition.VECCALC, address, 2048));
  for (let i = 0; i < 20000; i++) Adds(dst, src, 1, 128, 1, { srcBlkStride });
  PipeBarrier(PIPE_ALL);
});

for (const stride of [1, 4, 8, 16])
  launch(`b2-adds-block-stride${stride}`, stridedAdds, () => ({ chip, blockDim: 1, args: [stride] }));

const countedAdd = kernel.vector((yAt: number, zAt: number) => {
  const [x, y, z] = [0, yAt, zAt].map((address) => new LocalTensor(float, TPosition.VECCALC, address, 4096));
  for (let i = 0; i < 2000; i++) Add(z, x, y, 4096);
  PipeBarrier(PIPE_ALL);
});

launch("b2-add-packed", countedAdd, () => ({ chip, blockDim: 1, args: [16384, 32768] }));
launch("b2-add-fully-separated", countedAdd, () => ({ chip, blockDim: 1, args: [16640, 65536] }));
launch("b2-add-src-padded-only", countedAdd, () => ({ chip, blockDim: 1, args: [16640, 33024] }));

const scalarSum = kernel.vector((source: GM_ADDR, result: GM_ADDR, length: number) => {
  const values = globalTensor(int32_t, source);
  let sum = 0;
  for (let i = 0; i < 65536 / 2; i++) sum += values.GetValue((i * 16) % length);
  globalTensor(int32_t, result).SetValue(0, sum);
});

for (const kibibytes of [16, 64]) {
  const length = kibibytes * 256;
  launch(`b2-scalar-gm-${kibibytes}k`, scalarSum, () => ({
    chip,
    blockDim: 1,
    warmL2: true,
    args: [input("values", int32_t, [length], 1), output("sum", int32_t, [1]), length],
  }));
}

const empty = kernel.vector(() => {});

for (const blockDim of [1, 48]) launch(`b2-empty-kernel-${blockDim}`, empty, () => ({ chip, blockDim, args: [] }));
