// Finds the calls whose on-chip results are overwritten, and never read, on every core and in every iteration.
// A call is followed only until one of its results is read, so the calls of a usual kernel soon cost nothing.
import { Memory } from "../chips/memories";
import type { Access } from "../machine/access";
import type { Core } from "../machine/core";
import type { Instruction } from "../machine/instruction";
import type { Site } from "../machine/sites";
import { isSolid, reachesInto } from "./extents";

interface Unread {
  site: number;
  start: number;
  end: number;
}

const MAX_UNREAD = 32;
/** These leave a result in a register too, or fill a table that no instruction lists among its reads. */
const HAS_OTHER_EFFECT = /Reduce|GatherMask|MrgSort|SetDeqScale/;
/** With one of these in the code, the stream does not show all that is read. */
const READS_UNSEEN = /^(DumpTensor|SetCmpMask|Gatherb?)$/;

export class DeadStores {
  /** By site: 1 once a result may have been used. */
  private readonly isUsed: Uint8Array;
  private readonly overwriters = new Map<number, number>();
  /** By Core.index. */
  private readonly unread: (Unread[] | undefined)[] = [];

  constructor(sites: readonly Site[]) {
    const isBlind = sites.some(({ callee }) => READS_UNSEEN.test(callee));
    this.isUsed = Uint8Array.from(sites, ({ callee }) => Number(isBlind || HAS_OTHER_EFFECT.test(callee)));
  }

  /** Each such call, with one that overwrites its result. */
  get found(): { site: number; overwriter: number }[] {
    const dead = [...this.overwriters].filter(([site]) => this.isUsed[site] === 0);
    return dead.map(([site, overwriter]) => ({ site, overwriter }));
  }

  issued(core: Core, instruction: Instruction): void {
    const unread = this.unread[core.index];
    if (unread && unread.length > 0) this.settle(unread, instruction);
    if (this.isUsed[instruction.site] === 0) this.follow(core, instruction);
  }

  private settle(unread: Unread[], { site, reads, writes }: Instruction): void {
    let kept = 0;
    for (const store of unread) {
      if (reachesInto(reads, store.start, store.end)) this.isUsed[store.site] = 1;
      if (this.isUsed[store.site] === 1) continue;
      for (const write of writes) trim(store, write);
      if (store.start < store.end) unread[kept++] = store;
      // A call that overwrites only itself is being timed.
      else if (site !== store.site) this.overwriters.set(store.site, site);
    }
    unread.length = kept;
  }

  private follow(core: Core, { site, writes }: Instruction): void {
    const unread = (this.unread[core.index] ??= []);
    for (const { memory, at, end } of writes) {
      // Other cores can read GM and L1.
      const isShared = memory === Memory.GM || (memory === Memory.L1 && core.launch.shape.kind === "mix");
      if (isShared || unread.length === MAX_UNREAD) this.isUsed[site] = 1;
      else if (at < end) unread.push({ site, start: at, end });
    }
  }
}

function trim(store: Unread, write: Access): void {
  if (!isSolid(write)) return;
  if (write.at <= store.start) store.start = Math.max(store.start, write.end);
  else if (write.end >= store.end) store.end = Math.min(store.end, write.at);
}
