// Gathers by byte offsets.
import { BLOCK_BYTES } from "../../arithmetic";
import { Memory } from "../../chips/memories";
import type { Access } from "../../machine/access";
import type { Core } from "../../machine/core";
import type { Marks } from "../../machine/instruction";
import type { Work } from "../../machine/work";
import { int64_t, int8_t, uint16_t, uint32_t, uint8_t, type DType } from "../../numeric/dtype";
import { localAlignment } from "../../rules/calls/local-alignment";
import { localBounds } from "../../rules/calls/local-bounds";
import { checkDisjoint, extentsMeet } from "../../rules/calls/operand-overlap";
import { checkedInteger } from "../../rules/calls/parameter-range";
import { checkType } from "../../rules/calls/unsupported";
import { t } from "../../text";
import type { LocalTensor } from "../memory/local-tensor";
import { checkSameType, touch, touchElements } from "../memory/operands";
import type { Tensor } from "../memory/tensor";
import { defineStruct, integer, UINT16_MAX, UINT32_MAX, UINT8_MAX } from "../structs";
import type { Call } from "../table";
import { blockDestination, WORDS_ON_310P, type BrcbRepeatParams } from "./copy";
import { WORDS } from "./fill";
import { beginVectorCall, defineVectorCall, lanesPerRepeat } from "./forms";
import { countLanes, isCountForm, maskLanes } from "./lanes";
import type { Mask } from "./mask";
import { emitMoves } from "./moves";
import { forEachLane, Operand, touchLanes, vectorWork } from "./operand";
import type { Like } from "./signatures";

/** Strides count 32 B blocks, from start to start. */
export type GatherRepeatParams = BrcbRepeatParams;

const GATHER_REPEAT_PARAMS = defineStruct<GatherRepeatParams>("GatherRepeatParams", {
  dstBlkStride: integer(1, UINT8_MAX),
  dstRepStride: integer(8, UINT16_MAX),
});

const GATHER = defineVectorCall(
  "Gather",
  "gather",
  { A2: WORDS, "310B": [int8_t, uint8_t, ...WORDS_ON_310P], "310P": WORDS_ON_310P },
  ["inferred"],
);
const GATHERB = defineVectorCall(
  "Gatherb",
  "gatherBlocks",
  { A2: [uint16_t, uint32_t], "310B": [int8_t, uint8_t, ...WORDS, int64_t] },
  ["inferred"],
);

interface Gathering {
  src: Tensor;
  /** Added to every offset. */
  base: number;
  /** The size of what one offset fetches. */
  bytes: number;
  work: Work;
  offsets: readonly Access[];
  writes: readonly Access[];
  /** Visits each place in dst, with the address of its offset. */
  forEachTarget(visit: (to: number, offsetAt: number) => void): void;
}

function beginGather(call: Call, dst: Tensor, src: Tensor, offsets: Tensor): Core | undefined {
  const core = beginVectorCall(call, dst, src, offsets);
  if (!core) return undefined;
  checkSameType(core, dst, src);
  // Only the first element is certain to belong to src; which others do depends on the offsets.
  checkDisjoint(core, { dst: touchElements(core, dst, 1), src: touchElements(core, src, 1) });
  return checkType(core, t("the offsets of {0}", call.name), offsets.dtype, [uint32_t]) ? core : undefined;
}

/** Offsets may lead anywhere in src's buffer or, from a hand-placed tensor, anywhere in UB. */
function limitOf(core: Core, { boundRegion }: Tensor): number {
  const end = core.bases[Memory.UB] + core.chip.capacity[Memory.UB];
  return boundRegion.isPlaced ? end : Math.min(end, boundRegion.start + boundRegion.bytes);
}

function reportOffset(core: Core, { src, bytes }: Gathering, offset: number, room: number): void {
  if (offset % bytes !== 0) {
    core.report(
      localAlignment,
      t("An offset comes to {0}, but must be a multiple of {1}. Offsets count bytes, not elements.", offset, bytes),
    );
  } else {
    core.report(
      localBounds,
      t("An offset comes to {0} B, but {1} ends {2} B after the start of src.", offset, src.boundRegion.name, room),
    );
  }
}

