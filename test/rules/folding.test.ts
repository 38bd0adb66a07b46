import assert from "node:assert/strict";
import { describe, it } from "mocha";
import { simulate } from "../support/simulate";
import { clean, inFrame, pair, problemsOf } from "./pairs";

describe("one fault, one finding", () => {
  it("hangs the garbage behind a dropped tail under the copy, for all cores and iterations", () => {
    const problems = problemsOf(`
      // launch: blockDim: 4
      for (let i = 0; i < 2; i++) {
        DataCopy(a, xGm, 20);
        PipeBarrier(PIPE_ALL);
        DataCopyPad(zGm[64 * GetBlockIdx() + 32 * i], a, { blockLen: 80 });
        PipeBarrier(PIPE_ALL);
      }`);
    assert.deepEqual(
      problems.map(({ rule }) => rule),
      ["copy-length"],
    );
    assert.match(problems[0].related[0].message, /undefined values in 32 of the 256 elements of z/);
  });

  pair(
    "takes a missing WaitFlag for the race that it causes",
    `
    for (let i = 0; i < 2; i++) {
      DataCopy(a, xGm, 64);
      SetFlag(HardEvent.MTE2_V, 0);
+     WaitFlag(HardEvent.MTE2_V, 0);
      Adds(b, a, 1, 64);
    //^^^^^^^^^^^^^^^^^ race
      PipeBarrier(PIPE_ALL);
    }
  `,
  );

  pair(
    "keeps two missing flags apart",
    `
    DataCopy(a, xGm, 64);
+   PipeBarrier(PIPE_ALL);
    Adds(b, a, 1, 64);
  //^^^^^^^^^^^^^^^^^ race: MTE2_V
+   PipeBarrier(PIPE_ALL);
    DataCopy(zGm, b, 64);
  //^^^^^^^^^^^^^^^^^^^^ race: V_MTE3
  `,
  );

  it("never hides an error under a warning of the same cause", () => {
    const problems = problemsOf(`
      Duplicate(a, 1, 64);
      Duplicate(b, 2, 64);
      PipeBarrier(PIPE_ALL);
      DataCopy(zGm, a, 64);
      DataCopy(zGm, a, 64);
      DataCopy(zGm, b, 64);`);
    assert.deepEqual(
      problems.map(({ severity }) => severity),
      ["warning", "error"],
    );
  });

  it("lists every launch that hits a fault", () => {
    const { problems } = simulate(`
      const fill = kernel.vector((count: number) => Duplicate(new LocalTensor(half, TPosition.VECIN, 0, 16), 0, count));
      for (const count of [16, 32, 48]) launch(String(count), fill, () => ({ blockDim: 2, args: [count] }));`);
    assert.deepEqual(
      problems.map(({ rule, launches }) => [rule, launches]),
      [["local-bounds", ["32", "48"]]],
    );
  });
});

describe("ascendc-ignore", () => {
  pair(
    "silences the named rule on the next line only",
    `
    // ascendc-ignore copy-length
    DataCopy(a, xGm, 20);
+   // ascendc-ignore copy-length
    DataCopy(b, xGm, 20);
  //^^^^^^^^^^^^^^^^^^^^ copy-length
  `,
  );

  pair(
    "does not silence another rule",
    `
-   // ascendc-ignore race
+   // ascendc-ignore race, copy-length
    DataCopy(a, xGm, 20);
  //^^^^^^^^^^^^^^^^^^^^ copy-length
  `,
  );

  pair(
    "does not let a silenced race hide the next",
    `
    DataCopy(a, xGm, 64);
    // ascendc-ignore race
    Adds(b, a, 1, 64);
+   PipeBarrier(PIPE_ALL);
    Mul(b, a, a, 64);
  //^^^^^^^^^^^^^^^^ race
  `,
  );

  clean(
    "silences what is found when the kernel ends",
    `
    // ascendc-ignore tensor-leak
    queue.AllocTensor(float);
    // ascendc-ignore flag-misuse
    SetFlag(HardEvent.V_S, 0);
    // ascendc-ignore uninitialized
    DataCopy(zGm, a, 8);
  `,
  );

  it("lets the run go on to a status that ignores the finding", () => {
    const run = simulate(
      inFrame(`
      // ascendc-ignore copy-length
      DataCopy(a, xGm, 20);
      PipeBarrier(PIPE_ALL);
      DataCopy(zGm, a, 16);`),
    );
    assert.equal(run.report.status, "unverified");
    assert.deepEqual(run.output("z").slice(14, 17), [14, 15, 0]);
  });
});
