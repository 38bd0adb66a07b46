// When the instruction at the head of a pipe starts and ends.
import { Pipe } from "../chips/pipes";
import { PIPELINE, type ChipTiming } from "../chips/timing";
import { InstructionKind } from "../machine/instruction";
import { CopyEngine } from "./copy-engine";
import { LaneHeap, NONE, type Lane } from "./lanes";
import { Penalty, StartReason, type Timeline } from "./timeline";
import { Cost, type Trace } from "./trace";

const { barrierCycles, localCopyGapCycles, vectorIssueCycles, vectorHoldPerRepeat } = PIPELINE;

export class Pipes {
  /** Lanes that were blocked and can go on. */
  readonly woken: Lane[] = [];
  readonly copying = new LaneHeap();
  /** By signal: the sets still to come, the set that ends last, and one more than the first waiting lane's index. */
  private readonly missingSets: Uint8Array;
  private readonly lastSet: Int32Array;
  private readonly firstWaiter: Uint16Array;

  constructor(
    private readonly trace: Trace,
    private readonly timing: ChipTiming,
    private readonly timeline: Timeline,
    private readonly lanes: readonly Lane[],
  ) {
    this.missingSets = trace.signalSets.slice(0, trace.signalCount);
    this.lastSet = new Int32Array(trace.signalCount);
    this.firstWaiter = new Uint16Array(trace.signalCount);
  }

  /** Runs the lane's first instruction, or says that it must wait. `cause` holds the core's previous instruction. */
  run(lane: Lane, id: number): boolean {
    const { timeline } = this;
    const issued = timeline.issueStart[id] + timeline.issueCycles[id];
    timeline.start[id] = issued;
    if (lane.ready > issued) this.delay(id, lane.ready, lane.readyCause, StartReason.PipeBusy);
    const kind: InstructionKind = timeline.kind[id];
    if (kind === InstructionKind.Set) return this.set(lane, id);
    if (kind === InstructionKind.Wait) return this.wait(lane, id);
    if (kind === InstructionKind.Barrier) return this.barrier(lane, id);
    if (kind !== InstructionKind.Marker) return this.operate(lane, id);
    this.hold(lane, id, timeline.start[id]);
    return true;
  }

  /** Ends the lane's first instruction, whose last request the memory system has taken. */
  endCopy(lane: Lane): void {
    const { timeline } = this;
    const engine = lane.engine!;
    const id = lane.head;
    engine.end();
    if (2 * engine.misses > engine.requests) timeline.penalties[id] |= Penalty.L2Miss;
    if (2 * engine.shared > engine.requests) timeline.penalties[id] |= Penalty.SameAddress;
    const ready = Math.max(engine.time, timeline.start[id] + this.timing.copyCycles);
    this.occupy(lane, id, ready, Math.max(ready, engine.done));
  }

  private delay(id: number, time: number, cause: number, reason: StartReason): void {
    const { timeline } = this;
    timeline.start[id] = time;
    timeline.cause[id] = cause;
    timeline.reason[id] = reason;
  }

  private afterEarlierWork(lane: Lane, id: number): void {
    if (lane.idle > this.timeline.start[id]) this.delay(id, lane.idle, lane.idleCause, StartReason.Dependency);
  }

  private endOf(id: number): number {
    return this.timeline.start[id] + this.timeline.cycles[id];
  }

  /** Keeps later instructions of the pipe from starting before `time`. */
  private hold(lane: Lane, id: number, time: number): void {
    lane.ready = time;
    lane.readyCause = id;
  }

  /** A set does not hold its pipe: it signals when the work before it has finished. */
  private set(lane: Lane, id: number): boolean {
    const { timeline, missingSets, lastSet } = this;
    const start = timeline.start[id];
    if (lane.idle > start) {
      this.delay(id, start, lane.idleCause, StartReason.Dependency);
      timeline.cycles[id] = lane.idle - start;
    }
    const signal = this.trace.link[id];
    const isFirst = missingSets[signal] === this.trace.signalSets[signal];
    if (isFirst || this.endOf(id) > this.endOf(lastSet[signal])) lastSet[signal] = id;
    if (--missingSets[signal] > 0) return true;
    for (let waiter = this.firstWaiter[signal] - 1; waiter !== NONE; waiter = this.lanes[waiter].nextWaiter) {
      this.woken.push(this.lanes[waiter]);
    }
    return true;
  }

  private wait(lane: Lane, id: number): boolean {
    const { timeline, trace } = this;
    const signal = trace.link[id];
    if (this.missingSets[signal] > 0) {
      lane.nextWaiter = this.firstWaiter[signal] - 1;
      this.firstWaiter[signal] = lane.index + 1;
      return false;
    }
    const set = this.lastSet[signal];
    const isRemote = timeline.core[set] !== timeline.core[id] || trace.signalSets[signal] > 1;
    const arrival = this.endOf(set) + (isRemote ? this.timing.crossCoreCycles : 0);
    if (arrival > timeline.start[id]) {
      // The pipe stands still only once its earlier work has finished.
      this.delay(id, Math.max(timeline.start[id], Math.min(lane.idle, arrival)), set, StartReason.Dependency);
      timeline.cycles[id] = arrival - timeline.start[id];
    }
    this.hold(lane, id, this.endOf(id));
    return true;
  }

