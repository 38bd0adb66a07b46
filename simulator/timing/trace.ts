// The instruction stream as columns of physical quantities. No fitted constant enters it, so one trace serves a whole fit.
import type { TimelineCore } from "./timeline";

/** How an instruction's `work` and `link` turn into time. */
export enum Cost {
  /** A flag, barrier or marker. For a Set or a Wait, `link` is the signal. */
  None,
  /** `work` cycles in `link` repeats. */
  Vector,
  /** The same, but it must wait for the results of the vector instructions before it. */
  DependentVector,
  /** `work` cycles in `link` vector instructions, with a barrier after each. */
  Routine,
  Mmad,
  LocalCopy,
  ScalarAccess,
  /** Writing the data cache back. */
  CacheFlush,
  /** `link` is its first row in `Trace.spans`, and `work` its port's bytes per cycle. */
  Global,
}

/** The fields of one row of `Trace.spans`: an access to GM, with its address counted from the start of GM. */
export enum Span {
  At,
  Bytes,
  Runs,
  RunStride,
  Rows,
  RowStride,
  Flags,
  Size,
}

export enum SpanFlag {
  Write = 1,
  Bypass = 2,
  Atomic = 4,
  Nd2Nz = 8,
  /** The next span belongs to the same instruction. */
  Continues = 16,
}

export interface TraceCore extends Omit<TimelineCore, "start" | "end"> {
  /** Its instruction ids, as pairs of first and one past the last. */
  runs: number[];
}

export interface UnitTotals {
  operations: number;
  /** Cycles that they take at the unit's best. */
  cycles: number;
}

export interface WorkTotals {
  cube: UnitTotals;
  vector: UnitTotals;
  globalBytes: number;
  /** The bytes that no cache can spare the memory: those of the inputs, up to what was read, unless L2 starts warm. */
  compulsoryBytes: number;
}

const INITIAL_LENGTH = 1024;
const GROWTH = 4;
const MAX_RESERVED = 2 ** 22;

type Column = Uint8Array | Uint16Array | Uint32Array | Int32Array | Float32Array | Float64Array;

/** The system backs only the part that gets written, so growing in large steps costs no memory. */
function grown<Array extends Column>(column: Array, length = column.length * GROWTH): Array {
  const larger = new (column.constructor as new (length: number) => Array)(length);
  larger.set(column);
  return larger;
}

export class Trace {
  count = 0;
  core = new Uint32Array(INITIAL_LENGTH);
  pipe = new Uint8Array(INITIAL_LENGTH);
  kind = new Uint8Array(INITIAL_LENGTH);
  name = new Uint16Array(INITIAL_LENGTH);
  site = new Uint32Array(INITIAL_LENGTH);
  /** The scalar unit's time for the instruction. */
  issueCycles = new Float32Array(INITIAL_LENGTH);
  bytes = new Float32Array(INITIAL_LENGTH);
  cost = new Uint8Array(INITIAL_LENGTH);
  work = new Float32Array(INITIAL_LENGTH);
  link = new Int32Array(INITIAL_LENGTH);
  /** The Penalty bits that do not depend on time. */
  penalties = new Uint8Array(INITIAL_LENGTH);

  spanCount = 0;
  spans = new Float64Array(INITIAL_LENGTH * Span.Size);

  signalCount = 0;
  /** By signal: how many sets make it. */
  signalSets = new Uint8Array(INITIAL_LENGTH);

  /** For an Mmad or Fixpipe: the one on the other pipe that UnitFlag makes it follow. */
  readonly follows = new Map<number, number>();
  readonly names: string[] = [];
  readonly cores: TraceCore[] = [];
  readonly totals: WorkTotals = {
    cube: { operations: 0, cycles: 0 },
    vector: { operations: 0, cycles: 0 },
    globalBytes: 0,
    compulsoryBytes: 0,
  };

  constructor(
    readonly globalBytes: number,
    /** The ranges of GM that are in L2 at the start, oldest first. */
    readonly warmRanges: readonly { at: number; bytes: number }[],
  ) {}

  /** Makes room for one more instruction, and gives its id. */
  append(): number {
    if (this.count === this.core.length) this.growTo(this.count * GROWTH);
    return this.count++;
  }

  /** Makes room for `factor` times what it holds, which saves copying the columns on the way there. */
  reserve(factor: number): void {
    const room = (used: number): number => Math.min(MAX_RESERVED, Math.ceil(used * factor));
    if (room(this.count) > this.core.length) this.growTo(room(this.count));
    const fields = room(this.spanCount) * Span.Size;
    if (fields > this.spans.length) this.spans = grown(this.spans, fields);
  }

  /** Makes room for one more span, and gives the index of its first field. */
  appendSpan(): number {
    if (this.spanCount * Span.Size === this.spans.length) this.spans = grown(this.spans);
    return this.spanCount++ * Span.Size;
  }

  countSet(signal: number): void {
    if (signal === this.signalSets.length) this.signalSets = grown(this.signalSets);
    if (signal === this.signalCount) this.signalCount++;
    this.signalSets[signal]++;
  }

  private growTo(length: number): void {
    this.core = grown(this.core, length);
    this.pipe = grown(this.pipe, length);
    this.kind = grown(this.kind, length);
    this.name = grown(this.name, length);
    this.site = grown(this.site, length);
    this.issueCycles = grown(this.issueCycles, length);
    this.bytes = grown(this.bytes, length);
    this.cost = grown(this.cost, length);
    this.work = grown(this.work, length);
    this.link = grown(this.link, length);
    this.penalties = grown(this.penalties, length);
  }
}
