/** One element beside its expected value. The values are text, because JSON has no NaN, infinity or bigint. */
export interface ElementPair {
  index: number;
  actual: string;
  expected: string;
  /** The error as a share of the tolerance, at most MAX_ERROR; above 1 is a mismatch. */
  error: number;
}

/** The worst error in each cell of a grid laid over the output, whose last axis runs across. */
export interface HeatMap {
  rows: number;
  columns: number;
  /** Elements in one row of the output, and how many rows and columns of the output one cell covers. */
  rowLength: number;
  rowsPerCell: number;
  columnsPerCell: number;
  /** Row by row, as ElementPair.error. */
  errors: number[];
}

export interface Comparison {
  rtol: number;
  atol: number;
  mismatches: number;
  /** The mismatches with the lowest indices, in order. */
  first: ElementPair[];
  /** The mismatch with the largest error. */
  worst?: ElementPair;
  /** The first elements, matching or not. */
  leading: ElementPair[];
  heatMap: HeatMap;
}

export const MAX_ERROR = 1e9;
export const LISTED_ELEMENTS = 128;

/** Joins the comparisons of two parts of one output. */
export function mergeComparisons(one: Comparison, other: Comparison): Comparison {
  const byIndex = (a: ElementPair, b: ElementPair): number => a.index - b.index;
  const worst = [one.worst, other.worst].filter((pair) => pair !== undefined);
  const errors = one.heatMap.errors.map((error, cell) => Math.max(error, other.heatMap.errors[cell]));
  return {
    ...one,
    mismatches: one.mismatches + other.mismatches,
    first: [...one.first, ...other.first].sort(byIndex).slice(0, LISTED_ELEMENTS),
    worst: worst.sort((a, b) => b.error - a.error || a.index - b.index)[0],
    leading: [...one.leading, ...other.leading].sort(byIndex),
    heatMap: { ...one.heatMap, errors },
  };
}
