import { Access, type Region } from "../machine/access";
import type { Marks } from "../machine/instruction";
import { isSolid } from "./extents";
import { anyBytes, compact, setBytes } from "./footprint";
import { RangeMap } from "./range-map";
import { TileSet } from "./tile-set";

/** Undefined bytes of an access. Offsets count its own bytes in the order of its elements, leaving out the gaps. */
export interface MarkedRange {
  start: number;
  end: number;
  mark: number;
}

/** The mark of every byte of a launch, as ranges. */
export class MarkMap implements Marks {
  private readonly global = new RangeMap(0);
  private readonly onChip = new RangeMap(0);
  /** Defined tiles of GM buffers that are not in `global` yet. A buffer that has fallen back to ranges has no entry. */
  private readonly tiles = new Map<Region, TileSet<number> | undefined>();
  /** The span of the buffers in `tiles`. */
  private tiledStart = Infinity;
  private tiledEnd = -Infinity;
  private found = 0;

  constructor(private readonly gmStart: number) {}

  /** Marks a whole GM buffer, at the start of the launch. */
  markBuffer(region: Region, mark: number): void {
    this.write(region.start, region.bytes, mark);
    this.tiles.set(region, undefined);
    this.widenTiled(region);
  }

  /** The undefined bytes of a GM buffer. */
  rangesInBuffer(region: Region): MarkedRange[] {
    const isCovered = this.tiles.get(region)?.coveredBytes === region.bytes;
    return isCovered ? [] : this.rangesIn(new Access(region, region.start, region.bytes));
  }

  read(at: number, bytes: number): number {
    return this.mapAt(at).some(at, at + bytes, this.isMarked) ? this.found : 0;
  }

  write(at: number, bytes: number, mark: number): void {
    this.mapAt(at).set(at, at + bytes, mark);
  }

  copy(to: number, from: number, bytes: number): void {
    const ranges: MarkedRange[] = [];
    this.collect(ranges, from, bytes, 0);
    this.write(to, bytes, 0);
    for (const { start, end, mark } of ranges) this.write(to + start, end - start, mark);
  }

  /** A mark within the access that is not 0, or 0. */
  firstIn(access: Access): number {
    return anyBytes(this.mapAt(access.at), compact(access), this.isMarked) ? this.found : 0;
  }

  fill(access: Access, mark: number): void {
    const bytes = compact(access);
    if (mark !== 0 || bytes.at < this.gmStart || !this.addTile(bytes)) setBytes(this.mapAt(bytes.at), bytes, mark);
  }

  rangesIn(access: Access): MarkedRange[] {
    const ranges: MarkedRange[] = [];
    if (this.firstIn(access) === 0) return ranges;
    if (isSolid(access)) {
      this.collect(ranges, access.at, access.totalBytes, 0);
      return ranges;
    }
    let run = 0;
    access.forEachRun((at) => this.collect(ranges, at, access.bytes, run++ * access.bytes));
    return ranges;
  }

  fillRanges(access: Access, ranges: readonly MarkedRange[]): void {
    const { at, runs, runStride, rowStride } = access;
    const bytes = isSolid(access) ? access.totalBytes : access.bytes;
    for (const { start, end, mark } of ranges) {
      for (let offset = start; offset < end;) {
        const run = Math.floor(offset / bytes);
        const length = Math.min(end, (run + 1) * bytes) - offset;
        this.write(at + Math.floor(run / runs) * rowStride + (run % runs) * runStride + (offset % bytes), length, mark);
        offset += length;
      }
    }
  }

  private collect(ranges: MarkedRange[], at: number, bytes: number, offset: number): void {
    let last: MarkedRange | undefined;
    this.mapAt(at).some(at, at + bytes, (mark, start, end) => {
      if (last?.mark === mark) last.end += end - start;
      else if (mark === 0) last = undefined;
      else ranges.push((last = { start: offset + start - at, end: offset + end - at, mark }));
    });
  }

  private addTile(access: Access): boolean {
    const { region } = access;
    if (!this.tiles.has(region) || access.at < region.start || access.end > region.start + region.bytes) return false;
    const tiles = this.tiles.get(region) ?? TileSet.like<number>(access);
    if (!tiles?.fits(access)) return false;
    tiles.add(access, 0);
    this.tiles.set(region, tiles);
    return true;
  }

  private mapAt(at: number): RangeMap<number> {
    if (at < this.gmStart) return this.onChip;
    if (at >= this.tiledStart && at < this.tiledEnd) this.settleTiles(at);
    return this.global;
  }

  private settleTiles(at: number): void {
    this.tiledStart = Infinity;
    this.tiledEnd = -Infinity;
    for (const [region, tiles] of this.tiles) {
      if (at < region.start || at >= region.start + region.bytes) {
        this.widenTiled(region);
        continue;
      }
      for (const { access, value } of tiles?.tiles ?? []) setBytes(this.global, access, value);
      this.tiles.delete(region);
    }
  }

  private widenTiled({ start, bytes }: Region): void {
    this.tiledStart = Math.min(this.tiledStart, start);
    this.tiledEnd = Math.max(this.tiledEnd, start + bytes);
  }

  private readonly isMarked = (mark: number): boolean => (this.found = mark) !== 0;
}
