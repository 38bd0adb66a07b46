import assert from "node:assert/strict";
import { join } from "node:path";
import { describe, it } from "mocha";
import { decodeSource } from "../../../simulator/loader/sources";
import { ROOT, simulate, type Options } from "../../support/simulate";

const LAUNCH = 'launch("l", k, () => ({ blockDim: 1, args: [] }));';

/** `body` starts on line 2. */
function inKernel(body: string, options?: Options) {
  return simulate(`const k = kernel.vector(() => {\n${body}\n});\n${LAUNCH}`, options);
}

function assertOnly({ problems }: ReturnType<typeof simulate>, rule: string, line: number, message: RegExp) {
  assert.deepEqual(
    problems.map((problem) => [problem.rule, problem.line]),
    [[rule, line]],
    JSON.stringify(problems),
  );
  assert.match(problems[0].message, message);
}

describe("the loader", () => {
  it("keeps the meaning of ordinary TypeScript", () => {
    const { report, problems } = inKernel(`
      enum Side { Left = 2 }
      class Base { #n = 1; get n() { return this.#n; } more() { return 1; } }
      class Derived extends Base { constructor(readonly extra = 4) { super(); } more() { return super.more() + this.extra; } }
      const list = [1, 2, 3], table: any = { a: [() => 7], none: undefined };
      [list[0], list[1]] = [list[1], list[0]];
      list[2]++; list[2] += 10; ({ x: list[3] } = { x: 5 }); delete table[Object.keys(table)[2]];
      let visits = 0;
      outer: for (const item of list) { do { if (item > 4) continue outer; visits++; } while (false); }
      const process = "mine";
      const parts = [list, visits, new Derived().more(), new Base().n, Side[Side.Left], table.a[0](), table.none?.[0].deep,
        table.none?.call(), Math.max(...list), process, [...(function* () { yield 8; })()]];
      printf("%s", parts.join("|"));`);
    assert.deepEqual(problems, []);
    assert.equal(report.prints[0].text, "2,1,14,5|2|5|1|Left|7|||14|mine|8");
  });

  it("puts a finding on the outer call, not on the calls in its arguments", () => {
    const [problem] = inKernel("new TPipe().InitBuffer(new TBuf(), Math.abs(sizeof(half) * 99999));").problems;
    assert.deepEqual([problem.rule, problem.column, problem.endColumn], ["buffer-capacity", 1, 67]);
  });

  it("follows aliases, namespaces and helpers in other files", () => {
    const helper = join(ROOT, "test", "lib", "helper.ts");
    const unsaved = {
      [helper]: 'import * as AscendC from "ascendc";\nexport const take = () => new AscendC.TBuf().Get(AscendC.half);',
    };
    const source = `import { kernel as K, launch } from "ascendc"; import { take } from "./lib/helper";
      const k = K.vector(() => { take(); }); ${LAUNCH}`;
    const { problems, files } = simulate(source, { unsaved });
    assert.deepEqual(
      problems.map(({ rule, file, line }) => [rule, file, line]),
      [["queue-state", helper, 2]],
    );
    assert.ok(files.includes(helper));
  });

  it("reports what is thrown, on its line", () => {
    assertOnly(inKernel('\nthrow new Error("no");'), "kernel-error", 3, /Error: no/);
    assertOnly(inKernel('\nthrow "text";'), "kernel-error", 3, /throws text/);
    assertOnly(inKernel("const none: any = undefined;\nnone.field;"), "kernel-error", 3, /TypeError/);
    assertOnly(inKernel("\nnew LocalTensor(half, TPosition.VECIN, 0, 16)[0] = 1;"), "kernel-error", 3, /SetValue/);
  });

  it("reports a syntax error and a missing or forbidden import", () => {
    assertOnly(inKernel("const a = ;"), "kernel-error", 2, /Syntax error/);
    assertOnly(simulate('\nimport { a } from "./absent"; a();'), "kernel-error", 2, /Cannot find "\.\/absent"/);
    assertOnly(
      simulate('\nimport { rmSync } from "node:fs"; rmSync("");'),
      "kernel-error",
      2,
      /only "ascendc" and relative/,
    );
  });

  it("keeps Node's built-ins out of reach", () => {
    const { report } = inKernel(
      'printf("%s", [typeof process, typeof Buffer, typeof fetch, typeof globalThis].join());',
    );
    assert.equal(report.prints[0].text, "undefined,undefined,undefined,undefined");
  });

  it("tells a vendor name that it lacks from a misspelling", () => {
    const using = (name: string) =>
      simulate(
        `import { kernel, launch, ${name} } from "ascendc";\nconst k = kernel.vector(() => {\n${name}(1);\n});\n${LAUNCH}`,
      );
    assertOnly(using("DeepNorm"), "unsupported", 3, /DeepNorm is part of Ascend C/);
    assertOnly(using("Addd"), "kernel-error", 3, /has no Addd/);
    assertOnly(inKernel("\nnew TPipe().InitSpmBuffer(1);"), "unsupported", 3, /InitSpmBuffer/);
  });

  it("stops an endless loop at that loop, not at the finite one inside it", () => {
    const run = inKernel("let n = 0;\nwhile (true) {\nfor (let i = 0; i < 7; i++) n++;\n}", {
      limits: { loopSeconds: 0.2 },
    });
    assertOnly(run, "limit", 3, /--limit loopSeconds=N/);
    assert.equal(run.report.status, "incomplete");
    assertOnly(simulate("\nfor (;;) {}", { limits: { loopSeconds: 0.2 } }), "limit", 2, /endless/);
  });

  it("stops at the other limits, and names them", () => {
    assertOnly(
      inKernel("for (;;) {\nPipeBarrier(PIPE_V);\n}", { limits: { instructions: 1000 } }),
      "limit",
      2,
      /"instructions" is 1,000/,
    );
    const hoard = "const all = [];\nfor (;;) all.push(new Array(20000).fill(1.5));";
    assertOnly(inKernel(hoard, { limits: { scriptMegabytes: 64, loopSeconds: 60 } }), "limit", 3, /scriptMegabytes/);
    assertOnly(inKernel("\nconst down = (): number => down() + 1; down();"), "limit", 3, /call stack/);
    assertOnly(inKernel(`${"(".repeat(300)}1${")".repeat(300)};`), "limit", 2, /"nesting"/);
    assertOnly(inKernel(`${"[".repeat(50000)}`), "limit", 1, /"nesting"/);
    assertOnly(inKernel(" ".repeat(2000), { limits: { sourceKilobytes: 1 } }), "limit", 1, /sourceKilobytes/);
  });

  it("decodes files as people save them", () => {
    const text = "// 加法\nconst a = 1;";
    const utf16 = Buffer.from(text, "utf16le");
    const forms = [
      Buffer.from(`\ufeff${text}`),
      Buffer.concat([Buffer.of(0xff, 0xfe), utf16]),
      Buffer.concat([Buffer.of(0xfe, 0xff), Buffer.from(utf16).swap16()]),
      utf16,
      Buffer.concat([Buffer.from("// "), Buffer.of(0xbc, 0xd3, 0xb7, 0xa8), Buffer.from("\nconst a = 1;")]),
    ];
    for (const bytes of forms) assert.equal(decodeSource(bytes), text);
  });
});
