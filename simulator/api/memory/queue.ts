// The four queue calls are flag operations between two pipes; none of them blocks the scalar unit.
import { Memory } from "../../chips/memories";
import { Pipe } from "../../chips/pipes";
import { Access, type Region } from "../../machine/access";
import { currentCore, perCore, type Core } from "../../machine/core";
import { Instruction, InstructionKind } from "../../machine/instruction";
import { cursor } from "../../machine/sites";
import type { DType } from "../../numeric/dtype";
import { checkLiveCount } from "../../rules/calls/alloc-count";
import * as queueState from "../../rules/calls/queue-state";
import { checkFreed } from "../../rules/calls/tensor-leak";
import { checkNotFreed } from "../../rules/calls/use-after-free";
import { atKernelEnd } from "../call";
import { defineCall } from "../table";
import { LocalTensor } from "./local-tensor";
import { checkedTensor } from "./operands";
import { checkedPosition, memoryOf, pipesOfRoute, positionName, routeOf, TPosition } from "./positions";
import { QueueBuffer } from "./queue-buffer";

defineCall({ name: "TQue", group: "Memory", template: ["leading", "leading", "inferred"] });
defineCall({ name: "TQueBind", group: "Memory", template: ["leading", "leading", "leading", "inferred"] });
defineCall({ name: "TQueBind.AllocTensor", group: "Memory", template: ["leading"] });
defineCall({ name: "TQueBind.EnQue", group: "Memory", template: ["inferred"] });
defineCall({ name: "TQueBind.DeQue", group: "Memory", template: ["leading"] });
defineCall({ name: "TQueBind.FreeTensor", group: "Memory", template: ["inferred"] });

/** The buffers that are allocated now, by TPosition. */
export const liveBuffers: (core: Core) => QueueBuffer[][] = perCore((core) => {
  const live = Array.from({ length: TPosition.MAX + 1 }, (): QueueBuffer[] => []);
  atKernelEnd(core, () => live.flat().forEach((buffer) => checkFreed(core, buffer)));
  return live;
});

/** A queue between two positions of your choice. TQueBind(VECIN, VECOUT, n) passes a copy-in straight to a copy-out. */
export class TQueBind {
  /** @internal Where the buffers lie. */
  position: TPosition;
  /** @internal */
  buffers: QueueBuffer[] = [];
  /** @internal Enqueued, oldest first. */
  queued: QueueBuffer[] = [];
  /** @internal Where the round-robin search for a free buffer starts. */
  next = 0;
  private producer = Pipe.S;
  private consumer = Pipe.S;

  /** `depth` is how many EnQue calls may be outstanding, not the number of buffers; 0 selects the in-place calls. */
  constructor(
    private readonly source: TPosition,
    private readonly destination: TPosition,
    private readonly depth: number,
  ) {
    const leavesChip = destination === TPosition.GM || destination === TPosition.CO2;
    this.position = checkedPosition(leavesChip ? source : destination);
  }

  /** @internal */
  attach(core: Core, regions: Region[]): void {
    [this.producer, this.consumer] = pipesBetween(core, this.source, this.destination);
    this.buffers = regions.map(
      (region) => new QueueBuffer(region, core.newFlag(region.name), core.newFlag(region.name)),
    );
    this.queued = [];
    this.next = 0;
  }

  /** @internal Takes the buffers away, once their last consumer is done with them. */
  detach(core: Core, name: string): void {
    this.drain(core, name);
    for (const buffer of this.buffers) if (buffer.state !== "free") this.release(core, buffer);
    this.buffers = [];
    this.queued = [];
  }

  /** @internal Makes the producer wait until the consumer is done with every freed buffer. */
  drain(core: Core, name: string): void {
    for (const buffer of this.buffers) {
      if (buffer.awaitsRelease) core.wait(name, this.producer, buffer.emptied);
      buffer.awaitsRelease = false;
    }
  }

  /** Takes a whole free buffer, with whatever it held before. Waits until the consumer has finished its last use. */
  AllocTensor<T extends DType>(dtype: T): LocalTensor<T>;
  /** The in-place form, for depth 0: binds `tensor` to a free buffer. */
  AllocTensor<T extends DType>(tensor: LocalTensor<T>): void;
  AllocTensor<T extends DType>(target: T | LocalTensor<T>): LocalTensor<T> {
    const core = currentCore();
    const tensor = target instanceof LocalTensor ? target : new LocalTensor(target);
    const buffer = this.takeFreeBuffer(core);
    buffer.state = "held";
    buffer.allocatedAt = buffer.region.lastUse = cursor.site;
    const live = liveBuffers(core)[this.position];
    live.push(buffer);
    checkLiveCount(core, positionName(this.position), live);
    if (this.hasPipesOn(core)) core.push(this.reuse(buffer));
    buffer.awaitsRelease = false;
    return tensor.bind(buffer.region, this.position);
  }

  /** Hands the tensor to the consumer: the matching DeQue waits for all that the producer has been given so far. */
  EnQue<T extends DType>(tensor: LocalTensor<T>): boolean;
  /** The same between two other positions, for a buffer that serves as both input and output. */
  EnQue<T extends DType>(source: TPosition, destination: TPosition, tensor: LocalTensor<T>): boolean;
  EnQue(first: LocalTensor<DType> | TPosition, destination?: TPosition, third?: LocalTensor<DType>): boolean {
    const core = currentCore();
    const tensor = third ?? (first as LocalTensor<DType>);
    const buffer = this.bufferOf(core, tensor);
    if (!checkNotFreed(core, tensor)) core.raise("halt");
    queueState.checkEnQue(core, buffer, this.queued, this.depth);
    buffer.state = "queued";
    buffer.queuedAt = buffer.region.lastUse = cursor.site;
    this.queued.push(buffer);
    const producer = third ? pipesBetween(core, first as TPosition, destination!)[0] : this.producer;
    if (this.hasPipesOn(core)) core.set("EnQue", producer, buffer.filled);
    return true;
  }

