// The frame that the roofline and the sweep plot share.
import type { ComponentChildren, JSX } from "preact";
import { useSize } from "./hooks";

export interface Axis {
  title: string;
  /** `at` runs from 0 at the origin to 1. */
  ticks: { at: number; label: string }[];
}

/** Turns a place on each axis, from 0 to 1, into pixels. */
export interface Scales {
  x(at: number): number;
  y(at: number): number;
}

interface ChartProps {
  label: string;
  x: Axis;
  y: Axis;
  children(scales: Scales): ComponentChildren;
}

const MARGIN = { left: 72, right: 20, top: 28, bottom: 42 };
const LABEL_CHARACTER_PIXELS = 7;

export function Chart({ label, x, y, children }: ChartProps): JSX.Element {
  const [ref, { width }] = useSize<HTMLDivElement>();
  const height = Math.max(220, Math.min(320, width / 2));
  const scales: Scales = {
    x: (at) => MARGIN.left + at * (width - MARGIN.left - MARGIN.right),
    y: (at) => height - MARGIN.bottom - at * (height - MARGIN.top - MARGIN.bottom),
  };
  const labelPixels = LABEL_CHARACTER_PIXELS * x.ticks.reduce((most, tick) => Math.max(most, tick.label.length + 2), 0);
  const labelEvery = Math.ceil((x.ticks.length * labelPixels) / Math.max(1, scales.x(1) - scales.x(0)));
  return (
    <div class="chart" ref={ref}>
      {width > 0 && (
        <svg width={width} height={height} role="img" aria-label={label}>
          {y.ticks.map(({ at, label }) => (
            <g transform={`translate(0 ${Math.round(scales.y(at)) + 0.5})`}>
              <line class="grid" x1={scales.x(0)} x2={scales.x(1)} />
              <text x={scales.x(0) - 8} dy="0.32em" text-anchor="end">
                {label}
              </text>
            </g>
          ))}
          {x.ticks
            .filter((_, index) => index % labelEvery === 0)
            .map(({ at, label }) => (
              <g transform={`translate(${Math.round(scales.x(at)) + 0.5} 0)`}>
                <line class="grid" y1={scales.y(0)} y2={scales.y(1)} />
                <text y={scales.y(0) + 16} text-anchor="middle">
                  {label}
                </text>
              </g>
            ))}
          <text y="12">{y.title}</text>
          <text x={scales.x(0.5)} y={height - 5} text-anchor="middle">
            {x.title}
          </text>
          {children(scales)}
        </svg>
      )}
    </div>
  );
}
