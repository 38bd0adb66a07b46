// Flash attention for one head: softmax(Q × Kᵀ / √D) × V, without ever holding all the scores. Each vector core takes
// ROWS queries and walks the keys block by block. Its cube core does both products, and the scores of the next block are
// asked for before the softmax of this one, so that the two kinds of core work at once.
import {
  Add,
  Cast,
  CubeFormat,
  DataCopy,
  Div,
  GetBlockIdx,
  GetSysWorkSpacePtr,
  HardEvent,
  Matmul,
  MatmulApiTiling,
  MatmulType,
  Mul,
  Muls,
  REGIST_MATMUL_OBJ,
  RoundMode,
  SetFlag,
  SoftMaxTiling,
  SoftmaxFlashV2,
  TBuf,
  TCubeTiling,
  TPipe,
  TPosition,
  WaitFlag,
  float,
  half,
  input,
  kernel,
  launch,
  output,
  sizeof,
  uniform,
  workspace,
  type GM_ADDR,
  type LocalTensor,
} from "ascendc";
import { globalTensor } from "./matmul-common";

const ROWS = 64;
const KEYS = 128;
/** One row of the head is one repeat of floats. */
const D = 64;
/** SoftmaxFlashV2 keeps each row's statistic as a whole 32 B block. */
const STATISTIC = 8;

const GM_HALF = MatmulType(TPosition.GM, CubeFormat.ND, half);
const GM_HALF_TRANSPOSED = MatmulType(TPosition.GM, CubeFormat.ND, half, true);
const GM_FLOAT = MatmulType(TPosition.GM, CubeFormat.ND, float);
const UB_HALF = MatmulType(TPosition.VECOUT, CubeFormat.ND, half);
const UB_FLOAT = MatmulType(TPosition.VECIN, CubeFormat.ND, float);

/** Repeats run over the rows, and a block stride of 0 spreads a row's statistic across it. */
const BY_ROW = { src1BlkStride: 0, src1RepStride: 1 };

function sync(event: HardEvent): void {
  SetFlag(event, 0);
  WaitFlag(event, 0);
}

export const flash_attention = kernel.mix(
  (
    q: GM_ADDR,
    k: GM_ADDR,
    v: GM_ADDR,
    o: GM_ADDR,
    scratch: GM_ADDR,
    keyCount: number,
    scoreTiling: TCubeTiling,
    valueTiling: TCubeTiling,
  ) => {
    const pipe = new TPipe();
    const scoreMm = new Matmul(GM_HALF, GM_HALF_TRANSPOSED, GM_FLOAT);
    const valueMm = new Matmul(UB_HALF, GM_HALF, UB_FLOAT);
    REGIST_MATMUL_OBJ(pipe, GetSysWorkSpacePtr(), scoreMm, scoreTiling, valueMm, valueTiling);

    const buffer = (bytes: number): TBuf => {
      const made = new TBuf(TPosition.VECCALC);
      pipe.InitBuffer(made, bytes);
      return made;
    };
    const floats = (count: number): LocalTensor<float> => buffer(count * sizeof(float)).Get(float);
    const scores = floats(ROWS * KEYS);
    const weights = buffer(ROWS * KEYS * sizeof(half)).Get(half);
    const part = floats(ROWS * D);
    const total = floats(ROWS * D);
    const result = buffer(ROWS * D * sizeof(half)).Get(half);
    const sum = floats(ROWS * STATISTIC);
    const max = floats(ROWS * STATISTIC);
    const rescale = floats(ROWS * STATISTIC);

    // Two slots in GM: the cube fills one while this core reads the other.
    const slots = globalTensor(float, scratch)[GetBlockIdx() * 2 * ROWS * KEYS];
    const askForScores = (block: number): void => {
      scoreMm.SetTensorA(globalTensor(half, q)[GetBlockIdx() * ROWS * D]);
      scoreMm.SetTensorB(globalTensor(half, k)[block * KEYS * D], true);
      scoreMm.IterateAll(slots[(block % 2) * ROWS * KEYS], 0, false, true, { sync: false });
      scoreMm.End();
    };

    const blocks = Math.trunc(keyCount / KEYS);
    const shape = { srcM: ROWS, srcK: KEYS, oriSrcM: ROWS, oriSrcK: KEYS };
    askForScores(0);
    for (let block = 0; block < blocks; block++) {
      scoreMm.WaitIterateAll();
      if (block + 1 < blocks) askForScores(block + 1);
      sync(HardEvent.V_MTE2);
      DataCopy(scores, slots[(block % 2) * ROWS * KEYS], ROWS * KEYS);
      sync(HardEvent.MTE2_V);

      Muls(scores, scores, 1 / Math.sqrt(D), ROWS * KEYS);
      SoftmaxFlashV2(scores, sum, max, scores, rescale, sum, max, new SoftMaxTiling(), shape, { isUpdate: block > 0 });
      Cast(weights, scores, RoundMode.CAST_RINT, ROWS * KEYS);
      sync(HardEvent.V_MTE3);

      valueMm.SetTensorA(weights);
      valueMm.SetTensorB(globalTensor(half, v)[block * KEYS * D]);
      valueMm.IterateAll(block === 0 ? total : part);
      valueMm.End();
      if (block === 0) continue;
      // What has been summed so far was weighted against an older maximum.
      Mul(total, total, rescale, D, ROWS, BY_ROW);
      Add(total, total, part, ROWS * D);
    }
    Div(total, total, sum, D, ROWS, BY_ROW);
    Cast(result, total, RoundMode.CAST_RINT, ROWS * D);
    sync(HardEvent.V_MTE3);
    DataCopy(globalTensor(half, o)[GetBlockIdx() * ROWS * D], result, ROWS * D);
  },
);

