// A loop of SetValue over neighbouring elements would spend most of its time being checked. So once the rest of a cache
// line is known to be free of races, the stores that go on through it are put on record as one.
import { alignUp } from "../arithmetic";
import { Memory } from "../chips/memories";
import { Pipe } from "../chips/pipes";
import { Access } from "../machine/access";
import type { Core } from "../machine/core";
import { Instruction, InstructionKind } from "../machine/instruction";
import { CACHE_LINE_BYTES } from "../rules/hazards/cache-coherence";

export interface RunChecks {
  /** Whether the store that was checked last could write these bytes too without a race. */
  isClear(core: Core, access: Access): boolean;
  record(core: Core, store: Instruction): void;
}

const UNKNOWN = -1;

export class ScalarRun {
  private core!: Core;
  /** The store that began the run, and was checked like any instruction. */
  private first: Instruction | undefined = undefined;
  private lastId = -1;
  private end = 0;
  /** How far the run may reach. */
  private limit = UNKNOWN;

  constructor(private readonly checks: RunChecks) {}

  /** Call after an instruction has been checked. */
  begin(core: Core, instruction: Instruction): void {
    if (instruction.pipe !== Pipe.S || !isPlainStore(instruction)) return;
    this.core = core;
    this.first = instruction;
    this.lastId = instruction.id;
    this.end = instruction.writes[0].end;
    this.limit = UNKNOWN;
  }

  /** Takes in an instruction that is being issued, if it goes on with the run. */
  absorb(core: Core, { id, site, work, writes }: Instruction): boolean {
    const { first, end } = this;
    if (!first || site !== first.site || work !== first.work || core !== this.core || writes.length !== 1) return false;
    const access = writes[0];
    if (access.at !== end || access.region !== first.writes[0].region) return false;
    if (this.limit === UNKNOWN) {
      const rest = new Access(access.region, end, alignUp(end, CACHE_LINE_BYTES) - end);
      this.limit = this.checks.isClear(core, rest) ? rest.end : end;
    }
    if (access.end > this.limit) return false;
    this.end = access.end;
    this.lastId = id;
    return true;
  }

  /** Whether the instruction is the one that was just absorbed. Any other ends the run. */
  holds({ id }: Instruction): boolean {
    if (this.first && id === this.lastId) return true;
    this.close();
    return false;
  }

  /** Must come before anything else looks at the records. */
  close(): void {
    const { first } = this;
    if (!first) return;
    this.first = undefined;
    if (this.lastId === first.id) return;
    const { region, end: start } = first.writes[0];
    const rest = new Instruction(InstructionKind.Operation, first.name, Pipe.S);
    rest.id = this.lastId;
    rest.site = first.site;
    rest.work = first.work;
    rest.writes = [new Access(region, start, this.end - start)];
    this.checks.record(this.core, rest);
  }
}

/** A store past the data cache may be a signal to another core, and so counts by itself. */
function isPlainStore({ work, reads, writes }: Instruction): boolean {
  if (work?.kind !== "scalar" || reads.length > 0 || writes.length !== 1) return false;
  return work.cached || writes[0].memory !== Memory.GM;
}
