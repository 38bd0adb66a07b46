// DataCopy with a count or with DataCopyParams.
import { alignDown, BLOCK_BYTES } from "../../arithmetic";
import { Memory } from "../../chips/memories";
import type { Access } from "../../machine/access";
import type { Core } from "../../machine/core";
import { float, half } from "../../numeric/dtype";
import { HALF_VALUES } from "../../numeric/float16";
import type { Heap } from "../../numeric/heap";
import { checkCopyLength } from "../../rules/calls/copy-length";
import { checkedInteger } from "../../rules/calls/parameter-range";
import { LocalTensor } from "../memory/local-tensor";
import { checkSameType, touch } from "../memory/operands";
import { TPosition } from "../memory/positions";
import type { Tensor } from "../memory/tensor";
import { defineStruct, integer, UINT16_MAX, UINT32_MAX } from "../structs";
import { COPY_PATHS, findPath, RELAYED_PATH, type CopyPath } from "./paths";
import { bypassesL2, emitCopy, forEachRunPair, transferWork } from "./transfer";

/** Lengths and gaps count 32 B blocks; into C2 they count 64 B on the destination's side, and into C2PIPE2GM 128 B. */
export interface DataCopyParams {
  /** How many pieces, up to 4,095. */
  blockCount?: number;
  /** The length of one piece. */
  blockLen?: number;
  /** The gap from the end of one source piece to the start of the next. */
  srcStride?: number;
  /** The gap from the end of one destination piece to the start of the next. */
  dstStride?: number;
  /** The CANN 9 name of srcStride. */
  srcGap?: number;
  /** The CANN 9 name of dstStride. */
  dstGap?: number;
}

export const MAX_BLOCK_COUNT = 4095;

export const DATA_COPY_PARAMS = defineStruct<Omit<DataCopyParams, "srcGap" | "dstGap">>("DataCopyParams", {
  blockCount: integer(1, MAX_BLOCK_COUNT),
  blockLen: integer(0, UINT16_MAX),
  srcStride: integer(0, UINT16_MAX, 0, "srcGap"),
  dstStride: integer(0, UINT16_MAX, 0, "dstGap"),
});

const NAME = "DataCopy";

function pathOf(core: Core, dst: Tensor, src: Tensor): CopyPath | undefined {
  // A vector core's copy into TSCM is relayed to its cube core, rather than skipped.
  const isShared = dst instanceof LocalTensor && dst.position === TPosition.TSCM && core.launch.shape.kind === "mix";
  if (isShared && core.kind === "vector" && src.boundRegion.memory === Memory.GM) return RELAYED_PATH;
  return findPath(core, NAME, COPY_PATHS, src.boundRegion.memory, dst.boundRegion.memory);
}

export function copyCount(core: Core, dst: Tensor, src: Tensor, elements: unknown): void {
  checkSameType(core, dst, src);
  const path = pathOf(core, dst, src);
  if (!path) return;
  const count = checkedInteger(core, "count", elements, 0, UINT32_MAX);
  checkCopyLength(core, dst.dtype, count, path.unit, padDirection(core, path));
  const footprint = { bytes: alignDown(count * dst.dtype.bytes, path.unit) };
  const [to, from] = [touch(core, dst, footprint), touch(core, src, footprint)];
  emitCopy(core, NAME, path.pipe, to, from, transferWork(to, from, bypassesL2(dst, src)));
}

/** Which way a DataCopyPad would go, where the chip has one for the path. */
function padDirection({ chip }: Core, { from, to }: CopyPath): "global" | "local" | undefined {
  if (chip.arch !== "A2" && chip.arch !== "310B") return undefined;
  if (from === Memory.GM && to === Memory.UB) return "local";
  return from === Memory.UB && to === Memory.GM ? "global" : undefined;
}

export function copyBlocks(core: Core, dst: Tensor, src: Tensor, params: DataCopyParams): void {
  const widens = dst.boundRegion.memory === Memory.BT && dst.dtype === float && src.dtype === half;
  if (!widens) checkSameType(core, dst, src);
  const path = pathOf(core, dst, src);
  if (!path) return;
  const { blockCount: runs, blockLen, srcStride, dstStride } = DATA_COPY_PARAMS.read(core, params);
  // blockLen measures the source, so halves that become floats take twice that in the bias table.
  const sourceBytes = blockLen * path.unit;
  const bytes = widens ? 2 * sourceBytes : sourceBytes;
  const to = touch(core, dst, { bytes, runs, runStride: bytes + dstStride * path.unit });
  const from = touch(core, src, { bytes: sourceBytes, runs, runStride: sourceBytes + srcStride * BLOCK_BYTES });
  const work = transferWork(to, from, bypassesL2(dst, src));
  if (!widens) return emitCopy(core, NAME, path.pipe, to, from, work);
  core.emit({
    name: NAME,
    pipe: path.pipe,
    work,
    reads: [from],
    writes: [to],
    execute: (heap) => widenHalves(heap, to, from),
  });
}

function widenHalves({ f32, u16 }: Heap, to: Access, from: Access): void {
  forEachRunPair(to, from, (target, source) => {
    for (let i = 0; i < from.bytes / 2; i++) f32[target / 4 + i] = HALF_VALUES[u16[source / 2 + i]];
  });
}
