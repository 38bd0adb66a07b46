// Answers a view's questions about one timeline. It runs in the server for the panel, and in the page for the report.
import { PIPE_COUNT, PIPES_OF_CORE } from "../chips/pipes";
import { InstructionKind } from "../machine/instruction";
import { StartReason, type Timeline } from "../timing/timeline";
import { walkCriticalPath } from "./critical-path";
import {
  coreOfLane,
  cyclesOf,
  firstWhere,
  holdsPipe,
  instructionOf,
  isIssue,
  issueSlice,
  isWaiting,
  Lane,
  laneOf,
  pipeOf,
  pipeOfLane,
  runSlice,
  startOf,
  type SliceTest,
} from "./lane";
import type { Answer, Highlight, Query, SliceDetail, SliceInfo, TimelineOutline } from "./queries";

const OVERVIEW_PARTS = 400;
/** How far back a signal is followed to the work behind it. */
const MAX_CAUSE_STEPS = 64;

export class TimelineBrowser {
  /** Every slice that takes time, lane by lane, and where each lane's begin. */
  private readonly slices: Uint32Array;
  private readonly laneStarts: Uint32Array;
  private readonly lanes = new Map<number, Lane>();
  private knownOutline?: TimelineOutline;
  private criticalSlices?: Uint8Array;
  private highlight?: { key: string; test: SliceTest; matches?: Uint32Array };

  constructor(
    readonly timeline: Timeline,
    private readonly sourceLines: readonly string[],
  ) {
    const starts = (this.laneStarts = new Uint32Array(timeline.cores.length * PIPE_COUNT + 1));
    this.forEachSlice((_, lane) => starts[lane + 1]++);
    for (let lane = 1; lane < starts.length; lane++) starts[lane] += starts[lane - 1];
    const slices = (this.slices = new Uint32Array(starts[starts.length - 1]));
    const next = starts.slice();
    this.forEachSlice((slice, lane) => (slices[next[lane]++] = slice));
  }

  outline(): TimelineOutline {
    return (this.knownOutline ??= this.makeOutline());
  }

  answer(query: Query): Answer {
    switch (query.kind) {
      case "window": {
        const test = query.highlight && this.useHighlight(query.highlight).test;
        return [
          ...query.lanes.map((lane) => this.lane(lane).window(query, false, test)),
          ...query.thinLanes.map((lane) => this.lane(lane).window(query, true, test)),
        ];
      }
      case "slice":
        return this.detail(query.slice);
      case "nearest":
        return this.detail(this.lane(query.lane).nearest(query.time, query.within));
      case "neighbour":
        return this.detail(this.lane(this.laneOfSlice(query.slice)).neighbour(query.slice, query.step));
      case "count": {
        const { test } = this.useHighlight(query.highlight);
        return this.slices.reduce((count, slice) => (test(slice) ? count + 1 : count), 0);
      }
      case "match":
        return this.match(query);
      case "busy":
        return query.lanes.map((lane) => this.lane(lane).busyBetween(query.from, query.to));
    }
  }

  lane(id: number): Lane {
    let lane = this.lanes.get(id);
    if (lane) return lane;
    const slices = this.slices.subarray(this.laneStarts[id], this.laneStarts[id + 1]);
    const byStart = (a: number, b: number): number => startOf(this.timeline, a) - startOf(this.timeline, b);
    if (slices.some((slice, i) => i > 0 && byStart(slices[i - 1], slice) > 0)) slices.sort(byStart);
    this.lanes.set(id, (lane = new Lane(this.timeline, id, slices)));
    return lane;
  }

  private forEachSlice(visit: (slice: number, lane: number) => void): void {
    const { count, issueCycles } = this.timeline;
    for (let id = 0; id < count; id++) {
      if (issueCycles[id] > 0) visit(issueSlice(id), this.laneOfSlice(issueSlice(id)));
      if (holdsPipe(this.timeline, id)) visit(runSlice(id), this.laneOfSlice(runSlice(id)));
    }
  }

  private laneOfSlice(slice: number): number {
    return laneOf(this.timeline.core[instructionOf(slice)], pipeOf(this.timeline, slice));
  }

  private makeOutline(): TimelineOutline {
    const { timeline, laneStarts } = this;
    const hasSlices = (lane: number): boolean => laneStarts[lane + 1] > laneStarts[lane];
    const cores = timeline.cores.map((core, index) => {
      const order = new Set([...PIPES_OF_CORE[core.kind], ...PIPES_OF_CORE.unified]);
      return { ...core, pipes: [...order].filter((pipe) => hasSlices(laneOf(index, pipe))) };
    });
    const end = cores.reduce((latest, core) => Math.max(latest, core.end), 1);
    const partCycles = end / OVERVIEW_PARTS;
    const busy = Array.from({ length: PIPE_COUNT }, () => new Float64Array(OVERVIEW_PARTS));
    const users = busy.map(() => new Set<number>());
    let busyUntil = 0;
    for (let lane = 0; lane + 1 < laneStarts.length; lane++, busyUntil = 0) {
      const parts = busy[pipeOfLane(lane)];
      if (hasSlices(lane)) users[pipeOfLane(lane)].add(coreOfLane(lane));
      for (let i = laneStarts[lane]; i < laneStarts[lane + 1]; i++) {
        const slice = this.slices[i];
        if (isWaiting(timeline, slice)) continue;
        const from = Math.max(busyUntil, startOf(timeline, slice)) / partCycles;
        busyUntil = Math.max(busyUntil, startOf(timeline, slice) + cyclesOf(timeline, slice));
        const to = Math.min(OVERVIEW_PARTS, busyUntil / partCycles);
        for (let part = Math.floor(from); part < to; part++)
          parts[part] += Math.min(to, part + 1) - Math.max(from, part);
      }
    }
    const activity = busy.map((parts, pipe) =>
      Array.from(parts, (part) => Math.round((1000 * part) / (users[pipe].size || 1)) / 1000),
    );
    return { megahertz: timeline.megahertz, end, names: timeline.names, cores, activity };
  }

