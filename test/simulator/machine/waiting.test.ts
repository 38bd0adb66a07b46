import assert from "node:assert/strict";
import { describe, it } from "mocha";
import { rulesOf } from "../../support/on-chip";
import { assertPasses, simulate } from "../../support/simulate";

const HELPERS = `
  function bind(pointer) { const gm = new GlobalTensor(int32_t); gm.SetGlobalBuffer(pointer.as(int32_t)); return gm; }
  const block = () => new LocalTensor(int32_t, TPosition.VECCALC, 0, 8);
  function put(gm, slot, value) {
    Duplicate(block(), value, 8); PipeBarrier(PIPE_ALL); DataCopy(gm[8 * slot], block(), 8); PipeBarrier(PIPE_ALL);
  }
  function get(gm, slot) { DataCopy(block(), gm[8 * slot], 8); return block().GetValue(0); }`;

/** Each round, every core takes its neighbour's number and adds one, so core c ends with (c + rounds) % 4 + rounds. */
function ring(rounds: number, extra = "") {
  return `${HELPERS}
    let turns = 0;
    const k = kernel.vector((z, w) => {
      const me = GetBlockIdx();
      let value = me;
      ${extra}
      for (let round = 0; round < ${rounds}; round++) {
        put(bind(w), me, value);
        SyncAll();
        value = get(bind(w), (me + 1) % 4) + 1;
        SyncAll();
      }
      printf("%d", value);
      put(bind(z), me, value);
    });
    const expected = (i) => ((Math.floor(i / 8) + ${rounds}) % 4) + ${rounds};
    launch("l", k, () => ({ blockDim: 4, args: [output("z", int32_t, [32], expected), workspace(128)] }));`;
}

describe("cores that wait for one another", () => {
  it("read the values that the others produce, round after round", () => assertPasses(simulate(ring(9))));

  it("print once, however often they are replayed", () => {
    const { prints } = simulate(ring(5, 'printf("start");')).report;
    assert.deepEqual(prints.map(({ text }) => text).sort(), ["5", "6", "7", "8", "start", "start", "start", "start"]);
  });

  it("cannot swallow their suspension with a catch", () => {
    assertPasses(
      simulate(ring(3).replace("value = get(bind(w), (me + 1) % 4) + 1;", "try { $& } catch { value = -1; }")),
    );
  });

  it("are caught when they keep state outside the kernel", () => {
    assert.deepEqual(rulesOf(simulate(ring(3, "if (++turns > 4) return;"))), ["kernel-error"]);
  });

  it("get their values in a dry run too, unless that costs too much", () => {
    assert.equal(simulate(ring(2), { values: false }).report.status, "unverified");
    const { report, problems } = simulate(ring(2).replace("workspace(128)", "workspace(2 ** 22)"), {
      values: false,
      limits: { tensorMegabytes: 1 },
    });
    assert.deepEqual([report.status, problems], ["incomplete", []]);
    assert.match(report.reason!, /reads tensor values/);
  });

  it("may run far ahead of a barrier", () => {
    const { report, problems } = simulate(`const k = kernel.vector(() => {
      SyncAll();
      for (let i = 0; i < 50000; i++) PipeBarrier(PIPE_V);
    });
    launch("l", k, () => ({ blockDim: 2, args: [] }));`);
    // Each core: SyncAll's barrier, set and wait, the loop, and the return.
    assert.deepEqual([report.instructionCount, problems], [2 * (3 + 50000 + 1), []]);
  });

  it("pass a value down a chain by IBSet and IBWait, against the order of the blocks", () => {
    assertPasses(
      simulate(`${HELPERS}
      const k = kernel.vector((z, w) => {
        const me = GetBlockIdx();
        if (me < 2) IBWait(bind(w), block(), me + 1, 0);
        put(bind(z), me, me < 2 ? 2 * get(bind(z), me + 1) : 5);
        if (me > 0) IBSet(bind(w), block(), me, 0);
      });
      const expected = (i) => [20, 10, 5][Math.floor(i / 8)];
      launch("l", k, () => ({ blockDim: 3, args: [output("z", int32_t, [24], expected), input("w", int32_t, [24], 0)] }));`),
    );
  });

  it("are told that polling GM is not simulated", () => {
    const run = simulate(`const k = kernel.vector((w) => { while (ReadGmByPassDCache(w.as(int32_t)) === 0); });
      launch("l", k, () => ({ blockDim: 1, args: [inout("w", int32_t, [1], 0)] }));`);
    assert.deepEqual(rulesOf(run), ["unsupported"]);
  });

  it("let a pipe wait for a set that is issued later", () => {
    assertPasses(
      simulate(`${HELPERS}
      const k = kernel.vector((z) => {
        WaitFlag(HardEvent.V_MTE3, 0);
        DataCopy(bind(z), block(), 8);
        Duplicate(block(), 3, 8);
        SetFlag(HardEvent.V_MTE3, 0);
      });
      launch("l", k, () => ({ blockDim: 1, args: [output("z", int32_t, [8], 3)] }));`),
    );
  });

  it("number the cores of a MIX kernel as the chip does, and meet at SyncAll", () => {
    const { report, problems } = simulate(`const k = kernel.mix(() => {
      SyncAll({ isAIVOnly: false });
      printf("%s %d %d %d %d", ASCEND_IS_AIC() ? "cube" : "vector", GetBlockIdx(), GetBlockNum(), GetSubBlockIdx(), GetSubBlockNum());
    });
    launch("l", k, () => ({ blockDim: 2, args: [] }));`);
    assert.deepEqual(problems, []);
    assert.deepEqual(report.prints.map(({ text }) => text).sort(), [
      ...["cube 0 2 0 1", "cube 1 2 0 1"],
      ...["vector 0 2 0 2", "vector 1 2 1 2", "vector 2 2 0 2", "vector 3 2 1 2"],
    ]);
  });

  it("run more blocks than the chip has cores", () => {
    assertPasses(
      simulate(`${HELPERS}
      const k = kernel.vector((z) => put(bind(z), GetBlockIdx(), GetBlockIdx()));
      launch("l", k, () => ({ blockDim: 130, args: [output("z", int32_t, [130, 8], (i) => Math.floor(i / 8))] }));`),
    );
  });
});
