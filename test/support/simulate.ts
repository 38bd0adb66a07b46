// Runs kernel source in this process, the way the simulator's own process does.
import assert from "node:assert/strict";
import { resolve } from "node:path";
import * as ascendc from "../../simulator/ascendc";
import { runJob, type Job, type JobHooks } from "../../simulator/launch/job";
import { compile } from "../../simulator/loader/compile";
import { codecOf } from "../../simulator/numeric/elements";
import { ALL_TYPES } from "../../simulator/numeric/dtype";
import { mergeFindings } from "../../simulator/rules/findings";

export const ROOT = resolve(__dirname, "..", "..");
export const VIRTUAL_FILE = resolve(ROOT, "test", "virtual.asc.ts");

export interface Options extends Pick<Job, "chip" | "defaultChip" | "limits" | "unsaved"> {
  /** True by default. */
  values?: boolean;
  names?: string[];
  hooks?: Partial<JobHooks>;
}

/** Runs a file's launches, and keeps their timelines and output bytes. */
export function simulateFile(file: string, { values = true, names, hooks, ...rest }: Options = {}) {
  const task = { kind: "launches", values, names, keepTimeline: true, keepOutputData: true } as const;
  const job = runJob({ file: resolve(ROOT, file), task, ...rest }, { compile, ...hooks });
  const findings = mergeFindings([job.findings, ...job.results.map(({ report }) => report.findings)]);
  return {
    ...job,
    /** Of the file and all its launches. */
    findings,
    /** The findings that are errors or warnings. */
    problems: findings.filter(({ severity }) => severity !== "advice"),
    /** Of the first launch. */
    report: job.results[0]?.report,
    timeline: job.results[0]?.timeline,
    /** The elements of one output of the first launch. */
    output(name: string) {
      const { report, outputData } = job.results[0];
      const index = report.outputs.findIndex((output) => output.name === name);
      assert.ok(outputData?.[index], `no data for ${name}: ${JSON.stringify(findings)}`);
      const dtype = ALL_TYPES.find((type) => type.name === report.outputs[index].dtype)!;
      const view = new DataView(outputData[index].buffer);
      return Array.from({ length: view.byteLength / dtype.bytes }, (_, i) =>
        codecOf(dtype).read(view, i * dtype.bytes),
      );
    },
  };
}

/** Puts an import of the API names that `source` uses on its first line, unless it has one, so that no line moves. */
export function withImports(source: string) {
  if (/from\s+["']ascendc["']/.test(source)) return source;
  const words = new Set(source.match(/\w+/g));
  const declared = new Set([...source.matchAll(/\b(?:const|let|function|class)\s+(\w+)/g)].map((match) => match[1]));
  const names = Object.keys(ascendc).filter((name) => words.has(name) && !declared.has(name));
  return `import { ${names.join(", ")} } from "ascendc"; ${source}`;
}

export function simulate(source: string, options: Options = {}) {
  return simulateFile(VIRTUAL_FILE, {
    ...options,
    unsaved: { ...options.unsaved, [VIRTUAL_FILE]: withImports(source) },
  });
}

/** Asserts that every launch matched its expected values, with no error or warning. */
export function assertPasses({ problems, results }: ReturnType<typeof simulateFile>) {
  assert.deepEqual(
    problems.map(({ rule, line, message }) => `${line}: ${rule}: ${message}`),
    [],
  );
  assert.ok(results.length > 0, "the file has no launch");
  assert.deepEqual(
    results.map(({ report }) => report.status),
    results.map(() => "passed"),
  );
}
