// What all reductions share: the order of a sum, the choice of an extreme, and where undefined bytes go.
import type { Core } from "../../machine/core";
import type { Marks } from "../../machine/instruction";
import { float, half, type DType } from "../../numeric/dtype";
import { codecOf } from "../../numeric/elements";
import type { Heap } from "../../numeric/heap";
import { beats, loadValues, treeSum } from "../../numeric/repeat-values";
import { floatRounder, RoundMode } from "../../numeric/rounding";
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

/** Vector instructions run one at a time, so they can share this. */
const values = new Float64Array(MAX_LANES);

export function loadRepeat(heap: Heap, lanes: Lanes, source: Operand, repeat: number, into: Float64Array): void {
  forEachPiece(lanes, repeat, source.grain, (lane, length) =>
    loadValues(heap, source.tensor.dtype, source.addressOf(repeat, lane), into, lane, length),
  );
}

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
  /** The lane of the last extreme that `reduce` gave. */
  lane = 0;
  private spans: readonly Span[] = [];

  constructor(
    core: Core,
    readonly type: ReduceType,
    readonly lanes: Lanes,
    readonly source: Operand,
  ) {
    this.dtype = source.tensor.dtype;
    this.sign = type === ReduceType.MIN ? -1 : 1;
    this.round = floatRounder(this.dtype, RoundMode.CAST_RINT, vectorStateOf(core).saturatesFloats);
  }

  load(heap: Heap, repeat: number): void {
    // Adding -0 changes nothing, not even the sign of a zero.
    if (!this.lanes.isDense || repeat >= this.lanes.repeats) values.fill(-0);
    this.spans = this.lanes.spansOf(repeat);
    loadRepeat(heap, this.lanes, this.source, repeat, values);
  }

  /** Reduces `size` lanes of the loaded repeat; at least one of them must take part. */
  reduce(first: number, size: number): number {
    if (this.type === ReduceType.SUM) return this.sum(values, first, size);
    const { sign } = this;
    let best = -1;
    let extreme = 0;
    for (const { lane, length } of this.spans) {
      for (let i = Math.max(lane, first), end = Math.min(lane + length, first + size); i < end; i++) {
        if (best >= 0 && !beats(values[i], extreme, sign)) continue;
        best = i;
        extreme = values[i];
      }
    }
    this.lane = best;
    return extreme;
  }

  sum(terms: Float64Array, first: number, count: number): number {
    return treeSum(terms, first, count, this.dtype === float ? undefined : this.round);
  }

  writeValue({ view }: Heap, at: number, value: number): void {
    codecOf(this.dtype).write(view, at, this.round(value));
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
