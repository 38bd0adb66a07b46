import { LocalTensor } from "../../../simulator/api/memory/local-tensor";
import { memoryOf } from "../../../simulator/api/memory/positions";
import { liveBuffers, type TQueBind } from "../../../simulator/api/memory/queue";
import type { BufferState, QueueBuffer } from "../../../simulator/api/memory/queue-buffer";
import type { Core } from "../../../simulator/machine/core";
import { DType } from "../../../simulator/numeric/dtype";
import type { Heap } from "../state/heap";
import type { Cell } from "../state/history";
import { UNKNOWN, type Value } from "../state/values";
import { anyQueueTensor } from "./stand-ins";

interface QueueState {
  /** Which buffers are held or enqueued is not known. */
  isForgotten: boolean;
  buffers: QueueBuffer[];
  queued: QueueBuffer[];
  next: number;
  uses: { state: BufferState; generation: number }[];
}

/** A queue's state. It is exact until two paths disagree on it; from then on, no call can be shown to be wrong. */
export class QueueCell implements Cell<QueueState> {
  readonly born: number;
  /** An AllocTensor, for as long as no path has been seen to free anything of this queue. */
  unfreed: { site: number; buffer: QueueBuffer } | undefined;
  mayBeFreed = false;
  private hasDiverged = false;

  constructor(
    readonly queue: TQueBind,
    private readonly core: Core,
    private readonly heap: Heap,
  ) {
    this.born = heap.birthOf(queue);
  }

  get isForgotten(): boolean {
    return this.hasDiverged || this.heap.isLost(this.queue);
  }

  read(): QueueState {
    const { buffers, queued, next } = this.queue;
    const uses = buffers.map(({ state, region }) => ({ state, generation: region.generation }));
    return { isForgotten: this.hasDiverged, buffers, queued: [...queued], next, uses };
  }

  write({ isForgotten, buffers, queued, next, uses }: QueueState): void {
    this.withdraw();
    this.hasDiverged = isForgotten;
    Object.assign(this.queue, { buffers, queued: [...queued], next });
    buffers.forEach((buffer, index) => {
      buffer.state = uses[index].state;
      buffer.region.generation = uses[index].generation;
      if (buffer.state !== "free" && !this.isForgotten) liveBuffers(this.core)[this.queue.position].push(buffer);
    });
  }

  merge(first: QueueState, second: QueueState): QueueState {
    if (first.buffers !== second.buffers) {
      const isBlank = first.isForgotten && first.buffers.length === 0;
      return isBlank ? first : { isForgotten: true, buffers: [], queued: [], next: 0, uses: [] };
    }
    if (first.isForgotten) return first;
    // Free buffers are alike, however often each has been used.
    const agrees =
      !second.isForgotten &&
      first.queued.every((buffer, index) => buffer === second.queued[index]) &&
      first.uses.every(({ state, generation }, index) => {
        const other = second.uses[index];
        return state === other.state && (state === "free" || generation === other.generation);
      });
    if (agrees) return first;
    // A tensor is dangling only if it is so on both paths.
    const uses = first.uses.map(({ state, generation }, index) => ({
      state,
      generation: Math.min(generation, second.uses[index].generation),
    }));
    return { ...first, isForgotten: true, uses };
  }

  forget(): void {
    this.heap.history.set(this, { ...this.read(), isForgotten: true });
  }

  /** InitBuffer gives the queue a fresh state. */
  restart(): void {
    this.hasDiverged = false;
  }

  /** Keeps the queue's buffers out of the count of live tensors, which must be a lower bound. */
  withdraw(): void {
    const live = liveBuffers(this.core)[this.queue.position];
    live.splice(0, live.length, ...live.filter((buffer) => !this.queue.buffers.includes(buffer)));
  }

  /** What a method of a forgotten queue gives. */
  answer(method: string, args: readonly Value[]): Value {
    if (method !== "AllocTensor" && method !== "DeQue") return UNKNOWN;
    const last = args.at(-1);
    if (last instanceof LocalTensor) this.heap.lose(last);
    if (!(last instanceof DType)) return UNKNOWN;
    const { position, buffers } = this.queue;
    return anyQueueTensor(last, position, memoryOf(position, this.core.chip), buffers[0]?.region);
  }
}
