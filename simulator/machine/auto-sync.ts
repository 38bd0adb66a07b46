// The part of the compiler's auto-sync that costs time: a scalar access waits for the pipes that still use its bytes.
// The other parts (V after V, any pipe after the scalar pipe) need no instruction; the race detector knows of them.
import { Pipe } from "../chips/pipes";
import type { Access } from "./access";
import type { Instruction } from "./instruction";

const COVERED_PIPES: readonly Pipe[] = [Pipe.V, Pipe.MTE2, Pipe.MTE3];
const MAX_RANGES = 24;

/** Address ranges, as pairs of start and end. When full, it grows the nearest range to take in a new one. */
class Ranges {
  private readonly bounds = new Float64Array(2 * MAX_RANGES);
  private used = 0;
  private next = 0;

  add(accesses: readonly Access[]): void {
    for (const access of accesses) this.addRange(access.at, access.end);
  }

  private addRange(start: number, end: number): void {
    const { bounds } = this;
    let nearest = 0;
    let nearestGap = Infinity;
    // Loops revisit their buffers in turn, so the range after the last match is the likeliest.
    for (let step = 0, i = this.next; step < this.used && nearestGap > 0; step += 2, i += 2) {
      if (i >= this.used) i = 0;
      const gap = Math.max(bounds[i] - end, start - bounds[i + 1]);
      if (gap < nearestGap) [nearest, nearestGap] = [i, gap];
    }
    if (nearestGap > 0 && this.used < bounds.length) {
      bounds[this.used++] = start;
      bounds[this.used++] = end;
      return;
    }
    bounds[nearest] = Math.min(bounds[nearest], start);
    bounds[nearest + 1] = Math.max(bounds[nearest + 1], end);
    this.next = nearest;
  }

  overlaps(access: Access): boolean {
    for (let i = 0; i < this.used; i += 2) {
      if (this.bounds[i] < access.at + access.bytes && access.at < this.bounds[i + 1]) return true;
    }
    return false;
  }

  clear(): void {
    this.used = this.next = 0;
  }
}

/** What each pipe of one core has been asked to touch since the scalar pipe last waited for it. */
export class AutoSync {
  private readonly reads: Ranges[] = [];
  private readonly writes: Ranges[] = [];

  constructor() {
    for (const pipe of COVERED_PIPES) {
      this.reads[pipe] = new Ranges();
      this.writes[pipe] = new Ranges();
    }
  }

  note(instruction: Instruction): void {
    this.reads[instruction.pipe]?.add(instruction.reads);
    this.writes[instruction.pipe]?.add(instruction.writes);
    this.writes[instruction.pipe]?.add(instruction.undefines);
  }

  /** Calls `waitFor` with each pipe that the scalar access must wait for. */
  resolve(access: Access, isWrite: boolean, waitFor: (pipe: Pipe) => void): void {
    for (const pipe of COVERED_PIPES) {
      if (!this.writes[pipe].overlaps(access) && !(isWrite && this.reads[pipe].overlaps(access))) continue;
      waitFor(pipe);
      this.reads[pipe].clear();
      this.writes[pipe].clear();
    }
  }
}
