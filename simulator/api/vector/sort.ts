// Sorting works on 8 B records: a score in the low bytes, and a uint32_t index in the high four.
import { Pipe } from "../../chips/pipes";
import type { Access } from "../../machine/access";
import type { Core } from "../../machine/core";
import type { Marks } from "../../machine/instruction";
import { KernelError } from "../../machine/interrupts";
import type { VectorWork } from "../../machine/work";
import { uint32_t, type DType } from "../../numeric/dtype";
import { codecOf } from "../../numeric/elements";
import type { Heap } from "../../numeric/heap";
import { beats, loadValues } from "../../numeric/repeat-values";
import { apiMisuse } from "../../rules/calls/api-misuse";
import { checkDisjoint, reportRepeatDependence } from "../../rules/calls/operand-overlap";
import { checkedInteger, parameterRange } from "../../rules/calls/parameter-range";
import { checkType } from "../../rules/calls/unsupported";
import { t } from "../../text";
import { beginCall } from "../call";
import type { LocalTensor } from "../memory/local-tensor";
import { checkSameType, touch, touchElements } from "../memory/operands";
import type { Tensor } from "../memory/tensor";
import { anyValue, defineStruct, integer, UINT16_MAX, UINT8_MAX } from "../structs";
import { defineCall } from "../table";
import { beginVectorCall, defineVectorCall, FLOATS } from "./forms";
import { checkedRepeats } from "./lanes";
import { emitMoves, type Move } from "./moves";
import type { Like } from "./signatures";
import { readAfterVector, vectorStateOf } from "./state";

/** The sorted lists that a MrgSort merges. Those that validBit leaves out may be missing. */
export interface MrgSortSrcList<T extends DType> {
  src1: LocalTensor<T>;
  src2: LocalTensor<T>;
  src3?: LocalTensor<T>;
  src4?: LocalTensor<T>;
}

export interface MrgSort4Info {
  /** The records in each list, up to 4,095. */
  elementLengths?: readonly number[];
  /** Stop as soon as one list runs out; GetMrgSortResult then tells how far each got. */
  ifExhaustedSuspension?: boolean;
  /** 3, 7 or 15: merge the first two, three or four lists. */
  validBit?: number;
  /** Counts only for four lists of one length that follow one another. */
  repeatTimes?: number;
}

const RECORD_BYTES = 8;
const GROUP = 32;
const MAX_RECORDS = 4095;

const SRC_LIST = defineStruct<MrgSortSrcList<DType>>("MrgSortSrcList", {
  src1: anyValue(undefined),
  src2: anyValue(undefined),
  src3: anyValue(undefined),
  src4: anyValue(undefined),
});
const MRG_SORT_INFO = defineStruct<MrgSort4Info>("MrgSort4Info", {
  elementLengths: anyValue([0, 0, 0, 0]),
  ifExhaustedSuspension: anyValue(false),
  validBit: integer(0, UINT16_MAX),
  repeatTimes: integer(1, UINT8_MAX),
});

const SORTABLE = { A2: FLOATS, "310B": FLOATS };
const SORT32 = defineVectorCall("Sort32", "sort", SORTABLE, ["inferred"]);
const MRG_SORT = defineVectorCall("MrgSort", "sort", SORTABLE, ["inferred"]);
const GET_RESULT = defineCall({ name: "GetMrgSortResult", group: "Vector", archs: ["A2", "310B"] });

function sortWork(records: number, { bytes }: DType): VectorWork {
  return {
    kind: "vector",
    rate: "sort",
    repeats: Math.ceil(records / GROUP),
    elementBytes: bytes,
    ragged: false,
    sources: [],
  };
}

/** The places of one group's scores, largest first; equal scores keep their order. */
function descendingOrder(heap: Heap, dtype: DType, at: number): Uint8Array {
  const scores = new Float64Array(GROUP);
  const order = new Uint8Array(GROUP);
  loadValues(heap, dtype, at, scores, 0, GROUP);
  for (let next = 0; next < GROUP; next++) {
    let place = next;
    for (; place > 0 && beats(scores[next], scores[order[place - 1]], 1); place--) order[place] = order[place - 1];
    order[place] = next;
  }
  return order;
}

function sortGroups(heap: Heap, dtype: DType, records: Access, scores: Access, indices: Access): void {
  const { u16, u32 } = heap;
  for (let first = 0; first < indices.bytes / 4; first += GROUP) {
    const words = Array.from(descendingOrder(heap, dtype, scores.at + first * dtype.bytes)).flatMap((place) => [
      dtype.bytes === 2 ? u16[scores.at / 2 + first + place] : u32[scores.at / 4 + first + place],
      u32[indices.at / 4 + first + place],
    ]);
    u32.set(words, (records.at + first * RECORD_BYTES) / 4);
  }
}

