// Who last touched each byte of one memory or GM buffer.
import { Memory } from "../chips/memories";
import { PIPE_COUNT, Pipe } from "../chips/pipes";
import type { Access } from "../machine/access";
import type { AtomicMode } from "../machine/instruction";
import { anyBytes, sameBytes, setBytes, someBytes } from "./footprint";
import type { Actor, Clock, Stamp } from "./ordering";
import { RangeMap } from "./range-map";
import type { CachedLine } from "./scalar-cache";
import { TileSet } from "./tile-set";

/** Two touches of one kind do not conflict, unless they are plain writes. */
export type TouchKind = "read" | "write" | AtomicMode;

/** What, other than a flag or a barrier, can order an operation. */
export enum Trait {
  None = 0,
  /** A scalar access that the core's later instructions surely follow. */
  Settled = 1,
  UnitFlag = 2,
  /** An Mmad so small that the next one can overtake its result. */
  SmallMmad = 4,
  /** A scalar access to GM past the data cache. Cores signal each other by writing and polling such words. */
  Uncached = 8,
}

/** The operation that is being checked. One object serves them all. */
export interface Operation {
  actor: Actor;
  pipe: Pipe;
  count: number;
  id: number;
  site: number;
  traits: number;
  /** For a scalar access to GM. */
  line: CachedLine | undefined;
  /** For an uncached store: what a core that reads its value may take as done. */
  published: Clock | undefined;
}

/** One operation's access through one operand. */
export class Touch implements Stamp, Operation {
  readonly actor: Actor;
  readonly pipe: Pipe;
  count = 0;
  id = 0;
  site = 0;
  traits = 0;
  line: CachedLine | undefined = undefined;
  published: Clock | undefined = undefined;
  /** Whether it still holds all the bytes of `access` and no others, so that a repeat only needs to renumber it. */
  isIntact = true;

  constructor(
    operation: Operation,
    readonly kind: TouchKind,
    readonly access: Access,
    /** When this pipe began to touch these bytes. */
    readonly firstCount: number,
  ) {
    this.actor = operation.actor;
    this.pipe = operation.pipe;
    this.repeat(operation);
  }

  repeat({ count, id, site, traits, line, published }: Operation): void {
    this.count = count;
    this.id = id;
    this.site = site;
    this.traits = traits;
    this.line = line;
    this.published = published;
  }
}

export type TouchMap = RangeMap<Touch | undefined>;

function newTouchMap(): TouchMap {
  return new RangeMap<Touch | undefined>(undefined, (touch) => touch && (touch.isIntact = false));
}

/** The reads, or the atomic writes of one mode, of one pipe. Its later ones stand for its earlier ones. */
class Lane implements Stamp {
  readonly touches = newTouchMap();
  count = 0;
  start = Infinity;
  end = -Infinity;

  constructor(
    readonly kind: TouchKind,
    readonly actor: Actor,
    readonly pipe: Pipe,
  ) {}

  widen(start: number, end: number): void {
    if (start < this.start) this.start = start;
    if (end > this.end) this.end = end;
  }
}

const KIND_INDEX: Record<TouchKind, number> = { write: 0, read: 0, add: 1, max: 2, min: 3 };
const KIND_COUNT = 4;

export class History {
  /** Whether a scalar store has gone through a data cache. */
  hasCachedStores = false;
  /** Plain and atomic writes so far. */
  writeCount = 0;
  private readonly writtenRanges = newTouchMap();
  /** All plain writes, as long as they are tiles that nothing has touched again. */
  private writtenTiles: TileSet<Touch> | undefined = undefined;
  private readonly lanes: Lane[] = [];
  private readonly atomicLanes: Lane[] = [];
  private readonly lanesByKey = new Map<number, Lane>();
  /** By kind: the lanes of blocks that have left the chip, folded into one. */
  private readonly retired = new Map<TouchKind, Lane>();
  private recentLane: Lane | undefined = undefined;

  /** Until the first write, reads are remembered for `readBudget` runs only. */
  constructor(
    readonly startsDefined = false,
    private readBudget = Infinity,
  ) {}

  record(operation: Operation, kind: TouchKind, access: Access): void {
    if (kind !== "read") this.writeCount++;
    else if (this.writeCount === 0 && (this.readBudget -= access.runs * access.rows) < 0) return;
    if (kind === "write") return this.recordWrite(operation, access);
    const lane = this.laneOf(operation, kind);
    lane.count = operation.count;
    lane.widen(access.at, access.end);
    remember(lane.touches, operation, kind, access);
  }

