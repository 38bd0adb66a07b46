// What the timing model knows of each chip. Sources, in brackets:
//   INI   hicann/runtime, platform_config/cann/Ascend*.ini
//   DOC   cann/asc-devkit, docs: the architecture guide and the appendices on Vector and Cube rates
//   BP    cann/asc-devkit, examples/01_simd_cpp_api/05_best_practices
//   PROF  Ascend/msopprof, the peak rates of its roofline
//   KPP   Ascend/mskpp, its single-core curves
//   PTO   hw-native-sys/pto-isa, its cost model
//   LAB   the 910B2 cases in bench/accuracy/measurements.json
import type { VectorRate } from "../machine/work";
import type { Arch, Chip } from "./chips";
import { Memory } from "./memories";
import { FITTED, type FittedConstants } from "./timing-fitted";

const { GM, UB, L1, L0A, L0B, L0C, BT, FB } = Memory;

/** The same on every chip; where only A2 is documented, the others borrow its figure. */
export const PIPELINE = {
  /** An operator of the kernel's code: the scalar unit issues two a cycle [PROF counts dual issue]. */
  operatorCycles: 0.5,
  /** Handing a flag or barrier, and a data instruction, to its pipe [BP: 26 cycles for the 12 of one Add tile]. */
  flagIssueCycles: 1,
  operationIssueCycles: 2,
  /** Instructions that a pipe's queue holds [DOC, for MTE1 and Cube]. */
  queueDepth: 32,
  /** A barrier on an idle pipe [BP: a chain with barriers costs 24 an instruction, against 22]. */
  barrierCycles: 2,
  /** Between copies among on-chip memories [KPP]. */
  localCopyGapCycles: 2,
  /** Between one-repeat vector instructions [KPP, LAB]. */
  vectorIssueCycles: 3,
  /** Of the vector latency, what each repeat after the first keeps from overlapping [assumed; BP: all of it by 64]. */
  vectorHoldPerRepeat: 2,
  /** Setting the mask for a count that is not a whole number of repeats [PTO]. */
  raggedCycles: 16,
};

export const GLOBAL_MEMORY = {
  /** L2's line, which is also the largest request; a miss fetches all of it [DOC, LAB]. */
  lineBytes: 512,
  /** Requests are rounded out to sectors [DOC]. */
  sectorBytes: 128,
  /** Requests that one engine keeps in flight [PROF's GM-to-L1 peak × KPP's latency ÷ 512 B]. */
  requestsInFlight: 64,
  /** Copies that one engine keeps in flight: as many as its queue holds. */
  copiesInFlight: 32,
  /** Two cores' requests for a line contend if they are this close [assumed: a round trip under full load]. */
  sharingCycles: 2048,
  /** An atomic write reads and writes its line [assumed]. */
  atomicCost: 2,
  /** The scalar unit's data cache [LAB]. */
  dataCacheBytes: 16_384,
  dataCacheLineBytes: 64,
};

/** UB's banks on A2 [BP]: a block's group is its number modulo 16, and each 64 KiB has its own bank in every group. */
export const UB_BANKS = {
  groups: 16,
  slabBytes: 65_536,
  /** Cycles of a repeat that reads a bank while the repeat before it writes there. */
  readWriteCycles: 1.8,
  /** A library function's buffers are mostly multiples of 512 B, so its steps with two sources conflict [KPP]. */
  routineReadCycles: 2,
};

/** Cycles per repeat for 16-bit and 32-bit elements [DOC]. */
export const VECTOR_CYCLES: Record<VectorRate, readonly [number, number]> = {
  binary: [1, 1],
  unary: [1, 1],
  transcendental: [4, 2],
  divide: [4, 2],
  multiplyAdd: [2, 2],
  cast: [1, 1],
  reduceRepeat: [7, 7],
  reduceBlock: [7, 1],
  reducePair: [1, 1],
  transpose: [1, 1],
  gatherMask: [2, 2],
  gather: [26, 13],
  gatherBlocks: [3, 3],
  sort: [16, 16],
};

type Path = readonly [from: Memory, to: Memory, bytesPerCycle: number];

/** Paths that are not listed move this much a cycle. */
const DEFAULT_PATH_BYTES = 128;

function unifiedPaths(read: number, write: number, ubToL1: number, fromL0C: number): Path[] {
  return [
    ...[UB, L1, L0A, L0B].map((to): Path => [GM, to, read]),
    ...[UB, L1, L0C].map((from): Path => [from, GM, write]),
    [L1, L0A, 512],
    [L1, L0B, 256],
    [UB, UB, 256],
    [UB, L1, ubToL1],
    [L0C, UB, fromL0C],
  ];
}

/** Bytes per cycle of one core [A2: DOC, KPP and PROF; the others: INI]. */
const PATHS: Record<Arch, readonly Path[]> = {
  A2: [
    [GM, UB, 128],
    [GM, L1, 256],
    [GM, L0A, 158],
    [GM, L0B, 120],
    [UB, GM, 108],
    [L1, GM, 115],
    [L0C, GM, 120],
    [L1, L0A, 256],
    [L1, L0B, 128],
    [L1, BT, 32],
    [L1, FB, 32],
    [UB, UB, 256],
  ],
  "910": unifiedPaths(110, 64, 128, 256),
  "310P": unifiedPaths(114, 114, 256, 512),
  "310B": unifiedPaths(256, 128, 128, 128),
};

/** Peak bytes per second of the memory and of L2. */
function peakRates({ name, arch, cubeCores, megahertz }: Chip): [memory: number, l2: number] {
  // PROF's figures for 910B1 and 910B4. L2 runs at the core's clock, but the memory does not: a 910B2 reads it no
  // slower than a 910B1 [LAB]. PROF lists no A3 part, so those are taken to have the same memory.
  if (arch === "A2") {
    if (name.startsWith("Ascend910B4")) return [0.8e12, 4e12];
    return [1.8e12, 8e12 * (megahertz / 1850)];
  }
  // INI gives each core's share, in bytes per cycle.
  const [memory, l2] = { "910": [32, 110], "310P": [17, 114], "310B": [17, 256] }[arch];
  return [memory * cubeCores * megahertz * 1e6, l2 * cubeCores * megahertz * 1e6];
}

export interface ChipTiming extends FittedConstants {
  chip: Chip;
  /** Whether the constants were fitted to timings of this core design. */
  calibrated: boolean;
  /** Whether UB's conflict rules are known. */
  hasBankModel: boolean;
  peakMemoryBytes: number;
  peakL2Bytes: number;
  /** Bytes per cycle, by source and destination Memory. */
  pathBytes: number[][];
}

export function timingOf(chip: Chip, fitted: FittedConstants = FITTED): ChipTiming {
  const [peakMemoryBytes, peakL2Bytes] = peakRates(chip);
  const pathBytes = chip.capacity.map(() => chip.capacity.map(() => DEFAULT_PATH_BYTES));
  for (const [from, to, bytes] of PATHS[chip.arch]) pathBytes[from][to] = bytes;
  const calibrated = chip.arch === "A2";
  // With the spread first, V8 would give each result a new shape, and compile the timing model again for each launch.
  return { chip, calibrated, hasBankModel: calibrated, peakMemoryBytes, peakL2Bytes, pathBytes, ...fitted };
}