/** One undefined score spoils its group's order. An undefined index goes with its score, if the order is known. */
function markGroups(
  heap: Heap | undefined,
  marks: Marks,
  dtype: DType,
  records: Access,
  scores: Access,
  indices: Access,
): void {
  for (let first = 0; first < indices.bytes / 4; first += GROUP) {
    const [to, scoresAt, indicesAt] = [
      records.at + first * RECORD_BYTES,
      scores.at + first * dtype.bytes,
      indices.at + first * 4,
    ];
    const spoiled = marks.read(scoresAt, GROUP * dtype.bytes);
    const ofIndices =
      heap && !spoiled
        ? Array.from(descendingOrder(heap, dtype, scoresAt), (place) => marks.read(indicesAt + place * 4, 4))
        : [];
    marks.write(to, GROUP * RECORD_BYTES, spoiled);
    ofIndices.forEach((mark, i) => marks.write(to + i * RECORD_BYTES + 4, 4, mark));
  }
}

/** Records may overwrite the source of their own group or an earlier one, but not of a later one. */
function checkRecordsTrail(core: Core, records: Access, name: string, source: Access): void {
  const groupBytes = GROUP * RECORD_BYTES;
  const groups = records.bytes / groupBytes;
  for (let group = 1; group < groups; group++) {
    const start = source.at - records.at + (group * source.bytes) / groups;
    if (!(start < group * groupBytes && start + source.bytes / groups > 0)) continue;
    return reportRepeatDependence(core, name, Math.max(0, Math.floor(start / groupBytes)), group);
  }
}

/** Sorts each group of 32 scores, largest first, into 8 B records of a score and its index from src1. Equal scores keep their order. */
export function Sort32<T extends DType>(
  dst: LocalTensor<T>,
  src0: Like<T>,
  src1: LocalTensor<uint32_t>,
  repeatTime: number,
): void {
  const core = beginVectorCall(SORT32, dst, src0, src1);
  if (!core || !checkType(core, t("the src1 of Sort32"), src1.dtype, [uint32_t])) return;
  checkSameType(core, dst, src0);
  const count = checkedRepeats(core, repeatTime) * GROUP;
  if (count === 0) return;
  const records = touch(core, dst, { bytes: count * RECORD_BYTES });
  const [scores, indices] = [touchElements(core, src0, count), touchElements(core, src1, count)];
  checkRecordsTrail(core, records, "src0", scores);
  checkRecordsTrail(core, records, "src1", indices);
  core.emit({
    name: SORT32.name,
    pipe: Pipe.V,
    work: sortWork(count, dst.dtype),
    reads: [scores, indices],
    writes: [records],
    execute: (heap) => sortGroups(heap, dst.dtype, records, scores, indices),
    flow: (marks) => markGroups(core.launch.heap, marks, dst.dtype, records, scores, indices),
  });
}

/** Visits the records of one repeat in merged order, and returns how many each list gave. */
function merge(
  { view }: Heap,
  dtype: DType,
  lists: readonly Access[],
  repeat: number,
  stopsEarly: boolean,
  take: (at: number) => void,
): number[] {
  const { read } = codecOf(dtype);
  const taken = lists.map(() => 0);
  const headOf = (i: number): number => lists[i].at + repeat * lists[i].rowStride + taken[i] * RECORD_BYTES;
  const isSpent = (i: number): boolean => taken[i] * RECORD_BYTES === lists[i].bytes;
  const scores = lists.map((_, i) => read(view, headOf(i)) as number);
  for (;;) {
    let best = -1;
    for (let i = 0; i < lists.length; i++) if (!isSpent(i) && (best < 0 || beats(scores[i], scores[best], 1))) best = i;
    if (best < 0) return taken;
    take(headOf(best));
    taken[best]++;
    if (stopsEarly && isSpent(best)) return taken;
    scores[best] = read(view, headOf(best)) as number;
  }
}

function listCount(core: Core, validBit: number): number {
  if (Number.isNaN(validBit) || [3, 7, 15].includes(validBit)) return Math.log2(validBit + 1);
  core.report(parameterRange, t("validBit is {0}, but must be 3, 7 or 15, for two, three or four lists.", validBit));
  return NaN;
}

