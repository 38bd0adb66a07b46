// Checks that need no data, so that a dry run finds these faults too.
import { KernelError } from "../machine/interrupts";
import { t } from "../text";
import type { GlobalBuffer } from "./buffers";
import { FileData, MatmulData, UniformData } from "./data-sources";
import { matmulShape } from "./matmul-shape";

export function checkValues(buffer: GlobalBuffer, values: unknown, isFill: boolean): void {
  if (["number", "bigint", "function"].includes(typeof values) || values instanceof FileData) return;
  if (isFill && values instanceof UniformData) return;
  if (!Array.isArray(values) && !ArrayBuffer.isView(values)) {
    const [name, extra] = [buffer.name, isFill ? "uniform(…)" : "matmulOf(…)"];
    throw new KernelError(t("The values of {0} must be a number, an array, a function, file(…) or {1}.", name, extra));
  }
  const { length } = values as ArrayLike<unknown>;
  if (length !== buffer.length) {
    throw new KernelError(t("{0} has {1} elements, but the array has {2}.", buffer.name, buffer.length, length));
  }
}

export function checkExpected(buffer: GlobalBuffer, expected: unknown): void {
  if (!(expected instanceof MatmulData)) return checkValues(buffer, expected, false);
  const { batches, m, n } = matmulShape(expected);
  if (batches * m * n !== buffer.length) {
    throw new KernelError(
      t("{0} has {1} elements, but the product has {2}.", buffer.name, buffer.length, batches * m * n),
    );
  }
}
