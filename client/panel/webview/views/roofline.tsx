import type { JSX } from "preact";
import type { RunView } from "../../../../server/protocol/panel";
import {
  formatBandwidth,
  formatBytes,
  formatCount,
  formatNumber,
  formatOperationRate,
  formatPercent,
  formatTime,
} from "../../../../simulator/profile/format";
import type { ProfileSummary } from "../../../../simulator/profile/summary";
import { t } from "../../../../simulator/text";
import { Chart, type Axis } from "../chart";
import { Table, type Column } from "../table";
import { Notice } from "../widgets";
import { pipeName } from "../wording";

interface Resource {
  name: string;
  amount: string;
  rate: number;
  peak: number;
  format(rate: number): string;
}

export function RooflineView({ run, profile }: { run: RunView; profile: ProfileSummary }): JSX.Element {
  const { unit, operations, globalBytes, peakOperations, peakMemoryBytes, peakL2Bytes, idealTime, bound } =
    profile.roofline;
  const seconds = profile.duration / 1e6;
  const traffic = { amount: formatBytes(globalBytes), rate: globalBytes / seconds, format: formatBandwidth };
  const resources: Resource[] = [
    {
      name: unit === "cube" ? t("Cube operations") : t("Vector operations"),
      amount: formatCount(operations),
      rate: operations / seconds,
      peak: peakOperations,
      format: formatOperationRate,
    },
    { name: t("GM traffic, against memory"), ...traffic, peak: peakMemoryBytes },
    { name: t("GM traffic, against L2"), ...traffic, peak: peakL2Bytes },
  ];
  const columns: Column<Resource>[] = [
    { title: t("Work"), style: "wide", cell: ({ name }) => name },
    { title: t("Amount"), style: "figure", cell: ({ amount }) => amount },
    { title: t("Estimated rate"), style: "figure", cell: ({ rate, format }) => format(rate) },
    { title: t("Peak"), style: "figure", cell: ({ peak, format }) => format(peak) },
    { title: t("Share"), style: "figure", cell: ({ rate, peak }) => formatPercent(rate / peak) },
  ];
  const times = [formatTime(idealTime), formatTime(profile.duration)];
  const before = run.baseline?.id === run.id ? undefined : run.baseline?.report;
  const isComparable = before?.chip === run.report.chip && before.profile?.roofline.unit === unit;
  return (
    <>
      <p class="caption">
        {bound === "memory"
          ? t("Memory sets the roof: at the chip's peak rates this work takes {0}, and the estimate is {1}.", ...times)
          : t(
              "Compute sets the roof: at the chip's peak rates this work takes {0}, and the estimate is {1}.",
              ...times,
            )}{" "}
        {describeBound(profile)}
      </p>
      {isPlottable(profile) ? (
        <Plot profile={profile} baseline={isComparable && isPlottable(before.profile!) ? before.profile : undefined} />
      ) : (
        <Notice>
          {t("A point on the roofline needs both arithmetic and GM traffic, and this kernel lacks one of them.")}
        </Notice>
      )}
      <Table id="roofline" label={t("Roofline")} columns={columns} rows={resources} />
    </>
  );
}

/** The share of a peak from which the vendor's profiler calls it reached. */
const REACHED = 0.8;

function describeBound({ roofline, duration, limiting, pipes }: ProfileSummary): string {
  if (roofline.idealTime > REACHED * duration) {
    return roofline.bound === "memory" ? t("The launch is memory bound.") : t("The launch is compute bound.");
  }
  const [pipe, share] = [pipeName(limiting, pipes), formatPercent(limiting.ratio)];
  return limiting.ratio > REACHED
    ? t("The launch is latency bound: {0} is busy {1} of the time, but the chip is below its peak rate.", pipe, share)
    : t("The launch is latency bound: its pipes wait, and the busiest, {0}, works {1} of the time.", pipe, share);
}

