// Works on the values of one repeat, held as numbers.
import { codecOf } from "./elements";
import { float, half, type DType } from "./dtype";
import { HALF_VALUES } from "./float16";
import type { Heap } from "./heap";

/** Reads `count` consecutive elements into `values`, from index `first` on. */
export function loadValues(
  heap: Heap,
  dtype: DType,
  at: number,
  values: Float64Array,
  first: number,
  count: number,
): void {
  const { f32, u16, view } = heap;
  if (dtype === float) for (let i = 0, from = at / 4; i < count; i++) values[first + i] = f32[from + i];
  else if (dtype === half)
    for (let i = 0, from = at / 2; i < count; i++) values[first + i] = HALF_VALUES[u16[from + i]];
  else for (let i = 0; i < count; i++) values[first + i] = codecOf(dtype).read(view, at + i * dtype.bytes) as number;
}

/** Adds neighbours, then neighbouring sums, and so on. It overwrites the values. */
export function treeSum(values: Float32Array, round: (value: number) => number): number {
  for (let left = values.length; left > 1; left = (left + 1) >> 1) {
    const pairs = left >> 1;
    for (let i = 0; i < pairs; i++) values[i] = round(values[2 * i] + values[2 * i + 1]);
    if (left & 1) values[pairs] = values[left - 1];
  }
  return values[0];
}

/** Whether `value` replaces `best` as the largest (`sign` 1) or the smallest (-1). NaN beats all; the earlier wins a tie. */
export function beats(value: number, best: number, sign: number): boolean {
  return !(value * sign <= best * sign) && best === best;
}
