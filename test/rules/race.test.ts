import assert from "node:assert/strict";
import { describe, it } from "mocha";
import { clean, pair, problemsOf } from "./pairs";

describe("race: within a core", () => {
  pair(
    "needs a flag between a copy and the arithmetic on it, and says so once",
    `
    DataCopy(a, xGm, 64);
+   SetFlag(HardEvent.MTE2_V, 0);
+   WaitFlag(HardEvent.MTE2_V, 0);
    Adds(b, a, 1, 32);
  //^^^^^^^^^^^^^^^^^ race: (Vector) reads 128 B of buffer (bytes 0 to 127) that DataCopy on line 14 (MTE2)
    Mul(b, a, a, 64);
  `,
  );

  pair(
    "sees a load overtake the previous iteration",
    `
    for (let i = 0; i < 4; i++) {
      DataCopy(a, xGm[64 * i], 64);
    //^^^^^^^^^^^^^^^^^^^^^^^^^^^^ race: HardEvent.V_MTE2
      SetFlag(HardEvent.MTE2_V, 0);
      WaitFlag(HardEvent.MTE2_V, 0);
      Adds(b, a, 1, 64);
+     SetFlag(HardEvent.V_MTE2, 0);
+     WaitFlag(HardEvent.V_MTE2, 0);
    }
  `,
  );

  pair(
    "does not take a VECIN queue to order a copy in against a copy out",
    `
-   const through = new TQue(TPosition.VECIN, 1);
+   const through = new TQueBind(TPosition.VECIN, TPosition.VECOUT, 1);
    pipe.InitBuffer(through, 1, 256);
    const loaded = through.AllocTensor(float);
    DataCopy(loaded, xGm, 64);
    through.EnQue(loaded);
    DataCopy(zGm, through.DeQue(float), 64);
  //^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^ race: HardEvent.MTE2_MTE3
    through.FreeTensor(loaded);
  `,
  );

  pair(
    "sits on the later call even where that one completes first",
    `
    WaitFlag(HardEvent.MTE3_MTE2, 0);
    DataCopy(a, xGm, 64);
+   SetFlag(HardEvent.MTE2_V, 0);
+   WaitFlag(HardEvent.MTE2_V, 0);
    Adds(b, a, 1, 64);
  //^^^^^^^^^^^^^^^^^ race: HardEvent.MTE2_V
    SetFlag(HardEvent.MTE3_MTE2, 0);
  `,
  );

  pair(
    "needs a barrier between two copies of one pipe to the same bytes",
    `
    DataCopy(a, xGm, 64);
+   PipeBarrier(PIPE_MTE2);
    DataCopy(a[56], xGm, 16);
  //^^^^^^^^^^^^^^^^^^^^^^^^ race: PipeBarrier(PIPE_MTE2)
  `,
  );

  pair(
    "leaves vector after vector to auto-sync only while that is on",
    `
-   // launch: autoSync: false
    Duplicate(a, 1, 64);
    Adds(b, a, 1, 64);
  //^^^^^^^^^^^^^^^^^ race: PipeBarrier(PIPE_V)
  `,
  );

  pair(
    "leaves a copy after SetValue to auto-sync only while that is on",
    `
-   // launch: autoSync: false
    a.SetValue(0, 1);
    DataCopyPad(zGm, a, { blockLen: 4 });
  //^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^ race: HardEvent.S_MTE3
  `,
  );

  pair(
    "knows that auto-sync leaves out a scalar store to GM",
    `
    DataCopy(a, zGm, 64);
+   SetFlag(HardEvent.MTE2_S, 0);
+   WaitFlag(HardEvent.MTE2_S, 0);
    zGm.SetValue(3, 1);
  //^^^^^^^^^^^^^^^^^^ race: HardEvent.MTE2_S
  `,
  );

  pair(
    "follows data out to GM and back",
    `
    Duplicate(a, 1, 64);
    PipeBarrier(PIPE_ALL);
    DataCopy(zGm, a, 64);
+   SetFlag(HardEvent.MTE3_MTE2, 0);
+   WaitFlag(HardEvent.MTE3_MTE2, 0);
    DataCopy(b, zGm, 64);
  //^^^^^^^^^^^^^^^^^^^^ race: 256 B of z
  `,
  );

  pair(
    "judges interleaved accesses by the byte",
    `
    Duplicate(a, 1, 128);
    PipeBarrier(PIPE_ALL);
    DataCopyPad(zGm, a, { blockCount: 8, blockLen: 12, dstStride: 12 });
-   DataCopyPad(zGm[3], a, { blockCount: 8, blockLen: 16, dstStride: 8 });
  //^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^ race: 28 B of z (bytes 24 to 171)
+   DataCopyPad(zGm[3], a, { blockCount: 8, blockLen: 12, dstStride: 12 });
  `,
  );

  clean(
    "accepts auto-sync between the scalar pipe and the others, both ways",
    `
    DataCopy(a, xGm, 64);
    Duplicate(b, a.GetValue(3), 64);
    a.SetValue(0, b.GetValue(1));
    Adds(b, a, 1, 8);
    DataCopy(zGm, a, 8);
    a.SetValue(1, 2);
  `,
  );

  clean(
    "accepts auto-sync before a scalar store into padding",
    `
    DataCopyPad(a, xGm, { blockLen: 20 }, { isPad: false, rightPadding: 3 });
    a.SetValue(6, 0);
  `,
  );

  it("links the other access, and offers the flag pair or the barrier", () => {
    const [across] = problemsOf("DataCopy(a, xGm, 64);\nAdds(b, a, 1, 64);");
    assert.deepEqual(across.noted, ["DataCopy(a, xGm, 64);"]);
    assert.deepEqual(across.fixes, [{ kind: "insertFlagPair", event: "MTE2_V" }]);
    const [along] = problemsOf("DataCopy(a, xGm, 64);\nDataCopy(a, xGm[1], 64);");
    assert.deepEqual(along.fixes, [{ kind: "insertBarrier", pipe: "PIPE_MTE2" }]);
  });
});

