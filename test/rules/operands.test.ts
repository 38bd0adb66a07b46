import { describe } from "mocha";
import { clean, pair } from "./pairs";

describe("buffer-capacity", () => {
  for (const [chip, bytes] of [
    ["Ascend910B1", 196608],
    ["Ascend910A", 262144],
  ] as const) {
    pair(
      `lets UB of ${chip} fill to its last byte, and blames only the call that crosses it`,
      `
      // launch: chip: "${chip}"
-     pipe.InitBuffer(new TBuf(), ${bytes} - 767);
    // <^ buffer-capacity: needs ${(bytes + 64).toLocaleString("en")} B but ${chip} has ${bytes.toLocaleString("en")} B
-     pipe.InitBuffer(new TBuf(), 32);
+     pipe.InitBuffer(new TBuf(), ${bytes} - 768);
    `,
    );
  }

  pair(
    "adds up A1 and B1, which share L1",
    `
    launch("cube", kernel.cube(() => {
      const pipe = new TPipe();
      pipe.InitBuffer(new TQue(TPosition.A1, 1), 2, 131072);
-     pipe.InitBuffer(new TQue(TPosition.B1, 1), 3, 131072);
    //^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^ buffer-capacity: L1 needs 655,360 B
+     pipe.InitBuffer(new TQue(TPosition.B1, 1), 2, 131072);
    }), () => ({ blockDim: 1, args: [] }));
  `,
  );

  pair(
    "finds a hand-placed tensor past the end, and not also its use",
    `
-   const top = new LocalTensor(float, TPosition.VECCALC, 196576, 16);
              //^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^ buffer-capacity: ends at byte 196,640 of UB
+   const top = new LocalTensor(float, TPosition.VECCALC, 196544, 16);
    Duplicate(top, 0, 16);
    PipeBarrier(PIPE_ALL);
    DataCopy(zGm, top, 16);
  `,
  );

  pair(
    "allows a TPipe 64 buffers",
    `
-   for (let i = 0; i < 63; i++) pipe.InitBuffer(new TBuf(), 32);
                               //^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^ buffer-capacity: 65 buffers
+   for (let i = 0; i < 62; i++) pipe.InitBuffer(new TBuf(), 32);
  `,
  );
});

describe("local-bounds", () => {
  pair(
    "counts the strides",
    `
-   DataCopy(b, xGm, { blockCount: 3, blockLen: 1, dstStride: 3 });
  //^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^ local-bounds: covers 288 B from byte 256 of buffer, which has 512 B
+   DataCopy(b, xGm, { blockCount: 3, blockLen: 1, dstStride: 2 });
  `,
  );

  pair(
    "finds an index past the end",
    `
-   a.SetValue(128, 1);
  //^^^^^^^^^^^^^^^^^^ local-bounds
+   a.SetValue(127, 1);
  `,
  );

  pair(
    "finds a negative offset",
    `
-   Duplicate(a[-8], 0, 8);
  //^^^^^^^^^^^^^^^^^^^^^^ local-bounds: starts 32 B before buffer
+   Duplicate(b[-8], 0, 8);
  `,
  );
});

describe("global-bounds", () => {
  pair(
    "names the core and the elements",
    `
-   // launch: blockDim: 5
+   // launch: blockDim: 4
    DataCopy(a, xGm[64 * GetBlockIdx()], 64);
  //^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^ global-bounds: On vector core 4, this DataCopy covers elements 256 to 319 of x
  `,
  );

  pair(
    "allows the padding to 32 B and no more",
    `
    launch("tail", kernel.vector((x: GM_ADDR) => {
      const xGm = new GlobalTensor(float);
      xGm.SetGlobalBuffer(x.as(float), 9);
      DataCopy(new LocalTensor(float, TPosition.VECIN, 0, 16), xGm, 16);
    //^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^ global-bounds
-   }), () => ({ blockDim: 1, args: [input("x", float, [8], 1)] }));
+   }), () => ({ blockDim: 1, args: [input("x", float, [9], 1)] }));
  `,
  );

  clean(
    "is not about the size given to SetGlobalBuffer",
    `
    xGm.SetGlobalBuffer(x.as(float), 8);
    DataCopy(a, xGm, 64);
  `,
  );
});

