import { GLOBAL_MEMORY } from "../chips/timing";
import { Span, SpanFlag } from "./trace";

const { lineBytes, requestsInFlight, copiesInFlight } = GLOBAL_MEMORY;

/** One pipe's way to GM: the requests that it has in flight, and how far it is with the current instruction. */
export class CopyEngine {
  /** When each of the latest requests returns; a new one takes the place of the oldest. */
  readonly returns = new Float64Array(requestsInFlight);
  slot = 0;
  /** When it can send its next request. */
  time = 0;
  /** When all requests of the instruction so far have returned. */
  done = 0;
  cyclesPerByte = 0;
  /** Counts for the current instruction. */
  requests = 0;
  misses = 0;
  shared = 0;

  /** The current runs. Addresses are split into a line and a byte in it, so that they stay small integers. */
  flags = 0;
  bytes = 0;
  strideLines = 0;
  strideBytes = 0;
  runsLeft = 0;
  runLine = 0;
  runByte = 0;
  /** How much of the current run has been asked for. */
  offset = 0;

  private span = 0;
  private row = 0;
  private readonly copyEnds = new Float64Array(copiesInFlight);
  private copies = 0;

  constructor(
    private readonly spans: Float64Array,
    /** Tells cores apart; below 127. */
    readonly physicalCore: number,
    /** The round trip of a read that hits L2. */
    readonly readCycles: number,
  ) {}

  begin(time: number, firstSpan: number, bytesPerCycle: number): void {
    this.time = this.done = Math.max(time, this.copyEnds[this.copies % copiesInFlight]);
    this.cyclesPerByte = 1 / bytesPerCycle;
    this.span = firstSpan * Span.Size;
    this.row = this.requests = this.misses = this.shared = 0;
    this.nextRuns();
  }

  /** Moves on to the instruction's next evenly spaced runs, and says whether it has any. */
  nextRuns(): boolean {
    const { spans } = this;
    if (this.row === spans[this.span + Span.Rows]) {
      if (!(this.flags & SpanFlag.Continues)) return false;
      this.span += Span.Size;
      this.row = 0;
    }
    const { span } = this;
    const at = spans[span + Span.At] + this.row++ * spans[span + Span.RowStride];
    const stride = spans[span + Span.RunStride];
    this.flags = spans[span + Span.Flags] | 0;
    this.bytes = spans[span + Span.Bytes] | 0;
    this.runsLeft = spans[span + Span.Runs] | 0;
    this.strideLines = (stride / lineBytes) | 0;
    this.strideBytes = stride & (lineBytes - 1);
    this.runLine = (at / lineBytes) | 0;
    this.runByte = at & (lineBytes - 1);
    return true;
  }

  end(): void {
    this.copyEnds[this.copies++ % copiesInFlight] = this.done;
  }
}
