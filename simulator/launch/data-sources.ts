import { KernelError } from "../machine/interrupts";
import { cursor } from "../machine/sites";
import { t } from "../text";
import type { GlobalBuffer } from "./buffers";

/** Values from a `.npy` or `.bin` file. */
export class FileData {
  /** @internal */
  readonly site = cursor.site;

  /** @internal */
  constructor(readonly path: string) {}
}

/** Seeded random values. */
export class UniformData {
  /** @internal */
  constructor(
    readonly low: number,
    readonly high: number,
  ) {}
}

export interface MatmulOfOptions {
  /** `a` has the shape [K, M]. */
  transposeA?: boolean;
  /** `b` has the shape [N, K]. */
  transposeB?: boolean;
  /** N values, added to every row. */
  bias?: GlobalBuffer;
}

/** A matrix product as the expected result. */
export class MatmulData {
  /** @internal */
  readonly site = cursor.site;

  /** @internal */
  constructor(
    readonly a: GlobalBuffer,
    readonly b: GlobalBuffer,
    readonly options: MatmulOfOptions,
  ) {}
}

/** One value for all elements, a list of them, a function of the flat index, or a file. */
export type Values = number | bigint | ArrayLike<number | bigint> | ((index: number) => number | bigint) | FileData;

export type Fill = Values | UniformData;
export type Expected = Values | MatmulData;

/** Values from a NumPy `.npy` file, or from a raw little-endian `.bin`. The path is relative to the calling file. */
export function file(path: string): FileData {
  if (typeof path !== "string" || !path) throw new KernelError(t("file needs a path."));
  return new FileData(path);
}

/** Random values from `low` up to `high`. The buffer's name seeds them, so they are the same on every run and machine. */
export function uniform(low: number, high: number): UniformData {
  if (!Number.isFinite(low) || !Number.isFinite(high) || low > high) {
    throw new KernelError(t("uniform needs two finite numbers, the lower one first."));
  }
  return new UniformData(low, high);
}

/** The product of two row-major buffers, computed apart from the simulated cube. Leading axes are batches. */
export function matmulOf(a: GlobalBuffer, b: GlobalBuffer, options: MatmulOfOptions = {}): MatmulData {
  const unknown = Object.keys(options).find((key) => !["transposeA", "transposeB", "bias"].includes(key));
  if (unknown) throw new KernelError(t("{0} has no option {1}.", "matmulOf", unknown));
  return new MatmulData(a, b, options);
}
