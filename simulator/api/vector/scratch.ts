import { Memory } from "../../chips/memories";
import type { Access } from "../../machine/access";
import type { Core } from "../../machine/core";
import { bufferCapacity } from "../../rules/calls/buffer-capacity";
import { checkGivenScratch } from "../../rules/library/scratch-size";
import { t } from "../../text";
import { arenaOf } from "../memory/arena";
import { touch } from "../memory/operands";
import type { Tensor } from "../memory/tensor";

const TAIL_BYTES = 8192;

/** Some calls keep temporary data in the last 8 KB of UB. On the 310B, that lies above the UB that kernels get. */
export function checkReservedTail(core: Core): void {
  const { arch, capacity, name } = core.chip;
  const limit = capacity[Memory.UB] - TAIL_BYTES;
  const used = arenaOf(core).highWater(Memory.UB);
  if (arch === "310B" || !(used > limit)) return;
  core.report(
    bufferCapacity,
    t(
      "This {0} keeps temporary data in the last {1} B of UB, so on {2} the buffers must end by byte {3}. They end at {4}: free {5} B.",
      ...[core.site.callee, TAIL_BYTES, name, limit, used, used - limit],
    ),
    { cause: "reserved tail" },
  );
}

/** The part of a sharedTmpBuffer that a call uses. */
export function touchScratch(core: Core, tensor: Tensor, needed: number): Access {
  const { bytes, site } = tensor.boundRegion;
  const available = Math.max(0, bytes - tensor.offset);
  checkGivenScratch(core, available, needed, site);
  return touch(core, tensor, { bytes: Math.min(available, needed) });
}
