// Correct kernels that would look faulty to a reader that guessed. Dry runs show that they are correct.
import assert from "node:assert/strict";
import { describe, it } from "mocha";
import { simulate } from "../../support/simulate";
import { kernelWith, launchWith, read } from "../support/read";

const COPY = "PipeBarrier(PIPE_ALL); DataCopy";

const CORRECT: Record<string, string> = {
  "an allocation and a release under the same condition":
    "let t; if (flag) t = q.AllocTensor(half); if (flag) q.FreeTensor(t);",
  "an EnQue and a DeQue under the same condition":
    "if (flag) q.EnQue(q.AllocTensor(half)); if (flag) q.FreeTensor(q.DeQue(half));",
  "a release on either of two conditions":
    "const t = q.AllocTensor(half); if (flag) q.FreeTensor(t); if (!flag) q.FreeTensor(t);",
  "a use on the path that has not freed": `const t = q.AllocTensor(half); if (flag) q.FreeTensor(t); if (!flag) { ${COPY}(t, gm, 16); q.FreeTensor(t); }`,
  "a release before an early return":
    "const t = q.AllocTensor(half); if (flag) { q.FreeTensor(t); return; } q.FreeTensor(t);",
  "a prefetching loop": `
    if (n > 0) q.EnQue(q.AllocTensor(half));
    for (let i = 0; i < n; i++) { if (i + 1 < n) q.EnQue(q.AllocTensor(half)); q.FreeTensor(q.DeQue(half)); }`,
  "a software pipeline with a constant trip count": `
    for (let i = 0; i < 5; i++) { if (i < n) q.EnQue(q.AllocTensor(half)); if (i > 0 && i <= n) q.FreeTensor(q.DeQue(half)); }`,
  "a loop that fills and one that drains": `
    const m = Math.min(n, 2);
    for (let i = 0; i < m; i++) q.EnQue(q.AllocTensor(half));
    for (let i = 0; i < m; i++) q.FreeTensor(q.DeQue(half));`,
  "a drain by HasTensorInQue":
    "if (flag) q.EnQue(q.AllocTensor(half)); while (q.HasTensorInQue()) q.FreeTensor(q.DeQue(half));",
  "a queue chosen by a condition": `
    const r = new TQue(TPosition.VECIN, 1); pipe.InitBuffer(r, 1, 32);
    const chosen = flag ? q : r; chosen.EnQue(chosen.AllocTensor(half));
    if (flag) q.FreeTensor(q.DeQue(half)); else r.FreeTensor(r.DeQue(half));`,
  "tensors freed through an unknown index":
    "const ts = [q.AllocTensor(half), q.AllocTensor(half)]; q.FreeTensor(ts[n % 2]); q.FreeTensor(ts[1 - (n % 2)]);",
  "a queue inside a Map": "const m = new Map([[0, q]]); const t = q.AllocTensor(half); m.get(0).FreeTensor(t);",
  "a release in a callback that we cannot follow":
    "const t = q.AllocTensor(half); new Set([1]).forEach(() => q.FreeTensor(t));",
  "a value changed by such a callback": `let c = 20; const s = new Set([() => { c = 16; }]); c = 20; s.forEach((f) => f()); ${COPY}(ub, gm, c);`,
  "a value changed by a generator": `let c = 20; function* g() { c = 16; yield; } g().next(); ${COPY}(ub, gm, c);`,
  "a value changed before a caught throw": `let c = 20; try { c = 16; if (n >= 0) throw 1; c = 20; } catch {} ${COPY}(ub, gm, c);`,
  "a field written through an alias": `const a = { c: 20 }, b = { c: 20 }; (n >= 0 ? a : b).c = 16; ${COPY}(ub, gm, a.c);`,
  "an element written through an unknown index": `const a = [20, 20]; a[n * 0] = 16; ${COPY}(ub, gm, a[0]);`,
  "an array that a branch extends": `const a = [20]; if (n >= 0) a.push(16); ${COPY}(ub, gm, a[a.length - 1]);`,
  "a count that depends on the guard": `const c = flag ? 20 : 16; if (!flag) { ${COPY}(ub, gm, c); }`,
  "a count that the guard tests": `const load = (c: number) => { if (c % (16 + 0 * n) === 0) DataCopy(ub, gm, c); }; load(20);`,
  "a count that an early return tests": `const load = (c: number) => { if (c > n) return; DataCopy(ub, gm, c); }; load(4096);`,
  "a value carried round a loop": `let c = 20; for (let i = 0; i < n; i++) { if (i > 0) { ${COPY}(ub, gm, c); } c = 16; }`,
  "a value carried through three turns": `let a = 20, b = 20, c = 20; for (let i = 0; i < n; i++) { if (i > 2) { ${COPY}(ub, gm, c); } c = b; b = a; a = 16; }`,
  "a value left by a loop that is sure to run": `let c = 20; for (let i = 0; i <= n; i++) c = 16; ${COPY}(ub, gm, c);`,
  "turns that an unknown guard rules out": `for (let i = 0; i < 99; i++) { const at = i * 16; if (i < n) { ${COPY}(ub[at], gm, 16); } }`,
  "turns that an unknown break rules out": `for (const i of [0, 1, 50]) { const at = i * 16; if (i >= n) break; ${COPY}(ub[at], gm, 16); }`,
  "turns that a guard in forEach rules out": `[0, 50].forEach((i) => { const at = i * 16; if (i < n) DataCopy(ub[at], gm, 16); });`,
  "a first turn that a guard rules out": `for (let i = 0; i < n; i++) { const at = (i - 1) * 16; if (i > 0 * n) { ${COPY}(ub[at], gm, 16); } }`,
  "large buffers on opposite conditions":
    "if (flag) pipe.InitBuffer(new TBuf(), 150000); if (!flag) pipe.InitBuffer(new TBuf(), 150000);",
  "a large buffer after a conditional Reset":
    "pipe.InitBuffer(new TBuf(), 150000); if (flag) pipe.Reset(); if (flag) pipe.InitBuffer(new TBuf(), 150000);",
  "a buffer sized on either branch": `const b = new TBuf(); if (flag) pipe.InitBuffer(b, 32); else pipe.InitBuffer(b, 64); if (!flag) DataCopy(b.Get(half), gm, 32);`,
  "a buffer that only one branch sizes": `const b = new TBuf(); if (flag) pipe.InitBuffer(b, 32); if (flag) DataCopy(b.Get(half), gm, 16);`,
  "a pipe for each tiling key":
    "pipe.Destroy(); for (const key of [1, 2]) if (n === key) new TPipe().InitBuffer(new TBuf(), 150000);",
  "a GM tensor that is bound again": `if (flag) gm.SetGlobalBuffer(x.as(half).add(64)); if (flag) DataCopy(ub, gm[-32], 16);`,
  "a mask mode that a branch sets": `
    if (n >= 0) SetMaskCount(); SetVectorMask(half, 0, 100);
    Duplicate(ub, 1, MASK_PLACEHOLDER, 1, 1, 8, { isSetMask: false }); SetMaskNorm(); ResetMask();`,
  "a mask that only the other branch resets": `
    SetVectorMask(half, 16);
    if (flag) Duplicate(ub, 1, 16); else Duplicate(ub[112], 1, MASK_PLACEHOLDER, 1, 1, 8, { isSetMask: false });
    ResetMask();`,
  "a helper that tests its caller's condition again": `
    const load = (c: number) => { if (n === 1) DataCopy(ub, gm, c); };
    if (n === 1) load(16); else load(20);`,
  "the same with early returns": `
    const load = (c: number) => { if (!flag) return; DataCopy(ub, gm, c); };
    if (flag) { load(16); return; }
    load(20);`,
  "a helper whose loop has no turns on that branch": `
    const load = (c: number) => { for (let i = 0; i < n; i++) { PipeBarrier(PIPE_ALL); DataCopy(ub, gm, c); } };
    if (n > 0) load(16); else load(20);`,
  "recursion that an unknown ends": `const f = (d: number): number => (d <= 0 ? 16 : f(d - 1)); ${COPY}(ub, gm, f(n));`,
  "an unknown switch": `let c = 20; switch (n) { case 77: break; default: c = 16; } ${COPY}(ub, gm, c);`,
};

describe("static read: unknown never yields a finding", () => {
  const launches = [0, 1, 2, 4].flatMap((n) => [launchWith(n, false), launchWith(n, true)]).join("");
  const describeAll = (findings: { rule: string; message: string }[]) =>
    findings.map(({ rule, message }) => `${rule}: ${message}`);

  for (const [name, body] of Object.entries(CORRECT)) {
    it(`accepts ${name}`, () => {
      const source = kernelWith(body);
      assert.deepEqual(describeAll(simulate(source + launches, { values: false }).problems), []);
      assert.deepEqual(describeAll(read(source).findings), []);
    });
  }

  it("accepts a constant that a launch changes", () => {
    const source =
      kernelWith("DataCopy(ub, gm, tile);", "let tile = 20;") + 'launch("a", k, () => { tile = 16; return {}; });';
    assert.deepEqual(read(source).findings, []);
  });

  it("accepts what a missing import may do", () => {
    const body = "const sizes = { c: 20 }; mend(sizes, q, q.AllocTensor(half)); DataCopy(ub, gm, sizes.c);";
    assert.deepEqual(read(kernelWith(body, 'import { mend } from "./missing";')).findings, []);
  });
});
