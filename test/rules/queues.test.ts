import assert from "node:assert/strict";
import { describe, it } from "mocha";
import { clean, pair, problemsOf } from "./pairs";

describe("alloc-count", () => {
  for (const [chip, limit] of [
    ["Ascend910A", 4],
    ["Ascend310P3", 8],
    ["Ascend910B1", 8],
  ] as const) {
    pair(
      `allows ${limit} live tensors on ${chip}, and takes merged buffers as the remedy`,
      `
      // launch: chip: "${chip}"
-     const [count, parts] = [${limit + 2}, 1];
+     const [count, parts] = [${limit}, 2];
      const queues = Array.from({ length: count }, () => new TQue(TPosition.VECOUT, 1));
      for (const each of queues) pipe.InitBuffer(each, 1, 256 * parts);
      const tensors = queues.map((each) => each.AllocTensor(float));
                                         //^^^^^^^^^^^^^^^^^^^^^^^ alloc-count: ${limit + 1} live tensors on VECOUT, but ${chip} allows ${limit}, and may hang. Free one first, or merge buffers
      for (const tensor of tensors) Duplicate(tensor[64 * (parts - 1)], 0, 64);
      queues.forEach((each, i) => each.FreeTensor(tensors[i]));
    `,
    );
  }

  clean(
    "counts each position apart, and only what is live",
    `
    // launch: chip: "Ascend910A"
    const queues = Array.from({ length: 8 }, (_, i) => new TQue(i < 4 ? TPosition.VECIN : TPosition.VECOUT, 1));
    for (const each of queues) pipe.InitBuffer(each, 1, 32);
    for (let round = 0; round < 3; round++) {
      queues.map((each) => each.AllocTensor(float)).forEach((tensor, i) => queues[i].FreeTensor(tensor));
    }
  `,
  );
});

describe("queue-state", () => {
  pair(
    "finds an AllocTensor with no free buffer",
    `
    for (let i = 0; i < 2; i++) {
      const tile = queue.AllocTensor(float);
                 //^^^^^^^^^^^^^^^^^^^^^^^^ queue-state: no free buffer (1 of 1 in use)
+     queue.FreeTensor(tile);
    }
  `,
  );

  pair(
    "finds an EnQue past the depth",
    `
-   const deep = new TQue(TPosition.VECIN, 1);
+   const deep = new TQue(TPosition.VECIN, 2);
    pipe.InitBuffer(deep, 2, 32);
    deep.EnQue(deep.AllocTensor(float));
    deep.EnQue(deep.AllocTensor(float));
  //^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^ queue-state: 2 enqueued tensors, but deep has depth 1
    deep.FreeTensor(deep.DeQue(float));
    deep.FreeTensor(deep.DeQue(float));
  `,
  );

  pair(
    "finds a DeQue from an empty queue",
    `
    const tile = queue.AllocTensor(float);
+   queue.EnQue(tile);
    queue.DeQue(float);
  //^^^^^^^^^^^^^^^^^^ queue-state: finds nothing in queue
    queue.FreeTensor(tile);
  `,
  );

  pair(
    "finds a double free",
    `
    const tile = queue.AllocTensor(float);
    queue.FreeTensor(tile);
-   queue.FreeTensor(tile);
  //^^^^^^^^^^^^^^^^^^^^^^ queue-state: freed already
  `,
  );

  pair(
    "takes a missing DeQue for one fault",
    `
    const tile = queue.AllocTensor(float);
    DataCopy(tile, xGm, 64);
    queue.EnQue(tile);
+   queue.DeQue(float);
    Adds(a, tile, 1, 64);
    queue.FreeTensor(tile);
  //^^^^^^^^^^^^^^^^^^^^^^ queue-state: still enqueued
  `,
  );

  pair(
    "finds a tensor that is given to another queue",
    `
    const other = new TQue(TPosition.VECIN, 1);
    pipe.InitBuffer(other, 1, 32);
    const tile = queue.AllocTensor(float);
-   other.FreeTensor(tile);
  //^^^^^^^^^^^^^^^^^^^^^^ queue-state: belongs to queue, not to other
+   queue.FreeTensor(tile);
  `,
  );

  pair(
    "finds a buffer without InitBuffer",
    `
    const spare = new TBuf();
+   pipe.InitBuffer(spare, 32);
    spare.Get(float);
  //^^^^^^^^^^^^^^^^ queue-state: Call InitBuffer
  `,
  );
});

describe("use-after-free", () => {
  pair(
    "is one finding for all uses, also through an offset and after the buffer is taken again",
    `
    const tile = queue.AllocTensor(float);
    const upper = tile[32];
-   queue.FreeTensor(tile);
-   const next = queue.AllocTensor(float);
    Duplicate(upper, 1, 8);
  //^^^^^^^^^^^^^^^^^^^^^^ use-after-free
    Adds(a, tile, 1, 8);
-   queue.FreeTensor(next);
+   queue.FreeTensor(tile);
  `,
  );
});

describe("tensor-leak", () => {
  pair(
    "sits on the AllocTensor",
    `
    const tile = queue.AllocTensor(float);
               //^^^^^^^^^^^^^^^^^^^^^^^^ tensor-leak
    Duplicate(tile, 1, 8);
+   queue.FreeTensor(tile);
  `,
  );

  it("is a warning that offers to free the tensor after its last use", () => {
    const [{ severity, line, fixes }] = problemsOf("const tile = queue.AllocTensor(float);\n\nDuplicate(tile, 1, 8);");
    assert.equal(severity, "warning");
    assert.deepEqual(
      fixes?.map((fix) => fix.kind === "freeTensor" && fix.lastUse.line),
      [line + 2],
    );
  });
});

describe("api-misuse", () => {
  pair(
    "finds a second TPipe",
    `
+   pipe.Destroy();
    const second = new TPipe();
    second.InitBuffer(new TBuf(), 32);
  //^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^ api-misuse: A second TPipe
  `,
  );

  pair(
    "finds that the event ids have run out",
    `
    for (let i = 0; i < 9; i++) {
      const id = pipe.AllocEventID(HardEvent.V_S);
               //^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^ api-misuse: All 8 ids of V_S
+     pipe.ReleaseEventID(HardEvent.V_S, id);
    }
  `,
  );
});
