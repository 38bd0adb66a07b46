import { DEFAULT_CHIP, findChip } from "../../simulator/chips/chips";
import type { DeclaredLaunch, Job, JobResult } from "../../simulator/launch/job";
import type { LaunchReport } from "../../simulator/launch/report";
import type { Finding } from "../../simulator/rules/findings";

/** What is known of a job whose process died or had to be killed during `running`, or while the file loaded. */
export function abortedResult(
  job: Job,
  finished: JobResult["results"],
  running: DeclaredLaunch | undefined,
  rule: string,
  message: string,
): JobResult {
  const location = running?.location ?? { file: job.file, line: 1, column: 1, endLine: 1, endColumn: 1 };
  const finding: Finding = {
    rule,
    severity: "error",
    message,
    ...location,
    launches: running ? [running.name] : [],
    related: [],
  };
  const results = running ? [...finished, { report: abortedReport(job, running, finding) }] : finished;
  return {
    findings: running ? [] : [finding],
    launches: results.map(({ report: { name, location } }) => ({ name, location })),
    sweeps: [],
    results,
    files: [job.file],
  };
}

function abortedReport(job: Job, launch: DeclaredLaunch, finding: Finding): LaunchReport {
  return {
    ...launch,
    chip: (findChip(job.chip ?? job.defaultChip ?? "") ?? DEFAULT_CHIP).name,
    blockDim: 0,
    withValues: job.task.kind === "launches" && job.task.values,
    status: "incomplete",
    reason: finding.message,
    findings: [finding],
    sites: [],
    buffers: [],
    outputs: [],
    prints: [],
    droppedPrints: 0,
    instructionCount: 0,
  };
}
