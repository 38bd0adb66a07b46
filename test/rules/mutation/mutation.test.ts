import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { describe, it } from "mocha";
import { simulate, simulateFile } from "../../support/simulate";
import { inFrame } from "../pairs";
import { findHarm, record } from "./adversary";
import { CORRECTED_PITFALLS, EXAMPLES, HELPERS } from "./examples";
import { mutantsOf, type Mutant } from "./mutants";

const SMALL = { instructions: 20_000, tensorMegabytes: 12, loopSeconds: 1 };
const LAUNCHES_PER_EXAMPLE = 3;

function smallLaunches(file: string) {
  const { results } = simulateFile(file, { limits: SMALL });
  const passed = results.map(({ report }) => report).filter(({ status }) => status === "passed");
  return passed
    .sort((a, b) => a.instructionCount - b.instructionCount)
    .slice(0, LAUNCHES_PER_EXAMPLE)
    .map(({ name }) => name);
}

/** The rule that reports the mutant, or "harmless". It throws if the mutant is neither. */
function verdictOn({ title, source }: Mutant, file: string, launches: string[], mutated = file) {
  const run = (name: string, values: boolean) =>
    simulateFile(file, { unsaved: { [mutated]: source }, names: [name], values });
  for (const values of [false, true]) {
    for (const name of launches) {
      const { report, problems } = run(name, values);
      assert.ok(report, `${title} does not load: ${JSON.stringify(problems)}`);
      const finding = problems.find(({ rule }) => rule !== "fixpipe-alignment");
      if (finding) return finding.rule;
    }
  }
  for (const name of launches) {
    const { recording, report } = record(() => run(name, true).report);
    assert.equal(report.status, "passed", title);
    assert.equal(findHarm(recording, report.outputs), undefined, `${title} is harmful, but was not reported`);
  }
  return "harmless";
}

function list(name: string, { kind, title }: Mutant, verdict: string) {
  if (process.env.LIST_MUTANTS) console.log([name, kind, verdict, title.replace(/\s+/g, " ")].join("\t"));
}

describe("mutants of the examples", () => {
  // Most examples use queues, so the corrected pitfalls add kernels that set their flags by hand.
  for (const [name, file] of [...EXAMPLES, ...CORRECTED_PITFALLS]) {
    const source = readFileSync(file, "utf8");
    if (!EXAMPLES.has(name) && !source.includes("output(")) continue;
    const mutants = mutantsOf(source).filter(({ kind }) => kind === "removal" || EXAMPLES.has(name));
    if (mutants.length === 0) continue;
    it(`${name}: each of ${mutants.length} is reported, or gives the same outputs in the worst schedules`, () => {
      const launches = smallLaunches(file);
      assert.ok(launches.length > 0, "the example has no small launch that passes");
      for (const mutant of mutants) {
        const verdict = verdictOn(mutant, file, launches);
        list(name, mutant, verdict);
        // A removed call must be found as what it is, and not by luck of the values or by a broken mutant.
        if (mutant.kind === "removal") assert.doesNotMatch(verdict, /output-mismatch|kernel-error/, mutant.title);
      }
    });
  }

  for (const [name, helper] of HELPERS) {
    const mutants = mutantsOf(readFileSync(helper, "utf8"));
    it(`${name}: each of ${mutants.length} is reported by an example that calls it`, () => {
      assert.ok(mutants.length > 0);
      const launchesOf = new Map<string, string[]>();
      for (const mutant of mutants) {
        const user = [...EXAMPLES.values()].findLast((file) =>
          readFileSync(file, "utf8").includes(`${mutant.within}(`),
        )!;
        if (!launchesOf.has(user)) launchesOf.set(user, smallLaunches(user));
        const verdict = verdictOn(mutant, user, launchesOf.get(user)!, helper);
        list(name, mutant, verdict);
        assert.doesNotMatch(verdict, /harmless|kernel-error/, mutant.title);
      }
    });
  }
});

describe("the worst schedules", () => {
  function harmOf(body: string) {
    const { recording, report } = record(() => simulate(inFrame(body)).report);
    return findHarm(recording, report.outputs);
  }

  const ALL = "PipeBarrier(PIPE_ALL);";
  const KERNELS: Record<string, (order: string) => string> = {
    "a read that comes too early": (order) => `DataCopy(a, xGm, 64); ${order} DataCopy(zGm, a, 64);`,
    "a write that comes too early": (order) =>
      `DataCopy(a, xGm, 64); ${ALL} DataCopy(zGm, a, 64); ${order} Duplicate(a, 1, 64);`,
    "two copies of one pipe": (order) =>
      `DataCopy(a, xGm, 64); ${order} DataCopy(a, xGm[64], 64); ${ALL} DataCopy(zGm, a, 64);`,
    "two cores": (order) => `// launch: blockDim: 2
      Duplicate(a, GetBlockIdx(), 8); ${ALL}
      if (GetBlockIdx() === 0) DataCopy(zGm, a, 8);
      ${order && "SyncAll();"}
      if (GetBlockIdx() === 1) DataCopy(zGm, a, 8);`,
    "a result without UnitFlag": (order) => `launch("cube", kernel.cube((z: GM_ADDR) => {
      const zGm = new GlobalTensor(float);
      zGm.SetGlobalBuffer(z.as(float));
      const [a, b] = [TPosition.A2, TPosition.B2].map((position) => new LocalTensor(half, position, 0, 256));
      const [c, unitFlag] = [new LocalTensor(float, TPosition.CO1, 0, 256), ${order ? 3 : 0}];
      for (const operand of [a, b]) InitConstValue(operand, { repeatTimes: 1, blockNum: 1, initValue: 1 });
      ${ALL}
      Mmad(c, a, b, { m: 16, n: 16, k: 16, unitFlag });
      Fixpipe(zGm, c, { mSize: 16, nSize: 16, srcStride: 16, dstStride: 16, unitFlag });
    }), () => ({ blockDim: 1, args: [output("z", float, [256], 16)] }));`,
    garbage: (order) => `Duplicate(a, 1, ${order ? 16 : 8}); ${ALL} DataCopy(zGm, a, 16);`,
  };

  for (const [fault, kernel] of Object.entries(KERNELS)) {
    it(`expose ${fault}`, () => {
      assert.notEqual(harmOf(kernel("")), undefined);
      assert.equal(harmOf(kernel(ALL)), undefined);
    });
  }
});
