/** A physical memory. Several logical positions share one: A1 and B1 are both L1. */
export enum Memory {
  GM,
  UB,
  L1,
  L0A,
  L0B,
  L0C,
  /** The bias table. */
  BT,
  /** The Fixpipe buffer. */
  FB,
}

export const ON_CHIP_MEMORIES: readonly Memory[] = [
  Memory.UB,
  Memory.L1,
  Memory.L0A,
  Memory.L0B,
  Memory.L0C,
  Memory.BT,
  Memory.FB,
];

/** The boundary on which an operand must start, in bytes, by Memory. */
export const OPERAND_ALIGNMENT: readonly number[] = [1, 32, 32, 512, 512, 64, 64, 128];