function tilingOf(a: MatmulType, b: MatmulType, c: MatmulType, m: number, n: number, k: number): TCubeTiling {
  const api = new MatmulApiTiling();
  api.SetAType(a.pos, a.format, a.T, a.isTrans);
  api.SetBType(b.pos, b.format, b.T, b.isTrans);
  api.SetCType(c.pos, c.format, c.T);
  api.SetOrgShape(m, n, k);
  api.SetShape(m, n, k);
  const tiling = new TCubeTiling();
  if (api.GetTiling(tiling) === -1) throw new Error(api.GetLastError());
  return tiling;
}

launch("256 queries, 512 keys", flash_attention, () => {
  const [queryCount, keyCount] = [256, 512];
  const q = input("q", half, [queryCount, D], uniform(-2, 2));
  const k = input("k", half, [keyCount, D], uniform(-2, 2));
  const v = input("v", half, [keyCount, D], uniform(-1, 1));

  // The textbook formula, a row at a time.
  const rows: number[][] = [];
  const weightsOf = (row: number): number[] => {
    const exponentials = Array.from({ length: keyCount }, (_, key) => {
      let score = 0;
      for (let d = 0; d < D; d++) score += q.at(row * D + d) * k.at(key * D + d);
      return Math.exp(score / Math.sqrt(D));
    });
    const sum = exponentials.reduce((a, b) => a + b);
    return exponentials.map((exponential) => exponential / sum);
  };
  const expected = (i: number): number => {
    const row = Math.trunc(i / D);
    return (rows[row] ??= weightsOf(row)).reduce((sum, weight, key) => sum + weight * v.at(key * D + (i % D)), 0);
  };

  const cores = queryCount / ROWS;
  const o = output("o", half, [queryCount, D], expected);
  const scratch = workspace(cores * 2 * ROWS * KEYS * sizeof(float));
  const scoreTiling = tilingOf(GM_HALF, GM_HALF_TRANSPOSED, GM_FLOAT, ROWS, KEYS, D);
  const valueTiling = tilingOf(UB_HALF, GM_HALF, UB_FLOAT, ROWS, D, KEYS);
  return { blockDim: cores / 2, args: [q, k, v, o, scratch, keyCount, scoreTiling, valueTiling] } as const;
});
