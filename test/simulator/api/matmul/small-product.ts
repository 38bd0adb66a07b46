// Runs a small Matmul, and compares C, which starts as ones, with a plain loop.
import { simulate } from "../../../support/simulate";

export interface Case {
  /** Statements that make `mm`, and those that use it with aGm, bGm and cGm. */
  make?: string;
  body: string;
  host?: string;
  /** Statements that change the tiling after GetTiling. */
  adjust?: string;
  expected?: string;
  kind?: string;
  shape?: number[];
  batches?: number[];
  c?: string;
  T?: string;
  /** A factor on every element of A. */
  scale?: number;
  settings?: string;
}

export function run({
  make = "new Matmul(AB, AB, C)",
  body,
  host = "",
  adjust = "",
  expected = "sum",
  kind = "cube",
  shape = [48, 32, 64],
  batches = [1, 1],
  c = "float",
  T = "half",
  scale = 1,
  settings = "",
}: Case) {
  return simulate(`
    const [M, N, K] = [${shape}], [batchA, batchB] = [${batches}], T = ${T}, CT = ${c}, SCALE = ${scale};
    const { GM, VECIN, VECOUT, TSCM } = TPosition, { ND, NZ } = CubeFormat;
    const AB = MatmulType(GM, ND, T), C = MatmulType(GM, ND, CT);
    const bind = (pointer, dtype) => { const tensor = new GlobalTensor(dtype); tensor.SetGlobalBuffer(pointer.as(dtype)); return tensor; };
    const sync = (event) => { SetFlag(event, 0); WaitFlag(event, 0); };
    const product = (${kind === "mix1" ? "(fn) => kernel.mix(fn, { ratio: 1 })" : `kernel.${kind}`})((a, b, c, tiling) => {
      const pipe = new TPipe(), mm = ${make};
      REGIST_MATMUL_OBJ(pipe, GetSysWorkSpacePtr(), mm, tiling);
      const aGm = bind(a, T), bGm = bind(b, T), cGm = bind(c, CT);
      const buffer = (position, dtype, count) => { const made = new TBuf(position); pipe.InitBuffer(made, count * sizeof(dtype)); return made.Get(dtype); };
      ${body}
    });
    launch("l", product, () => {
      const api = new MultiCoreMatmulTiling(), tiling = new TCubeTiling();
      api.SetDim(1); api.SetAType(GM, ND, T); api.SetBType(GM, ND, T); api.SetCType(GM, ND, CT); api.SetOrgShape(M, N, K); api.SetShape(M, N, K);
      ${host}
      if (api.GetTiling(tiling) === -1) throw new Error(api.GetLastError());
      ${adjust}
      const a = input("a", T, [batchA, M, K], (i) => SCALE * (((i * 7) % 11) - 5)), b = input("b", T, [batchB, K, N], (i) => ((i * 5) % 7) - 3);
      const c = inout("c", CT, [batchA, M, N], 1, (index) => {
        const batch = Math.floor(index / (M * N)), i = Math.floor(index / N) % M, j = index % N;
        let sum = 0;
        for (let k = 0; k < K; k++) sum += a.at((batch * M + i) * K + k) * b.at((Math.floor((batch * batchB) / batchA) * K + k) * N + j);
        return ${expected};
      }, { rtol: 0, atol: 0 });
      return { blockDim: tiling.usedCoreNum, args: [a, b, c, tiling], ${settings} };
    });`);
}

export const SET = "mm.SetTensorA(aGm); mm.SetTensorB(bGm);";
export const ALL = `${SET} mm.IterateAll(cGm);`;
