// Follows bytes that hold no defined value through copies and arithmetic. Computing on them is no fault; using them is.
import { ON_CHIP_MEMORIES } from "../chips/memories";
import { Pipe } from "../chips/pipes";
import type { LaunchPlan } from "../launch/plan";
import type { Access, Region } from "../machine/access";
import type { Core } from "../machine/core";
import { InstructionKind, type Instruction } from "../machine/instruction";
import type { StreamObserver } from "../machine/observer";
import type { Reporter } from "../rules/hazards/reporter";
import { reportUndefinedRead, type Origin } from "../rules/hazards/uninitialized";
import { MarkMap, type MarkedRange } from "./marks";

export class UndefinedBytes implements StreamObserver {
  readonly marks: MarkMap;
  /** By mark. */
  private readonly origins: Origin[] = [];
  /** Marks by the site that leaves the garbage. */
  private readonly marksBySite: number[] = [];
  private readonly neverWritten: number;
  /** For an AllocTensor that is queued behind a wait: what later calls on other pipes have written meanwhile. */
  private readonly overtaken = new Map<Region, { id: number; writes: Access[] }[]>();

  constructor(
    private readonly reporter: Reporter,
    { buffers, space }: LaunchPlan,
  ) {
    this.marks = new MarkMap(space.gmStart);
    this.neverWritten = this.newMark({ kind: "onChip" });
    for (const { buffer, region } of buffers) {
      if (buffer.fill !== undefined) continue;
      this.marks.markBuffer(region, this.newMark({ kind: "global", region }));
    }
  }

  originOf(mark: number): Origin {
    return this.origins[mark - 1];
  }

  coreStarted({ bases, chip }: Core): void {
    for (const memory of ON_CHIP_MEMORIES) this.marks.write(bases[memory], chip.capacity[memory], this.neverWritten);
  }

  deferred(_core: Core, { kind, id, undefines }: Instruction): void {
    if (kind === InstructionKind.Operation) return;
    for (const { region } of undefines) {
      if (!this.overtaken.has(region)) this.overtaken.set(region, []);
      this.overtaken.get(region)!.push({ id, writes: [] });
    }
  }

  completed(_core: Core, instruction: Instruction): void {
    const { kind, pipe, reads, writes, undefines, site } = instruction;
    if (kind !== InstructionKind.Operation) {
      for (const access of undefines) this.makeStale(access, site);
      return;
    }
    const { marks } = this;
    let mark = 0;
    for (let i = 0; i < reads.length && mark === 0; i++) mark = marks.firstIn(reads[i]);
    if (mark !== 0 && pipe === Pipe.S && writes.length === 0) {
      reportUndefinedRead(this.reporter, site, reads[0], this.originOf(mark));
    }
    if (instruction.atomic) this.combine(instruction, mark);
    else this.overwrite(instruction, mark);
    for (const access of undefines) marks.fill(access, this.markOf(site, "leftover", access.region));
    if (this.overtaken.size > 0) this.noteOvertaking(instruction);
  }

  private overwrite(instruction: Instruction, mark: number): void {
    if (mark !== 0) this.propagate(instruction, mark);
    else for (const access of instruction.writes) this.marks.fill(access, 0);
  }

  /** An atomic write combines with what is there, and so cannot make it defined. */
  private combine(instruction: Instruction, mark: number): void {
    const { writes } = instruction;
    const kept = writes.map((access) => this.marks.rangesIn(access));
    this.overwrite(instruction, mark);
    kept.forEach((ranges, i) => this.marks.fillRanges(writes[i], ranges));
  }

  private propagate({ flow, reads, writes }: Instruction, mark: number): void {
    const { marks } = this;
    if (typeof flow === "function") return flow(marks);
    if (flow === "all" || writes.length === 0) return writes.forEach((access) => marks.fill(access, mark));
    const sources = reads.map((access) => marks.rangesIn(access));
    for (const access of writes) marks.fill(access, 0);
    sources.forEach((ranges, i) => {
      const target = writes[i % writes.length];
      const [to, from] = [target.totalBytes, reads[i].totalBytes];
      const scaled = ({ start, end, mark: passed }: MarkedRange): MarkedRange => ({
        start: Math.floor((start * to) / from),
        end: Math.ceil((end * to) / from),
        mark: passed,
      });
      marks.fillRanges(target, to === from ? ranges : ranges.map(scaled));
    });
  }

  private makeStale(access: Access, site: number): void {
    const { marks, overtaken } = this;
    const { region } = access;
    const mark = this.markOf(site, "stale", region);
    if (overtaken.size > 0 && overtaken.has(region)) this.markAroundWrites(access, mark);
    else marks.fill(access, mark);
  }

  private markAroundWrites(access: Access, mark: number): void {
    const { marks, overtaken } = this;
    const { region } = access;
    const queued = overtaken.get(region)!;
    const { writes } = queued.shift()!;
    if (queued.length === 0) overtaken.delete(region);
    const fresh = writes.map((write) => marks.rangesIn(write));
    marks.fill(access, mark);
    for (const write of writes) marks.fill(write, 0);
    writes.forEach((write, i) => marks.fillRanges(write, fresh[i]));
  }

  private noteOvertaking({ id, writes }: Instruction): void {
    for (const write of writes) {
      const oldest = this.overtaken.get(write.region)?.[0];
      if (oldest && oldest.id < id) oldest.writes.push(write);
    }
  }

  private markOf(site: number, kind: "stale" | "leftover", region: Region): number {
    return (this.marksBySite[2 * site + Number(kind === "stale")] ??= this.newMark({ kind, site, region }));
  }

  private newMark(origin: Origin): number {
    return this.origins.push(origin);
  }
}
