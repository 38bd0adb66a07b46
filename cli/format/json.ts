// Version 1 of the JSON output. Fields may be added to it, but never renamed or removed.
import type { SweepResult } from "../../server/runner/sweep";
import { PIPE_LABELS } from "../../simulator/chips/pipes";
import type { LaunchReport, OutputReport } from "../../simulator/launch/report";
import type { Location } from "../../simulator/machine/sites";
import type { Finding } from "../../simulator/rules/findings";
import { displayPath } from "./terminal";

export function formatJson(
  findings: readonly Finding[],
  launches: readonly LaunchReport[],
  sweeps?: readonly SweepResult[],
): string {
  const document = {
    version: 1,
    findings: findings.map(findingJson),
    launches: launches.map(launchJson),
    sweeps: sweeps?.map(sweepJson),
  };
  return JSON.stringify(document, undefined, 2);
}

function locationJson({ file, line, column, endLine, endColumn }: Location): Location {
  return { file: displayPath(file), line, column, endLine, endColumn };
}

function findingJson(finding: Finding): object {
  const { rule, severity, message, launches, related } = finding;
  const notes = related.map((note) => ({ message: note.message, ...locationJson(note) }));
  return { rule, severity, message, ...locationJson(finding), launches, related: notes };
}

function launchJson(report: LaunchReport): object {
  const { name, chip, blockDim, status, reason, profile, instructionCount, outputs, prints, droppedPrints } = report;
  return {
    ...{ name, file: displayPath(report.location.file), chip, blockDim, status, reason },
    metrics: profile?.metrics ?? {},
    calibrated: profile?.calibrated,
    limitingPipe: profile && PIPE_LABELS[profile.limiting.pipe],
    instructions: instructionCount,
    outputs: outputs.map(outputJson),
    prints: prints.map(({ core, text }) => ({ core, text })),
    droppedPrints,
  };
}

function outputJson({ name, dtype, shape, comparison }: OutputReport): object {
  const { mismatches, rtol, atol } = comparison ?? {};
  return { name, dtype, shape, compared: comparison !== undefined, mismatches, rtol, atol };
}

function sweepJson({ name, axes, points }: SweepResult): object {
  return {
    name,
    axes,
    points: points.map(
      ({ point, valid, rank, reason, status, chip, blockDim, metrics, calibrated, limiting, findings }) => ({
        ...{ point, valid, rank, reason, status, chip, blockDim, metrics, calibrated },
        limitingPipe: limiting && PIPE_LABELS[limiting.pipe],
        findings: findings.map(findingJson),
      }),
    ),
  };
}
