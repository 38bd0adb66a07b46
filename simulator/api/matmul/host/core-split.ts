// Cuts a product into the shares of the cores. Kernels count on how the vendor's tiler does that, without reading the
// tiling, so the first choice here follows the same preferences.
import { alignDown, alignUp, ceilDiv } from "../../../arithmetic";
import { Memory } from "../../../chips/memories";
import { FRACTAL_BYTES } from "../../cube/fractals";
import { rowsRunAlongK, SIDES } from "../footprints";
import { CubeFormat } from "../matmul-type";
import { NBUFFER_BLOCKS } from "./l1-search";
import {
  compareRanks,
  fractalOf,
  inFractals,
  isWithin,
  K,
  lineUnit,
  M,
  N,
  perAxis,
  upTo,
  type TilingRequest,
  type Triple,
} from "./request";

export interface Split {
  share: Triple;
  /** The share in fractals, as the base block and the steps are fitted to it. */
  fractals: Triple;
}

/** In fractals: the results that L0C holds, the widest usual tile, and half of L0A or L0B. */
const [TILE_AREA, TILE_WIDTH, L0_HALF] = [128, 16, 64];
/** Where a share has to be aligned, its rows are made a multiple of this. */
const ROW_BYTES = 256;

/** The splits to try, best first. */
export function* splitsOf(request: TilingRequest): Generator<Split> {
  const { cores, splitsK, single, maxSingle, types } = request;
  const isGiven = single.some((size) => size > 0);
  if (isGiven || cores === 1) yield splitInto(request, [1, 1, 1]);
  else if (request.isNBuffer) yield splitInto(request, nBufferParts(request));
  else {
    const split = splitInto(request, tinyParts(request) ?? preferredParts(request));
    // A bound on the share is better met by another split than by giving each core several shares.
    if (roundsOf(request, split) === 1) yield split;
  }
  const whole = inFractals(types, request.shape);
  const along = (axis: number, most: number): number[] =>
    upTo(single[axis] > 0 || (axis === K && !splitsK) ? 1 : Math.min(whole[axis], Math.floor(most)));
  const others = along(N, cores)
    .flatMap((n) => along(M, cores / n).flatMap((m) => along(K, cores / n / m).map((k): Triple => [m, n, k])))
    .map((parts) => splitInto(request, parts))
    .filter((split) => isGiven || maxSingle.some((size) => size > 0) || roundsOf(request, split) === 1);
  const rank = (split: Split): number[] => {
    const [m, n, k] = split.fractals;
    return [roundsOf(request, split), m * n * k, m + n];
  };
  yield* others.sort((a, b) => compareRanks(rank(a), rank(b)));
}

export function partsOf({ shape }: TilingRequest, share: Triple): Triple {
  return perAxis((axis) => ceilDiv(shape[axis], share[axis]));
}

function countOf([m, n, k]: Triple): number {
  return m * n * k;
}

function roundsOf(request: TilingRequest, { share }: Split): number {
  return ceilDiv(countOf(partsOf(request, share)), request.cores);
}

/** The power of two that a long extent is rounded towards. */
function roundedExtent(fractals: number): number {
  if (fractals < TILE_WIDTH) return fractals;
  return fractals === TILE_WIDTH ? 2048 : Math.min(2048, 2 ** Math.ceil(Math.log2(fractals)));
}

/** One part of an extent, in fractals. A prime has no base block that divides it, so a neighbour stands in for it. */
function divisiblePart(fractals: number, parts: number): number {
  const goal = ceilDiv(roundedExtent(fractals), parts);
  const divisorsOf = (count: number, from: number, to: number): number[] =>
    upTo(Math.min(count, to)).filter((divisor) => divisor >= from && count % divisor === 0);
  const richness = (count: number, from: number, to: number): number =>
    Math.max(0, ...divisorsOf(count, from, to).map((divisor) => divisorsOf(divisor, 1, divisor).length));
  const isDivisible = (count: number): boolean =>
    count <= 8 ||
    (richness(count, 1, 64) > 2 && (count <= 128 || richness(count, 1, 64) + richness(count, 65, 128) > 4));
  let part = ceilDiv(fractals, parts);
  while (part !== goal && !isDivisible(part)) part += Math.sign(goal - part);
  return part;
}

