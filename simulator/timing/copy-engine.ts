import { GLOBAL_MEMORY } from "../chips/timing";
import { Span } from "./trace";

/** One pipe's way to GM: the requests that it has in flight, and how far it is with the current instruction. */
export class CopyEngine {
  /** When each of the latest requests returns; a new one takes the place of the oldest. */
  readonly returns = new Float64Array(GLOBAL_MEMORY.requestsInFlight);
  slot = 0;
  /** When it can send its next request. */
  time = 0;
  /** When all requests of the instruction so far have returned. */
  done = 0;
  cyclesPerByte = 0;
  /** The index of the current span's first field, and the place in that span. */
  span = 0;
  row = 0;
  run = 0;
  offset = 0;
  /** Counts for the current instruction. */
  requests = 0;
  misses = 0;
  shared = 0;

  private readonly copyEnds = new Float64Array(GLOBAL_MEMORY.copiesInFlight);
  private copies = 0;

  constructor(
    /** Tells cores apart; below 255. */
    readonly physicalCore: number,
    /** The round trip of a read that hits L2. */
    readonly readCycles: number,
  ) {}

  begin(time: number, firstSpan: number, bytesPerCycle: number): void {
    this.time = this.done = Math.max(time, this.copyEnds[this.copies % this.copyEnds.length]);
    this.cyclesPerByte = 1 / bytesPerCycle;
    this.span = firstSpan * Span.Size;
    this.row = this.run = this.offset = this.requests = this.misses = this.shared = 0;
  }

  end(): void {
    this.copyEnds[this.copies++ % this.copyEnds.length] = this.done;
  }
}
