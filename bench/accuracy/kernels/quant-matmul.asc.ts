// A grouped int8 matmul whose tiles the vector cores scale, pass through GELU and cast to half.
import {
  ASCEND_IS_AIC,
  AscendDequant,
  Broadcast,
  Cast,
  CrossCoreSetFlag,
  CrossCoreWaitFlag,
  CubeFormat,
  DataCopyPad,
  FasterGelu,
  GetBlockIdx,
  GetMatmulApiTiling,
  GetMMConfig,
  GetSubBlockIdx,
  GetSubBlockNum,
  MatmulImpl,
  MatmulConfigMode,
  MatmulType,
  Mul,
  PIPE_FIX,
  PIPE_MTE2,
  PIPE_V,
  PipeBarrier,
  RoundMode,
  TBuf,
  TPipe,
  TPosition,
  TQue,
  float,
  half,
  input,
  int32_t,
  int8_t,
  kernel,
  launch,
  output,
  uint8_t,
  workspace,
  type GM_ADDR,
  type GlobalTensor,
} from "ascendc";
import { globalTensor } from "./common";

const [M, N, K, GROUP_ROWS] = [8192, 8192, 1024, 1024];
const [BASE_M, BASE_N, ITEM_N] = [128, 256, 1024];
const BLOCKS = 24;
const CHUNK_ROWS = 24;
const CHUNK = CHUNK_ROWS * BASE_N;
const [SLOT_FREE, TILE_READY] = [3, 5];

const A = MatmulType(TPosition.GM, CubeFormat.ND, int8_t);
const B = MatmulType(TPosition.GM, CubeFormat.NZ, int8_t);
const C = MatmulType(TPosition.GM, CubeFormat.ND, int32_t);
const SHAPE = { singleCoreM: BASE_M, singleCoreN: ITEM_N, singleCoreK: K, basicM: BASE_M, basicN: BASE_N, basicK: 128 };
const CONFIG = { ...GetMMConfig(MatmulConfigMode.CONFIG_MDL, SHAPE), enUnitFlag: true };
const TILING = Object.assign(GetMatmulApiTiling(A, B, C, C, CONFIG), {
  depthA1: 16,
  stepKa: 8,
  depthB1: 8,
  stepKb: 4,
  stepM: 1,
  stepN: 1,
});

/** Visits a block's work items. The group sizes are constants here, so that the launch needs no values. */
function forItems(block: number, visit: (row: number, column: number, group: number) => void): void {
  for (let item = block; item < (M / BASE_M) * (N / ITEM_N); item += BLOCKS) {
    const row = Math.trunc(item / (N / ITEM_N)) * BASE_M;
    visit(row, (item % (N / ITEM_N)) * ITEM_N, Math.trunc(row / GROUP_ROWS));
  }
}

function slotOf(ring: GM_ADDR, block: number, tile: number, slots: number): GlobalTensor<int32_t> {
  return globalTensor(int32_t, ring, (block * slots + (tile % slots)) * BASE_M * BASE_N);
}

function multiply(x: GM_ADDR, weight: GM_ADDR, ring: GM_ADDR, slots: number): void {
  const mm = new MatmulImpl(A, B, C, C, TILING);
  mm.Init(null, new TPipe());
  let tile = 0;
  forItems(GetBlockIdx(), (row, column, group) => {
    mm.SetOrgShape(GROUP_ROWS, N, K);
    mm.SetSingleShape(BASE_M, ITEM_N, K);
    mm.SetTensorA(globalTensor(int8_t, x, row * K));
    mm.SetTensorB(globalTensor(int8_t, weight, (group * N + column) * K));
    while (mm.Iterate()) {
      if (tile >= slots) CrossCoreWaitFlag(SLOT_FREE);
      mm.GetTensorC(slotOf(ring, GetBlockIdx(), tile++, slots), 0, true);
      CrossCoreSetFlag(2, PIPE_FIX, TILE_READY);
    }
  });
}

