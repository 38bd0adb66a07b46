import assert from "node:assert/strict";
import { describe, it } from "mocha";
import { assertPasses, simulate } from "../../../support/simulate";

type Axes = [B: number, N: number, G: number];

interface Case {
  layouts: [a: string, b: string, c: string];
  a?: Axes;
  b?: Axes;
  c?: Axes;
  body: string;
  kind?: string;
  isNBatch?: boolean;
}

/** For each B, N and G, multiplies [16, 48] by a transposed [32, 48] and adds a bias. An axis of 1 is repeated, or summed. */
function run({ layouts, a = [2, 2, 3], b = a, c = a, body, kind = "mix", isNBatch = false }: Case) {
  return simulate(`
    const [S1, S2, D] = [16, 32, 48], { GM } = TPosition, { ND } = CubeFormat;
    const [LA, LB, LC] = [${layouts.map((name) => `LayoutMode.${name}`)}], [XA, XB, XC] = ${JSON.stringify([a, b, c])};
    const count = ([B, N, G]) => B * N * G;
    const bind = (pointer, dtype) => { const tensor = new GlobalTensor(dtype); tensor.SetGlobalBuffer(pointer.as(dtype)); return tensor; };
    const k = kernel.${kind}((a, b, bias, c, scratch, tiling) => {
      const pipe = new TPipe();
      const mm = new Matmul(MatmulType(GM, ND, half, false, LA), MatmulType(GM, ND, half, true, LB),
        MatmulType(GM, ND, float, false, LC), MatmulType(GM, ND, float), GetNormalConfig(false, ${isNBatch}));
      REGIST_MATMUL_OBJ(pipe, GetSysWorkSpacePtr(), mm, tiling);
      if (GetSubBlockIdx() > 0) return;
      const cGm = bind(c, float);
      mm.SetTensorA(bind(a, half)); mm.SetTensorB(bind(b, half), true); mm.SetBias(bind(bias, float));
      ${body}
    });
    function place(layout, [B, N, G], S, width, [b, n, g], s, d) {
      const head = (n % N) * G + (g % G), heads = N * G;
      if (layout === LayoutMode.BSNGD) return (((b % B) * S + s) * heads + head) * width + d;
      if (layout === LayoutMode.SBNGD) return ((s * B + (b % B)) * heads + head) * width + d;
      return (((b % B) * heads + head) * S + s) * width + d;
    }
    launch("l", k, () => {
      const api = new BatchMatmulTiling(), tiling = new TCubeTiling();
      api.SetBType(GM, ND, half, true); api.SetOrgShape(S1, S2, D); api.SetShape(S1, S2, D); api.EnableBias(true);
      api.SetALayout(XA[0], S1, XA[1], XA[2], D); api.SetBLayout(XB[0], S2, XB[1], XB[2], D); api.SetCLayout(XC[0], S1, XC[1], XC[2], S2);
      api.SetBatchNum(Math.max(count(XA), count(XB)));
      if (api.GetTiling(tiling) === -1) throw new Error(api.GetLastError());
      const a = input("a", half, [count(XA) * S1 * D], (i) => ((i * 7) % 11) - 5);
      const b = input("b", half, [count(XB) * S2 * D], (i) => ((i * 5) % 13) - 6);
      const bias = input("bias", float, [count(XC) * S2], (i) => i);
      const expected = Array(count(XC) * S1 * S2).fill(undefined), [B, N, G] = XA.map((extent, axis) => Math.max(extent, XB[axis]));
      for (let item = 0; item < B * N * G; item++) {
        const at = [Math.floor(item / (N * G)), Math.floor(item / G) % N, item % G];
        for (let i = 0; i < S1; i++) for (let j = 0; j < S2; j++) {
          const target = place(LC, XC, S1, S2, at, i, j);
          expected[target] ??= bias.at(place(LayoutMode.BNGS1S2, XC, 1, S2, at, 0, j));
          for (let d = 0; d < D; d++) expected[target] += a.at(place(LA, XA, S1, D, at, i, d)) * b.at(place(LB, XB, S2, D, at, j, d));
        }
      }
      return { blockDim: 1, args: [a, b, bias, inout("c", float, [expected.length], 0, expected), workspace(4 * expected.length), tiling] };
    });`);
}