  private useHighlight(highlight: Highlight): NonNullable<TimelineBrowser["highlight"]> {
    const key = JSON.stringify([highlight.text, highlight.sites, highlight.critical]);
    if (this.highlight?.key === key) return this.highlight;
    const { timeline } = this;
    const text = highlight.text?.toLowerCase();
    const hasText = (candidate: string): boolean => !text || candidate.toLowerCase().includes(text);
    const [byName, byLine] = [timeline.names.map(hasText), this.sourceLines.map(hasText)];
    const sites = highlight.sites && new Set(highlight.sites);
    const critical = highlight.critical ? this.critical() : undefined;
    const test: SliceTest = (slice) => {
      const id = instructionOf(slice);
      if (critical ? critical[slice] === 0 : isIssue(slice) && holdsPipe(timeline, id)) return false;
      return (byName[timeline.name[id]] || byLine[timeline.site[id]]) && (!sites || sites.has(timeline.site[id]));
    };
    return (this.highlight = { key, test });
  }

  /** Matches are ordered core by core, and then as the kernel issued them; along the critical path, by time. */
  private match({ highlight, from, core, step }: Query<"match">): Answer<"match"> {
    const { timeline } = this;
    const major = (slice: number): number =>
      highlight.critical ? startOf(timeline, slice) : timeline.core[instructionOf(slice)];
    const order = (a: number, b: number): number => major(a) - major(b) || (a ^ 1) - (b ^ 1);
    const current = this.useHighlight(highlight);
    const matches = (current.matches ??= this.slices.filter(current.test).sort(order));
    const total = matches.length;
    if (total === 0) return { total, position: 0, detail: null };
    const firstThat = (test: (slice: number) => boolean): number => firstWhere(0, total, (i) => test(matches[i]));
    let position: number;
    if (from === undefined) position = highlight.critical ? 0 : firstThat((slice) => major(slice) >= core);
    else if (step > 0) position = firstThat((slice) => order(slice, from) > 0);
    else position = firstThat((slice) => order(slice, from) >= 0) - 1;
    position = (position + total) % total;
    return { total, position, detail: this.detail(matches[position]) };
  }

  /** By slice: 1 on the critical path. */
  private critical(): Uint8Array {
    if (this.criticalSlices) return this.criticalSlices;
    const marks = new Uint8Array(2 * this.timeline.count);
    walkCriticalPath(this.timeline, (id, isIssue, cycles) => {
      if (cycles > 0) marks[isIssue ? issueSlice(id) : runSlice(id)] = 1;
    });
    return (this.criticalSlices = marks);
  }

  private detail(slice: number | undefined): SliceDetail | null {
    const { timeline } = this;
    if (slice === undefined || !(slice >= 0 && slice < 2 * timeline.count)) return null;
    const id = instructionOf(slice);
    const ran = !isIssue(slice);
    const cause = ran ? this.causeOf(id) : -1;
    return {
      ...this.info(slice),
      bytes: ran ? timeline.bytes[id] : 0,
      penalties: ran ? timeline.penalties[id] : 0,
      isCritical: this.critical()[slice] === 1,
      reason: timeline.reason[id],
      cause: cause < 0 ? undefined : this.info(runSlice(cause)),
    };
  }

  /** A signal is no news in itself, so it is followed back to the work that it was set after, if that is what held it. */
  private causeOf(id: number): number {
    const { cause, kind, reason } = this.timeline;
    let signal = cause[id];
    for (let step = 0; step < MAX_CAUSE_STEPS && kind[signal] === InstructionKind.Set; step++) {
      if (reason[signal] === StartReason.Issue || cause[signal] < 0) break;
      signal = cause[signal];
    }
    return holdsPipe(this.timeline, signal) ? signal : cause[id];
  }

  private info(slice: number): SliceInfo {
    const { timeline } = this;
    const id = instructionOf(slice);
    return {
      slice,
      lane: this.laneOfSlice(slice),
      name: timeline.names[timeline.name[id]],
      kind: timeline.kind[id],
      isIssue: isIssue(slice),
      site: timeline.site[id],
      start: startOf(timeline, slice),
      cycles: cyclesOf(timeline, slice),
    };
  }
}
