import assert from "node:assert/strict";
import { before, describe, it } from "mocha";
import { quickFixes } from "../../../server/edits/quick-fixes";
import { runCpp, startParser } from "../../bridge/support";
import { assertPasses } from "../../support/simulate";
import { apply } from "./support";

const run = (source: string, length: number) =>
  runCpp(source, `args: [input("x", half, [64], 1), output("y", half, [${length}], 1), ${length}]`);

/** Copies ones from x to y by `body`, in a function that is a template over their type. */
function copying(body: string, head = "using namespace AscendC;") {
  return `#include "kernel_operator.h"
${head}
template <typename T> __aicore__ inline void Pass(GM_ADDR x, GM_ADDR y, uint32_t n) {
  AscendC::TPipe pipe;
  AscendC::TQueBind<AscendC::TPosition::VECIN, AscendC::TPosition::VECOUT, 1> queue;
  AscendC::TBuf<AscendC::TPosition::VECCALC> buffer;
  pipe.InitBuffer(queue, 1, 128);
  pipe.InitBuffer(buffer, 128);
  AscendC::GlobalTensor<T> xGm, yGm;
  xGm.SetGlobalBuffer((__gm__ T*)x);
  yGm.SetGlobalBuffer((__gm__ T*)y);
  AscendC::LocalTensor<T> ub = buffer.Get<T>();
  ${body}
}
extern "C" __global__ __aicore__ void k(GM_ADDR x, GM_ADDR y, uint32_t n) { Pass<half>(x, y, n); }
`;
}

function offered(source: string, rule: string, length = 32) {
  const [finding] = run(source, length).problems;
  assert.equal(finding?.rule, rule, finding?.message);
  return quickFixes(finding, source);
}

/** The result must run and match its expected values. */
function fix(source: string, rule: string, title: RegExp, length = 32) {
  const chosen = offered(source, rule, length).find((candidate) => title.test(candidate.title));
  assert.ok(chosen);
  const fixed = apply(source, chosen.replacements);
  assertPasses(run(fixed, length));
  return fixed;
}

describe("quick fixes in C++", () => {
  before(startParser);
  const ALL = "PipeBarrier<PIPE_ALL>();";

  it("inserts a flag pair above the call's comment, qualified and in the file's line endings", () => {
    const source = copying("AscendC::DataCopy(ub, xGm, 32);\n  // 搬出😀\n  AscendC::DataCopy(yGm, ub, 32);", "");
    assert.match(
      fix(source.replaceAll("\n", "\r\n"), "race", /SetFlag/),
      /\r\n {2}AscendC::WaitFlag<AscendC::HardEvent::MTE2_MTE3>\(EVENT_ID0\);\r\n {2}\/\/ 搬出/,
    );
  });

  it("adds braces under a bare if, and keeps clear of an id that is pending", () => {
    const flag = (call: string) => `${call}<HardEvent::MTE2_MTE3>(EVENT_ID3);`;
    const body = `${flag("SetFlag")} DataCopy(ub, xGm, 32);\n  if (n > 0) DataCopy(yGm, ub, 32);\n  else n = 1;\n${flag("WaitFlag")}`;
    assert.match(fix(copying(body), "race", /SetFlag/), /if \(n > 0\) \{ SetFlag<HardEvent::MTE2_MTE3>\(EVENT_ID2\)/);
  });

  it("inserts a barrier inside a loop, after a block and a directive", () => {
    const body = `for (int i = 0; i < 2; i++) {\n    if (n == 0) { return; }\n#if 1\n    DataCopy<T>(ub, xGm, 32);\n#endif\n  }
  ${ALL} DataCopy(yGm, ub, 32);`;
    assert.match(fix(copying(body), "race", /PipeBarrier/), /#if 1\n {4}PipeBarrier<PIPE_MTE2>\(\);\n {4}DataCopy<T>/);
  });

  it("switches to DataCopyPad in both directions, with the template's type", () => {
    const load = copying(`DataCopy(ub, xGm, n); ${ALL} DataCopyPad(yGm, ub, DataCopyExtParams{1, 40, 0, 0, 0});`);
    assert.match(fix(load, "copy-length", /DataCopyPad/, 20), /n \* sizeof\(T\).*DataCopyPadExtParams<T>/);
    fix(copying(`DataCopy(ub, xGm, 32); ${ALL} DataCopy(yGm[0], ub, n / 2 + 10);`), "copy-length", /DataCopyPad/, 20);
  });

  it("rounds a literal and an expression up", () => {
    const rounded = (count: string) =>
      fix(copying(`DataCopy(ub, xGm, ${count}); ${ALL} DataCopy(yGm, ub, 32);`), "copy-length", /Round/);
    assert.match(rounded("20"), /DataCopy\(ub, xGm, 32\)/);
    assert.match(rounded("n - 12"), /\(\(n - 12\) \+ 15\) \/ 16 \* 16/);
  });

  it("frees a tensor after the block that uses it last", () => {
    const body = `LocalTensor<T> in = queue.template AllocTensor<T>();
  DataCopy(in, xGm, 32);
  queue.EnQue(in);
  auto out = queue.template DeQue<T>();
  for (int i = 0; i < 2; i++) {
    DataCopy(yGm[16 * i], out[16 * i], 16);
  } // both halves
  n = 0;`;
    assert.match(fix(copying(body), "tensor-leak", /Free out/), /halves\n {2}queue\.FreeTensor\(out\);\n {2}n = 0/);
  });

  it("offers nothing inside a macro", () => {
    const head = "using namespace AscendC;\n#define PASS(count) DataCopy(ub, xGm, count); DataCopy(yGm, ub, count)";
    assert.deepEqual(offered(copying("PASS(32);", head), "race"), []);
  });
});
