import type { LaunchPlan } from "../launch/plan";
import type { Core } from "../machine/core";
import type { Signal } from "../machine/flags";
import { InstructionKind, type Instruction } from "../machine/instruction";
import type { StreamObserver } from "../machine/observer";
import type { Reporter } from "../rules/hazards/reporter";
import { FlagChecks } from "./flag-checks";
import { GlobalWrites } from "./global-writes";
import { Histories } from "./histories";
import { RaceDetector } from "./race-detector";
import { ScalarRun } from "./scalar-run";
import { UndefinedBytes } from "./undefined-bytes";
import { UnitFlags } from "./unit-flags";

/** All the checks as one observer: calls with fixed targets are much cheaper than the scheduler's loop over observers. */
export class StreamChecks implements StreamObserver {
  readonly histories: Histories;
  readonly races: RaceDetector;
  readonly flags: FlagChecks;
  readonly undefinedBytes: UndefinedBytes;
  private readonly globalWrites: GlobalWrites;
  private readonly unitFlags: UnitFlags;
  private readonly run: ScalarRun;

  constructor(reporter: Reporter, plan: LaunchPlan) {
    this.histories = new Histories(plan.buffers);
    this.races = new RaceDetector(reporter, this.histories);
    this.flags = new FlagChecks(reporter, (core) => this.races.orderOf(core));
    this.undefinedBytes = new UndefinedBytes(reporter, plan);
    this.globalWrites = new GlobalWrites(reporter, plan.buffers);
    this.unitFlags = new UnitFlags(reporter);
    this.run = new ScalarRun({
      isClear: (core, access) => this.races.isClear(core, access),
      record: (core, store) => this.check(core, store, undefined),
    });
  }

  coreStarted(core: Core): void {
    this.races.coreStarted(core);
    this.undefinedBytes.coreStarted(core);
    this.unitFlags.coreStarted(core);
  }

  issued(core: Core, instruction: Instruction): void {
    if (this.run.absorb(core, instruction)) return;
    this.run.close();
    if (instruction.kind !== InstructionKind.Operation) return this.flags.issued(core, instruction);
    this.globalWrites.issued(core, instruction);
    this.unitFlags.issued(core, instruction);
  }

  deferred(core: Core, instruction: Instruction): void {
    this.races.deferred(core, instruction);
    this.undefinedBytes.deferred(core, instruction);
  }

  executing(core: Core, instruction: Instruction): void {
    if (!this.run.holds(instruction)) this.races.executing(core, instruction);
  }

  completed(core: Core, instruction: Instruction, signal: Signal | undefined): void {
    if (this.run.holds(instruction)) return;
    this.check(core, instruction, signal);
    this.run.begin(core, instruction);
  }

  coreFinished(core: Core): void {
    this.flags.coreFinished(core);
    this.globalWrites.coreFinished(core);
  }

  private check(core: Core, instruction: Instruction, signal: Signal | undefined): void {
    this.races.completed(core, instruction, signal);
    this.flags.completed(core, instruction, signal);
    this.undefinedBytes.completed(core, instruction);
  }
}
