import { alignUp } from "../arithmetic";
import type { Chip } from "../chips/chips";
import { Memory, ON_CHIP_MEMORIES } from "../chips/memories";
import type { CoreKind } from "../chips/pipes";
import { HEAP_START } from "../numeric/heap";

export type KernelKind = "vector" | "cube" | "mix";

export interface KernelShape {
  kind: KernelKind;
  /** Vector cores per cube core in a MIX kernel. */
  ratio: number;
}

/** Room between GM buffers, so that a small overrun does not land in a neighbour. */
const GM_GAP = 4096;
const GM_ALIGNMENT = 512;

/** The GM through which Matmul passes a MIX kernel's UB operands to and from the cube core. */
export const SYSTEM_BYTES_PER_CORE = 4 * 1024 * 1024;

/** The cores that make up one block. */
export function coreKindsOfBlock(chip: Chip, { kind, ratio }: KernelShape): CoreKind[] {
  if (!chip.splitCores) return ["unified"];
  return kind === "mix" ? ["cube", ...Array<CoreKind>(ratio).fill("vector")] : [kind];
}

/** How many blocks the chip runs at once. */
export function residentBlocks(chip: Chip, { kind }: KernelShape): number {
  return kind === "vector" ? chip.vectorCores : chip.cubeCores;
}

/** Lays out the flat address space: each physical core's memories, the system's GM, then the launch's buffers. */
export class AddressSpace {
  readonly gmStart: number;
  /** One past the last address in use. */
  end: number;
  private readonly offsets: number[] = [];
  private readonly bytesPerCore: number;

  constructor(chip: Chip, physicalCores: number, hasSystemArea = false) {
    let offset = 0;
    for (const memory of ON_CHIP_MEMORIES) {
      this.offsets[memory] = offset;
      offset += chip.capacity[memory];
    }
    this.bytesPerCore = alignUp(offset, 65536);
    this.gmStart = HEAP_START + physicalCores * this.bytesPerCore;
    this.end = this.gmStart + (hasSystemArea ? physicalCores * SYSTEM_BYTES_PER_CORE : 0) + GM_GAP;
  }

  /** Only a MIX kernel has one. */
  systemAreaOf(physicalCore: number): number {
    return this.gmStart + physicalCore * SYSTEM_BYTES_PER_CORE;
  }

  /** The flat address of byte 0 of each Memory, as one physical core sees them. */
  basesOf(physicalCore: number): number[] {
    const bases = this.offsets.map((offset) => HEAP_START + physicalCore * this.bytesPerCore + offset);
    bases[Memory.GM] = this.gmStart;
    return bases;
  }

  allocateGlobal(bytes: number): number {
    const start = this.end;
    this.end = alignUp(start + bytes, GM_ALIGNMENT) + GM_GAP;
    return start;
  }
}
