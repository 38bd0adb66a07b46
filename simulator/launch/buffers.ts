import { checkedType } from "../api/memory/tensor";
import { KernelError } from "../machine/interrupts";
import { cursor } from "../machine/sites";
import { uint8_t, type DType } from "../numeric/dtype";
import { t } from "../text";
import { checkExpected, checkValues } from "./check-data";
import { Contents } from "./contents";
import type { Expected, Fill } from "./data-sources";

/** An element passes if |actual − expected| ≤ atol + rtol·|expected|. */
export interface Tolerance {
  rtol?: number;
  atol?: number;
}

export type BufferRole = "input" | "output" | "inout" | "workspace";

const DEFAULT_TOLERANCES: Record<string, Required<Tolerance>> = {
  float: { rtol: 1e-4, atol: 1e-5 },
  double: { rtol: 1e-4, atol: 1e-5 },
  half: { rtol: 1e-3, atol: 1e-3 },
  bfloat16_t: { rtol: 8e-3, atol: 8e-3 },
};

/** A buffer in global memory. Pass it in a launch's `args` where the kernel takes a GM_ADDR. */
export class GlobalBuffer<T extends DType = DType> {
  /** The number of elements. */
  readonly length: number;
  /** @internal */
  readonly bytes: number;
  /** @internal */
  readonly site = cursor.site;
  /** @internal */
  readonly tolerance: Required<Tolerance>;
  /** @internal What it holds before the kernel runs. */
  readonly contents: Contents;

  /** @internal */
  constructor(
    readonly role: BufferRole,
    readonly name: string,
    readonly dtype: T,
    readonly shape: readonly number[],
    /** @internal */
    readonly fill?: Fill,
    /** @internal */
    readonly expected?: Expected,
    tolerance: Tolerance = {},
  ) {
    if (typeof name !== "string" || !name) throw new KernelError(t("The first argument of {0} is its name.", role));
    checkedType(dtype);
    if (!Array.isArray(shape) || !shape.every((extent) => Number.isInteger(extent) && extent >= 0)) {
      throw new KernelError(t("The shape of {0} must be a list of whole numbers, but is {1}.", name, String(shape)));
    }
    this.length = shape.reduce((product, extent) => product * extent, 1);
    this.bytes = Math.ceil(this.length * dtype.bytes);
    if (role === "input" || role === "inout") checkValues(this, fill, true);
    if (expected !== undefined) checkExpected(this, expected);
    this.tolerance = checkedTolerance(tolerance, DEFAULT_TOLERANCES[dtype.name] ?? { rtol: 0, atol: 0 });
    this.contents = new Contents(this);
  }

  /** Flat element `index` as it is before the kernel runs, rounded to the buffer's type. */
  at(index: number): number {
    return this.contents.at(index);
  }
}

function checkedTolerance(given: Tolerance, defaults: Required<Tolerance>): Required<Tolerance> {
  const unknown = Object.keys(given).find((key) => !(key in defaults));
  if (unknown) throw new KernelError(t("{0} has no option {1}.", t("A tolerance"), unknown));
  const { rtol = defaults.rtol, atol = defaults.atol } = given;
  if (!(rtol >= 0 && atol >= 0)) throw new KernelError(t("rtol and atol must be numbers, and not negative."));
  return { rtol, atol };
}

/** A buffer that the kernel reads. */
export function input<T extends DType>(name: string, dtype: T, shape: readonly number[], fill: Fill): GlobalBuffer<T> {
  return new GlobalBuffer("input", name, dtype, shape, fill);
}

/** A buffer that the kernel writes. It does not start as zeros. Without `expected` it is not compared. */
export function output<T extends DType>(
  name: string,
  dtype: T,
  shape: readonly number[],
  expected?: Expected,
  tolerance?: Tolerance,
): GlobalBuffer<T> {
  return new GlobalBuffer("output", name, dtype, shape, undefined, expected, tolerance);
}

/** A buffer that starts as `fill` and that the kernel updates, as an atomic add does. */
export function inout<T extends DType>(
  name: string,
  dtype: T,
  shape: readonly number[],
  fill: Fill,
  expected?: Expected,
  tolerance?: Tolerance,
): GlobalBuffer<T> {
  return new GlobalBuffer("inout", name, dtype, shape, fill, expected, tolerance);
}

/** Scratch space in global memory. It does not start as zeros. */
export function workspace(bytes: number): GlobalBuffer<uint8_t> {
  return new GlobalBuffer("workspace", "workspace", uint8_t, [bytes]);
}