function activate(ring: GM_ADDR, scale: GM_ADDR, rowScale: GM_ADDR, y: GM_ADDR, slots: number): void {
  const pipe = new TPipe();
  const [scales, rowScales, inputs] = [1024, 512, 4 * CHUNK].map((bytes) => {
    const queue = new TQue(TPosition.VECIN, 1);
    pipe.InitBuffer(queue, 2, bytes);
    return queue;
  });
  const outputs = new TQue(TPosition.VECOUT, 1);
  const scratch = new TBuf(TPosition.VECCALC);
  pipe.InitBuffer(outputs, 2, 2 * CHUNK);
  pipe.InitBuffer(scratch, 118784);
  const [dequantised, spread, product, activated] = [0, 1, 2, 3].map((place) =>
    scratch.GetWithOffset(float, CHUNK, place * 4 * CHUNK),
  );
  const [early, late] = [0, 8 * CHUNK].map((at) => scratch.GetWithOffset(uint8_t, 8 * CHUNK, at));
  const block = Math.trunc(GetBlockIdx() / GetSubBlockNum());
  const load = <T extends float | int32_t>(queue: TQue, dtype: T, from: GlobalTensor<T>, count: number) => {
    const local = queue.AllocTensor(dtype);
    DataCopyPad(local, from, { blockLen: 4 * count }, {});
    queue.EnQue(local);
    return queue.DeQue(dtype);
  };

  let tile = 0;
  forItems(block, (row, left, group) => {
    for (let column = left; column < left + ITEM_N; column += BASE_N) {
      const slot = slotOf(ring, block, tile++, slots);
      const columnScale = load(scales, float, globalTensor(float, scale, group * N + column), BASE_N);
      CrossCoreWaitFlag(TILE_READY);
      for (let top = 0, chunk = 1; top < BASE_M; top += CHUNK_ROWS, chunk++) {
        if (chunk % GetSubBlockNum() !== GetSubBlockIdx()) continue;
        const rows = Math.min(CHUNK_ROWS, BASE_M - top);
        const count = rows * BASE_N;
        const sums = load(inputs, int32_t, slot[top * BASE_N], count);
        const factors = load(rowScales, float, globalTensor(float, rowScale, row + top), rows);
        Broadcast(2, 1, spread, factors, [rows, BASE_N], [rows, 1], late);
        rowScales.FreeTensor(factors);
        AscendDequant(dequantised, sums, columnScale, late, { m: rows, n: BASE_N, calCount: BASE_N });
        PipeBarrier(PIPE_V);
        inputs.FreeTensor(sums);
        Mul(product, dequantised, spread, count);
        PipeBarrier(PIPE_V);
        FasterGelu(activated, product, early, count);
        PipeBarrier(PIPE_V);
        const result = outputs.AllocTensor(half);
        Cast(result, activated, RoundMode.CAST_NONE, count);
        PipeBarrier(PIPE_V);
        outputs.EnQue(result);
        const ready = outputs.DeQue(half);
        DataCopyPad(globalTensor(half, y, (row + top) * N + column), ready, {
          blockCount: rows,
          blockLen: 2 * BASE_N,
          dstStride: 2 * (N - BASE_N),
        });
        outputs.FreeTensor(ready);
      }
      scales.FreeTensor(columnScale);
      CrossCoreSetFlag(2, PIPE_MTE2, SLOT_FREE);
    }
  });
}

function body(
  x: GM_ADDR,
  weight: GM_ADDR,
  scale: GM_ADDR,
  rowScale: GM_ADDR,
  y: GM_ADDR,
  ring: GM_ADDR,
  slots: number,
): void {
  if (ASCEND_IS_AIC()) multiply(x, weight, ring, slots);
  else activate(ring, scale, rowScale, y, slots);
}

for (const [ratio, slots] of [
  [1, 1],
  [2, 1],
  [2, 4],
] as const) {
  launch(`quant-gmm-${ratio}v-depth${slots}`, kernel.mix(body, { ratio }), () => ({
    chip: "Ascend910B1",
    blockDim: BLOCKS,
    args: [
      input("x", int8_t, [M, K], 1),
      input("weight", int8_t, [M / GROUP_ROWS, K, N], 1),
      input("scale", float, [M / GROUP_ROWS, N], 1),
      input("rowScale", float, [M], 1),
      output("y", half, [M, N]),
      workspace(BLOCKS * slots * BASE_M * BASE_N * 4),
      slots,
    ] as const,
  }));
}
