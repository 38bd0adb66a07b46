// What a tiler is asked for, and the arithmetic that its three choices share.
import { ceilDiv } from "../../../arithmetic";
import { elementsPerBlock, FRACTAL_LINES } from "../../cube/fractals";
import { baseKUnit, rowsRunAlongK, type Side } from "../footprints";
import { CubeFormat, type MatmulTypes } from "../matmul-type";

/** Values for M, N and K. One that is not above 0 is left to the search. */
export type Triple = readonly [m: number, n: number, k: number];

export const UNSET: Triple = [-1, -1, -1];

/** Places in a Triple. */
export const [M, N, K] = [0, 1, 2];

export const NO_LIMITS = {
  ...{ base: UNSET, minBase: UNSET, maxBase: UNSET },
  ...{ single: UNSET, minSingle: UNSET, maxSingle: UNSET, alignSingle: UNSET },
};

export type Limits = typeof NO_LIMITS;

export interface TilingRequest extends Limits {
  types: MatmulTypes;
  shape: Triple;
  cores: number;
  splitsK: boolean;
  isBias: number;
  /** The iterateOrder, if the caller has fixed it. */
  order?: number;
  isNBuffer: boolean;
  /** Whether L0C has to hold two tiles at once. */
  pairsTiles?: boolean;
  /** Bytes, by Memory. */
  capacity: readonly number[];
}

export function perAxis(valueOf: (axis: number) => number): Triple {
  return [valueOf(M), valueOf(N), valueOf(K)];
}

/** The elements of a fractal along each axis. */
export function fractalOf(types: MatmulTypes): Triple {
  return [FRACTAL_LINES, FRACTAL_LINES, elementsPerBlock(types.a.T)];
}

export function inFractals(types: MatmulTypes, extents: Triple): Triple {
  return perAxis((axis) => ceilDiv(extents[axis], fractalOf(types)[axis]));
}

/** What a base block must be a multiple of along M or N. */
export function lineUnit(types: MatmulTypes, side: Side): number {
  const { T, isTrans } = types[side];
  const merged = side === "b" && types.c.format === CubeFormat.NZ ? elementsPerBlock(types.c.T) : 0;
  return Math.max(FRACTAL_LINES, merged, rowsRunAlongK(side, isTrans) ? 0 : elementsPerBlock(T));
}

export function depthUnit(types: MatmulTypes): number {
  return Math.max(baseKUnit(types), elementsPerBlock(types.a.T));
}

/** The instructions that move a base block, given in fractals, to L0. */
export function loadsOf([m, n, k]: Triple): number {
  return (n > 1 ? k : 1) + (k > 1 ? m : 1);
}

/** A `max` that is not above 0 sets no bound. */
export function isWithin(value: number, min: number, max: number): boolean {
  return value >= min && (max <= 0 || value <= max);
}

export function upTo(last: number): number[] {
  return Array.from({ length: last }, (_, index) => index + 1);
}

/** The largest divisor of `whole` that is at most `limit`, or 0. */
export function largestDivisor(whole: number, limit: number): number {
  let divisor = Math.max(0, Math.min(whole, Math.floor(limit)));
  while (divisor > 0 && whole % divisor > 0) divisor--;
  return divisor;
}

/** Orders lists of numbers by their first difference. */
export function compareRanks(first: readonly number[], second: readonly number[]): number {
  const place = first.findIndex((value, i) => value !== second[i]);
  return place < 0 ? 0 : first[place] - second[place];
}
