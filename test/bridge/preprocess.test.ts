import assert from "node:assert/strict";
import { resolve } from "node:path";
import { describe, it } from "mocha";
import { preprocess } from "../../bridge/program/load";
import { DEFAULT_CHIP, findChip } from "../../simulator/chips/chips";
import { DEFAULT_LIMITS, type Limits } from "../../simulator/limits";
import { SourceFault } from "../../simulator/loader/compiled-module";
import { Sources } from "../../simulator/loader/sources";

const at = (name: string) => resolve("/project/op_kernel", name);

function run(text: string, headers: Record<string, string> = {}, chip = DEFAULT_CHIP, limits: Partial<Limits> = {}) {
  const files = Object.fromEntries(
    Object.entries({ ...headers, "k.cpp": text }).map(([name, body]) => [at(name), body]),
  );
  return preprocess(
    { path: at("k.cpp"), chip, core: "vector", defines: { GIVEN: "4" } },
    new Sources(files, { ...DEFAULT_LIMITS, ...limits }),
  );
}

const words = (...args: Parameters<typeof run>) =>
  run(...args)
    .output.map(({ text }) => text)
    .join(" ");

function faultOf(...args: Parameters<typeof run>) {
  try {
    run(...args);
  } catch (thrown) {
    assert.ok(thrown instanceof SourceFault, String(thrown));
    return `${thrown.location?.line}: ${thrown.message}`;
  }
  assert.fail("no fault");
}

describe("the preprocessor", () => {
  const EXPANSIONS: [name: string, source: string, expected: string][] = [
    ["arguments with commas in parentheses", "#define F(a, b) b a\nF((1, 2), 3)", "3 ( 1 , 2 )"],
    ["a macro that names itself", "#define x x + 1\n#define f(a) a * f(a)\nf(x)", "x + 1 * f ( x + 1 )"],
    ["a call that the rescan completes", "#define f(a) a * g\n#define g(a) f(a)\nf(2)(9)", "2 * 9 * g"],
    [
      "pasting, before expansion",
      "#define N 1\n#define CAT(a, b) a##b\n#define X(a, b) CAT(a, b)\nCAT(v, N) X(v, N) CAT(, z) CAT(y,)",
      "vN v1 z y",
    ],
    ["strings", '#define S(a) #a\nS(p  +  "q")', String.raw`"p + \"q\""`],
    ["variadic arguments", "#define P(f, ...) p(f, ##__VA_ARGS__)\nP(a) P(a, b, c)", "p ( a ) p ( a , b , c )"],
    ["a function-like name with no arguments", "#define F(a) a\nF + F (1)", "F + 1"],
    ["continued lines and comments", "#define A 1 /* one\n*/ + \\\r\n 2 // two\nA", "1 + 2"],
    ["#undef and given macros", "#define A GIVEN\nA\n#undef A\nA", "4 A"],
    [
      "nested conditions",
      "#if 0\n#if 1\na\n#else\nb\n#endif\n#elif defined GIVEN && !defined(NO) && GIVEN * 2 == 8\nc\n#else\nd\n#endif",
      "c",
    ],
    [
      "64-bit and unsigned conditions",
      "#if -1 > 0u && (1 << 40) / 1024 == 1 << 30 && (0 ? 1 / 0 : 1)\nyes\n#endif",
      "yes",
    ],
    ["any text in a skipped part", "#if 0\nit's #error \"\n#endif\nok", "ok"],
  ];
  for (const [name, source, expected] of EXPANSIONS) it(`expands ${name}`, () => assert.equal(words(source), expected));

  it("keeps the part for the chosen chip", () => {
    const source = "#if __CCE_AICORE__ == 220\na2\n#elif __NPU_ARCH__ == 2002\np\n#endif";
    assert.deepEqual([words(source), words(source, {}, findChip("Ascend310P3"))], ["a2", "p"]);
  });

  it("includes local headers once, and notes those that it cannot find", () => {
    const headers = {
      "a.h": '#pragma once\n#include "sub/b.h"\na',
      "sub/b.h": '#include "../a.h"\n#include "c.h"',
      "../include/c.h": "c",
    };
    const { output, missingIncludes } = run(
      '#include "kernel_operator.h"\n#include <vector>\n#include "a.h"\n#include "a.h"\n#include "gone.h"',
      headers,
    );
    assert.deepEqual(
      output.map(({ text, file, line }) => [text, file, line]),
      [
        ["c", at("../include/c.h"), 1],
        ["a", at("a.h"), 3],
      ],
    );
    assert.deepEqual(
      missingIncludes.map(({ name }) => name),
      ["gone.h"],
    );
  });

  it("places a macro's own tokens on its use, and its arguments where they are written", () => {
    const [own, , argument] = run("#define CALL(x) f(x)\n  CALL(\n y)").output;
    assert.deepEqual([own.line, own.column, own.endLine, own.endColumn], [2, 3, 3, 4]);
    assert.deepEqual([argument.line, argument.column], [3, 2]);
  });

  it("gives the line of a malformed directive", () => {
    assert.match(faultOf("\n#if 1\n"), /^2: This #if has no #endif/);
    assert.match(faultOf("\n\n#else"), /^3: This #else has no #if/);
    assert.match(faultOf("#if 1 +\n#endif"), /^1: This condition is not/);
    assert.match(faultOf("#define F(a) a\nF(1, 2)"), /^2: The macro F takes 1 arguments, but has 2/);
    assert.match(faultOf("#error wrong chip"), /^1: .*#error wrong chip/);
  });

  it("refuses beyond its limits, and names them", () => {
    const doubling = Array.from({ length: 40 }, (_, level) => `#define M${level + 1} M${level} M${level}`).join("\n");
    assert.match(
      faultOf(`${doubling}\nM40`, {}, DEFAULT_CHIP, { macroTokens: 20_000 }),
      /^41: .*--limit macroTokens=N/,
    );
    assert.match(faultOf('#include "k.cpp"'), /--limit includeDepth=N/);
    assert.match(faultOf(`#define F(a) a\n${"F(".repeat(300)}1${")".repeat(300)}`), /--limit nesting=N/);
    assert.match(faultOf(`#if ${"(".repeat(5000)}\n#endif`), /--limit nesting=N/);
  });
});
