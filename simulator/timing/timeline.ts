import type { CoreKind } from "../chips/pipes";

export interface TimelineCore {
  kind: CoreKind;
  /** The block index, and 0 or 1 for a block's vector cores. */
  block: number;
  subBlock: number;
  /** Which of the chip's cores it ran on. */
  physicalIndex: number;
  start: number;
  end: number;
}

/** Why an instruction started when it did, and no earlier. */
export enum StartReason {
  /** The scalar unit had only just issued it; `cause` is the core's previous instruction. */
  Issue,
  /** Its pipe was busy with `cause`. */
  PipeBusy,
  /** It needed the result of `cause`, through a barrier, UnitFlag or a full instruction queue. */
  Dependency,
}

/** Bits that say what made an instruction slower than its pipe's best. */
export enum Penalty {
  BankConflict = 1,
  UnalignedGlobal = 2,
  SmallTransfer = 4,
  SameAddress = 8,
  L2Miss = 16,
  DataCacheMiss = 32,
}

/**
 * When every instruction ran: one column per property, indexed by instruction id. Times are estimated core cycles from
 * the start of the launch. On one pipe of one core, `start` never decreases with the id, but neighbours may overlap.
 */
export interface Timeline {
  megahertz: number;
  /** By Core.index. */
  cores: TimelineCore[];
  names: string[];
  count: number;
  core: Uint32Array;
  /** A Pipe. */
  pipe: Uint8Array;
  /** An InstructionKind. */
  kind: Uint8Array;
  /** An index into `names`. */
  name: Uint16Array;
  site: Uint32Array;
  /** When the scalar unit began the work that ends with issuing this instruction, and for how long: the Scalar lane. */
  issueStart: Float64Array;
  issueCycles: Float32Array;
  /** For a Wait or a Barrier, the span is the time for which the pipe stood still. A Set signals at its end. */
  start: Float64Array;
  cycles: Float32Array;
  /** Bytes moved by a transfer. */
  bytes: Float32Array;
  /** The instruction that last held this one up, or -1. For a Wait that had to wait, it is the Set that ended the wait. */
  cause: Int32Array;
  /** A StartReason. */
  reason: Uint8Array;
  /** Penalty bits. */
  penalties: Uint8Array;
}