const WHOLE = "mm.IterateBatch(cGm, count(XA), count(XB), false);";
const IN_ROUNDS = "mm.SetWorkspace(cGm); mm.IterateNBatch(4, 3, 3, false";

const CASES: Record<string, Case> = {
  "BSNGD throughout": { layouts: ["BSNGD", "BSNGD", "BSNGD"], a: [1, 2, 3], body: WHOLE },
  "BSNGD over several B, into BNGS1S2": { layouts: ["BSNGD", "BSNGD", "BNGS1S2"], body: WHOLE },
  "SBNGD throughout": { layouts: ["SBNGD", "SBNGD", "SBNGD"], body: WHOLE },
  "SBNGD on the cube core itself": {
    ...{ layouts: ["SBNGD", "SBNGD", "BNGS1S2"], kind: "cube" },
    body: "mm.SetBatchNum(12, 12); mm.IterateBatch(cGm, false, 0, false);",
  },
  "a B that lacks the G axis": { layouts: ["BSNGD", "BSNGD", "BNGS1S2"], b: [2, 2, 1], body: WHOLE },
  "a B that lacks the N axis": { layouts: ["SBNGD", "SBNGD", "BNGS1S2"], b: [2, 1, 3], body: WHOLE },
  "a B that lacks the B axis": { layouts: ["BNGS1S2", "BNGS1S2", "BNGS1S2"], b: [1, 2, 3], body: WHOLE },
  "a sum over the G axis": { layouts: ["BSNGD", "BSNGD", "BNGS1S2"], c: [2, 2, 1], body: WHOLE },
  "IterateNBatch over BSNGD": { layouts: ["BSNGD", "BSNGD", "BSNGD"], isNBatch: true, body: `${IN_ROUNDS});` },
  "IterateNBatch with a later wait": {
    ...{ layouts: ["SBNGD", "SBNGD", "SBNGD"], isNBatch: true },
    body: `${IN_ROUNDS}, { sync: false, waitIterateBatch: true }); mm.WaitIterateBatch();`,
  },
  "IterateNBatch whose batches come to UB one by one": {
    ...{ layouts: ["BSNGD", "BSNGD", "BNGS1S2"], isNBatch: true },
    body: `${IN_ROUNDS.replace("cGm", "bind(scratch, float)")}, { sync: false });
      const queue = new TQue(TPosition.VECOUT, 1), size = 3 * S1 * S2;
      pipe.InitBuffer(queue, 4, 4 * size);
      for (let round = 0; round < 4; round++) {
        const batch = queue.AllocTensor(float);
        mm.GetBatchTensorC(batch, 3, 3, false, { sync: false });
        queue.EnQue(batch); DataCopy(cGm[round * size], queue.DeQue(float), size); queue.FreeTensor(batch);
      }`,
  },
};

describe("a batch Matmul", () => {
  for (const [title, each] of Object.entries(CASES))
    it(`matches a plain loop for ${title}`, () => assertPasses(run(each)));

  const faults: [string, Pick<Case, "body" | "isNBatch">][] = [
    ["tiling", { body: `${IN_ROUNDS});` }],
    ["api-misuse", { isNBatch: true, body: "mm.IterateNBatch(4, 3, 3, false);" }],
    ["api-misuse", { isNBatch: true, body: `${IN_ROUNDS}); mm.GetBatchTensorC(3, 3);` }],
  ];
  for (const [rule, each] of faults) {
    it(`reports ${rule} once for ${each.body.slice(-40)}`, () => {
      const { problems } = run({ layouts: ["BSNGD", "BSNGD", "BSNGD"], ...each });
      assert.deepEqual(
        problems.map((problem) => problem.rule),
        [rule],
      );
    });
  }
});