function emitGather(core: Core, call: Call, gathering: Gathering): void {
  const { src, base, bytes, work, offsets, writes, forEachTarget } = gathering;
  const { at } = src;
  const room = limitOf(core, src) - at;
  // Which bytes are read depends on values. Races are judged on as many as are written, from the start of src.
  const written = writes.reduce((total, access) => total + access.totalBytes, 0);
  const size = Math.min(src.size * src.dtype.bytes, src.boundRegion.bytes - src.offset);
  const read = touch(core, src, { bytes: Math.max(0, Math.min(written, size - base)) }, { skip: base });
  emitMoves(core, {
    name: call.name,
    work,
    reads: [read, ...offsets],
    writes,
    bytes,
    forEachMove: (move, heap) => {
      // Marks are passed on after the values, which may have overwritten the offsets.
      const isMarking = core.executingSite < 0;
      if (!heap || (isMarking && extentsMeet(writes[0], offsets[0]))) return;
      let isReported = isMarking;
      forEachTarget((to, offsetAt) => {
        const offset = (base + heap.u32[offsetAt / 4]) >>> 0;
        if (offset % bytes === 0 && offset + bytes <= room) return move(to, at + offset);
        if (!isReported) reportOffset(core, gathering, offset, room);
        isReported = true;
      });
    },
    prepareMarks: (marks) => markUndefinedOffsets(marks, gathering),
  });
}

function markUndefinedOffsets(marks: Marks, { forEachTarget, bytes }: Gathering): () => void {
  const found = new Map<number, number>();
  forEachTarget((to, offsetAt) => {
    const mark = marks.read(offsetAt, 4);
    if (mark !== 0) found.set(to, mark);
  });
  return () => found.forEach((mark, to) => marks.write(to, bytes, mark));
}

/** dst[i] is the element of src at byte srcBaseAddr + srcOffset[i]. Offsets count bytes, not elements. */
export function Gather<T extends DType>(
  dst: LocalTensor<T>,
  src: Like<T>,
  srcOffset: LocalTensor<uint32_t>,
  srcBaseAddr: number,
  count: number,
): void;
/** dst[i] is the element of src at byte srcBaseAddr + srcOffset[i]. Each repeat uses the next offsets; dstRepStride counts 32 B blocks. */
export function Gather<T extends DType>(
  dst: LocalTensor<T>,
  src: Like<T>,
  srcOffset: LocalTensor<uint32_t>,
  srcBaseAddr: number,
  mask: Mask,
  repeatTime: number,
  dstRepStride: number,
): void;
export function Gather(dst: Tensor, src: Tensor, srcOffset: Tensor, srcBaseAddr: number, ...rest: unknown[]): void {
  const core = beginGather(GATHER, dst, src, srcOffset);
  if (!core) return;
  const base = checkedInteger(core, "srcBaseAddr", srcBaseAddr, 0, UINT32_MAX);
  const perRepeat = lanesPerRepeat(dst);
  const isCounted = isCountForm(rest[1]);
  const lanes = isCounted ? countLanes(core, perRepeat, rest[0]) : maskLanes(core, perRepeat, rest[0], rest[1]);
  const target = isCounted
    ? Operand.packed("dst", dst, perRepeat)
    : new Operand("dst", dst, 1, checkedInteger(core, "dstRepStride", rest[2], 0, UINT16_MAX));
  if (lanes.isEmpty) return;
  const table = Operand.packed("srcOffset", srcOffset, perRepeat);
  const [writes, offsets] = [touchLanes(core, target, lanes), touchLanes(core, table, lanes)];
  if (core.isStatic) return;
  emitGather(core, GATHER, {
    src,
    base,
    bytes: dst.dtype.bytes,
    work: vectorWork(core, "gather", lanes, target, []),
    offsets,
    writes,
    forEachTarget: (visit) =>
      forEachLane(lanes, (repeat, lane) => visit(target.addressOf(repeat, lane), table.addressOf(repeat, lane))),
  });
}

/** Gathers 32 B blocks, 8 in each repeat. Each offset counts bytes from the start of src, and is a multiple of 32. */
export function Gatherb<T extends DType>(
  dst: LocalTensor<T>,
  src: Like<T>,
  offset: LocalTensor<uint32_t>,
  repeatTime: number,
  repeatParams: GatherRepeatParams,
): void {
  const core = beginGather(GATHERB, dst, src, offset);
  if (!core) return;
  const { operand, lanes, access, blocks } = blockDestination(
    core,
    dst,
    repeatTime,
    GATHER_REPEAT_PARAMS.read(core, repeatParams),
  );
  const table = touchElements(core, offset, blocks);
  if (core.isStatic || lanes.isEmpty) return;
  emitGather(core, GATHERB, {
    src,
    base: 0,
    bytes: BLOCK_BYTES,
    work: vectorWork(core, "gatherBlocks", lanes, operand, []),
    offsets: [table],
    writes: [access],
    forEachTarget: (visit, index = 0) => access.forEachRun((to) => visit(to, table.at + 4 * index++)),
  });
}
