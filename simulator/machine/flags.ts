// Every kind of synchronisation is one mechanism: sets on a Channel make a Signal, and waits take it from a Flag.
import type { Core } from "./core";
import { Fifo } from "./fifo";

/**
 * - "event": SetFlag and WaitFlag; one bit.
 * - "crossCore": CrossCoreSetFlag and CrossCoreWaitFlag; a counter up to 15.
 * - "barrier": SyncAll and other meetings of cores.
 * - "internal": kept by a queue, the Matmul API or auto-sync. It may be left set.
 */
export type FlagKind = "event" | "crossCore" | "barrier" | "internal";

/** One round of a channel: it fires when every participant has set it. */
export class Signal {
  /** Participants that have set it so far. */
  sets = 0;
  /** The site of the latest set. */
  site = 0;
  /** Belongs to the race detector: what happened before the sets. */
  history: unknown = undefined;

  constructor(
    /** Counts from 0 over the launch. */
    readonly id: number,
    readonly channel: Channel,
    /** Counts from 0 on its channel. */
    readonly round: number,
  ) {}
}

/** The receiving end, on one core. Signals are taken first in, first out. */
export class Flag {
  readonly signals = new Fifo<Signal>();
  /** The cores that have had to queue a wait for it: its own, except for a flag in GM. */
  readonly waiters: Core[] = [];
  /** The channel by which one core alone sets the flag. */
  readonly ownChannel: Channel = new Channel(1, [this]);

  constructor(
    readonly core: Core,
    readonly kind: FlagKind,
    /** For messages, such as "MTE2_V id 0". */
    readonly label: string,
  ) {}
}

/** The sending end. Each signal needs one set from each of `participants` cores, and reaches every target. */
export class Channel {
  /** Signals that some participants have not set yet, oldest first. */
  readonly open = new Fifo<Signal>();
  private fired = 0;
  private setsByCore?: Map<Core, number>;

  constructor(
    readonly participants: number,
    readonly targets: readonly Flag[],
  ) {}

  /** Counts a set by `core` towards its next signal, which is given `freshId` if it is new. */
  contribute(core: Core, freshId: number): Signal {
    if (this.participants === 1) return this.countSet(new Signal(freshId, this, this.fired));
    this.setsByCore ??= new Map();
    const round = this.setsByCore.get(core) ?? 0;
    this.setsByCore.set(core, round + 1);
    if (round - this.fired === this.open.length) this.open.push(new Signal(freshId, this, round));
    return this.countSet(this.open.peek(round - this.fired)!);
  }

  private countSet(signal: Signal): Signal {
    if (++signal.sets === this.participants) {
      this.open.shift();
      this.fired++;
      for (const flag of this.targets) flag.signals.push(signal);
    }
    return signal;
  }
}