function splitInto(request: TilingRequest, wanted: Triple): Split {
  const { types, shape, single, splitsK, cores } = request;
  const whole = inFractals(types, shape);
  const even = perAxis((axis) => ceilDiv(whole[axis], wanted[axis]));
  const rounded = perAxis((axis) =>
    (splitsK || axis === K) && cores > 1 ? even[axis] : divisiblePart(whole[axis], wanted[axis]),
  );
  const fits = countOf(perAxis((axis) => ceilDiv(whole[axis], rounded[axis]))) <= cores;
  const fractals = fits ? rounded : even;
  const parts = perAxis((axis) => Math.min(wanted[axis], ceilDiv(whole[axis], fractals[axis])));
  const natural = perAxis((axis) => (single[axis] > 0 ? single[axis] : naturalShare(request, axis, parts)));
  const share = perAxis((axis) =>
    Math.min(shape[axis], single[axis] > 0 ? single[axis] : limited(request, axis, natural[axis])),
  );
  const isAlone = single.some((size) => size > 0);
  const own = inFractals(types, share);
  const isLimited = (axis: number): boolean => share[axis] !== Math.min(shape[axis], natural[axis]);
  return {
    share,
    fractals: perAxis((axis) => (isAlone ? divisiblePart(own[axis], 1) : isLimited(axis) ? own[axis] : fractals[axis])),
  };
}

/** An equal part of the extent in whole fractals, which itself need not be whole fractals unless a matrix is NZ. */
function naturalShare({ types, shape }: TilingRequest, axis: number, parts: Triple): number {
  const unit = fractalOf(types)[axis];
  const padded = alignUp(shape[axis], unit);
  const share = ceilDiv(padded, parts[axis]);
  if (axis === K) return alignUp(share, unit);
  const side = SIDES[axis];
  const { T, isTrans, format } = types[side];
  const isNzResult = types.c.format === CubeFormat.NZ;
  const [m, n, k] = perAxis((each) => ceilDiv(shape[each], parts[each]));
  const isMostlyOutput = side === "b" && 2 * m * n * types.c.T.bytes > (m + n) * k * T.bytes;
  const hasNzInput = SIDES.some((each) => types[each].format === CubeFormat.NZ);
  const wantsLongRows = isNzResult || (hasNzInput && (!rowsRunAlongK(side, isTrans) || isMostlyOutput));
  const long = alignUp(share, ROW_BYTES / T.bytes);
  if (wantsLongRows && long < ceilDiv(padded, parts[axis] - 1)) return long;
  if (isNzResult || format === CubeFormat.NZ) return alignUp(share, lineUnit(types, side));
  // A share of 4-bit elements has to start on a byte.
  return alignUp(share, Math.max(1, 1 / T.bytes));
}

/** Applies SetSingleRange and SetAlignSplit. */
function limited({ types, minSingle, maxSingle, alignSingle }: TilingRequest, axis: number, share: number): number {
  const align = Math.max(1, Math.ceil(alignSingle[axis]));
  if (share % align === 0 && isWithin(share, minSingle[axis], maxSingle[axis])) return share;
  let unit = align;
  while (unit % fractalOf(types)[axis] > 0) unit += align;
  const raised = alignUp(Math.max(share, minSingle[axis]), unit);
  return isWithin(raised, 0, maxSingle[axis]) ? raised : alignDown(maxSingle[axis], unit) || maxSingle[axis];
}

/** A result with no more fractals than there are cores, whose operands fit L0, is hardly split at all. */
function tinyParts({ types, shape, cores, splitsK }: TilingRequest): Triple | undefined {
  const [m, n, k] = inFractals(types, shape);
  if (m * n > cores || Math.max(m, n) * k > 2 * L0_HALF) return undefined;
  const least = 2 * TILE_WIDTH;
  const deep = splitsK && k > least ? upTo(cores).find((parts) => parts > 1 && k % parts === 0) : 1;
  return [ceilDiv(m, least), ceilDiv(n, least), deep ?? 1];
}

/** As few parts of M and K as leave 3 × 3 usual base blocks of A, and the rest of the cores along N. */
function nBufferParts({ types, shape, base, cores, splitsK }: TilingRequest): Triple {
  const usual = [TILE_AREA / TILE_WIDTH, TILE_WIDTH, L0_HALF / TILE_WIDTH];
  const block = perAxis((axis) => (base[axis] > 0 ? base[axis] : usual[axis] * fractalOf(types)[axis]));
  const [m, , k] = perAxis((axis) => (axis === K && !splitsK ? 1 : ceilDiv(shape[axis], NBUFFER_BLOCKS * block[axis])));
  return [m, Math.max(1, Math.min(Math.floor(cores / (m * k)), Math.floor(shape[N] / block[N]))), k];
}

interface Rating {
  parts: Triple;
  /** Mmads of one core. */
  steps: number;
  /** Lines of A and B that all cores read. */
  traffic: number;
  /** Whether a copy's rows stay a whole tile long, and whether they are at least as long as the shape allows. */
  hasLongRows: boolean;
  keepsRows: boolean;
}

