// Finds one valid order for the instructions, ignoring time. Kernel code never blocks: what cannot proceed is queued.
import { PIPE_COUNT, Pipe } from "../chips/pipes";
import type { Heap } from "../numeric/heap";
import type { Core } from "./core";
import { Fifo } from "./fifo";
import type { Signal } from "./flags";
import { InstructionKind, type Instruction } from "./instruction";
import type { StreamObserver } from "./observer";

/** The instructions of one core that have not completed. */
export class Pending {
  /** Issued, and queued behind a wait, by Pipe. A barrier on all pipes queues on the scalar pipe. */
  readonly pipes: Fifo<Instruction>[] = Array.from({ length: PIPE_COUNT }, () => new Fifo<Instruction>());
  /** Not issued yet, because the scalar pipe is waiting. */
  readonly backlog = new Fifo<Instruction>();
  /** Instructions in `pipes`. */
  queued = 0;

  get isStalled(): boolean {
    return this.pipes[Pipe.S].length > 0;
  }

  get count(): number {
    return this.queued + this.backlog.length;
  }
}

export class Scheduler {
  /** Instructions issued so far. */
  issuedCount = 0;
  private signalCount = 0;
  private readonly woken = new Set<Core>();
  private readonly onIssue: StreamObserver[];
  private readonly onExecute: StreamObserver[];
  private readonly onComplete: StreamObserver[];

  constructor(
    private readonly observers: readonly StreamObserver[],
    private readonly heap: Heap | undefined,
  ) {
    this.onIssue = observers.filter((observer) => observer.issued);
    this.onExecute = observers.filter((observer) => observer.executing);
    this.onComplete = observers.filter((observer) => observer.completed);
  }

  submit(core: Core, instruction: Instruction): void {
    if (core.pending.isStalled) core.pending.backlog.push(instruction);
    else this.issue(core, instruction);
    if (this.woken.size > 0) this.drainWoken();
  }

  private issue(core: Core, instruction: Instruction): void {
    instruction.id = this.issuedCount++;
    for (const observer of this.onIssue) observer.issued!(core, instruction);
    const { pending } = core;
    const queue = pending.pipes[instruction.pipe === Pipe.ALL ? Pipe.S : instruction.pipe];
    if (queue.length === 0 && canComplete(instruction, pending, pending.queued))
      return this.complete(core, instruction);
    queue.push(instruction);
    pending.queued++;
    const waiters = instruction.flag?.waiters;
    if (waiters && !waiters.includes(core)) waiters.push(core);
    for (const observer of this.observers) observer.deferred?.(core, instruction);
  }

  private complete(core: Core, instruction: Instruction): void {
    let signal: Signal | undefined;
    if (instruction.kind === InstructionKind.Set) signal = this.set(core, instruction);
    else if (instruction.kind === InstructionKind.Wait) signal = instruction.flag!.signals.shift();
    if (this.heap && instruction.execute) {
      core.executingSite = instruction.site;
      for (const observer of this.onExecute) observer.executing!(core, instruction);
      instruction.execute(this.heap);
      core.executingSite = -1;
    }
    for (const observer of this.onComplete) observer.completed!(core, instruction, signal);
    instruction.onComplete?.();
  }

  private set(core: Core, instruction: Instruction): Signal {
    const channel = instruction.channel!;
    const signal = channel.contribute(core, this.signalCount);
    if (signal.id === this.signalCount) this.signalCount++;
    signal.site = instruction.site;
    if (signal.sets === channel.participants) {
      for (const flag of channel.targets)
        for (const waiter of flag.waiters) if (waiter.pending.queued > 0) this.woken.add(waiter);
    }
    return signal;
  }

  private drainWoken(): void {
    for (const core of this.woken) {
      this.woken.delete(core);
      this.drain(core);
    }
  }

  private drain(core: Core): void {
    const { pending } = core;
    for (let progressed = true; progressed;) {
      progressed = false;
      for (const queue of pending.pipes) {
        while (queue.length > 0 && canComplete(queue.peek()!, pending, pending.queued - 1)) {
          pending.queued--;
          this.complete(core, queue.shift()!);
          progressed = true;
        }
      }
      while (!pending.isStalled && pending.backlog.length > 0) {
        this.issue(core, pending.backlog.shift()!);
        progressed = true;
      }
    }
  }
}

function canComplete(instruction: Instruction, pending: Pending, othersQueued: number): boolean {
  if (instruction.kind === InstructionKind.Wait) return instruction.flag!.signals.length > 0;
  if (othersQueued === 0) return true;
  return instruction.unitFlag ? !followsQueuedUnitFlag(instruction, pending) : instruction.pipe !== Pipe.ALL;
}

/** UnitFlag keeps Mmads and Fixpipes in program order with each other. */
function followsQueuedUnitFlag({ pipe, id }: Instruction, { pipes }: Pending): boolean {
  const other = pipes[pipe === Pipe.M ? Pipe.FIX : Pipe.M];
  for (let place = 0; place < other.length && other.peek(place)!.id < id; place++)
    if (other.peek(place)!.unitFlag) return true;
  return false;
}
