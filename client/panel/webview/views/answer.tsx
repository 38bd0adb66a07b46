// What the panel opens on: the verdict, the time, what limits it, and what to change.
import type { ComponentChildren, JSX } from "preact";
import type { RunView } from "../../../../server/protocol/panel";
import { PIPE_LABELS } from "../../../../simulator/chips/pipes";
import type { LaunchReport } from "../../../../simulator/launch/report";
import { formatPercent, formatTime } from "../../../../simulator/profile/format";
import type { ProfileSummary } from "../../../../simulator/profile/summary";
import type { Finding } from "../../../../simulator/rules/findings";
import { t } from "../../../../simulator/text";
import { Change, Icon, Meter, pipeColour, PipeLabel, SourceLink, type IconName } from "../widgets";
import { coreKindName, pipeName } from "../wording";

export function Answer({ run }: { run: RunView }): JSX.Element {
  const { profile } = run.report;
  return (
    <section class="answer" aria-label={t("Summary")}>
      <dl class="figures">
        <Verdict report={run.report} />
        {profile && <Timing run={run} profile={profile} />}
      </dl>
      {profile && <PipeUses profile={profile} />}
      <NextChange report={run.report} />
    </section>
  );
}

interface FigureProps {
  label: string;
  note?: ComponentChildren;
  help?: string;
  children: ComponentChildren;
}

export function Figure({ label, note, help, children }: FigureProps): JSX.Element {
  return (
    <div title={help}>
      <dt>{label}</dt>
      <dd class="value">{children}</dd>
      <dd class="note">{note}</dd>
    </div>
  );
}

export function estimateLabel(calibrated: boolean | undefined): string {
  return calibrated === false ? t("Estimated time, uncalibrated") : t("Estimated time");
}

function Verdict({ report }: { report: LaunchReport }): JSX.Element {
  const mismatches = report.outputs.reduce((sum, { comparison }) => sum + (comparison?.mismatches ?? 0), 0);
  const errors = report.findings.filter(({ severity }) => severity === "error").length;
  const unchecked = report.outputs.filter(({ comparison }) => !comparison).length;
  const verdicts: Record<LaunchReport["status"], [IconName, tone: string, word: string, note: string]> = {
    passed: [
      "check",
      "good",
      t("Passed"),
      unchecked > 0 ? t("Not compared: {0} of {1}", unchecked, report.outputs.length) : t("Outputs match"),
    ],
    failed: [
      "cross",
      "bad",
      t("Failed"),
      mismatches > 0 ? t("Wrong elements: {0}", mismatches) : t("Errors: {0}", errors),
    ],
    unverified: [
      "dash",
      "",
      t("Unverified"),
      report.withValues ? t("Nothing to compare with") : t("Run without values"),
    ],
    incomplete: ["alert", "warn", t("Incomplete"), t("Stopped early")],
  };
  const [icon, tone, word, note] = verdicts[report.status];
  return (
    <Figure label={t("Verdict")} note={note}>
      <span class={`verdict ${tone}`}>
        <Icon name={icon} />
        {word}
      </span>
    </Figure>
  );
}

function Timing({ run, profile }: { run: RunView; profile: ProfileSummary }): JSX.Element {
  const { duration, calibrated, limiting, pipes, roofline } = profile;
  // A baseline stays for days, and the time of an unrelated kernel is no yardstick. Compare shows it all the same.
  const pinned = run.baseline?.id === run.id ? undefined : run.baseline?.report;
  const isRelated =
    pinned?.kernel?.name === run.report.kernel?.name || pinned?.location.file === run.report.location.file;
  const before = isRelated ? pinned : undefined;
  const busy = formatPercent(limiting.ratio);
  const isMixed = pipes.some(({ core }) => core !== limiting.core);
  const versus = before?.name === run.report.name ? t("against the baseline") : t("against “{0}”", before?.name ?? "");
  return (
    <>
      <Figure
        label={estimateLabel(calibrated)}
        help={
          calibrated
            ? t("From a timing model, not from a chip: the slowest core plus the cost of the launch.")
            : t("From a timing model that no measurement of this chip has been fitted to. Use it to compare runs.")
        }
        note={
          before?.profile ? (
            <>
              <Change now={duration} before={before.profile.duration} isCost /> {versus}
            </>
          ) : (
            t("Instructions: {0}", run.report.instructionCount)
          )
        }
      >
        {formatTime(duration)}
      </Figure>
      <Figure
        label={t("Limiting pipe")}
        note={isMixed ? `${coreKindName(limiting.core)} · ${busy}` : t("Busy {0} of the time", busy)}
      >
        {PIPE_LABELS[limiting.pipe]}
      </Figure>
      <Figure
        label={t("Share of roofline")}
        help={t("The least time that the chip's peak rates allow, as a share of the estimated time.")}
        note={
          roofline.bound === "memory"
            ? t("Memory allows {0}", formatTime(roofline.idealTime))
            : t("Compute allows {0}", formatTime(roofline.idealTime))
        }
      >
        {formatPercent(roofline.idealTime / duration)}
      </Figure>
    </>
  );
}

function PipeUses({ profile: { pipes } }: { profile: ProfileSummary }): JSX.Element {
  return (
    <ul class="pipe-uses" aria-label={t("Estimated busy time of each pipe, as a mean over cores")}>
      {pipes
        .filter(({ busy }) => busy > 0)
        .map((use) => (
          <li>
            <PipeLabel pipe={use.pipe} name={pipeName(use, pipes)} />
            <Meter share={use.ratio} colour={pipeColour(use.pipe)} />
            <span class="muted">
              {formatTime(use.busy)} · {formatPercent(use.ratio)}
            </span>
          </li>
        ))}
    </ul>
  );
}

const SEVERITIES = ["error", "warning", "advice"];

function NextChange({ report }: { report: LaunchReport }): JSX.Element {
  const rank = ({ severity }: Finding): number => SEVERITIES.indexOf(severity);
  const [first, ...others] = report.findings.toSorted((a, b) => rank(a) - rank(b));
  if (!first) {
    return (
      <p class="next muted">
        {report.reason ?? t("Best next change: none of the known remedies applies to this run.")}
      </p>
    );
  }
  return (
    <div class="next">
      <FindingLine finding={first} title={first.severity === "error" ? t("Fix this first") : t("Best next change")} />
      {report.reason && report.reason !== first.message && <p class="muted">{report.reason}</p>}
      {others.length > 0 && (
        <details>
          <summary>{t("Other findings: {0}", others.length)}</summary>
          {others.map((finding) => (
            <FindingLine finding={finding} title={finding.rule} />
          ))}
        </details>
      )}
    </div>
  );
}

function FindingLine({ finding, title }: { finding: Finding; title: string }): JSX.Element {
  const looks = { error: ["cross", "bad"], warning: ["alert", "warn"], advice: ["bulb", "accent"] } as const;
  const [icon, tone] = looks[finding.severity];
  return (
    <p class="finding">
      <span class={tone}>
        <Icon name={icon} />
      </span>
      <span>
        <strong>{title}</strong> {finding.message} <SourceLink location={finding} />
      </span>
    </p>
  );
}
