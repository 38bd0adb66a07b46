import type { SweepResult } from "../../server/runner/sweep";
import { PIPE_LABELS } from "../../simulator/chips/pipes";
import type { LaunchReport, LaunchStatus, OutputReport } from "../../simulator/launch/report";
import type { Location } from "../../simulator/machine/sites";
import { formatPercent, formatTime } from "../../simulator/profile/format";
import type { PipeUse, ProfileSummary } from "../../simulator/profile/summary";
import type { Finding } from "../../simulator/rules/findings";
import type { Severity } from "../../simulator/rules/rule";
import { displayPath, formatCount, formatTable, printable, styled, type Style } from "./terminal";

const SEVERITY_STYLES: Record<Severity, Style> = { error: "red", warning: "yellow", advice: "cyan" };
const STATUS_STYLES: Record<LaunchStatus, Style> = {
  passed: "green",
  failed: "red",
  unverified: "cyan",
  incomplete: "yellow",
};

function place({ file, line, column }: Location): string {
  return printable(`${displayPath(file)}:${line}:${column}`);
}

export function formatFindings(findings: readonly Finding[]): string[] {
  const count = (severity: Severity): number => findings.filter((finding) => finding.severity === severity).length;
  const totals = [formatCount(count("error"), "error"), formatCount(count("warning"), "warning")];
  if (count("advice") > 0) totals.push(formatCount(count("advice"), "piece of advice", "pieces of advice"));
  return [...findings.flatMap(formatFinding), totals.join(", ")];
}

function formatFinding(finding: Finding): string[] {
  const { severity, rule, message, launches, related } = finding;
  const where =
    launches.length > 0 ? styled("dim", printable(` (${launches.map((name) => `"${name}"`).join(", ")})`)) : "";
  return [
    `${place(finding)}: ${styled(SEVERITY_STYLES[severity], `${severity} ${rule}`)}: ${printable(message)}${where}`,
    ...related.map((note) => styled("dim", `  ${place(note)}: ${printable(note.message)}`)),
  ];
}

export function formatLaunch(report: LaunchReport): string[] {
  const { name, status, chip, blockDim, reason, profile, outputs, prints, droppedPrints } = report;
  const setting = blockDim > 0 ? ` on ${chip}, blockDim ${blockDim}` : "";
  const details = [
    ...(reason ? [printable(reason)] : []),
    ...(profile ? formatProfile(profile) : []),
    ...(profile ? outputs.map((output) => formatOutput(output, report.withValues)) : []),
    ...prints.flatMap(({ core, text }) =>
      printable(text)
        .trimEnd()
        .split("\n")
        .map((line) => `[${core}] ${line}`),
    ),
    ...(droppedPrints > 0
      ? [`${formatCount(droppedPrints, "more print")} dropped; raise --limit printKilobytes=N`]
      : []),
  ];
  const heading = `${styled("bold", printable(name))}: ${styled(STATUS_STYLES[status], status)}${setting}`;
  return [heading, ...details.map((line) => `  ${line}`), ""];
}

function formatProfile({ duration, calibrated, limiting, pipes }: ProfileSummary): string[] {
  const caveat = calibrated ? "" : " (uncalibrated on this chip)";
  const use = ({ pipe, busy, ratio }: PipeUse): string =>
    `${PIPE_LABELS[pipe]} ${formatTime(busy)} (${formatPercent(ratio)})`;
  const kinds = [...new Set(pipes.map(({ core }) => core))];
  return [
    `estimated ${formatTime(duration)}${caveat}, limited by ${PIPE_LABELS[limiting.pipe]}`,
    ...kinds.map(
      (kind) =>
        `${kind} cores: ${pipes
          .filter(({ core, busy }) => core === kind && busy > 0)
          .map(use)
          .join(", ")}`,
    ),
  ];
}

function formatOutput({ name, shape, comparison, hasExpected }: OutputReport, withValues: boolean): string {
  const label = printable(name);
  if (!comparison)
    return `${label}: not compared (${!hasExpected ? "no expected values" : withValues ? "stopped early" : "dry run"})`;
  const total = formatCount(
    shape.reduce((product, extent) => product * extent, 1),
    "element",
  );
  const { mismatches, rtol, atol } = comparison;
  const verdict = mismatches === 0 ? `${total} match` : `${mismatches.toLocaleString("en-US")} of ${total} differ`;
  return `${label}: ${verdict} (rtol ${rtol}, atol ${atol})`;
}

export function formatSweep({ name, axes, points }: SweepResult): string[] {
  const valid = points.filter((point) => point.valid);
  const rows = points.map(({ rank, point, duration, limiting, reason }) => [
    String(rank ?? "-"),
    ...axes.map((axis) => String(point[axis] ?? "?")),
    duration === undefined ? "invalid" : formatTime(duration),
    limiting ? `${PIPE_LABELS[limiting.pipe]} ${formatPercent(limiting.ratio)}` : (reason ?? ""),
  ]);
  const caveat = valid.some(({ calibrated }) => !calibrated) ? "; times are uncalibrated on this chip" : "";
  const table = formatTable([["rank", ...axes, "estimated", "limited by"], ...rows]);
  const heading = `${styled("bold", printable(name))}: ${valid.length} of ${formatCount(points.length, "point")} valid${caveat}`;
  return [heading, ...table.map((line) => `  ${printable(line)}`), ""];
}
