// What the static read gives, as plain data.
import type { Memory } from "../../simulator/chips/memories";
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

/** What a type annotation says. */
export type TypeShape =
  | { kind: "number" | "boolean" }
  | { kind: "other" }
  /** One of the API's types, with the name of its type argument. */
  | { kind: "api"; name: string; element?: string }
  | { kind: "struct"; fields: NamedShape[] };

export interface NamedShape {
  name: string;
  shape: TypeShape;
}

export interface KernelFacts {
  /** Empty if no variable holds the kernel. */
  name: string;
  location: Location;
  parameters: NamedShape[];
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
  /** Every path on which the result depends. */
  files: string[];
}
