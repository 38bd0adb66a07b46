// How the vendor's tools spell cores and pipes.
import type { TimelineCore } from "../timing/timeline";

/** By Pipe. */
export const TRACE_PIPES = ["SCALAR", "VECTOR", "CUBE", "MTE1", "MTE2", "MTE3", "FIXP", "ALL"];

/** One of the chip's cores, such as "core3.veccore1". Blocks that take turns on it share it. */
export interface SubCore {
  name: string;
  sortIndex: number;
  /** When its last block ends, in cycles. */
  end: number;
}

/** By the index of the timeline's core. */
export function subCoresOf(cores: readonly TimelineCore[]): SubCore[] {
  const isMix = cores.some(({ kind }) => kind === "cube");
  const vectorsPerCore = isMix && cores.every(({ subBlock }) => subBlock === 0) ? 1 : 2;
  const counts = { cube: 0, vector: 0, unified: 0 };
  const byPlace = new Map<number, SubCore>();
  for (const { kind, physicalIndex, end } of cores.toSorted((a, b) => a.physicalIndex - b.physicalIndex)) {
    const known = byPlace.get(physicalIndex);
    if (known) {
      known.end = Math.max(known.end, end);
      continue;
    }
    const rank = counts[kind]++;
    const [core, half] = kind === "vector" ? [Math.floor(rank / vectorsPerCore), rank % vectorsPerCore] : [rank, -1];
    const suffix = { cube: ".cubecore0", vector: `.veccore${half}`, unified: "" }[kind];
    byPlace.set(physicalIndex, { name: `core${core}${suffix}`, sortIndex: 3 * core + 2 + half, end });
  }
  return cores.map(({ physicalIndex }) => byPlace.get(physicalIndex)!);
}
