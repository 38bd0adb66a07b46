import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { before, describe, it } from "mocha";
import { ascendCpp } from "../../../bridge/language";
import { analyse } from "../../../server/analysis/analyse";
import { isAscendCpp, launchFileFor, loadCppParser } from "../../../server/cpp";
import { DEFAULT_CHIP } from "../../../simulator/chips/chips";
import { DEFAULT_LIMITS } from "../../../simulator/limits";
import { Sources } from "../../../simulator/loader/sources";
import { CPP_FILE } from "../../bridge/support";
import { assertMarks } from "../../support/marks";
import { ROOT, simulateFile } from "../../support/simulate";

const HEAD = '#include "kernel_operator.h"\nusing namespace AscendC;\n';
const fixture = (name: string) => readFileSync(join(ROOT, "test", "bridge", "fixtures", name), "utf8");
const sourcesOf = (text: string) => new Sources({ [CPP_FILE]: text }, DEFAULT_LIMITS);

function check(body: string, before = "", parameters = "GM_ADDR x, GM_ADDR tiling") {
  const source = `${HEAD}${before}\n__global__ __aicore__ void k(${parameters}) {\n  TPipe pipe; TQue<TPosition::VECIN, 1> q;\n${body}\n}`;
  const analysis = analyse(CPP_FILE, sourcesOf(source), DEFAULT_CHIP);
  assertMarks(source, analysis.findings);
  return analysis;
}

describe("C++ in the editor", () => {
  before(loadCppParser);

  it("leaves other C++ files alone", () => {
    assert.deepEqual(
      [
        isAscendCpp("a.asc", ""),
        isAscendCpp("a.cpp", HEAD),
        isAscendCpp("a.cpp", "#include <vector>"),
        isAscendCpp("a.cpp", `// ${HEAD}`),
      ],
      [true, true, false, false],
    );
  });

  it("finds nothing in correct kernels", () => {
    for (const name of ["add.asc", "matmul.asc", "language.cpp"]) {
      const { findings, kernels } = analyse(CPP_FILE, sourcesOf(fixture(name)), DEFAULT_CHIP);
      assert.deepEqual([findings, kernels.length], [[], 1], name);
    }
  });

  it("gives findings and buffers on the C++ lines, with no launch", () => {
    const { kernels } = check(
      "  pipe.InitBuffer(q, 2, LENGTH * sizeof(float));\n//^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^ buffer-capacity: 262,144 B",
      "constexpr int LENGTH = 1 << 15;",
    );
    assert.deepEqual([kernels[0].name, kernels[0].location.line, kernels[0].buffers.length], ["k", 4, 1]);
  });

  it("does not guess tiling values, types or macros", () => {
    check("  GET_TILING_DATA(t, tiling); pipe.InitBuffer(q, 2, 200000 - t.spare);");
    check(
      "  REGISTER_TILING_DEFAULT(T); GET_TILING_DATA(t, tiling); pipe.InitBuffer(q, 2, t.bytes);",
      "struct T { uint32_t bytes = 200000; };",
    );
    check("  pipe.InitBuffer(q, 1, 150000 * sizeof(DTYPE_X));");
    check("  pipe.InitBuffer(q, 1, 200000 - SPARE);");
    check("#if SMALL == 0\n  pipe.InitBuffer(q, 1, 200000);\n#endif");
  });

  it("still checks what does not depend on them", () => {
    check(
      "  GET_TILING_DATA(t, tiling); pipe.InitBuffer(q, 1, t.bytes);\n  q.DeQue<half>();\n//^^^^^^^^^^^^^^^ queue-state",
    );
  });

  it("draws no conclusion past code that it cannot translate", () => {
    check(
      "  pipe.InitBuffer(q, 1, 64); auto t = q.AllocTensor<half>();\n  Release(q, t);\n//^^^^^^^ untranslated\n  q.AllocTensor<half>();",
    );
  });

  it("reports a member that nothing assigns", () => {
    check(
      "  P p; p.batch = 2;\n  if (p.batch == p.padSlot) return;\n//               ^^^^^^^^^ uninitialized",
      "struct P { int64_t batch, padSlot; };",
    );
  });

  it("reports tiling that is declared before the workspace", () => {
    check(
      "  GET_TILING_DATA(t, tiling);\n//^^^^^^^^^^^^^^^^^^^^^^^^^^ api-misuse: Declare workspace before tiling",
      "",
      "GM_ADDR x, GM_ADDR tiling, GM_ADDR workspace",
    );
    check("  GET_TILING_DATA(t, tiling);", "", "GM_ADDR x, GM_ADDR workspace, GM_ADDR tiling");
  });

  it("reports a launch that only the device's pass sees", () => {
    const host = (test: string, mark: string) =>
      `void Launch() {\n#if ${test}\n  k<<<8, nullptr, stream>>>(x, t);\n${mark}\n#endif\n}`;
    check("", host("__CCE_AICORE__ >= 220", "//^ api-misuse: guarded by a test of __CCE_AICORE__"));
    check("", host("!defined(__CCE_AICORE__) || __CCE_AICORE__ >= 220", ""));
  });

  it("writes a launch file that has every parameter and tiling field, and runs", () => {
    const source = fixture("add.asc");
    const { path, text } = launchFileFor(CPP_FILE, "k", sourcesOf(source), DEFAULT_CHIP);
    assert.equal(path, CPP_FILE.replace(".cpp", ".launch.asc.ts"));
    assert.match(
      text,
      /input\("x", half.*\n.*input\("y", half.*\n.*output\("z", half.*\n.*workspace\([^]*totalLength: [^]*tileNum: [^]*bias: /,
    );
    const { problems, report } = simulateFile(path, {
      hooks: { foreign: ascendCpp },
      unsaved: { [CPP_FILE]: source, [path]: text },
    });
    assert.deepEqual([problems, report.status], [[], "unverified"]);
  });

  it("puts template arguments, macros and tiling keys in the launch file", () => {
    const source = `${HEAD}template <typename T, int N> __global__ __aicore__ void k(__gm__ T* x, GM_ADDR tiling) {
      GET_TILING_DATA(t, tiling); if (TILING_KEY_IS(7)) { x[t.first] = N * SCALE; } }`;
    const { text } = launchFileFor(CPP_FILE, "k", sourcesOf(source), DEFAULT_CHIP);
    for (const part of ["templateArgs: [half, 1], // T, N", "defines: { SCALE: 1 }", "tilingKey: 7", "first: 1"])
      assert.ok(text.includes(part), text);
  });
});
