import { unboxed } from "../arithmetic";
import type { Chip } from "../chips/chips";
import { Memory } from "../chips/memories";
import { PIPES_OF_CORE, Pipe, type CoreKind } from "../chips/pipes";
import type { Scalar } from "../numeric/elements";
import type { Heap } from "../numeric/heap";
import type { FindingDetails, Message } from "../rules/findings";
import type { Rule } from "../rules/rule";
import { t } from "../text";
import type { Access } from "./access";
import { AutoSync } from "./auto-sync";
import type { Block, LaunchContext } from "./context";
import { Flag, type FlagKind } from "./flags";
import { Instruction, InstructionKind, type OperationSpec } from "./instruction";
import { Interrupt, KernelError } from "./interrupts";
import { Pending } from "./scheduler";
import { cursor, type Site } from "./sites";

/** A core may run this far ahead of a wait before it is suspended; the allowance doubles with each replay. */
const MIN_RUN_AHEAD = 20_000;

/**
 * One core of one block, as API calls see it.
 *
 * A core that needs a value which another core has yet to produce is suspended by a throw, and later replayed from the
 * start: instructions it has already emitted are dropped, and scalar reads come from a log. So API code must be
 * deterministic, keep its state in `perCore` slots (fresh on each replay), and get its flags from `newFlag` or `flag`.
 */
export class Core {
  readonly chip: Chip;
  /** In the static read nothing runs, and NaN stands for any number that is not known. */
  readonly isStatic: boolean;
  readonly pending = new Pending();
  /** The site of the instruction whose values are being computed, or -1. */
  executingSite = -1;
  /** The `perCore` slots. */
  slots: unknown[] = [];
  /** Set once a throw is ending this turn, so that kernel code cannot catch it and go on. */
  interrupt: Interrupt | undefined = undefined;
  /** False while the core serves a request, which cannot be replayed. */
  canSuspend = true;
  /** How many instructions that move or compute data it has emitted, replays included. */
  dataInstructions = 0;

  private readonly pipeMask: number;
  private readonly namedFlags = new Map<string | number, Flag>();
  private readonly numberedFlags: Flag[] = [];
  private readonly scalarLog: Scalar[] = [];
  private readonly autoSyncEnabled: boolean;
  private autoSync: AutoSync | undefined;
  private flagsTaken = 0;
  private scalarReads = 0;
  private scalarCycles = 0;
  private emitted = 0;
  private replayUntil = 0;

  constructor(
    readonly launch: LaunchContext,
    readonly block: Block,
    readonly kind: CoreKind,
    /** 0, or 1 for a block's second vector core. */
    readonly subBlockIndex: number,
    /** Counts from 0 over all cores of all blocks. */
    readonly index: number,
    /** Which of the chip's cores it runs on; later blocks reuse them. */
    readonly physicalIndex: number,
    /** The flat address of byte 0 of each Memory. */
    readonly bases: readonly number[],
  ) {
    this.chip = launch.chip;
    this.isStatic = launch.depth === "static";
    this.pipeMask = PIPES_OF_CORE[kind].reduce((mask, pipe) => mask | (1 << pipe), 1 << Pipe.ALL);
    this.autoSyncEnabled = launch.autoSync && kind !== "cube" && !this.isStatic;
  }

  /** What GetBlockIdx returns. */
  get blockIdx(): number {
    const { kind, ratio } = this.launch.shape;
    return kind === "mix" && this.kind === "vector" ? this.block.index * ratio + this.subBlockIndex : this.block.index;
  }

  /** For messages, such as "vector core 3". */
  get label(): string {
    if (this.kind === "unified") return t("core {0}", this.blockIdx);
    return this.kind === "cube" ? t("cube core {0}", this.blockIdx) : t("vector core {0}", this.blockIdx);
  }

  /** The user's call that is being evaluated. */
  get site(): Site {
    return this.launch.sites[cursor.site];
  }

  /** Whether the code being run has run before; effects outside the instruction stream must not happen twice. */
  get isReplaying(): boolean {
    return this.emitted < this.replayUntil;
  }

  has(pipe: Pipe): boolean {
    return (this.pipeMask & (1 << pipe)) !== 0;
  }

  /** Reports a finding on the current call, or on the instruction whose values are being computed. */
  report(rule: Rule, message: Message, details?: FindingDetails): void {
    this.launch.findings.report(rule, this.executingSite < 0 ? cursor.site : this.executingSite, message, details);
  }

  /** Reports a finding after which the launch cannot go on. */
  halt(rule: Rule, message: Message, details?: FindingDetails): never {
    this.report(rule, message, details);
    this.raise("halt", typeof message === "string" ? message : message());
  }

  raise(reason: Interrupt["reason"], explanation?: string): never {
    throw (this.interrupt = new Interrupt(reason, explanation));
  }

  /** Emits a data instruction. One that leaves physical memory, which has been reported, touches nothing. */
  emit(spec: OperationSpec): void {
    if (this.isStatic) return;
    const instruction = Instruction.operation(spec);
    if (!this.reaches(instruction.reads) || !this.reaches(instruction.writes) || !this.reaches(instruction.undefines)) {
      instruction.reads = instruction.writes = instruction.undefines = [];
      instruction.execute = undefined;
    }
    // An instruction can wait long in a queue, and its closure would be most of its weight.
    if (!this.launch.heap) instruction.execute = undefined;
    this.dataInstructions++;
    this.autoSync?.note(instruction);
    this.push(instruction);
  }

