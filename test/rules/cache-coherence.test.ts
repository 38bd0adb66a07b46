import { describe } from "mocha";
import { clean, pair } from "./pairs";

const flush = (tensor: string, scope = "SINGLE_CACHE_LINE") =>
  `DataCacheCleanAndInvalid(CacheLine.${scope}, ${tensor});`;

describe("cache-coherence", () => {
  pair(
    "finds cores that store to one line",
    `
    // launch: blockDim: 2
-   zGm.SetValue(15 * GetBlockIdx(), 1);
  //^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^ cache-coherence: one 64 B cache line of z
+   zGm.SetValue(16 * GetBlockIdx(), 1);
  `,
  );

  pair(
    "lets cores take turns on a line only if each flushes it",
    `
    // launch: blockDim: 2
    if (GetBlockIdx() === 0) zGm.SetValue(0, 1);
+   ${flush("zGm")}
    SyncAll();
    if (GetBlockIdx() === 1) zGm.SetValue(1, 1);
                           //^^^^^^^^^^^^^^^^^^ cache-coherence
  `,
  );

  pair(
    "finds a flush that comes after the barrier",
    `
    // launch: blockDim: 2
    if (GetBlockIdx() === 0) zGm.SetValue(0, 1);
+   ${flush("zGm", "ENTIRE_DATA_CACHE")}
    SyncAll();
-   if (GetBlockIdx() === 0) ${flush("zGm")}
    if (GetBlockIdx() === 1) DataCopy(a, zGm, 8);
                           //^^^^^^^^^^^^^^^^^^^ cache-coherence: left in the data cache of vector core 0
  `,
  );

  pair(
    "finds a copy that misses its own core's store, when another line is flushed",
    `
    zGm.SetValue(16, 1);
-   ${flush("zGm")}
+   ${flush("zGm[16]")}
    PipeBarrier(PIPE_ALL);
    DataCopy(a, zGm, 64);
  //^^^^^^^^^^^^^^^^^^^^ cache-coherence
  `,
  );

  pair(
    "finds a read from a line that was loaded before a copy changed it",
    `
    Duplicate(a, zGm.GetValue(0) + 1, 64);
    PipeBarrier(PIPE_ALL);
    DataCopy(zGm[8], a, 8);
    PipeBarrier(PIPE_ALL);
+   ${flush("zGm")}
    zGm.GetValue(8);
  //^^^^^^^^^^^^^^^ cache-coherence: may read an old value
  `,
  );

  pair(
    "finds a store whose line a copy is still writing",
    `
    Duplicate(a, 1, 64);
    PipeBarrier(PIPE_ALL);
    DataCopy(zGm, a, 8);
+   PipeBarrier(PIPE_ALL);
    zGm.SetValue(8, 1);
  //^^^^^^^^^^^^^^^^^^ cache-coherence
  `,
  );

  clean(
    "lets a core read back its own stores, and leave them unflushed at the end",
    `
    for (let i = 1; i < 40; i++) zGm.SetValue(i, zGm.GetValue(i - 1) + xGm.GetValue(i));
  `,
  );

  clean(
    "needs no flush before the first read of a line",
    `
    // launch: blockDim: 2
    Duplicate(a, 1, 64);
    PipeBarrier(PIPE_ALL);
    DataCopy(zGm[8 * GetBlockIdx()], a, 8);
    SyncAll();
    zGm.GetValue(8 - 8 * GetBlockIdx());
  `,
  );
});
