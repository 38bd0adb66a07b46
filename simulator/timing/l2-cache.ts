// Which lines of GM are in L2: a write-back cache that evicts by the clock algorithm, which is close to LRU.
import { GLOBAL_MEMORY } from "../chips/timing";

const { lineBytes } = GLOBAL_MEMORY;

/** Lines that are 8 GiB apart share an entry, which bounds the table of a huge dry run. */
export const LINE_MASK = 2 ** 24 - 1;

export const LINE_BITS = { resident: 1, reused: 2, dirty: 4 };
const { resident: RESIDENT, reused: REUSED, dirty: DIRTY } = LINE_BITS;

/** A line's fields lie side by side, because fetching them is most of the cost of timing a large copy. */
export class L2Cache {
  /** At 2 × line: LINE_BITS, and above them the memory system's note of who asked for the line last, and when. */
  readonly words: Int32Array;
  /** At 2 × line + 1, when its data reaches L2. */
  readonly arrivals: Float32Array;
  private readonly slots: Int32Array;
  private used = 0;
  private hand = 0;

  constructor(globalBytes: number, cacheBytes: number) {
    const lines = Math.min(LINE_MASK, Math.ceil(globalBytes / lineBytes)) + 1;
    this.words = new Int32Array(2 * lines);
    this.arrivals = new Float32Array(this.words.buffer);
    this.slots = new Int32Array(Math.min(lines, Math.ceil(cacheBytes / lineBytes)));
  }

  /** Fills the cache as reading the ranges in order would. */
  warm(ranges: readonly { at: number; bytes: number }[]): void {
    for (const { at, bytes } of ranges) {
      const end = Math.ceil((at + bytes) / lineBytes);
      for (let line = Math.max(Math.floor(at / lineBytes), end - this.slots.length); line < end; line++) {
        if (!(this.words[2 * (line & LINE_MASK)] & RESIDENT)) this.allocate(line & LINE_MASK);
      }
    }
  }

  /** Brings in a line that is absent, and says whether a dirty one had to be written back for it. */
  allocate(line: number): boolean {
    const { words, slots } = this;
    words[2 * line] |= RESIDENT;
    if (this.used < slots.length) {
      slots[this.used++] = line;
      return false;
    }
    for (;;) {
      const slot = this.hand;
      const victim = 2 * slots[slot];
      const bits = words[victim];
      this.hand = slot + 1 === slots.length ? 0 : slot + 1;
      words[victim] = bits & REUSED ? bits & ~REUSED : bits & ~(RESIDENT | DIRTY);
      if (bits & REUSED) continue;
      slots[slot] = line;
      return (bits & DIRTY) !== 0;
    }
  }
}
