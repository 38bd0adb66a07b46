import assert from "node:assert/strict";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { before, describe, it } from "mocha";
import { ascendCpp } from "../../bridge/language";
import { assertPasses, ROOT, simulateFile } from "../support/simulate";
import { assertRunMarks, CPP_FILE, importSource, runCpp, runImported, startParser } from "./support";

const fixture = (name: string) => readFileSync(join(__dirname, "fixtures", name), "utf8");
const ADD = fixture("add.asc");
const HEAD = '#include "kernel_operator.h"\nusing namespace AscendC;\n';

function addSettings(tiling = "{ totalLength: 1024, tileNum: 2, bias: 0.5 }", dtype = "half") {
  const buffers = `input("x", ${dtype}, [1024], (i) => i % 50), input("y", ${dtype}, [1024], 2), output("z", ${dtype}, [1024], (i) => (i % 50) + 2.5)`;
  return `blockDim: 4, args: [${buffers}, workspace(64), ${tiling}]`;
}

/** A kernel that stores one int32_t, `value`, after `statements`. */
function storing(statements: string, value: string, parameters = "", before = "") {
  return `${HEAD}${before}\n__global__ __aicore__ void k(GM_ADDR out${parameters}) {\n${statements}\n*(__gm__ int32_t*)out = ${value};\n}`;
}

const stores = (value: number, rest = "") => `args: [output("out", int32_t, [1], ${value})${rest}]`;

