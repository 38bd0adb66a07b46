// Happens-before, as vector clocks. Each pipe numbers its operations, and a clock says how many of them are surely done.
import { PIPE_COUNT, Pipe } from "../chips/pipes";
import type { Core } from "../machine/core";
import { Fifo } from "../machine/fifo";
import type { Signal } from "../machine/flags";
import { InstructionKind, type Instruction } from "../machine/instruction";

/** A core as the records of past accesses name it; they outlive the core itself. */
export interface Actor {
  readonly physicalIndex: number;
  readonly label: string;
}

/** A point on one pipe of one core. */
export interface Stamp {
  readonly actor: Actor;
  readonly pipe: Pipe;
  readonly count: number;
}

/** By Pipe. */
type Counts = readonly number[];
/** By physical core. */
type CountsByCore = readonly (Counts | undefined)[];

/** What is done on other cores. It never changes, so clocks share it. */
class Remote {
  constructor(
    readonly done: CountsByCore,
    /** Each of a core's versions includes the earlier ones, so joining two clocks of that core only picks the later. */
    readonly version = 0,
  ) {}
}

/** An extra place in a core's counts, for what its own pipes may take as done on its scalar pipe. */
const OWN_SCALAR = PIPE_COUNT;

const NOTHING = new Remote([]);

export class Clock {
  /** The scalar operations that were issued before. Other cores may take these as done. */
  scalarCount = 0;

  constructor(
    readonly actor: Actor,
    /** By pipe of its own core. */
    readonly done: number[],
    public remote: Remote,
  ) {}

  knows({ actor, pipe, count }: Stamp): boolean {
    return actor === this.actor ? this.done[pipe] >= count : knowsCount(this.remote.done, actor, pipe, count);
  }

  copy(): Clock {
    const { done } = this;
    return new Clock(this.actor, [done[0], done[1], done[2], done[3], done[4], done[5], done[6]], this.remote);
  }

  join(other: Clock): void {
    const { done } = this;
    for (let pipe = 0; pipe < PIPE_COUNT; pipe++) if (other.done[pipe] > done[pipe]) done[pipe] = other.done[pipe];
    if (other.remote.version > this.remote.version) this.remote = other.remote;
  }
}

/** The clocks of one core's pipes. */
export class CoreOrder {
  readonly actor: Actor;
  /** What the next operation of each pipe comes after. The scalar pipe's is replaced, never changed. */
  readonly clocks: Clock[];
  /** The scalar pipe's clock that each pipe has last taken in. */
  private readonly seen: Clock[];
  /** For instructions that are queued behind a wait: the scalar pipe's clock when they were issued. */
  private readonly queued: Fifo<Clock>[] = [];
  private readonly ordersVector: boolean;
  private latestRemote = NOTHING;
  /** Scalar accesses with nothing else between them share a number. */
  private isInScalarRun = false;

  /** `counts` goes on from the physical core's previous block, which this one is not ordered after. */
  constructor(
    core: Core,
    readonly counts: number[] = Array<number>(PIPE_COUNT).fill(0),
  ) {
    this.actor = { physicalIndex: core.physicalIndex, label: core.label };
    const start = new Clock(this.actor, Array<number>(PIPE_COUNT).fill(0), NOTHING);
    this.clocks = counts.map(() => start.copy());
    this.seen = counts.map(() => start);
    this.ordersVector = core.launch.autoSync;
  }

  defer({ pipe }: Instruction): void {
    this.isInScalarRun = false;
    if (pipe === Pipe.S || pipe === Pipe.ALL) return;
    (this.queued[pipe] ??= new Fifo()).push(this.scalarClock());
  }

  /** All that the scalar pipe has done or waited for. */
  scalarClock(): Clock {
    const clock = this.clocks[Pipe.S].copy();
    clock.scalarCount = this.counts[Pipe.S];
    return clock;
  }

  /** Orders the scalar pipe after another core's `scalarClock`. */
  follow(other: Clock): void {
    this.receive(Pipe.S, other);
  }

  /** Numbers an operation, and gives its pipe's clock. */
  beginOperation(pipe: Pipe): Clock {
    if (pipe === Pipe.S) {
      if (!this.isInScalarRun) this.counts[pipe]++;
      this.isInScalarRun = true;
      return this.clocks[pipe];
    }
    const clock = this.begin(pipe);
    if (pipe === Pipe.V && this.ordersVector) clock.done[pipe] = this.counts[pipe];
    this.counts[pipe]++;
    return clock;
  }

