// Each limit of docs/limits.md, met by work that would otherwise take hours or gigabytes, in processes with little memory.
import assert from "node:assert/strict";
import { describe, it } from "mocha";
import { DEFAULT_LIMITS, type LimitName, type Limits } from "../../simulator/limits";
import { complete, kernelWith, launchWith } from "../server/support/read";
import { sandbox } from "./support";

const HEAP_MEGABYTES = 256;
const [SCRIPT, CPP] = ["k.asc.ts", "k.asc"];

interface Excess {
  title: string;
  limit: LimitName;
  file: string;
  text: string;
  /** The command and its flags. */
  calls: string[];
  /** A limit of time is lowered, so that the test does not wait for it. The others keep their defaults. */
  lowered?: Partial<Limits>;
  /** A value under which the same file passes. */
  raised?: number;
}

const launched = (body: string, top = "") => complete(kernelWith(body, top) + launchWith(16, true));
const launchOf = (settings: string) => complete(`launch("l", kernel.vector(() => {}), () => ({ ${settings} }));`);
const cppKernel = (top: string, body = "") =>
  `#include "kernel_operator.h"\n${top}\nextern "C" __global__ __aicore__ void k(GM_ADDR x) { ${body} }\n`;
const nested = (depth: number, open = "(", close = ")") => `${open.repeat(depth)}1${close.repeat(depth)}`;
const padding = `// ${"x".repeat(97)}\n`.repeat(25_000);
const doublings = Array.from({ length: 40 }, (_, i) => `#define M${i + 1} M${i} + M${i}`).join("\n");
const ENDLESS_WORK = "for (;;) PipeBarrier(PIPE_V);";

const script = (limit: LimitName, title: string, text: string, calls: string[], more?: Partial<Excess>): Excess => ({
  ...{ limit, title, text, calls, file: SCRIPT },
  ...more,
});
const cpp = (limit: LimitName, title: string, text: string, more?: Partial<Excess>): Excess =>
  script(limit, title, text, ["check", "import --out out.asc.ts --force"], { file: CPP, ...more });

const EXCESSES: Excess[] = [
  script("sourceKilobytes", "a 2.5 MB script", launched("", padding), ["check --static", "run"], { raised: 4096 }),
  cpp("sourceKilobytes", "2.5 MB of C++", cppKernel(padding), { raised: 4096 }),
  script("nesting", "300 brackets", launched(`const a = ${nested(300)};`), ["check --static", "run"], { raised: 400 }),
  script("nesting", "50,000 brackets", launched(`const a = ${nested(50_000)};`), ["check --static", "run"]),
  script("nesting", "50,000 blocks", launched(nested(50_000, "{", "}")), ["check --static", "run"]),
  cpp("nesting", "300 brackets in C++", cppKernel("", `int a = ${nested(300)};`), { raised: 400 }),
  cpp("nesting", "50,000 brackets in C++", cppKernel("", `int a = ${nested(50_000)};`)),
  cpp("nesting", "50,000 brackets in an #if", cppKernel(`#if ${nested(50_000)}\n#endif`)),
  cpp("includeDepth", "a file that includes itself", cppKernel(`#include "${CPP}"`)),
  cpp("macroTokens", "a macro of 2^40 tokens", cppKernel(`#define M0 1\n${doublings}`, "int a = M40;")),
  script("tensorMegabytes", "a 4 TB input", launchOf('blockDim: 1, args: [input("x", float, [1e6, 1e6], 1)]'), ["run"]),
  script("blockDim", "a billion blocks", launchOf("blockDim: 1e9, args: []"), ["run", "check"]),
  script("instructions", "endless instructions", launched(ENDLESS_WORK), ["run", "check"], {
    lowered: { instructions: 100_000 },
  }),
  script(
    "sweepPoints",
    "a sweep of 10^12 points",
    complete(`const axis = Array.from({ length: 1000 }, (_, i) => i);
      sweep("s", kernel.vector(() => {}), { a: axis, b: axis, c: axis, d: axis }, () => ({ blockDim: 1, args: [] }));`),
    ["sweep"],
  ),
  script("seconds", "a slow run", launched(ENDLESS_WORK), ["run"], { lowered: { seconds: 0.3 } }),
  script("dryRunSeconds", "a slow dry run", launched(ENDLESS_WORK), ["check"], { lowered: { dryRunSeconds: 0.3 } }),
  script("loopSeconds", "an idle loop", launched("while (flag) {}"), ["run"], { lowered: { loopSeconds: 0.3 } }),
  script(
    "scriptMegabytes",
    "a growing list",
    launched("for (const all = []; ; ) all.push(Array(1e5).fill(n));"),
    ["run"],
    {
      lowered: { loopSeconds: 600 },
    },
  ),
  script("scriptMegabytes", "one huge allocation", launched("", '"x".repeat(3e8).split("");'), ["run"], {
    lowered: { loopSeconds: 600, scriptMegabytes: 16 },
  }),
];

