// Chooses the base block for a core's share. The first choice follows the vendor's preferences.
import { alignDown, alignUp, ceilDiv } from "../../../arithmetic";
import { Memory } from "../../../chips/memories";
import { ACCUMULATOR_BYTES, FRACTAL_BYTES, FRACTAL_LINES } from "../../cube/fractals";
import { FIELDS_OF, l0Bytes, l0cBytes, SIDES } from "../footprints";
import type { Split } from "./core-split";
import { NBUFFER_BLOCKS } from "./l1-search";
import {
  compareRanks,
  depthUnit,
  fractalOf,
  isWithin,
  K,
  largestDivisor,
  lineUnit,
  loadsOf,
  M,
  N,
  perAxis,
  upTo,
  type TilingRequest,
  type Triple,
} from "./request";

const SIZES = [16, 32, 64, 128, 256, 512];
/** In fractals: the side of the largest square tile that L0C holds, and the longest side of any. */
const [SQUARE_SIDE, LONGEST_SIDE] = [11, 64];

/** The base blocks to try, best first. Each fits L0 and the caller's limits. */
export function* baseBlocksOf(request: TilingRequest, split: Split): Generator<Triple> {
  const isAllowed = (block: Triple): boolean => fitsL0(request, block) && keepsLimits(request, split.share, block);
  const preferred = preferredBlock(request, split.fractals, N) ?? preferredBlock(request, split.fractals, M);
  if (preferred && isAllowed(preferred)) yield preferred;
  // A fixed block that is larger than the share would leave part of the cube idle, so another split is better.
  const { base, cores, single } = request;
  const exceeds = (axis: number): boolean =>
    base[axis] > alignUp(split.share[axis], lineUnit(request.types, SIDES[axis]));
  if (
    cores > 1 &&
    !single.some((size) => size > 0) &&
    !request.maxSingle.some((size) => size > 0) &&
    [M, N].some(exceeds)
  )
    return;
  const [m, n] = split.share;
  const rank = ([baseM, baseN]: Triple): number[] => [m * ceilDiv(n, baseN) + n * ceilDiv(m, baseM), -baseN];
  yield* sizesAlong(request, M, m)
    .flatMap((baseM) =>
      sizesAlong(request, N, n).flatMap((baseN) =>
        depthsFor(request, baseM, baseN, split.share[K]).map((baseK): Triple => [baseM, baseN, baseK]),
      ),
    )
    .filter(isAllowed)
    .sort((a, b) => compareRanks(rank(a), rank(b)));
}

function widestTile({ isBias, capacity }: TilingRequest): number {
  return isBias && capacity[Memory.BT] > 0 ? capacity[Memory.BT] / ACCUMULATOR_BYTES : Infinity;
}

function fitsL0(request: TilingRequest, [baseM, baseN, baseK]: Triple): boolean {
  const { types, capacity, pairsTiles } = request;
  const block = { baseM, baseN, baseK };
  return (
    SIDES.every((side) => l0Bytes(types, side, block) <= capacity[FIELDS_OF[side].l0]) &&
    l0cBytes(block) * (pairsTiles ? 2 : 1) <= capacity[Memory.L0C] &&
    baseN <= widestTile(request)
  );
}

function keepsLimits({ types, base, minBase, maxBase }: TilingRequest, share: Triple, block: Triple): boolean {
  const units = [lineUnit(types, "a"), lineUnit(types, "b"), depthUnit(types)];
  return block.every((size, axis) => {
    if (base[axis] > 0) return size === base[axis];
    const least = Math.min(alignUp(share[axis], units[axis]), minBase[axis]);
    return size % units[axis] === 0 && isWithin(size, least, maxBase[axis]);
  });
}

/** The two divisors of `whole` that lie next to `goal`, and those of the power of two below `whole`; largest first. */
function divisorsNear(whole: number, goal: number, most: number): number[] {
  const near = (count: number): number[] => {
    const above = upTo(Math.min(count, most)).find((divisor) => divisor > goal && count % divisor === 0);
    const below = largestDivisor(count, goal);
    return [below, above ?? largestDivisor(count, below - 1)];
  };
  const divisors = [...near(whole), ...near(2 ** Math.floor(Math.log2(whole)))];
  return [...new Set(divisors)].filter((divisor) => divisor > 0).sort((a, b) => b - a);
}