function repeatsOf(core: Core, tensors: Tensor[], lengths: number[], info: Required<MrgSort4Info>): number {
  if (!(info.repeatTimes > 1)) return info.repeatTimes;
  if (core.isStatic) return NaN;
  const isRegular = tensors.every(
    ({ at }, i) => lengths[i] === lengths[0] && at === tensors[0].at + i * lengths[0] * RECORD_BYTES,
  );
  if (isRegular && tensors.length === 4 && !info.ifExhaustedSuspension) return info.repeatTimes;
  core.report(
    parameterRange,
    t(
      "repeatTimes is {0}, but counts only for four lists of one length that follow one another, without ifExhaustedSuspension.",
      info.repeatTimes,
    ),
    { severity: "warning" },
  );
  return 1;
}

/** Merges up to four lists of 8 B records, each sorted with the largest score first. Earlier lists win ties. */
export function MrgSort<T extends DType>(
  dst: LocalTensor<T>,
  src: MrgSortSrcList<NoInfer<T>>,
  params: MrgSort4Info,
): void {
  const core = beginVectorCall(MRG_SORT, dst);
  if (!core) return;
  const info = MRG_SORT_INFO.read(core, params);
  const count = listCount(core, info.validBit);
  if (Number.isNaN(count) || (core.isStatic && !Array.isArray(info.elementLengths))) return;
  const tensors = Object.values(SRC_LIST.read(core, src)).slice(0, count);
  if (!beginVectorCall(MRG_SORT, ...tensors)) return;
  checkSameType(core, dst, ...tensors);
  if (!Array.isArray(info.elementLengths)) throw new KernelError(t("elementLengths must be an array of four numbers."));
  const lengths = tensors.map((_, i) =>
    checkedInteger(core, "elementLengths", info.elementLengths[i] ?? 0, 0, MAX_RECORDS),
  );
  const rows = repeatsOf(core, tensors, lengths, info);
  const rowStride = sum(lengths) * RECORD_BYTES;
  const options = { alignment: RECORD_BYTES };
  const lists = tensors.map((tensor, i) =>
    touch(core, tensor, { bytes: lengths[i] * RECORD_BYTES, rows, rowStride }, options),
  );
  const stopsEarly = Boolean(info.ifExhaustedSuspension);
  // How much an early stop writes depends on the values, so they are needed before the instruction can be described.
  const countTaken = (i: number): number =>
    readAfterVector(core, MRG_SORT.name, (heap) => merge(heap, dst.dtype, lists, 0, true, () => {})[i]);
  const taken = stopsEarly ? lists.map((_, i) => countTaken(i)) : lengths;
  vectorStateOf(core).mergedCounts = taken;
  const merged = touch(core, dst, { bytes: rows * sum(taken) * RECORD_BYTES }, options);
  lists.every((list, i) => checkDisjoint(core, { dst: merged, [`src${i + 1}`]: list }));
  if (merged.bytes === 0) return;
  const forEachMove = (move: Move, heap: Heap | undefined): void => {
    for (let repeat = 0, to = merged.at - RECORD_BYTES; heap && repeat < rows; repeat++) {
      merge(heap, dst.dtype, lists, repeat, stopsEarly, (from) => move((to += RECORD_BYTES), from));
    }
  };
  emitMoves(core, {
    name: MRG_SORT.name,
    work: sortWork(merged.bytes / RECORD_BYTES, dst.dtype),
    reads: lists,
    writes: [merged],
    bytes: RECORD_BYTES,
    forEachMove,
  });
}

function sum(values: readonly number[]): number {
  return values.reduce((total, value) => total + value, 0);
}

/** How many records the last MrgSort took from each list. */
export function GetMrgSortResult(): {
  mrgSortList1: number;
  mrgSortList2: number;
  mrgSortList3: number;
  mrgSortList4: number;
} {
  const core = beginCall(GET_RESULT, undefined, Pipe.V);
  const counts = core && !core.isStatic ? vectorStateOf(core).mergedCounts : [NaN, NaN, NaN, NaN];
  if (!counts) core!.report(apiMisuse, t("GetMrgSortResult needs an earlier MrgSort with ifExhaustedSuspension."));
  core?.order(GET_RESULT.name, Pipe.V, Pipe.S);
  const [mrgSortList1 = 0, mrgSortList2 = 0, mrgSortList3 = 0, mrgSortList4 = 0] = counts ?? [];
  return { mrgSortList1, mrgSortList2, mrgSortList3, mrgSortList4 };
}
