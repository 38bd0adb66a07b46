import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { SweepResult } from "../../../../server/protocol/panel";
import { formatPercent, formatTick, formatTime } from "../../../../simulator/profile/format";
import { roundTicks } from "../../../../simulator/profile/viewport";
import { t } from "../../../../simulator/text";
import { Chart } from "../chart";
import { figureColumn, Table, type Column } from "../table";
import { Change, Meter, PipeLabel, SourceLink, Swatch } from "../widgets";
import { estimateLabel, Figure } from "./answer";

type Point = SweepResult["points"][number];

/** With more lines than colours, the plot shows every point plainly and joins only the best. */
const SERIES_COLOURS = [4, 2, 1, 5, 3, 6, 0].map((pipe) => `var(--pipe-${pipe})`);

export function SweepPage({ sweep }: { sweep: SweepResult }): JSX.Element {
  const { axes, points } = sweep;
  const [valid, invalid] = [points.filter((point) => point.valid), points.filter((point) => !point.valid)];
  const [best, worst] = [valid.at(0), valid.at(-1)];
  const timeLabel = estimateLabel(valid.every(({ calibrated }) => calibrated));
  const axisColumns = axes.map((axis): Column<Point> => ({
    title: axis,
    value: ({ point }) => point[axis],
    cell: ({ point }) => point[axis],
  }));
  const validColumns: Column<Point>[] = [
    { title: t("Rank"), value: ({ rank }) => rank, cell: ({ rank }) => <span class="muted">{rank}</span> },
    ...axisColumns,
    figureColumn(timeLabel, ({ duration }) => duration, formatTime),
    { title: "", style: "wide", cell: ({ duration }) => <Meter share={duration! / worst!.duration!} /> },
    {
      title: t("Against the best"),
      style: "figure",
      cell: (point) => point !== best && <Change now={point.duration!} before={best!.duration!} />,
    },
    {
      title: t("Limiting pipe"),
      value: ({ limiting }) => limiting?.pipe,
      cell: ({ limiting }) =>
        limiting && (
          <>
            <PipeLabel pipe={limiting.pipe} /> <span class="muted">{formatPercent(limiting.ratio)}</span>
          </>
        ),
    },
  ];
  const reasonColumn: Column<Point> = {
    title: t("Reason"),
    style: "wide",
    value: ({ reason }) => reason,
    cell: ({ reason, findings }) => {
      const error = findings.find(({ severity }) => severity === "error");
      return (
        <span class="prose">
          {reason} {error && <SourceLink location={error} />}
        </span>
      );
    },
  };
  return (
    <>
      <section class="answer" aria-label={t("Summary")}>
        <dl class="figures">
          <Figure label={t("Valid points")} note={t("Run without values")}>
            {t("{0} of {1}", valid.length, points.length)}
          </Figure>
          {best && (
            <Figure label={timeLabel} note={t("Of the best point")}>
              {formatTime(best.duration!)}
            </Figure>
          )}
          {best &&
            axes.map((axis) => (
              <Figure label={axis} note={t("Of the best point")}>
                {best.point[axis]}
              </Figure>
            ))}
        </dl>
      </section>
      <div class="view">
        {best && axes.length > 0 && <SweepPlot sweep={sweep} valid={valid} timeLabel={timeLabel} />}
        {best && (
          <section class="block">
            <h2>{t("Valid points")}</h2>
            <Table id={`sweep ${sweep.name}`} label={t("Valid points")} columns={validColumns} rows={valid} />
          </section>
        )}
        {invalid.length > 0 && (
          <section class="block">
            <h2>{t("Invalid points")}</h2>
            <Table
              id={`invalid ${sweep.name}`}
              label={t("Invalid points")}
              columns={[...axisColumns, reasonColumn]}
              rows={invalid}
            />
          </section>
        )}
      </div>
    </>
  );
}

function SweepPlot({
  sweep,
  valid,
  timeLabel,
}: {
  sweep: SweepResult;
  valid: Point[];
  timeLabel: string;
}): JSX.Element {
  const inGridOrder = sweep.points.toSorted((a, b) => a.index - b.index);
  const valuesOf = (axis: string): unknown[] =>
    [...new Set(inGridOrder.map(({ point }) => point[axis]))].filter((value) => value !== undefined);
  const [axis, setAxis] = useState(() => sweep.axes.toSorted((a, b) => valuesOf(b).length - valuesOf(a).length)[0]);
  const values = valuesOf(axis);
  const describe = ({ point }: Point, axes: string[]): string =>
    axes.map((name) => `${name} ${point[name]}`).join(", ");
  const seriesOf = (point: Point): string =>
    describe(
      point,
      sweep.axes.filter((other) => other !== axis),
    );
  const series = [...new Set(inGridOrder.filter((point) => point.valid).map(seriesOf))];
  const isColoured = series.length <= SERIES_COLOURS.length;
  const colourOf = (name: string): string => (isColoured ? SERIES_COLOURS[series.indexOf(name)] : "var(--muted)");
  const lines = isColoured
    ? series.map((name) => ({ colour: colourOf(name), points: valid.filter((point) => seriesOf(point) === name) }))
    : [{ colour: "var(--accent)", points: valid }];
  const top = valid.at(-1)!.duration! * 1.08;
  const across = (value: unknown): number => (values.indexOf(value) + 0.5) / values.length;
  const x = { title: axis, ticks: values.map((value) => ({ at: across(value), label: String(value) })) };
  const { step, values: times } = roundTicks(0, top, 6);
  const y = { title: timeLabel, ticks: times.map((time) => ({ at: time / top, label: formatTick(time, step, top) })) };
  return (
    <section class="block">
      <Chart label={t("Estimated time against {0}. The table below has the figures.", axis)} x={x} y={y}>
        {(scales) => {
          const place = ({ point, duration }: Point): number[] => [
            scales.x(across(point[axis])),
            scales.y(duration! / top),
          ];
          // Points are ranked, so the first at each value is the best there.
          const join = (points: Point[]): string =>
            values
              .flatMap((value) => points.find(({ point }) => point[axis] === value) ?? [])
              .flatMap(place)
              .join(" ");
          return (
            <>
              {lines.map(({ colour, points }) => (
                <polyline class="series" points={join(points)} style={{ stroke: colour }} />
              ))}
              {valid.toReversed().map((point) => (
                <circle
                  class={point.rank === 1 ? "point best" : "point"}
                  cx={place(point)[0]}
                  cy={place(point)[1]}
                  r={point.rank === 1 ? 6 : 4}
                  style={{ fill: colourOf(seriesOf(point)) }}
                >
                  <title>{`${describe(point, sweep.axes)}: ${formatTime(point.duration!)}`}</title>
                </circle>
              ))}
            </>
          );
        }}
      </Chart>
      {sweep.axes.length > 1 && (
        <ul class="legend">
          <li>
            <select
              aria-label={t("Horizontal axis")}
              value={axis}
              onChange={({ currentTarget }) => setAxis(currentTarget.value)}
            >
              {sweep.axes.map((name) => (
                <option value={name}>{name}</option>
              ))}
            </select>
          </li>
          {lines.map(({ colour }, index) => (
            <li>
              <Swatch colour={colour} />
              {isColoured ? series[index] : t("The best at each value")}
            </li>
          ))}
        </ul>
      )}
    </section>
  );
}
