import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import { describe, it } from "mocha";
import { Pipe } from "../../../simulator/chips/pipes";
import { FITTED } from "../../../simulator/chips/timing-fitted";
import { InstructionKind } from "../../../simulator/machine/instruction";
import type { Timeline } from "../../../simulator/timing/timeline";
import { ROOT, simulate } from "../../support/simulate";
import { assertNear, timed } from "./support";

const LOAD = "DataCopy(raw, gm, 8192);";
const COMPUTE = "Abs(ub(0x20000), ub(0x10000), 4096);";

describe("pipes in time", () => {
  it("runs pipes in parallel unless a flag orders them", () => {
    const [load, free] = timed(LOAD + COMPUTE).operations;
    assert.ok(free.end < load.end);
    const { operations, named } = timed(
      `${LOAD} SetFlag(HardEvent.MTE2_V, 0); WaitFlag(HardEvent.MTE2_V, 0); ${COMPUTE}`,
    );
    assertNear(operations[1].start, operations[0].end);
    assert.equal(named("WaitFlag")[0].cause, named("SetFlag")[0].id);
    assert.equal(named("SetFlag")[0].cause, operations[0].id);
  });

  it("stops issuing at a barrier on all pipes", () => {
    const [load, compute] = timed(`${LOAD} PipeBarrier(PIPE_ALL); ${COMPUTE}`).operations;
    assert.ok(compute.issued > load.end);
  });

  it("stalls the scalar unit once a queue holds 32 instructions", () => {
    const { operations } = timed(`for (let i = 0; i < 40; i++) ${COMPUTE}`);
    assert.ok(operations[31].issued < operations[4].start);
    assert.ok(operations[39].issued > operations[7].start && operations[39].issued < operations[8].start);
  });

  it("finishes a stream whose set is issued behind a full queue", () => {
    const { operations } = timed(
      `WaitFlag(HardEvent.MTE2_V, 0); for (let i = 0; i < 100; i++) ${COMPUTE} ${LOAD} SetFlag(HardEvent.MTE2_V, 0);`,
    );
    assertNear(operations[0].start, operations[100].end);
  });

  it("releases every core from SyncAll when the slowest has arrived", () => {
    const { named, timeline } = timed(`if (GetBlockIdx() === 2) ${LOAD} SyncAll(); ${COMPUTE}`, { blockDim: 4 });
    const release = named("DataCopy")[0].end + FITTED.crossCoreCycles;
    assert.equal(timeline.cores.length, 4);
    for (const { start } of named("Abs")) assertNear(start, release + 10, 10);
  });

  it("runs blocks beyond the chip's cores in waves", () => {
    const [one, three] = [48, 97].map((blockDim) => timed(COMPUTE, { blockDim }));
    const { cores } = three.timeline;
    assert.deepEqual([cores[48].start, cores[96].start], [cores[0].end, cores[48].end]);
    assertNear(
      three.profile.duration - FITTED.launchMicroseconds,
      3 * (one.profile.duration - FITTED.launchMicroseconds),
      1e-6,
    );
  });

  describe("on a cube core", () => {
    const cube = (body: string) =>
      timed(
        `const [a, b] = [TPosition.A2, TPosition.B2].map((position) => new LocalTensor(half, position, 0, 16384));
        const c = new LocalTensor(float, TPosition.CO1, 0, 32768);
        const multiply = (unitFlag: number) => Mmad(c, a, b, { m: 128, n: 250, k: 64, unitFlag });
        const store = (unitFlag: number) =>
          Fixpipe(gm.ReinterpretCast(float), c, { mSize: 128, nSize: 256, srcStride: 128, dstStride: 256, unitFlag });
        ${body}`,
        { kind: "cube" },
      ).operations;

    it("takes a cycle for each 16 × 16 × 16 step, rounded up", () => {
      const [first, second] = cube("multiply(0); multiply(0);");
      assertNear(second.start - first.start, 8 * 16 * 4 + FITTED.mmadGapCycles);
    });

    it("lets Fixpipe follow an Mmad by UnitFlag, and the next Mmad follow it", () => {
      const [multiply, store, next] = cube("multiply(3); store(3); multiply(3);");
      assert.ok(store.start > multiply.start && store.start < multiply.end && store.end >= multiply.end);
      assert.ok(next.start < store.end);
      assertNear(next.start + 8 * 16 * 4, store.end - FITTED.writeCycles);
    });
  });
});

describe("the add example", () => {
  const source = readFileSync(resolve(ROOT, "examples", "add.asc.ts"), "utf8");
  const run = (buffers: number) =>
    simulate(source.replace("BUFFER_NUM = 2", `BUFFER_NUM = ${buffers}`), { values: false, names: ["aligned"] });

  /** How many Adds of the first core overlap one of its loads. */
  function overlaps({ count, core, pipe, kind, start, cycles }: Timeline) {
    const ids = Array.from({ length: count }, (_, id) => id).filter(
      (id) => core[id] === 0 && kind[id] === InstructionKind.Operation,
    );
    const during = (one: number, other: number) =>
      start[one] + 0.01 < start[other] + cycles[other] && start[other] + 0.01 < start[one] + cycles[one];
    return ids.filter(
      (add) => pipe[add] === Pipe.V && ids.some((load) => pipe[load] === Pipe.MTE2 && during(add, load)),
    ).length;
  }

  it("loads while it computes only with two buffers", () => {
    const [single, double] = [run(1), run(2)];
    assert.equal(overlaps(single.timeline!), 0);
    assert.ok(overlaps(double.timeline!) >= 7);
    assert.ok(double.report.profile!.duration < 0.8 * single.report.profile!.duration);
  });

  it("gives the same timeline on every run, with starts in order on each pipe", () => {
    const { timeline } = run(2);
    assert.deepEqual(timeline, run(2).timeline);
    const latest = new Map<string, number>();
    timeline!.start.forEach((start, id) => {
      const lane = `${timeline!.core[id]} ${timeline!.pipe[id]}`;
      assert.ok(start >= (latest.get(lane) ?? 0));
      latest.set(lane, start);
    });
  });
});