describe("launching C++", () => {
  before(startParser);

  it("runs a kernel with tiling data from an object, and imports it with the same result", async () => {
    assertPasses(runCpp(ADD, addSettings()));
    assertPasses(await runImported(ADD, addSettings().replace("blockDim: 4, ", "")));
  });

  it("reads tiling data from a buffer, with C++'s padding", () => {
    // tileNum is followed by two bytes of padding, and 0x3f000000 is 0.5.
    assertPasses(runCpp(ADD, addSettings('input("tiling", uint32_t, [3], [1024, 0xffff0002, 0x3f000000])')));
  });

  it("runs the launch file of the manual", () => {
    const [, launch] = /```ts\n([^]*?)```/.exec(readFileSync(join(ROOT, "docs", "cpp-import.md"), "utf8"))!;
    const path = join(ROOT, "examples", "scale.launch.asc.ts");
    assertPasses(simulateFile(path, { hooks: { foreign: ascendCpp }, unsaved: { [path]: launch } }));
  });

  it("reads a listing that has lost its line breaks", () => {
    assertPasses(runCpp(storing("", "3").replaceAll("\n", " "), stores(3)));
  });

  it("honours defines", () => {
    assertPasses(runCpp(ADD, `defines: { ELEMENT: float }, ${addSettings(undefined, "float")}`));
  });

  it("takes DTYPE_X from the buffer for the parameter x", () => {
    const source = `#if ORIG_DTYPE_X != DT_FLOAT\n#define SIGN -\n#else\n#define SIGN\n#endif\n${ADD.replace("<ELEMENT>", "<DTYPE_X>").replace("(T)tiling", "SIGN(T)tiling")}`;
    assertPasses(runCpp(source, addSettings(undefined, "float").replace('"x"', '"first"')));
  });

  it("finds a DTYPE_X that only another one's #if brings into sight", () => {
    const source = storing(
      "#if ORIG_DTYPE_OUT == DT_INT32\nint size = sizeof(DTYPE_X);\n#endif",
      "size",
      ", GM_ADDR x",
    );
    assertPasses(runCpp(source, stores(8, ', input("x", int64_t, [4], 0)')));
  });

  it("reads a list of tensors through its table of addresses", () => {
    const lookUp = `template <typename T> __aicore__ __gm__ T* At(uint16_t which, GM_ADDR list) {
      __gm__ uint64_t* table = reinterpret_cast<__gm__ uint64_t*>(list);
      uint64_t skipped = *table;
      __gm__ uint64_t* first = table + (skipped >> 3);
      return reinterpret_cast<__gm__ T*>(*(first + which));
    }`;
    const source = storing("", "At<int32_t>(1, list)[2]", ", GM_ADDR list", lookUp);
    assertPasses(runCpp(source, stores(7, ', [input("a", int32_t, [4], 1), input("b", int32_t, [4], [5, 6, 7, 8])]')));
  });

  it("takes operators and calls on tensors as vector calls and elements", () => {
    const statements = `LocalTensor<float> a(TPosition::VECCALC, 0, 8), b(TPosition::VECCALC, 32, 8), c(TPosition::VECCALC, 64, 8);
      int at = 1;
      Duplicate(a, 6.f, 8); Duplicate(b, 2.f, 8); PipeBarrier<PIPE_ALL>();
      b(at) = 3; b(at * 2) = 1; PipeBarrier<PIPE_ALL>();
      c = a / b; PipeBarrier<PIPE_V>(); c = c - a; PipeBarrier<PIPE_ALL>();`;
    assertPasses(runCpp(storing(statements, "(int)(c(0) * 100 + c(1) * 10 + c(2))"), stores(-340)));
  });

  it("deduces a class's template arguments, and passes over a pack that is not used", () => {
    const before = `enum class E { A, B };
      template <typename T> struct Sized { int n; __aicore__ Sized(T& value) : n(sizeof(T)) {} };
      template <typename T, E kind, int N, typename... Rest> struct Traits { static constexpr int n = N + (int)kind; };
      template <typename Of> struct Op { int n = Of::n; };`;
    const statements = "int16_t v = 0; Sized sized(v);\nOp<Traits<half, static_cast<E>(1), 30>> op;";
    assertPasses(runCpp(storing(statements, "sized.n + op.n + TOTAL_UB_SIZE", "", before), stores(33 + 196_608)));
  });

  it("imports a template for the first arguments that ASCENDC_TPL_SEL lists", async () => {
    const { text, findings } = await importSource(`${HEAD}#define WIDE 4
      ASCENDC_TPL_SEL(
        ASCENDC_TPL_ARGS_SEL(ASCENDC_TPL_DATATYPE_SEL(T, C_DT_FLOAT16), ASCENDC_TPL_UINT_SEL(N, ASCENDC_TPL_UI_LIST, WIDE, 8), ),
        ASCENDC_TPL_ARGS_SEL(ASCENDC_TPL_DATATYPE_SEL(T, C_DT_FLOAT), ASCENDC_TPL_UINT_SEL(N, ASCENDC_TPL_UI_LIST, 1), ), );
      template <typename T, int N> __global__ __aicore__ void k(__gm__ T* out) { out[N] = 1; }`);
    assert.match(text, /as\(half\)/);
    assert.deepEqual(
      findings.map(({ message }) => /arguments (.*?)\./.exec(message)?.[1]),
      ["half, 4"],
    );
  });

  it("makes a MatmulConfig from its fields in order", () => {
    const before =
      "constexpr MatmulConfig CFG{false, false, true, 16, 32, 64, false, false, false, false, 0, 0, 0, 0, 0, 0, 0, 0, true};";
    assertPasses(
      runCpp(storing("", "CFG.basicN + CFG.doNorm + 2 * CFG.doMultiDataLoad + CFG.enUnitFlag", "", before), stores(35)),
    );
  });

  it("honours templateArgs, and else takes those of the host's live launch", () => {
    const source = `${HEAD}template <typename T, int N, bool NEGATE = false>
      __global__ __vector__ void k(__gm__ int32_t* out) { out[0] = (NEGATE ? -N : N) * (int)sizeof(T); }
      template <int N> void Launch() { if constexpr (N > 9) { k<float, N><<<1, 0, s>>>(p); } else { k<half, N + 1><<<1, 0, s>>>(p); } }
      int main() { constexpr int n = 2 * 3; Launch<n>(); }`;
    assertPasses(runCpp(source, `templateArgs: [int64_t, 5, true], ${stores(-40)}`));
    assertPasses(runCpp(source, stores(14)));
  });

  it("honours tilingKey, and asks for one", () => {
    const source = storing(
      "int v = 0; if (TILING_KEY_IS(1)) v = 10; else if (TILING_KEY_IS(20000000000UL)) v = 20;",
      "v",
    );
    assertPasses(runCpp(source, `tilingKey: 20000000000, ${stores(20)}`));
    assert.match(runCpp(source, stores(0)).problems[0].message, /Give the launch a tilingKey: one of 1, 20000000000/);
  });

  it("takes the tiling struct from the host's header, or else the fields' types from the launch", () => {
    const source = storing("GET_TILING_DATA(t, tiling);", "t.total / t.parts * 2", ", GM_ADDR tiling");
    const header = `namespace optiling { BEGIN_TILING_DATA_DEF(T) TILING_DATA_FIELD_DEF(uint32_t, total); TILING_DATA_FIELD_DEF(float, parts); END_TILING_DATA_DEF; }`;
    const tiling = ", { total: 7, parts: 2 }";
    assertPasses(runCpp(source, stores(7, tiling), { unsaved: { [CPP_FILE.replace(".cpp", "_tiling.h")]: header } }));
    assertPasses(runCpp(source, stores(6, tiling)));
  });

  it("runs Matmul with tiling data that is copied word by word", () => {
    const tiling = `(() => { const api = new MultiCoreMatmulTiling(); api.SetDim(1);
      api.SetAType(TPosition.GM, CubeFormat.ND, half); api.SetBType(TPosition.GM, CubeFormat.ND, half); api.SetCType(TPosition.GM, CubeFormat.ND, float);
      api.SetOrgShape(32, 128, 48); api.SetShape(32, 128, 48); const tiling = new TCubeTiling(); api.GetTiling(tiling); return tiling; })()`;
    const buffers = `input("a", half, [32, 48], (i) => Math.trunc(i / 48)), input("b", half, [48, 128], 2), output("c", float, [32, 128], (i) => Math.trunc(i / 128) * 96)`;
    assertPasses(runCpp(fixture("matmul.asc"), `args: [${buffers}, ${tiling}]`));
  });

  it("compiles a MIX kernel once for each kind of core", () => {
    const source = `${HEAD}__global__ __mix__(1, 1) void k(__gm__ int32_t* out) {
      #ifdef __DAV_C220_CUBE__
        out[0] = 1;
      #else
        out[16] = 2;
      #endif
      }`;
    assertPasses(runCpp(source, `args: [inout("out", int32_t, [17], 0, (i) => (i === 0 ? 1 : i === 16 ? 2 : 0))]`));
  });

  it("copies a tensor's handle, and shares one that is passed by reference", () => {
    const before =
      "__aicore__ inline void Move(GlobalTensor<int32_t>& t) { t = t[1]; }\n__aicore__ inline void Keep(GlobalTensor<int32_t> t) { t = t[1]; }";
    const statements = `GlobalTensor<int32_t> a; a.SetGlobalBuffer((__gm__ int32_t*)in); GlobalTensor<int32_t> b = a;
      b.SetGlobalBuffer((__gm__ int32_t*)in + 3); Move(a); Keep(a);
      LocalTensor<half> c(TPosition::VECCALC, 0, 64); auto d = c; d.SetSize(16);`;
    const source = storing(
      statements,
      "a(0) * 1000 + b.GetValue(0) * 100 + c.GetSize() + (none == nullptr)",
      ", GM_ADDR in, GM_ADDR none",
      before,
    );
    assertPasses(runCpp(source, stores(1365, ', input("in", int32_t, [4], (i) => i), null')));
  });

  it("ends a TPipe with its scope", () => {
    const stage = "__aicore__ inline void Stage() { TPipe pipe; TBuf<> buffer; pipe.InitBuffer(buffer, 150000); }";
    assertPasses(runCpp(storing("Stage(); Stage();", "1", "", stage), stores(1)));
  });

  it("says what is wrong with a launch", () => {
    const messageOf = (settings: string) =>
      runCpp(ADD, settings)
        .problems.map(({ message }) => message)
        .join();
    assert.match(messageOf("args: [1]"), /k takes 5 arguments \(x, y, z, workspace, tiling\), but args has 1/);
    assert.match(
      messageOf(addSettings("{ totalLenght: 1 }")),
      /totalLenght is not a field.*totalLength, tileNum, bias/,
    );
    assert.match(
      messageOf(addSettings("{ totalLength: 1024, bias: 0 }")),
      /tiling.tileNum is used here, but was never assigned/,
    );
  });

  describe("findings", () => {
    const copying = (call: string) => `${HEAD}__global__ __aicore__ void k(GM_ADDR x) {
  GlobalTensor<half> xGm; xGm.SetGlobalBuffer((__gm__ half*)x);
  LocalTensor<half> xLocal(TPosition::VECIN, 0, 64);
${call}
}`;
    const COPY_SETTINGS = 'args: [input("x", half, [64], 1)]';

    it("land on the C++ call, as do the sites of hints and the timeline", () => {
      const { report } = assertRunMarks(
        copying("  AscendC::DataCopy(xLocal, xGm[16], 20);\n//^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^ copy-length"),
        COPY_SETTINGS,
      );
      assert.ok(report.sites.some(({ file, line }) => file === CPP_FILE && line === 6));
    });

    it("land in a header", () => {
      const header = resolve(CPP_FILE, "..", "helper.h");
      const unsaved = {
        [header]: "template <class L, class G>\n__aicore__ void Load(L& to, G& from) { DataCopy(to, from, 20); }",
      };
      const [{ file, line, column }] = runCpp(`#include "helper.h"\n${copying("Load(xLocal, xGm);")}`, COPY_SETTINGS, {
        unsaved,
      }).problems;
      assert.deepEqual([file, line, column], [header, 2, 40]);
    });

    it("are silenced by ascendc-ignore", () => {
      assertRunMarks(copying("  // ascendc-ignore copy-length\n  DataCopy(xLocal,\n    xGm, 20);"), COPY_SETTINGS);
    });

    it("have the same place however the file is saved", () => {
      const source = copying("\t/* 搬运 😀 */ DataCopy(xLocal, xGm, 20);");
      const gbk = { 搬: [0xb0, 0xe1], 运: [0xd4, 0xcb], "😀": [0x94, 0x39, 0xfc, 0x36] } as Record<string, number[]>;
      const files = {
        plain: Buffer.from(source),
        bom: Buffer.from(`\uFEFF${source}`),
        crlf: Buffer.from(source.replaceAll("\n", "\r\n")),
        utf16le: Buffer.from(`\uFEFF${source}`, "utf16le"),
        utf16be: Buffer.from(`\uFEFF${source}`, "utf16le").swap16(),
        gbk: Buffer.from([...source].flatMap((character) => gbk[character] ?? [character.charCodeAt(0)])),
      };
      const folder = mkdtempSync(join(tmpdir(), "算子 cpp "));
      try {
        for (const [name, bytes] of Object.entries(files)) {
          writeFileSync(join(folder, `${name}.asc`), bytes);
          const launch = `import { launch, input, half } from "ascendc"; import { k } from "./${name}.asc"; launch("a", k, () => ({ blockDim: 1, ${COPY_SETTINGS} }));`;
          writeFileSync(join(folder, `${name}.launch.asc.ts`), launch);
          const { problems } = simulateFile(join(folder, `${name}.launch.asc.ts`), { hooks: { foreign: ascendCpp } });
          assert.deepEqual(
            problems.map(({ rule, line, column, endColumn }) => [rule, line, column, endColumn]),
            [["copy-length", 6, 14, 39]],
            name,
          );
        }
      } finally {
        rmSync(folder, { recursive: true });
      }
    });

    it("warn of a narrowing that changes a value", () => {
      const source = (type: string, mark = "") =>
        storing(
          `  ${type} window = size;\n${mark}\n  uint8_t low = (uint8_t)(size - 1);`,
          "window > low",
          ", uint64_t size",
        );
      assertRunMarks(
        source(
          "uint32_t",
          "//                  ^^^^ narrowing: 6,442,450,944 does not fit in uint32_t, and becomes 2,147,483,648",
        ),
        stores(1, ", 6442450944"),
      );
      assertPasses(runCpp(source("uint64_t"), stores(1, ", 6442450944")));
    });

    it("warn of a cast that cuts a count on its way into the API", () => {
      const call =
        "  Adds(xLocal, xLocal, (half)1, 64, static_cast<uint8_t>(xLocal.GetSize() * 4), {1, 1, 8, 8});\n// <^ narrowing: 256 does not fit in uint8_t, and becomes 0";
      assertRunMarks(copying(call), COPY_SETTINGS);
    });

    it("report a member that was never assigned where it is used, not where it is copied", () => {
      const source = (more: string, mark = "") =>
        storing(
          `  Params p; p.batch = 32; ${more}\n  int64_t pad = p.padSlot; int n = 0;\n  for (int i = 0; i < p.batch; i++) if (i != pad) n++;\n${mark}`,
          "n",
          "",
          "struct Params { int64_t batch, padSlot; };",
        );
      assertRunMarks(
        source(
          "",
          "//                                           ^^^ uninitialized: pad is used here, but was never assigned",
        ),
        stores(32),
      );
      assertPasses(runCpp(source("p.padSlot = -1;"), stores(32)));
    });

    it("report tiling data that is read from the workspace", () => {
      const swapped = ADD.replace("GM_ADDR workspace, GM_ADDR tiling)", "GM_ADDR tiling, GM_ADDR workspace)");
      const line = ADD.split("\n").findIndex((text) => text.includes("GET_TILING_DATA")) + 1;
      for (const source of [swapped, swapped.slice(0, swapped.indexOf("int main"))]) {
        assert.deepEqual(
          runCpp(source, addSettings()).problems.map((finding) => [finding.rule, finding.line]),
          [["api-misuse", line]],
        );
      }
    });

    it("report a division by zero and an index outside its array", () => {
      assertRunMarks(
        storing("  int v = 7 / n;\n//        ^^^^^ kernel-error: divides 7 by zero", "v", ", int n"),
        stores(0, ", 0"),
      );
      assertRunMarks(
        storing("  int a[2] = {}; a[n] = 1;\n//               ^^^^ kernel-error: index 2 lies outside", "0", ", int n"),
        stores(0, ", 2"),
      );
    });

    it("stop a launch at what cannot be translated, but only if it gets there", () => {
      const source = (mark: string) => storing(`  if (n) { goto done; }\n${mark}`, "1", ", int n");
      const { report } = assertRunMarks(source("// <^ untranslated: limit of the Workbench"), stores(1, ", 1"));
      assert.equal(report.status, "incomplete");
      assertPasses(runCpp(source(""), stores(1, ", 0")));
    });
  });
});
