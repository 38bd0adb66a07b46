import { DType } from "../numeric/dtype";
import type { SweepGrid } from "./declarations";

export function pointCount(grid: SweepGrid): number {
  return Object.values(grid).reduce((product, values) => product * values.length, 1);
}

/** The last axis changes fastest. */
export function pointAt(grid: SweepGrid, index: number): Record<string, unknown> {
  let stride = pointCount(grid);
  return Object.fromEntries(
    Object.entries(grid).map(([axis, values]) => [
      axis,
      values[Math.floor(index / (stride /= values.length)) % values.length],
    ]),
  );
}

/** The point with every value as a number or as text. */
export function describePoint(point: Record<string, unknown>): Record<string, string | number> {
  return Object.fromEntries(Object.entries(point).map(([axis, value]) => [axis, describeValue(value)]));
}

function describeValue(value: unknown): string | number {
  if (typeof value === "number" && Number.isFinite(value)) return value;
  if (typeof value !== "object" || value === null || value instanceof DType) return String(value);
  const parts = Object.entries(value).map(([key, part]) => {
    const text = typeof part === "object" && !(part instanceof DType) ? "…" : String(part);
    return Array.isArray(value) ? text : `${key}: ${text}`;
  });
  return Array.isArray(value) ? `[${parts.join(", ")}]` : `{ ${parts.join(", ")} }`;
}
