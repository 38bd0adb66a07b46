// L2 and the memory behind it, as all cores' copies meet them: one request for each 512 B line that a run touches.
import { BLOCK_BYTES } from "../arithmetic";
import { GLOBAL_MEMORY, type ChipTiming } from "../chips/timing";
import type { CopyEngine } from "./copy-engine";
import { L2Cache, LINE_BITS, LINE_MASK } from "./l2-cache";
import { SharedLink } from "./shared-link";
import { SpanFlag, type Trace } from "./trace";

const { lineBytes, sectorBytes, requestsInFlight, sharingCycles, atomicCost } = GLOBAL_MEMORY;

/** An engine runs at most this far ahead of the others, with the queueing delays held still. */
const STEP_CYCLES = 256;
/** A line's last visit is stored as a time in these units, above 7 bits that name the core and the 3 of LINE_BITS. */
const VISIT_CYCLES = 64;
/** The mix of reads and writes at the memory is a mean over about this many bytes. */
const MIX_BYTES = 2 ** 22;

export class MemorySystem {
  private readonly cache: L2Cache;
  private readonly l2: SharedLink;
  private readonly memory: SharedLink;
  private readonly l2CyclesPerByte: number;
  private readonly memoryCyclesPerByte: number;
  private readShare = 0.5;

  constructor(
    trace: Trace,
    private readonly timing: ChipTiming,
  ) {
    const hertz = timing.chip.megahertz * 1e6;
    this.cache = new L2Cache(trace.globalBytes, timing.chip.l2Bytes);
    this.cache.warm(trace.warmRanges);
    this.l2 = new SharedLink(timing.l2QueueCycles);
    this.memory = new SharedLink(timing.memoryQueueCycles);
    this.l2CyclesPerByte = hertz / (timing.peakL2Bytes * timing.l2Efficiency);
    this.memoryCyclesPerByte = hertz / (timing.peakMemoryBytes * timing.memoryEfficiency);
  }

  /** Sends the engine's next requests, and says whether those were the last of its instruction. */
  step(engine: CopyEngine): boolean {
    const horizon = engine.time + STEP_CYCLES;
    const l2Wait = this.l2.waitAt(engine.time);
    const memoryWait = this.memory.waitAt(engine.time);
    do this.sendRuns(engine, horizon, l2Wait, memoryWait);
    while (engine.runsLeft === 0 && engine.nextRuns());
    return engine.runsLeft === 0;
  }

