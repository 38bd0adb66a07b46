import { KernelError } from "../machine/interrupts";
import { t } from "../text";
import type { GlobalBuffer } from "./buffers";
import type { MatmulData } from "./data-sources";

export interface MatmulShape {
  batches: number;
  m: number;
  n: number;
  k: number;
}

function matrixOf(buffer: GlobalBuffer, isTransposed = false): { batches: number; rows: number; columns: number } {
  if (!(buffer?.shape?.length >= 2) || buffer.fill === undefined) {
    throw new KernelError(t("matmulOf needs two inputs with at least two axes each."));
  }
  const [rows, columns] = buffer.shape.slice(-2);
  const batches = buffer.shape.slice(0, -2).reduce((product, extent) => product * extent, 1);
  return isTransposed ? { batches, rows: columns, columns: rows } : { batches, rows, columns };
}

export function matmulShape({ a, b, options: { transposeA, transposeB, bias } }: MatmulData): MatmulShape {
  const [left, right] = [matrixOf(a, transposeA), matrixOf(b, transposeB)];
  const batches = Math.max(left.batches, right.batches);
  if (left.columns !== right.rows || ![left, right].every((side) => side.batches === 1 || side.batches === batches)) {
    const [first, second] = [a, b].map(({ name, shape }) => `${name} [${shape.join(", ")}]`);
    throw new KernelError(
      t("matmulOf cannot multiply {0} by {1}. Check the shapes and the transposes.", first, second),
    );
  }
  if (bias && bias.length !== right.columns && bias.length !== batches * right.columns) {
    throw new KernelError(t("The bias has {0} elements, but the product has {1} columns.", bias.length, right.columns));
  }
  return { batches, m: left.rows, n: right.columns, k: left.columns };
}
