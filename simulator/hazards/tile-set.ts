import type { Access } from "../machine/access";

interface Tile<Value> {
  row: number;
  endRow: number;
  column: number;
  endColumn: number;
  access: Access;
  value: Value;
}

/** Below this many rows, putting a tile into a range map row by row is cheap enough. */
const MIN_ROWS = 8;
const MAX_CELLS_PER_TILE = 64;

/**
 * Tiles of a matrix in GM that do not overlap, which is how most strided outputs are written. Keeping them as
 * rectangles makes a store cost the same at any number of rows. Anything else makes the owner fall back to ranges.
 */
export class TileSet<Value> {
  coveredBytes = 0;
  readonly tiles: Tile<Value>[] = [];
  /** A grid with cells of the first tile's size. */
  private readonly cells = new Map<number, Tile<Value>[]>();

  private constructor(private readonly first: Access) {}

  /** A set for tiles like this one, if that is worth it. */
  static like<Value>(access: Access): TileSet<Value> | undefined {
    return access.rows === 1 && access.runs >= MIN_ROWS ? new TileSet(access) : undefined;
  }

  /** Whether the access is a tile of the same matrix that meets no other. */
  fits(access: Access): boolean {
    const tile = this.tileOf(access, undefined);
    const isApart = (other: Tile<Value>): boolean =>
      other.endRow <= tile.row ||
      tile.endRow <= other.row ||
      other.endColumn <= tile.column ||
      tile.endColumn <= other.column;
    const pitch = this.first.runStride;
    if (access.rows > 1 || (access.runs > 1 && access.runStride !== pitch) || tile.endColumn > pitch) return false;
    const keys = this.cellsOf(tile);
    return keys.length <= MAX_CELLS_PER_TILE && keys.every((key) => this.cells.get(key)?.every(isApart) ?? true);
  }

  /** Adds an access that `fits`. */
  add(access: Access, value: Value): void {
    const tile = this.tileOf(access, value);
    this.tiles.push(tile);
    this.coveredBytes += access.totalBytes;
    for (const key of this.cellsOf(tile)) {
      const cell = this.cells.get(key);
      if (cell) cell.push(tile);
      else this.cells.set(key, [tile]);
    }
  }

  private tileOf<Held>(access: Access, value: Held): Tile<Held> {
    const offset = access.at - access.region.start;
    const row = Math.floor(offset / this.first.runStride);
    const column = offset - row * this.first.runStride;
    return { row, endRow: row + access.runs, column, endColumn: column + access.bytes, access, value };
  }

  /** Stops one past the limit. */
  private cellsOf({ row, endRow, column, endColumn }: Tile<unknown>): number[] {
    const { runs: height, bytes: width, runStride: pitch } = this.first;
    const across = Math.ceil(pitch / width);
    const keys: number[] = [];
    for (let y = Math.floor(row / height); y * height < endRow; y++) {
      for (let x = Math.floor(column / width); x * width < endColumn; x++) {
        if (keys.push(y * across + x) > MAX_CELLS_PER_TILE) return keys;
      }
    }
    return keys;
  }
}
