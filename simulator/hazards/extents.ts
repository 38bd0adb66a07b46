import type { Access } from "../machine/access";

/** Whether the access covers every byte from its first to its last, in order. */
export function isSolid({ bytes, runs, runStride, rows, rowStride }: Access): boolean {
  return (runs === 1 || runStride === bytes) && (rows === 1 || rowStride === runs * bytes);
}

/** Whether one of the accesses reaches into a range, counting the gaps between its runs. */
export function reachesInto(accesses: readonly Access[], start: number, end: number): boolean {
  for (const access of accesses) if (access.at < end && start < access.end) return true;
  return false;
}
