import { alignUp, BLOCK_BYTES } from "../../arithmetic";
import { Memory } from "../../chips/memories";
import { Region } from "../../machine/access";
import type { BufferRecord } from "../../machine/context";
import { perCore, type Core } from "../../machine/core";
import { cursor } from "../../machine/sites";
import { checkCapacity, checkPlacement } from "../../rules/calls/buffer-capacity";
import { checkOnChipPosition } from "../../rules/calls/unsupported";
import { t } from "../../text";
import { memoryOf, positionName, TPosition } from "./positions";

export interface Reservation {
  name: string;
  position: TPosition;
  count: number;
  /** Rounded up to 32. */
  bytesEach: number;
}

/** A copy of an arena, with which the static read tries one branch after another. */
export interface ArenaState {
  reserved: BufferRecord[][];
  tops: number[];
  placedTops: number[];
  sharedBytes: number;
}

/** Stands among the reserved buffers for those that may or may not be there. */
const UNKNOWN_BUFFERS: BufferRecord = {
  name: "",
  memory: Memory.GM,
  address: NaN,
  count: NaN,
  bytesEach: NaN,
  site: 0,
};

/** What holds in both states; `first` itself if it says no more than that. */
export function mergeArenas(first: ArenaState, second: ArenaState): ArenaState {
  const common = (a: number, b: number): number => (a === b ? a : NaN);
  const merged: ArenaState = {
    reserved: first.tops.map((_, memory) => {
      const [own, other] = [first.reserved[memory] ?? [], second.reserved[memory] ?? []];
      const kept = own.filter((buffer) => buffer !== UNKNOWN_BUFFERS && other.includes(buffer));
      return kept.length === own.length && kept.length === other.length ? own : [...kept, UNKNOWN_BUFFERS];
    }),
    tops: first.tops.map((top, memory) => common(top, second.tops[memory])),
    placedTops: first.placedTops.map((top, memory) => common(top, second.placedTops[memory])),
    sharedBytes: common(first.sharedBytes, second.sharedBytes),
  };
  const outline = ({ reserved, tops, placedTops, sharedBytes }: ArenaState): string =>
    String([tops.map((_, memory) => reserved[memory]?.map(({ site }) => site)), tops, placedTops, sharedBytes]);
  return outline(merged) === outline(first) ? first : merged;
}

/** The on-chip memory of one core, handed out upwards as TPipe does it. */
class Arena {
  /** What has been reserved since the last reset, by Memory. */
  private reserved: BufferRecord[][] = [];
  private readonly tops: number[] = Array<number>(Memory.FB + 1).fill(0);
  /** The end of the highest hand-placed tensor, by Memory. */
  private readonly placedTops: number[] = Array<number>(Memory.FB + 1).fill(0);
  private sharedBytes = 0;

  constructor(private readonly core: Core) {}

  /** The first byte of a memory that TPipe has not handed out; NaN if the static read does not know it. */
  top(memory: Memory): number {
    return this.tops[memory];
  }

  /** The same, counting hand-placed tensors too. */
  highWater(memory: Memory): number {
    return Math.max(this.tops[memory], this.placedTops[memory]);
  }

  /** Takes the next free bytes, and reports it if they pass the end of the memory. */
  reserve({ name, position, count, bytesEach: wanted }: Reservation): Region[] {
    const { core } = this;
    const memory = this.memoryAt(position);
    const bytesEach = alignUp(wanted, BLOCK_BYTES);
    const address = this.advance(position, memory, count * bytesEach);
    const record = { name, memory, address, count, bytesEach, site: cursor.site };
    (this.reserved[memory] ??= []).push(record);
    core.launch.recordBuffer(core, record);
    checkCapacity(core, record, this.reserved[memory]);
    const start = core.bases[memory] + address;
    const length = Number.isNaN(count) ? 1 : count;
    return Array.from({ length }, (_, i) => new Region(name, memory, start + i * bytesEach, bytesEach, cursor.site));
  }

  /** A tensor at an address of the user's choice. */
  place(position: TPosition, address: number, bytes: number, name = this.core.site.resultName): Region {
    const { core } = this;
    const memory = this.memoryAt(position);
    const label = name || t("the tensor at {0} byte {1}", Memory[memory], address);
    const record = { name: label, memory, address, count: 1, bytesEach: bytes, site: cursor.site };
    if (address + bytes > this.placedTops[memory]) this.placedTops[memory] = address + bytes;
    core.launch.recordBuffer(core, record);
    checkPlacement(core, record);
    return new Region(label, memory, core.bases[memory] + address, bytes, cursor.site, true);
  }

  reset(): void {
    this.reserved = [];
    this.tops.fill(0);
    this.sharedBytes = 0;
  }

  /** A lower bound on the bytes in use, for the static read. */
  knownBytes(memory: Memory): number {
    const reserved = (this.reserved[memory] ?? []).reduce(
      (sum, { count, bytesEach }) => sum + (count * bytesEach || 0),
      0,
    );
    return Math.max(reserved, this.placedTops[memory] || 0);
  }

  save(): ArenaState {
    return copyOf({
      reserved: this.reserved,
      tops: this.tops,
      placedTops: this.placedTops,
      sharedBytes: this.sharedBytes,
    });
  }

  restore(state: ArenaState): void {
    Object.assign(this, copyOf(state));
  }

  /** Code that the static read cannot follow may have reserved more. */
  blur(): void {
    this.tops.fill(NaN);
    this.sharedBytes = NaN;
    for (const buffers of this.reserved)
      if (buffers && !buffers.includes(UNKNOWN_BUFFERS)) buffers.push(UNKNOWN_BUFFERS);
  }

  private memoryAt(position: TPosition): Memory {
    const memory = memoryOf(position, this.core.chip);
    checkOnChipPosition(this.core, positionName(position), memory);
    return memory;
  }

  private advance(position: TPosition, memory: Memory, bytes: number): number {
    const { chip, launch, subBlockIndex } = this.core;
    if (position !== TPosition.TSCM || !chip.splitCores) return (this.tops[memory] += bytes) - bytes;
    // TSCM grows down from the top of the cube core's L1, with a copy for each vector core.
    this.sharedBytes += bytes * (launch.shape.kind === "mix" ? launch.shape.ratio : 1);
    return chip.capacity[memory] - this.sharedBytes + subBlockIndex * bytes;
  }
}

function copyOf({ reserved, tops, placedTops, sharedBytes }: ArenaState): ArenaState {
  return {
    reserved: reserved.map((buffers) => [...buffers]),
    tops: [...tops],
    placedTops: [...placedTops],
    sharedBytes,
  };
}

export const arenaOf: (core: Core) => Arena = perCore((core) => new Arena(core));