  /** Takes the oldest enqueued tensor. The consumer waits until the producer has filled it. */
  DeQue<T extends DType>(dtype: T): LocalTensor<T>;
  /** The counterpart of the EnQue that names two positions. */
  DeQue<T extends DType>(source: TPosition, destination: TPosition, dtype: T): LocalTensor<T>;
  /** The in-place form, for depth 0. */
  DeQue<T extends DType>(tensor: LocalTensor<T>): void;
  DeQue(first: DType | LocalTensor<DType> | TPosition, destination?: TPosition, third?: DType): LocalTensor<DType> {
    const core = currentCore();
    const inPlace = first instanceof LocalTensor;
    const place = inPlace ? this.queued.indexOf(this.bufferOf(core, first)) : 0;
    if (!this.queued[place]) queueState.haltOnEmpty(core, this.buffers);
    const buffer = place === 0 ? this.queued.shift()! : this.queued.splice(place, 1)[0];
    if (buffer.state === "queued") buffer.state = "held";
    buffer.region.lastUse = cursor.site;
    const consumer = third ? pipesBetween(core, first as TPosition, destination!)[1] : this.consumer;
    if (this.hasPipesOn(core)) core.wait("DeQue", consumer, buffer.filled);
    return inPlace ? first : new LocalTensor(third ?? (first as DType)).bind(buffer.region, this.position);
  }

  /** Gives the buffer back. Its next AllocTensor waits for all that the consumer has been given so far. */
  FreeTensor<T extends DType>(tensor: LocalTensor<T>): void {
    const core = currentCore();
    const buffer = this.bufferOf(core, tensor);
    if (!queueState.checkFree(core, buffer, tensor.generation)) return;
    this.release(core, buffer);
    if (this.hasPipesOn(core)) core.set("FreeTensor", this.consumer, buffer.emptied);
    buffer.awaitsRelease = this.hasPipesOn(core);
  }

  /** Waits for the events that FreeTensor has left set, so that their ids can serve another queue. */
  FreeAllEvent(): void {
    for (const buffer of this.buffers.filter(({ awaitsRelease }) => awaitsRelease)) {
      currentCore().wait("FreeAllEvent", this.producer, buffer.emptied);
      buffer.awaitsRelease = false;
    }
  }

  /** Whether another EnQue fits within the depth. */
  VacantInQue(): boolean {
    return this.queued.length < this.depth;
  }

  /** Whether a DeQue would find a tensor. */
  HasTensorInQue(): boolean {
    return this.queued.length > 0;
  }

  /** How many tensors are enqueued. */
  GetTensorCountInQue(): number {
    return this.queued.length;
  }

  /** Whether an AllocTensor would find a free buffer. */
  HasIdleBuffer(): boolean {
    return this.buffers.some((buffer) => buffer.state === "free");
  }

  private takeFreeBuffer(core: Core): QueueBuffer {
    const { buffers } = this;
    for (let tried = 0; tried < buffers.length; tried++) {
      const buffer = buffers[this.next];
      this.next = (this.next + 1) % buffers.length;
      if (buffer.state === "free") return buffer;
    }
    queueState.haltOnNoFreeBuffer(core, buffers);
  }

  /** The wait for a buffer's previous use, after which its contents count as stale. */
  private reuse({ awaitsRelease, emptied, region }: QueueBuffer): Instruction {
    const instruction = awaitsRelease
      ? Instruction.wait("AllocTensor", this.producer, emptied)
      : new Instruction(InstructionKind.Marker, "AllocTensor", this.producer);
    instruction.undefines = [new Access(region, region.start, region.bytes)];
    return instruction;
  }

  private release(core: Core, buffer: QueueBuffer): void {
    buffer.state = "free";
    buffer.region.generation++;
    buffer.region.freedAt = cursor.site;
    const live = liveBuffers(core)[this.position];
    for (let i = live.indexOf(buffer); i < live.length - 1; i++) live[i] = live[i + 1];
    live.pop();
  }

  private bufferOf(core: Core, tensor: LocalTensor<DType>): QueueBuffer {
    const region = checkedTensor(core, tensor).boundRegion;
    for (const buffer of this.buffers) if (buffer.region === region) return buffer;
    queueState.haltOnForeignTensor(core, region, this.buffers);
  }

  /** In a MIX kernel both kinds of core run the code, but a queue works on one of them only. */
  private hasPipesOn(core: Core): boolean {
    return core.has(this.producer) && core.has(this.consumer);
  }
}

function pipesBetween(core: Core, source: TPosition, destination: TPosition): [Pipe, Pipe] {
  const from: Memory = memoryOf(source, core.chip);
  return pipesOfRoute(from, memoryOf(destination, core.chip), core.chip);
}

/** Passes buffers from the pipe that fills a position to the pipe that consumes it: MTE2 to Vector for VECIN. */
export class TQue extends TQueBind {
  /** `depth` is how many EnQue calls may be outstanding. Double buffering comes from InitBuffer, at any depth. */
  constructor(position: TPosition, depth: number) {
    super(...routeOf(checkedPosition(position)), depth);
    this.position = position;
  }
}
