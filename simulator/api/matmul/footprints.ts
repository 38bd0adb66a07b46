// What a tiling asks of each on-chip memory. The tiler, the checker and the schedule all go by these.
import { alignUp, BLOCK_BYTES } from "../../arithmetic";
import { Memory } from "../../chips/memories";
import { ACCUMULATOR_BYTES, accumulatorOf, elementsPerBlock, fractalBytes, FRACTAL_LINES } from "../cube/fractals";
import { FACTOR_BYTES, modesBetween } from "../cube/quantisation";
import { TPosition } from "../memory/positions";
import { ScheduleType, type MatmulConfig } from "./config";
import type { MatmulType, MatmulTypes } from "./matmul-type";
import type { TilingFields } from "./tiling";

export type Side = "a" | "b";

/** The names of one operand's tiling fields. A line is a row of A or a column of B. */
export const FIELDS_OF = {
  a: {
    lines: "M",
    k: "Ka",
    single: "singleCoreM",
    base: "baseM",
    step: "stepM",
    stepK: "stepKa",
    depth: "depthA1",
    db: "dbL0A",
    l0: Memory.L0A,
  },
  b: {
    lines: "N",
    k: "Kb",
    single: "singleCoreN",
    base: "baseN",
    step: "stepN",
    stepK: "stepKb",
    depth: "depthB1",
    db: "dbL0B",
    l0: Memory.L0B,
  },
} as const;

export const SIDES: readonly Side[] = ["a", "b"];

/** Whether the stored rows of an operand run along K, as in A [M, K] and B [N, K]. */
export function rowsRunAlongK(side: Side, isTransposed: boolean): boolean {
  return (side === "a") !== isTransposed;
}

export function isInL1({ pos }: MatmulType): boolean {
  return pos === TPosition.TSCM || pos === TPosition.A1 || pos === TPosition.B1;
}

export function isInUb({ pos }: MatmulType): boolean {
  return pos === TPosition.VECIN || pos === TPosition.VECOUT || pos === TPosition.VECCALC;
}

/** Whether the caller keeps the result in L0C. */
export function isInL0C({ pos }: MatmulType): boolean {
  return pos === TPosition.CO1;
}

/** SpecialMDL and OUTER_PRODUCT compute the tiles that lie side by side two at a time. */
export function tilesAtOnce(
  config: MatmulConfig,
  tiling: Pick<TilingFields, "stepM" | "stepN" | "iterateOrder">,
): number {
  const isPaired = config.doSpecialMDL || config.scheduleType === ScheduleType.OUTER_PRODUCT;
  return isPaired && (tiling.iterateOrder === 0 ? tiling.stepN : tiling.stepM) > 1 ? 2 : 1;
}

type BaseBlock = Pick<TilingFields, "baseM" | "baseN" | "baseK">;

/** The L1 bytes of one base block; 0 for an operand that the user has put there. */
export function l1BlockBytes(types: MatmulTypes, side: Side, tiling: BaseBlock): number {
  const { T, isTrans } = types[side];
  const lines = tiling[FIELDS_OF[side].base];
  if (isInL1(types[side])) return 0;
  return rowsRunAlongK(side, isTrans) ? fractalBytes(T, lines, tiling.baseK) : fractalBytes(T, tiling.baseK, lines);
}

export function biasBytes({ bias }: MatmulTypes, { baseN, isBias }: Pick<TilingFields, "baseN" | "isBias">): number {
  return isBias === 1 ? alignUp(baseN * bias.T.bytes, BLOCK_BYTES) : 0;
}

export function isQuantised({ a, c }: MatmulTypes): boolean {
  return modesBetween(accumulatorOf(a.T), c.T).length === 2;
}

/** The L1 bytes for one tile's quantisation factors. */
export function factorBytes(types: MatmulTypes, { baseN }: BaseBlock): number {
  return isQuantised(types) ? baseN * FACTOR_BYTES : 0;
}

/** The L1 bytes of A, B and the bias. */
export function l1Bytes(
  types: MatmulTypes,
  tiling: BaseBlock & Pick<TilingFields, "depthA1" | "depthB1" | "isBias">,
): number {
  const operands =
    tiling.depthA1 * l1BlockBytes(types, "a", tiling) + tiling.depthB1 * l1BlockBytes(types, "b", tiling);
  return operands + biasBytes(types, tiling);
}

export function l0Bytes(types: MatmulTypes, side: Side, tiling: BaseBlock): number {
  return fractalBytes(types[side].T, tiling[FIELDS_OF[side].base], tiling.baseK);
}

export function l0cBytes({ baseM, baseN }: BaseBlock): number {
  return baseM * baseN * ACCUMULATOR_BYTES;
}

/** What baseK must be a multiple of. */
export function baseKUnit({ a, b }: MatmulTypes): number {
  return !a.isTrans && b.isTrans ? elementsPerBlock(a.T) : FRACTAL_LINES;
}
