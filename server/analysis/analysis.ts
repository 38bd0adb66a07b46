// What the static read gives, as plain data.
import type { Memory } from "../../simulator/chips/memories";
import type { KernelKind } from "../../simulator/machine/layout";
import type { Location } from "../../simulator/machine/sites";
import type { Finding } from "../../simulator/rules/findings";

export interface MemoryUse {
  memory: Memory;
  bytes: number;
  capacity: number;
  /** If not, `bytes` is a lower bound. */
  isExact: boolean;
}

/** One time that a call reserved memory. */
export interface BufferUse {
  location: Location;
  memory: Memory;
  /** NaN if it is not known. */
  bytes: number;
  capacity: number;
}

export interface KernelFacts {
  /** Empty if no variable holds the kernel. */
  name: string;
  kind: KernelKind;
  location: Location;
  /** The chip that `memory` and `buffers` are for. */
  chip: string;
  memory: MemoryUse[];
  buffers: BufferUse[];
}

export interface LaunchFacts {
  kind: "launch" | "sweep";
  /** Absent if it is not a constant. */
  name?: string;
  location: Location;
  /** The file that defines the kernel, and its name there. */
  kernel?: { file: string; name: string };
}

export interface Analysis {
  findings: Finding[];
  /** Those that the file defines or launches. */
  kernels: KernelFacts[];
  /** Those that loading the file declares. */
  launches: LaunchFacts[];
  hasSyntaxErrors: boolean;
  /** Every path on which the result depends. */
  files: string[];
}
