// Where each matrix of a batch lies.
import { alignUp } from "../../arithmetic";
import { elementsPerBlock, FRACTAL_LINES } from "../cube/fractals";
import { rowsRunAlongK } from "./footprints";
import { CubeFormat, LayoutMode } from "./matmul-type";
import type { Plan } from "./plan";
import type { BatchPlace, Settings } from "./settings";

/** The place of matrix `index` of A, B or C. `stride` overrides the distance between two matrices. */
export function batchPlace(
  { types, tiling }: Plan,
  settings: Settings,
  role: "a" | "b" | "c",
  index: number,
  stride = 0,
): BatchPlace {
  const { layout, format, T } = types[role];
  const { m, n, k } = settings.single;
  if (layout === LayoutMode.BSNGD || layout === LayoutMode.SBNGD) {
    const [batch, heads, width] = {
      a: [tiling.ALayoutInfoB, tiling.ALayoutInfoN * tiling.ALayoutInfoG, tiling.ALayoutInfoD],
      b: [tiling.BLayoutInfoB, tiling.BLayoutInfoN * tiling.BLayoutInfoG, tiling.BLayoutInfoD],
      c: [tiling.CLayoutInfoB, tiling.CLayoutInfoN * tiling.CLayoutInfoG, tiling.CLayoutInfoS2],
    }[role];
    // The matrices lie side by side in each row.
    return { skip: index * (stride || width), pitch: (layout === LayoutMode.SBNGD ? batch : 1) * heads * width };
  }
  const lines = role === "a" ? m : n;
  const alongK = role !== "c" && rowsRunAlongK(role, settings.sources[role]?.isTransposed ?? false);
  const [rows, columns] = role === "c" ? [m, n] : alongK ? [lines, k] : [k, lines];
  const unit = role === "c" && format === CubeFormat.NZ ? FRACTAL_LINES : elementsPerBlock(T);
  const padded = format === CubeFormat.ND ? columns : alignUp(columns, unit);
  const size = (format === CubeFormat.NZ ? alignUp(rows, FRACTAL_LINES) : rows) * padded;
  return { skip: index * (stride || size), pitch: columns };
}
