// Checks each operation against the earlier touches of its bytes that nothing orders it after.
import { Memory } from "../chips/memories";
import { Pipe } from "../chips/pipes";
import type { Access } from "../machine/access";
import type { Core } from "../machine/core";
import type { Signal } from "../machine/flags";
import { InstructionKind, type Instruction } from "../machine/instruction";
import type { StreamObserver } from "../machine/observer";
import type { Reporter } from "../rules/hazards/reporter";
import { compact } from "./footprint";
import type { Histories } from "./histories";
import { Trait, type Operation, type Touch, type TouchKind } from "./history";
import { CoreOrder, type Clock } from "./ordering";
import { RaceJudge } from "./race-judge";
import { ScalarCaches } from "./scalar-cache";

/** Accumulating Mmads of fewer 16 × 16 result blocks than this need a barrier between them. */
const MIN_PIPELINED_FRACTALS = 10;

export class RaceDetector implements StreamObserver {
  readonly judge: RaceJudge;
  private readonly caches: ScalarCaches;
  /** By physical core. */
  private readonly orders: CoreOrder[] = [];

  // The access that is being checked. These are fields so that the hot path makes no closure.
  private readonly operation = { pipe: Pipe.S, count: 0, id: 0, site: 0, traits: 0 } as Operation;
  private order!: CoreOrder;
  private clock!: Clock;
  private kind: TouchKind = "read";
  private isOnL0C = false;
  private checked: Instruction | undefined = undefined;

  constructor(
    reporter: Reporter,
    private readonly histories: Histories,
  ) {
    this.judge = new RaceJudge(reporter);
    this.caches = new ScalarCaches(reporter);
  }

  orderOf(core: Core): CoreOrder {
    return this.orders[core.physicalIndex];
  }

  coreStarted(core: Core): void {
    this.orders[core.physicalIndex] = new CoreOrder(core, this.orders[core.physicalIndex]?.counts);
    this.histories.reset(core);
    this.caches.reset(core);
  }

  deferred(core: Core, instruction: Instruction): void {
    this.orderOf(core).defer(instruction);
  }

  /** With values, the check comes first, so that the judge sees the bytes that are about to be overwritten. */
  executing(core: Core, instruction: Instruction): void {
    if (instruction.kind === InstructionKind.Operation) this.check(core, (this.checked = instruction));
  }

  completed(core: Core, instruction: Instruction, signal: Signal | undefined): void {
    if (instruction.kind !== InstructionKind.Operation) {
      const order = this.orderOf(core);
      order.synchronise(instruction, signal);
      if (instruction.kind === InstructionKind.CacheFlush) this.caches.flush(order, instruction);
      return;
    }
    const wasChecked = this.checked === instruction;
    if (!wasChecked) this.check(core, instruction);
    this.judge.settleOverwrites(wasChecked ? core.launch.heap : undefined);
    this.record(core, instruction.reads, "read");
    this.record(core, instruction.writes, instruction.atomic ?? "write");
    this.record(core, instruction.undefines, "write");
  }

  /** Whether the operation that was checked last could write these bytes too without a race. */
  isClear(core: Core, access: Access): boolean {
    return !this.histories.of(core, access).findConflict("write", access, this.clock, this.conflicts);
  }

  private check(core: Core, instruction: Instruction): void {
    const { operation } = this;
    const { pipe } = instruction;
    const order = (this.order = this.orderOf(core));
    this.clock = order.beginOperation(pipe);
    operation.actor = order.actor;
    operation.pipe = pipe;
    operation.count = order.counts[pipe];
    operation.id = instruction.id;
    operation.site = instruction.site;
    operation.traits = traitsOf(core, instruction);
    operation.line = pipe === Pipe.S ? this.caches.load(order, instruction) : undefined;
    operation.published = undefined;
    if (operation.traits & Trait.Uncached) this.signalThroughMemory(core, instruction);
    for (const access of instruction.reads) this.checkAccess(core, access, "read");
    for (const access of instruction.writes) this.checkAccess(core, access, instruction.atomic ?? "write");
    for (const access of instruction.undefines) this.checkAccess(core, access, "write");
  }

  private signalThroughMemory(core: Core, { reads, writes }: Instruction): void {
    if (writes.length > 0) this.operation.published = this.order.scalarClock();
    for (const access of reads) {
      const writer = this.histories.of(core, access).lastWriter(access.at);
      if (writer?.published && !this.clock.knows(writer) && writer.actor !== this.order.actor)
        this.order.follow(writer.published);
      this.clock = this.order.clocks[Pipe.S];
    }
  }

  private checkAccess(core: Core, given: Access, kind: TouchKind): void {
    const { operation, order, conflicts } = this;
    const access = compact(given);
    const history = this.histories.of(core, access);
    this.kind = kind;
    this.isOnL0C = access.memory === Memory.L0C;
    const map = history.findConflict(kind, access, this.clock, conflicts);
    if (map) {
      this.judge.consider({ operation, kind, access, history, map, conflicts, order, heap: core.launch.heap });
      this.clock = order.clocks[operation.pipe];
    } else if (operation.line || history.hasCachedStores) {
      this.caches.check(history, operation, kind, access, this.clock);
    }
  }

  private record(core: Core, accesses: readonly Access[], kind: TouchKind): void {
    for (const access of accesses) {
      const history = this.histories.of(core, access);
      if (this.operation.line && kind !== "read") history.hasCachedStores = true;
      history.record(this.operation, kind, compact(access));
    }
  }

  private readonly conflicts = (touch: Touch | undefined): boolean =>
    touch !== undefined && !this.clock.knows(touch) && !this.isOrderedWithoutFlags(touch);

  private isOrderedWithoutFlags(earlier: Touch): boolean {
    const { actor, pipe, id, traits } = this.operation;
    const shared = earlier.traits & traits;
    if (earlier.actor !== actor) return (shared & Trait.Uncached) !== 0 && earlier.kind === "read";
    if (earlier.pipe === Pipe.S) return pipe === Pipe.S || ((earlier.traits & Trait.Settled) !== 0 && earlier.id < id);
    if (earlier.pipe === pipe) return pipe === Pipe.M && !(this.kind === "read" && shared & Trait.SmallMmad);
    if (!this.isOnL0C || !(shared & Trait.UnitFlag)) return false;
    this.order.link(earlier.pipe, pipe, earlier.count);
    return true;
  }
}

function traitsOf(core: Core, { pipe, work, reads, writes, unitFlag }: Instruction): number {
  if (pipe === Pipe.S) {
    // Auto-sync covers UB but not a store to GM; a load from GM has its value before the code goes on.
    const accesses = writes.length > 0 ? writes : reads;
    if (accesses.length === 0 || accesses[0].memory !== Memory.GM)
      return core.launch.autoSync ? Trait.Settled : Trait.None;
    return (
      (writes.length > 0 ? Trait.None : Trait.Settled) |
      (work?.kind === "scalar" && !work.cached ? Trait.Uncached : Trait.None)
    );
  }
  const isSmall = work?.kind === "mmad" && Math.ceil(work.m / 16) * Math.ceil(work.n / 16) < MIN_PIPELINED_FRACTALS;
  return (unitFlag >= 2 ? Trait.UnitFlag : Trait.None) | (isSmall ? Trait.SmallMmad : Trait.None);
}
