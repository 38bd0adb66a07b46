import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import { describe, it } from "mocha";
import { ROOT, simulateFile } from "../support/simulate";
import { clean, pair, problemsOf } from "./pairs";

/** Each of four cores fills 16 elements with its index, by `store`. */
function fillByCore(store: string, buffer: string) {
  return `
    const fill = kernel.vector((z: GM_ADDR) => {
      const a = new LocalTensor(float, TPosition.VECCALC, 0, 16);
      const zGm = new GlobalTensor(float);
      zGm.SetGlobalBuffer(z.as(float).add(16 * GetBlockIdx()));
      Duplicate(a, GetBlockIdx(), 16);
      PipeBarrier(PIPE_ALL);${store}
    });
    launch("fill", fill, () => {${buffer}
      return { blockDim: 4, args: [z] };
    });
  `;
}

const Z = `
      const z = output("z", float, [4, 16], (i) => i >> 4);`;

describe("uninitialized", () => {
  pair(
    "follows garbage through arithmetic, a cast and a copy, to the element",
    `
-   Duplicate(a, 1, 60);
+   Duplicate(a, 1, 64);
    const halves = b.ReinterpretCast(half);
    Cast(halves, a, RoundMode.CAST_NONE, 64);
    Adds(halves, halves, 1, 64);
    Cast(a, halves, RoundMode.CAST_NONE, 64);
    PipeBarrier(PIPE_ALL);
    DataCopy(zGm[8], a, 64);
  //^^^^^^^^^^^^^^^^^^^^^^^ uninitialized: 4 of the 256 elements of z; the first is element 68
  `,
  );

  pair(
    "is silent about padding that is computed on and thrown away",
    `
    DataCopy(a, xGm, 24);
    PipeBarrier(PIPE_ALL);
    Mul(b, a, a, 64);
    PipeBarrier(PIPE_ALL);
-   DataCopyPad(zGm, b, { blockLen: 100 });
  //^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^ uninitialized: 1 of the 256 elements of z; the first is element 24
+   DataCopyPad(zGm, b, { blockLen: 96 });
  `,
  );

  pair(
    "finds bytes left from a queue buffer's previous use",
    `
    for (const count of [64, 40]) {
      const tile = queue.AllocTensor(float);
      DataCopy(tile, xGm, count);
      queue.EnQue(tile);
-     Adds(a, queue.DeQue(float), 1, 64);
+     Adds(a, queue.DeQue(float), 1, count);
      queue.FreeTensor(tile);
    }
    PipeBarrier(PIPE_ALL);
    DataCopy(zGm, a, 64);
  //^^^^^^^^^^^^^^^^^^^^ uninitialized: a part of queue that was not written after AllocTensor
  `,
  );

  pair(
    "finds the padding that DataCopyPad leaves undefined",
    `
-   DataCopyPad(a, xGm, { blockLen: 20 }, { isPad: false, rightPadding: 3 });
+   DataCopyPad(a, xGm, { blockLen: 20 }, { isPad: true, rightPadding: 3 });
    a.GetValue(4);
    a.GetValue(5);
  //^^^^^^^^^^^^^ uninitialized: byte 20 of buffer. The source is padding
  `,
  );

  pair(
    "explains whatever the code does with a garbage scalar",
    `
+   Duplicate(a, 0, 8);
    const offset = a.ReinterpretCast(uint16_t).GetValue(0);
                 //^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^ uninitialized
    DataCopy(b, xGm[offset], 8);
  `,
  );

  pair(
    "does not let a block inherit what the one before left on its core",
    `
    // launch: blockDim: 49
-   if (GetBlockIdx() < 48) Duplicate(a, 1, 8);
+   Duplicate(a, 1, 8);
    PipeBarrier(PIPE_ALL);
    if (GetBlockIdx() === 48) DataCopy(zGm, a, 8);
                            //^^^^^^^^^^^^^^^^^^^ uninitialized: from vector core 48
  `,
  );

  pair(
    "finds an atomic sum into an output that nothing cleared",
    fillByCore(
      `
      SetAtomicAdd(float);
      DataCopy(zGm, a, 16);
    //^^^^^^^^^^^^^^^^^^^^ uninitialized: does not start as zeros
      DisableDmaAtomic();`,
      `
-     const z = output("z", float, [64], (i) => i >> 4);
+     const z = inout("z", float, [64], 0, (i) => i >> 4);`,
    ),
  );

  pair(
    "says at its declaration that an output is never written",
    fillByCore(
      `
+     DataCopy(zGm, a, 16);`,
      `${Z}
      //              <^ uninitialized: The output z is never written`,
    ),
  );

  pair(
    "says which part of an output is never written",
    fillByCore(
      `
-     DataCopy(zGm, a, GetBlockIdx() < 2 ? 16 : 8);
+     DataCopy(zGm, a, 16);`,
      `${Z}
      //              <^ uninitialized: 16 of the 64 elements of z are never written; the first is element 40`,
    ),
  );

  clean(
    "forgives garbage that a later store replaces",
    `
    DataCopy(zGm, a, 64);
    PipeBarrier(PIPE_ALL);
    Duplicate(a, 1, 64);
    PipeBarrier(PIPE_ALL);
    DataCopy(zGm, a, 64);
  `,
  );

  clean(
    "keeps what another pipe writes while the AllocTensor is held up",
    `
    WaitFlag(HardEvent.MTE3_MTE2, 0);
    const tile = queue.AllocTensor(float);
    Duplicate(tile, 1, 64);
    SetFlag(HardEvent.MTE3_MTE2, 0);
    tile.GetValue(0);
    queue.FreeTensor(tile);
  `,
  );
});

