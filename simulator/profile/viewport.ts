// Which stretch of time a timeline shows. Names say their unit: cycles of the chip, or CSS pixels from the track's left.
import type { CellGrid } from "./queries";

/** In cycles. */
export interface Span {
  from: number;
  to: number;
}

export const MIN_SPAN_CYCLES = 16;

export function pixelOf(cycle: number, { from, to }: Span, widthPixels: number): number {
  return ((cycle - from) / (to - from)) * widthPixels;
}

export function cycleAt(pixel: number, { from, to }: Span, widthPixels: number): number {
  return from + (pixel / widthPixels) * (to - from);
}

/** The nearest span that lies within a run of `endCycle` cycles, and is not too short to draw. */
export function clampSpan({ from, to }: Span, endCycle: number): Span {
  const length = Math.min(endCycle, Math.max(MIN_SPAN_CYCLES, to - from));
  const start = Math.max(0, Math.min(endCycle - length, (from + to - length) / 2));
  return { from: start, to: start + length };
}

/** A `factor` above 1 zooms in. The anchor stays under the same pixel. */
export function zoomSpan({ from, to }: Span, factor: number, anchorCycle: number, endCycle: number): Span {
  const scale = Math.max(1 / factor, MIN_SPAN_CYCLES / (to - from));
  const zoomed = { from: anchorCycle - (anchorCycle - from) * scale, to: anchorCycle + (to - anchorCycle) * scale };
  return clampSpan(zoomed, endCycle);
}

export function panSpan({ from, to }: Span, cycles: number, endCycle: number): Span {
  return clampSpan({ from: from + cycles, to: to + cycles }, endCycle);
}

/** `target` with room on both sides. */
export function frameSpan({ from, to }: Span, endCycle: number): Span {
  const margin = (to - from) / 2;
  return clampSpan({ from: from - margin, to: to + margin }, endCycle);
}

/** Moves as little as will show `target`, and zooms in only if it would be under `minShare` of the width. */
export function revealSpan(view: Span, target: Span, minShare: number, endCycle: number): Span {
  const targetLength = target.to - target.from;
  const length = Math.min(view.to - view.from, targetLength > 0 ? targetLength / minShare : Infinity);
  const isInView = target.to > view.from && target.from < view.to;
  if (isInView && length === view.to - view.from) return view;
  const centre = target.from + Math.min(targetLength, length / 2) / 2;
  return clampSpan({ from: centre - length / 2, to: centre + length / 2 }, endCycle);
}

/** The round values (1, 2 or 5 times a power of ten apart) between two, at most about `most` of them. */
export function roundTicks(from: number, to: number, most: number): { step: number; values: number[] } {
  const least = (to - from) / Math.max(1, most);
  if (!(least > 0 && Number.isFinite(least))) return { step: 1, values: [] };
  const power = 10 ** Math.floor(Math.log10(least));
  const step = [1, 2, 5, 10].map((multiple) => multiple * power).find((candidate) => candidate >= least)!;
  const first = Math.ceil(from / step);
  return { step, values: Array.from({ length: Math.floor(to / step) - first + 1 }, (_, i) => (first + i) * step) };
}

/** The cells to fetch for a view: one to two pixels wide, with half a width to spare on each side for panning. */
export function gridFor(view: Span, widthPixels: number): CellGrid {
  const length = view.to - view.from;
  const cellCycles = 2 ** Math.ceil(Math.log2(length / widthPixels));
  const firstCell = Math.max(0, Math.floor((view.from - length / 2) / cellCycles));
  return { cellCycles, firstCell, cellCount: Math.ceil((view.to + length / 2) / cellCycles) - firstCell };
}

/** Whether `grid` is fine enough for the view, and reaches `spareShare` of its width past both ends. */
export function gridServes(grid: CellGrid, view: Span, widthPixels: number, spareShare: number): boolean {
  const margin = (view.to - view.from) * spareShare;
  const { from, to } = spanOfGrid(grid);
  const hasDetail = grid.cellCycles === gridFor(view, widthPixels).cellCycles;
  return hasDetail && from <= Math.max(0, view.from - margin) && to >= view.to + margin;
}

export function spanOfGrid({ cellCycles, firstCell, cellCount }: CellGrid): Span {
  return { from: firstCell * cellCycles, to: (firstCell + cellCount) * cellCycles };
}
