// A hand-written 8192³ matmul on the cube cores, alone or with GELU on the vector cores.
import {
  ASCEND_IS_AIC,
  Add,
  Adds,
  CrossCoreSetFlag,
  CrossCoreWaitFlag,
  DataCopy,
  DataCopyPad,
  Div,
  Exp,
  Fixpipe,
  GetBlockIdx,
  GetSubBlockIdx,
  HardEvent,
  LoadData,
  LocalTensor,
  Mmad,
  Mul,
  Muls,
  PIPE_ALL,
  PIPE_FIX,
  PIPE_V,
  PipeBarrier,
  QuantMode_t,
  SetFlag,
  TPosition,
  WaitFlag,
  float,
  half,
  input,
  kernel,
  launch,
  output,
  type GM_ADDR,
  type GlobalTensor,
} from "ascendc";
import { forIds, globalTensor, setAndWait } from "./common";

const SIDE = 8192;
const [BASE_M, BASE_N, BASE_K] = [128, 256, 64];
const STEPS = SIDE / BASE_K;
const TILE_READY = 8;

interface Walk {
  rounds: number;
  /** The rows of C that are computed. */
  m: number;
}

/** Visits a block's tiles in one round, N outer and M inner. */
function forTiles(
  block: number,
  round: number,
  { rounds, m }: Walk,
  visit: (row: number, column: number) => void,
): void {
  const rows = m / 4 / rounds;
  const top = (4 * round + (block % 4)) * rows;
  const left = Math.trunc(block / 4) * 1536;
  for (let column = left; column < Math.min(SIDE, left + 1536); column += BASE_N) {
    for (let row = top; row < top + rows; row += BASE_M) visit(row, column);
  }
}

/** An operand's two L1 buffers, each of which holds a chunk of `steps` K steps. */
class Operand {
  readonly buffers: LocalTensor<half>[];

  constructor(
    private readonly matrix: GlobalTensor<half>,
    address: number,
    private readonly rows: number,
    private readonly steps: number,
    private readonly firstId: number,
  ) {
    this.buffers = [address, address + 131072].map((at) => new LocalTensor(half, TPosition.A1, at, 65536));
  }

  load(row: number, chunk: number): void {
    const { rows, steps } = this;
    if (chunk * steps >= STEPS) return;
    const side = chunk % 2;
    WaitFlag(HardEvent.MTE1_MTE2, this.firstId + side);
    DataCopy(this.buffers[side], this.matrix[row * SIDE + chunk * steps * BASE_K], {
      ndNum: 1,
      nValue: rows,
      dValue: steps * BASE_K,
      srcDValue: SIDE,
      dstNzC0Stride: rows,
      dstNzNStride: 1,
    });
    SetFlag(HardEvent.MTE2_MTE1, this.firstId + side);
  }

  /** Runs `use` on the step's slice, between the events of its chunk. */
  slice(step: number, use: (slice: LocalTensor<half>) => void): void {
    const [side, place] = [Math.trunc(step / this.steps) % 2, step % this.steps];
    if (place === 0) WaitFlag(HardEvent.MTE2_MTE1, this.firstId + side);
    use(this.buffers[side][place * this.rows * BASE_K]);
    if (place === this.steps - 1) SetFlag(HardEvent.MTE1_MTE2, this.firstId + side);
  }

  prefetch(row: number, step: number): void {
    if (step === 0) this.load(row, 1);
    else if ((step + 1) % this.steps === 0) this.load(row, (step + 1) / this.steps + 1);
  }
}

function multiply(a: GM_ADDR, b: GM_ADDR, walk: Walk, store: (tile: LocalTensor<float>, offset: number) => void): void {
  const left = new Operand(globalTensor(half, a), 0, BASE_M, 8, 0);
  const right = new Operand(globalTensor(half, b), 262144, BASE_N, 4, 2);
  const [l0a, l0b] = [TPosition.A2, TPosition.B2].map((position) =>
    [0, 32768].map((at) => new LocalTensor(half, position, at, 16384)),
  );
  const tile = new LocalTensor(float, TPosition.CO1, 0, BASE_M * BASE_N);
  for (let round = 0; round < walk.rounds; round++) {
    forIds(SetFlag, HardEvent.MTE1_MTE2, 4);
    forIds(SetFlag, HardEvent.M_MTE1);
    forTiles(GetBlockIdx(), round, walk, (row, column) => {
      left.load(row, 0);
      right.load(column, 0);
      for (let step = 0; step < STEPS; step++) {
        const id = step % 2;
        WaitFlag(HardEvent.M_MTE1, id);
        left.slice(step, (slice) =>
          LoadData(l0a[id], slice, {
            l1H: 1,
            l1W: BASE_M,
            channelSize: BASE_K,
            kExtension: BASE_K,
            mExtension: BASE_M,
          }),
        );
        right.slice(step, (slice) => {
          for (let k = 0; k < 4; k++) LoadData(l0b[id][k * 4096], slice[k * 4096], { repeatTimes: 16, srcStride: 1 });
        });
        setAndWait(HardEvent.MTE1_M, id);
        Mmad(tile, l0a[id], l0b[id], {
          m: BASE_M,
          n: BASE_N,
          k: BASE_K,
          cmatrixInitVal: step === 0,
          unitFlag: step === STEPS - 1 ? 3 : 2,
        });
        SetFlag(HardEvent.M_MTE1, id);
        right.prefetch(column, step);
        left.prefetch(row, step);
      }
      store(tile, row * SIDE + column);
    });
    forIds(WaitFlag, HardEvent.MTE1_MTE2, 4);
    forIds(WaitFlag, HardEvent.M_MTE1);
  }
}

