import assert from "node:assert/strict";
import { describe, it } from "mocha";
import { resolve } from "node:path";
import { combineFindings } from "../../../server/analysis/combine";
import { isVendorName } from "../../../simulator/api/missing-names";
import VENDOR_NAMES from "../../../simulator/api/vendor-names.json";
import * as ascendc from "../../../simulator/ascendc";
import { Memory } from "../../../simulator/chips/memories";
import { assertMarks } from "../../support/marks";
import { ROOT, simulate } from "../../support/simulate";
import { kernelWith, launchWith, read } from "../support/read";

const FAULTS: Record<string, string> = {
  "buffers beyond UB": `
    pipe.InitBuffer(new TQue(TPosition.VECOUT, 1), 2, 98304);
  //^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^ buffer-capacity: UB needs 197,376 B`,
  "buffers beyond UB, beside one of unknown size": `
    pipe.InitBuffer(new TBuf(), n * 32);
    pipe.InitBuffer(new TBuf(), 196608);
  //^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^ buffer-capacity: UB needs`,
  "an access past a buffer in a loop's last turn": `
    for (let i = 0; i <= 8; i++)
      DataCopy(ub[i * 16], gm[flag ? n : 0], 16);
    //^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^ local-bounds: from byte 256`,
  "an offset off 32 B with an unknown count": `
    Adds(ub[3], ub[64], 1, n);
  //^^^^^^^^^^^^^^^^^^^^^^^^^ local-alignment: 6 B into buf`,
  "a fraction": `
    DataCopy(ub, gm[5 / 2], 16);
               //^^^^^^^^^ fractional-size: 2.5`,
  "a constant fault under unknown conditions in nested unknown loops": `
    for (let i = 0; i < n; i++) for (let j = 0; j < n; j++) if (flag && j === 1)
      DataCopy(ub, gm[i * j], 24);
    //^^^^^^^^^^^^^^^^^^^^^^^^^^^ copy-length`,
  "a constant fault after an unknown break": `
    for (let i = 0; i < 4; i++) {
      if (i >= n) break;
      PipeBarrier(PIPE_ALL);
      DataCopy(ub, gm, 24);
    //^^^^^^^^^^^^^^^^^^^^ copy-length
    }`,
  "a fault on one of two tensors": `
    const t = flag ? ub : ub[64];
    DataCopy(t, gm, 24);
  //^^^^^^^^^^^^^^^^^^^ copy-length`,
  "DeQue with no EnQue in an unknown loop": `
    for (let i = 0; i < n; i++) {
      q.AllocTensor(half);
      q.DeQue(half);
    //^^^^^^^^^^^^^ queue-state: finds nothing
    }`,
  "a queue that runs out in a bounded loop": `
    for (let i = 0; i < 3; i++) {
      q.AllocTensor(half);
    //^^^^^^^^^^^^^^^^^^^ queue-state: no free buffer
    }`,
  "a queue fault after a balanced unknown loop and branch": `
    for (let i = 0; i < n; i++) { q.EnQue(q.AllocTensor(half)); q.FreeTensor(q.DeQue(half)); }
    if (flag) q.FreeTensor(q.AllocTensor(half));
    q.DeQue(half);
  //^^^^^^^^^^^^^ queue-state`,
  "use after free": `
    const t = q.AllocTensor(half);
    q.FreeTensor(t);
    DataCopy(t, gm, 16);
  //^^^^^^^^^^^^^^^^^^^ use-after-free`,
  "a leak": `
    q.AllocTensor(half);
  //^^^^^^^^^^^^^^^^^^^ tensor-leak`,
  "a leak in an unknown loop": `
    for (let i = 0; i < n; i++)
      q.AllocTensor(half);
    //^^^^^^^^^^^^^^^^^^^ tensor-leak`,
};

function liveTensors(count: number) {
  return kernelWith(`
    const queues = Array.from({ length: ${count} }, () => new TQue(TPosition.VECIN, 1));
    for (const each of queues) pipe.InitBuffer(each, 1, 32);
    const tensors = queues.map((each) => each.AllocTensor(half));
    queues.forEach((each, i) => each.FreeTensor(tensors[i]));`);
}

const rulesOf = (...args: Parameters<typeof read>) => read(...args).findings.map(({ rule }) => rule);

