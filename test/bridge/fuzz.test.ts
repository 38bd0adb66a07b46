import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { describe, it } from "mocha";
import ts from "typescript";
import { importSource } from "./support";

const PIECES =
  "#if #else #endif #define #include ## # ( ) { } [ ] < > <<< ; , :: . -> * & = \" ' /* \\ \n template typename class auto const constexpr return sizeof enum using this half 0 -1 1e99 0x 😀 \0".split(
    " ",
  );

const edit = fc.record({
  kind: fc.constantFrom("cut", "insert", "copy", "copy", "swap", "truncate"),
  at: fc.nat(),
  from: fc.nat(),
  piece: fc.constantFrom(...PIECES),
});

function mutate(source: string, edits: { kind: string; at: number; from: number; piece: string }[]) {
  const parts = source.match(/\w+\s*|[^]\s*/g)!;
  for (const { kind, at, from, piece } of edits) {
    const [index, other] = [at % (parts.length || 1), parts[from % parts.length] ?? ""];
    if (kind === "truncate") parts.length = index;
    else
      parts.splice(
        index,
        kind === "cut" || kind === "swap" ? 1 : 0,
        ...(kind === "cut" ? [] : [kind === "insert" ? `${piece} ` : other]),
      );
  }
  return parts.join("");
}

describe("mutated C++", () => {
  for (const [name, runs] of [
    ["add.asc", 120],
    ["matmul.asc", 60],
    ["language.cpp", 20],
  ] as const) {
    it(`gives findings or well-formed TypeScript: ${name}`, async () => {
      const source = readFileSync(join(__dirname, "fixtures", name), "utf8");
      const property = fc.asyncProperty(fc.array(edit, { minLength: 1, maxLength: 3 }), async (edits) => {
        const { text, findings } = await importSource(mutate(source, edits));
        assert.ok(text || findings.length > 0);
        for (const { line, column } of findings) assert.ok(line >= 1 && column >= 1);
        const { diagnostics } = ts.transpileModule(text, {
          reportDiagnostics: true,
          compilerOptions: { target: ts.ScriptTarget.ESNext },
        });
        assert.deepEqual(
          diagnostics?.map(({ messageText, start }) => `${messageText} ${text.slice(start, start! + 40)}`),
          [],
        );
      });
      await fc.assert(property, { seed: 9, numRuns: runs, endOnFailure: true, unbiased: true });
    }).timeout(120_000);
  }
});
