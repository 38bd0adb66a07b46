// Kernels in both languages, with their helpers and headers, as editors on any system save them.
import assert from "node:assert/strict";
import { describe, it } from "mocha";
import { sandbox } from "./support";

const NOTE = "输出";
const NOTE_IN_GBK = Buffer.of(0xca, 0xe4, 0xb3, 0xf6);

const crlf = (text: string) => text.replace(/\n/g, "\r\n");
const utf16 = (text: string) => Buffer.from(text, "utf16le");
const gbk = (text: string) =>
  Buffer.concat(text.split(NOTE).flatMap((part, index) => [...(index ? [NOTE_IN_GBK] : []), Buffer.from(part)]));

/** Each keeps the note two UTF-16 units wide. */
const FORMS: Record<string, (text: string) => string | Uint8Array> = {
  plain: (text) => text,
  emoji: (text) => text.replaceAll(NOTE, "🚀"),
  mark: (text) => `\ufeff${text}`,
  crlf,
  cr: (text) => text.replace(/\n/g, "\r"),
  "mark and crlf": (text) => `\ufeff${crlf(text)}`,
  "no last line end": (text) => text.trimEnd(),
  utf16le: (text) => utf16(`\ufeff${crlf(text)}`),
  utf16be: (text) => utf16(`\ufeff${text}`).swap16(),
  "utf16 with no mark": utf16,
  gbk: (text) => gbk(crlf(text)),
};

const launchOf = (kernel: string) =>
  `A.launch("l", ${kernel}, () => ({ blockDim: 1, args: [A.input("x", A.half, [64], 1), 20] }));\n`;

/** In each helper, constants show the fault on line 3, and only a launch shows the one on line 4. */
const SOURCES: Record<string, Record<string, string>> = {
  TypeScript: {
    "k.asc.ts": `import * as A from "ascendc"; // ${NOTE}
import { load as fetch } from "./helper";
const k = A.kernel.vector((x: A.GM_ADDR, n: number) => {
\tconst gm = new A.GlobalTensor(A.half);
\tgm.SetGlobalBuffer(x.as(A.half));
\tfetch(new A.LocalTensor(A.half, A.TPosition.VECIN, 0, 256), gm, n);
});
${launchOf("k")}`,
    "helper.ts": `import { DataCopy as Transfer, type GlobalTensor, type half, type LocalTensor } from "ascendc";
export function load(ub: LocalTensor<half>, gm: GlobalTensor<half>, n: number): void {
\t/* ${NOTE} */ Transfer(ub[1], gm, 16);
\t/* ${NOTE} */ Transfer(ub[128], gm, n);
}
`,
  },
  "C++": {
    "k.asc": `#include "kernel_operator.h" // ${NOTE}
#define WHOLE_BLOCK \\
\t16
namespace A = AscendC;
#include "helper.h"
extern "C" __global__ __aicore__ void k(GM_ADDR x, uint32_t n) {
\tA::GlobalTensor<half> gm;
\tgm.SetGlobalBuffer((__gm__ half*)x);
\tLoad(A::LocalTensor<half>(A::TPosition::VECIN, 0, 256), gm, n);
}
`,
    "helper.h": `#pragma once
__aicore__ inline void Load(const A::LocalTensor<half>& ub, const A::GlobalTensor<half>& gm, uint32_t n) {
\t/* ${NOTE} */ A::DataCopy(ub[1], gm, WHOLE_BLOCK);
\t/* ${NOTE} */ A::DataCopy(ub[128], gm, n);
}
`,
    "k.launch.asc.ts": `import * as A from "ascendc"; // ${NOTE}\nimport { k } from "./k.asc";\n${launchOf("k")}`,
  },
};

describe("however its files were saved", () => {
  const { json, write } = sandbox();

  for (const [language, files] of Object.entries(SOURCES)) {
    const helper = Object.keys(files)[1];
    const expected = (...findings: string[]) =>
      Object.keys(FORMS).flatMap((form) => findings.map((finding) => `${language}/${form}/${helper}:${finding}`));
    const check = (...flags: string[]): string[] => {
      for (const [form, save] of Object.entries(FORMS))
        for (const [name, text] of Object.entries(files)) write(`${language}/${form}/${name}`, save(text));
      const findings: Record<string, string>[] = json("check", language, ...flags).findings;
      return findings.map(({ file, line, column, rule }) => `${file}:${line}:${column} ${rule}`).sort();
    };

    it(`a kernel in ${language} has the same static finding, on the same column`, () =>
      assert.deepEqual(check("--static"), expected("3:11 local-alignment").sort()));

    it(`a kernel in ${language} has the same findings in a dry run`, () =>
      assert.deepEqual(check(), expected("3:11 local-alignment", "4:11 copy-length").sort()));
  }
});
