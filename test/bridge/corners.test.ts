import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { before, describe, it } from "mocha";
import { assertPasses } from "../support/simulate";
import { runCpp, runImported, startParser } from "./support";

const fixture = (name: string) => readFileSync(join(__dirname, "fixtures", name), "utf8");
const EXPECTED = fixture("corners.txt").trim().split(/\r?\n/);
const COUNT = EXPECTED.join(" ").split(" ").length - EXPECTED.length;
const SETTINGS = `args: [output("out", int64_t, [${COUNT}]), 1, 4000000200, 123456789012345, 0.1]`;

function assertMatches(result: ReturnType<typeof runCpp>) {
  assert.deepEqual(
    result.problems.filter(({ rule }) => rule !== "narrowing"),
    [],
  );
  const values = result.output("out").map(String);
  const lines = EXPECTED.map((line) => line.replace(/ \S+/g, () => ` ${values.shift()}`));
  assert.deepEqual(lines, EXPECTED);
}

/** Declarations, and statements whose meaning has no translation. */
const LIMITS: [what: string, top: string, body: string, message: RegExp][] = [
  ["a reference to ++x", "", "int& r = ++n; r = 2;", /reference to this/],
  ["overloads on const", "struct S { int F() { return 1; } int F() const { return 2; } };", "n = S().F();", /ranked/],
  [
    "overloads on long",
    "struct S { int F(long) { return 1; } int F(long long) { return 2; } };",
    "S().F(1L);",
    /ranked/,
  ],
  ["is_same on char", "", "n = std::is_same_v<char, int8_t>;", /char cannot/],
  ["a default that reads a given field", "struct S { int a; int b = a + 1; };", "S s{5};", /default of b/],
  ["a temporary with a destructor", "struct S { int* p; ~S() { ++*p; } };", "S{&n}.p;", /destructor/],
  ["a label inside a block", "", "switch (n) { case 0: { n = 1; case 1: n++; } }", /statement case/],
  ["a shadow that a case jumps over", "", "switch (n) { case 0: n++; int n; case 1: n = 2; }", /declaration/],
  ["a constant that is set once", "", "static const int first = n;", /value of n/],
  ["a literal of two characters", "", "n = 'ab';", /number/],
  ["a float that a double would round first", "", "float f = 1.00000005960464477539062500001f;", /number/],
  ["the size of a packed struct", "struct S { char c; int x; } __attribute__((packed));", "n = sizeof(S);", /size/],
  ["the size of a reference", "struct T { int x; }; struct S { T& t; };", "n = sizeof(S);", /size/],
  ["the limits of double", "", "n = std::numeric_limits<double>::max() > 1;", /member max/],
  ["auto values of two types", "template <auto V> struct S { long v = V - 2; };", "S<1> a; S<1u> b;", /deduced/],
];

describe("where C++ and JavaScript part ways", function () {
  this.timeout(60_000);
  before(startParser);

  it("gives g++'s results in a launch", () => assertMatches(runCpp(fixture("corners.cpp"), SETTINGS)));

  it("gives g++'s results after an import", async () =>
    assertMatches(await runImported(fixture("corners.cpp"), SETTINGS)));

  for (const [what, top, body, message] of LIMITS) {
    it(`names ${what} as a limit`, () => {
      const { problems } = runCpp(`${top}\n__global__ __aicore__ void k(int n) {\n${body}\n}`, "args: [1]");
      assert.deepEqual(
        problems.map(({ rule, line }) => [rule, line]),
        [["untranslated", 3]],
      );
      assert.match(problems[0].message, message);
    });
  }

  describe("with no tiling struct", () => {
    const run = (statements: string, expected: number) =>
      runCpp(
        `__global__ __aicore__ void k(__gm__ float* out, GM_ADDR tiling) {\nGET_TILING_DATA(t, tiling);\n${statements}\n}`,
        `args: [output("out", float, [1], ${expected}), { length: 7, scale: 2 }]`,
      );

    it("computes what is the same for an integer and a float", () => {
      assertPasses(run("uint32_t half = t.length / 2; *out = half * t.scale + 1.0f / t.scale;", 6.5));
    });

    it("names a division that depends on a field's type", () => {
      for (const statements of ["*out = 1 / t.scale;", "auto s = t.scale * 2; *out = -(t.length / s) + 0.5f;"]) {
        const { problems } = run(statements, 0);
        assert.deepEqual(
          problems.map(({ rule, line }) => [rule, line]),
          [["untranslated", 3]],
        );
        assert.match(problems[0].message, /divides integers or floats/);
      }
    });
  });
});