const STORE = { nSize: BASE_N, mSize: BASE_M, srcStride: BASE_M, dstStride: SIDE, unitFlag: 3 };

const toHalf = kernel.cube((a: GM_ADDR, b: GM_ADDR, c: GM_ADDR, walk: Walk) => {
  const result = globalTensor(half, c);
  multiply(a, b, walk, (tile, offset) => Fixpipe(result[offset], tile, { ...STORE, quantPre: QuantMode_t.F322F16 }));
});

const toFloat = kernel.cube((a: GM_ADDR, b: GM_ADDR, c: GM_ADDR, walk: Walk) => {
  const result = globalTensor(float, c);
  multiply(a, b, walk, (tile, offset) => Fixpipe(result[offset], tile, STORE));
});

const withGelu = kernel.mix((a: GM_ADDR, b: GM_ADDR, c: GM_ADDR, walk: Walk) => {
  const result = globalTensor(float, c);
  if (ASCEND_IS_AIC()) {
    return multiply(a, b, walk, (tile, offset) => {
      Fixpipe(result[offset], tile, STORE);
      CrossCoreSetFlag(2, PIPE_FIX, TILE_READY);
    });
  }
  const [rows, count, gap] = [BASE_M / 2, (BASE_M / 2) * BASE_N, (SIDE - BASE_N) * 4];
  const [x, y] = [0, 65536].map((at) => new LocalTensor(float, TPosition.VECCALC, at, count));
  const chain = [
    () => Mul(y, x, x, count),
    () => Mul(y, y, x, count),
    () => Muls(y, y, 0.044715, count),
    () => Add(y, x, y, count),
    () => Muls(y, y, -1.595769, count),
    () => Exp(y, y, count),
    () => Adds(y, y, 1, count),
    () => Div(y, x, y, count),
  ];
  forTiles(Math.trunc(GetBlockIdx() / 2), 0, walk, (row, column) => {
    const part = result[(row + GetSubBlockIdx() * rows) * SIDE + column];
    CrossCoreWaitFlag(TILE_READY);
    // The published kernel has no backward events; it relies on the cube core being slower.
    // ascendc-ignore race
    DataCopyPad(x, part, { blockCount: rows, blockLen: BASE_N * 4, srcStride: gap }, {});
    setAndWait(HardEvent.MTE2_V);
    for (const step of chain) {
      step();
      PipeBarrier(PIPE_V);
    }
    setAndWait(HardEvent.V_MTE3);
    DataCopyPad(part, y, { blockCount: rows, blockLen: BASE_N * 4, dstStride: gap });
  });
  PipeBarrier(PIPE_ALL);
});

const CORES = { chip: "Ascend910B1", blockDim: 24 };
const buffers = (result: half | float) =>
  [input("a", half, [SIDE, SIDE], 1), input("b", half, [SIDE, SIDE], 1), output("c", result, [SIDE, SIDE])] as const;

for (const [suffix, m] of [
  ["", SIDE],
  [" small", SIDE / 8],
] as const) {
  const settings =
    (result: half | float, rounds = 1) =>
    () => ({ ...CORES, args: [...buffers(result), { rounds, m }] as const });
  launch(`mmad-basic-one-round${suffix}`, toHalf, settings(half));
  launch(`mmad-basic-two-rounds${suffix}`, toHalf, settings(half, 2));
  launch(`fusion-matmul-float-out-alone${suffix}`, toFloat, settings(float));
  launch(`fusion-matmul-gelu${suffix}`, withGelu, settings(float));
}
