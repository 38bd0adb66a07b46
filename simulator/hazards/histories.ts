import { Memory } from "../chips/memories";
import type { PlacedBuffer } from "../launch/plan";
import type { Access, Region } from "../machine/access";
import type { Core } from "../machine/core";
import { History } from "./history";

/**
 * A matmul reads its inputs in millions of runs, and nothing may write an input. A kernel that does gets a finding of
 * its own, so only the first reads are kept, which is enough to explain the races of a small launch too.
 */
const INPUT_READ_RUNS = 2048;

/** The history of every GM buffer, and of the memories of the cores that are running. */
export class Histories {
  private readonly global = new Map<Region, History>();
  /** By physical core and Memory. */
  private readonly local: History[][] = [];
  private recentRegion: Region | undefined = undefined;
  private recent: History | undefined = undefined;

  constructor(buffers: readonly PlacedBuffer[]) {
    for (const { buffer, region } of buffers) {
      this.global.set(
        region,
        new History(buffer.fill !== undefined, buffer.role === "input" ? INPUT_READ_RUNS : Infinity),
      );
    }
  }

  /** A new block starts only when the one before has left the core. */
  reset(core: Core): void {
    this.local[core.physicalIndex] = [];
  }

  of(core: Core, { memory, region }: Access): History {
    if (memory === Memory.GM) return this.ofBuffer(region);
    const owner = memory === Memory.L1 ? core.block.cores[0] : core;
    return (this.local[owner.physicalIndex][memory] ??= new History());
  }

  ofBuffer(region: Region): History {
    if (region === this.recentRegion) return this.recent!;
    let history = this.global.get(region);
    if (!history) this.global.set(region, (history = new History()));
    this.recentRegion = region;
    return (this.recent = history);
  }
}
