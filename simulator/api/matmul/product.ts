// One multiplication as the cube core sees it: plain addresses and shapes, which no later call can change.
import { alignUp, BLOCK_BYTES, ceilDiv } from "../../arithmetic";
import { Access, type Footprint, type Region } from "../../machine/access";
import type { AtomicMode } from "../../machine/instruction";
import type { DType } from "../../numeric/dtype";
import type { ResultLayout } from "../cube/drain";
import { elementsPerBlock, FRACTAL_LINES } from "../cube/fractals";
import type { Hf32 } from "../cube/mmad-instruction";
import { TrianLowerMatmulPolicy, TrianUpperMatmulPolicy } from "./config";
import type { Plan } from "./plan";

export interface Place {
  region: Region;
  at: number;
  bypassL2: boolean;
}

/** A or B. */
export interface Matrix extends Place {
  dtype: DType;
  isNz: boolean;
  rowsRunAlongK: boolean;
  /** Bytes from one row to the next, or for NZ from one column group to the next. */
  stride: number;
}

export interface Product {
  /** Tells products apart, also across the two vector cores of a block. */
  id: number;
  /** The vector core that asked for it. */
  subBlock: number;
  m: number;
  n: number;
  k: number;
  a: Matrix;
  b: Matrix;
  bias: Place | undefined;
  /** For a quantised result: one factor, or one for each column. */
  factors: bigint | Place | undefined;
  hf32: Hf32;
  /** What SetUserDefInfo and SetSelfDefineData have given for the callbacks. */
  userData: readonly unknown[];
}

/** A part of the result, at most baseM × baseN. */
export interface Tile {
  /** Counted in tiles. */
  row: number;
  column: number;
  m: number;
  n: number;
  /** With isPartialOutput, the one base block of K that it covers. */
  step?: number;
}

/** One product's part of a tile. Several in a row add up in L0C. */
export interface Contribution {
  product: Product;
  tile: Tile;
}

/** Where results go. */
export interface Destination extends Place, Pick<ResultLayout, "dtype" | "groupWidth" | "stride"> {
  atomic: AtomicMode | undefined;
}

export function accessAt({ region, at }: Place, { bytes, runs, runStride }: Footprint, skip = 0): Access {
  return new Access(region, at + skip, bytes, runs, runStride);
}

/** The bytes of some stored rows and columns of a matrix. */
export function footprintOf(
  { dtype, isNz, stride }: Pick<Matrix, "dtype" | "isNz" | "stride">,
  rows: number,
  columns: number,
): Footprint {
  return isNz
    ? { bytes: rows * BLOCK_BYTES, runs: ceilDiv(columns, elementsPerBlock(dtype)), runStride: stride }
    : { bytes: Math.ceil(columns * dtype.bytes), runs: rows, runStride: stride };
}

/** The stride of an NZ matrix of `rows` rows. */
export function nzStride(rows: number): number {
  return alignUp(rows, FRACTAL_LINES) * BLOCK_BYTES;
}

/** Bytes from a matrix's start to one of its stored elements. */
export function offsetOf({ dtype, isNz, stride }: Matrix, row: number, column: number): number {
  return isNz
    ? Math.floor(column / elementsPerBlock(dtype)) * stride + row * BLOCK_BYTES
    : row * stride + column * dtype.bytes;
}

/** The destination, moved to the place of a tile within the whole share. */
export function placeTile(destination: Destination, { tiling }: Plan, tile: Tile): Destination {
  const { dtype, groupWidth, stride } = destination;
  const [row, column] = [tile.row * tiling.baseM, tile.column * tiling.baseN];
  const skip =
    groupWidth === Infinity
      ? row * stride + column * dtype.bytes
      : (column / groupWidth) * stride + row * groupWidth * dtype.bytes;
  return { ...destination, at: destination.at + skip };
}

/**
 * The tiles in the order of Iterate. With iterateOrder 0 it walks down M, but takes stepN tiles side by side on the
 * way, since those share their part of B; order 1 is the mirror image.
 */
export function* tilesOf(
  { tiling, policy, isNBuffer }: Plan,
  { m, n }: Pick<Product, "m" | "n">,
): Generator<Tile, void> {
  const { baseM, baseN } = tiling;
  const [rows, columns] = [ceilDiv(m, baseM), ceilDiv(n, baseN)];
  const walksM = isNBuffer || tiling.iterateOrder === 0;
  const [along, across, width] = walksM ? [rows, columns, isNBuffer ? 1 : tiling.stepN] : [columns, rows, tiling.stepM];
  const skippedSide =
    policy.name === TrianUpperMatmulPolicy.name ? 1 : policy.name === TrianLowerMatmulPolicy.name ? -1 : 0;
  for (let first = 0; first < across; first += width) {
    for (let step = 0; step < along; step++) {
      for (let lane = first; lane < Math.min(across, first + width); lane++) {
        const [row, column] = walksM ? [step, lane] : [lane, step];
        if ((row - column) * skippedSide > 0) continue;
        yield { row, column, m: Math.min(baseM, m - row * baseM), n: Math.min(baseN, n - column * baseN) };
      }
    }
  }
}

/** The same tiles, with neighbours of one step taken two at a time. */
export function* pairsOf(plan: Plan, product: Product): Generator<Tile[], void> {
  const { iterateOrder, stepM, stepN } = plan.tiling;
  const [along, across, width] =
    iterateOrder === 0 ? (["row", "column", stepN] as const) : (["column", "row", stepM] as const);
  let waiting: Tile | undefined;
  for (const tile of tilesOf(plan, product)) {
    const isNeighbour =
      waiting?.[along] === tile[along] && waiting[across] + 1 === tile[across] && tile[across] % width > 0;
    if (waiting) yield isNeighbour ? [waiting, tile] : [waiting];
    waiting = isNeighbour ? undefined : tile;
  }
  if (waiting) yield [waiting];
}

/** What Iterate gives with isPartialOutput: each tile once for every base block of K. */
export function* partialTilesOf(plan: Plan, product: Product): Generator<Tile, void> {
  for (const tile of tilesOf(plan, product)) {
    for (let step = 0; step * plan.tiling.baseK < product.k; step++) yield { step, ...tile };
  }
}
