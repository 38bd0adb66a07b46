import type { JobResult } from "../simulator/launch/job";
import type { LaunchReport } from "../simulator/launch/report";
import { mergeFindings, type Finding } from "../simulator/rules/findings";
import { formatJson } from "./format/json";
import { formatFindings, formatLaunch } from "./format/text";

export function findingsOf({ findings, results }: JobResult): Finding[] {
  return mergeFindings([findings, ...results.map(({ report }) => report.findings)]);
}

export function printLines(lines: readonly string[]): void {
  process.stdout.write(`${lines.join("\n")}\n`);
}

export function printReport(format: string, findings: readonly Finding[], launches: readonly LaunchReport[]): void {
  printLines(
    format === "json"
      ? [formatJson(findings, launches)]
      : [...launches.flatMap(formatLaunch), ...formatFindings(findings)],
  );
}
