// What lies where in each on-chip memory.
import { findChip } from "../chips/chips";
import { Memory, ON_CHIP_MEMORIES } from "../chips/memories";
import type { CoreKind } from "../chips/pipes";
import type { LaunchReport } from "../launch/report";

type PlacedBuffer = LaunchReport["buffers"][number];

export interface MemoryMap {
  core: CoreKind;
  memory: Memory;
  capacity: number;
  /** Bytes that at least one buffer covers, counting those past the capacity. */
  used: number;
  /** Bytes of the memory that no buffer covers. */
  free: number;
  /** By address. Buffers that share bytes, as reused space does, are on different levels. */
  buffers: (PlacedBuffer & { bytes: number; level: number })[];
}

/** One map for each memory that holds a buffer, on each kind of core. */
export function memoryMaps({ buffers, chip }: LaunchReport): MemoryMap[] {
  const kinds = [...new Set(buffers.map(({ core }) => core))];
  return kinds.flatMap((core) =>
    ON_CHIP_MEMORIES.flatMap((memory) => {
      const own = buffers.filter((buffer) => buffer.core === core && buffer.memory === memory);
      return own.length > 0 ? [mapOf(core, memory, own, findChip(chip)?.capacity[memory])] : [];
    }),
  );
}

function mapOf(core: CoreKind, memory: Memory, own: PlacedBuffer[], knownCapacity: number | undefined): MemoryMap {
  const levelEnds: number[] = [];
  let [reach, used, usedInside] = [0, 0, 0];
  const buffers = own
    .toSorted((a, b) => a.address - b.address)
    .map((buffer) => {
      const bytes = buffer.count * buffer.bytesEach;
      const [from, end] = [Math.max(reach, buffer.address), buffer.address + bytes];
      used += Math.max(0, end - from);
      usedInside += Math.max(0, Math.min(end, knownCapacity ?? Infinity) - from);
      reach = Math.max(reach, end);
      const freeLevel = levelEnds.findIndex((levelEnd) => levelEnd <= buffer.address);
      const level = freeLevel < 0 ? levelEnds.length : freeLevel;
      levelEnds[level] = end;
      return { ...buffer, bytes, level };
    });
  const capacity = knownCapacity ?? reach;
  return { core, memory, capacity, used, free: capacity - usedInside, buffers };
}