describe("static read: faults", () => {
  for (const [name, body] of Object.entries(FAULTS)) {
    it(`finds ${name}, where a dry run does`, () => {
      const source = kernelWith(body);
      assertMarks(source, read(source).findings);
      const dry = simulate(source + launchWith(2, true), { values: false }).problems;
      assertMarks(
        source,
        dry.filter(({ rule }) => rule !== "race"),
      );
    });
  }

  it("honours ascendc-ignore", () => {
    assert.deepEqual(rulesOf(kernelWith("// ascendc-ignore copy-length\nDataCopy(ub, gm, 20);")), []);
  });

  it("counts a leak and the exhausted queue that it leads to as one fault", () => {
    const source = kernelWith("for (let i = 0; i < n; i++) q.AllocTensor(half);") + launchWith(5);
    const combined = combineFindings(read(source).findings, simulate(source, { values: false }).problems);
    assert.deepEqual(
      combined.map(({ rule }) => rule),
      ["queue-state"],
    );
  });

  it("names a vendor call that is missing, and leaves a misspelling to TypeScript", () => {
    const name = VENDOR_NAMES.find((candidate) => !(candidate in ascendc) && /^[A-Z][a-z]+[A-Z]/.test(candidate))!;
    const source = (used: string) => `import { kernel, ${used} } from "ascendc";\nkernel.vector(() => ${used}(1));`;
    assert.match(read(source(name)).findings[0].message, new RegExp(`^${name} is part of Ascend C`));
    assert.ok(!isVendorName("DataCop"));
    assert.deepEqual(rulesOf(source("DataCop")), []);
  });

  it("checks both kinds of core of a MIX kernel", () => {
    const source = `kernel.mix(() => {
      if (ASCEND_IS_AIC()) new LocalTensor(half, TPosition.A2, 65536, 256);
      // <^ buffer-capacity: L0A
      if (ASCEND_IS_AIV()) new LocalTensor(half, TPosition.VECIN, 196608, 16);
      // <^ buffer-capacity: UB
    });`;
    assertMarks(source, read(source).findings);
  });

  it("finds a constant Matmul tiling that does not fit, though the launch's host code shares its types", () => {
    const source = (baseM: number) => `
      const A = MatmulType(TPosition.GM, CubeFormat.ND, half), C = MatmulType(TPosition.GM, CubeFormat.ND, float);
      const shape = { singleCoreM: 512, singleCoreN: 256, singleCoreK: 64, basicM: ${baseM}, basicN: 256, basicK: 32 };
      const k = kernel.cube(() => {
        const tiling = GetMatmulApiTiling(A, A, C, C, GetMMConfig(MatmulConfigMode.CONFIG_MDL, shape));
        REGIST_MATMUL_OBJ(new TPipe(), GetSysWorkSpacePtr(), new Matmul(A, A, C, C, tiling), null);
      });
      launch("a", k, () => (new Matmul(A, A, C), { blockDim: 1, args: [] }));`;
    assert.deepEqual(rulesOf(source(128)), []);
    assert.match(read(source(256)).findings[0].message, /L0C/);
  });

  it("gives the memory budget, as a lower bound where a size is unknown", () => {
    const budget = (body: string) => read(kernelWith(body)).kernels[0].memory;
    const known = { memory: Memory.UB, bytes: 768, capacity: 196608 };
    assert.deepEqual(budget(""), [{ ...known, isExact: true }]);
    assert.deepEqual(budget("pipe.InitBuffer(new TBuf(), n);"), [{ ...known, isExact: false }]);
  });
});

describe("static read: the chip", () => {
  const on = (chip: string) =>
    `launch("a", k, () => ({ ...settings(), chip: ${chip} })); function settings() { return { blockDim: 1 }; }`;

  it("allows 4 live tensors on Ascend910A and 8 elsewhere", () => {
    assert.deepEqual(rulesOf(liveTensors(4), { chip: "Ascend910A" }), []);
    assert.deepEqual(rulesOf(liveTensors(5), { chip: "Ascend910A" }), ["alloc-count"]);
    assert.deepEqual(rulesOf(liveTensors(8)), []);
    assert.deepEqual(rulesOf(liveTensors(9)), ["alloc-count"]);
  });

  it("takes the launch's chip before the setting, and a forced chip before both", () => {
    assert.deepEqual(rulesOf(liveTensors(5) + on('"ascend910a"')), ["alloc-count"]);
    assert.deepEqual(rulesOf(liveTensors(5) + on('"Ascend910B3"'), { chip: "Ascend910A" }), []);
    assert.deepEqual(rulesOf(liveTensors(5) + on('"Ascend910B3"'), { chip: "Ascend910A", isChipForced: true }), [
      "alloc-count",
    ]);
  });

  it("reports only what holds on every chip that the file names, if the launch's chip is not known", () => {
    const unknown = on('Math.random() < 2 ? "Ascend910B3" : "Ascend310P3"');
    assert.deepEqual(rulesOf(liveTensors(5) + unknown, { chip: "Ascend910A" }), []);
    assert.deepEqual(rulesOf(liveTensors(9) + unknown, { chip: "Ascend910A" }), ["alloc-count"]);
    assert.deepEqual(rulesOf(liveTensors(5) + on('"Ascend910B3" +'), { chip: "Ascend910A" }), []);
  });

  it("looks at a launch file beside the kernel", () => {
    const text = `import { launch } from "ascendc"; import { k } from "./virtual.asc"; ${on('"Ascend910A"')}`;
    assert.deepEqual(rulesOf(liveTensors(5), { unsaved: { [resolve(ROOT, "test", "virtual.launch.asc.ts")]: text } }), [
      "alloc-count",
    ]);
  });
});