function isPlottable({ roofline, duration }: ProfileSummary): boolean {
  const { operations, globalBytes, peakOperations, peakMemoryBytes, peakL2Bytes } = roofline;
  return [operations, globalBytes, peakOperations, peakMemoryBytes, peakL2Bytes, duration].every(
    (n) => n > 1e-9 && n < 1e30,
  );
}

/** A logarithmic axis over whole decades, with some room around `values`. */
function decades(
  title: string,
  values: number[],
  format: (value: number) => string,
): Axis & { place(value: number): number } {
  const low = Math.floor(Math.log10(Math.min(...values) / 2));
  const high = Math.ceil(Math.log10(Math.max(...values) * 2));
  const place = (value: number): number => (Math.log10(value) - low) / (high - low);
  const powers = Array.from({ length: high - low + 1 }, (_, i) => 10 ** (low + i));
  return {
    title,
    place,
    ticks: powers.map((power) => ({ at: place(power), label: format(power).replace(/\.0+\b|(?<=\.0*1)0+$/, "") })),
  };
}

function Plot({ profile, baseline }: { profile: ProfileSummary; baseline?: ProfileSummary }): JSX.Element {
  const { peakOperations, peakMemoryBytes, peakL2Bytes } = profile.roofline;
  const pointOf = ({ roofline, duration }: ProfileSummary): [intensity: number, rate: number] => [
    roofline.operations / roofline.globalBytes,
    (roofline.operations / duration) * 1e6,
  ];
  const [own, other] = [pointOf(profile), pointOf(baseline ?? profile)];
  const ridges = [peakOperations / peakMemoryBytes, peakOperations / peakL2Bytes];
  const x = decades(t("Operations per byte of GM traffic"), [own[0], other[0], ...ridges], formatNumber);
  const lowestRoof = (Math.min(own[0], other[0], ...ridges) * peakMemoryBytes) / 2;
  const y = decades(t("Estimated rate"), [own[1], other[1], lowestRoof, peakOperations], formatOperationRate);
  const label = t(
    "Roofline: this run does {0} operations per byte, at {1}.",
    formatNumber(own[0]),
    formatOperationRate(own[1]),
  );
  return (
    <>
      <Chart label={label} x={x} y={y}>
        {(scales) => {
          const at = ([intensity, rate]: number[]): [number, number] => [
            scales.x(x.place(intensity)),
            scales.y(y.place(rate)),
          ];
          const roof = (bandwidth: number): string => {
            const [ridgeX, ridgeY] = at([peakOperations / bandwidth, peakOperations]);
            const [lowX, lowY] = at([peakOperations / bandwidth / 10, peakOperations / 10]);
            // The slope runs down from the ridge until it meets an edge of the plot.
            const length = Math.min((scales.x(0) - ridgeX) / (lowX - ridgeX), (scales.y(0) - ridgeY) / (lowY - ridgeY));
            return `M${ridgeX + length * (lowX - ridgeX)} ${ridgeY + length * (lowY - ridgeY)}L${ridgeX} ${ridgeY}H${scales.x(1)}`;
          };
          const [[ownX, ownY], [otherX, otherY]] = [at(own), at(other)];
          return (
            <>
              <path class="roof dashed" d={roof(peakL2Bytes)} />
              <path class="roof" d={roof(peakMemoryBytes)} />
              {baseline && <circle class="point hollow" cx={otherX} cy={otherY} r="5" />}
              <circle class="point" cx={ownX} cy={ownY} r="5" />
            </>
          );
        }}
      </Chart>
      <ul class="legend">
        <li>
          <span class="key dot" />
          {t("This run")}
        </li>
        {baseline && (
          <li>
            <span class="key dot hollow" />
            {t("Baseline")}
          </li>
        )}
        <li>
          <span class="key line" />
          {t("Roof with data in memory")}
        </li>
        <li>
          <span class="key line dashed" />
          {t("Roof with data in L2")}
        </li>
      </ul>
    </>
  );
}