/**
 * Settles the `leading` side near that of a square tile, then gives the other as much as L0C allows, and K as much as
 * leaves L0A and L0B double-buffered. Only sizes that divide the share, or are powers of two, are tried.
 */
function preferredBlock(request: TilingRequest, share: Triple, leading: number): Triple | undefined {
  const { types, base, capacity } = request;
  const fractal = fractalOf(types);
  const following = 1 - leading;
  const area = Math.floor(capacity[Memory.L0C] / (FRACTAL_LINES ** 2 * ACCUMULATOR_BYTES));
  const half = capacity[Memory.L0A] / 2 / FRACTAL_BYTES;
  const pairing = (axis: number): number => (axis === N && types.b.T.bytes <= 1 ? 2 : 1);
  const sidesAlong = (axis: number, goal: number, most: number): number[] => {
    const extent = alignUp(share[axis], pairing(axis));
    const widest = axis === N ? widestTile(request) / FRACTAL_LINES : Infinity;
    const sides =
      base[axis] > 0
        ? [base[axis] / FRACTAL_LINES]
        : divisorsNear(extent, Math.min(goal, widest), Math.min(most, widest)).map((side) =>
            alignUp(side, pairing(axis)),
          );
    return sides.filter((side) => side <= Math.min(extent, most));
  };
  const blocks = sidesAlong(leading, SQUARE_SIDE, LONGEST_SIDE).flatMap((first) => {
    const most = Math.min(Math.floor(area / first), half);
    return sidesAlong(following, most, most).flatMap((second) => {
      const deepest = Math.floor(half / Math.max(first, second));
      const depths = base[K] > 0 ? [base[K] / fractal[K]] : divisorsNear(share[K], deepest, deepest);
      return depths.map((k): Triple => (leading === M ? [first, second, k] : [second, first, k]));
    });
  });
  // Unless the caller fixes it, a tile is as wide as a fractal of K has elements, where the share allows that.
  const narrowest = Math.min(FRACTAL_LINES, fractal[K]);
  const allowed = blocks.filter(([, n]) => base[N] > 0 || share[N] < narrowest || n >= narrowest);
  if (allowed.length === 0) return undefined;
  const best = allowed.reduce((held, next) => (isBetter(request, share, next, held) ? next : held));
  return perAxis((axis) => best[axis] * fractal[axis]);
}

/** An Mmad that outlasts its loads comes first. Then the fewest lines loaded, the largest Mmad and the fewest loads. */
function isBetter(request: TilingRequest, share: Triple, next: Triple, held: Triple): boolean {
  const [one, other] = [next, held].map(([m, n, k]) => ({
    rank: [m * n * k > Math.max(6, 2 * m * k) + Math.max(6, 4 * n * k) ? 0 : 1, linesLoaded(request, share, [m, n, k])],
    ...{ volume: m * n * k, area: m * n, loads: loadsOf([m, n, k]) },
  }));
  const order = compareRanks(one.rank, other.rank);
  if (order !== 0) return order < 0;
  if (one.volume === other.volume) return one.loads < other.loads;
  return one.volume > other.volume && one.volume * one.area >= other.volume * other.area;
}

/** The lines of A and B that go to L0, in fractals. */
function linesLoaded({ capacity }: TilingRequest, [m, n, k]: Triple, block: Triple): number {
  if (Math.min(m, n) * k * FRACTAL_BYTES <= capacity[Memory.L0A]) return m + n;
  const [a, b] = [m * ceilDiv(n, block[N]), n * ceilDiv(m, block[M])];
  return block[K] >= k ? Math.min(a + n, b + m) : a + b;
}

function sizesAlong(
  { types, base, minBase, maxBase, isNBuffer }: TilingRequest,
  axis: number,
  share: number,
): number[] {
  if (base[axis] > 0) return [base[axis]];
  const unit = lineUnit(types, SIDES[axis]);
  const whole = alignUp(share, unit);
  const third = isNBuffer && axis === M ? [alignUp(ceilDiv(share, NBUFFER_BLOCKS), unit)] : [];
  const bounds = [alignUp(minBase[axis], unit), alignDown(maxBase[axis], unit)];
  return [...new Set([...SIZES, whole, ...third, ...bounds])].filter((size) => size > 0 && size <= whole);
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
  return depths;
}
