// Questions about the sampled instructions, for advice that depends on where data goes.
import { Memory } from "../../chips/memories";
import type { Step } from "../../hazards/data-use";
import type { Access } from "../../machine/access";
import type { Core } from "../../machine/core";
import type { AdviceContext } from "./context";

/** A copy of the kernel's own, rather than one inside Matmul, from one memory to another. */
export function isCopy({ sites }: AdviceContext, { site, reads, writes }: Step, from: Memory, to: Memory): boolean {
  return reads[0]?.memory === from && writes[0]?.memory === to && sites[site].callee.startsWith("DataCopy");
}

/** Equal for accesses to the same bytes in the same order. */
export function keyOf({ at, bytes, runs, runStride, rows, rowStride }: Access): string {
  return [at, bytes, runs, runs > 1 ? runStride : 0, rows, rows > 1 ? rowStride : 0].join();
}

/** What the core's buffers leave free of a memory. */
export function freeBytes({ buffers, plan }: AdviceContext, { kind }: Core, memory: Memory): number {
  const own = buffers.filter((buffer) => buffer.core === kind && buffer.memory === memory);
  const top = own.reduce((end, { address, count, bytesEach }) => Math.max(end, address + count * bytesEach), 0);
  return plan.chip.capacity[memory] - top;
}

export function groupedBySite(steps: readonly Step[]): Map<number, Step[]> {
  const groups = new Map<number, Step[]>();
  for (const step of steps) {
    if (!groups.has(step.site)) groups.set(step.site, []);
    groups.get(step.site)!.push(step);
  }
  return groups;
}

export function bytesOf(accesses: readonly Access[]): number {
  return accesses.reduce((sum, { totalBytes }) => sum + totalBytes, 0);
}

export function isFromGlobal({ reads }: Step): boolean {
  return reads[0]?.memory === Memory.GM;
}