describe("local-alignment", () => {
  pair(
    "finds an offset off the boundary, once",
    `
-   const part = a[4];
+   const part = a[8];
    Duplicate(part, 0, 8);
  //^^^^^^^^^^^^^^^^^^^^^ local-alignment: starts 16 B into buffer
    Adds(b, part, 1, 8);
  `,
  );

  clean(
    "asks nothing of GM addresses or scalar indices",
    `
    DataCopy(a, xGm[3], 8);
    a[1].SetValue(2, 0);
  `,
  );
});

describe("copy-length", () => {
  pair(
    "says what is dropped",
    `
-   DataCopy(a, xGm, 20);
  //^^^^^^^^^^^^^^^^^^^^ copy-length: moves 64 B and drops the last 16 B. Use DataCopyPad, or round the count up to 24
+   DataCopyPad(a, xGm, { blockLen: 80 });
    a.GetValue(19);
  `,
  );

  pair(
    "does not offer DataCopyPad on a chip without it",
    `
    // launch: chip: "Ascend310P3"
-   DataCopy(a, xGm, 20);
  //^^^^^^^^^^^^^^^^^^^^ copy-length: 16 B. Round the count up to 24
+   DataCopy(a, xGm, 24);
  `,
  );
});

describe("fractional-size", () => {
  pair(
    "finds a fractional count",
    `
-   Duplicate(a, 0, 100 / 8);
  //^^^^^^^^^^^^^^^^^^^^^^^^ fractional-size: 12.5
+   Duplicate(a, 0, Math.trunc(100 / 8));
  `,
  );

  pair(
    "finds a fractional offset",
    `
-   DataCopy(a, xGm[25 / 2], 8);
              //^^^^^^^^^^^ fractional-size: 12.5
+   DataCopy(a, xGm[Math.trunc(25 / 2)], 8);
  `,
  );

  pair(
    "finds a division by zero",
    `
-   Duplicate(a, 0, 64 / GetBlockIdx());
  //^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^ fractional-size: Infinity
+   Duplicate(a, 0, 64 / GetBlockNum());
  `,
  );
});

describe("parameter-range", () => {
  pair(
    "finds a value too wide for its field",
    `
-   DataCopy(a, xGm, { blockLen: 1, srcStride: 65536 });
  //^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^ parameter-range: must be from 0 to 65,535
+   DataCopy(a, xGm, { blockLen: 1, srcStride: 65535 });
  `,
  );

  pair(
    "knows each chip's event ids",
    `
-   // launch: chip: "Ascend910A"
    SetFlag(HardEvent.MTE2_V, 4);
  //^^^^^^^^^^^^^^^^^^^^^^^^^^^^ parameter-range: eventID is 4, but must be from 0 to 3
    WaitFlag(HardEvent.MTE2_V, 4);
  `,
  );
});

describe("unsupported", () => {
  pair(
    "finds a call that the chip lacks",
    `
-   // launch: chip: "Ascend310P3"
    DataCopyPad(a, xGm, { blockLen: 4 });
  //^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^ unsupported: Ascend310P3 has no DataCopyPad
    a.GetValue(0);
  `,
  );

  pair(
    "finds a data type that the chip lacks",
    `
-   // launch: chip: "Ascend910A"
    SetAtomicAdd(half);
  //^^^^^^^^^^^^^^^^^^ unsupported: does not take half
    DisableDmaAtomic();
  `,
  );

  pair(
    "finds vector work in a cube kernel, once",
    `
-   launch("fill", kernel.cube(() => {
+   launch("fill", kernel.vector(() => {
      const a = new LocalTensor(float, TPosition.VECCALC, 0, 8);
      Duplicate(a, 0, 8);
    //^^^^^^^^^^^^^^^^^^ unsupported: Use kernel.vector or kernel.mix
      Adds(a, a, 1, 8);
    }), () => ({ blockDim: 1, args: [] }));
  `,
  );
});
