// Which matrices each product of a batch takes, and where they lie.
import { alignUp } from "../../arithmetic";
import { elementsPerBlock, FRACTAL_LINES } from "../cube/fractals";
import { rowsRunAlongK, type Side } from "./footprints";
import { CubeFormat, LayoutMode } from "./matmul-type";
import type { Plan } from "./plan";
import type { BatchPlace, Settings } from "./settings";

type Role = Side | "c";

/** One IterateBatch: how many matrices A and B hold, and the distances between them if the layout does not say. */
export interface Batch {
  counts: Record<Side, number>;
  strides: Record<Side, number>;
}

/** One product of a batch. */
export interface BatchItem extends Record<Role | "bias", BatchPlace> {
  /** Whether it is added to C, which has no G axis of its own. */
  adds: boolean;
}

function axesOf({ tiling }: Plan, role: Role): Record<"B" | "S" | "N" | "G" | "D", number> {
  const [B, S, N, G, D] = {
    a: [tiling.ALayoutInfoB, tiling.ALayoutInfoS, tiling.ALayoutInfoN, tiling.ALayoutInfoG, tiling.ALayoutInfoD],
    b: [tiling.BLayoutInfoB, tiling.BLayoutInfoS, tiling.BLayoutInfoN, tiling.BLayoutInfoG, tiling.BLayoutInfoD],
    c: [tiling.CLayoutInfoB, tiling.CLayoutInfoS1, tiling.CLayoutInfoN, tiling.CLayoutInfoG, tiling.CLayoutInfoS2],
  }[role];
  return { B, S, N, G, D };
}

function hasAxes({ types }: Plan): boolean {
  return types.a.layout !== LayoutMode.NORMAL && types.a.layout !== LayoutMode.NONE;
}

/** How many products in a row add up to one matrix of C. */
function groupSize(plan: Plan): number {
  return hasAxes(plan) && axesOf(plan, "c").G === 1 ? Math.max(1, axesOf(plan, "a").G, axesOf(plan, "b").G) : 1;
}

/** The matrix that product `index` takes from an operand. One with fewer matrices is repeated along an axis it lacks. */
function matrixOf(plan: Plan, side: Side, index: number, { counts }: Batch): number {
  const count = Math.max(counts.a, counts.b);
  const [own, other] = [axesOf(plan, side), axesOf(plan, side === "a" ? "b" : "a")];
  const lacks = (axis: "B" | "N" | "G"): boolean => own[axis] === 1 && other[axis] > 1;
  if (counts[side] < count && hasAxes(plan) && !lacks("G")) {
    const heads = other.N * other.G;
    if (lacks("N")) return Math.floor(index / heads) * other.G + (index % other.G);
    if (lacks("B")) return index % heads;
  }
  return Math.floor((index * counts[side]) / count);
}

/** The products of the batch number `round`, as IterateNBatch counts them. */
export function batchItems(plan: Plan, settings: Settings, batch: Batch, round: number): BatchItem[] {
  const { counts, strides } = batch;
  const [count, group] = [Math.max(counts.a, counts.b), groupSize(plan)];
  const firstResult = round * Math.ceil(count / group);
  return Array.from({ length: count }, (_, index) => {
    const [a, b] = (["a", "b"] as const).map((side) =>
      placeOf(plan, settings, side, round * counts[side] + matrixOf(plan, side, index, batch), strides[side]),
    );
    const result = Math.floor(index / group);
    // A sum over G gets its bias once.
    const bias = {
      skip: (firstResult + (plan.config.isBiasBatch ? result : 0)) * settings.single.n,
      isLeftOut: index % group > 0,
    };
    return { a, b, bias, c: placeOf(plan, settings, "c", firstResult + result), adds: group > 1 };
  });
}

/** The place of matrix `index` of A, B or C. `stride` overrides the distance between two matrices. */
function placeOf(plan: Plan, settings: Settings, role: Role, index: number, stride = 0): BatchPlace {
  const { layout, format, T } = plan.types[role];
  const { m, n, k } = settings.single;
  if (layout === LayoutMode.BSNGD || layout === LayoutMode.SBNGD) {
    const { B, S, N, G, D } = axesOf(plan, role);
    const width = format === CubeFormat.ND_ALIGN ? alignUp(D, elementsPerBlock(T)) : D;
    // The matrices lie side by side in each row: all of them, or in BSNGD those of one B.
    const abreast = (layout === LayoutMode.SBNGD ? B : 1) * N * G;
    const pitch = abreast * width;
    const skip = stride ? index * stride : Math.floor(index / abreast) * S * pitch + (index % abreast) * width;
    return { skip, pitch };
  }
  const lines = role === "a" ? m : n;
  const alongK = role !== "c" && rowsRunAlongK(role, settings.sources[role]?.isTransposed ?? false);
  const [rows, columns] = role === "c" ? [m, n] : alongK ? [lines, k] : [k, lines];
  const unit = role === "c" && format === CubeFormat.NZ ? FRACTAL_LINES : elementsPerBlock(T);
  const padded = format === CubeFormat.ND ? columns : alignUp(columns, unit);
  const size = (format === CubeFormat.NZ ? alignUp(rows, FRACTAL_LINES) : rows) * padded;
  return { skip: index * (stride || size), pitch: columns };
}