/** Long rows come first. Then the fewest Mmads on a core, the most cores, and the least traffic. */
function preferredParts(request: TilingRequest): Triple {
  const { types, cores } = request;
  const cutsRows = SIDES.some((side) => !rowsRunAlongK(side, types[side].isTrans));
  const [alongM, alongN, alongK] = [M, N, K].map((axis) => partCounts(request, axis));
  const ratings = alongN
    .flatMap((n) => alongM.flatMap((m) => alongK.map((k): Triple => [m, n, k])))
    .filter((parts) => countOf(parts) <= cores)
    .map((parts) => rate(request, parts));
  return ratings.reduce((best, next) => {
    if (cutsRows && next.keepsRows !== best.hasLongRows) return next.keepsRows ? next : best;
    const moreCores = countOf(next.parts) - countOf(best.parts);
    const isShorter = next.steps < best.steps || (next.steps === best.steps && moreCores > 0);
    const isLeaner = compareRanks([next.traffic, next.parts[K]], [best.traffic, best.parts[K]]) < 0;
    return isShorter || (moreCores === 0 && isLeaner) ? next : best;
  }).parts;
}

/** Counts that divide the extent or the cores, and those that make the shares about square. */
function partCounts({ types, shape, cores, splitsK }: TilingRequest, axis: number): number[] {
  if (axis === K && !splitsK) return [1];
  const whole = inFractals(types, shape);
  const divided = [whole[axis], cores, splitsK ? 1 : roundedExtent(whole[axis])];
  const ideal = Math.sqrt((whole[M] / whole[N]) * cores);
  const square = [Math.ceil(ideal), Math.ceil(cores / ideal)];
  const squaring = axis === K ? [] : [square[axis], Math.floor(cores / square[1 - axis])];
  return upTo(cores).filter(
    (parts) => squaring.includes(parts) || (parts <= whole[axis] && divided.some((extent) => extent % parts === 0)),
  );
}

function rate({ types, shape, capacity, splitsK }: TilingRequest, parts: Triple): Rating {
  const whole = inFractals(types, shape);
  const [m, n] = perAxis((axis) => ceilDiv(whole[axis], parts[axis]));
  const k = Math.floor(whole[K] / parts[K]);
  const beside = (other: number, most: number): number => Math.min(most, L0_HALF, Math.floor(TILE_AREA / other));
  const wide = beside(beside(Math.min(TILE_WIDTH, n), m), n);
  const high = beside(wide, m);
  const steps =
    ceilDiv(m, high) * ceilDiv(n, wide) * ceilDiv(k, Math.min(k, Math.floor(L0_HALF / Math.max(high, wide))));
  const cutRows = [M, N].filter((axis) => !rowsRunAlongK(SIDES[axis], types[SIDES[axis]].isTrans));
  const isLong = (axis: number): boolean => [m, n][axis] >= TILE_WIDTH;
  return {
    ...{ parts, steps },
    traffic: trafficOf(whole, parts, k, capacity[Memory.L1] / FRACTAL_BYTES) * (splitsK ? k : 1),
    hasLongRows: cutRows.every(isLong) && countOf(parts) > 1,
    keepsRows: cutRows.every((axis) => isLong(axis) || whole[axis] < TILE_WIDTH),
  };
}

/** An operand is read once for each core across it, or for each band of the other operand that L1 holds along all of K. */
function trafficOf(whole: Triple, parts: Triple, k: number, room: number): number {
  const [m, n] = perAxis((axis) => ceilDiv(whole[axis], parts[axis]));
  const wide = Math.min(TILE_WIDTH, n);
  const high = Math.min(TILE_WIDTH, m, Math.floor(TILE_AREA / wide));
  const total = (readsOfA: number, readsOfB: number): number => whole[M] * readsOfA + whole[N] * readsOfB;
  if (Math.min(m + n, m + 2 * wide, n + 2 * high) * k <= room) return total(parts[N], parts[M]);
  const deep = Math.min(k, Math.floor(L0_HALF / Math.max(high, wide)));
  const bandsFit = 2 * (high + wide) * k <= room;
  const band = (own: number, other: number): number =>
    bandsFit ? alignUp((room - 2 * other * k) / (2 * k), own) : own;
  const holds = (own: number, other: number): boolean => 2 * (own * k + other * deep) <= room;
  const holdingA = total(parts[N], ceilDiv(whole[M], band(high, wide)));
  const holdingB = total(ceilDiv(whole[N], band(wide, high)), parts[M]);
  const options = [...(holds(high, wide) ? [holdingA] : []), ...(holds(wide, high) ? [holdingB] : [])];
  return options.length > 0 ? Math.min(...options) : total(ceilDiv(whole[N], wide), ceilDiv(whole[M], high));
}
