// Flags that are set twice, left set, or counted past their limit.
import { Pipe } from "../chips/pipes";
import type { Core } from "../machine/core";
import { Fifo } from "../machine/fifo";
import type { Channel, Flag, Signal } from "../machine/flags";
import { InstructionKind, type Instruction } from "../machine/instruction";
import type { StreamObserver } from "../machine/observer";
import { MAX_PENDING_SIGNALS, reportLeftSet, reportOverflow, reportSetTwice } from "../rules/hazards/flag-misuse";
import type { Reporter } from "../rules/hazards/reporter";
import { precedesSignal, type CoreOrder, type Stamp } from "./ordering";

interface EventState {
  /** Sets less waits, in program order. */
  balance: number;
  lastSet: number;
}

interface CounterState {
  /** Signals whose waits are not known to come before the latest signal. */
  pending: number;
  mostPending: number;
  /** The waits for the oldest of those, as far as they have completed. */
  waits: Fifo<Stamp>;
}

export class FlagChecks implements StreamObserver {
  /** The channels that some of their cores have set, but not all. */
  readonly openChannels = new Set<Channel>();
  private readonly events = new Map<Flag, EventState>();
  private readonly counters = new Map<Flag, CounterState>();

  /** Must observe after whatever advances `orderOf`. */
  constructor(
    private readonly reporter: Reporter,
    private readonly orderOf: (core: Core) => CoreOrder,
  ) {}

  /** Events are judged in program order, as the vendor's rule is: a set and its wait in a loop are sound. */
  issued(_core: Core, { channel, flag: awaited, site }: Instruction): void {
    const flag = awaited ?? channel?.targets[0];
    if (flag?.kind !== "event") return;
    let state = this.events.get(flag);
    if (!state) this.events.set(flag, (state = { balance: 0, lastSet: site }));
    state.balance += awaited ? -1 : 1;
    if (awaited) return;
    if (state.balance > 1) reportSetTwice(this.reporter, flag, site, state.lastSet);
    state.lastSet = site;
  }

  completed(core: Core, { kind, flag }: Instruction, signal: Signal | undefined): void {
    if (!signal) return;
    const { channel } = signal;
    if (channel.open.length > 0) this.openChannels.add(channel);
    else if (channel.participants > 1) this.openChannels.delete(channel);
    if (channel.targets[0]?.kind !== "crossCore") return;
    if (kind === InstructionKind.Wait) {
      this.counters.get(flag!)?.waits.push(this.orderOf(core).stamp(Pipe.S));
    } else if (signal.sets === channel.participants) {
      for (const target of channel.targets) this.count(target, signal);
    }
  }

  coreFinished(core: Core): void {
    for (const flag of core.flags) {
      if (flag.signals.length > 0) continue;
      this.events.delete(flag);
      this.counters.delete(flag);
    }
  }

  /** Runs after a launch that came to its end. */
  finish(): void {
    for (const flag of [...this.events.keys(), ...this.counters.keys()]) {
      const { signals } = flag;
      if (signals.length > 0) reportLeftSet(this.reporter, flag, signals.peek(signals.length - 1)!.site);
    }
  }

  /** On the chip the receiver may be arbitrarily slow, so only waits that surely come before the signal count. */
  private count(flag: Flag, signal: Signal): void {
    const state = this.counters.get(flag) ?? { pending: 0, mostPending: 0, waits: new Fifo<Stamp>() };
    this.counters.set(flag, state);
    state.pending++;
    while (state.waits.length > 0 && precedesSignal(state.waits.peek()!, signal)) {
      state.waits.shift();
      state.pending--;
    }
    state.mostPending = Math.max(state.mostPending, state.pending);
    if (state.pending === MAX_PENDING_SIGNALS + 1) {
      reportOverflow(this.reporter, flag, signal.site, () => state.mostPending);
    }
  }
}
