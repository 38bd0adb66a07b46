// Computes one run of consecutive elements: in WebAssembly where there is a SIMD path, else element by element.
import { bfloat16_t, float, half, int16_t, int32_t, int8_t, uint16_t, uint32_t, uint8_t, type DType } from "./dtype";
import { codecOf, type Scalar } from "./elements";
import binary from "./generated/vector";
import { SimdModule, type Heap } from "./heap";
import { rounderTo, roundToWhole } from "./rounding";
import { Format, Operation, RoundMode } from "./simd/vector-codes";

export { Operation };

interface VectorExports {
  compute(op: Operation, format: Format, to: number, a: number, b: number, bStep: number, bytes: number): void;
  cast(target: Format, source: Format, mode: RoundMode, to: number, from: number, count: number): void;
  reduceTree(op: Operation, isHalf: boolean, to: number, from: number, count: number, size: number): void;
  fill(to: number, pattern: number, bytes: number): void;
}

export const VECTOR_MODULE: SimdModule<VectorExports> = new SimdModule<VectorExports>([binary]);
const SIMD_BYTES = 16;

/** In the order of Format. */
const FORMATS: readonly DType[] = [float, half, bfloat16_t, int32_t, uint32_t, int16_t, uint16_t, int8_t, uint8_t];

/** Computes `count` elements at `to` from those at `a` and `b`. `first` is their place among all lanes of all repeats. */
export type Run = (to: number, a: number, b: number, count: number, first: number) => void;

/** The first bytes of the heap's scratch space hold a run's scalar; the rest is free. */
export const SCALAR_SCRATCH_BYTES = 32;

function splat({ view, scratch, u32 }: Heap, dtype: DType, scalar: Scalar): number {
  const { write } = codecOf(dtype);
  for (let offset = 0; offset < 4; offset += dtype.bytes) write(view, scratch + offset, scalar);
  const word = scratch / 4;
  u32[word + 1] = u32[word + 2] = u32[word + 3] = u32[word];
  return scratch;
}

/** With a `scalar`, that stands in for every element of `b`. */
export function simdRun(heap: Heap, operation: Operation, dtype: DType, scalar?: Scalar): Run {
  const { compute } = heap.simd(VECTOR_MODULE);
  const format = FORMATS.indexOf(dtype);
  const { bytes } = dtype;
  if (scalar === undefined) return (to, a, b, count) => compute(operation, format, to, a, b, SIMD_BYTES, count * bytes);
  const pattern = splat(heap, dtype, scalar);
  return (to, a, _b, count) => compute(operation, format, to, a, pattern, 0, count * bytes);
}

export function fillRun(heap: Heap, dtype: DType, scalar: Scalar): Run {
  const { fill } = heap.simd(VECTOR_MODULE);
  const pattern = splat(heap, dtype, scalar);
  return (to, _a, _b, count) => fill(to, pattern, count * dtype.bytes);
}

export function copyRun({ u8 }: Heap, dtype: DType): Run {
  return (to, from, _b, count) => void u8.copyWithin(to, from, from + count * dtype.bytes);
}

/** `compute` also gets the target's old value. */
export function elementRun<Value extends Scalar = number>(
  { view }: Heap,
  target: DType,
  source: DType,
  compute: (a: Value, b: Value, old: Value) => Scalar,
): Run {
  const { read: readTarget, write } = codecOf(target);
  const { read } = codecOf(source);
  return (to, a, b, count) => {
    for (let i = 0; i < count; i++, to += target.bytes, a += source.bytes, b += source.bytes) {
      write(view, to, compute(read(view, a) as Value, read(view, b) as Value, readTarget(view, to) as Value));
    }
  };
}

/** What Cast makes of one value. From float to float, it rounds to a whole number, and -0 becomes 0. */
export function castRounder(target: DType, source: DType, mode: RoundMode, saturates: boolean): (x: Scalar) => Scalar {
  if (target === float && source === float) return (value) => roundToWhole((value as number) + 0, mode);
  return rounderTo(target, mode, saturates);
}

export function castRun(heap: Heap, target: DType, source: DType, mode: RoundMode, saturates: boolean): Run {
  const [to, from] = [FORMATS.indexOf(target), FORMATS.indexOf(source)];
  const roundsToWhole = target.kind !== "float" || target === source;
  const isUsual = target.kind === "float" ? !saturates || target === float : saturates;
  if (to < 0 || from < 0 || !isUsual || !(roundsToWhole || mode <= RoundMode.CAST_RINT)) {
    return elementRun<Scalar>(heap, target, source, castRounder(target, source, mode, saturates));
  }
  const { cast } = heap.simd(VECTOR_MODULE);
  const wholeMode = roundsToWhole ? mode : RoundMode.CAST_NONE;
  return (at, a, _b, count) => cast(to, from, wholeMode, at, a, count);
}