  /** Sets one of this core's own flags from `pipe`. Like `wait`, it does nothing on a pipe that this core lacks. */
  set(name: string, pipe: Pipe, flag: Flag): void {
    if (this.has(pipe)) this.push(Instruction.set(name, pipe, flag.ownChannel));
  }

  wait(name: string, pipe: Pipe, flag: Flag): void {
    if (this.has(pipe)) this.push(Instruction.wait(name, pipe, flag));
  }

  barrier(name: string, pipe: Pipe): void {
    if (this.has(pipe)) this.push(new Instruction(InstructionKind.Barrier, name, pipe));
  }

  /** Makes later work on `to` wait for all earlier work on `from`. */
  order(name: string, from: Pipe, to: Pipe): void {
    if (!this.has(from) || !this.has(to)) return;
    const flag = this.flag(`order ${from} ${to}`, "internal", `${Pipe[from]}_${Pipe[to]}`);
    this.set(name, from, flag);
    this.wait(name, to, flag);
  }

  /** Charges scalar time that library code spends before the next instruction. */
  spendScalarCycles(cycles: number): void {
    this.scalarCycles += unboxed(cycles);
  }

  /** Puts any instruction into the stream, at the current site. */
  push(instruction: Instruction): void {
    if (this.isStatic) return;
    if (this.interrupt) throw this.interrupt;
    instruction.site = cursor.site;
    instruction.scalarOperations = cursor.scalarOperations;
    instruction.scalarCycles = this.scalarCycles;
    cursor.scalarOperations = this.scalarCycles = 0;
    if (this.emitted++ < this.replayUntil) return;
    this.launch.submit(this, instruction);
    if (this.pending.count > MIN_RUN_AHEAD + this.replayUntil && this.canSuspend) this.raise("suspend");
  }

  /** A flag that no other caller has. */
  newFlag(label: string): Flag {
    return (this.numberedFlags[this.flagsTaken++] ??= new Flag(this, "internal", label));
  }

  /** The flag of this core that `key` names. */
  flag(key: string | number, kind: FlagKind, label: string): Flag {
    let flag = this.namedFlags.get(key);
    if (!flag) this.namedFlags.set(key, (flag = new Flag(this, kind, label)));
    return flag;
  }

  /** The flags made by `flag`. */
  get flags(): Iterable<Flag> {
    return this.namedFlags.values();
  }

  /** Adds the waits that the compiler's auto-sync puts before a scalar access. */
  syncScalarAccess(access: Access, isWrite: boolean): void {
    this.autoSync?.resolve(access, isWrite, (pipe) => this.order("auto-sync", pipe, Pipe.S));
  }

  /** Emits a scalar-pipe instruction and gives the kernel its result; NaN in the static read. */
  readScalar(spec: Omit<OperationSpec, "execute" | "pipe">, read: (heap: Heap) => Scalar): Scalar {
    if (this.isStatic) return NaN;
    if (!this.launch.heap) this.raise("needsValues");
    if (spec.reads && !this.reaches(spec.reads)) this.raise("halt");
    const index = this.scalarReads++;
    const { name, work, reads, writes, flow } = spec;
    this.emit({ name, pipe: Pipe.S, work, reads, writes, flow, execute: (heap) => this.scalarLog.push(read(heap)) });
    if (index >= this.scalarLog.length) this.raise("suspend");
    return this.scalarLog[index];
  }

  /** Prepares to run the kernel from its start. */
  beginTurn(): void {
    this.replayUntil = this.emitted;
    this.emitted = this.flagsTaken = this.scalarReads = this.scalarCycles = cursor.scalarOperations = 0;
    this.slots = [];
    this.interrupt = undefined;
    this.autoSync = this.autoSyncEnabled ? new AutoSync() : undefined;
  }

  /** The closing marker carries the scalar work since the last instruction, under the name of a call that did some. */
  endCode(): void {
    this.canSuspend = false;
    this.push(new Instruction(InstructionKind.Marker, this.scalarCycles > 0 ? this.site.callee : "return", Pipe.S));
  }

  /** Frees what only running code needs. */
  retire(): void {
    this.slots = [];
    this.scalarLog.length = 0;
    this.autoSync = undefined;
  }

  private reaches(accesses: readonly Access[]): boolean {
    for (const access of accesses) {
      const base = this.bases[access.memory];
      const limit = access.memory === Memory.GM ? this.launch.space.end : base + this.chip.capacity[access.memory];
      if (!(access.at >= base && access.end <= limit)) return false;
    }
    return true;
  }
}

let running: Core | undefined;

/** The core whose code is calling the API. */
export function currentCore(): Core {
  if (!running) throw new KernelError(t("This call works only inside a kernel."));
  return running;
}

export function runningCore(): Core | undefined {
  return running;
}

/** Runs `body` with API calls going to `core`. */
export function onCore<Result>(core: Core | undefined, body: () => Result): Result {
  const previous = running;
  running = core;
  try {
    return body();
  } finally {
    running = previous;
  }
}

let slotCount = 0;

/** Declares state that each core has for itself, such as the vector mask. It is made on first use. */
export function perCore<State>(create: (core: Core) => State): (core: Core) => State {
  const slot = slotCount++;
  return (core) => (core.slots[slot] ??= create(core)) as State;
}
