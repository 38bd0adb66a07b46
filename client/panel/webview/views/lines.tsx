import type { JSX } from "preact";
import { useEffect } from "preact/hooks";
import { formatBandwidth, formatBytes, formatCount, formatTime } from "../../../../simulator/profile/format";
import type { RunRecord } from "../../../../simulator/profile/recording";
import type { ProfileSummary, SiteCost } from "../../../../simulator/profile/summary";
import { t } from "../../../../simulator/text";
import { figureColumn, Table, type Column } from "../table";
import { Meter, pipeColour, PipeLabel, SiteCode } from "../widgets";
import { placeName } from "../wording";

interface LinesProps {
  run: RunRecord;
  profile: ProfileSummary;
  /** The sites on the line that the editor's cursor is on. */
  cursorSites: number[];
}

export function LinesView({ run, profile, cursorSites }: LinesProps): JSX.Element {
  useEffect(() => document.querySelector("tr.chosen")?.scrollIntoView({ block: "nearest" }), [cursorSites]);
  const longest = profile.sites.reduce((most, { busy }) => Math.max(most, busy), 0);
  const bandwidth = ({ bytes, cores, busy }: SiteCost): number => (busy > 0 ? (bytes / cores / busy) * 1e6 : 0);
  const columns: Column<SiteCost>[] = [
    {
      title: t("Line"),
      style: "wide",
      value: ({ site }) => placeName(run.report.sites[site]),
      cell: ({ site }) => <SiteCode run={run} site={site} />,
    },
    { title: t("Pipe"), value: ({ pipe }) => pipe, cell: ({ pipe }) => <PipeLabel pipe={pipe} /> },
    {
      title: t("Time"),
      style: "figure",
      value: ({ busy }) => busy,
      cell: ({ busy, pipe }) => (
        <>
          {busy > 0 && formatTime(busy)}
          <Meter share={busy / longest} colour={pipeColour(pipe)} />
        </>
      ),
    },
    figureColumn(
      t("Stall"),
      ({ stall }) => stall,
      formatTime,
      t("Time for which the pipe stood waiting at this line."),
    ),
    figureColumn(
      t("Critical"),
      ({ critical }) => critical,
      formatTime,
      t("Time that this line adds to the critical path."),
    ),
    figureColumn(t("Count"), ({ count }) => count, formatCount),
    figureColumn(t("Bytes"), ({ bytes }) => bytes, formatBytes),
    figureColumn(t("Bandwidth"), bandwidth, formatBandwidth, t("Of one core, while the pipe is busy with this line.")),
  ];
  return (
    <>
      <p class="caption">
        {t("Times are estimates, and means over the cores that ran the line. Counts and bytes are totals.")}
      </p>
      <Table
        id="lines"
        label={t("Lines")}
        columns={columns}
        rows={profile.sites}
        sorting={{ column: 2, descending: true }}
        rowClass={({ site }) => (cursorSites.includes(site) ? "chosen" : undefined)}
      />
    </>
  );
}
