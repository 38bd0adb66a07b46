// The tiler's search: over the splits among cores, and for each over the base blocks.
import { alignDown, alignUp, ceilDiv } from "../../../arithmetic";
import { Memory } from "../../../chips/memories";
import { GM_LINE_BYTES } from "../../../rules/matmul/fixpipe-alignment";
import { ACCUMULATOR_BYTES, elementsPerBlock, FRACTAL_LINES } from "../../cube/fractals";
import { baseKUnit, FIELDS_OF, l0Bytes, l0cBytes, rowsRunAlongK, SIDES, type Side } from "../footprints";
import { CubeFormat, type MatmulTypes } from "../matmul-type";
import type { TilingFields } from "../tiling";
import { chooseL1, chooseNBufferL1, NBUFFER_BLOCKS, type L1Choice, type L1Request } from "./l1-search";

/** Values for M, N and K. One that is not above 0 is left to the search. */
export type Triple = readonly [m: number, n: number, k: number];

export const UNSET: Triple = [-1, -1, -1];

export interface TilingRequest {
  types: MatmulTypes;
  shape: Triple;
  cores: number;
  splitsK: boolean;
  isBias: number;
  /** The iterateOrder values to try. */
  orders: readonly number[];
  /** Whether stepM or stepN may exceed 1. */
  mayHoldAllLines: boolean;
  isNBuffer: boolean;
  base: Triple;
  minBase: Triple;
  maxBase: Triple;
  single: Triple;
  minSingle: Triple;
  maxSingle: Triple;
  alignSingle: Triple;
  /** Bytes, by Memory. */
  capacity: readonly number[];
}

export type Solution = L1Request & L1Choice & Pick<TilingFields, "dbL0A" | "dbL0B" | "dbL0C"> & { parts: Triple };

const [M, N, K] = [0, 1, 2];
const BASE_SIZES = [16, 32, 64, 128, 256, 512];

// Rough rates of one core on a busy chip. They only rank candidates; no reported time comes from them.
const BYTES_IN_PER_CYCLE = 90;
const BYTES_OUT_PER_CYCLE = 100;
const CYCLES_PER_STEP = 150;
const MISALIGNED_OUTPUT_FACTOR = 1.4;

/** What a base block or a core's share must be a multiple of along M or N. */
export function lineUnit(types: MatmulTypes, side: Side): number {
  const { T, isTrans } = types[side];
  const merged = side === "b" && types.c.format === CubeFormat.NZ ? elementsPerBlock(types.c.T) : 0;
  return Math.max(FRACTAL_LINES, merged, rowsRunAlongK(side, isTrans) ? 0 : elementsPerBlock(T));
}

function depthUnit(types: MatmulTypes): number {
  return Math.max(baseKUnit(types), elementsPerBlock(types.a.T));
}

function isWithin(value: number, min: number, max: number): boolean {
  return value >= min && (max <= 0 || value <= max);
}

/** The sizes of a core's share along one axis that are worth trying. */
function sharesAlong(request: TilingRequest, axis: number): number[] {
  const { types, shape, single, base, alignSingle, cores } = request;
  const extent = shape[axis];
  if (single[axis] > 0) return [Math.min(single[axis], extent)];
  if (axis === K && !request.splitsK) return [extent];
  const least = axis === K ? depthUnit(types) : lineUnit(types, SIDES[axis]);
  const units = base[axis] > 0 ? [base[axis]] : [least, 128, 256];
  const shares = new Set<number>();
  for (let parts = 1; parts <= cores; parts++) {
    for (const unit of units) {
      let share = alignUp(Math.max(ceilDiv(extent, parts), request.minSingle[axis]), unit);
      while (alignSingle[axis] > 0 && share < extent && share % alignSingle[axis] > 0) share += unit;
      shares.add(Math.min(extent, share));
    }
  }
  return [...shares].filter((share) =>
    isWithin(share, Math.min(extent, request.minSingle[axis]), request.maxSingle[axis]),
  );
}

function basesAlong(request: TilingRequest, axis: number, share: number): number[] {
  if (request.base[axis] > 0) return [request.base[axis]];
  const unit = lineUnit(request.types, SIDES[axis]);
  const whole = alignUp(share, unit);
  const sizes = [...BASE_SIZES.filter((size) => size < whole && size % unit === 0), whole];
  if (request.isNBuffer && axis === M) sizes.push(alignUp(ceilDiv(share, NBUFFER_BLOCKS), unit));
  return sizes.filter((size) => isWithin(size, Math.min(whole, request.minBase[axis]), request.maxBase[axis]));
}

/** The deepest baseK that leaves L0A and L0B double-buffered, then those to fall back on. */
function depthsFor(
  { types, capacity, base, minBase, maxBase, isNBuffer }: TilingRequest,
  baseM: number,
  baseN: number,
  k: number,
): number[] {
  if (base[K] > 0) return [base[K]];
  const unit = depthUnit(types);
  const room = Math.min(capacity[Memory.L0A] / baseM, capacity[Memory.L0B] / baseN) / types.a.T.bytes;
  const whole = alignUp(k, unit);
  const limit = Math.min(room / 2, maxBase[K] > 0 ? maxBase[K] : Infinity);
  // A power of two keeps the copies of long rows aligned.
  const depths = [whole <= limit ? whole : Math.max(unit, alignDown(2 ** Math.floor(Math.log2(limit)), unit))];
  while (depths[depths.length - 1] >= 2 * unit) depths.push(alignDown(depths[depths.length - 1] / 2, unit));
  if (isNBuffer) depths.push(alignUp(ceilDiv(k, NBUFFER_BLOCKS), unit));
  if (minBase[K] > depths[0]) depths.push(alignUp(minBase[K], unit));
  return depths.filter((depth) => isWithin(depth, Math.min(whole, minBase[K]), maxBase[K]));
}

