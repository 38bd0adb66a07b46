// Copies within UB on the vector pipe.
import { BLOCK_BYTES } from "../../arithmetic";
import { Memory } from "../../chips/memories";
import { Pipe } from "../../chips/pipes";
import type { Access } from "../../machine/access";
import type { Core } from "../../machine/core";
import { bfloat16_t, type DType } from "../../numeric/dtype";
import { copyRun } from "../../numeric/vector-runs";
import { checkDisjoint } from "../../rules/calls/operand-overlap";
import { checkedInteger } from "../../rules/calls/parameter-range";
import type { LocalTensor } from "../memory/local-tensor";
import { checkSameType, touch, touchElements } from "../memory/operands";
import type { Tensor } from "../memory/tensor";
import { defineStruct, integer, UINT16_MAX } from "../structs";
import { emitElementwise } from "./elementwise";
import { WORDS } from "./fill";
import { beginVectorCall, defineVectorCall, lanesPerRepeat } from "./forms";
import { checkedRepeats, Lanes, maskLanes, type MaskOptions } from "./lanes";
import type { Mask } from "./mask";
import { BLOCKS_PER_REPEAT, Operand, vectorWork } from "./operand";
import { checkReservedTail } from "./scratch";
import type { Like } from "./signatures";
import { vectorStateOf } from "./state";

/** Strides count 32 B blocks, from start to start. */
export interface CopyRepeatParams {
  /** Between the blocks of one repeat of dst. It is 0 by default, so give 1 for consecutive blocks. */
  dstStride?: number;
  /** Between the blocks of one repeat of src. It is 0 by default, so give 1 for consecutive blocks. */
  srcStride?: number;
  /** Between repeats of dst; 8 by default. */
  dstRepeatSize?: number;
  /** Between repeats of src; 8 by default. */
  srcRepeatSize?: number;
}

/** Strides count 32 B blocks, from start to start. */
export interface BrcbRepeatParams {
  /** Between the blocks of one repeat of dst; 1 by default. */
  dstBlkStride?: number;
  /** Between repeats of dst; 8 by default. */
  dstRepStride?: number;
}

const MAX_REPEAT_SIZE = 4095;

const COPY_REPEAT_PARAMS = defineStruct<CopyRepeatParams>("CopyRepeatParams", {
  dstStride: integer(0, UINT16_MAX),
  srcStride: integer(0, UINT16_MAX),
  dstRepeatSize: integer(8, MAX_REPEAT_SIZE),
  srcRepeatSize: integer(8, MAX_REPEAT_SIZE),
});

const BRCB_REPEAT_PARAMS = defineStruct<BrcbRepeatParams>("BrcbRepeatParams", {
  dstBlkStride: integer(1, UINT16_MAX),
  dstRepStride: integer(8, UINT16_MAX),
});

export const WORDS_ON_310P: readonly DType[] = WORDS.filter((dtype) => dtype !== bfloat16_t);

const COPY = defineVectorCall("Copy", "unary", { A2: WORDS, "310B": WORDS });
const BRCB = defineVectorCall("Brcb", "unary", { A2: WORDS, "310P": WORDS_ON_310P }, ["inferred"]);

/** Copies within UB. In counter mode, the mask is the number of elements in each repeat, and repeatTime still counts. */
export function Copy<T extends DType>(
  dst: LocalTensor<T>,
  src: Like<T>,
  mask: Mask,
  repeatTime: number,
  repeatParams: CopyRepeatParams,
  options?: MaskOptions,
): void {
  const core = beginVectorCall(COPY, dst, src);
  if (!core) return;
  checkSameType(core, dst, src);
  const params = COPY_REPEAT_PARAMS.read(core, repeatParams);
  let lanes = maskLanes(core, lanesPerRepeat(dst), mask, repeatTime, options);
  if (vectorStateOf(core).isCounterMode && !lanes.isEmpty && !lanes.isUnknown) {
    const count = checkedInteger(
      core,
      "mask",
      lanes.repeats * lanes.perRepeat + lanes.tail,
      0,
      core.chip.capacity[Memory.UB],
    );
    lanes = Lanes.whole(count, checkedRepeats(core, repeatTime));
  }
  const iteration = {
    lanes,
    dst: new Operand("dst", dst, params.dstStride, params.dstRepeatSize),
    sources: [new Operand("src", src, params.srcStride, params.srcRepeatSize)],
  };
  emitElementwise(core, COPY, iteration, (heap) => copyRun(heap, dst.dtype));
}

/** The destination of a call that writes 8 whole blocks in each repeat. A block stride of 0 acts as 1. */
export function blockDestination(
  core: Core,
  dst: Tensor,
  repeatTime: unknown,
  params: Required<BrcbRepeatParams>,
): { operand: Operand; lanes: Lanes; access: Access; blocks: number } {
  const repeats = checkedRepeats(core, repeatTime);
  const blockStride = params.dstBlkStride === 0 ? 1 : params.dstBlkStride;
  const operand = new Operand("dst", dst, blockStride, params.dstRepStride);
  const lanes = Lanes.whole(lanesPerRepeat(dst), repeats);
  const access = touch(core, dst, {
    bytes: BLOCK_BYTES,
    runs: BLOCKS_PER_REPEAT,
    runStride: blockStride * BLOCK_BYTES,
    rows: repeats,
    rowStride: params.dstRepStride * BLOCK_BYTES,
  });
  return { operand, lanes, access, blocks: repeats * BLOCKS_PER_REPEAT };
}

/** Reads 8 elements in each repeat, and fills one 32 B block of dst with each. */
export function Brcb<T extends DType>(
  dst: LocalTensor<T>,
  src: Like<T>,
  repeatTime: number,
  repeatParams: BrcbRepeatParams,
): void {
  const core = beginVectorCall(BRCB, dst, src);
  if (!core) return;
  checkSameType(core, dst, src);
  if (core.chip.arch === "310P") checkReservedTail(core);
  const {
    operand,
    lanes,
    access: to,
    blocks,
  } = blockDestination(core, dst, repeatTime, BRCB_REPEAT_PARAMS.read(core, repeatParams));
  const from = touchElements(core, src, blocks);
  checkDisjoint(core, { dst: to, src: from });
  if (core.isStatic || lanes.isEmpty) return;
  const { bytes } = dst.dtype;
  const forEachBlock = (visit: (block: number, element: number) => void, index = 0): void =>
    to.forEachRun((block) => visit(block, from.at + bytes * index++));
  core.emit({
    name: BRCB.name,
    pipe: Pipe.V,
    work: vectorWork(core, "unary", lanes, operand, []),
    reads: [from],
    writes: [to],
    execute: ({ u16, u32 }) =>
      forEachBlock((block, element) => {
        const word = bytes === 4 ? u32[element / 4] : u16[element / 2] * 0x10001;
        for (let i = block / 4, end = i + BLOCK_BYTES / 4; i < end; i++) u32[i] = word;
      }),
    flow: (marks) => forEachBlock((block, element) => marks.write(block, BLOCK_BYTES, marks.read(element, bytes))),
  });
}
