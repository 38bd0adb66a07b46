// What an instruction asks of the hardware, in physical terms. The timing model alone turns this into cycles.
import type { Memory } from "../chips/memories";

/** Vector operations that run at one rate. */
export type VectorRate =
  | "binary" // Add, Mul, Max, And, Compare, Select, Axpy …
  | "unary" // Adds, Abs, Relu, Not, shifts, Duplicate, Brcb, Copy, Reciprocal, Rsqrt …
  | "transcendental" // Exp, Ln, Sqrt
  | "divide"
  | "multiplyAdd"
  | "cast"
  | "reduceRepeat"
  | "reduceBlock"
  | "reducePair"
  | "transpose"
  | "gatherMask"
  | "gather"
  | "gatherBlocks"
  | "sort"; // a repeat is 32 elements

/** Where a vector operand lies in UB, for bank conflicts. Strides count 32 B blocks. */
export interface VectorOperand {
  /** Bytes from the start of UB. */
  address: number;
  blockStride: number;
  repeatStride: number;
  /** Blocks touched in each repeat, at most 8. */
  blocks: number;
}

export interface VectorWork {
  kind: "vector";
  rate: VectorRate;
  repeats: number;
  /** Of the widest operand. */
  elementBytes: number;
  /** A count that is not a whole number of repeats. */
  ragged: boolean;
  destination?: VectorOperand;
  sources: VectorOperand[];
}

/** A library function: chains of vector instructions with a barrier after each. */
export interface RoutineWork {
  kind: "routine";
  steps: { rate: VectorRate; instructions: number; repeatsEach: number; elementBytes: number }[];
}

export interface TransferWork {
  kind: "transfer";
  from: Memory;
  to: Memory;
  /** Bytes delivered. The GM side's addresses and row lengths are in the instruction's accesses. */
  bytes: number;
  form: "plain" | "nd2nz" | "nz2nd" | "load2d" | "transpose" | "load3d" | "fill";
  /** SetL2CacheHint disabled L2 for the GM side. */
  bypassL2: boolean;
}

export interface MmadWork {
  kind: "mmad";
  m: number;
  n: number;
  k: number;
  /** Of A and B; 0.5 for int4. */
  elementBytes: number;
  hf32: boolean;
}

/** GetValue, SetValue and cache maintenance. */
export interface ScalarWork {
  kind: "scalar";
  /** A GM access that goes through the core's data cache. */
  cached: boolean;
}

export type Work = VectorWork | RoutineWork | TransferWork | MmadWork | ScalarWork;
