// What all reductions share: the order of a sum, the choice of an extreme, and where undefined bytes go.
import type { Core } from "../../machine/core";
import type { Marks } from "../../machine/instruction";
import { half, type DType } from "../../numeric/dtype";
import { halfToBits } from "../../numeric/float16";
import type { Heap } from "../../numeric/heap";
import { beats, treeSum } from "../../numeric/repeat-values";
import { floatRounder, RoundMode } from "../../numeric/rounding";
import { Format, Operation } from "../../numeric/simd/vector-codes";
import { VECTOR_MODULE } from "../../numeric/vector-runs";
import type { TypesByArch } from "../table";
import { after910, FLOATS } from "./forms";
import type { Lanes } from "./lanes";
import { MAX_LANES, type Span } from "./mask";
import { forEachPiece, type Operand } from "./operand";
import { vectorStateOf } from "./state";

/** What a reduction computes. */
export enum ReduceType {
  SUM,
  MAX,
  MIN,
}

export const REDUCIBLE: TypesByArch = { ...after910(FLOATS), "910": [half] };

const OPERATIONS = [Operation.Add, Operation.Max, Operation.Min];
/** What leaves a result as it is; adding -0 keeps even the sign of a zero. */
const NEUTRAL = [-0, -Infinity, Infinity];

/** The groups of `size` lanes in which some lane takes part. */
export function groupsOf(spans: readonly Span[], size: number): Span[] {
  const groups: Span[] = [];
  for (const { lane, length } of spans) {
    const previous = groups[groups.length - 1];
    const joins = previous && Math.floor(lane / size) <= previous.lane + previous.length;
    const first = joins ? groups.pop()!.lane : Math.floor(lane / size);
    groups.push({ lane: first, length: Math.ceil((lane + length) / size) - first });
  }
  return groups;
}

/** Reduces the repeats of one source. */
export class Reducer {
  readonly dtype: DType;
  /** 1 for the largest, -1 for the smallest. */
  readonly sign: number;
  readonly round: (value: number) => number;
  private readonly saturates: boolean;
  /** Indices into the heap's floats: the repeat that was reduced last, and its results. */
  private values = 0;
  private results = 0;
  private repeat = 0;

  constructor(
    core: Core,
    readonly type: ReduceType,
    readonly lanes: Lanes,
    readonly source: Operand,
  ) {
    this.dtype = source.tensor.dtype;
    this.sign = type === ReduceType.MIN ? -1 : 1;
    this.saturates = this.dtype === half && vectorStateOf(core).saturatesFloats;
    this.round = floatRounder(this.dtype, RoundMode.CAST_RINT, this.saturates);
  }

  /** Reduces each group of `size` lanes of one repeat. */
  reduce(heap: Heap, repeat: number, size: number): void {
    const { lanes, source, type } = this;
    const { perRepeat } = lanes;
    const { cast, reduceTree } = heap.simd(VECTOR_MODULE);
    const format = this.dtype === half ? Format.Half : Format.Float;
    const values = (this.values = heap.scratch / 4);
    const results = (this.results = values + MAX_LANES);
    this.repeat = repeat;
    const isDense = lanes.isDense && repeat < lanes.repeats;
    if (!isDense) heap.f32.fill(NEUTRAL[type], values, values + perRepeat);
    forEachPiece(lanes, repeat, source.grain, (lane, length) =>
      cast(Format.Float, format, RoundMode.CAST_NONE, 4 * (values + lane), source.addressOf(repeat, lane), length),
    );
    if (!this.saturates || type !== ReduceType.SUM) {
      return reduceTree(OPERATIONS[type], format === Format.Half, 4 * results, 4 * values, perRepeat, size);
    }
    for (let first = 0; first < perRepeat; first += size) {
      heap.f32[results + first / size] = treeSum(heap.f32.subarray(values + first, values + first + size), this.round);
    }
  }

  resultOf({ f32 }: Heap, group: number): number {
    return f32[this.results + group];
  }

  /** The first lane that holds the extreme of a whole repeat. */
  laneOfExtreme({ f32 }: Heap): number {
    const extreme = f32[this.results];
    for (const { lane, length } of this.lanes.spansOf(this.repeat)) {
      for (let i = lane; i < lane + length; i++) if (!beats(extreme, f32[this.values + i], this.sign)) return i;
    }
    return 0;
  }

  writeValue({ view }: Heap, at: number, value: number): void {
    if (this.dtype === half) view.setUint16(at, halfToBits(this.saturates ? this.round(value) : value), true);
    else view.setFloat32(at, value, true);
  }

  /** An index is stored as an integer, in the bytes of a half or a float. */
  writeIndex({ view }: Heap, at: number, index: number): void {
    if (this.dtype === half) view.setUint16(at, index, true);
    else view.setUint32(at, index, true);
  }

  /** The marks of one repeat's groups of `size` lanes. */
  marksOf(marks: Marks, repeat: number, size: number): number[] {
    const { lanes, source } = this;
    const found: number[] = [];
    forEachPiece(lanes, repeat, Math.min(size, source.grain), (lane, length) => {
      found[Math.floor(lane / size)] ||= marks.read(source.addressOf(repeat, lane), length * source.elementBytes);
    });
    return found;
  }
}
