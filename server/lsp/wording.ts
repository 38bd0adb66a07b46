// How results read in lenses, hints and hovers.
import { Memory } from "../../simulator/chips/memories";
import { Pipe, PIPE_LABELS } from "../../simulator/chips/pipes";
import type { LaunchReport } from "../../simulator/launch/report";
import { formatBytes, formatChange, formatCount, formatPercent, formatTime } from "../../simulator/profile/format";
import type { ProfileSummary, SiteCost } from "../../simulator/profile/summary";
import { t } from "../../simulator/text";
import type { MemoryUse } from "../analysis/analysis";

export const SEPARATOR = " · ";

/** The verdict, the estimated time and the limiting pipe. */
export function describeReport(report: LaunchReport, baseline?: LaunchReport): string {
  const { profile } = report;
  if (!profile) return verdictOf(report);
  const { limiting, duration } = profile;
  const before = baseline?.profile?.duration;
  return [
    verdictOf(report),
    describeEstimate(profile),
    ...(before === undefined ? [] : [t("{0} against the baseline", formatChange(duration, before))]),
    t("limited by {0} ({1})", PIPE_LABELS[limiting.pipe], formatPercent(limiting.ratio)),
  ].join(SEPARATOR);
}

function verdictOf({ status, withValues }: LaunchReport): string {
  if (status === "passed") return `✓ ${t("passed")}`;
  if (status === "failed") return `✗ ${withValues ? t("failed") : t("dry run failed")}`;
  if (status === "incomplete") return withValues ? t("incomplete") : t("dry run incomplete");
  return withValues ? t("no errors, nothing compared") : t("dry run: no errors");
}

export function describeEstimate({ duration, calibrated }: Pick<ProfileSummary, "duration" | "calibrated">): string {
  const time = formatTime(duration);
  return calibrated ? t("estimated {0}", time) : t("estimated {0} (uncalibrated)", time);
}

export function describeMemory({ memory, bytes, capacity, isExact }: MemoryUse): string {
  const figures = [Memory[memory], formatBytes(bytes), formatBytes(capacity), formatPercent(bytes / capacity)];
  return isExact ? t("{0} {1} of {2} ({3})", ...figures) : t("{0} at least {1} of {2} ({3})", ...figures);
}

/** Scalar time and waiting below this share of the launch are not worth a hint. */
const NOTABLE_SHARE = 0.02;

/** Every call costs a little scalar time and many wait a little, which would bury the figures that matter. */
export function briefCost(cost: SiteCost, profile: ProfileSummary, before: SiteCost | undefined): string | undefined {
  const { pipe, busy, stall } = cost;
  const notable = NOTABLE_SHARE * profile.duration;
  if (busy > 0 && (pipe !== Pipe.S || busy >= notable || cost.bytes > 0)) {
    const change = before ? ` (${formatChange(busy, before.busy)})` : "";
    return `${PIPE_LABELS[pipe]} ≈${formatTime(busy)}${change} ×${formatCount(countPerCore(cost))}`;
  }
  return stall >= notable ? t("{0} waits ≈{1}", PIPE_LABELS[pipe], formatTime(stall)) : undefined;
}

export function countPerCore({ count, cores }: SiteCost): number {
  return Math.round((10 * count) / cores) / 10;
}

/** Says what the figures of `report` are, in plain text. */
export function describeSource({ name, chip, profile }: LaunchReport): string {
  return profile?.calibrated
    ? t('Estimates for each core, from the launch "{0}" on {1}.', name, chip)
    : t('Uncalibrated estimates for each core, from the launch "{0}" on {1}.', name, chip);
}

/** Keeps the user's text from being read as Markdown, HTML or a theme icon. */
export function escapeMarkdown(text: string): string {
  return text.replace(/[\\`*_{}[\]()<>#+!|~&$:@]/g, "\\$&").replace(/\s+/g, " ");
}
