import assert from "node:assert/strict";
import { describe, it } from "mocha";
import { assertPasses, simulate } from "../../../support/simulate";

function run(body: string) {
  return simulate(`const k = kernel.vector((x: GM_ADDR, y: GM_ADDR) => {
    const [xGm, yGm] = [new GlobalTensor(float), new GlobalTensor(float)];
    xGm.SetGlobalBuffer(x.as(float));
    yGm.SetGlobalBuffer(y.as(float));
    const pipe = new TPipe();
    ${body}
  });
  launch("l", k, () => ({ blockDim: 1, args: [input("x", float, [128], (i) => i), output("y", float, [128], (i) => i)] }));`);
}

/** Two stages copy half of the data each, through pools that share their bytes. */
function stages({ bytes = 256, between = "pool.Reset();", buffers = 1 } = {}) {
  return run(`const pools = [new TBufPool(TPosition.VECCALC), new TBufPool(TPosition.VECCALC)];
    pipe.InitBufPool(pools[0], ${bytes});
    pipe.InitBufPool(pools[1], ${bytes}, pools[0]);
    pools.forEach((pool, stage) => {
      const queue = new TQueBind(TPosition.VECIN, TPosition.VECOUT, 1);
      pool.InitBuffer(queue, ${buffers}, 256);
      const tile = queue.AllocTensor(float);
      printf("%d\\n", tile.GetPhyAddr());
      DataCopy(tile, xGm[stage * 64], 64);
      queue.EnQue(tile);
      const ready = queue.DeQue(float);
      DataCopy(yGm[stage * 64], ready, 64);
      queue.FreeTensor(ready);
      ${between}
    });`);
}

const messages = ({ problems }: ReturnType<typeof run>) => problems.map(({ rule, message }) => `${rule}: ${message}`);

describe("TBufPool", () => {
  it("lets two stages use the same bytes", () => {
    const result = stages({ bytes: 128 * 1024 });
    assertPasses(result);
    assert.deepEqual(
      result.report.prints.map(({ text }) => text),
      ["0\n", "0\n"],
    );
  });

  it("has a race between the stages without Reset", () => {
    assert.match(messages(stages({ between: "" }))[0], /^race/);
  });

  it("reports too many bytes, and too many buffers", () => {
    assert.match(messages(stages({ bytes: 128 }))[0], /^buffer-capacity: .* needs 256 B but has 128 B/);
    assert.match(messages(stages({ bytes: 2048, buffers: 5 }))[0], /^buffer-capacity: This makes 5 buffers/);
  });

  it("needs memory before it hands any out", () => {
    assert.match(messages(run("new TBufPool(TPosition.VECCALC).InitBuffer(new TBuf(), 32);"))[0], /no memory yet/);
  });
});

describe("PopStackBuffer", () => {
  const popped = (used: number) =>
    run(`pipe.InitBuffer(new TBuf(), ${used});
      const rest = new LocalTensor(float);
      PopStackBuffer(float, TPosition.VECCALC, rest);
      printf("%d %d", rest.GetPhyAddr(), rest.GetLength());
      DataCopy(rest, xGm, 128);
      PipeBarrier(PIPE_ALL);
      DataCopy(yGm, rest, 128);`);

  it("gives the rest of UB, less the 64 B of a message", () => {
    const result = popped(1024);
    assertPasses(result);
    assert.equal(result.report.prints[0].text, `1024 ${196_608 - 1024 - 64}`);
  });

  it("reports that nothing is left", () => {
    assert.match(messages(popped(196_608))[0], /^scratch-size/);
  });
});
