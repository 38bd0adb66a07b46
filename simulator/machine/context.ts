import type { Chip } from "../chips/chips";
import type { Memory } from "../chips/memories";
import type { Limits } from "../limits";
import type { Heap } from "../numeric/heap";
import type { ProfileSummary } from "../profile/summary";
import type { FindingLog } from "../rules/findings";
import type { Region } from "./access";
import type { Core } from "./core";
import type { Fifo } from "./fifo";
import type { Instruction } from "./instruction";
import type { AddressSpace, KernelShape } from "./layout";
import type { PrintLog } from "./print-log";
import type { Site } from "./sites";

/** How much a pass knows: constants only, every address, or addresses and values. */
export type Depth = "static" | "dry" | "values";

/** Work that a vector core asks of its block's cube core, as the Matmul API does in a MIX kernel. */
export interface ServiceRequest {
  site: number;
  serve(cube: Core): void;
}

/** The cores that share one block index: one core, or a cube core followed by its vector cores. */
export interface Block {
  readonly index: number;
  readonly cores: Core[];
  /** By sub-block index. The cube core serves them in turn once its own code has ended. */
  readonly requests: Fifo<ServiceRequest>[];
}

/** An on-chip buffer, as the memory map and the InitBuffer hints show it. */
export interface BufferRecord {
  name: string;
  memory: Memory;
  /** Bytes from the start of the memory. */
  address: number;
  count: number;
  bytesEach: number;
  site: number;
}

/** What the cores of one launch, or of one static read, share. */
export interface LaunchContext {
  readonly chip: Chip;
  readonly depth: Depth;
  readonly shape: KernelShape;
  readonly blockDim: number;
  readonly autoSync: boolean;
  readonly limits: Limits;
  readonly sites: readonly Site[];
  readonly findings: FindingLog;
  readonly space: AddressSpace;
  readonly heap: Heap | undefined;
  readonly prints: PrintLog;
  /** The launch's first `workspace(…)`. */
  readonly workspace: Region | undefined;
  /** What GetSystemCycle returns, by core, once an earlier pass has found the times. */
  readonly clockReadings?: readonly (readonly number[])[];
  /** The blocks on the chip now. With blockDim beyond the chip's cores, that is not all of them. */
  readonly residentBlocks: readonly Block[];
  submit(core: Core, instruction: Instruction): void;
  recordBuffer(core: Core, buffer: BufferRecord): void;
  /** State that all cores share and that outlives replays, such as a barrier's channel. */
  shared<State>(key: string, create: () => State): State;
  /** Runs `advise` once per key, after a launch without errors has been timed. */
  whenTimed(key: string, advise: (summary: ProfileSummary) => void): void;
}

let hostChip: Chip | undefined;

/** The chip that host-side code, such as a tiling calculation, is working for. */
export function currentHostChip(): Chip {
  if (!hostChip) throw new Error("No chip has been chosen.");
  return hostChip;
}

export function setHostChip(chip: Chip): void {
  hostChip = chip;
}