/** Cycles for one core's share, roughly: the slower of loading and computing, and then the results. */
function costOf(
  { types, shape }: TilingRequest,
  [m, n, k]: Triple,
  baseM: number,
  baseN: number,
  baseK: number,
): number {
  const [tilesM, tilesN] = [ceilDiv(m, baseM), ceilDiv(n, baseN)];
  const bytes = types.a.T.bytes;
  const mmad = ceilDiv(m, FRACTAL_LINES) * ceilDiv(n, FRACTAL_LINES) * ceilDiv(k, elementsPerBlock(types.a.T));
  const computing = mmad * (bytes === 4 ? 2 : 1) + tilesM * tilesN * ceilDiv(k, baseK) * CYCLES_PER_STEP;
  const loading = ((m * tilesN + n * tilesM) * k * bytes) / BYTES_IN_PER_CYCLE;
  const isOff = (width: number, whole: number): boolean =>
    width < whole && (width * types.c.T.bytes) % GM_LINE_BYTES > 0;
  const penalty = isOff(baseN, n) || isOff(n, shape[N]) ? MISALIGNED_OUTPUT_FACTOR : 1;
  const storing = (m * n * types.c.T.bytes * (k < shape[K] ? 2 : 1)) / BYTES_OUT_PER_CYCLE;
  // A squarer share touches fewer different bytes, so more of its reads hit L2.
  const missing = ((m + n) * k * bytes) / BYTES_IN_PER_CYCLE / 16;
  // Among equals, the wider share and the wider tile have the longer rows.
  const width = n / shape[N] + baseN / 1024;
  return Math.max(computing, loading) + Math.min(computing, loading) / 4 + missing + storing * penalty - width;
}

interface Candidate {
  cost: number;
  share: Triple;
  parts: Triple;
  baseM: number;
  baseN: number;
  depths: number[];
}

function* candidatesOf(request: TilingRequest): Generator<Candidate> {
  const { shape, cores, capacity, types } = request;
  const [alongM, alongN, alongK] = [M, N, K].map((axis) => sharesAlong(request, axis));
  const widest = request.isBias && capacity[Memory.BT] > 0 ? capacity[Memory.BT] / ACCUMULATOR_BYTES : Infinity;
  const shares = alongM.flatMap((m) => alongN.flatMap((n) => alongK.map((k): Triple => [m, n, k])));
  for (const share of shares) {
    const parts: Triple = [ceilDiv(shape[M], share[M]), ceilDiv(shape[N], share[N]), ceilDiv(shape[K], share[K])];
    // With a share of the user's choice, a core may have to take several.
    const rounds = ceilDiv(parts[M] * parts[N] * parts[K], cores);
    if (rounds > 1 && !request.single.some((size) => size > 0) && !request.maxSingle.some((size) => size > 0)) continue;
    for (const baseM of basesAlong(request, M, share[M])) {
      for (const baseN of basesAlong(request, N, share[N])) {
        if (l0cBytes({ baseM, baseN, baseK: 0 }) > capacity[Memory.L0C] || baseN > widest) continue;
        const fitsL0 = (baseK: number): boolean =>
          SIDES.every((side) => l0Bytes(types, side, { baseM, baseN, baseK }) <= capacity[FIELDS_OF[side].l0]);
        const depths = depthsFor(request, baseM, baseN, share[K]).filter(fitsL0);
        if (depths.length === 0) continue;
        // Most kernels take one share each, so several rounds are the last resort.
        const cost = costOf(request, share, baseM, baseN, depths[0]) * (rounds > 1 ? 1e6 * rounds : 1);
        yield { cost, share, parts, baseM, baseN, depths };
      }
    }
  }
}

/** The cheapest candidate that L1 can hold. */
export function searchTiling(request: TilingRequest): Solution | undefined {
  const { types, capacity, isBias } = request;
  for (const { share, parts, baseM, baseN, depths } of [...candidatesOf(request)].sort((a, b) => a.cost - b.cost)) {
    for (const baseK of depths) {
      const block = {
        singleCoreM: share[M],
        singleCoreN: share[N],
        singleCoreK: share[K],
        baseM,
        baseN,
        baseK,
        isBias,
      };
      const steps = stepsFor(request, block);
      if (!steps) continue;
      const [dbL0A, dbL0B] = SIDES.map((side) => buffersIn(capacity[FIELDS_OF[side].l0], l0Bytes(types, side, block)));
      return { ...block, ...steps, parts, dbL0A, dbL0B, dbL0C: buffersIn(capacity[Memory.L0C], l0cBytes(block)) };
    }
  }
  return undefined;
}

export function buffersIn(capacity: number, bytes: number): number {
  return 2 * bytes <= capacity ? 2 : 1;
}

export function stepsFor(
  {
    types,
    capacity,
    isNBuffer,
    orders,
    mayHoldAllLines,
  }: Pick<TilingRequest, "types" | "capacity" | "isNBuffer" | "orders" | "mayHoldAllLines">,
  block: Omit<L1Request, "iterateOrder">,
): (L1Choice & { iterateOrder: number }) | undefined {
  if (isNBuffer) {
    const choice = chooseNBufferL1(types, { ...block, iterateOrder: 0 }, capacity[Memory.L1]);
    return choice && { ...choice, iterateOrder: 0 };
  }
  const choices = orders.flatMap((iterateOrder) => {
    const choice = chooseL1(types, { ...block, iterateOrder }, capacity[Memory.L1], mayHoldAllLines);
    return choice ? [{ traffic: choice.traffic, steps: { ...choice.steps, iterateOrder } }] : [];
  });
  return choices.sort((a, b) => a.traffic - b.traffic).at(0)?.steps;
}
