import type { JSX } from "preact";
import { useEffect, useMemo } from "preact/hooks";
import { Pipe } from "../../../../simulator/chips/pipes";
import { formatBandwidth, formatBytes, formatCount, formatTime } from "../../../../simulator/profile/format";
import type { RunRecord } from "../../../../simulator/profile/recording";
import type { ProfileSummary, SiteCost } from "../../../../simulator/profile/summary";
import { t } from "../../../../simulator/text";
import { useKept } from "../hooks";
import { figureColumn, Table, type Column } from "../table";
import { Meter, pipeColour, PipeLabel, SiteCode } from "../widgets";
import { placeName } from "../wording";

interface LinesProps {
  run: RunRecord;
  profile: ProfileSummary;
  /** The sites on the line that the editor's cursor is on. */
  cursorSites: number[];
}

/** Every call costs the scalar unit a little. Below this share of the longest row, such rows only bury the others. */
const MINOR_SHARE = 0.02;
/** In microseconds. A wait of less than a tenth of a nanosecond comes from rounding. */
const ROUNDING = 1e-4;

export function LinesView({ run, profile, cursorSites }: LinesProps): JSX.Element {
  useEffect(() => document.querySelector("tr.chosen")?.scrollIntoView({ block: "nearest" }), [cursorSites]);
  const longest = profile.sites.reduce((most, { busy }) => Math.max(most, busy), 0);
  const [showsAll, setShowsAll] = useKept("all lines", false);
  const rows = useMemo(() => {
    const matters = ({ pipe, busy, stall }: SiteCost): boolean =>
      busy + stall > (pipe === Pipe.S ? MINOR_SHARE * longest : ROUNDING);
    return profile.sites.filter((cost) => showsAll || matters(cost) || cursorSites.includes(cost.site));
  }, [showsAll, cursorSites]);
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
      help: t("Instructions that overlap on a pipe share the time between them."),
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
      ({ stall }) => (stall > ROUNDING ? stall : 0),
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
        rows={rows}
        sorting={{ column: 2, descending: true }}
        rowClass={({ site }) => (cursorSites.includes(site) ? "chosen" : undefined)}
      />
      <button class="link more" onClick={() => setShowsAll(!showsAll)}>
        {showsAll ? t("Hide the lines that cost next to nothing") : t("Show the lines that cost next to nothing")}
      </button>
    </>
  );
}
