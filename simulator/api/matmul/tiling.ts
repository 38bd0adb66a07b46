import { defineStruct, anyValue, type Field } from "../structs";

/** What the tiler leaves on a tiling, so that findings can tell its choices from the user's. */
export interface TilingOrigin {
  /** The site of the SetFixSplit that chose the base block, and of the SetDim; -1 for none. */
  fixSplitSite: number;
  dimSite: number;
  /** The fields as the tiler set them. */
  fields: TilingFields;
}

/** Kernel arguments are copied with their symbol keys, so this travels with a tiling. */
export const ORIGIN = Symbol("origin");

/** How a matrix product is cut up for the cores, L1 and L0. Get one from a tiler's GetTiling, or fill it by hand. */
export class TCubeTiling {
  /** The cores that the work is split over; in a MIX kernel, vector cores. */
  usedCoreNum = 0;
  /** Rows of the whole A and C. */
  M = 0;
  /** Columns of the whole B and C. */
  N = 0;
  /** Columns of the whole A. */
  Ka = 0;
  /** Rows of the whole B. */
  Kb = 0;
  /** Rows of one core's share. */
  singleCoreM = 0;
  /** Columns of one core's share. */
  singleCoreN = 0;
  /** The depth of one core's share: K, unless K is split. */
  singleCoreK = 0;
  /** Rows of one Mmad, a multiple of 16. */
  baseM = 0;
  /** Columns of one Mmad, a multiple of 16. */
  baseN = 0;
  /** The depth of one Mmad. */
  baseK = 0;
  /** Base blocks of A that L1 holds: stepM × stepKa, or twice that for a double buffer. */
  depthA1 = 0;
  /** Base blocks of B that L1 holds: stepN × stepKb, or twice that for a double buffer. */
  depthB1 = 0;
  /** Base blocks of A in L1 along M. */
  stepM = 0;
  /** Base blocks of B in L1 along N. */
  stepN = 0;
  /** 1 makes room for a bias. */
  isBias = 0;
  /** UB bytes for format changes on chips that need them; unused here. */
  transLength = 0;
  /** 0 moves along M first, and 1 along N. */
  iterateOrder = 0;
  /** Reserved. */
  shareMode = 0;
  /** Reserved; the tiler puts the L1 bytes used here. */
  shareL1Size = 0;
  /** Reserved; the tiler puts the L0C bytes used here. */
  shareL0CSize = 0;
  /** Reserved. */
  shareUbSize = 0;
  /** Reserved. */
  batchM = 0;
  /** Reserved. */
  batchN = 0;
  /** Reserved. */
  singleBatchM = 0;
  /** Reserved. */
  singleBatchN = 0;
  /** Base blocks of A in L1 along K. */
  stepKa = 0;
  /** Base blocks of B in L1 along K. */
  stepKb = 0;
  /** Unused here. */
  depthAL1CacheUB = 0;
  /** Unused here. */
  depthBL1CacheUB = 0;
  /** 2 double-buffers L0A, and 1 does not. */
  dbL0A = 0;
  /** 2 double-buffers L0B, and 1 does not. */
  dbL0B = 0;
  /** 2 double-buffers L0C, and 1 does not. */
  dbL0C = 0;
  /** The axes of a batch of A; see LayoutMode. */
  ALayoutInfoB = 0;
  ALayoutInfoS = 0;
  ALayoutInfoN = 0;
  ALayoutInfoG = 0;
  ALayoutInfoD = 0;
  /** The axes of a batch of B; see LayoutMode. */
  BLayoutInfoB = 0;
  BLayoutInfoS = 0;
  BLayoutInfoN = 0;
  BLayoutInfoG = 0;
  BLayoutInfoD = 0;
  /** The axes of a batch of C; see LayoutMode. */
  CLayoutInfoB = 0;
  CLayoutInfoS1 = 0;
  CLayoutInfoN = 0;
  CLayoutInfoG = 0;
  CLayoutInfoS2 = 0;
  /** The most matrices in one IterateBatch. */
  BatchNum = 0;
}

export type TilingFields = { [Name in keyof TCubeTiling]: number };

export const TILING_FIELDS = Object.keys(new TCubeTiling()) as (keyof TCubeTiling)[];

defineStruct<TilingFields>(
  "TCubeTiling",
  Object.fromEntries(TILING_FIELDS.map((name) => [name, anyValue(0)])) as Record<keyof TCubeTiling, Field>,
);

export function originOf(tiling: object | null | undefined): TilingOrigin | undefined {
  const origin = (tiling as { [ORIGIN]?: TilingOrigin } | undefined)?.[ORIGIN];
  return typeof origin?.fields === "object" ? origin : undefined;
}
