// What one core's earlier instructions mean for its next one, beyond flags and barriers. None of it depends on time.
import { Memory } from "../chips/memories";
import { Pipe } from "../chips/pipes";
import { GLOBAL_MEMORY } from "../chips/timing";
import type { Access } from "../machine/access";
import type { Instruction } from "../machine/instruction";

/** More vector instructions than this are never in flight together. */
const VECTOR_WINDOW = 8;
const MAX_OPEN_TILES = 64;
const UNIT_FLAG_LAST = 3;

/** Finds the vector instructions that auto-sync puts a barrier before. */
export class VectorChain {
  private readonly recent: Instruction[] = [];
  private count = 0;

  clear(): void {
    this.count = 0;
  }

  /** Adds an instruction, and says whether it reads what one in flight writes, or writes what one reads. */
  add(instruction: Instruction): boolean {
    let depends = false;
    for (let i = Math.min(this.count, VECTOR_WINDOW) - 1; i >= 0 && !depends; i--) {
      const earlier = this.recent[i];
      depends = anyOverlap(instruction.reads, earlier.writes) || anyOverlap(instruction.writes, earlier.reads);
    }
    if (depends) this.count = 0;
    this.recent[this.count++ % VECTOR_WINDOW] = instruction;
    return depends;
  }
}

function anyOverlap(these: readonly Access[], those: readonly Access[]): boolean {
  for (const one of these) for (const other of those) if (overlap(one, other)) return true;
  return false;
}

function overlap(one: Access, other: Access): boolean {
  return one.at <= other.at ? other.at < one.end : one.at < other.end;
}

interface Tile {
  id: number;
  access: Access;
}

/** Pairs the Mmads and Fixpipes that hand parts of L0C to each other by UnitFlag. */
export class UnitFlagTiles {
  private computed: Tile[] = [];
  private drained: Tile[] = [];

  /** Adds an instruction that has a UnitFlag, and gives the id of the one that it follows, or -1. */
  add({ id, pipe, reads, writes, unitFlag }: Instruction): number {
    const isMmad = pipe === Pipe.M;
    const access = (isMmad ? writes : reads).find(({ memory }) => memory === Memory.L0C);
    if (!access) return -1;
    let follows = -1;
    for (const tile of isMmad ? this.drained : this.computed) if (overlap(tile.access, access)) follows = tile.id;
    const others = (tiles: Tile[]): Tile[] =>
      tiles.filter((tile) => !overlap(tile.access, access)).slice(-MAX_OPEN_TILES);
    if (isMmad && follows >= 0) this.drained = others(this.drained);
    if (unitFlag !== UNIT_FLAG_LAST) return follows;
    if (isMmad) this.computed = [...others(this.computed), { id, access }];
    else this.drained = [...others(this.drained), { id, access }];
    return follows;
  }
}

const { dataCacheBytes, dataCacheLineBytes } = GLOBAL_MEMORY;
const WAYS = 4;
const SETS = dataCacheBytes / dataCacheLineBytes / WAYS;

/** The scalar unit's cache of GM. Its associativity is not published; four ways are assumed. */
export class DataCache {
  /** Each set's lines, the latest used first. */
  private readonly lines = new Float64Array(SETS * WAYS).fill(-1);

  /** Brings in the line of an address, and says whether it was there already. */
  touch(at: number): boolean {
    const line = Math.floor(at / dataCacheLineBytes);
    const first = (line % SETS) * WAYS;
    let way = 0;
    while (way < WAYS - 1 && this.lines[first + way] !== line) way++;
    const hit = this.lines[first + way] === line;
    for (; way > 0; way--) this.lines[first + way] = this.lines[first + way - 1];
    this.lines[first] = line;
    return hit;
  }

  /** Drops the lines that the accesses touch, or all lines if there are none. */
  invalidate(accesses: readonly Access[]): void {
    if (accesses.length === 0) this.lines.fill(-1);
    for (const { at, end } of accesses) {
      const first = Math.floor(at / dataCacheLineBytes);
      const last = Math.floor((end - 1) / dataCacheLineBytes);
      this.lines.forEach((line, place) => {
        if (line >= first && line <= last) this.lines[place] = -1;
      });
    }
  }
}
