import { Memory } from "../../chips/memories";
import type { Core } from "../../machine/core";
import { bufferCapacity } from "../../rules/calls/buffer-capacity";
import { t } from "../../text";
import { arenaOf } from "../memory/arena";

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
