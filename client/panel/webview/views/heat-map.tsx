import type { JSX } from "preact";
import { useMemo, useState } from "preact/hooks";
import { MAX_ERROR, type HeatMap } from "../../../../simulator/launch/comparison";
import type { OutputReport } from "../../../../simulator/launch/report";
import { formatNumber } from "../../../../simulator/profile/format";
import { t } from "../../../../simulator/text";
import { Swatch } from "../widgets";

/** The largest error of each colour, as a share of the tolerance. */
const LEVELS = [0, 0.5, 1, 100, Infinity];
const colourOf = (level: number): string => `var(--heat-${level})`;

export function HeatMapView({ output, map }: { output: OutputReport; map: HeatMap }): JSX.Element {
  const { rows, columns, errors } = map;
  const [cell, setCell] = useState<number>();
  const paths = useMemo(() => {
    const shapes = LEVELS.map(() => "");
    errors.forEach((error, at) => {
      shapes[LEVELS.findIndex((most) => error <= most)] += `M${at % columns} ${Math.floor(at / columns)}h1v1h-1z`;
    });
    return shapes;
  }, [map]);
  const onPointerMove = ({ currentTarget, clientX, clientY }: PointerEvent): void => {
    const { left, top, width, height } = (currentTarget as Element).getBoundingClientRect();
    const place = (share: number, count: number): number => Math.max(0, Math.min(count - 1, Math.floor(share * count)));
    setCell(place((clientY - top) / height, rows) * columns + place((clientX - left) / width, columns));
  };
  const wrong = errors.filter((error) => error > 1).length;
  const keys = [t("Exact"), t("Close"), t("Near the tolerance"), t("Wrong"), t("Far off")];
  return (
    <figure class="heat-map">
      <figcaption class="caption">
        {cell === undefined ? t("The worst error in each part of the output.") : describeCell(output, map, cell)}
      </figcaption>
      <svg
        role="img"
        aria-label={t("Heat map of errors: {0} of {1} parts have a wrong element.", wrong, errors.length)}
        viewBox={`0 0 ${columns} ${rows}`}
        preserveAspectRatio="none"
        style={{ height: `${Math.max(40, Math.min(256, 16 * rows))}px` }}
        onPointerMove={onPointerMove}
        onPointerLeave={() => setCell(undefined)}
      >
        {paths.map((path, level) => (
          <path d={path} style={{ fill: colourOf(level) }} />
        ))}
      </svg>
      <ul class="legend">
        {keys.map((key, level) => (
          <li>
            <Swatch colour={colourOf(level)} />
            {key}
          </li>
        ))}
      </ul>
    </figure>
  );
}

/** A cell is a rectangle of the output as the map folds it, so it is named by its first and last element. */
function describeCell({ shape }: OutputReport, map: HeatMap, cell: number): string {
  const { columns, rowLength, rowsPerCell, columnsPerCell, errors } = map;
  const length = shape.reduce((product, extent) => product * extent, 1);
  const [top, left] = [Math.floor(cell / columns) * rowsPerCell, (cell % columns) * columnsPerCell];
  const first = top * rowLength + left;
  const last = Math.min(length, (top + rowsPerCell - 1) * rowLength + Math.min(rowLength, left + columnsPerCell)) - 1;
  if (first >= length) return t("Past the end of the output");
  const place = [...new Set([first, last])].map((index) => elementName(index, shape)).join(" … ");
  return t("{0}: up to {1} × the tolerance", place, errorName(errors[cell]));
}

/** Such as "[3, 17]". */
export function elementName(index: number, shape: number[]): string {
  const places: number[] = [];
  for (const extent of shape.toReversed()) {
    places.unshift(index % extent);
    index = Math.floor(index / extent);
  }
  return `[${places.join(", ")}]`;
}

export function errorName(error: number): string {
  return error >= MAX_ERROR ? "∞" : formatNumber(error);
}
