// Reductions within each repeat: of all its elements, of each block, or of each pair.
import { BLOCK_BYTES } from "../../arithmetic";
import type { Arch } from "../../chips/chips";
import { Pipe } from "../../chips/pipes";
import type { Access } from "../../machine/access";
import { currentCore, type Core } from "../../machine/core";
import type { Marks } from "../../machine/instruction";
import type { VectorRate } from "../../machine/work";
import { half } from "../../numeric/dtype";
import type { Heap } from "../../numeric/heap";
import { beats } from "../../numeric/repeat-values";
import { reportRepeatDependence } from "../../rules/calls/operand-overlap";
import { checkedInteger } from "../../rules/calls/parameter-range";
import { unsupported } from "../../rules/calls/unsupported";
import { t } from "../../text";
import { checkSameType, touch } from "../memory/operands";
import type { Tensor } from "../memory/tensor";
import { UINT16_MAX } from "../structs";
import type { Call } from "../table";
import { beginVectorCall, lanesPerRepeat } from "./forms";
import { maskLanes, type MaskOptions } from "./lanes";
import type { Span } from "./mask";
import { forEachPiece, Operand, touchLanes, vectorWork } from "./operand";
import { endOf } from "./overlap";
import { groupsOf, Reducer, ReduceType } from "./reduction";
import { resultRegistersOf } from "./state";

/** What a search for the largest or smallest element stores. An index is an integer in the bytes of a half or a float. */
export enum ReduceOrder {
  ORDER_VALUE_INDEX,
  ORDER_INDEX_VALUE,
  ORDER_ONLY_VALUE,
  /** As a uint32_t, for half too. */
  ORDER_ONLY_INDEX,
}

const { ORDER_VALUE_INDEX, ORDER_INDEX_VALUE, ORDER_ONLY_VALUE, ORDER_ONLY_INDEX } = ReduceOrder;

const ORDERS: Record<Arch, readonly ReduceOrder[]> = {
  A2: [ORDER_VALUE_INDEX, ORDER_INDEX_VALUE, ORDER_ONLY_VALUE, ORDER_ONLY_INDEX],
  "310B": [ORDER_VALUE_INDEX, ORDER_ONLY_VALUE],
  "310P": [ORDER_VALUE_INDEX, ORDER_INDEX_VALUE],
  "910": [ORDER_VALUE_INDEX],
};

const HALF_MAX = 65504;

/** Where the results of one instruction go. */
class Results {
  readonly bytes: number;
  readonly repeatBytes: number;
  private readonly at: number;

  constructor(
    readonly dst: Tensor,
    readonly reducer: Reducer,
    /** Lanes for each result. */
    readonly size: number,
    readonly order: ReduceOrder,
    repeatStride: number,
    /** The 310B also writes a result for a group in which no lane takes part. */
    private readonly fillsGaps: boolean,
  ) {
    this.bytes = order === ORDER_ONLY_INDEX ? 4 : dst.dtype.bytes * (order === ORDER_ONLY_VALUE ? 1 : 2);
    this.repeatBytes = repeatStride * this.perRepeat * this.bytes;
    this.at = dst.at;
  }

  get perRepeat(): number {
    return this.reducer.lanes.perRepeat / this.size;
  }

  addressOf(repeat: number, group: number): number {
    return this.at + repeat * this.repeatBytes + group * this.bytes;
  }

  reduced(repeat: number): Span[] {
    return groupsOf(this.reducer.lanes.spansOf(repeat), this.size);
  }

  written(repeat: number): Span[] {
    return this.fillsGaps ? [{ lane: 0, length: this.perRepeat }] : this.reduced(repeat);
  }

  touch(core: Core): Access[] {
    const { repeats, tail, isUnknown } = this.reducer.lanes;
    const alignment = Math.min(BLOCK_BYTES, this.perRepeat * this.bytes) || 1;
    if (isUnknown) return [touch(core, this.dst, { bytes: NaN }, { alignment })];
    const rowsOf = (repeat: number, rows: number): Access[] =>
      this.written(repeat).map(({ lane, length }) => {
        const skip = (repeat && repeat * this.repeatBytes) + lane * this.bytes;
        return touch(
          core,
          this.dst,
          { bytes: length * this.bytes, rows, rowStride: this.repeatBytes },
          { alignment, skip },
        );
      });
    return [...(repeats > 0 ? rowsOf(0, repeats) : []), ...(tail > 0 ? rowsOf(repeats, 1) : [])];
  }

  write(heap: Heap, at: number, value: number): void {
    const { reducer, order, bytes } = this;
    if (order === ORDER_ONLY_INDEX) return heap.view.setUint32(at, reducer.laneOfExtreme(heap), true);
    reducer.writeValue(heap, order === ORDER_INDEX_VALUE ? at + bytes / 2 : at, value);
    if (order !== ORDER_ONLY_VALUE)
      reducer.writeIndex(heap, order === ORDER_VALUE_INDEX ? at + bytes / 2 : at, reducer.laneOfExtreme(heap));
  }

  fillGaps(heap: Heap, repeat: number): void {
    if (!this.fillsGaps) return;
    const { type, sign, dtype } = this.reducer;
    const neutral = type === ReduceType.SUM ? 0 : -sign * (dtype === half ? HALF_MAX : Infinity);
    for (let group = 0; group < this.perRepeat; group++) this.write(heap, this.addressOf(repeat, group), neutral);
  }
}

