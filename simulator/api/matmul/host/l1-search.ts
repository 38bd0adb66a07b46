// Chooses how many base blocks of A and B stay in L1.
import { ceilDiv } from "../../../arithmetic";
import { biasBytes, factorBytes, l1BlockBytes, type Side } from "../footprints";
import type { MatmulTypes } from "../matmul-type";
import type { TilingFields } from "../tiling";

export type L1Request = Pick<
  TilingFields,
  "singleCoreM" | "singleCoreN" | "singleCoreK" | "baseM" | "baseN" | "baseK" | "isBias" | "iterateOrder"
>;

export type L1Choice = Pick<TilingFields, "stepM" | "stepN" | "stepKa" | "stepKb" | "depthA1" | "depthB1">;

interface Option {
  step: number;
  stepK: number;
  depth: number;
  bytes: number;
  /** Bytes and copies from GM, for the core's whole share. */
  traffic: number;
  copies: number;
  /** Whether loading can overlap computing. */
  overlaps: boolean;
}

/** Longer copies gain little, and delay the first Mmad. */
const STREAMING_STEPS = [1, 2, 4, 8];

/** MDL walks K in nested loops, so one operand's number of copies must divide the other's. */
export function stepsNest(singleCoreK: number, baseK: number, stepKa: number, stepKb: number): boolean {
  const [a, b] = [ceilDiv(singleCoreK, baseK * stepKa), ceilDiv(singleCoreK, baseK * stepKb)];
  return !(a % b > 0 && b % a > 0);
}

function optionsFor(types: MatmulTypes, side: Side, request: L1Request, mayHoldAllLines: boolean): Option[] {
  const tiles = [ceilDiv(request.singleCoreM, request.baseM), ceilDiv(request.singleCoreN, request.baseN)];
  const [own, other] = side === "a" ? tiles : tiles.reverse();
  const steps = ceilDiv(request.singleCoreK, request.baseK);
  const blockBytes = l1BlockBytes(types, side, request);
  const changesSlowly = (side === "b") === (request.iterateOrder === 0);
  const option = (step: number, stepK: number, buffers: number): Option => {
    const holdsEverything = stepK >= steps && step >= own;
    const passes = holdsEverything || (stepK >= steps && (changesSlowly || other === 1)) ? 1 : other;
    const depth = step * stepK * buffers;
    return {
      ...{ step, stepK, depth, bytes: depth * blockBytes, overlaps: buffers === 2 || holdsEverything },
      ...{ traffic: passes * own * steps * blockBytes, copies: passes * ceilDiv(own, step) * ceilDiv(steps, stepK) },
    };
  };
  const lengths = STREAMING_STEPS.filter((length) => length < steps);
  if (other > 1 || steps <= Math.max(...STREAMING_STEPS)) lengths.push(steps);
  const options = lengths.flatMap((stepK) => [option(1, stepK, 1), option(1, stepK, 2)]);
  // A shared matrix has to stay whole. Otherwise only the axis that Iterate walks first may, or the order would change.
  const isShared = types[side].ibShare;
  if (isShared) return [option(own, steps, 1)];
  return mayHoldAllLines && !changesSlowly && own > 1 && other > 1 ? [...options, option(own, steps, 1)] : options;
}

function precedes(first: number[], second: number[]): boolean {
  const place = first.findIndex((value, i) => value !== second[i]);
  return place >= 0 && first[place] < second[place];
}

/** The best fit: loading that overlaps computing, then the least traffic, then the fewest copies. */
export function chooseL1(
  types: MatmulTypes,
  request: L1Request,
  capacity: number,
  mayHoldAllLines: boolean,
): { steps: L1Choice; traffic: number } | undefined {
  const room = capacity - biasBytes(types, request) - factorBytes(types, request);
  let best: { rank: number[]; a: Option; b: Option } | undefined;
  for (const a of optionsFor(types, "a", request, mayHoldAllLines)) {
    for (const b of optionsFor(types, "b", request, mayHoldAllLines)) {
      if (a.bytes + b.bytes > room || !stepsNest(request.singleCoreK, request.baseK, a.stepK, b.stepK)) continue;
      const stalls = Number(!a.overlaps) + Number(!b.overlaps);
      const rank = [stalls, a.traffic + b.traffic, a.copies + b.copies, a.bytes + b.bytes];
      if (!best || precedes(rank, best.rank)) best = { rank, a, b };
    }
  }
  if (!best) return undefined;
  const { a, b } = best;
  return {
    steps: { stepM: a.step, stepN: b.step, stepKa: a.stepK, stepKb: b.stepK, depthA1: a.depth, depthB1: b.depth },
    traffic: a.traffic + b.traffic,
  };
}

export const NBUFFER_BLOCKS = 3;

/** All of A stays, and B has two columns of blocks. */
export function chooseNBufferL1(types: MatmulTypes, request: L1Request, capacity: number): L1Choice | undefined {
  const [stepM, stepK] = [ceilDiv(request.singleCoreM, request.baseM), ceilDiv(request.singleCoreK, request.baseK)];
  const room = capacity - biasBytes(types, request) - factorBytes(types, request);
  const fits = (buffers: number): boolean =>
    stepK * (stepM * l1BlockBytes(types, "a", request) + buffers * l1BlockBytes(types, "b", request)) <= room;
  const buffers = [2, 1].find(fits);
  if (!buffers || stepM > NBUFFER_BLOCKS || stepK > NBUFFER_BLOCKS) return undefined;
  return { stepM, stepN: 1, stepKa: stepK, stepKb: stepK, depthA1: stepM * stepK, depthB1: buffers * stepK };
}
