import assert from "node:assert/strict";
import { describe, it } from "mocha";
import { clean, pair, problemsOf } from "./pairs";

describe("deadlock", () => {
  pair(
    "sits on the wait that nothing signals, not on those behind it",
    `
    WaitFlag(HardEvent.V_MTE3, 0);
-   SetFlag(HardEvent.MTE2_V, 1);
+   SetFlag(HardEvent.MTE2_V, 0);
    WaitFlag(HardEvent.MTE2_V, 0);
  //^^^^^^^^^^^^^^^^^^^^^^^^^^^^^ deadlock: MTE2_V id 0, which nothing sets
    SetFlag(HardEvent.V_MTE3, 0);
  `,
  );

  pair(
    "finds a cycle",
    `
+   SetFlag(HardEvent.V_MTE2, 0);
    WaitFlag(HardEvent.V_MTE2, 0);
  //^^^^^^^^^^^^^^^^^^^^^^^^^^^^^ deadlock: is itself behind a wait
    SetFlag(HardEvent.MTE2_V, 0);
    WaitFlag(HardEvent.MTE2_V, 0);
-   SetFlag(HardEvent.V_MTE2, 0);
  `,
  );

  pair(
    "counts the cores that reach a barrier",
    `
    // launch: blockDim: 4
-   if (GetBlockIdx() > 0) SyncAll();
                         //^^^^^^^^^ deadlock: needs 4 cores, but only 3 get there
+   SyncAll();
  `,
  );

  pair(
    "is found while the code waits for a value",
    `
    DataCopy(a, xGm, 64);
+   SetFlag(HardEvent.MTE2_S, 0);
    WaitFlag(HardEvent.MTE2_S, 0);
  //^^^^^^^^^^^^^^^^^^^^^^^^^^^^^ deadlock
    a.GetValue(0);
  `,
  );

  pair(
    "makes the cube core wait for both vector cores",
    `
    launch("mix", kernel.mix(() => {
      if (ASCEND_IS_AIC()) CrossCoreWaitFlag(3);
                         //^^^^^^^^^^^^^^^^^^^^ deadlock: needs 2 cores, but only 1
-     else if (GetSubBlockIdx() === 0) CrossCoreSetFlag(2, PIPE_MTE3, 3);
+     else CrossCoreSetFlag(2, PIPE_MTE3, 3);
    }), () => ({ blockDim: 2, args: [] }));
  `,
  );

  pair(
    "blames too many blocks for a barrier of a MIX kernel",
    `
    launch("mix", kernel.mix(() => {
      SyncAll({ isAIVOnly: false });
    //^^^^^^^^^^^^^^^^^^^^^^^^^^^^^ deadlock: all 25 blocks running at once, but Ascend910B1 runs only 24
-   }), () => ({ blockDim: 25, args: [] }));
+   }), () => ({ blockDim: 24, args: [] }));
  `,
  );

  it("lists each stuck pipe with its line", () => {
    const lines = ["WaitFlag(HardEvent.MTE2_V, 0);", "WaitFlag(HardEvent.V_MTE3, 1);", "PipeBarrier(PIPE_ALL);"];
    const [{ related, noted }] = problemsOf(["// launch: blockDim: 3", ...lines].join("\n"));
    assert.deepEqual(related.map(({ message }, i) => `${noted[i]} ${message}`).sort(), [
      `${lines[2]} The Scalar pipe of vector core 0 and 2 more waits here for all other pipes.`,
      `${lines[0]} The Vector pipe of vector core 0 and 2 more waits here for MTE2_V id 0.`,
      `${lines[1]} The MTE3 pipe of vector core 0 and 2 more waits here for V_MTE3 id 1.`,
    ]);
  });
});

describe("flag-misuse", () => {
  pair(
    "finds a flag that is set twice, as two FetchEventID calls invite",
    `
-   const [first, second] = [0, 1].map(() => pipe.FetchEventID(HardEvent.MTE2_V));
+   const [first, second] = [0, 1].map(() => pipe.AllocEventID(HardEvent.MTE2_V));
    SetFlag(HardEvent.MTE2_V, first);
    SetFlag(HardEvent.MTE2_V, second);
  //^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^ flag-misuse: MTE2_V id 0 is set again
    WaitFlag(HardEvent.MTE2_V, first);
    WaitFlag(HardEvent.MTE2_V, second);
  `,
  );

  pair(
    "finds a flag that is left set",
    `
    SetFlag(HardEvent.V_MTE2, 0);
    for (let i = 0; i < 3; i++) {
      WaitFlag(HardEvent.V_MTE2, 0);
      SetFlag(HardEvent.V_MTE2, 0);
    //^^^^^^^^^^^^^^^^^^^^^^^^^^^^ flag-misuse: still set when vector core 0 ends
    }
+   WaitFlag(HardEvent.V_MTE2, 0);
  `,
  );

  pair(
    "finds a cross-core signal that is never taken",
    `
    // launch: blockDim: 2
    CrossCoreSetFlag(0, PIPE_MTE3, 1);
  //^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^ flag-misuse: cross-core flag 1 is still set
+   CrossCoreWaitFlag(1);
  `,
  );

  pair(
    "lets a counter reach 15 and no more",
    `
    launch("mix", kernel.mix((count: number) => {
      for (let i = 0; i < count; i++) {
        if (ASCEND_IS_AIC()) CrossCoreSetFlag(2, PIPE_FIX, 0);
                           //^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^ flag-misuse: Up to 16 signals
        else CrossCoreWaitFlag(0);
      }
-   }), () => ({ blockDim: 1, args: [16] }));
+   }), () => ({ blockDim: 1, args: [15] }));
  `,
  );

  pair(
    "counts only waits that surely come before the next signal",
    `
    launch("mix", kernel.mix((period: number) => {
      for (let i = 1; i <= 60; i++) {
        if (ASCEND_IS_AIV()) CrossCoreSetFlag(2, PIPE_MTE3, 0);
                           //^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^ flag-misuse: Up to 20 signals
        else CrossCoreWaitFlag(0);
        if (i % period > 0) continue;
        if (ASCEND_IS_AIC()) CrossCoreSetFlag(2, PIPE_FIX, 1);
        else CrossCoreWaitFlag(1);
      }
-   }), () => ({ blockDim: 2, args: [20] }));
+   }), () => ({ blockDim: 2, args: [15] }));
  `,
  );

  pair(
    "finds an id that SyncAll uses too",
    `
    // launch: blockDim: 2
-   const id = 14;
+   const id = 10;
    CrossCoreSetFlag(0, PIPE_MTE3, id);
  //^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^ flag-misuse: SyncAll uses cross-core flag 14
    SyncAll();
    CrossCoreWaitFlag(id);
  `,
  );

  clean(
    "accepts one id that is set and awaited in a loop",
    `
    // launch: blockDim: 3
    for (let i = 0; i < 40; i++) {
      SetFlag(HardEvent.MTE2_V, 0);
      WaitFlag(HardEvent.MTE2_V, 0);
      CrossCoreSetFlag(0, PIPE_MTE3, 0);
      CrossCoreWaitFlag(0);
    }
  `,
  );
});
