import type { Core } from "./core";
import type { Signal } from "./flags";
import type { Instruction } from "./instruction";

/** A consumer of the instruction stream. Observers know nothing of one another. */
export interface StreamObserver {
  /** A core begins. Its physical memories may have served an earlier block, which has finished by now. */
  coreStarted?(core: Core): void;
  /** The scalar unit hands the instruction to its pipe: in program order on each core, with ids counting up from 0. */
  issued?(core: Core, instruction: Instruction): void;
  /** The instruction that was just issued must queue behind a wait, so it completes after later ones have been issued. */
  deferred?(core: Core, instruction: Instruction): void;
  /** In a run with values: the instruction is about to compute them. */
  executing?(core: Core, instruction: Instruction): void;
  /**
   * The instruction takes effect. The calls follow one order that respects every pipe, flag and barrier.
   * `signal` is the one that a Set contributes to, or that a Wait takes.
   */
  completed?(core: Core, instruction: Instruction, signal: Signal | undefined): void;
  /** The core's code has returned and all its pipes are idle. */
  coreFinished?(core: Core): void;
}
