// Errors, their summaries, and the order of variants.
import { limitingPipe, type Case, type Prediction } from "./cases";

export interface Result {
  measured: Case;
  predicted: Prediction;
  /** With the constants that were fitted without its family. */
  heldOut: Prediction;
}

export interface Spread {
  count: number;
  median: number;
  worst: number;
}

export interface Pair {
  faster: Result;
  slower: Result;
  isRight: boolean;
}

/** Variants that are closer than this on the chip may come in either order. */
export const PAIR_MARGIN = 0.05;

export function totalError(measured: Case, predicted: Prediction): number {
  return predicted.microseconds / measured.microseconds - 1;
}

/** Of the pipe that was busiest on the chip, where the source gives pipes. */
export function pipeError(measured: Case, predicted: Prediction): number | undefined {
  const column = limitingPipe(measured);
  return column === undefined ? undefined : predicted.pipes[column] / measured.pipes![column] - 1;
}

export function spreadOf(errors: readonly (number | undefined)[]): Spread {
  const sizes = errors
    .filter((error) => error !== undefined)
    .map(Math.abs)
    .sort((a, b) => a - b);
  const middle = (sizes.length - 1) / 2;
  return {
    count: sizes.length,
    median: (sizes[Math.floor(middle)] + sizes[Math.ceil(middle)]) / 2,
    worst: sizes.at(-1)!,
  };
}

/** Two variants are compared by their totals, or by MTE2's time if their sources give different totals. */
export function pairsOf(results: readonly Result[]): Pair[] {
  return results.flatMap((faster) =>
    results.flatMap((slower) => {
      if (!faster.measured.variantOf || faster.measured.variantOf !== slower.measured.variantOf) return [];
      const byTotal = faster.measured.figure === slower.measured.figure;
      const timeOf = (times: Case | Prediction): number =>
        byTotal ? times.microseconds : (times.pipes?.["aic_mte2_time(us)"] ?? NaN);
      if (!(timeOf(slower.measured) > timeOf(faster.measured) * (1 + PAIR_MARGIN))) return [];
      return [{ faster, slower, isRight: timeOf(slower.predicted) > timeOf(faster.predicted) }];
    }),
  );
}