describe(`with a heap of ${HEAP_MEGABYTES} MB`, () => {
  const { ascendc, json, write } = sandbox([`--max-old-space-size=${HEAP_MEGABYTES}`]);
  const flagsFor = (limits: Partial<Limits> = {}) =>
    Object.entries({ scriptMegabytes: HEAP_MEGABYTES, ...limits }).map(([name, value]) => `--limit=${name}=${value}`);
  const remedy = (limit: LimitName) => new RegExp(`"${limit}" is [\\d,.]+; raise it with --limit ${limit}=N`);

  for (const { title, limit, file, text, calls, lowered, raised } of EXCESSES) {
    it(`${limit} refuses ${title}, and says how to raise it`, () => {
      write(file, text);
      for (const call of calls) {
        const { status, stdout, stderr } = ascendc(...call.split(" "), file, ...flagsFor(lowered));
        assert.equal(status, 1, `${call}: ${stdout}${stderr}`);
        assert.equal(stdout.match(/: error /g)?.length, 1, stdout);
        assert.match(stdout, /:\d+:\d+: error limit: /);
        assert.match(stdout, remedy(limit));
      }
      if (!raised) return;
      const { status, stdout, stderr } = ascendc("check", file, ...flagsFor({ [limit]: raised }));
      assert.equal(status, 0, stdout + stderr);
    });
  }

  it("printKilobytes drops what is printed beyond it, and the run goes on", () => {
    write(SCRIPT, launched('for (let i = 0; i < 100_000; i++) printf("%s", "x".repeat(10_000));'));
    const { status, launches } = json("run", SCRIPT, ...flagsFor());
    const [{ prints, droppedPrints }] = launches;
    assert.deepEqual([status, prints.length + droppedPrints], [0, 100_000]);
    assert.ok(prints.length <= 105, String(prints.length));
    assert.match(ascendc("run", SCRIPT, ...flagsFor()).stdout.slice(-2000), /--limit printKilobytes=N/);
  });

  it("dryValueSeconds leaves a dry run that needs values incomplete", () => {
    write(SCRIPT, launched(`if (gm.GetValue(0) > 0) ${ENDLESS_WORK}`));
    const { status, launches } = json("check", SCRIPT, ...flagsFor({ dryValueSeconds: 0.3 }));
    assert.deepEqual([status, launches[0].status], [0, "incomplete"]);
    assert.match(launches[0].reason, /dryValueSeconds/);
  });

  it("traceInstructions and reportInstructions cut a run's files, with a note", () => {
    write(SCRIPT, launched("for (let i = 0; i < 100; i++) PipeBarrier(PIPE_V);"));
    const lowered = { traceInstructions: 10, reportInstructions: 10 };
    const { status, stderr } = ascendc("run", SCRIPT, "--out", "cut", ...flagsFor(lowered));
    assert.equal(status, 0);
    assert.match(stderr, /--limit traceInstructions=\d+[^]*--limit reportInstructions=\d+/);
  });

  it("every limit has a case", () => {
    const partial = ["printKilobytes", "dryValueSeconds", "traceInstructions", "reportInstructions"];
    const tested = new Set([...EXCESSES.map(({ limit }) => limit), ...partial]);
    assert.deepEqual([...tested].sort(), Object.keys(DEFAULT_LIMITS).sort());
  });
});