function computeResults(core: Core, heap: Heap, results: Results): void {
  const { reducer, size } = results;
  const { lanes } = reducer;
  const registers = resultRegistersOf(core);
  const keepsExtreme = reducer.type !== ReduceType.SUM && size === lanes.perRepeat;
  let groups = results.reduced(0);
  for (let repeat = 0; repeat < lanes.totalRepeats; repeat++) {
    if (repeat === lanes.repeats) groups = results.reduced(repeat);
    reducer.reduce(heap, repeat, size);
    results.fillGaps(heap, repeat);
    for (const { lane, length } of groups) {
      for (let group = lane; group < lane + length; group++) {
        const value = reducer.resultOf(heap, group);
        results.write(heap, results.addressOf(repeat, group), value);
        if (!keepsExtreme || (repeat > 0 && !beats(value, registers.extreme, reducer.sign))) continue;
        registers.extreme = value;
        registers.extremeIndex = repeat * size + reducer.laneOfExtreme(heap);
      }
    }
  }
}

function markResults(marks: Marks, results: Results): void {
  for (let repeat = 0; repeat < results.reducer.lanes.totalRepeats; repeat++) {
    const found = results.reducer.marksOf(marks, repeat, results.size);
    for (const { lane, length } of results.written(repeat)) {
      for (let group = lane; group < lane + length; group++) {
        marks.write(results.addressOf(repeat, group), results.bytes, found[group] ?? 0);
      }
    }
  }
}

/** Results may overwrite the source of their own repeat or an earlier one, but not of a later one. */
function checkResultsTrail(core: Core, results: Results): void {
  const { lanes, source } = results.reducer;
  const first = results.addressOf(0, 0);
  const resultBytes = results.perRepeat * results.bytes;
  if (!(first < endOf(source, lanes) && source.at < results.addressOf(lanes.totalRepeats - 1, 0) + resultBytes)) return;
  for (let reader = 1, writer = -1; reader < lanes.totalRepeats; reader++) {
    if (source.addressOf(reader, 0) >= results.addressOf(reader - 1, 0) + resultBytes) continue;
    forEachPiece(lanes, reader, source.grain, (lane, length) => {
      const start = source.addressOf(reader, lane);
      const end = start + length * source.elementBytes;
      const last = Math.min(reader - 1, Math.floor((end - 1 - first) / (results.repeatBytes || 1)));
      const meets = (span: Span): boolean =>
        results.addressOf(last, span.lane) < end && start < results.addressOf(last, span.lane + span.length);
      if (last >= 0 && results.written(last).some(meets)) writer = last;
    });
    if (writer >= 0) return reportRepeatDependence(core, source.name, writer, reader);
  }
}

function checkedOrder(core: Core, call: Call, given: unknown): ReduceOrder {
  const order = checkedInteger(core, "order", given ?? ORDER_VALUE_INDEX, ORDER_VALUE_INDEX, ORDER_ONLY_INDEX);
  const { arch, name } = core.chip;
  if (!Number.isNaN(order) && !ORDERS[arch].includes(order)) {
    const taken = ORDERS[arch].map((each) => ReduceOrder[each]).join(", ");
    core.report(
      unsupported,
      t("On {0}, {1} does not take {2}. It takes {3}.", name, call.name, ReduceOrder[order], taken),
    );
  }
  return order;
}

function groupSize(rate: VectorRate | undefined, src: Tensor): number {
  if (rate === "reducePair") return 2;
  return rate === "reduceBlock" ? BLOCK_BYTES / src.dtype.bytes : lanesPerRepeat(src);
}

/** `rest` is (mask, repeatTime, dstRepStride, srcBlkStride, srcRepStride, order?, options?). The call's rate says what is reduced. */
export function reduceRepeats(
  call: Call,
  reduceType: ReduceType,
  dst: Tensor,
  src: Tensor,
  rest: readonly unknown[],
): void {
  const lastType = call.rate === "reducePair" ? ReduceType.SUM : ReduceType.MIN;
  const type = checkedInteger(currentCore(), "reduceType", reduceType, ReduceType.SUM, lastType);
  const core = beginVectorCall(call, src, dst);
  if (!core || Number.isNaN(type)) return;
  checkSameType(core, dst, src);
  const [givenOrder, options] = typeof rest[5] === "object" ? [undefined, rest[5]] : [rest[5], rest[6]];
  const isWhole = call.rate === "reduceRepeat";
  const order = isWhole && type !== ReduceType.SUM ? checkedOrder(core, call, givenOrder) : ORDER_ONLY_VALUE;
  const dstRepStride = checkedInteger(core, "dstRepStride", rest[2], core.chip.arch === "910" ? 1 : 0, UINT16_MAX);
  const srcBlkStride = checkedInteger(core, "srcBlkStride", rest[3], 0, UINT16_MAX);
  const source = new Operand("src", src, srcBlkStride, checkedInteger(core, "srcRepStride", rest[4], 0, UINT16_MAX));
  const lanes = maskLanes(core, lanesPerRepeat(src), rest[0], rest[1], options as MaskOptions);
  if (lanes.isEmpty || Number.isNaN(order)) return;
  const reducer = new Reducer(core, type, lanes, source);
  const results = new Results(
    dst,
    reducer,
    groupSize(call.rate, src),
    order,
    dstRepStride,
    core.chip.arch === "310B" && !isWhole,
  );
  const [writes, reads] = [results.touch(core), touchLanes(core, source, lanes)];
  if (lanes.isUnknown) return;
  checkResultsTrail(core, results);
  core.emit({
    name: call.name,
    pipe: Pipe.V,
    work: vectorWork(core, call.rate!, lanes, undefined, [source]),
    reads,
    writes,
    execute: (heap) => computeResults(core, heap, results),
    flow: (marks) => markResults(marks, results),
  });
}
