// Each case computes 20 in another way. DataCopy of 20 halves is a fault, so the finding proves that the value is known.
import assert from "node:assert/strict";
import { describe, it } from "mocha";
import { resolve } from "node:path";
import { assertMarks } from "../../support/marks";
import { ROOT, simulate } from "../../support/simulate";
import { kernelWith, launchWith, read } from "../support/read";

const TWENTY: Record<string, [top: string, body: string]> = {
  "arithmetic and Math": ["", "const v = Math.max(3, Math.trunc(41 / 2)) + ((1 << 4) & 15) + 2 ** 0 - 1;"],
  sizeof: ["const BYTES = 40;", "const v = BYTES / sizeof(half);"],
  bigints: ["", "const v = Number(BigInt.asUintN(8, 276n));"],
  "a hoisted function with a default": ["", "const v = twice(); function twice(a = 10) { return 2 * a; }"],
  recursion: ["const sum = (a: number): number => (a === 0 ? 5 : a + sum(a - 1));", "const v = sum(5);"],
  "a closure's counter": ["", "let c = 18; const step = () => ++c; step(); const v = step();"],
  "fields, getters and inheritance": [
    `class A { static K = 4; constructor(protected base: number) {} size() { return this.base * A.K; } }
     class B extends A { #extra = 8; constructor() { super(3); } get all() { return this.size(); }
       override size() { return super.size() + this.#extra; } }`,
    "const v = new B().all;",
  ],
  "a setter": [
    "class A { raw = 0; set half(v: number) { this.raw = 2 * v; } }",
    "const a = new A(); a.half = 10; const v = a.raw;",
  ],
  enums: ["enum E { A = 19, B, C = B }", "const v = E.C;"],
  namespaces: ["namespace N.M { export const a = 20; }", "const v = N.M.a;"],
  "destructuring and spread": [
    "const base = { a: 1, b: [5, 15] };",
    "const { b: [p, ...r], c = 0 } = { ...base }; const v = p + r[0] + c;",
  ],
  swapping: ["", "let v = 1, w = 20; [v, w] = [w, v];"],
  "array methods": [
    "",
    "const v = Array.from({ length: 5 }, (_, i) => i).map((i) => 2 * i).reduce((a, b) => a + b, 0);",
  ],
  "a bounded loop": ["", "let v = 0; for (let i = 0; i < 100; i++) { if (i % 2) continue; if (i >= 40) break; v++; }"],
  "labelled jumps": [
    "",
    "let v = 0; outer: for (const a of [1, 2, 3]) { while (true) { v += 10; if (a === 2) break outer; continue outer; } }",
  ],
  "do and for-in": ["", "let v = 0; do v += 8; while (v < 10); for (const key in { ab: 0, cd: 0 }) v += key.length;"],
  "a switch that falls through": [
    "",
    "let v = 0; switch (2 as number) { case 1: v = 99; case 2: v += 5; case 3: v += 15; break; default: v = 7; }",
  ],
  "finally after return": ["", "let v = 0; (() => { try { return 1; } finally { v = 20; } })();"],
  "optional chains": ["const o: { a?: { b: number } } = {};", "const v = o.a?.b ?? 20;"],
  "a variable for each turn": ["", "const fs = []; for (let i = 19; i < 22; i++) fs.push(() => i); const v = fs[1]();"],
  "var in a block": ["", "{ var v = 20; }"],
  "both branches of an unknown condition": ["", "let v; if (flag) v = 20; else v = 10 + 10;"],
  "the branch that does not return": ["", "let v = 20; if (flag) { v = 16; return; }"],
  "past a loop that leaves it alone": ["", "let v = 20, w = 0; for (let i = 0; i < n; i++) w += v;"],
  "a field beside an unknown one": ["", "const o = { a: n, b: 20 }; if (flag) o.a++; const v = o.b;"],
  "a condition that is false whatever is unknown": ["", "const v = flag && false ? 16 : 20;"],
};

describe("static read: constants", () => {
  for (const [name, [top, body]] of Object.entries(TWENTY)) {
    it(`follows ${name}`, () => {
      const source = kernelWith(
        `${body}\n   DataCopy(ub, gm, v);\n// ^^^^^^^^^^^^^^^^^^^ copy-length: 20 half elements`,
        top,
      );
      assertMarks(source, read(source).findings);
      assertMarks(source, simulate(source + launchWith(1), { values: false }).findings);
    });
  }

  it("follows aliases, namespace imports, re-exports and unsaved helpers, and reports in the helper", () => {
    const [helper, sizes, index] = ["helper.ts", "sizes.ts", "lib/index.ts"].map((name) => resolve(ROOT, "test", name));
    const unsaved = {
      [sizes]: `import "./lib"; export const TILE = 10; export default 2;`,
      [index]: `export * from "../helper"; export { TILE as T, default as factor } from "../sizes";`,
      [helper]: `import { DataCopy as copy } from "ascendc";\nexport function load(a, b, n) {\n  copy(a, b, n);\n}`,
    };
    const { findings, files } = read(
      `import * as A from "ascendc"; import { load, T, factor } from "./lib";
       export const k = A.kernel.vector((x: A.GM_ADDR) => {
         const gm = new A.GlobalTensor(A.half);
         gm.SetGlobalBuffer(x.as(A.half));
         load(new A.LocalTensor(A.half, A.TPosition.VECIN, 0, 64), gm, T * factor);
       });`,
      { unsaved },
    );
    assert.deepEqual(
      findings.map(({ rule, file, line, column }) => [rule, file, line, column]),
      [["copy-length", helper, 3, 3]],
    );
    assert.ok(files.includes(sizes));
  });

  it("lists launches made in loops and helpers, and the kernel of each", () => {
    const { launches } = read(
      kernelWith("") +
        "for (const n of [1, 2]) launch(`n=${n}`, k, () => ({}));\nsweep(String(Math.random()), k, {}, () => ({}));",
    );
    assert.deepEqual(
      launches.map(({ kind, name, kernel }) => [kind, name, kernel?.name]),
      [
        ["launch", "n=1", "k"],
        ["launch", "n=2", "k"],
        ["sweep", undefined, "k"],
      ],
    );
  });
});
