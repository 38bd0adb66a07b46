import type { ComponentChildren, JSX } from "preact";
import { useMemo } from "preact/hooks";
import type { RunView } from "../../../../server/protocol/panel";
import { Memory } from "../../../../simulator/chips/memories";
import type { LaunchReport } from "../../../../simulator/launch/report";
import { compareCosts, type CostChange } from "../../../../simulator/profile/compare-runs";
import { formatBytes, formatCount, formatTime } from "../../../../simulator/profile/format";
import { memoryMaps } from "../../../../simulator/profile/memory-map";
import type { RunRecord } from "../../../../simulator/profile/recording";
import { t } from "../../../../simulator/text";
import { useHost } from "../hooks";
import { figureColumn, Table, type Column } from "../table";
import { Change, PipeLabel, SiteCode } from "../widgets";
import { dateName, pipeName } from "../wording";
import { estimateLabel } from "./answer";

export function CompareView({ run }: { run: RunView }): JSX.Element {
  const { act } = useHost();
  const { baseline } = run;
  if (!baseline || baseline.id === run.id) {
    return (
      <div class="notice">
        <p>
          {baseline
            ? t("This run is the baseline. Change the kernel and run it again to see the differences.")
            : t("Pin a run as the baseline, and later runs show their differences here, in the lens and in the hints.")}
        </p>
        <button class="button" onClick={() => act?.({ kind: baseline ? "unpin" : "pin" })}>
          {baseline ? t("Clear the baseline") : t("Pin this run")}
        </button>
      </div>
    );
  }
  const { name, chip, blockDim, status } = baseline.report;
  const isSound = [status, run.report.status].every((verdict) => verdict === "passed" || verdict === "unverified");
  return (
    <>
      <p class="caption">
        {t("Baseline: “{0}” on {1} with blockDim {2}, from {3}.", name, chip, blockDim, dateName(baseline.recordedAt))}{" "}
        <button class="link" onClick={() => act?.({ kind: "unpin" })}>
          {t("Clear the baseline")}
        </button>
      </p>
      {!isSound && (
        <p class="warn">{t("One of the two runs failed or stopped early, so it may have done less work.")}</p>
      )}
      <Totals now={run.report} before={baseline.report} />
      <LineChanges run={run} baseline={baseline} />
    </>
  );
}

interface Total {
  name: ComponentChildren;
  format(value: number): string;
  isCost?: boolean;
  now?: number;
  before?: number;
}

function Totals({ now, before }: { now: LaunchReport; before: LaunchReport }): JSX.Element {
  const totals = new Map<string, Total>();
  const pipes = [now, before].flatMap(({ profile }) => profile?.pipes ?? []);
  const calibrated = now.profile?.calibrated && before.profile?.calibrated;
  for (const [side, report] of [
    ["now", now],
    ["before", before],
  ] as const) {
    const put = (key: string, value: number | undefined, total: Total): unknown =>
      totals.set(key, { ...total, ...totals.get(key), [side]: value });
    const { profile } = report;
    put("time", profile?.duration, {
      name: <strong>{estimateLabel(calibrated)}</strong>,
      format: formatTime,
      isCost: true,
    });
    for (const use of profile?.pipes ?? []) {
      const name = <PipeLabel pipe={use.pipe} name={t("{0} busy", pipeName(use, pipes))} />;
      put(`${use.core} ${use.pipe}`, use.busy, { name, format: formatTime });
    }
    put("traffic", profile?.roofline.globalBytes, { name: t("GM traffic"), format: formatBytes });
    put("count", report.instructionCount, { name: t("Instructions"), format: formatCount });
    for (const { core, memory, used } of memoryMaps(report)) {
      put(`${core} ${Memory[memory]}`, used, { name: t("{0} used", Memory[memory]), format: formatBytes });
    }
  }
  const columns: Column<Total>[] = [
    { title: t("Figure"), style: "wide", cell: ({ name }) => name },
    { title: t("Baseline"), style: "figure", cell: ({ before, format }) => format(before ?? NaN) },
    { title: t("This run"), style: "figure", cell: ({ now, format }) => format(now ?? NaN) },
    {
      title: t("Change"),
      style: "figure",
      cell: ({ now = NaN, before = NaN, isCost }) => <Change now={now} before={before} isCost={isCost} />,
    },
  ];
  return (
    <Table
      id="totals"
      label={t("Compare")}
      columns={columns}
      rows={[...totals.values()].filter((row) => row.now || row.before)}
    />
  );
}

function LineChanges({ run, baseline }: { run: RunRecord; baseline: RunRecord }): JSX.Element {
  const difference = ({ now, before }: CostChange, figure: "busy" | "stall"): number =>
    (now?.[figure] ?? 0) - (before?.[figure] ?? 0);
  const size = (change: CostChange): number =>
    Math.abs(difference(change, "busy")) + Math.abs(difference(change, "stall"));
  const least = (run.report.profile?.duration ?? 0) / 1000;
  const changes = useMemo(
    () =>
      compareCosts(run, baseline)
        .filter((change) => size(change) > least)
        .sort((a, b) => size(b) - size(a)),
    [run, baseline],
  );
  const signed = (time: number): string =>
    Math.abs(time) < least / 2 ? "" : `${time < 0 ? "−" : "+"}${formatTime(Math.abs(time))}`;
  const columns: Column<CostChange>[] = [
    {
      title: t("Line"),
      style: "wide",
      cell: ({ now, before }) =>
        now ? <SiteCode run={run} site={now.site} /> : <SiteCode run={baseline} site={before!.site} />,
    },
    { title: t("Pipe"), cell: ({ now, before }) => <PipeLabel pipe={(now ?? before!).pipe} /> },
    { title: "", cell: ({ now, before }) => <span class="muted">{!now ? t("removed") : !before && t("new")}</span> },
    figureColumn(t("Time"), ({ now }) => now?.busy, formatTime),
    figureColumn(t("Time change"), (change) => difference(change, "busy"), signed),
    figureColumn(t("Stall change"), (change) => difference(change, "stall"), signed),
  ];
  return (
    <section class="block">
      <h2>{t("Lines that changed")}</h2>
      {changes.length > 0 ? (
        <Table id="changes" label={t("Lines that changed")} columns={columns} rows={changes} />
      ) : (
        <p class="muted">{t("No line changed by more than 0.1% of the run's time.")}</p>
      )}
    </section>
  );
}
