// Which lines of GM are in L2: a write-back cache that evicts by the clock algorithm, which is close to LRU.
import { GLOBAL_MEMORY } from "../chips/timing";

const { lineBytes } = GLOBAL_MEMORY;

/** Lines that are 8 GiB apart share an entry, which bounds the tables of a huge dry run. */
const MAX_LINES = 2 ** 24;

export const RESIDENT = 1;
export const REUSED = 2;
export const DIRTY = 4;

export class L2Cache {
  readonly lineMask = MAX_LINES - 1;
  /** By line: the bits above. */
  readonly state: Uint8Array;
  private readonly slots: Int32Array;
  private used = 0;
  private hand = 0;

  constructor(globalBytes: number, cacheBytes: number) {
    this.state = new Uint8Array(Math.min(MAX_LINES, Math.ceil(globalBytes / lineBytes) + 1));
    this.slots = new Int32Array(Math.min(this.state.length, Math.ceil(cacheBytes / lineBytes)));
  }

  /** Fills the cache as reading the ranges in order would. */
  warm(ranges: readonly { at: number; bytes: number }[]): void {
    for (const { at, bytes } of ranges) {
      const end = Math.ceil((at + bytes) / lineBytes);
      for (let line = Math.max(Math.floor(at / lineBytes), end - this.slots.length); line < end; line++) {
        if (!this.state[line & this.lineMask]) this.allocate(line & this.lineMask);
      }
    }
  }

  /** Brings in a line that is absent, and says whether a dirty one had to be written back for it. */
  allocate(line: number): boolean {
    const { state, slots } = this;
    state[line] = RESIDENT;
    if (this.used < slots.length) {
      slots[this.used++] = line;
      return false;
    }
    for (;;) {
      const slot = this.hand;
      const victim = slots[slot];
      const bits = state[victim];
      this.hand = slot + 1 === slots.length ? 0 : slot + 1;
      state[victim] = bits & REUSED ? bits & ~REUSED : 0;
      if (bits & REUSED) continue;
      slots[slot] = line;
      return (bits & DIRTY) !== 0;
    }
  }
}
