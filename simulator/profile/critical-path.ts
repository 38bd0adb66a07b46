// The chain of instructions that decides when a launch ends: each was the last thing that the next one waited for.
import { Pipe } from "../chips/pipes";
import { InstructionKind } from "../machine/instruction";
import { StartReason, type Timeline } from "../timing/timeline";

const NONE = -1;
/** Durations are stored as 32-bit floats, so times that are this close count as equal. */
export const TOLERANCE = 0.25;

/** Whether an instruction's span is work, and not waiting. */
export function isWork(kind: InstructionKind): boolean {
  return kind === InstructionKind.Operation || kind === InstructionKind.CacheFlush;
}

/** The instructions whose time on their pipe is on the critical path, earliest first. */
export function criticalPath(timeline: Timeline): Uint32Array {
  const ids: number[] = [];
  walkCriticalPath(timeline, (id, isIssue) => {
    if (!isIssue) ids.push(id);
  });
  return Uint32Array.from(ids).reverse();
}

/**
 * Visits the critical path from its end. `isIssue` says that the step is the scalar unit's work before the instruction,
 * and `cycles` is the part of the step that nothing later on the path overlaps.
 */
export function walkCriticalPath(
  timeline: Timeline,
  visit: (id: number, isIssue: boolean, cycles: number) => void,
): void {
  const { core, start, cycles, issueStart, issueCycles, cause, reason } = timeline;
  const { firstIds, lastIds } = endsOfCores(timeline);
  let id = latest(timeline, lastIds);
  let isIssue = false;
  let time = Infinity;
  // No step is visited twice, so the bound only guards against a timeline that was not made by the model.
  for (let steps = 0; id !== NONE && steps < 2 * timeline.count; steps++) {
    const from: number = isIssue ? issueStart[id] : start[id];
    const to = from + (isIssue ? issueCycles[id] : cycles[id]);
    if (isIssue) visit(id, true, Math.max(0, Math.min(to, time) - from));
    else {
      // The span of a flag or barrier is time that the work it waits for accounts for.
      const counts = isWork(timeline.kind[id]);
      visit(id, false, counts ? Math.max(0, Math.min(to, time) - from) : 0);
      time = Math.min(time, counts ? from : to);
      if (reason[id] === StartReason.Issue || cause[id] === NONE) isIssue = true;
      else id = cause[id];
      continue;
    }
    time = Math.min(time, from);
    if (id === firstIds[core[id]]) {
      id = latest(
        timeline,
        blockBefore(timeline, core[id]).map((index) => lastIds[index]),
      );
      isIssue = false;
      continue;
    }
    let previous = id - 1;
    while (core[previous] !== core[id]) previous--;
    const isScalar = timeline.pipe[previous] === Pipe.S || timeline.pipe[previous] === Pipe.ALL;
    const freeAt = isScalar ? start[previous] + cycles[previous] : issueStart[previous] + issueCycles[previous];
    const blocker: number = from > freeAt + TOLERANCE ? queueBlocker(timeline, id, firstIds[core[id]]) : NONE;
    isIssue = blocker === NONE && !isScalar;
    id = blocker === NONE ? previous : blocker;
  }
}

/** The cores of the block that had this core's place on the chip before it. A block has at most three. */
function blockBefore({ cores }: Timeline, index: number): number[] {
  let before = index - 1;
  while (before >= 0 && cores[before].physicalIndex !== cores[index].physicalIndex) before--;
  const neighbours = [-2, -1, 0, 1, 2].map((offset) => before + offset);
  return before < 0 ? [] : neighbours.filter((other) => cores[other]?.block === cores[before].block);
}

/** Each core's first instruction, and the one that ends last. */
function endsOfCores({ count, cores, core, start, cycles }: Timeline): { firstIds: Int32Array; lastIds: number[] } {
  const firstIds = new Int32Array(cores.length).fill(NONE);
  const lastIds = cores.map(() => NONE);
  const ends = new Float64Array(cores.length);
  for (let id = 0; id < count; id++) {
    const index = core[id];
    if (firstIds[index] === NONE) firstIds[index] = id;
    if (start[id] + cycles[id] < ends[index]) continue;
    ends[index] = start[id] + cycles[id];
    lastIds[index] = id;
  }
  return { firstIds, lastIds };
}

function latest({ start, cycles }: Timeline, ids: readonly number[]): number {
  const endOf = (id: number): number => (id === NONE ? -1 : start[id] + cycles[id]);
  return ids.reduce((best, id) => (endOf(id) > endOf(best) ? id : best), NONE);
}

/** The instruction that left a full queue, and so let the scalar unit go on to `id`. */
function queueBlocker({ core, pipe, kind, start, cycles, issueStart }: Timeline, id: number, firstId: number): number {
  for (let other = id - 1; other >= firstId; other--) {
    if (core[other] !== core[id] || pipe[other] !== pipe[id]) continue;
    const left = start[other] + (kind[other] === InstructionKind.Wait ? cycles[other] : 0);
    if (left <= issueStart[id]) return other;
  }
  return NONE;
}
