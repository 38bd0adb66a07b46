import { alignUp } from "../arithmetic";
import { Memory } from "../chips/memories";
import { LimitReached, type Limits } from "../limits";
import type { Core } from "../machine/core";
import type { Instruction } from "../machine/instruction";
import type { StreamObserver } from "../machine/observer";
import { cursor } from "../machine/sites";
import { Heap, MAX_HEAP_BYTES, UNWRITTEN_BYTE } from "../numeric/heap";
import { t } from "../text";
import type { LaunchPlan, PlacedBuffer } from "./plan";

export function allocateHeap({ space, buffers }: LaunchPlan, limits: Limits): Heap {
  const bytes = buffers.reduce((sum, { buffer }) => sum + buffer.bytes, 0);
  const need = t("The launch's buffers need {0} MB for a run with values.", Math.ceil(bytes / 2 ** 20));
  if (bytes > limits.tensorMegabytes * 2 ** 20) throw new LimitReached("tensorMegabytes", need, limits);
  if (space.end > MAX_HEAP_BYTES)
    throw new RangeError(`${need} ${t("WebAssembly holds at most 4 GB; use a dry run.")}`);
  return Heap.allocate(space.end);
}

/** Gives one buffer its starting bytes. */
export function loadBuffer(heap: Heap, { buffer, region }: PlacedBuffer): void {
  cursor.site = buffer.site;
  if (buffer.fill !== undefined) buffer.contents.load({ heap, at: region.start });
  const defined = buffer.fill === undefined ? 0 : buffer.bytes;
  heap.fill(region.start + defined, alignUp(buffer.bytes, 512) - defined, UNWRITTEN_BYTE);
}

/** Saves a filled buffer's values just before the kernel first writes to it, so that `.at` still gives them. */
export class InputKeeper implements StreamObserver {
  private readonly untouched: Map<unknown, PlacedBuffer>;

  constructor(buffers: readonly PlacedBuffer[]) {
    this.untouched = new Map(
      buffers.filter(({ buffer }) => buffer.fill !== undefined).map((placed) => [placed.region, placed]),
    );
  }

  issued(_core: Core, { writes }: Instruction): void {
    for (const { memory, region } of writes) {
      if (memory !== Memory.GM) continue;
      this.untouched.get(region)?.buffer.contents.preserve();
      this.untouched.delete(region);
    }
  }
}
