import { unboxed } from "../arithmetic";
import { Memory } from "../chips/memories";

/** A named range of one memory: a launch's GM buffer, a queue's buffer, a TBuf or a hand-placed tensor. */
export class Region {
  /** For a queue's buffer: how often it has been freed. A tensor from before the last time is dangling. */
  generation = 0;
  /** For a queue's buffer: the site of its last FreeTensor. */
  freedAt = -1;
  /** The site of the last call that used it. */
  lastUse = -1;

  constructor(
    readonly name: string,
    readonly memory: Memory,
    /** The flat address of its first byte. */
    readonly start: number,
    readonly bytes: number,
    /** The site that made it. */
    readonly site: number,
    /** Whether the user chose its address. */
    readonly isPlaced = false,
  ) {}
}

/** The bytes that an operand covers: `rows` rows of `runs` runs of `bytes` bytes. Strides go from start to start. */
export interface Footprint {
  bytes: number;
  runs?: number;
  runStride?: number;
  rows?: number;
  rowStride?: number;
}

/** The exact bytes that an instruction reads or writes through one operand. Strides are never negative. */
export class Access implements Required<Footprint> {
  readonly memory: Memory;
  /** The flat address of the first byte; no two cores' memories share one. */
  readonly at: number;
  /** One past the last byte. */
  readonly end: number;
  readonly bytes: number;
  readonly runs: number;
  readonly runStride: number;
  readonly rows: number;
  readonly rowStride: number;

  constructor(
    readonly region: Region,
    at: number,
    bytes: number,
    runs = 1,
    runStride = 0,
    rows = 1,
    rowStride = 0,
  ) {
    this.memory = region.memory;
    this.at = unboxed(at);
    this.end = unboxed(bytes * runs * rows === 0 ? at : at + (rows - 1) * rowStride + (runs - 1) * runStride + bytes);
    this.bytes = unboxed(bytes);
    this.runs = unboxed(runs);
    this.runStride = unboxed(runStride);
    this.rows = unboxed(rows);
    this.rowStride = unboxed(rowStride);
  }

  get totalBytes(): number {
    return this.bytes * this.runs * this.rows;
  }

  /** Visits the start of each run, in the order of the operand's elements. */
  forEachRun(visit: (at: number) => void): void {
    for (let row = 0; row < this.rows; row++) {
      for (let run = 0; run < this.runs; run++) visit(this.at + row * this.rowStride + run * this.runStride);
    }
  }
}
