import { BLOCK_BYTES } from "../../arithmetic";
import { Memory } from "../../chips/memories";
import type { Access } from "../../machine/access";
import type { Core } from "../../machine/core";
import { uint16_t, uint32_t, type DType } from "../../numeric/dtype";
import type { Heap } from "../../numeric/heap";
import { checkedInteger } from "../../rules/calls/parameter-range";
import { checkType } from "../../rules/calls/unsupported";
import { t } from "../../text";
import type { LocalTensor } from "../memory/local-tensor";
import { checkSameType, touch, touchElements } from "../memory/operands";
import { Tensor } from "../memory/tensor";
import { defineStruct, integer, UINT16_MAX, UINT8_MAX } from "../structs";
import { WORDS_ON_310P } from "./copy";
import { WORDS } from "./fill";
import { beginVectorCall, defineVectorCall, lanesPerRepeat } from "./forms";
import { Lanes } from "./lanes";
import { emitMoves } from "./moves";
import { forEachLane, Operand, touchLanes, vectorWork } from "./operand";
import type { Like } from "./signatures";
import { readAfterVector, vectorStateOf } from "./state";

/** Strides count 32 B blocks, from start to start. */
export interface GatherMaskParams {
  /** Between the blocks of one repeat of src0; 1 by default. */
  src0BlockStride?: number;
  /** 0 by default. */
  repeatTimes?: number;
  /** Between repeats of src0; 8 by default. */
  src0RepeatStride?: number;
  /** Between repeats of a pattern tensor; 8 by default. */
  src1RepeatStride?: number;
}

const GATHER_MASK_PARAMS = defineStruct<GatherMaskParams>("GatherMaskParams", {
  src0BlockStride: integer(1, UINT8_MAX),
  repeatTimes: integer(0, UINT16_MAX),
  src0RepeatStride: integer(8, UINT16_MAX),
  src1RepeatStride: integer(8, UINT8_MAX),
});

const GATHER_MASK = defineVectorCall(
  "GatherMask",
  "gatherMask",
  { A2: WORDS, "310B": WORDS_ON_310P, "310P": WORDS_ON_310P },
  ["inferred", "inferred", "inferred"],
);

/** The elements that each built-in pattern keeps, of every four. */
const PATTERN_BITS = [0, 0b0101, 0b1010, 0b0001, 0b0010, 0b0100, 0b1000, 0b1111];

interface Pattern {
  keeps(repeat: number, lane: number, heap: Heap | undefined): boolean;
  kept: number;
  reads: Access[];
}

function builtInPattern(core: Core, lanes: Lanes, given: unknown): Pattern {
  const bits = PATTERN_BITS[checkedInteger(core, "src1Pattern", given, 1, core.chip.arch === "310P" ? 6 : 7)];
  const keptOf = (length: number): number =>
    [0, 1, 2, 3].reduce((sum, lane) => sum + ((bits >> lane) & 1) * Math.ceil((length - lane) / 4), 0);
  const kept = bits ? lanes.repeats * keptOf(lanes.perRepeat) + keptOf(lanes.tail) : NaN;
  return { keeps: (_repeat, lane) => ((bits >> (lane & 3)) & 1) === 1, kept, reads: [] };
}

/** How much is written depends on the pattern's values, so they are needed before the instruction can be described. */
function tensorPattern(core: Core, lanes: Lanes, tensor: Tensor, repeatStride: number): Pattern {
  const rowStride = repeatStride * BLOCK_BYTES;
  const bytes = Math.ceil((lanes.repeats > 0 ? lanes.perRepeat : lanes.tail) / 8);
  const access = touch(core, tensor, { bytes, rows: lanes.totalRepeats, rowStride });
  const keeps: Pattern["keeps"] = (repeat, lane, heap) =>
    ((heap!.u8[access.at + repeat * rowStride + (lane >> 3)] >> (lane & 7)) & 1) === 1;
  const kept = readAfterVector(core, GATHER_MASK.name, (heap) => {
    let count = 0;
    forEachLane(lanes, (repeat, lane) => (count += Number(keeps(repeat, lane, heap))));
    return count;
  });
  return { keeps, kept, reads: [access] };
}

function lanesOf(core: Core, src0: Tensor, reduceMode: unknown, mask: unknown, repeats: number): Lanes {
  const perRepeat = lanesPerRepeat(src0);
  if (typeof reduceMode === "number" && Number.isNaN(reduceMode)) return Lanes.counted(perRepeat, NaN);
  if (!reduceMode) return Lanes.whole(perRepeat, repeats);
  const count = checkedInteger(core, "mask", mask, 1, core.chip.capacity[Memory.UB]);
  return core.chip.arch === "310P" ? Lanes.counted(perRepeat, count) : Lanes.whole(count, repeats);
}

/**
 * Packs the elements that a pattern keeps into dst, and returns their number. The pattern is a tensor of bits, or: 1 and 2
 * for even and odd places, 3 to 6 for one place of every four, and 7 for all. With reduceMode, a repeat has `mask` elements.
 */
export function GatherMask<T extends DType>(
  dst: LocalTensor<T>,
  src0: Like<T>,
  src1Pattern: number | LocalTensor<uint16_t | uint32_t>,
  reduceMode: boolean,
  mask: number,
  gatherMaskParams: GatherMaskParams,
): { rsvdCnt: number } {
  const isTensor = src1Pattern instanceof Tensor;
  const core = beginVectorCall(GATHER_MASK, dst, src0, isTensor ? src1Pattern : dst);
  if (!core) return { rsvdCnt: NaN };
  checkSameType(core, dst, src0);
  const { bytes } = dst.dtype;
  if (isTensor)
    checkType(core, t("the pattern of a GatherMask on {0}", dst.dtype.name), src1Pattern.dtype, [
      bytes === 2 ? uint16_t : uint32_t,
    ]);
  const params = GATHER_MASK_PARAMS.read(core, gatherMaskParams);
  const lanes = lanesOf(core, src0, reduceMode, mask, params.repeatTimes);
  vectorStateOf(core).resetMask();
  if (lanes.isEmpty) return { rsvdCnt: 0 };
  const source = new Operand("src0", src0, params.src0BlockStride, params.src0RepeatStride);
  const reads = touchLanes(core, source, lanes);
  const {
    keeps,
    kept,
    reads: patternReads,
  } = isTensor
    ? tensorPattern(core, lanes, src1Pattern, params.src1RepeatStride)
    : builtInPattern(core, lanes, src1Pattern);
  const result = touchElements(core, dst, kept);
  if (core.isStatic) return { rsvdCnt: kept };
  emitMoves(core, {
    name: GATHER_MASK.name,
    work: vectorWork(core, "gatherMask", lanes, undefined, [source]),
    reads: [...reads, ...patternReads],
    writes: [result],
    bytes,
    forEachMove: (move, heap, index = 0) =>
      forEachLane(lanes, (repeat, lane) => {
        if (index < kept && keeps(repeat, lane, heap))
          move(result.at + bytes * index++, source.addressOf(repeat, lane));
      }),
  });
  return { rsvdCnt: kept };
}
