import { BLOCK_BYTES } from "../../arithmetic";
import { Memory } from "../../chips/memories";
import { Region } from "../../machine/access";
import { currentCore } from "../../machine/core";
import { KernelError } from "../../machine/interrupts";
import { cursor } from "../../machine/sites";
import type { DType } from "../../numeric/dtype";
import { checkFreeScratch } from "../../rules/library/scratch-size";
import { t } from "../../text";
import { defineCall } from "../table";
import { arenaOf } from "./arena";
import { LocalTensor } from "./local-tensor";
import { checkedPosition, memoryOf, type TPosition } from "./positions";

defineCall({ name: "PopStackBuffer", group: "Memory", template: ["leading", "leading"] });

/** On A2 the end of UB is kept for one message to the cube core. */
const MESSAGE_BYTES = 64;

/** Binds `tensor` to all of UB that TPipe has not handed out. Nothing is reserved, so a second call gives the same bytes. */
export function PopStackBuffer<T extends DType>(dtype: T, position: TPosition, tensor: LocalTensor<T>): boolean {
  const core = currentCore();
  const { chip, bases, site } = core;
  if (
    !(tensor instanceof LocalTensor) ||
    tensor.dtype !== dtype ||
    memoryOf(checkedPosition(position), chip) !== Memory.UB
  )
    throw new KernelError(t("PopStackBuffer needs a position in UB, and a LocalTensor of the given data type."));
  const start = arenaOf(core).top(Memory.UB);
  const free = chip.capacity[Memory.UB] - (chip.arch === "A2" ? MESSAGE_BYTES : 0) - start;
  checkFreeScratch(core, free, BLOCK_BYTES);
  const name = site.argumentNames[2] || t("the buffer on line {0}", String(site.line));
  tensor.bind(new Region(name, Memory.UB, bases[Memory.UB] + start, Math.max(0, free), cursor.site), position);
  return true;
}
