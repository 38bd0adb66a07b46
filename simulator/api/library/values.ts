// Library functions compute in doubles and round once. The chip's polynomials differ from that in the last bits.
import type { DType } from "../../numeric/dtype";
import { codecOf } from "../../numeric/elements";
import { HALF_VALUES, halfToBits } from "../../numeric/float16";
import type { Heap } from "../../numeric/heap";

export function loadValues(heap: Heap, dtype: DType, at: number, count: number): Float64Array {
  const values = new Float64Array(count);
  if (dtype.name === "float") values.set(heap.f32.subarray(at / 4, at / 4 + count));
  else if (dtype.name === "half")
    for (let i = 0, first = at >>> 1; i < count; i++) values[i] = HALF_VALUES[heap.u16[first + i]];
  else
    for (let i = 0, { read } = codecOf(dtype); i < count; i++)
      values[i] = Number(read(heap.view, at + i * dtype.bytes));
  return values;
}

export function storeValues(heap: Heap, dtype: DType, at: number, values: ArrayLike<number>): void {
  const { length } = values;
  if (dtype.name === "float") heap.f32.set(values, at / 4);
  else if (dtype.name === "half")
    for (let i = 0, first = at >>> 1; i < length; i++) heap.u16[first + i] = halfToBits(values[i]);
  else for (let i = 0, { write } = codecOf(dtype); i < length; i++) write(heap.view, at + i * dtype.bytes, values[i]);
}

/** Replaces each value; a loop is several times faster than a typed array's `map`. */
export function transform(values: Float64Array, compute: (value: number, index: number) => number): Float64Array {
  for (let i = 0; i < values.length; i++) values[i] = compute(values[i], i);
  return values;
}

export function sumOf(values: Float64Array): number {
  let sum = 0;
  for (const value of values) sum += value;
  return sum;
}

/** Adds neighbours in pairs, rounding each sum, as the vector unit does. It overwrites `values`. */
export function pairwiseSum(values: Float64Array, round: (value: number) => number): number {
  for (let step = 1; step < values.length; step *= 2) {
    for (let i = 0; i + step < values.length; i += 2 * step) values[i] = round(values[i] + values[i + step]);
  }
  return values[0] ?? 0;
}

export function roundHalfToEven(value: number): number {
  const nearest = Math.round(value);
  return nearest - value === 0.5 ? 2 * Math.round(value / 2) : nearest;
}