  /** Follows any instruction that is no operation. */
  synchronise({ kind, pipe }: Instruction, signal: Signal | undefined): void {
    const clock = this.begin(pipe === Pipe.ALL ? Pipe.S : pipe);
    if (kind === InstructionKind.Set) this.send(clock, pipe, signal!);
    else if (kind === InstructionKind.Wait) this.receive(pipe, signal!.history as Clock | Gathering);
    else if (kind === InstructionKind.CacheFlush) this.counts[Pipe.S]++;
    else if (kind !== InstructionKind.Barrier) return;
    else if (pipe === Pipe.ALL) this.clocks[Pipe.S] = new Clock(this.actor, [...this.counts], this.latestRemote);
    else this.writable(pipe).done[pipe] = this.counts[pipe];
  }

  /** Orders `to` after what `from` has completed, as a flag would. */
  link(from: Pipe, to: Pipe, count = this.counts[from]): void {
    const clock = this.writable(to);
    clock.join(this.clocks[from]);
    clock.done[from] = Math.max(clock.done[from], count);
  }

  /** Where a pipe is now. */
  stamp(pipe: Pipe): Stamp {
    return { actor: this.actor, pipe, count: this.counts[pipe] };
  }

  /** An instruction starts after all that the scalar pipe had waited for when it issued it. */
  private begin(pipe: Pipe): Clock {
    this.isInScalarRun = false;
    const clock = this.clocks[pipe];
    const queued = this.queued[pipe]?.shift();
    const atIssue = queued ?? this.clocks[Pipe.S];
    if (atIssue !== this.seen[pipe] && pipe !== Pipe.S) clock.join((this.seen[pipe] = atIssue));
    clock.scalarCount = queued ? queued.scalarCount : this.counts[Pipe.S];
    return clock;
  }

  private writable(pipe: Pipe): Clock {
    return pipe === Pipe.S ? (this.clocks[pipe] = this.clocks[pipe].copy()) : this.clocks[pipe];
  }

  private send(clock: Clock, pipe: Pipe, signal: Signal): void {
    const sent = clock.copy();
    sent.done[pipe] = this.counts[pipe];
    sent.scalarCount = clock.scalarCount;
    signal.history = signal.history ? gathered(signal.history).add(sent) : sent;
  }

  private receive(pipe: Pipe, history: Clock | Gathering): void {
    const clock = this.writable(pipe);
    if (history instanceof Clock && history.actor === this.actor) return clock.join(history);
    const news = gathered(history);
    const { done, version } = this.latestRemote;
    const known = news.includes === done ? news.done : mergeInto(done.slice(), news.done);
    clock.remote = this.latestRemote = new Remote(known, version + 1);
    const own = news.done[this.actor.physicalIndex];
    for (let other = 0; own && other < PIPE_COUNT; other++) {
      clock.done[other] = Math.max(clock.done[other], own[other === Pipe.S ? OWN_SCALAR : other]);
    }
    // Numbering the wait lets a later signal prove that it came after it.
    if (pipe === Pipe.S) this.counts[pipe]++;
  }
}

/** Whether `stamp` is before one of the signal's sets. */
export function precedesSignal({ actor, pipe, count }: Stamp, signal: Signal): boolean {
  return knowsCount(gathered(signal.history).done, actor, pipe, count);
}

/** A signal's history as other cores see it. */
class Gathering {
  done: (Counts | undefined)[] = [];
  /** The last knowledge that was folded in. After a barrier all cores share one, so the next barrier is cheap. */
  includes: CountsByCore = NOTHING.done;

  add({ remote, done, scalarCount, actor }: Clock): this {
    if (remote.done !== this.includes) mergeInto(this.done, (this.includes = remote.done));
    const own = [scalarCount, done[1], done[2], done[3], done[4], done[5], done[6], done[Pipe.S]];
    this.done[actor.physicalIndex] = later(this.done[actor.physicalIndex], own);
    return this;
  }
}

function gathered(history: Signal["history"]): Gathering {
  return history instanceof Gathering ? history : new Gathering().add(history as Clock);
}

function knowsCount(done: CountsByCore, { physicalIndex }: Actor, pipe: Pipe, count: number): boolean {
  const counts = physicalIndex < done.length ? done[physicalIndex] : undefined;
  return counts !== undefined && counts[pipe] >= count;
}

function mergeInto(target: (Counts | undefined)[], source: CountsByCore): CountsByCore {
  for (let core = 0; core < source.length; core++) {
    const counts = source[core];
    if (counts && counts !== target[core]) target[core] = later(target[core], counts);
  }
  return target;
}

function later(one: Counts | undefined, other: Counts): Counts {
  if (!one || one.every((count, pipe) => count <= other[pipe])) return other;
  if (one.every((count, pipe) => count >= other[pipe])) return one;
  return one.map((count, pipe) => Math.max(count, other[pipe]));
}
