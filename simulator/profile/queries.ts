// What a view may ask about a timeline. Every answer is plain JSON whose size does not grow with the run.
import type { Pipe } from "../chips/pipes";
import type { InstructionKind } from "../machine/instruction";
import type { StartReason, TimelineCore } from "../timing/timeline";

/** Which slices stand out: those that meet every given condition. */
export interface Highlight {
  /** Part of an instruction's name or of its source line, in any letter case. */
  text?: string;
  sites?: number[];
  critical?: boolean;
}

/** What is known before anything is drawn. Times are cycles. */
export interface TimelineOutline {
  megahertz: number;
  end: number;
  names: string[];
  /** With the pipes that have anything to show. */
  cores: (TimelineCore & { pipes: Pipe[] })[];
  /** By Pipe: how busy it is in each equal part of the run, from 0 to 1, over the cores that use it. */
  activity: number[][];
}

/** Time is cut into equal cells from cycle 0. Slices too narrow to tell apart only add to their cells' shade. */
export interface CellGrid {
  cellCycles: number;
  firstCell: number;
  cellCount: number;
}

export interface WindowQuery extends CellGrid {
  /** See `laneOf`. */
  lanes: number[];
  /** The lanes of collapsed cores, of which only the shades are wanted. */
  thinLanes: number[];
  highlight?: Highlight;
}

/** A slice that is wide enough to be drawn by itself. */
export type VisibleSlice = [slice: number, start: number, cycles: number, name: number, flags: number];

export enum SliceFlag {
  Waiting = 1,
  Highlighted = 2,
}

export interface LaneWindow {
  lane: number;
  slices: VisibleSlice[];
  /** One character for each cell; see `encodeCell`. */
  cells: string;
}

/** One instruction on its pipe, or the scalar unit's work to issue it. */
export interface SliceInfo {
  slice: number;
  lane: number;
  name: string;
  kind: InstructionKind;
  isIssue: boolean;
  site: number;
  start: number;
  cycles: number;
}

export interface SliceDetail extends SliceInfo {
  bytes: number;
  penalties: number;
  isCritical: boolean;
  reason: StartReason;
  /** What held it up. For a wait, this is the work behind the signal rather than the signal itself. */
  cause?: SliceInfo;
}

export interface TimelineQueries {
  window: { query: WindowQuery; answer: LaneWindow[] };
  slice: { query: { slice: number }; answer: SliceDetail | null };
  /** The slice of a lane that is nearest to a time, if one is `within` that many cycles. */
  nearest: { query: { lane: number; time: number; within: number }; answer: SliceDetail | null };
  /** The slice before or after one, on its lane. */
  neighbour: { query: { slice: number; step: 1 | -1 }; answer: SliceDetail | null };
  /** How many slices are highlighted. */
  count: { query: { highlight: Highlight }; answer: number };
  /** The highlighted slice before or after one, wrapping around; without `from`, the first on `core`. */
  match: {
    query: { highlight: Highlight; from?: number; core: number; step: 1 | -1 };
    answer: { total: number; position: number; detail: SliceDetail | null };
  };
  /** Each lane's busy cycles between two times. */
  busy: { query: { lanes: number[]; from: number; to: number }; answer: number[] };
}

export type QueryKind = keyof TimelineQueries;
export type Query<Kind extends QueryKind = QueryKind> = {
  [K in Kind]: { kind: K } & TimelineQueries[K]["query"];
}[Kind];
export type Answer<Kind extends QueryKind = QueryKind> = TimelineQueries[Kind]["answer"];