  /** The model's inner loop: everything that it needs is in local variables. */
  private sendRuns(engine: CopyEngine, horizon: number, l2Wait: number, memoryWait: number): void {
    const { cache, timing } = this;
    const { words, arrivals } = cache;
    const { resident, reused, dirty } = LINE_BITS;
    const lineMask = LINE_MASK | 0;
    const line = lineBytes | 0;
    const sector = sectorBytes | 0;
    const window = requestsInFlight | 0;
    const lineShift = 31 - Math.clz32(line);
    const blockMask = BLOCK_BYTES - 1;
    const { returns, cyclesPerByte, flags, bytes, strideLines, strideBytes } = engine;
    let { time, done, slot, runsLeft, runLine, runByte, offset } = engine;

    const isWrite = (flags & SpanFlag.Write) !== 0;
    const isAtomic = (flags & SpanFlag.Atomic) !== 0;
    const bypasses = (flags & SpanFlag.Bypass) !== 0;
    const fetches = !isWrite || isAtomic;
    const usedBits = isWrite ? reused | dirty : reused;
    const hitCycles = (isWrite ? timing.writeCycles : engine.readCycles) + l2Wait;
    const missCycles = timing.memoryCycles + memoryWait;
    const { requestCycles } = timing;
    const skewedCycles = flags & SpanFlag.Nd2Nz ? timing.realignCycles : requestCycles;
    const visitor = (engine.physicalCore + 1) << 3;
    const tick = (time / VISIT_CYCLES) << 10;
    const sharingTicks = (sharingCycles / VISIT_CYCLES) << 10;

    // Counts of requests, then of sectors' bytes.
    let requests = 0;
    let misses = 0;
    let shared = 0;
    let splits = 0;
    let missedSplits = 0;
    let evictions = 0;
    let sent = 0;
    let sentShared = 0;
    let uncached = 0;
    let uncachedShared = 0;

    while (runsLeft > 0) {
      if (returns[slot] > time) time = returns[slot];
      if (time > horizon) break;
      const index = (runLine + ((runByte + offset) >> lineShift)) & lineMask;
      const inLine = (runByte + offset) & (line - 1);
      const length = Math.min(line - inLine, bytes - offset);
      const size = ((inLine & (sector - 1)) + length + sector - 1) & -sector;
      offset += length;
      const skew = runByte & (sector - 1);
      const split = skew > 0 && offset === bytes && skew + bytes > sector ? 1 : 0;

      const word = words[2 * index];
      words[2 * index] = tick | visitor | (word & 7);
      const age = (tick - (word & ~0x3ff)) | 0;
      const lastVisitor = word & 0x3f8;
      const isShared = lastVisitor !== 0 && lastVisitor !== visitor && age < sharingTicks && age > -sharingTicks;
      if (isShared) {
        shared++;
        sentShared += size;
      }

      let back = time + hitCycles;
      if (word & resident) {
        // The line may still be on its way from the memory, for this core or another.
        if (fetches && arrivals[2 * index + 1] > time) back = arrivals[2 * index + 1] + hitCycles;
        words[2 * index] |= usedBits;
      } else if (bypasses || fetches) {
        misses++;
        missedSplits += split;
        back += missCycles;
        if (bypasses) {
          uncached += size;
          if (isShared) uncachedShared += size;
        } else {
          if (cache.allocate(index)) evictions++;
          words[2 * index] |= usedBits & dirty;
          arrivals[2 * index + 1] = time + missCycles;
        }
      } else {
        // A write waits for the memory only if it has to make room there.
        if (cache.allocate(index)) {
          evictions++;
          back += memoryWait;
        }
        words[2 * index] |= dirty;
      }

      const least = runByte & blockMask ? skewedCycles : requestCycles;
      const portCycles = size * cyclesPerByte > least ? size * cyclesPerByte : least;
      returns[slot] = back;
      slot = slot + 1 === window ? 0 : slot + 1;
      time += portCycles;
      if (back + portCycles > done) done = back + portCycles;
      requests++;
      splits += split;
      sent += size;
      if (offset < bytes) continue;
      offset = 0;
      runsLeft--;
      runByte += strideBytes;
      runLine = (runLine + strideLines + (runByte >> lineShift)) & lineMask;
      runByte &= line - 1;
    }

    engine.time = time;
    engine.done = done;
    engine.slot = slot;
    engine.runsLeft = runsLeft;
    engine.runLine = runLine;
    engine.runByte = runByte;
    engine.offset = offset;
    engine.requests += requests;
    engine.misses += misses;
    engine.shared += shared;

    const splitBytes = timing.splitRowCost * Math.min(bytes, line);
    const l2Bytes = sent + sentShared * (timing.sharedLineCost - 1) + splits * splitBytes;
    this.l2.add(l2Bytes * (isAtomic ? atomicCost : 1) * this.l2CyclesPerByte);
    const direct = uncached + uncachedShared * (timing.sharedUncachedCost - 1);
    const missed = (bypasses ? direct : misses * line) + missedSplits * splitBytes;
    if (bypasses && isWrite) this.loadMemory(0, missed);
    else if (missed + evictions > 0) this.loadMemory(missed, evictions * line);
  }

  private loadMemory(readBytes: number, writtenBytes: number): void {
    this.readShare = (this.readShare * MIX_BYTES + readBytes) / (MIX_BYTES + readBytes + writtenBytes);
    const writeCost = 1 + this.timing.turnaroundCost * this.readShare;
    this.memory.add((readBytes + writtenBytes * writeCost) * this.memoryCyclesPerByte);
  }
}
