import { Memory } from "../../chips/memories";
import type { Core } from "../../machine/core";
import { InstructionKind, type Instruction } from "../../machine/instruction";
import type { StreamObserver } from "../../machine/observer";
import type { LaunchPlan } from "../plan";

/** Watches a dry pass for anything that would make results depend on the order in which blocks run. */
export class IndependenceCheck implements StreamObserver {
  isIndependent = true;
  private readonly filled: Set<unknown>;

  constructor({ buffers }: LaunchPlan) {
    this.filled = new Set(buffers.filter(({ buffer }) => buffer.fill !== undefined).map(({ region }) => region));
  }

  issued(_core: Core, { kind, atomic, execute, writes }: Instruction): void {
    // Atomic sums round differently in another order, and a DumpTensor prints in order.
    if (atomic || (kind === InstructionKind.Marker && execute)) this.isIndependent = false;
    for (const { memory, region } of writes)
      if (memory === Memory.GM && this.filled.has(region)) this.isIndependent = false;
  }
}
