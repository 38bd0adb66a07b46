import fc from "fast-check";
import assert from "node:assert/strict";
import { describe, it } from "mocha";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { half, TPosition } from "../../../simulator/ascendc";
import { ROOT, VIRTUAL_FILE } from "../../support/simulate";
import { kernelWith, read, readFile } from "../support/read";

const EXAMPLES = readdirSync(join(ROOT, "examples"), { recursive: true, encoding: "utf8" })
  .filter((name) => name.endsWith(".asc.ts"))
  .map((name) => join(ROOT, "examples", name));
const ADD = readFileSync(join(ROOT, "examples", "add.asc.ts"), "utf8");
const FAULTY_ADD = ADD.replace(
  "this.outQueueZ, BUFFER_NUM, this.tileLength * sizeof(half)",
  "this.outQueueZ, 2, 131072",
);

const rulesOf = (source: string) => read(source).findings.map(({ rule }) => rule);

describe("static read: the examples", () => {
  for (const file of EXAMPLES) {
    it(`finds nothing in ${file.slice(ROOT.length + 1)}`, () =>
      assert.deepEqual(
        readFile(file).findings.map(({ message }) => message),
        [],
      ));
  }
});

describe("static read: half-typed code", () => {
  const ERRORS: Record<string, [before: string, inserted: string]> = {
    "at the top": ["interface AddTiling", "const broken = ;\n"],
    "an open function before the class": ["class KernelAdd", "function broken( {\n"],
    "an open string": ["class KernelAdd", 'const s = "abc\n'],
    "in the same method": ["    const core =", "    const y = 3 +* ;\n"],
    "an open call in another method": ["    Add(zLocal", "    Muls(zLocal, \n"],
    "an open block in another method": ["    Add(zLocal", "    if (count > 0) {\n"],
    "a half-typed member": ["  Process()", "  private Foo(a: \n"],
    "in the kernel": ["  op.Process", "  const z = (;\n"],
    "in a launch": ['launch("large"', 'launch("x", add_custom, () => {\n'],
  };
  for (const [name, [before, inserted]] of Object.entries(ERRORS)) {
    it(`still finds a fault, and no other, with a syntax error: ${name}`, () => {
      assert.ok(ADD.includes(before));
      assert.deepEqual(rulesOf(FAULTY_ADD.replace(before, inserted + before)), ["buffer-capacity"]);
      assert.deepEqual(rulesOf(ADD.replace(before, inserted + before)), []);
    });
  }

  it("raises no alarm while any line of a correct kernel is typed up to a point where it does not parse", () => {
    const lines = ADD.split("\n");
    for (const [index, line] of lines.entries()) {
      for (const { index: at } of index < lines.indexOf("});") ? line.matchAll(/[(.=]/g) : []) {
        const typed = line.slice(0, at + 1);
        for (const source of [lines.with(index, typed), lines.toSpliced(index, 0, typed)]) {
          assert.deepEqual(rulesOf(source.join("\n")), [], `line ${index + 1}: ${typed}`);
        }
      }
    }
  });
});

describe("static read: hostile code", () => {
  const HOSTILE = [
    "while (true) {}",
    "for (let i = 0; i < 1e12; i++) for (let j = 0; j < 1e12; j++) DataCopy(ub, gm, 16);",
    "const f = (): number => f() + f(); f();",
    'let s = "x"; for (;;) s += s;',
    "let b = 3n; for (let i = 0; i < 99; i++) b = b * b << b;",
    `const v = ${"1".repeat(1e6)};`,
    "const a = [1]; for (;;) a.push(...a);",
    "const a = new Array(4e9).fill(0); a.length = 4e9; a[3e9] = 1;",
    "const o: any = {}; o.o = o; DataCopy(ub, gm, o);",
    `const v = ${"(".repeat(20000)}1${")".repeat(20000)};`,
    `const v = ${"1 + ".repeat(50000)}1;`,
  ];
  for (const body of HOSTILE) {
    it(`ends on ${body.slice(0, 50)}`, () =>
      assert.deepEqual(
        rulesOf(kernelWith(body)).filter((rule) => rule !== "limit"),
        [],
      ));
  }

  it("runs nothing, and changes nothing outside itself", () => {
    read(
      kernelWith(`
        const run = "globalThis.leaked = true";
        for (const from of [DataCopy, pipe.InitBuffer, [].map, {}, pipe]) from.constructor.constructor(run)();
        eval(run); new Function(run)(); globalThis.leaked = true; ({}).__proto__.leaked = true; pipe.__proto__.leaked = true;
        half.bytes = 3; TPosition.VECIN = 1; Object.assign(TPosition, { GM: 5 });`),
    );
    assert.deepEqual(["leaked" in globalThis, half.bytes, TPosition.GM, TPosition.VECIN], [false, 2, 0, 9]);
  });

  it("still reads the kernel after heavy host code", () => {
    const table = "Array.from({ length: 4000 }, (_, i) => Array.from({ length: 4000 }, (_, j) => i * j))";
    const launches = `for (let i = 0; i < 50; i++) launch("n" + i, k, () => ({ args: ${table} }));`;
    assert.deepEqual(rulesOf(kernelWith("DataCopy(ub, gm, 20);", `const table = ${table};`) + launches), [
      "copy-length",
    ]);
  });

  it("refuses a file beyond the size limit, and names the limit", () => {
    const [finding] = readFile(VIRTUAL_FILE, { unsaved: { [VIRTUAL_FILE]: " ".repeat(3e6) } }).findings;
    assert.match(finding.message, /sourceKilobytes/);
  });

  it("survives seeded mutations and truncations of the examples", () => {
    const tokens = EXAMPLES.map((file) => readFileSync(file, "utf8").match(/\w+|\s+|[^]/g)!);
    const edit = fc.record({
      at: fc.nat(),
      from: fc.nat(),
      kind: fc.constantFrom("drop", "copy", "swap", "swap", "cut"),
    });
    const survives = fc.property(
      fc.nat(tokens.length - 1),
      fc.array(edit, { minLength: 1, maxLength: 4 }),
      (which, edits) => {
        const parts = [...tokens[which]];
        for (const { at, from, kind } of edits) {
          const other = tokens[which][from % tokens[which].length];
          const removed = { drop: 1, copy: 0, swap: 1, cut: Infinity }[kind];
          parts.splice(at % (parts.length + 1), removed, ...(kind === "copy" || kind === "swap" ? [other] : []));
        }
        const { findings } = readFile(EXAMPLES[which], { unsaved: { [EXAMPLES[which]]: parts.join("") } });
        for (const { message, line } of findings) assert.ok(line >= 1 && !message.includes("NaN"), message);
      },
    );
    fc.assert(survives, { seed: 7, numRuns: Number(process.env.FUZZ_RUNS ?? 400) });
  });
});