describe("output-mismatch", () => {
  const stores = `
      if (GetBlockIdx() === 1) a.SetValue(2, 1.5);
      if (GetBlockIdx() === 3) a.SetValue(5, 100);
      if (GetBlockIdx() < 3) DataCopy(zGm, a, 16);
      else DataCopyPad(zGm, a, { blockLen: 64 });`;

  it("gives the count, the first and the worst, each with its core and line", () => {
    const [finding, ...others] = problemsOf(fillByCore(stores, Z));
    assert.deepEqual([finding.rule, finding.line, others], ["output-mismatch", 10, []]);
    assert.match(finding.message, /^2 of the 64 elements of z differ/);
    assert.match(
      finding.message,
      /first: z\[1, 2\] is 1.5, expected 1, written by DataCopy on line 10 on vector core 1\./,
    );
    assert.match(
      finding.message,
      /worst: z\[3, 5\] is 100, expected 3, written by DataCopyPad on line 11 on vector core 3\./,
    );
  });

  it("sits on the declaration where the kernel did not write the element", () => {
    const [finding] = problemsOf(fillByCore("", `\nconst z = inout("z", float, [64], 0, 1);`));
    assert.deepEqual([finding.rule, finding.line], ["output-mismatch", 10]);
    assert.match(finding.message, /z\[0\] is 0, expected 1, and was never written/);
  });
});

describe("an output that another fault leaves unwritten", () => {
  it("is not blamed on the order of args", () => {
    const file = resolve(ROOT, "examples", "add.asc.ts");
    const source = readFileSync(file, "utf8").replace("addLaunch(8 * 2048, 8, 128)", "addLaunch(8 * 20480, 8, 20480)");
    const { problems } = simulateFile(file, { values: false, names: ["aligned"], unsaved: { [file]: source } });
    assert.deepEqual(
      problems.map(({ rule }) => rule),
      ["buffer-capacity"],
    );
    assert.doesNotMatch(JSON.stringify(problems), /never written/);
  });
});

describe("writes to GM", () => {
  pair(
    "finds a write to an input",
    `
    Duplicate(a, 1, 8);
    PipeBarrier(PIPE_ALL);
-   DataCopy(xGm, a, 8);
  //^^^^^^^^^^^^^^^^^^^ input-written: the input x
+   DataCopy(zGm, a, 8);
  `,
  );

  pair(
    "finds an atomic mode that is left on",
    `
    Duplicate(a, 1, 8);
    PipeBarrier(PIPE_ALL);
    SetAtomicAdd(float);
    DataCopy(zGm, a, 8);
  //^^^^^^^^^^^^^^^^^^^ atomic-left-on
+   DisableDmaAtomic();
  `,
  );
});
