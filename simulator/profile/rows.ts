// The timeline's rows: a heading for each core, and under an expanded core a row for each pipe. Sizes are CSS pixels.
import { Pipe } from "../chips/pipes";
import { coreOfLane, firstWhere, laneOf } from "./lane";
import type { TimelineOutline } from "./queries";

const CORE_ROW_PIXELS = 26;
const LANE_ROW_PIXELS = 22;

/** The order in which data flows. */
export const DEFAULT_PIPE_ORDER: readonly Pipe[] = [Pipe.S, Pipe.MTE2, Pipe.MTE1, Pipe.M, Pipe.FIX, Pipe.V, Pipe.MTE3];

export interface Row {
  core: number;
  /** Absent on a core's heading. */
  pipe?: Pipe;
  /** What is drawn in it: one lane, none on an expanded core's heading, or all of a collapsed core's. */
  lanes: number[];
  top: number;
  height: number;
}

export interface RowChoices {
  /** Core indices, from the top. */
  coreOrder: readonly number[];
  expanded: ReadonlySet<number>;
  pipeOrder: readonly Pipe[];
}

export function slowestFirst({ cores }: TimelineOutline): number[] {
  const time = (core: number): number => cores[core].end - cores[core].start;
  return cores.map((_, core) => core).sort((a, b) => time(b) - time(a) || a - b);
}

export function layOutRows({ cores }: TimelineOutline, { coreOrder, expanded, pipeOrder }: RowChoices): Row[] {
  const rows: Row[] = [];
  const add = (row: Omit<Row, "top">): number => rows.push({ ...row, top: heightOf(rows) });
  for (const core of coreOrder) {
    const pipes = pipeOrder.filter((pipe) => cores[core].pipes.includes(pipe));
    const isExpanded = expanded.has(core);
    add({ core, lanes: isExpanded ? [] : pipes.map((pipe) => laneOf(core, pipe)), height: CORE_ROW_PIXELS });
    if (isExpanded) for (const pipe of pipes) add({ core, pipe, lanes: [laneOf(core, pipe)], height: LANE_ROW_PIXELS });
  }
  return rows;
}

export function heightOf(rows: readonly Row[]): number {
  const last = rows.at(-1);
  return last ? last.top + last.height : 0;
}

/** The rows that touch the pixels from `top` up to `bottom`. */
export function rowsBetween(rows: readonly Row[], top: number, bottom: number): Row[] {
  const first = firstWhere(0, rows.length, (index) => rows[index].top + rows[index].height > top);
  return rows.slice(
    first,
    firstWhere(first, rows.length, (index) => rows[index].top >= bottom),
  );
}

export function rowAt(rows: readonly Row[], pixel: number): Row | undefined {
  return rowsBetween(rows, pixel, pixel + 1e-6)[0];
}

export function rowOfLane(rows: readonly Row[], lane: number): Row | undefined {
  const core = coreOfLane(lane);
  return rows.find((row) => row.core === core && row.lanes.includes(lane));
}

/** The strip of its row in which a lane is drawn. */
export function bandOf(row: Row, lane: number): { top: number; height: number } {
  if (row.pipe !== undefined) return { top: row.top + 2, height: row.height - 4 };
  const height = Math.min(5, Math.floor((row.height - 6) / row.lanes.length));
  const top = row.top + Math.round((row.height - height * row.lanes.length) / 2);
  return { top: top + row.lanes.indexOf(lane) * height, height: Math.max(2, height - 1) };
}

/** Puts `pipe` where `target` is, and shifts those between. */
export function movePipe(order: readonly Pipe[], pipe: Pipe, target: Pipe): Pipe[] {
  return order.filter((other) => other !== pipe).toSpliced(order.indexOf(target), 0, pipe);
}
