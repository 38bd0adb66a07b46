import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { before, describe, it } from "mocha";
import { loadWASM, OnigScanner, OnigString } from "vscode-oniguruma";
import { INITIAL, Registry, type IRawGrammar } from "vscode-textmate";
import { contributes } from "../../package.json";
import { namesGrammar } from "../../scripts/build-grammar";
import { ROOT } from "../../scripts/support/paths";

/** Just enough of the editor's own grammars; test/editor checks the colours with the real ones. */
const HOST_PATTERNS = [
  { name: "comment.line", match: "//.*" },
  { name: "meta.import", begin: "\\bimport\\b", end: "(?=;|$)", patterns: [{ name: "string", match: '"[^"]*"' }] },
  { name: "string", match: '"[^"]*"' },
];

const registry = new Registry({
  onigLib: Promise.resolve({
    createOnigScanner: (patterns) => new OnigScanner(patterns),
    createOnigString: (text) => new OnigString(text),
  }),
  getInjections: (scope) => contributes.grammars.flatMap((it) => (it.injectTo?.includes(scope) ? it.scopeName : [])),
  async loadGrammar(scopeName) {
    if (scopeName === "ascendc.names") return namesGrammar() as IRawGrammar;
    const ours = contributes.grammars.find((grammar) => grammar.scopeName === scopeName);
    return ours ? JSON.parse(readFileSync(join(ROOT, ours.path), "utf8")) : { scopeName, patterns: HOST_PATTERNS };
  },
});

/** Each word that our grammars colour, with its scope. */
async function coloured(scope: string, source: string) {
  const grammar = (await registry.loadGrammar(scope))!;
  let state = INITIAL;
  return source.split("\n").flatMap((line) => {
    const { tokens, ruleStack } = grammar.tokenizeLine(line, state);
    state = ruleStack;
    return tokens.flatMap(({ startIndex, endIndex, scopes }) => {
      const name = /^(?!meta|source|punctuation)(.*)\.ascendc$/.exec(scopes.at(-1)!)?.[1];
      return name ? `${line.slice(startIndex, endIndex)} ${name}` : [];
    });
  });
}

describe("the grammars", () => {
  const IMPORT = 'import { DataCopy, half } from "ascendc";\n';
  const CODE = "kernel.vector(() => { new TQue(TPosition.VECIN, 2); DataCopy(a.as(half)); PipeBarrier(PIPE_V); });";

  before(() => loadWASM(readFileSync(require.resolve("vscode-oniguruma/release/onig.wasm"))));

  it("colour each kind of name in a file that imports the API", async () => {
    assert.deepEqual(await coloured("source.ts", IMPORT + CODE), [
      "kernel keyword.control",
      "TQue support.class",
      "TPosition support.type",
      "VECIN constant.language",
      "DataCopy support.function",
      "half storage.type",
      "PipeBarrier support.function",
      "PIPE_V constant.language",
    ]);
  });

  it("leave other TypeScript alone", async () => {
    assert.deepEqual(await coloured("source.ts", `import { DataCopy } from "./mine";\n${CODE}`), []);
  });

  it("leave comments, strings, members and the user's own declarations alone", async () => {
    const lines = [
      "// DataCopy(half)",
      '"half"',
      "mine.DataCopy(1)",
      "const half = 1",
      "DataCopy(n: number): void {",
      "({ half: 1 })",
    ];
    assert.deepEqual(await coloured("source.ts", IMPORT + lines.join("\n")), []);
  });

  it("colour the API in .asc files, and only the qualifiers in other C++", async () => {
    const source = "__global__ __aicore__ void f(GM_ADDR x) { AscendC::DataCopy(a, b); half h; }";
    const qualifiers = ["__global__ storage.modifier", "__aicore__ storage.modifier", "GM_ADDR storage.type"];
    assert.deepEqual(await coloured("source.cpp", source), qualifiers);
    assert.deepEqual(await coloured("source.ascendc", source), [
      ...qualifiers,
      "DataCopy support.function",
      "half storage.type",
    ]);
    assert.deepEqual(await coloured("source.cpp", "__global__ void cuda(half* x) {}"), []);
  });
});
