import { describe } from "mocha";
import { clean, pair } from "./pairs";

/** A cube kernel with operands of ones in L0A and L0B. */
function onCube(side: number, body: string) {
  return `
    launch("cube", kernel.cube((z: GM_ADDR) => {
      const zGm = new GlobalTensor(float);
      zGm.SetGlobalBuffer(z.as(float));
      const a = new LocalTensor(half, TPosition.A2, 0, 64 * 16);
      const b = new LocalTensor(half, TPosition.B2, 0, 64 * 16);
      const c = new LocalTensor(float, TPosition.CO1, 0, 64 * 64);
      for (const operand of [a, b]) InitConstValue(operand, { repeatTimes: 1, blockNum: 4, initValue: 1 });
      PipeBarrier(PIPE_ALL);
      const side = ${side};
      const shape = { m: side, n: side, k: 16 };
      const out = { mSize: side, nSize: side, srcStride: side, dstStride: side };${body}
    }), () => ({ blockDim: 1, args: [inout("z", float, [2, 64, 64], 0)] }));
  `;
}

describe("hazards on the cube core", () => {
  pair(
    "needs a barrier between accumulating Mmads only while they are small",
    onCube(
      48,
      `
+     Object.assign(shape, { m: 32, n: 80, k: 16 });
+     const wide = new LocalTensor(half, TPosition.B2, 0, 80 * 16);
-     const wide = b;
      Mmad(c, a, wide, shape);
      Mmad(c, a, wide, { ...shape, cmatrixInitVal: false });
    //^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^ race: PipeBarrier(PIPE_M)`,
    ),
  );

  pair(
    "lets UnitFlag order Mmad and Fixpipe, both ways, if both use it",
    onCube(
      64,
      `
      for (let tile = 0; tile < 2; tile++) {
-       const unitFlag = 0;
+       const unitFlag = 3;
        Mmad(c, a, b, { ...shape, unitFlag });
      //^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^ race: HardEvent.FIX_M
        Fixpipe(zGm[tile * 4096], c, { ...out, unitFlag });
      //^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^ race: HardEvent.M_FIX
      }`,
    ),
  );

  pair(
    "finds a Fixpipe whose result is never handed over",
    onCube(
      64,
      `
-     Mmad(c, a, b, { ...shape, unitFlag: 2 });
+     Mmad(c, a, b, { ...shape, unitFlag: 3 });
      Fixpipe(zGm, c, { ...out, unitFlag: 3 });
    //^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^ deadlock: Give the last Mmad unitFlag 3`,
    ),
  );

  pair(
    "finds a partial result that is handed over",
    onCube(
      64,
      `
-     Mmad(c, a, b, { ...shape, unitFlag: 3 });
+     Mmad(c, a, b, { ...shape, unitFlag: 2 });
      Mmad(c, a, b, { ...shape, unitFlag: 3, cmatrixInitVal: false });
    //^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^ flag-misuse: no Fixpipe has given the result back
      Fixpipe(zGm, c, { ...out, unitFlag: 3 });`,
    ),
  );

  pair(
    "finds a sum that starts from what was in L0C",
    onCube(
      64,
      `
-     Mmad(c, a, b, { ...shape, cmatrixInitVal: false });
+     Mmad(c, a, b, shape);
      PipeBarrier(PIPE_ALL);
      Fixpipe(zGm, c, out);
    //^^^^^^^^^^^^^^^^^^^^ uninitialized: 4,096 of the 8,192 elements`,
    ),
  );
});

/** One vector core of a MIX kernel has the Matmul API multiply 64 × 64 matrices. */
function withMatmul(body: string) {
  return `
    const AB = MatmulType(TPosition.GM, CubeFormat.ND, half);
    const product = kernel.mix((x: GM_ADDR, z: GM_ADDR, tiling: TCubeTiling) => {
      const mm = new Matmul(AB, AB, MatmulType(TPosition.GM, CubeFormat.ND, float));
      REGIST_MATMUL_OBJ(new TPipe(), GetSysWorkSpacePtr(), mm, tiling);
      if (GetBlockIdx() > 0) return;
      const [xGm, zGm] = [new GlobalTensor(half), new GlobalTensor(float)];
      xGm.SetGlobalBuffer(x.as(half));
      zGm.SetGlobalBuffer(z.as(float));
      const a = new LocalTensor(half, TPosition.VECCALC, 0, 4096);
      mm.SetTensorA(xGm);
      mm.SetTensorB(xGm);${body}
      mm.End();
    });
    launch("product", product, () => {
      const api = new MultiCoreMatmulTiling();
      api.SetDim(1);
      api.SetAType(TPosition.GM, CubeFormat.ND, half);
      api.SetBType(TPosition.GM, CubeFormat.ND, half);
      api.SetCType(TPosition.GM, CubeFormat.ND, float);
      api.SetOrgShape(64, 64, 64);
      api.SetShape(64, 64, 64);
      const tiling = new TCubeTiling();
      api.GetTiling(tiling);
      return { blockDim: 1, args: [inout("x", half, [64, 64], 1), output("z", float, [64, 64], 64), tiling] };
    });
  `;
}

describe("hazards around the Matmul API", () => {
  pair(
    "finds a cross-core id that Matmul uses too",
    withMatmul(`
-     const id = 1;
+     const id = 2;
      CrossCoreSetFlag(2, PIPE_MTE3, id);
    //^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^ flag-misuse: Matmul uses cross-core flag 1
      mm.IterateAll(zGm);`),
  );

  pair(
    "finds a result that is read before the cube core has written it",
    withMatmul(`
      mm.IterateAll(zGm, 0, false, true, { sync: false });
+     mm.WaitIterateAll();
      DataCopy(a.ReinterpretCast(float), zGm, 64);
    //^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^ race: Fixpipe of cube core 0
-     mm.WaitIterateAll();`),
  );

  clean(
    "takes a request to follow the vector core's earlier stores",
    withMatmul(`
      Duplicate(a, 1, 4096);
      SetFlag(HardEvent.V_MTE3, 0);
      WaitFlag(HardEvent.V_MTE3, 0);
      DataCopy(xGm, a, 4096);
      SetFlag(HardEvent.MTE3_MTE2, 0);
      WaitFlag(HardEvent.MTE3_MTE2, 0);
      mm.IterateAll(zGm);`),
  );
});
