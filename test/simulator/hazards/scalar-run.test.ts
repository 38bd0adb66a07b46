import assert from "node:assert/strict";
import { describe, it } from "mocha";
import { simulate } from "../../support/simulate";

/** The findings of `body`, which starts on line 3, in a dry run and with values. */
function findingsOf(body: string, blockDim = 1) {
  const source = `launch("run", kernel.vector((z: GM_ADDR) => { const ub = new LocalTensor(half, TPosition.VECCALC, 0, 64);
    const gm = new GlobalTensor(half); gm.SetGlobalBuffer(z.as(half));
    ${body}
    }), () => ({ blockDim: ${blockDim}, autoSync: false, args: [output("z", half, [64])] }));`;
  const [dry, full] = [false, true].map((values) =>
    simulate(source, { values }).problems.map(({ rule, line, message }) => `${line} ${rule}: ${message}`),
  );
  assert.deepEqual(dry, full);
  return dry.join("\n");
}

describe("a loop of scalar stores", () => {
  it("defines exactly the elements that it writes", () => {
    const fill = (count: number) => `for (let i = 0; i < ${count}; i++) ub.SetValue(i, i);
      PipeBarrier(PIPE_ALL); DataCopy(gm, ub, 64);`;
    assert.match(findingsOf(fill(45)), /^4 uninitialized: .* 19 of the 64 elements of z; the first is element 45,/);
    assert.equal(findingsOf(fill(64)), "");
  });

  it("meets a race that begins in the middle of a cache line", () => {
    const overwrite = (count: number) => `Duplicate(ub, 1, 64); PipeBarrier(PIPE_ALL); DataCopy(gm, ub, 64);
      PipeBarrier(PIPE_ALL); DataCopy(gm, ub[16], 16);
      for (let i = 0; i < ${count}; i++) ub.SetValue(i, i);`;
    assert.match(findingsOf(overwrite(17)), /^5 race: .*32.*33/);
    assert.equal(findingsOf(overwrite(16)), "");
  });

  it("is found to share a line with another core's loop", () => {
    const share = (first: number) => `const [from, to] = GetBlockIdx() === 0 ? [0, ${first}] : [${first}, 64];
      for (let i = from; i < to; i++) gm.SetValue(i, i);`;
    assert.match(findingsOf(share(40), 2), /^4 cache-coherence/);
    assert.equal(findingsOf(share(32), 2), "");
  });
});