describe("race: between cores", () => {
  const storeOwnIndex = `
    Duplicate(a, GetBlockIdx(), 64);
    PipeBarrier(PIPE_ALL);`;

  pair(
    "needs a barrier before reading another core's result, and explains the garbage that was read",
    `
    launch("exchange", kernel.vector((w: GM_ADDR, z: GM_ADDR) => {
      const a = new LocalTensor(float, TPosition.VECCALC, 0, 64);
      const wGm = new GlobalTensor(float);
      wGm.SetGlobalBuffer(w.as(float));${storeOwnIndex}
      DataCopy(wGm[16 * GetBlockIdx()], a, 16);
+     SyncAll();
      if (GetBlockIdx() === 0) z.as(float).SetValue(0, wGm.GetValue(16));
                                                     //^^^^^^^^^^^^^^^^ race: reads 4 B of workspace (bytes 64 to 67) that DataCopy on line 8 (MTE3 of vector core 1)
    }), () => ({ blockDim: 2, args: [workspace(128), output("z", float, [1], 1)] }));
  `,
  );

  pair(
    "orders only the pipe that sets a cross-core flag",
    `
    // launch: blockDim: 2${storeOwnIndex}
    if (GetBlockIdx() === 0) DataCopy(zGm, a, 64);
-   CrossCoreSetFlag(0, PIPE_V, 0);
+   CrossCoreSetFlag(0, PIPE_MTE3, 0);
    CrossCoreWaitFlag(0);
    if (GetBlockIdx() === 1) DataCopy(b, zGm, 64);
                           //^^^^^^^^^^^^^^^^^^^^ race: CrossCoreSetFlag on PIPE_MTE3
  `,
  );

  pair(
    "lets atomic writes of one kind meet, but not of two",
    `
    // launch: blockDim: 4${storeOwnIndex}
    SetAtomicAdd(float);
-   if (GetBlockIdx() === 3) SetAtomicMax(float);
    DataCopy(zGm, a, 64);
  //^^^^^^^^^^^^^^^^^^^^ race: in another atomic mode
    DisableDmaAtomic();
  `,
  );

  pair(
    "orders a clearing write before the atomic writes",
    `
    // launch: blockDim: 4${storeOwnIndex}
    if (GetBlockIdx() === 0) DataCopy(zGm, a, 64);
+   SyncAll();
    SetAtomicAdd(float);
    if (GetBlockIdx() > 0) DataCopy(zGm, a, 64);
                         //^^^^^^^^^^^^^^^^^^^^ race
    DisableDmaAtomic();
  `,
  );

  pair(
    "does not order two blocks because they happen to use one physical core",
    `
    // launch: blockDim: 100${storeOwnIndex}
    if (GetBlockIdx() % 48 === 0) DataCopy(b, zGm, 8);
    PipeBarrier(PIPE_ALL);
-   if (GetBlockIdx() === 96) DataCopy(zGm, a, 8);
                            //^^^^^^^^^^^^^^^^^^^ race: may still be reading
+   if (GetBlockIdx() === 96) DataCopy(zGm[8], a, 8);
  `,
  );

  clean(
    "follows a chain of IBSet and IBWait",
    `
    // launch: blockDim: 3${storeOwnIndex}
    const [slots, scratch] = [zGm[128].ReinterpretCast(int32_t), b.ReinterpretCast(int32_t)];
    if (GetBlockIdx() > 0) IBWait(slots, scratch, GetBlockIdx() - 1, 0);
    if (GetBlockIdx() !== 1) DataCopy(zGm, a, 64);
    if (GetBlockIdx() < 2) IBSet(slots, scratch, GetBlockIdx(), 0);
  `,
  );

  pair(
    "follows a signal through a word in GM, for what was done before it was written",
    `
    // launch: blockDim: 2${storeOwnIndex}
    const ready = z.as(int32_t).add(128);
    if (GetBlockIdx() === 0) {
      DataCopy(zGm, a, 64);
+     PipeBarrier(PIPE_ALL);
      WriteGmByPassDCache(ready, 1);
    } else {
      while (ReadGmByPassDCache(ready) === 0);
      DataCopy(b, zGm, 64);
    //^^^^^^^^^^^^^^^^^^^^ race
    }
  `,
  );

  pair(
    "sits on the later call of the code, whichever core runs first",
    `
    // launch: blockDim: 2${storeOwnIndex}
    DataCopy(zGm[8 * GetBlockIdx()], a, 8);
+   SyncAll();
    DataCopy(b, zGm[8 - 8 * GetBlockIdx()], 8);
  //^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^ race: may not have written yet
  `,
  );

  pair(
    "sits on the store where cores overwrite what their neighbours have yet to read",
    `
    // launch: blockDim: 2${storeOwnIndex}
    DataCopy(b, zGm[8 * GetBlockIdx() + 8], 8);
+   SyncAll();
    DataCopy(zGm[8 * GetBlockIdx()], a, 8);
  //^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^ race: may still be reading
  `,
  );

  it("is a warning where all write equal bytes, in a dry run too", () => {
    for (const values of [false, true]) {
      const severities = (value: string) => {
        const body = `// launch: blockDim: 8\nDuplicate(a, ${value}, 64); PipeBarrier(PIPE_ALL); DataCopy(zGm, a, 64);`;
        return problemsOf(body, { values }).map(({ rule, severity }) => `${severity} ${rule}`);
      };
      assert.deepEqual(severities("1"), ["warning race"]);
      assert.deepEqual(severities("Number(GetBlockIdx() === 7)"), ["error race"]);
    }
  });
});
