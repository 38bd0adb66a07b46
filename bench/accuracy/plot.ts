// Predicted against measured on logarithmic axes, with the errors beside it, as SVG.
import { totalError, type Result } from "./score";

const [SIZE, LEFT, TOP, GAP] = [360, 70, 44, 90];
const DECADES = 6.3;
const ERROR_RANGE = 0.6;
const TICKS = ["1 µs", "10 µs", "100 µs", "1 ms", "10 ms", "100 ms", "1 s"];
const MARKS = { high: 'fill="#1f66b3" fill-opacity="0.8"', medium: 'fill="none" stroke="#c4620a" stroke-width="1.3"' };

const along = (microseconds: number): number => (Math.log10(microseconds) / DECADES) * SIZE;
const errorY = (error: number): number => (SIZE / 2) * (1 - Math.max(-1, Math.min(1, error / ERROR_RANGE)));
const at = (value: number): string => value.toFixed(1);
const text = (x: number, y: number, label: string, anchor = "middle"): string =>
  `<text x="${at(x)}" y="${at(y)}" text-anchor="${anchor}">${label}</text>`;
const line = (x1: number, y1: number, x2: number, y2: number, colour = "#e4e4e4"): string =>
  `<path d="M${at(x1)} ${at(y1)}L${at(x2)} ${at(y2)}" stroke="${colour}"/>`;
const dot = (x: number, y: number, trust: keyof typeof MARKS): string =>
  `<circle cx="${at(x)}" cy="${at(y)}" r="3.2" ${MARKS[trust]}/>`;

function panel(left: number, title: string, yTicks: [number, string][], guides: string[], dots: string[]): string[] {
  return [
    `<g transform="translate(${left} ${TOP})">`,
    ...TICKS.flatMap((label, decade) => [
      line(along(10 ** decade), 0, along(10 ** decade), SIZE),
      text(along(10 ** decade), SIZE + 18, label),
    ]),
    ...yTicks.flatMap(([y, label]) => [line(0, y, SIZE, y), text(-8, y + 4, label, "end")]),
    ...guides,
    `<rect width="${SIZE}" height="${SIZE}" fill="none" stroke="#888"/>`,
    text(SIZE / 2, -14, title),
    text(SIZE / 2, SIZE + 40, "Measured"),
    ...dots,
    "</g>",
  ];
}

export function plot(results: readonly Result[]): string {
  const [width, height] = [LEFT + 2 * SIZE + GAP + 20, TOP + SIZE + 56];
  const dots = (yOf: (result: Result) => number): string[] =>
    results.map((result) => dot(along(result.measured.microseconds), yOf(result), result.measured.trust));
  const legend = (["high", "medium"] as const).flatMap((trust, row) => [
    dot(20, 20 + 20 * row, trust),
    text(30, 24 + 20 * row, `${trust} trust`, "start"),
  ]);
  const band = `<rect y="${at(errorY(0.15))}" width="${SIZE}" height="${at(errorY(-0.15) - errorY(0.15))}" fill="#1f66b3" fill-opacity="0.08"/>`;
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}" font-family="sans-serif" font-size="12" fill="#222">`,
    `<rect width="${width}" height="${height}" fill="#fff"/>`,
    ...panel(
      LEFT,
      "Predicted time",
      TICKS.map((label, decade) => [SIZE - along(10 ** decade), label]),
      [line(0, SIZE, SIZE, 0, "#888"), ...legend],
      dots(({ predicted }) => SIZE - along(predicted.microseconds)),
    ),
    ...panel(
      LEFT + SIZE + GAP,
      "Error (the band is ±15%)",
      [-60, -45, -30, -15, 0, 15, 30, 45, 60].map((error) => [errorY(error / 100), `${error}%`]),
      [band, line(0, SIZE / 2, SIZE, SIZE / 2, "#888")],
      dots(({ measured, predicted }) => errorY(totalError(measured, predicted))),
    ),
    "</svg>\n",
  ].join("\n");
}
