// A TBuf or a hand-placed tensor has no AllocTensor to say that its old contents are finished with. The next best sign
// is a load that brings in less than it did the last time: this follows what it leaves behind to an output.
import { Pipe } from "../chips/pipes";
import type { PlacedBuffer } from "../launch/plan";
import type { Access, Region } from "../machine/access";
import type { Core } from "../machine/core";
import type { Instruction, Marks } from "../machine/instruction";
import type { Reporter } from "../rules/hazards/reporter";
import { reportStaleTail, type Tail } from "../rules/hazards/stale-tail";
import { isSolid, reachesInto } from "./extents";

interface Range {
  start: number;
  end: number;
  /** For a load, its site; for stale bytes, the number of their tail. */
  mark: number;
}

/** Computing on a tail that is then thrown away is usual, so only this many instructions after each are followed. */
const STEPS_PER_TAIL = 256;
const TAILS_PER_SITE = 4;
const MAX_RANGES = 64;
const MAX_LOADS = 8;

/** A few marked ranges. Beyond that it forgets, which can only lose a finding. */
class FewMarks implements Marks {
  ranges: Range[] = [];

  read(at: number, bytes: number): number {
    return this.ranges.find(({ start, end }) => start < at + bytes && at < end)?.mark ?? 0;
  }

  write(at: number, bytes: number, mark: number): void {
    if (this.read(at, bytes) !== 0) {
      const sides = this.ranges.flatMap((range) => [
        { ...range, end: Math.min(range.end, at) },
        { ...range, start: Math.max(range.start, at + bytes) },
      ]);
      this.ranges = sides.filter(({ start, end }) => start < end);
    }
    if (mark === 0 || bytes <= 0) return;
    const last = this.ranges.at(-1);
    if (last?.end === at && last.mark === mark) last.end += bytes;
    else if (this.ranges.length < MAX_RANGES) this.ranges.push({ start: at, end: at + bytes, mark });
  }

  copy(to: number, from: number, bytes: number): void {
    const moved = this.moved(to, bytes, from, bytes);
    this.write(to, bytes, 0);
    this.add(moved);
  }

  /** Where the marks of one range would lie in another, whose elements may be of another width. */
  moved(to: number, toBytes: number, from: number, bytes: number): Range[] {
    const place = (at: number): number => to + (Math.min(bytes, Math.max(0, at - from)) * toBytes) / bytes;
    return this.ranges.map(({ start, end, mark }) => ({ start: place(start), end: place(end), mark }));
  }

  add(ranges: readonly Range[]): void {
    for (const { start, end, mark } of ranges) if (start < end) this.write(start, end - start, mark);
  }

  firstIn(accesses: readonly Access[]): number {
    let mark = 0;
    for (const access of accesses) this.forEachPiece(access, (at, bytes) => (mark ||= this.read(at, bytes)));
    return mark;
  }

  clear(access: Access): void {
    this.forEachPiece(access, (at, bytes) => this.write(at, bytes, 0));
  }

  private forEachPiece(access: Access, visit: (at: number, bytes: number) => void): void {
    if (this.read(access.at, access.end - access.at) === 0) return;
    if (isSolid(access)) visit(access.at, access.totalBytes);
    else access.forEachRun((at) => visit(at, access.bytes));
  }
}

class CoreState {
  /** What each load last brought in, unless something else has been put there since. */
  readonly loads: Range[] = [];
  readonly stale = new FewMarks();
  stepsLeft = 0;
}

export class StaleTails {
  private readonly outputs: Set<Region>;
  private readonly tails: Tail[] = [];
  /** By site. */
  private readonly tailCounts: Uint8Array;
  /** By site. Matmul pads its own loads. */
  private readonly isOwnCopy: boolean[];
  /** By Core.index. */
  private readonly states: (CoreState | undefined)[] = [];

