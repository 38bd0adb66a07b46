// Compares an output with its expected values. SIMD clears the parts that match; only the rest is looked at singly.
import { ceilDiv } from "../arithmetic";
import { DATA_MODULE, simdFormat } from "../numeric/bulk-data";
import { codecOf, convertScalar, type Scalar } from "../numeric/elements";
import type { GlobalBuffer } from "./buffers";
import { LISTED_ELEMENTS, MAX_ERROR, type Comparison, type ElementPair, type HeatMap } from "./comparison";
import type { Place } from "./contents";
import { MatmulData, type Values } from "./data-sources";
import { checkedValue, CHUNK, evaluateChunk, indexer } from "./fill";
import { ReferenceMatmul } from "./reference-matmul";

const HEAT_MAP_SIDE = 64;
const CHUNKS_PER_PART = 64;
/** SIMD computes errors in floats, so anything close to the tolerance is judged again in doubles. */
const CLEARLY_WITHIN = 0.999;

/** The work comes in parts, which may be done in any order and by several threads. */
export class Comparer {
  readonly partCount: number;
  readonly result: Comparison;
  private readonly reference: ReferenceMatmul | ((index: number) => Scalar);
  private readonly format: number;

  constructor(
    private readonly buffer: GlobalBuffer,
    private readonly place: Place,
  ) {
    const { expected, tolerance, length } = buffer;
    this.reference =
      expected instanceof MatmulData ? new ReferenceMatmul(expected, place.heap) : indexer(buffer, expected as Values);
    this.partCount =
      this.reference instanceof ReferenceMatmul ? this.reference.tileCount : ceilDiv(length, CHUNK * CHUNKS_PER_PART);
    this.result = { ...tolerance, mismatches: 0, first: [], leading: [], heatMap: emptyHeatMap(buffer) };
    this.format = simdFormat(buffer.dtype);
  }

  comparePart(part: number): void {
    const { reference, buffer } = this;
    const { heap } = this.place;
    if (reference instanceof ReferenceMatmul) {
      return reference.computeTile(part, (start, count, doubles) => this.compareDoubles(start, count, doubles));
    }
    const first = part * CHUNK * CHUNKS_PER_PART;
    const end = Math.min(buffer.length, first + CHUNK * CHUNKS_PER_PART);
    if (this.format < 0) {
      for (let index = first; index < end; index++)
        this.compareElement(index, checkedValue(buffer, reference(index), index));
      return;
    }
    const doubles = new Float64Array(heap.memory.buffer, heap.scratch, CHUNK);
    for (let start = first; start < end; start += CHUNK) {
      const count = Math.min(CHUNK, end - start);
      evaluateChunk(buffer, reference, start, count, doubles);
      this.compareDoubles(start, count, heap.scratch);
    }
  }

  private compareDoubles(start: number, count: number, doubles: number): void {
    const { rowLength, columnsPerCell } = this.result.heatMap;
    for (let done = 0; done < count;) {
      const column = (start + done) % rowLength;
      const inCell = Math.min(count - done, columnsPerCell - (column % columnsPerCell), rowLength - column);
      const cleared = this.clearInBulk(start + done, inCell - (inCell % 4), doubles + done * 8);
      for (let i = done + cleared; i < done + inCell; i++)
        this.compareElement(start + i, this.place.heap.f64[doubles / 8 + i]);
      done += inCell;
    }
  }

  /** Gives `count` if all these elements of one cell match, and otherwise 0. */
  private clearInBulk(start: number, count: number, doubles: number): number {
    if (this.format < 0 || count === 0 || start < LISTED_ELEMENTS) return 0;
    const { heap, at } = this.place;
    const { rtol, atol } = this.result;
    const error = heap
      .simd(DATA_MODULE)
      .worstError(this.format, at + start * this.buffer.dtype.bytes, doubles, count, rtol, atol);
    if (!(error < CLEARLY_WITHIN)) return 0;
    this.heat(start, error);
    return count;
  }

  private compareElement(index: number, wanted: Scalar): void {
    const { result, buffer } = this;
    const { dtype } = buffer;
    const actual = codecOf(dtype).read(this.place.heap.view, this.place.at + index * dtype.bytes);
    const expected = convertScalar(dtype, wanted);
    const error = errorShare(actual, expected, result);
    if (error === 0 && index >= LISTED_ELEMENTS) return;
    this.heat(index, error);
    const pair = (): ElementPair => ({ index, actual: formatValue(actual), expected: formatValue(expected), error });
    if (index < LISTED_ELEMENTS) result.leading.push(pair());
    if (error <= 1) return;
    result.mismatches++;
    const { first, worst } = result;
    if (!worst || error > worst.error || (error === worst.error && index < worst.index)) result.worst = pair();
    if (first.length === LISTED_ELEMENTS && index > first[first.length - 1].index) return;
    first.splice(first.findLastIndex((earlier) => earlier.index < index) + 1, 0, pair());
    first.length = Math.min(first.length, LISTED_ELEMENTS);
  }

  private heat(index: number, error: number): void {
    if (error === 0) return;
    const { errors, columns, rowLength, rowsPerCell, columnsPerCell } = this.result.heatMap;
    const cell =
      Math.floor(index / rowLength / rowsPerCell) * columns + Math.floor((index % rowLength) / columnsPerCell);
    errors[cell] = Math.max(errors[cell], error);
  }
}

function errorShare(actual: Scalar, expected: Scalar, { rtol, atol }: Comparison): number {
  if (actual === expected || (Number.isNaN(actual) && Number.isNaN(expected))) return 0;
  const isExact = typeof actual === "bigint" || typeof expected === "bigint";
  const difference = isExact ? Number(BigInt(actual) - BigInt(expected)) : actual - expected;
  const share = Math.abs(difference) / (atol + rtol * Math.abs(Number(expected)));
  return share < MAX_ERROR ? share : MAX_ERROR;
}

function formatValue(value: Scalar): string {
  return typeof value === "bigint" || Number.isInteger(value) ? String(value) : String(Number(value.toPrecision(8)));
}

function emptyHeatMap({ shape, length }: GlobalBuffer): HeatMap {
  const last = shape.at(-1) ?? 1;
  // A flat output is folded into a square.
  const rowLength = Math.max(1, last < length && last > 1 ? last : 2 ** Math.ceil(Math.log2(length) / 2));
  const outputRows = Math.max(1, ceilDiv(length, rowLength));
  const rowsPerCell = ceilDiv(outputRows, HEAT_MAP_SIDE);
  const narrowest = ceilDiv(rowLength, HEAT_MAP_SIDE);
  const columnsPerCell = narrowest === 1 ? 1 : ceilDiv(narrowest, 4) * 4;
  const [rows, columns] = [ceilDiv(outputRows, rowsPerCell), ceilDiv(rowLength, columnsPerCell)];
  return { rows, columns, rowLength, rowsPerCell, columnsPerCell, errors: Array<number>(rows * columns).fill(0) };
}
