// Random kernels with unknown branches and loops, checked against dry runs of every combination of their inputs.
import fc from "fast-check";
import assert from "node:assert/strict";
import { describe, it } from "mocha";
import { simulate } from "../../support/simulate";
import { complete, kernelWith, launchWith, read } from "../support/read";

const CONDITIONS = [
  "flag",
  "!flag",
  "n > 1",
  "n === 0",
  "i < n",
  "i > 0",
  "c === 16",
  "held",
  "!held",
  "o.c !== 16 && flag",
];
const LOOPS = ["let i = 0; i < n; i++", "let i = 0; i < 2; i++", "let i = 0; i <= n; i++", "const i of [0, 1, 9]"];
const ACTIONS = [
  ...["c = 16;", "c = 20;", "c = o.c;", "o.c = c;", "o.c = 16;", "o = flag ? a : b;", "a.c = 20;", "b.c += 16;"],
  ...["DataCopy(ub, gm, c);", "DataCopy(ub, gm, a.c);", "DataCopy(ub[i * 16], gm, 16);", "DataCopy(t, gm, 16);"],
  ...["t = q.AllocTensor(half); held = true;", "if (held) q.FreeTensor(t); held = false;", "t = ub;"],
  ...[
    "q.EnQue(q.AllocTensor(half));",
    "q.FreeTensor(q.DeQue(half));",
    "if (q.HasTensorInQue()) q.FreeTensor(q.DeQue(half));",
  ],
  ...["pipe.InitBuffer(new TBuf(), 70016);", "if (flag) return;", "if (i >= n) return;"],
];

const { block } = fc.letrec<{ block: string; statement: string }>((tie) => ({
  block: fc.array(tie("statement"), { minLength: 1, maxLength: 4 }).map((statements) => statements.join("\n")),
  statement: fc.oneof(
    { maxDepth: 3 },
    { arbitrary: fc.constantFrom(...ACTIONS), weight: 6 },
    fc.tuple(fc.constantFrom(...CONDITIONS), tie("block")).map(([test, body]) => `if (${test}) {\n${body}\n}`),
    fc
      .tuple(fc.constantFrom(...CONDITIONS), tie("block"), tie("block"))
      .map(([test, yes, no]) => `if (${test}) {\n${yes}\n} else {\n${no}\n}`),
    fc
      .tuple(
        fc.constantFrom(...LOOPS),
        tie("block"),
        fc.constantFrom("", "if (flag) break;", "if (i < n) continue;"),
        tie("block"),
      )
      .map(([head, first, jump, second]) => `for (${head}) {\n${first}\n${jump}\n${second}\n}`),
    tie("block").map((body) => `(() => {\n${body}\n})();`),
  ),
}));

const LAUNCHES = [0, 1, 2, 3].flatMap((n) => [launchWith(n, false), launchWith(n, true)]).join("");

/** Each line with a call that can be at fault prints its number first. */
function program(body: string) {
  const start = "const a = { c: 16 }, b = { c: 32 }, i = 0; let o = a, c = 16, t = ub, held = false;";
  const lines = complete(kernelWith(`${start}\n${body}`) + LAUNCHES).split("\n");
  const marked = /DataCopy\(|q\.(Alloc|Free|EnQue)|pipe\.InitBuffer\(new/;
  return lines.map((line, index) => line.replace(marked, (call) => `console.log("${index + 1}"), ${call}`)).join("\n");
}

describe("static read: agreement with dry runs", () => {
  it("reports an error on a line only if a launch that reaches the line fails", () => {
    let confirmed = 0;
    const agrees = fc.property(block, (body) => {
      const source = program(body);
      const errors = read(source).findings.filter(({ severity }) => severity === "error");
      if (errors.length === 0) return;
      const reports = simulate(source, { values: false }).results.map(({ report }) => report);
      for (const { line, rule } of errors) {
        const reaching = reports.filter(({ prints }) => prints.some(({ text }) => Number(text) === line));
        if (reaching.length === 0) continue;
        const hasFault = reaching.some(({ findings }) =>
          findings.some((found) => found.severity === "error" && found.rule !== "race"),
        );
        assert.ok(hasFault, `${rule} on line ${line} of\n${source}`);
        confirmed++;
      }
    });
    fc.assert(agrees, { seed: Number(process.env.FUZZ_SEED ?? 3), numRuns: Number(process.env.FUZZ_RUNS ?? 150) });
    assert.ok(confirmed > 20, `only ${confirmed} findings were put to the test`);
  });
});
