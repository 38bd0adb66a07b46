import { KernelError } from "../machine/interrupts";
import { cursor } from "../machine/sites";
import { DATA_MODULE, simdFormat } from "../numeric/bulk-data";
import { codecOf, type Scalar } from "../numeric/elements";
import { t } from "../text";
import type { GlobalBuffer } from "./buffers";
import type { Place } from "./contents";
import { readDataFile } from "./data-files";
import { FileData, UniformData, type Values } from "./data-sources";

/** Elements handled at a time: few enough to stay in the host's cache. */
export const CHUNK = 4096;

/** Writes a buffer's `fill` to `place`, which has room for 16 B more. */
export function fillBuffer(buffer: GlobalBuffer, place: Place): void {
  const { fill, dtype, length } = buffer;
  const { heap, at } = place;
  if (fill instanceof FileData) return heap.u8.set(readDataFile(fill, buffer), at);
  const format = simdFormat(dtype);
  if (fill instanceof UniformData && format >= 0) {
    const { fillUniform } = heap.simd(DATA_MODULE);
    const [seed, width] = [seedOf(buffer.name), fill.high - fill.low];
    // In pieces, because a WebAssembly call that has begun stays in unoptimised code.
    for (let start = 0; start < length; start += CHUNK)
      fillUniform(format, at + start * dtype.bytes, Math.min(CHUNK, length - start), seed + start, fill.low, width);
    return;
  }
  const valueAt = fill instanceof UniformData ? uniformScalars(buffer, fill) : indexer(buffer, fill!);
  if (format < 0) {
    const { write } = codecOf(dtype);
    for (let i = 0; i < length; i++) write(heap.view, at + i * dtype.bytes, checkedValue(buffer, valueAt(i), i));
    return;
  }
  const doubles = new Float64Array(heap.memory.buffer, heap.scratch, CHUNK);
  for (let start = 0; start < length; start += CHUNK) {
    const count = Math.min(CHUNK, length - start);
    evaluateChunk(buffer, valueAt, start, count, doubles);
    heap.simd(DATA_MODULE).storeDoubles(format, at + start * dtype.bytes, heap.scratch, count);
  }
}

/** Any form of values as a function of the flat index. */
export function indexer(buffer: GlobalBuffer, values: Values): (index: number) => Scalar {
  if (typeof values === "function") return values;
  if (typeof values !== "object") return () => values;
  if (!(values instanceof FileData)) return (index) => values[index];
  const bytes = readDataFile(values, buffer);
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  const { read } = codecOf(buffer.dtype);
  return (index) => read(view, index * buffer.dtype.bytes);
}

export function evaluateChunk(
  buffer: GlobalBuffer,
  valueAt: (index: number) => Scalar,
  start: number,
  count: number,
  into: Float64Array,
): void {
  for (let i = 0; i < count; i++) {
    const value = valueAt(start + i);
    into[i] = typeof value === "number" ? value : Number(checkedValue(buffer, value, start + i));
  }
}

export function checkedValue(buffer: GlobalBuffer, value: unknown, index: number): Scalar {
  if (typeof value === "number" || typeof value === "bigint") return value;
  cursor.site = buffer.site;
  throw new KernelError(t("The value for element {0} of {1} is {2}, not a number.", index, buffer.name, typeof value));
}

/** FNV-1a. */
function seedOf(name: string): number {
  return [...name].reduce((hash, character) => Math.imul(hash ^ character.codePointAt(0)!, 0x01000193), 0x811c9dc5 | 0);
}

/** The hash of the SIMD path, for the types that have none. Integers are whole numbers from `low` to below `high`. */
function uniformScalars({ name, dtype }: GlobalBuffer, { low, high }: UniformData): (index: number) => number {
  const seed = seedOf(name);
  const [from, to] = dtype.kind === "float" ? [low, high] : [Math.ceil(low), Math.ceil(high)];
  return (index) => {
    let x = (seed + index) | 0;
    x = Math.imul(x ^ (x >>> 16), 0x7feb352d);
    x = Math.imul(x ^ (x >>> 15), 0x846ca68b);
    const value = from + (((x ^ (x >>> 16)) >>> 0) / 2 ** 32) * (to - from);
    return dtype.kind === "float" ? value : Math.floor(value);
  };
}