  /**
   * The map in which an access of `kind` meets a touch that `conflicts` accepts. Reads are searched first, because
   * the flag that orders a write after a read also orders it after the write that was read.
   */
  findConflict(
    kind: TouchKind,
    access: Access,
    clock: Clock,
    conflicts: (touch: Touch | undefined) => boolean,
  ): TouchMap | undefined {
    for (const lane of kind === "read" ? this.atomicLanes : this.lanes) {
      if (lane.kind === kind || access.at >= lane.end || clock.knows(lane) || access.end <= lane.start) continue;
      if (anyBytes(lane.touches, access, conflicts)) return lane.touches;
    }
    if (this.writeCount === 0 || (kind === "write" && this.writtenTiles?.fits(access))) return undefined;
    return anyBytes(this.writes, access, conflicts) ? this.writes : undefined;
  }

  /** The first plain or atomic write within the access that `test` accepts. */
  findWrite(access: Access, test: (touch: Touch) => boolean): Touch | undefined {
    let found: Touch | undefined;
    const accept = (touch: Touch | undefined): boolean => touch !== undefined && test((found = touch));
    const isFound =
      someBytes(this.writes, access, accept) ||
      this.atomicLanes.some(({ touches }) => someBytes(touches, access, accept));
    return isFound ? found : undefined;
  }

  lastWriter(at: number): Touch | undefined {
    let last = this.writes.get(at);
    for (const { touches } of this.atomicLanes) {
      const touch = touches.get(at);
      if (touch && (!last || touch.id > last.id)) last = touch;
    }
    return last;
  }

  private get writes(): TouchMap {
    if (this.writtenTiles) {
      for (const { access, value } of this.writtenTiles.tiles) setBytes(this.writtenRanges, access, value);
      this.writtenTiles = undefined;
    }
    return this.writtenRanges;
  }

  private recordWrite(operation: Operation, access: Access): void {
    if (this.writeCount === 1 && access.memory === Memory.GM) this.writtenTiles = TileSet.like(access);
    if (!this.writtenTiles?.fits(access)) return remember(this.writes, operation, "write", access);
    this.writtenTiles.add(access, new Touch(operation, "write", access, operation.count));
  }

  private laneOf({ actor, pipe }: Operation, kind: TouchKind): Lane {
    const { recentLane } = this;
    if (recentLane?.actor === actor && recentLane.pipe === pipe && recentLane.kind === kind) return recentLane;
    const key = (actor.physicalIndex * PIPE_COUNT + pipe) * KIND_COUNT + KIND_INDEX[kind];
    let lane = this.lanesByKey.get(key);
    if (lane?.actor !== actor) {
      if (lane) this.retire(lane);
      this.lanesByKey.set(key, (lane = this.addLane(new Lane(kind, actor, pipe))));
    }
    return (this.recentLane = lane);
  }

  private addLane(lane: Lane): Lane {
    this.lanes.push(lane);
    if (lane.kind !== "read") this.atomicLanes.push(lane);
    return lane;
  }

  private retire(lane: Lane): void {
    const target = this.retired.get(lane.kind);
    if (!target) {
      lane.count = Infinity;
      this.retired.set(lane.kind, lane);
      return;
    }
    lane.touches.some(lane.start, lane.end, (touch, start, end) => touch && target.touches.set(start, end, touch));
    target.widen(lane.start, lane.end);
    this.lanes.splice(this.lanes.indexOf(lane), 1);
    if (lane.kind !== "read") this.atomicLanes.splice(this.atomicLanes.indexOf(lane), 1);
  }
}

function remember(map: TouchMap, operation: Operation, kind: TouchKind, access: Access): void {
  const { actor, pipe, count } = operation;
  const previous = map.get(access.at);
  const isOwn = previous !== undefined && previous.actor === actor && previous.pipe === pipe;
  if (isOwn && previous.isIntact && sameBytes(previous.access, access)) return previous.repeat(operation);
  const touch = continuedTouch(map, operation, access);
  setBytes(map, access, touch ?? new Touch(operation, kind, access, isOwn ? previous.firstCount : count));
}

/** A scalar loop over neighbouring elements grows one touch, and so one range. */
function continuedTouch(map: TouchMap, operation: Operation, access: Access): Touch | undefined {
  if (operation.pipe !== Pipe.S) return undefined;
  const left = map.get(access.at - 1);
  if (!left || left.count !== operation.count || left.site !== operation.site || left.line !== operation.line) return;
  if (left.actor !== operation.actor || left.pipe !== operation.pipe) return undefined;
  left.isIntact = false;
  return left;
}