  constructor(
    private readonly reporter: Reporter,
    buffers: readonly PlacedBuffer[],
  ) {
    const outputs = buffers.filter(({ buffer }) => buffer.role === "output" || buffer.role === "inout");
    this.outputs = new Set(outputs.map(({ region }) => region));
    this.tailCounts = new Uint8Array(reporter.sites.length);
    this.isOwnCopy = reporter.sites.map(({ callee }) => callee.startsWith("DataCopy"));
  }

  issued(core: Core, instruction: Instruction): void {
    const state = (this.states[core.index] ??= new CoreState());
    if (state.stepsLeft > 0) this.follow(state, instruction);
    const { pipe, writes, site } = instruction;
    const isLoad = pipe === Pipe.MTE2 && this.isOwnCopy[site] && writes.length > 0;
    // A queue's buffer that has been freed before is judged exactly, as uninitialized.
    if (isLoad && writes[0].region.generation === 0 && isSolid(writes[0])) this.noteLoad(state, site, writes[0]);
    else if (state.loads.length > 0) forgetReplaced(state, instruction);
  }

  private noteLoad(state: CoreState, site: number, { at, end, region }: Access): void {
    let last: Range | undefined;
    for (const load of state.loads) if (load.start === at && load.mark === site) last = load;
    if (last?.end === end) return;
    // A short row is padded to a whole block, by the copy or with garbage that is judged as uninitialized.
    const padded = at + 32 * Math.ceil((end - at) / 32);
    if (last && last.end > padded && this.tailCounts[site] < TAILS_PER_SITE) {
      this.tailCounts[site]++;
      const mark = this.tails.push({ site, region, loaded: end - at, before: last.end - at });
      state.stale.write(padded, last.end - padded, mark);
      state.stepsLeft = STEPS_PER_TAIL;
    }
    const { loads } = state;
    for (let i = loads.length - 1; i >= 0; i--) if (loads[i].start < end && at < loads[i].end) drop(loads, i);
    if (loads.length === MAX_LOADS) loads.shift();
    loads.push({ start: at, end, mark: site });
  }

  private follow(state: CoreState, instruction: Instruction): void {
    const { stale } = state;
    const { pipe, reads, writes, undefines, site } = instruction;
    const mark = stale.firstIn(reads);
    if (mark === 0) writes.forEach((access) => stale.clear(access));
    else propagate(stale, instruction, mark);
    undefines.forEach((access) => stale.clear(access));
    const stores = writes.filter(({ region }) => this.outputs.has(region));
    const exposed = pipe === Pipe.S && writes.length === 0 ? mark : stale.firstIn(stores);
    if (exposed !== 0) reportStaleTail(this.reporter, site, this.tails[exposed - 1]);
    if (--state.stepsLeft > 0 && exposed === 0 && stale.ranges.length > 0) return;
    state.stepsLeft = 0;
    stale.ranges = [];
  }
}

/** Computing in place keeps the tail as stale as it was; any other write, such as a fill with zeros, replaces it. */
function forgetReplaced({ loads }: CoreState, { reads, writes }: Instruction): void {
  for (let i = loads.length - 1; i >= 0; i--) {
    const { start, end } = loads[i];
    if (!reachesInto(writes, start, end)) continue;
    if (writes[0].at !== start || !reachesInto(reads, start, start + 1)) drop(loads, i);
  }
}

function drop(loads: Range[], index: number): void {
  loads[index] = loads[loads.length - 1];
  loads.pop();
}

function propagate(stale: FewMarks, { flow, reads, writes }: Instruction, mark: number): void {
  if (typeof flow === "function") return flow(stale);
  const moved = writes.flatMap((to, index): Range[] => {
    if (!isSolid(to)) return [];
    if (flow === "all") return [{ start: to.at, end: to.end, mark }];
    const sources = reads.filter((from, i) => i % writes.length === index && isSolid(from));
    return sources.flatMap((from) => stale.moved(to.at, to.totalBytes, from.at, from.totalBytes));
  });
  writes.forEach((access) => stale.clear(access));
  stale.add(moved);
}
