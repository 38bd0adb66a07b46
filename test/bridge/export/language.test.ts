import assert from "node:assert/strict";
import { join } from "node:path";
import { before, describe, it } from "mocha";
import { startParser } from "../../../bridge/syntax/parser";
import { ROOT, withImports } from "../../support/simulate";
import { runCpp } from "../support";
import { assertCompiles } from "./compiler";
import { assertRoundTrip, exportSource } from "./support";

/** A kernel that runs `body`, and then stores each of `results`. */
function scalarKernel(body: string, results: string[], { top = "", a = "-7", b = "2", dtype = "int32_t" } = {}) {
  return `${top}
    const k = kernel.vector((out: GM_ADDR, a: number, b: number) => {
      const pipe = new TPipe();
      const queue = new TQue(TPosition.VECOUT, 1);
      pipe.InitBuffer(queue, 1, 64 * sizeof(${dtype}));
      const values = queue.AllocTensor(${dtype});
      Duplicate(values, 0, 64);
      PipeBarrier(PIPE_ALL);
      ${body}
      ${results.map((result, index) => `values.SetValue(${index}, ${result});`).join("\n")}
      PipeBarrier(PIPE_ALL);
      const outGm = new GlobalTensor(${dtype});
      outGm.SetGlobalBuffer(out.as(${dtype}), 64);
      DataCopy(outGm, values, 64);
      queue.FreeTensor(values);
    });
    launch("test", k, () => ({ blockDim: 1, args: [output("out", ${dtype}, [64]), ${a}, ${b}] }));`;
}

function assertExports(source: string, unsaved = {}) {
  const exported = exportSource(source, unsaved);
  const run = assertRoundTrip(exported);
  assertCompiles(exported);
  return { ...exported, values: (count: number) => run.output("out").slice(0, count) };
}

