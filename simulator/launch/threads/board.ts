/** The phases of a threaded run. From Compare on, there is one for each buffer. */
export enum Phase {
  Fill,
  Blocks,
  Compare,
}

/** Thrown in every thread once one of them has given up. */
export class Abandoned extends Error {}

const ABANDONED = 0;
const WAIT_MILLISECONDS = 50;

/** Counters in shared memory, by which threads claim items of work and wait for one another. */
export class Board {
  private readonly counters: Int32Array;

  constructor(readonly memory: SharedArrayBuffer) {
    this.counters = new Int32Array(memory);
  }

  static create(bufferCount: number): Board {
    return new Board(new SharedArrayBuffer(4 * (1 + 2 * (Phase.Compare + bufferCount))));
  }

  /** The next item of the phase that nobody has taken. */
  claim(phase: number): number {
    this.check();
    return Atomics.add(this.counters, 1 + 2 * phase, 1);
  }

  finish(phase: number, items: number): void {
    Atomics.add(this.counters, 2 + 2 * phase, items);
    Atomics.notify(this.counters, 2 + 2 * phase);
  }

  /** Blocks until `items` items of the phase are finished, whoever did them. */
  waitFor(phase: number, items: number, poll: () => void): void {
    for (;;) {
      const finished = Atomics.load(this.counters, 2 + 2 * phase);
      this.check();
      if (finished >= items) return;
      poll();
      Atomics.wait(this.counters, 2 + 2 * phase, finished, WAIT_MILLISECONDS);
    }
  }

  abandon(): void {
    Atomics.store(this.counters, ABANDONED, 1);
  }

  private check(): void {
    if (Atomics.load(this.counters, ABANDONED)) throw new Abandoned();
  }
}
