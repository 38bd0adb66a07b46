// Ties what the API keeps for one core into the static read's history.
import { endKernel } from "../../../simulator/api/call";
import { atomicOf } from "../../../simulator/api/copy/atomics";
import { arenaOf, mergeArenas, type ArenaState } from "../../../simulator/api/memory/arena";
import { pipesOf, TPipe } from "../../../simulator/api/memory/pipe";
import { TQueBind } from "../../../simulator/api/memory/queue";
import type { Core } from "../../../simulator/machine/core";
import { checkFreed } from "../../../simulator/rules/calls/tensor-leak";
import type { Heap } from "../state/heap";
import type { Cell } from "../state/history";
import { QueueCell } from "./queue-cell";

type Pipes = ReturnType<typeof pipesOf>;

export class CoreState {
  /** The vector mask, or another mode that calls set for later calls, is not known. */
  hasLostModes = false;
  hasSetMask = false;
  /** Code that we did not follow may have reserved memory. */
  hasLostMemory = false;

  private readonly queues = new Map<TQueBind, QueueCell>();
  private readonly arena: Cell<ArenaState>;
  private readonly pipes: Cell<Pipes>;

  constructor(
    readonly core: Core,
    private readonly heap: Heap,
  ) {
    this.arena = {
      born: 0,
      read: () => arenaOf(core).save(),
      write: (state) => arenaOf(core).restore(state),
      merge: mergeArenas,
    };
    this.pipes = {
      born: 0,
      read: () => ({ owner: undefined, latest: undefined, ...pipesOf(core) }),
      write: (state) => void Object.assign(pipesOf(core), state),
      merge: (first, second) => {
        if (first.latest !== second.latest) for (const { latest } of [first, second]) heap.escape(latest);
        return !first.owner || first.owner === second.owner ? first : { ...first, owner: undefined };
      },
    };
    heap.onLost = (object) => {
      if (object instanceof TQueBind) this.queue(object).withdraw();
      this.hasLostMemory ||= object instanceof TPipe;
    };
  }

  queue(queue: TQueBind): QueueCell {
    if (!this.queues.has(queue)) this.queues.set(queue, new QueueCell(queue, this.core, this.heap));
    return this.queues.get(queue)!;
  }

  /** Call it before anything that may reserve memory. */
  willReserve(pipe?: TPipe): void {
    this.heap.history.note(this.arena);
    this.heap.history.note(this.pipes);
    if (!pipe || !this.heap.isLost(pipe)) return;
    // It may have been reset or destroyed.
    arenaOf(this.core).reset();
    pipesOf(this.core).owner = undefined;
    this.blurMemory();
  }

  /** More may have been reserved than we have seen. */
  blurMemory(): void {
    this.hasLostMemory = true;
    this.heap.history.note(this.arena);
    arenaOf(this.core).blur();
  }

  /** Call it before a TPipe takes its buffers back. */
  willReset(isCertain: boolean): void {
    for (const cell of this.queues.values()) {
      cell.mayBeFreed = true;
      if (isCertain && !cell.isForgotten) this.heap.history.note(cell);
      else this.heap.lose(cell.queue);
      // Their state is beyond repair, so Reset must not try to release them.
      if (cell.isForgotten) for (const buffer of cell.queue.buffers) buffer.state = "free";
    }
  }

  loseModes(): void {
    if (!this.hasLostModes) this.heap.losses.push(0);
    this.hasLostModes = true;
    atomicOf(this.core).current = undefined;
  }

  /** Runs the checks that wait for the kernel's end. */
  finish(): void {
    endKernel(this.core);
    for (const { unfreed, mayBeFreed, isForgotten, queue } of this.queues.values()) {
      // However often the loop turns, nothing gives this queue's buffers back.
      if (!unfreed || mayBeFreed || !isForgotten || this.heap.isLost(queue)) continue;
      checkFreed(this.core, { ...unfreed.buffer, state: "queued", allocatedAt: unfreed.site });
    }
  }
}

/** A change that cannot be rolled back. Where it would have to be, `lose` is called instead. */
export function irreversible(lose: () => void): Cell {
  return { born: Infinity, read: () => undefined, write: lose, merge: () => undefined };
}
