// The state of one physical core while a trace is replayed.
import { PIPE_COUNT, Pipe } from "../chips/pipes";
import { PIPELINE } from "../chips/timing";
import type { CopyEngine } from "./copy-engine";

export const NONE = -1;

/** One pipe. Its instructions form a list through `Simulation.next`. */
export class Lane {
  /** The first instruction that has not finished starting, and the last one issued. */
  head = NONE;
  tail = NONE;
  /** The oldest instruction that may still hold a place in the queue, and how many there are from it on. */
  oldest = NONE;
  queued = 0;
  depth = PIPELINE.queueDepth;
  /** When the pipe can start its next instruction, and the one that decided that. */
  ready = 0;
  readyCause = NONE;
  /** When all its work so far has finished, and the instruction that finishes last. */
  idle = 0;
  idleCause = NONE;
  engine: CopyEngine | undefined = undefined;
  /** The index of the next lane that waits for the same signal. */
  nextWaiter = NONE;

  constructor(
    readonly core: CoreRun,
    readonly pipe: Pipe,
    /** Counts over the chip. */
    readonly index: number,
  ) {}
}

export class CoreRun {
  readonly lanes: Lane[];
  /** The index of the core of the launch that runs here now. */
  index = NONE;
  /** The ids of its instructions as ranges, the place in those, and the next id. */
  runs: number[] = [];
  run = 0;
  nextId = 0;
  previousId = NONE;
  /** When the scalar unit is free. */
  clock = 0;
  /** The lanes that UnitFlag or a full barrier holds until another lane has got further. */
  readonly followers: Lane[] = [];

  constructor(readonly physicalIndex: number) {
    this.lanes = Array.from(
      { length: PIPE_COUNT },
      (_, pipe) => new Lane(this, pipe, physicalIndex * PIPE_COUNT + pipe),
    );
  }

  begin(index: number, runs: number[], time: number): void {
    this.index = index;
    this.runs = runs;
    this.run = 0;
    this.nextId = runs[0];
    this.previousId = NONE;
    this.clock = time;
    for (const lane of this.lanes) {
      lane.tail = lane.oldest = lane.readyCause = lane.idleCause = NONE;
      lane.queued = 0;
      lane.ready = lane.idle = time;
    }
  }

  /** A barrier on all pipes is the scalar pipe's. */
  laneOf(pipe: Pipe): Lane {
    return this.lanes[pipe === Pipe.ALL ? Pipe.S : pipe];
  }
}

/** The lanes that have requests for the memory system, as a binary heap with the earliest first. */
export class LaneHeap {
  private readonly lanes: Lane[] = [];
  private readonly times: number[] = [];

  push(lane: Lane, time: number): void {
    const { lanes, times } = this;
    let place = lanes.length;
    for (let parent = (place - 1) >> 1; place > 0 && times[parent] > time; place = parent, parent = (place - 1) >> 1) {
      lanes[place] = lanes[parent];
      times[place] = times[parent];
    }
    lanes[place] = lane;
    times[place] = time;
  }

  pop(): Lane | undefined {
    const { lanes, times } = this;
    if (lanes.length === 0) return undefined;
    const first = lanes[0];
    const lane = lanes.pop()!;
    const time = times.pop()!;
    if (lanes.length === 0) return first;
    let place = 0;
    for (let child = 1; child < lanes.length; place = child, child = 2 * place + 1) {
      if (child + 1 < lanes.length && times[child + 1] < times[child]) child++;
      if (times[child] >= time) break;
      lanes[place] = lanes[child];
      times[place] = times[child];
    }
    lanes[place] = lane;
    times[place] = time;
    return first;
  }
}
