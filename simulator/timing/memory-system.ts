// L2 and the memory behind it, as all cores' copies meet them: one request for each 512 B line that a row touches.
import { BLOCK_BYTES } from "../arithmetic";
import { GLOBAL_MEMORY, type ChipTiming } from "../chips/timing";
import type { CopyEngine } from "./copy-engine";
import { DIRTY, L2Cache, REUSED } from "./l2-cache";
import { SharedLink } from "./shared-link";
import { Span, SpanFlag, type Trace } from "./trace";

const { lineBytes: LINE, sectorBytes: SECTOR, requestsInFlight, sharingCycles, atomicCost } = GLOBAL_MEMORY;

/** An engine runs at most this far ahead of the others, with the queueing delays held still. */
const STEP_CYCLES = 256;
/** A line's last visit is stored as a time in these units, above 8 bits that name the core. */
const VISIT_CYCLES = 64;
const SHARING_TICKS = sharingCycles / VISIT_CYCLES;
/** The mix of reads and writes at the memory is a mean over about this many bytes. */
const MIX_BYTES = 2 ** 22;

export class MemorySystem {
  private readonly cache: L2Cache;
  /** By line: when its data reaches L2. */
  private readonly arrivals: Float64Array;
  private readonly visits: Int32Array;
  private readonly l2: SharedLink;
  private readonly memory: SharedLink;
  private readonly l2CyclesPerByte: number;
  private readonly memoryCyclesPerByte: number;
  private readonly spans: Float64Array;
  private readShare = 0.5;

  constructor(
    trace: Trace,
    private readonly timing: ChipTiming,
  ) {
    const hertz = timing.chip.megahertz * 1e6;
    this.spans = trace.spans;
    this.cache = new L2Cache(trace.globalBytes, timing.chip.l2Bytes);
    this.cache.warm(trace.warmRanges);
    this.arrivals = new Float64Array(this.cache.state.length);
    this.visits = new Int32Array(this.cache.state.length);
    this.l2 = new SharedLink(timing.l2QueueCycles);
    this.memory = new SharedLink(timing.memoryQueueCycles);
    this.l2CyclesPerByte = hertz / (timing.peakL2Bytes * timing.l2Efficiency);
    this.memoryCyclesPerByte = hertz / (timing.peakMemoryBytes * timing.memoryEfficiency);
  }

  /** Sends the engine's next requests, and says whether those were the last of its instruction. */
  step(engine: CopyEngine): boolean {
    const { spans, cache, arrivals, visits, timing } = this;
    const { state, lineMask } = cache;
    const { requestCycles, realignCycles, sharedLineCost, sharedUncachedCost } = timing;
    const { span, returns, cyclesPerByte } = engine;
    let { time, done, slot, row, run, offset } = engine;

    const flags = spans[span + Span.Flags] | 0;
    const isWrite = (flags & SpanFlag.Write) !== 0;
    const bypasses = (flags & SpanFlag.Bypass) !== 0;
    const converts = (flags & SpanFlag.Nd2Nz) !== 0;
    const fetches = !isWrite || (flags & SpanFlag.Atomic) !== 0;
    const first = spans[span + Span.At];
    const bytes = spans[span + Span.Bytes];
    const runs = spans[span + Span.Runs];
    const runStride = spans[span + Span.RunStride];
    const rows = spans[span + Span.Rows];
    const rowStride = spans[span + Span.RowStride];

    const horizon = time + STEP_CYCLES;
    const hitCycles = (isWrite ? timing.writeCycles : engine.readCycles) + this.l2.waitAt(time);
    const memoryWait = this.memory.waitAt(time);
    const missCycles = timing.memoryCycles + memoryWait;
    const splitBytes = timing.splitRowLines * LINE;
    const visitor = engine.physicalCore + 1;
    const tick = (time / VISIT_CYCLES) << 8;
    let requests = 0;
    let misses = 0;
    let shared = 0;
    let l2Bytes = 0;
    let readBytes = 0;
    let writtenBytes = 0;

    while (row < rows) {
      if (returns[slot] > time) time = returns[slot];
      if (time > horizon) break;
      const start = first + row * rowStride + run * runStride;
      const at = start + offset;
      const line = (at / LINE) & lineMask;
      const inLine = at & (LINE - 1);
      const length = Math.min(LINE - inLine, bytes - offset) | 0;
      const size = ((inLine & (SECTOR - 1)) + length + SECTOR - 1) & -SECTOR;
      const extra = offset === 0 && inLine & (SECTOR - 1) ? splitBytes : 0;

      const visit = visits[line];
      const lastVisitor = visit & 0xff;
      const isShared =
        lastVisitor !== visitor && lastVisitor !== 0 && Math.abs((tick - (visit & ~0xff)) >> 8) < SHARING_TICKS;
      visits[line] = tick | visitor;
      if (isShared) shared++;
      l2Bytes += (isShared ? size * sharedLineCost : size) + extra;

      let back = time + hitCycles;
      if (state[line] !== 0) {
        // The line may still be on its way from the memory, for this core or another.
        if (fetches && arrivals[line] > time) back = arrivals[line] + hitCycles;
        state[line] |= isWrite ? REUSED | DIRTY : REUSED;
      } else if (bypasses) {
        misses++;
        back += missCycles;
        const service = (isShared ? size * sharedUncachedCost : size) + extra;
        if (isWrite) writtenBytes += service;
        else readBytes += service;
      } else {
        const evictsDirty = cache.allocate(line);
        if (evictsDirty) writtenBytes += LINE;
        if (isWrite) state[line] |= DIRTY;
        if (fetches) {
          misses++;
          readBytes += LINE;
          arrivals[line] = time + missCycles;
          back += missCycles;
        } else if (evictsDirty) back += memoryWait;
      }
      if (extra > 0 && !bypasses && back > time + hitCycles + 1) readBytes += extra;

      const portCycles = Math.max(
        size * cyclesPerByte,
        converts && start & (BLOCK_BYTES - 1) ? realignCycles : requestCycles,
      );
      returns[slot] = back;
      slot = slot + 1 === requestsInFlight ? 0 : slot + 1;
      time += portCycles;
      if (back + portCycles > done) done = back + portCycles;
      requests++;
      offset += length;
      if (offset < bytes) continue;
      offset = 0;
      if (++run < runs) continue;
      run = 0;
      row++;
    }

    this.l2.add(l2Bytes * this.l2CyclesPerByte * (flags & SpanFlag.Atomic ? atomicCost : 1));
    if (readBytes + writtenBytes > 0) this.loadMemory(readBytes, writtenBytes);
    const continues = row >= rows && (flags & SpanFlag.Continues) !== 0;
    if (continues) engine.span += Span.Size;
    engine.time = time;
    engine.done = done;
    engine.slot = slot;
    engine.row = continues ? 0 : row;
    engine.run = run;
    engine.offset = offset;
    engine.requests += requests;
    engine.misses += misses;
    engine.shared += shared;
    return row >= rows && !continues;
  }

  private loadMemory(readBytes: number, writtenBytes: number): void {
    this.readShare = (this.readShare * MIX_BYTES + readBytes) / (MIX_BYTES + readBytes + writtenBytes);
    const writeCost = 1 + this.timing.turnaroundCost * this.readShare;
    this.memory.add((readBytes + writtenBytes * writeCost) * this.memoryCyclesPerByte);
  }
}
