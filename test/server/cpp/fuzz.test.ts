// test/bridge/fuzz.test.ts mutates C++ for the translator. This one aims at directives, and at the static read of C++.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { before, describe, it } from "mocha";
import { preprocess } from "../../../bridge/program/load";
import { analyse } from "../../../server/analysis/analyse";
import { loadCppParser } from "../../../server/cpp";
import { DEFAULT_CHIP } from "../../../simulator/chips/chips";
import { DEFAULT_LIMITS } from "../../../simulator/limits";
import { SourceFault } from "../../../simulator/loader/compiled-module";
import { Sources } from "../../../simulator/loader/sources";
import { ROOT } from "../../support/simulate";

const [FILE, HEADER] = ["k.asc", "sizes.h"].map((name) => join(ROOT, "test", "virtual", name));

const DIRECTIVES = String.raw`#pragma once
#pragma pack(push, 4)
#define EMPTY
#define TEXT(...) #__VA_ARGS__
#define JOIN(a, b) a ## b
#define CALL(f, ...) f(0 __VA_OPT__(,) __VA_ARGS__, ## __VA_ARGS__)
#define TWICE(x) \
  ((x) + (x)) /* comment */
#define NAME "sizes.h"
#include NAME
#if defined(EMPTY) && (TWICE(3) << 2) / 0x4 % 5 >= '\n' ? !0 : ~1u
JOIN(int, 32_t) a = CALL(TWICE, 1.5e+3f, R"x(raw)x");
#elif __has_include(<absent.h>) || __NPU_ARCH__ == 2201
const char* b = TEXT("q\"" 'c') _Pragma("unroll"); // comment
#else
#error stop
#endif
#undef EMPTY
#ifndef EMPTY
#line 7
int c = JOIN(TWI, CE)(__LINE__);
#endif
`;

/** Seeded cuts, copies of other parts, and truncations. */
function mutationsOf(source: string) {
  const parts = source.match(/\w+|[^]/g)!;
  const index = fc.nat(parts.length - 1);
  const edits = fc.array(fc.tuple(index, fc.nat(2), fc.array(index, { maxLength: 2 })), { minLength: 1, maxLength: 3 });
  return fc.tuple(edits, fc.boolean(), index).map(([changes, isTruncated, end]) => {
    const mutated = [...parts];
    for (const [at, count, copied] of changes) mutated.splice(at, count, ...copied.map((from) => parts[from]));
    return mutated.slice(0, isTruncated && end % 2 ? end : undefined).join("");
  });
}

function fuzz(source: string, runs: number, use: (sources: Sources) => void) {
  const property = fc.property(mutationsOf(source), (text) =>
    use(new Sources({ [FILE]: text, [HEADER]: "#pragma once\nint h;" }, DEFAULT_LIMITS)),
  );
  fc.assert(property, { seed: 11, numRuns: Number(process.env.FUZZ_RUNS ?? runs), unbiased: true, endOnFailure: true });
}

describe("seeded mutations and truncations", () => {
  before(loadCppParser);

  it("of directives give tokens, or a fault with its place", () => {
    const outcomes = new Set<string>();
    fuzz(DIRECTIVES, 1500, (sources) => {
      try {
        preprocess({ path: FILE, chip: DEFAULT_CHIP, core: "vector", defines: {} }, sources);
        outcomes.add("tokens");
      } catch (thrown) {
        if (!(thrown instanceof SourceFault)) throw thrown;
        assert.ok(thrown.location!.line >= 1 && thrown.location!.column >= 1);
        outcomes.add("fault");
      }
    });
    assert.equal(outcomes.size, 2);
  });

  it("of a C++ kernel give the static read only findings that lie in the file", () => {
    fuzz(readFileSync(join(ROOT, "examples", "scale.asc"), "utf8"), 150, (sources) => {
      const lineCount = sources.read(FILE)!.split("\n").length;
      for (const { file, line, message } of analyse(FILE, sources, DEFAULT_CHIP).findings)
        assert.ok(file === FILE && line >= 1 && line <= lineCount, `${file}:${line}: ${message}`);
    });
  });
});
