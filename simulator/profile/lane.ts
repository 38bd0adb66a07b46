// One row of the timeline, indexed so that a query costs what it shows and not what the row holds.
import { Pipe, PIPE_COUNT } from "../chips/pipes";
import { InstructionKind } from "../machine/instruction";
import type { Timeline } from "../timing/timeline";
import { encodeCell } from "./cells";
import { SliceFlag, type LaneWindow, type VisibleSlice, type CellGrid } from "./queries";

export const laneOf = (core: number, pipe: Pipe): number => core * PIPE_COUNT + pipe;
export const coreOfLane = (lane: number): number => Math.floor(lane / PIPE_COUNT);
export const pipeOfLane = (lane: number): Pipe => lane % PIPE_COUNT;

/** An instruction has two slices: its run on its pipe, and its issue on the Scalar lane. */
export const runSlice = (id: number): number => 2 * id;
export const issueSlice = (id: number): number => 2 * id + 1;
export const instructionOf = (slice: number): number => slice >>> 1;
export const isIssue = (slice: number): boolean => (slice & 1) === 1;

export function startOf(timeline: Timeline, slice: number): number {
  return (isIssue(slice) ? timeline.issueStart : timeline.start)[instructionOf(slice)];
}

export function cyclesOf(timeline: Timeline, slice: number): number {
  return (isIssue(slice) ? timeline.issueCycles : timeline.cycles)[instructionOf(slice)];
}

/** A barrier on all pipes stalls the scalar unit, so it is drawn there. */
export function pipeOf(timeline: Timeline, slice: number): Pipe {
  const pipe = timeline.pipe[instructionOf(slice)];
  return isIssue(slice) || pipe === Pipe.ALL ? Pipe.S : pipe;
}

/** Whether an instruction's run has a slice. A Set's span is only the tail of the work before it, so it has none. */
export function holdsPipe(timeline: Timeline, id: number): boolean {
  return timeline.cycles[id] > 0 && timeline.kind[id] !== InstructionKind.Set;
}

export function isWaiting(timeline: Timeline, slice: number): boolean {
  const kind = timeline.kind[instructionOf(slice)];
  return !isIssue(slice) && (kind === InstructionKind.Wait || kind === InstructionKind.Barrier);
}

/** The first index in [low, high) that passes a test that, once true, stays true; or `high`. */
export function firstWhere(low: number, high: number, test: (index: number) => boolean): number {
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (test(middle)) high = middle;
    else low = middle + 1;
  }
  return low;
}

/** Says whether a slice is highlighted. */
export type SliceTest = (slice: number) => boolean;

/** A slice is drawn by itself from this width on. */
const MIN_CELLS = 2;
/** How many wide slices may start in one cell; any more only add shade. */
const MAX_OVERLAPPING = 4;

export class Lane {
  /** By index: the latest end of that slice and all before it. */
  private readonly reach: Float64Array;
  /** By index: the cycles for which the slices before it keep the pipe busy, with overlaps counted once. */
  private readonly busyBefore: Float64Array;
  private highlighted?: { test: SliceTest; before: Uint32Array };

  /** `slices` take time, and are in the order of their start. */
  constructor(
    private readonly timeline: Timeline,
    readonly id: number,
    readonly slices: Uint32Array,
  ) {
    this.reach = new Float64Array(slices.length);
    this.busyBefore = new Float64Array(slices.length + 1);
    for (let i = 0, reach = 0, busyUntil = 0; i < slices.length; i++) {
      const start = this.start(i);
      const end = start + cyclesOf(timeline, slices[i]);
      const isWork = !isWaiting(timeline, slices[i]);
      this.busyBefore[i + 1] = this.busyBefore[i] + (isWork ? Math.max(0, end - Math.max(start, busyUntil)) : 0);
      if (isWork) busyUntil = Math.max(busyUntil, end);
      this.reach[i] = reach = Math.max(reach, end);
    }
  }

