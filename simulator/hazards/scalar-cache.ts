// The scalar unit reaches GM through its core's data cache, which no other core and no copy can see into.
import { alignDown, alignUp } from "../arithmetic";
import { Pipe } from "../chips/pipes";
import { Access } from "../machine/access";
import type { Core } from "../machine/core";
import type { Instruction } from "../machine/instruction";
import {
  CACHE_LINE_BYTES,
  reportSharedLine,
  reportStaleRead,
  reportUnflushedStore,
} from "../rules/hazards/cache-coherence";
import type { Reporter } from "../rules/hazards/reporter";
import type { History, Operation, Touch, TouchKind } from "./history";
import type { Clock, CoreOrder, Stamp } from "./ordering";

/** One stay of a line in one core's cache. Nothing is assumed about evictions, which may come at any time or never. */
export interface CachedLine {
  /** Its address divided by the line's length. */
  readonly key: number;
  /** What was surely in GM when the line was loaded. */
  readonly loaded: Clock;
  /** The instruction that loaded it. */
  readonly id: number;
  /** Its buffer's count of writes after its last store. While that holds, the next store needs no check. */
  checkedAt: number;
  flushed: (Stamp & { id: number }) | undefined;
}

export class ScalarCaches {
  /** By physical core, and by key. */
  private readonly lines: Map<number, CachedLine>[] = [];
  private recent: CachedLine | undefined = undefined;

  constructor(private readonly reporter: Reporter) {}

  reset(core: Core): void {
    this.lines[core.physicalIndex] = new Map();
  }

  /** The line that a scalar operation uses, if it goes through the cache. */
  load({ actor, clocks }: CoreOrder, { work, reads, writes, id }: Instruction): CachedLine | undefined {
    const accesses = writes.length > 0 ? writes : reads;
    if (work?.kind !== "scalar" || !work.cached || accesses.length === 0) return undefined;
    const lines = this.lines[actor.physicalIndex];
    const key = Math.floor(accesses[0].at / CACHE_LINE_BYTES);
    const { recent } = this;
    if (recent?.key === key && recent.loaded.actor === actor && !recent.flushed) return recent;
    let line = lines.get(key);
    if (!line) lines.set(key, (line = { key, loaded: clocks[Pipe.S], id, checkedAt: -1, flushed: undefined }));
    return (this.recent = line);
  }

  flush(order: CoreOrder, { reads, id }: Instruction): void {
    const lines = this.lines[order.actor.physicalIndex];
    const flushed = { ...order.stamp(Pipe.S), id };
    for (const key of reads.length > 0 ? reads.flatMap(lineKeys) : lines.keys()) {
      const line = lines.get(key);
      if (line) line.flushed = flushed;
      lines.delete(key);
    }
  }

  /** Checks an access that is in no race. Lines are written back whole, so a write concerns all the lines it meets. */
  check(history: History, operation: Operation, kind: TouchKind, access: Access, clock: Clock): void {
    const { line } = operation;
    if (line && kind !== "read") {
      const isUnchanged = line.checkedAt === history.writeCount;
      line.checkedAt = history.writeCount + 1;
      if (isUnchanged) return;
    } else if (history.writeCount === 0) return;
    this.findHidden(history, operation, kind, access, clock);
  }

  private findHidden(history: History, operation: Operation, kind: TouchKind, access: Access, clock: Clock): void {
    const { line, actor } = operation;
    const [seen, seenAt] = line ? [line.loaded, line.id] : [clock, operation.id];
    const isHidden = (write: Touch): boolean => {
      if (!write.line) return line !== undefined && !seen.knows(write);
      return !(line && write.actor === actor) && !isFlushedBefore(write.line, seen, seenAt);
    };
    const hidden = kind === "read" ? history.findWrite(access, isHidden) : findInLines(history, access, isHidden);
    if (!hidden) return;
    const fault = { region: access.region, access: operation, write: hidden };
    if (kind !== "read") reportSharedLine(this.reporter, fault);
    else if (hidden.line && !isFlushedBefore(hidden.line, clock, operation.id))
      reportUnflushedStore(this.reporter, fault);
    else reportStaleRead(this.reporter, fault);
  }
}

function isFlushedBefore({ flushed }: CachedLine, clock: Clock, id: number): boolean {
  return flushed !== undefined && (flushed.actor === clock.actor ? flushed.id < id : clock.knows(flushed));
}

function lineKeys({ at, end }: Access): number[] {
  const first = Math.floor(at / CACHE_LINE_BYTES);
  return Array.from({ length: Math.ceil(end / CACHE_LINE_BYTES) - first }, (_, i) => first + i);
}

function findInLines(history: History, access: Access, test: (write: Touch) => boolean): Touch | undefined {
  let found: Touch | undefined;
  access.forEachRun((at) => {
    const start = alignDown(at, CACHE_LINE_BYTES);
    const lines = new Access(access.region, start, alignUp(at + access.bytes, CACHE_LINE_BYTES) - start);
    found ??= history.findWrite(lines, test);
  });
  return found;
}
