// Figures are from the vendor's platform files (hicann/runtime, platform_config/cann/Ascend*.ini) and manual.
import { Memory } from "./memories";

/** A core design: it decides which calls, types and paths exist. A3 chips have the A2 core. */
export type Arch = "910" | "310P" | "310B" | "A2";

export const ARCHS: readonly Arch[] = ["910", "310P", "310B", "A2"];

export interface Chip {
  readonly name: string;
  readonly arch: Arch;
  /** The value of `__NPU_ARCH__`. */
  readonly npuArch: number;
  /** Whether cube and vector cores are separate; if not, both counts name the same unified cores. */
  readonly splitCores: boolean;
  readonly cubeCores: number;
  readonly vectorCores: number;
  readonly megahertz: number;
  readonly l2Bytes: number;
  /** Bytes per core, by Memory; 0 where the chip has none. */
  readonly capacity: readonly number[];
  /** Event ids per pair of pipes, which is also the number of live tensors allowed on one position. */
  readonly eventIds: number;
}

const KIB = 1024;

function capacities(kibibytes: Partial<Record<Memory, number>>): number[] {
  const sizes = { [Memory.L0A]: 64, [Memory.L0B]: 64, ...kibibytes };
  return Array.from({ length: Memory.FB + 1 }, (_, memory: Memory) => (sizes[memory] ?? 0) * KIB);
}

const { UB, L1, L0C, BT, FB } = Memory;

const CORES: Record<Arch, Pick<Chip, "npuArch" | "capacity" | "eventIds">> = {
  "910": { npuArch: 1001, eventIds: 4, capacity: capacities({ [UB]: 256, [L1]: 1024, [L0C]: 256 }) },
  "310P": { npuArch: 2002, eventIds: 8, capacity: capacities({ [UB]: 256, [L1]: 1024, [L0C]: 256 }) },
  "310B": { npuArch: 3002, eventIds: 8, capacity: capacities({ [UB]: 248, [L1]: 1024, [L0C]: 128, [BT]: 1, [FB]: 6 }) },
  A2: { npuArch: 2201, eventIds: 8, capacity: capacities({ [UB]: 192, [L1]: 512, [L0C]: 128, [BT]: 1, [FB]: 7 }) },
};

function chip(model: string, arch: Arch, cubeCores: number, megahertz: number, l2Mebibytes: number): Chip {
  const splitCores = arch === "A2";
  const vectorCores = splitCores ? 2 * cubeCores : cubeCores;
  const l2Bytes = l2Mebibytes * KIB * KIB;
  return { name: `Ascend${model}`, arch, splitCores, cubeCores, vectorCores, megahertz, l2Bytes, ...CORES[arch] };
}

export const CHIPS: readonly Chip[] = [
  chip("910B1", "A2", 24, 1850, 192),
  chip("910B2", "A2", 24, 1800, 192),
  chip("910B3", "A2", 20, 1800, 192),
  chip("910B4", "A2", 20, 1500, 96),
  chip("910B4-1", "A2", 20, 1500, 168),
  chip("910_9391", "A2", 24, 1850, 192),
  chip("910_9392", "A2", 24, 1850, 192),
  chip("910_9381", "A2", 24, 1800, 192),
  chip("910_9382", "A2", 24, 1800, 192),
  chip("910_9372", "A2", 20, 1800, 192),
  chip("910_9362", "A2", 20, 1500, 168),
  chip("910A", "910", 32, 1000, 32),
  chip("910ProA", "910", 32, 1100, 32),
  chip("910PremiumA", "910", 32, 1220, 32),
  chip("910B", "910", 30, 900, 32),
  chip("310P1", "310P", 10, 1060, 16),
  chip("310P3", "310P", 8, 1060, 16),
  chip("310B1", "310B", 1, 1224, 4),
  chip("310B4", "310B", 1, 500, 4),
];

export const DEFAULT_CHIP: Chip = CHIPS[0];

export function findChip(name: string): Chip | undefined {
  return CHIPS.find((candidate) => candidate.name.toLowerCase() === name.toLowerCase());
}
