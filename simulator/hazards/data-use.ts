// What a launch does with its data, for advice. None of it is a fault, so each part drops what it cannot follow cheaply.
import { Memory } from "../chips/memories";
import type { Pipe } from "../chips/pipes";
import type { LaunchPlan } from "../launch/plan";
import type { Access, Region } from "../machine/access";
import type { Core } from "../machine/core";
import { InstructionKind, type AtomicMode, type Instruction } from "../machine/instruction";
import type { StreamObserver } from "../machine/observer";
import type { Reporter } from "../rules/hazards/reporter";
import { DeadStores } from "./dead-stores";
import { StaleTails } from "./stale-tails";

/** An instruction that moves or computes data. */
export interface Step {
  site: number;
  name: string;
  pipe: Pipe;
  reads: readonly Access[];
  writes: readonly Access[];
  atomic: AtomicMode | undefined;
  /** How many times its core had waited for other cores before it. */
  meetings: number;
}

/** How a core of the first block begins, in program order. */
export interface Sample {
  core: Core;
  steps: Step[];
  meetings: number;
}

const SAMPLED_STEPS = 4096;

export class DataUse implements StreamObserver {
  readonly samples: Sample[] = [];
  readonly deadStores: DeadStores;
  /** The launch's inputs that nothing has read or written. */
  readonly untouched: Set<Region>;
  private readonly staleTails: StaleTails;

  constructor(reporter: Reporter, { buffers }: LaunchPlan) {
    const inputs = buffers.filter(({ buffer }) => buffer.bytes > 0 && ["input", "inout"].includes(buffer.role));
    this.untouched = new Set(inputs.map(({ region }) => region));
    this.deadStores = new DeadStores(reporter.sites);
    this.staleTails = new StaleTails(reporter, buffers);
  }

  coreStarted(core: Core): void {
    if (core.block.index === 0) this.samples[core.index] = { core, steps: [], meetings: 0 };
  }

  issued(core: Core, instruction: Instruction): void {
    if (core.index < this.samples.length) this.sample(this.samples[core.index], instruction);
    if (instruction.kind !== InstructionKind.Operation) return;
    if (this.untouched.size > 0) {
      this.noteTouched(instruction.reads);
      this.noteTouched(instruction.writes);
    }
    this.deadStores.issued(core, instruction);
    this.staleTails.issued(core, instruction);
  }

  private sample(sample: Sample, instruction: Instruction): void {
    if (sample.steps.length >= SAMPLED_STEPS) return;
    const { kind, site, name, pipe, reads, writes, atomic, flag } = instruction;
    const { meetings } = sample;
    if (kind === InstructionKind.Operation) sample.steps.push({ site, name, pipe, reads, writes, atomic, meetings });
    else if (flag?.kind === "crossCore" || flag?.kind === "barrier") sample.meetings++;
  }

  private noteTouched(accesses: readonly Access[]): void {
    for (const access of accesses) if (access.memory === Memory.GM) this.untouched.delete(access.region);
  }
}
