// A case is a faulty and a corrected kernel in one text: lines that start with "-" are only in the first, and lines that
// start with "+" only in the second. Text without a launch goes into the frame that docs/rules.md shows.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import { it } from "mocha";
import type { Rule } from "../../simulator/rules/rule";
import { assertMarks, readMarks } from "../support/marks";
import { ROOT, simulate, type Options } from "../support/simulate";

export const RULES_PAGE = readFileSync(resolve(ROOT, "docs", "rules.md"), "utf8").replaceAll("\r\n", "\n");

export function codeBlocks(markdown: string) {
  return [...markdown.matchAll(/^```(?:ts|cpp)\n(.*?)^```/gms)].map(([, code]) => code);
}

export const [FRAME, ADVICE_FRAME, MATMUL_FRAME, MIX_FRAME] = codeBlocks(RULES_PAGE);

/** The frame in which the examples of a rule stand. */
export function frameOf({ id, severity }: Rule) {
  if (/^(matmul-|tiling|fixpipe-)/.test(id)) return MATMUL_FRAME;
  if (["cube-side", "sync-iterate"].includes(id)) return MIX_FRAME;
  return severity === "advice" ? ADVICE_FRAME : FRAME;
}

export function inFrame(body: string, frame = FRAME) {
  if (/\b(launch|sweep)\(/.test(body)) return body;
  const settings = /\/\/ launch: (.*)/.exec(body)?.[1];
  const launched = settings ? frame.replace("  args:", `  ...{ ${settings} }, args:`) : frame;
  return launched.replace(/^.*\/\/ The example goes here.*$/m, () => body);
}

const MARK_LINE = /^\s*\/\/\s*<?\^.*$/gm;

function variants(text: string) {
  return {
    faulty: inFrame(text.replace(/^\+.*\n/gm, "").replace(/^-/gm, " ")),
    corrected: inFrame(
      text
        .replace(MARK_LINE, "")
        .replace(/^-.*\n/gm, "")
        .replace(/^\+/gm, " "),
    ),
  };
}

/** Both a dry run and a run with values must give exactly the marked findings, unless `options` picks one. */
export function assertFindings(source: string, options: Options = {}) {
  for (const values of options.values === undefined ? [false, true] : [options.values]) {
    const { findings, results } = simulate(source, { ...options, values });
    assertMarks(source, findings);
    const hasError = findings.some(({ severity }) => severity === "error");
    if (!hasError)
      assert.ok(results.length > 0 && results.every(({ report }) => /passed|unverified/.test(report.status)));
  }
}

export function pair(title: string, text: string, options?: Options) {
  it(title, () => {
    const { faulty, corrected } = variants(text);
    assert.ok(readMarks(faulty).length > 0, "the faulty kernel has no mark");
    assertFindings(faulty, options);
    assertFindings(corrected, options);
  });
}

export function clean(title: string, body: string, options?: Options) {
  it(title, () => assertFindings(inFrame(body), options));
}

/** The errors and warnings of a kernel, with each note as the text of its line. */
export function problemsOf(body: string, options?: Options) {
  const source = inFrame(body);
  const lines = source.split("\n");
  return simulate(source, options).problems.map((finding) => ({
    ...finding,
    noted: finding.related.map(({ line }) => lines[line - 1].trim()),
  }));
}