  /** With `shadeOnly`, no slice is given by itself, however wide. */
  window(grid: CellGrid, shadeOnly: boolean, test?: SliceTest): LaneWindow {
    const { cellCycles, firstCell, cellCount } = grid;
    const highlightedBefore = test && this.highlightedBefore(test);
    const slices: VisibleSlice[] = [];
    let cells = "";
    let time = firstCell * cellCycles;
    // Slices from `open` up to `next` may touch the current cell.
    let open = firstWhere(0, this.slices.length, (index) => this.reach[index] > time);
    let [next, examined, wideUntil] = [this.firstFrom(time), open, 0];
    let busy = this.busyUntil(time, next);
    for (let cell = 1; cell <= cellCount; cell++) {
      const [cellStart, busyAtStart] = [time, busy];
      time = (firstCell + cell) * cellCycles;
      next = this.firstFrom(time, next);
      busy = this.busyUntil(time, next);
      // What wide slices cover is drawn by them, so it adds no shade.
      let covered = Math.max(0, Math.min(wideUntil, time) - cellStart);
      for (const index of shadeOnly ? [] : this.wideAmong(examined, next, cellStart, MIN_CELLS * cellCycles)) {
        slices.push(this.describe(index, test));
        if (isWaiting(this.timeline, this.slices[index])) continue;
        const from = Math.max(wideUntil, cellStart, this.start(index));
        wideUntil = Math.max(wideUntil, this.end(index));
        covered += Math.max(0, Math.min(wideUntil, time) - from);
      }
      cells += encodeCell(
        (busy - busyAtStart - covered) / cellCycles,
        !!highlightedBefore && highlightedBefore[next] > highlightedBefore[open],
      );
      examined = next;
      open = firstWhere(open, next, (index) => this.reach[index] > time);
    }
    return { lane: this.id, slices, cells };
  }

  /** The slice that is drawn at a time or, failing that, the closest one `within` reach. */
  nearest(time: number, within: number): number | undefined {
    const after = firstWhere(0, this.slices.length, (index) => this.start(index) > time);
    for (let i = after - 1; i >= 0 && this.reach[i] > time; i--) if (this.end(i) > time) return this.slices[i];
    const behind = after > 0 ? time - this.end(after - 1) : Infinity;
    const ahead = after < this.slices.length ? this.start(after) - time : Infinity;
    return Math.min(behind, ahead) > within ? undefined : this.slices[behind <= ahead ? after - 1 : after];
  }

  neighbour(slice: number, step: 1 | -1): number | undefined {
    const start = startOf(this.timeline, slice);
    const first = this.firstFrom(start);
    for (let i = first; i < this.slices.length && this.start(i) === start; i++) {
      if (this.slices[i] === slice) return this.slices[i + step];
    }
    // It takes no time, so it is not on the lane.
    return this.slices[step > 0 ? first : first - 1];
  }

  busyBetween(from: number, to: number): number {
    return this.busyUntil(to) - this.busyUntil(from);
  }

  /**
   * The indices in [first, end) of slices that last `cycles` or more and end after `time`. All of them start before the
   * current cell ends, and a wide one outlasts that cell, so only those from which the lane reaches that far can be wide.
   */
  private wideAmong(first: number, end: number, time: number, cycles: number): number[] {
    const wide: number[] = [];
    const from = firstWhere(first, end, (i) => this.reach[i] > time && this.reach[i] >= this.start(first) + cycles);
    for (let i = from; i < end && wide.length < MAX_OVERLAPPING; i++) {
      if (cyclesOf(this.timeline, this.slices[i]) >= cycles && this.end(i) > time) wide.push(i);
    }
    return wide;
  }

  private describe(index: number, test?: SliceTest): VisibleSlice {
    const { timeline } = this;
    const slice = this.slices[index];
    const flags = (isWaiting(timeline, slice) ? SliceFlag.Waiting : 0) | (test?.(slice) ? SliceFlag.Highlighted : 0);
    return [slice, this.start(index), cyclesOf(timeline, slice), timeline.name[instructionOf(slice)], flags];
  }

  /** `count` slices start before `time`. */
  private busyUntil(time: number, count = this.firstFrom(time)): number {
    let overhang = 0;
    for (let i = count - 1; i >= 0 && this.reach[i] > time; i--) {
      if (!isWaiting(this.timeline, this.slices[i])) overhang = Math.max(overhang, this.end(i) - time);
    }
    return this.busyBefore[count] - overhang;
  }

  private highlightedBefore(test: SliceTest): Uint32Array {
    if (this.highlighted?.test === test) return this.highlighted.before;
    const before = new Uint32Array(this.slices.length + 1);
    this.slices.forEach((slice, i) => (before[i + 1] = before[i] + (test(slice) ? 1 : 0)));
    this.highlighted = { test, before };
    return before;
  }

  private firstFrom(time: number, low = 0): number {
    // The answer is usually close to `low`, so the search widens from there.
    let high = low;
    for (let step = 1; high < this.slices.length && this.start(high) < time; step *= 2)
      [low, high] = [high + 1, high + step];
    return firstWhere(low, Math.min(high, this.slices.length), (index) => this.start(index) >= time);
  }

  private start(index: number): number {
    return startOf(this.timeline, this.slices[index]);
  }

  private end(index: number): number {
    return this.start(index) + cyclesOf(this.timeline, this.slices[index]);
  }
}
