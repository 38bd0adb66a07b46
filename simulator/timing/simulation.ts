// Replays a trace in time. Each core runs ahead as far as the times that it needs are known; only requests to GM, where
// cores compete, are taken in the order of time.
import { Pipe } from "../chips/pipes";
import type { ChipTiming } from "../chips/timing";
import { InstructionKind } from "../machine/instruction";
import { KernelError } from "../machine/interrupts";
import { t } from "../text";
import { CoreRun, NONE, type Lane } from "./lanes";
import { MemorySystem } from "./memory-system";
import { Pipes } from "./pipes";
import type { Timeline } from "./timeline";
import type { Trace } from "./trace";

const POLL_INTERVAL = 1 << 14;

export function simulateTrace(trace: Trace, timing: ChipTiming, poll?: () => void): Timeline {
  const simulation = new Simulation(trace, timing);
  simulation.run(poll);
  return simulation.timeline;
}

function emptyTimeline(trace: Trace, megahertz: number): Timeline {
  const { count } = trace;
  return {
    megahertz,
    cores: trace.cores.map(({ runs: _, ...core }) => ({ start: 0, end: 0, ...core })),
    names: trace.names,
    count,
    core: trace.core.subarray(0, count),
    pipe: trace.pipe.subarray(0, count),
    kind: trace.kind.subarray(0, count),
    name: trace.name.subarray(0, count),
    site: trace.site.subarray(0, count),
    issueCycles: trace.issueCycles.subarray(0, count),
    bytes: trace.bytes.subarray(0, count),
    penalties: trace.penalties.slice(0, count),
    issueStart: new Float64Array(count),
    start: new Float64Array(count),
    cycles: new Float32Array(count),
    cause: new Int32Array(count),
    reason: new Uint8Array(count),
  };
}

class Simulation {
  readonly timeline: Timeline;
  /** By instruction: the next one on its pipe. */
  private readonly next: Int32Array;
  private readonly cores: CoreRun[];
  private readonly coresPerBlock: number;
  private readonly pipes: Pipes;
  /** Cores whose scalar unit can go on although none of their pipes has moved. */
  private readonly resumed: CoreRun[] = [];

  constructor(
    private readonly trace: Trace,
    private readonly timing: ChipTiming,
  ) {
    this.timeline = emptyTimeline(trace, timing.chip.megahertz);
    this.next = new Int32Array(trace.count);
    const physicalCores = trace.cores.reduce((most, core) => Math.max(most, core.physicalIndex + 1), 0);
    this.cores = Array.from({ length: physicalCores }, (_, index) => new CoreRun(index));
    this.coresPerBlock = trace.cores.filter(({ block }) => block === 0).length;
    this.pipes = new Pipes(
      trace,
      timing,
      this.timeline,
      this.cores.flatMap(({ lanes }) => lanes),
    );
  }

  run(poll?: () => void): void {
    const memory = new MemorySystem(this.trace, this.timing);
    const { woken, copying } = this.pipes;
    for (let first = 0; first < this.cores.length; first += this.coresPerBlock) this.startBlock(first, 0);
    for (let steps = 1; ; steps++) {
      if (steps % POLL_INTERVAL === 0) poll?.();
      if (this.resumed.length > 0) {
        this.issue(this.resumed.pop()!);
        continue;
      }
      let lane = woken.pop();
      if (!lane) {
        lane = copying.pop();
        if (!lane) {
          if (this.widenFullQueues()) continue;
          return;
        }
        if (!memory.step(lane.engine!)) {
          copying.push(lane, lane.engine!.time);
          continue;
        }
        this.pipes.endCopy(lane);
        this.retire(lane);
      }
      this.drain(lane);
      this.issue(lane.core);
    }
  }

  private startBlock(firstCore: number, time: number): void {
    for (let index = firstCore; index < firstCore + this.coresPerBlock; index++) {
      const { physicalIndex, runs } = this.trace.cores[index];
      const core = this.cores[physicalIndex];
      this.timeline.cores[index].start = time;
      core.begin(index, runs, time + this.timing.blockStartCycles);
      this.resumed.push(core);
    }
  }

  /** Lets the scalar unit hand instructions to their pipes, until it meets one whose time is not known yet. */
  private issue(core: CoreRun): void {
    if (core.index === NONE) return;
    const { timeline, next } = this;
    const { runs } = core;
    const scalar = core.lanes[Pipe.S];
    while (scalar.head === NONE) {
      if (core.run >= runs.length) return this.finishIfIdle(core);
      const id = core.nextId;
      const lane = core.laneOf(timeline.pipe[id]);
      let time = Math.max(core.clock, scalar.ready, scalar.idle);
      if (lane.queued === lane.depth) {
        const { oldest } = lane;
        if (oldest === lane.head) return;
        const isWait = timeline.kind[oldest] === InstructionKind.Wait;
        time = Math.max(time, timeline.start[oldest] + (isWait ? timeline.cycles[oldest] : 0));
        lane.oldest = next[oldest];
      } else if (lane.queued++ === 0) lane.oldest = id;
      timeline.issueStart[id] = time;
      timeline.cause[id] = core.previousId;
      core.clock = time + timeline.issueCycles[id];
      core.previousId = id;
      if (++core.nextId === runs[core.run + 1] && (core.run += 2) < runs.length) core.nextId = runs[core.run];
      next[id] = NONE;
      if (lane.tail !== NONE) next[lane.tail] = id;
      lane.tail = id;
      if (lane.head !== NONE) continue;
      lane.head = id;
      this.drain(lane);
    }
  }

  private drain(lane: Lane): void {
    while (lane.head !== NONE && this.pipes.run(lane, lane.head)) this.retire(lane);
  }

  private retire(lane: Lane): void {
    lane.head = this.next[lane.head];
    const { followers } = lane.core;
    while (followers.length > 0) this.pipes.woken.push(followers.pop()!);
  }

  /** Ends a core whose code has returned. The next block on its physical cores starts once the whole block has left. */
  private finishIfIdle(core: CoreRun): void {
    let end = core.clock;
    for (const lane of core.lanes) {
      if (lane.head !== NONE) return;
      end = Math.max(end, lane.ready, lane.idle);
    }
    const { cores } = this.timeline;
    const first = core.index - (core.index % this.coresPerBlock);
    cores[core.index].end = end;
    core.index = NONE;
    const block = cores.slice(first, first + this.coresPerBlock);
    if (block.some(({ physicalIndex }) => this.cores[physicalIndex].index !== NONE)) return;
    const successor = first + this.cores.length;
    if (successor < cores.length) this.startBlock(successor, Math.max(...block.map((member) => member.end)));
  }

  /**
   * The stream is known to complete with unbounded queues, and most queues' depths are not published. So where only a
   * full queue keeps it from completing, that queue is taken to be deeper.
   */
  private widenFullQueues(): boolean {
    const running = this.cores.filter(({ index }) => index !== NONE);
    for (const core of running) {
      const lane = core.run < core.runs.length ? core.laneOf(this.timeline.pipe[core.nextId]) : undefined;
      if (!lane || lane.queued < lane.depth || core.lanes[Pipe.S].head !== NONE) continue;
      lane.depth *= 2;
      this.resumed.push(core);
    }
    if (running.length > 0 && this.resumed.length === 0) {
      throw new KernelError(
        t("UnitFlag makes an Mmad and a Fixpipe wait for each other, against the order of the flags."),
      );
    }
    return running.length > 0;
  }
}