  private barrier(lane: Lane, id: number): boolean {
    const { timeline } = this;
    const start = timeline.start[id];
    if (timeline.pipe[id] === Pipe.ALL) {
      const { lanes } = lane.core;
      for (const other of lanes) if (other !== lane && other.head !== NONE) return this.follow(lane);
      for (const other of lanes) {
        this.afterEarlierWork(other, id);
        if (other.ready > timeline.start[id]) this.delay(id, other.ready, other.readyCause, StartReason.Dependency);
      }
    } else this.afterEarlierWork(lane, id);
    const end = timeline.start[id] + barrierCycles;
    if (timeline.pipe[id] === Pipe.ALL) timeline.start[id] = start;
    timeline.cycles[id] = end - timeline.start[id];
    this.hold(lane, id, end);
    return true;
  }

  /** Blocks the lane until another lane of its core has got further. */
  private follow(lane: Lane): false {
    lane.core.followers.push(lane);
    return false;
  }

  /** The instruction on the other pipe that UnitFlag makes this one follow. */
  private leaderOf(lane: Lane, id: number): number {
    const { follows } = this.trace;
    return follows.size > 0 && (lane.pipe === Pipe.M || lane.pipe === Pipe.FIX) ? (follows.get(id) ?? NONE) : NONE;
  }

  private operate(lane: Lane, id: number): boolean {
    const { timeline, trace, timing } = this;
    const leader = this.leaderOf(lane, id);
    if (leader !== NONE) {
      const { head } = lane.core.laneOf(timeline.pipe[leader]);
      if (head !== NONE && head <= leader) return this.follow(lane);
      // An Mmad is short beside a Fixpipe, so it starts when it can finish with the Fixpipe's last read.
      const behind = lane.pipe === Pipe.M ? this.endOf(leader) - timing.writeCycles - trace.work[id] : 0;
      const earliest = Math.max(behind, timeline.start[leader] + timing.mmadLatencyCycles);
      if (earliest > timeline.start[id]) this.delay(id, earliest, leader, StartReason.Dependency);
    }
    const cost: Cost = trace.cost[id];
    if (cost === Cost.Global) return this.beginCopy(lane, id);
    if (cost === Cost.DependentVector || cost === Cost.Routine) this.afterEarlierWork(lane, id);
    const work = trace.work[id];
    let held = 0;
    let latency = 0;
    if (cost === Cost.Vector || cost === Cost.DependentVector) {
      const exposed = Math.min(timing.vectorLatencyCycles, (trace.link[id] - 1) * vectorHoldPerRepeat);
      held = Math.max(vectorIssueCycles, work + exposed);
      latency = Math.max(0, work + timing.vectorLatencyCycles - held);
    } else if (cost === Cost.Mmad) {
      held = work + timing.mmadGapCycles;
      latency = timing.mmadLatencyCycles;
    } else if (cost === Cost.LocalCopy) {
      held = work + localCopyGapCycles;
      latency = timing.localCopyLatencyCycles;
    } else if (cost === Cost.Routine) held = work + trace.link[id] * (timing.vectorLatencyCycles + barrierCycles);
    else if (cost === Cost.ScalarAccess) held = timing.scalarAccessCycles;
    else if (cost === Cost.CacheFlush) held = timing.writeCycles;
    const ready = timeline.start[id] + held;
    this.occupy(lane, id, ready, ready + latency);
    return true;
  }

  private beginCopy(lane: Lane, id: number): false {
    const { trace, timing } = this;
    if (!lane.engine) {
      const isVectorCore = trace.cores[lane.core.index].kind === "vector";
      const copyCycles = isVectorCore ? timing.vectorReadCycles : timing.cubeReadCycles;
      lane.engine = new CopyEngine(
        trace.spans,
        lane.core.physicalIndex,
        lane.pipe === Pipe.S ? timing.scalarMissCycles : copyCycles,
      );
    }
    lane.engine.begin(this.timeline.start[id], trace.link[id], trace.work[id]);
    this.copying.push(lane, lane.engine.time);
    return false;
  }

  /** The pipe can start another instruction at `ready`, and this one's result is there at `end`. */
  private occupy(lane: Lane, id: number, ready: number, end: number): void {
    const leader = lane.pipe === Pipe.FIX ? this.leaderOf(lane, id) : NONE;
    // Under UnitFlag a Fixpipe cannot overtake its Mmad.
    const lag = leader === NONE ? 0 : Math.max(0, this.endOf(leader) - end);
    this.hold(lane, id, ready + lag);
    this.timeline.cycles[id] = end + lag - this.timeline.start[id];
    if (end + lag < lane.idle) return;
    lane.idle = end + lag;
    lane.idleCause = id;
  }
}
