import type { LaunchReport } from "../../../simulator/launch/report";
import type { Finding } from "../../../simulator/rules/findings";
import { t } from "../../../simulator/text";
import type {
  LaunchOutcome,
  LaunchReference,
  LaunchSelection,
  RunProblem,
  RunResponse,
  SweepResponse,
} from "../../protocol/runs";
import type { SweepResult } from "../../runner/sweep";
import type { RunListener } from "../../workspace/runs";
import { pathOf, type Session } from "../session";
import { describeEstimate, describeReport, SEPARATOR } from "../wording";

export function registerRuns(session: Session): void {
  const listener = (uri: string, progressId: string | undefined, signal: AbortSignal): RunListener => ({
    signal,
    onProgress: (fraction, message, launch) => {
      if (progressId) session.notify("ascendc/progress", { progressId, fraction, message, launch });
    },
    onReport: (report) => {
      if (progressId) session.notify("ascendc/launchDone", { progressId, outcome: toOutcome(uri, report, session) });
    },
  });
  session.handle("ascendc/run", (params, signal) =>
    run(params, listener(params.uri, params.progressId, signal), session),
  );
  session.handle("ascendc/sweep", (params, signal) =>
    sweep(params, listener(params.uri, params.progressId, signal), session),
  );
}

export async function run(
  { uri, names }: LaunchSelection,
  listener: RunListener,
  session: Session,
): Promise<RunResponse> {
  const { findings, results } = await session.runs.run(pathOf(uri), names, listener);
  return {
    problems: toProblems(findings, session),
    launches: results.map(({ report }) => toOutcome(uri, report, session)),
  };
}

export async function sweep(
  { uri, name }: LaunchReference,
  listener: RunListener,
  session: Session,
): Promise<SweepResponse> {
  const { loaded, sweep: result } = await session.runs.sweep(pathOf(uri), name, listener);
  if (result) return { problems: [], summary: describeSweep(result) };
  return { problems: toProblems(loaded.findings, session), summary: loaded.findings[0].message };
}

function describeSweep({ points }: SweepResult): string {
  const valid = points.filter((point) => point.valid);
  const count = t("{0} of {1} points are valid", valid.length, points.length);
  if (valid.length === 0) return count;
  const [{ point, duration = NaN, calibrated = false }] = valid;
  const settings = Object.entries(point).map(([axis, value]) => `${axis} ${value}`);
  return [count, t("fastest: {0}", settings.join(", ")), describeEstimate({ duration, calibrated })].join(SEPARATOR);
}

function toOutcome(uri: string, report: LaunchReport, session: Session): LaunchOutcome {
  const { name, status, reason, findings, prints } = report;
  const summary = describeReport(report, session.workspace.store.baselineFor(report)?.report);
  return {
    uri,
    name,
    status,
    summary: status === "incomplete" && reason ? `${summary}: ${reason}` : summary,
    problems: toProblems(findings, session),
    output: prints.map(({ core, text }) => `[${core}] ${text.trimEnd()}\n`).join(""),
  };
}

export function toProblems(findings: readonly Finding[], session: Session): RunProblem[] {
  return findings.map((finding) => {
    const { rule, severity, message } = finding;
    return { rule, severity, message, location: session.locationOf(finding) };
  });
}