describe("exporting TypeScript", function () {
  this.timeout(60_000);
  before(startParser);

  it("keeps JavaScript's integers: signs, rounding, 64 bits and 32-bit shifts", () => {
    const cases: [string, number][] = [
      ["Math.trunc(a / b)", -3],
      ["Math.floor(a / b)", -4],
      ["Math.ceil(a / b)", -3],
      ["Math.ceil(-a / b)", 4],
      ["Math.floor(a / -b)", 3],
      ["a % b", -1],
      ["10 - Math.trunc(a / b) * 2", 16],
      ["3 * Math.trunc(a / b)", -9],
      ["Math.max(a, b, 1) - Math.abs(a)", -5],
      ["Math.trunc((a * sizeof(half)) / 4)", -3],
      ["values.GetSize() - 100 < 0 ? 1 : 2", 1],
      ["Math.trunc((BIG * BIG * b) / 2 ** 32)", 4],
      ["Math.trunc((values.GetSize() * BIG * BIG) / 2 ** 32)", 149],
      ["a >>> 28", 15],
      ["a >> 1", -4],
      ["(b << 30) < 0 ? 1 : 0", 1],
      ["(a / b) | 0", -3],
      ["~a & 0xff", 6],
      ["AlignUp(-a, 4)", 8],
      ["- -a", -7],
    ];
    const { values } = assertExports(
      scalarKernel(
        "",
        cases.map(([code]) => code),
        { top: "const BIG = 100_000;" },
      ),
    );
    assert.deepEqual(
      values(cases.length),
      cases.map(([, value]) => value),
    );
  });

  it("makes a number a float by its value, by what is assigned to it, or by annotation", () => {
    const body = "let sum = 0; sum = a; const ratio = 1 / b; const stated: ScalarOf<float> = b;";
    const source = scalarKernel(body, ["sum", "ratio", "stated"], { a: "0.5", b: "4", dtype: "float" });
    const { kernel, values, findings } = assertExports(
      `import type { ScalarOf } from "ascendc"; ${withImports(source)}`,
    );
    assert.match(kernel, /float a, int64_t b/);
    assert.match(kernel, /float sum = 0\.0f;/);
    assert.match(kernel, /const float stated/);
    assert.deepEqual(values(3), [0.5, 0.25, 4]);
    assert.deepEqual(findings, []);
  });

  it("divides exactly where a quotient is whole in the launch, and stops where it is not", () => {
    const { findings, values, kernel } = assertExports(scalarKernel("const parts = a / b;", ["parts % 3"], { a: "8" }));
    assert.deepEqual([values(1), findings], [[1], []]);
    const { problems } = runCpp(
      kernel.replace(/\bvoid \w+\(GM_ADDR/, "void k(GM_ADDR"),
      'args: [output("out", int32_t, [64]), 9, 2]',
    );
    assert.match(problems[0].message, /must be whole/);
  });

  it("compares with a quotient, and with a constant that is no float, as JavaScript does", () => {
    const tests = ["a / b", "a / -b", "(a - 1) / 2"].flatMap((quotient) =>
      ["<", "<=", ">", ">=", "==="].flatMap((operator) => [
        `b - 6 ${operator} ${quotient}`,
        `${quotient} ${operator} -3`,
      ]),
    );
    tests.push(
      "tenth < 0.1",
      "tenth <= 0.1",
      "tenth > 0.1",
      "0.1 <= tenth",
      "tenth * 0.5 > 0",
      "big < 0.7",
      "big >= 0.7",
    );
    const body = "const tenth = Math.fround(b / 20); const big = Math.fround(-a / 10);";
    const { findings } = assertExports(
      scalarKernel(
        body,
        tests.map((test) => `${test} ? 1 : 0`),
      ),
    );
    assert.deepEqual(findings, []);
  });

  it("keeps arithmetic on fractions that is rounded at each step", () => {
    const body = `let sum = 0;
      for (let i = 1; i < 50; i++) sum = Math.fround(sum + Math.fround(Math.fround(a) / i));`;
    const results = ["sum", "sum / 3", "(sum * b) / 4", "-Math.max(sum * 3, 0.1)"];
    assert.deepEqual(assertExports(scalarKernel(body, results, { a: "0.1", b: "7", dtype: "float" })).findings, []);
    const halves = scalarKernel("values.SetValue(9, b);", ["1 / values.GetValue(9)", "a"], {
      a: "0.1",
      b: "7",
      dtype: "half",
    });
    assert.deepEqual(assertExports(halves).findings, []);
  });

  const tolerated = [
    ["gives the same float for this launch's arguments", "const sum = a * 3 + b;", "0.5"],
    [
      "starts from an argument that the host rounds",
      "const less = (n: number) => n - 0.125 * b; const sum = less(a);",
      "1000.1",
    ],
    ["is asked for by annotation", "let sum: ScalarOf<float> = 0; for (let i = 0; i < b; i++) sum += a;", "0.5"],
  ];
  for (const [what, body, a] of tolerated) {
    it(`only warns of arithmetic in float that ${what}`, () => {
      const source = withImports(scalarKernel(body, ["sum"], { a, dtype: "float" }));
      const { findings } = assertExports(`import type { ScalarOf } from "ascendc"; ${source}`);
      assert.deepEqual(
        findings.map(({ rule }) => rule),
        ["export-differs"],
      );
    });
  }

  it("translates statements, enums, arrays and structs", () => {
    const top = `enum Step { One = 1, Two }
      const TABLE = [3, 5, 8];
      interface Span { start: number; length: number }
      function spanOf(start: number, length = 4): Span { return { length, start }; }
      const endOf = ({ start, length }: Span) => start + length;
      function grow(span: Span) { span.length *= 2; }`;
    const body = `let total = 0;
      for (let i = 0, j = 10; i < TABLE.length; i++, j--) { if (i === 1) continue; total += TABLE[i] * j; }
      let steps = 0;
      do steps++; while (steps < b);
      switch (steps) { case Step.One: total += 100; break; case Step.Two: total += 200; default: total += 1; }
      if (a > 0) total = 0; else if (b) steps = 9; else steps = 7;
      const span = spanOf(a);
      const same = span;
      grow(same);
      const seen = new Array<number>(2).fill(0);
      seen[1] = b;
      const scaled = (n: number) => n * b;
      for (const n of [1, 2].map((each) => each + 1)) seen[0] += scaled(n);`;
    const results = ["total", "steps", "endOf(span)", "seen[0] + seen[1]"];
    assert.deepEqual(assertExports(scalarKernel(body, results, { top })).values(4), [295, 9, 1, 12]);
  });

  it("writes a generic class once for each data type, and keeps a shared TPipe shared", () => {
    const helper = `import { DataCopy, Duplicate, TPosition, TQue, sizeof } from "ascendc";
      /** Fills a tensor. */
      export class Filler {
        private readonly queue;
        constructor(private readonly pipe, private readonly dtype, depth) {
          this.queue = new TQue(TPosition.VECOUT, depth);
        }
        Fill(target, value) {
          this.pipe.InitBuffer(this.queue, 1, 16 * sizeof(this.dtype));
          const made = this.queue.AllocTensor(this.dtype);
          Duplicate(made, value, 16); // the whole tensor
          this.queue.EnQue(made);
          const ready = this.queue.DeQue(this.dtype);
          DataCopy(target, ready, 16);
          this.queue.FreeTensor(ready);
        }
      }`;
    const source = `import { Filler as Maker } from "./filler";
      function tensorAt(address, dtype) {
        const tensor = new GlobalTensor(dtype);
        tensor.SetGlobalBuffer(address.as(dtype), 16);
        return tensor;
      }
      function make(second) {
        return kernel.vector((out, other, dtype) => {
          const pipe = new TPipe();
          const Filler = new Maker(pipe, dtype, 1);
          const halves = new Maker(pipe, half, 2);
          Filler.Fill(tensorAt(out, dtype), 3);
          halves.Fill(tensorAt(other, half), second);
        });
      }
      const fill_both = make(0.25);
      launch("test", fill_both, () => ({ blockDim: 1, args: [output("out", float, [16], 3), output("other", half, [16], 0.25), float] }));`;
    const { kernel } = assertExports(source, { [join(ROOT, "test", "filler.ts")]: helper });
    assert.match(kernel, /\/\/ Fills a tensor\.\nclass Filler \{/);
    assert.match(kernel, /\); \/\/ the whole tensor/);
    assert.match(kernel, /AscendC::TPipe\* pipe;/);
    assert.match(kernel, /void fill_both\(GM_ADDR out, GM_ADDR other\)/);
  });

  it("maps masks, parameter structs, options and events back", () => {
    const body = `const params = { dstRepStride: 8 };
      Adds(values, values, 5, [0xffn, 0n], 1, params);
      PipeBarrier(PIPE_V);
      SetVectorMask(int32_t, MaskMode.NORMAL, 4);
      Muls(values, values, b, MASK_PLACEHOLDER, 1, {}, { isSetMask: false });
      ResetMask();
      const id = GetTPipePtr().FetchEventID(HardEvent.V_S);
      SetFlag(HardEvent.V_S, id);
      WaitFlag(HardEvent.V_S, id);`;
    const { kernel, values } = assertExports(scalarKernel(body, ["values.GetValue(3) + values.GetValue(4)"]));
    assert.match(kernel, /AscendC::Muls<int32_t, false>\(/);
    assert.deepEqual(values(9), [15, 10, 10, 10, 5, 5, 5, 5, 0]);
  });

  it("completes the forms that the vendor's headers lack", () => {
    const body = `const space = new TBuf(TPosition.VECCALC);
      pipe.InitBuffer(space, 8192);
      const x = space.GetWithOffset(float, 8, 0);
      const y = space.GetWithOffset(float, 64, 256);
      const scratch = space.GetWithOffset(uint8_t, 4096, 4096);
      Duplicate(x, 2.5, 8);
      Floor(y, x);
      Power(x, y, 1.5);
      Log(y, x, scratch, 8);
      Mean(values, y, { outter: 1, inner: 8, n: 8 });
      GatherMask(values[8], x, 1, true, 8, { repeatTimes: 1 });
      pipe_barrier(PIPE_ALL);`;
    const { kernel } = assertExports(scalarKernel(body, [], { dtype: "float" }));
    for (const call of [
      "Floor(y, x, x.GetSize())",
      "Power(x, y, 1.5f)",
      "Log(y, x, 8)",
      "::MeanParams",
      ", rsvdCnt)",
      " pipe_barrier(",
    ])
      assert.ok(kernel.includes(call), call);
  });

  it("keeps names, comments and printed text as text", () => {
    const body = String.raw`// ends in a backslash \
      const int = a, int_ = b, $é = 3, 长度 = 4, NULL = 5;
      /* a trigraph ??/
       * and a splice *\
      / */
      printf("\"%d\" \\ ??/ é\u00017 */\n", int);`;
    const { values, kernel } = assertExports(scalarKernel(body, ["int", "int_", "$é", "长度", "NULL"]));
    assert.deepEqual(values(5), [-7, 2, 3, 4, 5]);
    assert.match(kernel, /ends in a backslash/);
  });

  const refusals: [what: string, line: string, message: RegExp, top?: string][] = [
    ["a fraction as a count", "const n = a / b; Duplicate(values, 0, n);", /Math\.trunc/],
    ["rounding a float", "const n = Math.trunc((a / b) * 2);", /quotient of two integers/],
    ["a sum of fractions", "let sum = 0; for (let i = 1; i < 9; i++) sum += 1 / i;", /Math\.fround/],
    ["a second step that float gets wrong", "const n = a / b + 2 ** 24 + 0.25 - 2 ** 24;", /Math\.fround/],
    [
      "a fraction that is rounded twice",
      "values.ReinterpretCast(half).SetValue(0, 1 / values.GetValue(0));",
      /Math\.fround/,
    ],
    [
      "a form that the vendor lacks",
      "AscendDequant(values.ReinterpretCast(float), values, 2);",
      /form of AscendDequant/,
    ],
    ["a function that the scalar unit lacks", "const n = Math.sin(a);", /no Math\.sin/],
    ["an array method", "[1, 2].forEach((n) => n);", /no faithful form/],
    ["a template string", "printf(`${a}`);", /no faithful form/],
    ["an exception", 'if (a > 0) throw new Error("x");', /no faithful form/],
    ["|| on numbers", "const n = a || b;", /gives a boolean/],
    ["a closure that assigns", "let n = 0; const f = () => { n = a; }; f();", /declared outside/],
    ["recursion", "function f(n: number): void { if (n > 0) f(n - 1); } f(b);", /call themselves/],
    ["a variable of two types", "let v = values; v = values.ReinterpretCast(float);", /one type/],
    ["a depth that is not constant", "const q = new TQue(TPosition.VECIN, b);", /template argument/],
    ["operands whose order matters", "let n = a; const m = n++ + n;", /order/],
    ["an index that its value changes", "const list = [0, 0]; let n = 0; list[n] = n++;", /order/],
    ["a variable of the module", "const n = calls;", /must be a const/, "let calls = 0;"],
    ["an object under two names", "let p = { n: 1 }; const q = { n: p }; p.n = 2;", /copy this object/],
    ["a change to a constant", "SHAPE.n = a;", /constant/, "const SHAPE = { n: 1 };"],
    ["a bigint at run time", "const n = BigInt(a) * 2n;", /bigint/],
  ];
  for (const [what, line, message, top] of refusals) {
    it(`refuses ${what}, on its line`, () => {
      const source = scalarKernel(line, [], { top });
      const { files, findings } = exportSource(source);
      const number = source.split("\n").findIndex((text) => text.includes(line)) + 1;
      assert.deepEqual(
        findings.map(({ rule, line }) => [rule, line]),
        [["not-exportable", number]],
      );
      assert.match(findings[0].message, message);
      assert.deepEqual(files, []);
    });
  }
});
