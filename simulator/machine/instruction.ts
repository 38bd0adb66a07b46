import type { Pipe } from "../chips/pipes";
import type { Heap } from "../numeric/heap";
import type { Access } from "./access";
import type { Channel, Flag } from "./flags";
import type { Work } from "./work";

export enum InstructionKind {
  /** Moves or computes data. */
  Operation,
  /** Signals `channel` once its pipe has finished all earlier work. */
  Set,
  /** Holds its pipe until `flag` has a signal. On the scalar pipe, that holds up all later instructions. */
  Wait,
  /** Orders one pipe with itself or, on Pipe.ALL, stalls the core until every pipe is idle. */
  Barrier,
  /** Writes back and invalidates the data cache lines that `reads` names, or all lines if it is empty. */
  CacheFlush,
  /** Takes no time; it only carries `undefines` or `execute` to its place in the stream. */
  Marker,
}

export type AtomicMode = "add" | "max" | "min";

/** Which bytes hold no defined value. A mark of 0 means defined; any other names the origin of the garbage. */
export interface Marks {
  /** The first mark that is not 0 in the range, or 0. */
  read(at: number, bytes: number): number;
  write(at: number, bytes: number, mark: number): void;
  copy(to: number, from: number, bytes: number): void;
}

/**
 * How undefined bytes pass from reads to writes. It matters only when a read has some; otherwise all writes are defined.
 * - "elementwise": element k of `reads[i]` feeds element k of `writes[i % writes.length]`, both in run order.
 * - "all": every written byte depends on every byte read.
 * - A function sets the mark of every written byte itself.
 */
export type Flow = "elementwise" | "all" | ((marks: Marks) => void);

/** What an API call says about one data instruction. */
export interface OperationSpec {
  /** The name on the timeline. */
  name: string;
  pipe: Pipe;
  work: Work;
  reads?: readonly Access[];
  writes?: readonly Access[];
  /** Computes the values. It may run after the call has returned, so it must not read state that can change. */
  execute: (heap: Heap) => void;
  /** Defaults to "elementwise". */
  flow?: Flow;
  /** Bytes that it leaves garbage in, such as a library function's scratch space. They count as written too. */
  undefines?: readonly Access[];
  /** The writes to GM combine with what is there. */
  atomic?: AtomicMode;
  /** The UnitFlag mode of an Mmad or a Fixpipe: 2 on a partial result, 3 on the last. */
  unitFlag?: number;
}

const NONE: readonly Access[] = [];

/** One entry of the stream that values, hazard checks and timing all consume. */
export class Instruction {
  /** Its place among all instructions of the launch, in the order of issue. */
  id = -1;
  site = 0;
  /** Operators of the user's code, and cycles of library code, that the scalar unit ran before issuing this. */
  scalarOperations = 0;
  scalarCycles = 0;
  reads = NONE;
  writes = NONE;
  /** On an AllocTensor, which is a Wait or a Marker: the buffer whose contents are now stale. That is no write. */
  undefines = NONE;
  work: Work | undefined = undefined;
  execute: ((heap: Heap) => void) | undefined = undefined;
  flow: Flow = "elementwise";
  atomic: AtomicMode | undefined = undefined;
  unitFlag = 0;
  channel: Channel | undefined = undefined;
  flag: Flag | undefined = undefined;
  /** Runs when the instruction completes, with or without values. */
  onComplete: (() => void) | undefined = undefined;

  constructor(
    readonly kind: InstructionKind,
    readonly name: string,
    readonly pipe: Pipe,
  ) {}

  static operation(spec: OperationSpec): Instruction {
    const instruction = new Instruction(InstructionKind.Operation, spec.name, spec.pipe);
    instruction.reads = spec.reads ?? NONE;
    instruction.writes = spec.writes ?? NONE;
    instruction.undefines = spec.undefines ?? NONE;
    instruction.work = spec.work;
    instruction.execute = spec.execute;
    instruction.flow = spec.flow ?? "elementwise";
    instruction.atomic = spec.atomic;
    instruction.unitFlag = spec.unitFlag ?? 0;
    return instruction;
  }

  static set(name: string, pipe: Pipe, channel: Channel): Instruction {
    const instruction = new Instruction(InstructionKind.Set, name, pipe);
    instruction.channel = channel;
    return instruction;
  }

  static wait(name: string, pipe: Pipe, flag: Flag): Instruction {
    const instruction = new Instruction(InstructionKind.Wait, name, pipe);
    instruction.flag = flag;
    return instruction;
  }
}
