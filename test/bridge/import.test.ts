import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, it } from "mocha";
import { assertMarks } from "../support/marks";
import { importSource } from "./support";

const kernelWith = (body: string, before = "") =>
  `${before}\n__global__ __aicore__ void k(GM_ADDR x, int n) {\n${body}\n}`;

describe("importing C++", () => {
  it("keeps names and comments, imports only ascendc, and passes over host code", async () => {
    const { text, findings } = await importSource(readFileSync(join(__dirname, "fixtures", "add.asc"), "utf8"));
    assert.deepEqual(findings, []);
    const lines = text.split("\n").map((line) => line.trim());
    const expected = [
      "const BUFFER_NUM: number = 2; // buffers in each queue",
      "/** Each core adds its own share. */",
      "class KernelAdd {",
      "inQueueX = new TQue(TPosition.VECIN, BUFFER_NUM);",
      "for (let i = 0; i < this.tiling.tileNum; i++) {",
      "// The sum first, then the bias.",
      "Add(zLocal, xLocal, yLocal, this.tileLength);",
      "this.xGm.SetGlobalBuffer(x.as(half).add(blockLength * GetBlockIdx()), blockLength);",
    ];
    assert.deepEqual(
      expected.filter((line) => !lines.includes(line)),
      [],
      text,
    );
    assert.deepEqual(text.match(/from "[^"]*"/g), ['from "ascendc"']);
    assert.doesNotMatch(text, /main|unique_ptr/);
  });

  it("turns template arguments and structs into the API's forms", async () => {
    const { text } = await importSource(
      kernelWith(`LocalTensor<float> t(TPosition::VECCALC, 0, 64); uint64_t kept = 0;
        SetFlag<HardEvent::V_S>(0); Sin<float, true>(t, t, 8); Add<float, false>(t, t, t, 64, 1, {1, 1, 1, 8, 8, 0});
        GatherMask(t, t, 1, false, 0, {1, 1, 8, 0}, kept);`),
    );
    assert.match(text, /new LocalTensor\(float, TPosition.VECCALC, 0, 64\)/);
    assert.match(text, /SetFlag\(HardEvent.V_S, 0\)/);
    assert.match(text, /Sin\(t, t, 8, \{ isReuseSource: true \}\)/);
    assert.match(text, /src0RepStride: 8, src1RepStride: 0 \},\s+\{ isSetMask: false \}/);
    assert.match(text, /kept = GatherMask\([^;]*\)\.rsvdCnt;/);
  });

  it("finds the kind of kernel from its marks, or else from its calls", async () => {
    const kindOf = async (marks: string, body = "") =>
      /kernel\.(\w+)[^]*?(ratio: 1|$)/
        .exec((await importSource(`__global__ ${marks} void k() { ${body} }`)).text)!
        .slice(1)
        .join(" ")
        .trim();
    const mmad = "LocalTensor<float> c; LocalTensor<half> a; Mmad(c, a, a, MmadParams());";
    assert.equal(await kindOf("__cube__"), "cube");
    assert.equal(await kindOf("__mix__(1, 1)"), "mix ratio: 1");
    assert.equal(await kindOf("__aicore__", "KERNEL_TASK_TYPE_DEFAULT(KERNEL_TYPE_MIX_AIC_1_2);"), "mix");
    assert.equal(await kindOf("__aicore__"), "vector");
    assert.equal(await kindOf("__aicore__", mmad), "cube");
    assert.equal(await kindOf("__aicore__", `${mmad} Abs(a, a, 16);`), "mix");
  });

  const LIMITS: [what: string, body: string, before?: string][] = [
    ["Unions", "U u;", "union U { int i; float f[2]; };"],
    ["Virtual functions", "V v;", "struct V { __aicore__ virtual void F() {} };"],
    ["Raw __ubuf__ pointers", "__ubuf__ half* p;"],
    ["Variadic", "F(1, 2);", "template <class... A> __aicore__ void F(A... a) {}"],
    ["The operator ~ on S", "S a; ~a;", "struct S { __aicore__ S operator-() { return *this; } };"],
    [
      "operator= cannot be copied",
      "S a; S b = a;",
      "struct S { int v; __aicore__ void operator=(const S& o) { v = 1; } };",
    ],
    ["captures by reference", "auto f = [=]() { return n; }; f();"],
    ["global or static variable", "static int calls = 0;"],
    ["kept as an integer", "uint64_t address = (uint64_t)x;"],
    ["A pointer that reads a float as int32_t", "float f = 1; int* p = (int*)&f;"],
    ["An assignment to", "int a = 0, b = 0; (n ? a : b) = 1;"],
    ["GetHcclContext is part of Ascend C, but is not supported", "GetHcclContext<0>();\nGetHcclContext<1>();"],
    ["This form of Add", "LocalTensor<half> t; Add(t, t);"],
    ["SCENARIO is not defined", "int v = SCENARIO; v++;"],
    ["cannot read this code", "int v = 1 +* / 2;"],
  ];
  for (const [what, body, before] of LIMITS) {
    it(`names as its own limit, once: ${what}`, async () => {
      const { findings, text } = await importSource(kernelWith(body, before));
      assert.deepEqual(
        findings.map(({ rule, severity }) => [rule, severity]),
        [["untranslated", "warning"]],
      );
      assert.ok(findings[0].message.includes(what), findings[0].message);
      assert.match(findings[0].message, /limit of the Workbench, not an error in your code/);
      assert.ok(findings[0].line === 3 || (before && findings[0].line === 1));
      assert.match(text, /untranslated\("/);
    });
  }

  it("reports a misnamed class on its line, and nothing that follows from it", async () => {
    const source = kernelWith(
      "  KernelAsin<half> op;\n//^^^^^^^^^^ kernel-error: Did you mean KernelSin?\n  op.Process();",
      "template <typename T> class KernelSin { public: __aicore__ void Process() {} };",
    );
    assertMarks(source, (await importSource(source)).findings);
  });

  it("says what it assumes", async () => {
    const source = kernelWith(
      "GET_TILING_DATA(t, x);\nif (TILING_KEY_IS(3)) { GlobalTensor<DTYPE_X> g; }\n#if MODE == 1\n#endif",
    );
    const messages = (await importSource(source)).findings.map(({ message }) => message).join("\n");
    for (const pattern of [
      /tiling struct was not found/,
      /tiling key 3 is translated/,
      /DTYPE_X; here half/,
      /MODE is not defined/,
    ])
      assert.match(messages, pattern);
    const chosen = await importSource(source, { defines: { DTYPE_X: "float", MODE: 1 }, tilingKey: 3 });
    assert.equal(chosen.findings.length, 1);
    assert.match(chosen.text, /new GlobalTensor\(float\)/);
  });

  it("keeps hostile comments and strings as text", async () => {
    const { text } = await importSource(
      kernelWith('// a \u2028 boom(); \\\n boom();\nprintf("\\"); boom(); \uE0000\uE001//");'),
    );
    assert.deepEqual(
      text
        .split(/[\n\u2028]/)
        .filter((line) => line.includes("boom") && !/^\s*(\/\/|printf\("\\"\); boom\(\); \\ue000)/.test(line)),
      [],
    );
  });

  it("refuses endless templates and deep nesting, naming the limit", async () => {
    const endless = kernelWith("F<0>();", "template <int N> __aicore__ void F() { F<N + 1>(); }");
    for (const source of [
      endless,
      kernelWith(`n = ${"(".repeat(3000)}1${")".repeat(3000)};`),
      kernelWith("n = A;", "constexpr int A = A + 1;"),
    ]) {
      const { findings, text } = await importSource(source);
      assert.deepEqual([text, findings.map(({ rule }) => rule)], ["", ["limit"]]);
      assert.match(findings[0].message, /--limit nesting=N/);
    }
  });
});
