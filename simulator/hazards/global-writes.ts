// Writes to GM that the launch or the next kernel does not expect.
import { atomicOf } from "../api/copy/atomics";
import { Memory } from "../chips/memories";
import type { PlacedBuffer } from "../launch/plan";
import type { Region } from "../machine/access";
import type { Core } from "../machine/core";
import type { Instruction } from "../machine/instruction";
import type { StreamObserver } from "../machine/observer";
import { reportAtomicLeftOn } from "../rules/hazards/atomic-left-on";
import { reportInputWritten } from "../rules/hazards/input-written";
import type { Reporter } from "../rules/hazards/reporter";

export class GlobalWrites implements StreamObserver {
  private readonly inputs: Set<Region>;
  private readonly lastAtomicWrite = new Map<Core, number>();

  constructor(
    private readonly reporter: Reporter,
    buffers: readonly PlacedBuffer[],
  ) {
    this.inputs = new Set(buffers.filter(({ buffer }) => buffer.role === "input").map(({ region }) => region));
  }

  issued(core: Core, { writes, atomic, site }: Instruction): void {
    if (atomic) this.lastAtomicWrite.set(core, site);
    for (const { memory, region } of writes) {
      if (memory === Memory.GM && this.inputs.delete(region)) reportInputWritten(this.reporter, site, region);
    }
  }

  coreFinished(core: Core): void {
    const site = this.lastAtomicWrite.get(core);
    if (site !== undefined && atomicOf(core).current) reportAtomicLeftOn(this.reporter, site);
    this.lastAtomicWrite.delete(core);
  }
}
