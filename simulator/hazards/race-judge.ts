// Turns a conflict into a finding: which access is at fault, on which bytes, and whether the order matters.
import type { Access } from "../machine/access";
import type { Heap } from "../numeric/heap";
import { race, reportRace, type Race, type RaceParty } from "../rules/hazards/race";
import type { Reporter } from "../rules/hazards/reporter";
import { someBytes } from "./footprint";
import type { History, Operation, Touch, TouchKind, TouchMap } from "./history";
import type { CoreOrder } from "./ordering";

export interface Conflict {
  operation: Operation;
  kind: TouchKind;
  access: Access;
  history: History;
  /** Holds touches within `access` that `conflicts` accepts. */
  map: TouchMap;
  conflicts(touch: Touch | undefined): boolean;
  order: CoreOrder;
  heap: Heap | undefined;
}

/** Two unordered writes, with the bytes that the first one left. */
interface Overwrite {
  found: Race;
  before: { at: number; bytes: Uint8Array }[];
}

export class RaceJudge {
  /** Whether a dry run found two unordered writes, which are harmless if their values turn out to be equal. */
  needsValues = false;
  private readonly overwrites: Overwrite[] = [];
  private readonly sitesWithError = new Set<number>();

  constructor(private readonly reporter: Reporter) {}

  consider(conflict: Conflict): void {
    const { operation, kind, access, map, conflicts, order, heap } = conflict;
    let other!: Touch;
    let at = 0;
    someBytes(map, access, (touch, start) => {
      [other, at] = [touch!, start];
      return conflicts(touch);
    });
    const isOtherLater = this.comesLater(other, at, conflict);
    const { site } = isOtherLater ? other : operation;
    const isOverwrite = kind === "write" && other.kind === "write";
    if (!this.sitesWithError.has(site)) {
      const found = describe(conflict, other, isOtherLater);
      if (isOverwrite) this.overwrites.push({ found, before: heap ? savedBytes(conflict, heap) : [] });
      else this.report(found, false);
    }
    // Going on as if the remedy were in place keeps one missing flag from giving a finding for each call behind it.
    const isIgnored = this.reporter.sites[site].ignoredRules.includes(race.id);
    if (other.actor !== operation.actor || isOtherLater || isIgnored) return;
    if (other.pipe !== operation.pipe) order.link(other.pipe, operation.pipe);
    else if (!isOverwrite) order.link(other.pipe, operation.pipe, operation.count - 1);
  }

  /** Runs once the operation has written its values, if there are any. */
  settleOverwrites(heap: Heap | undefined): void {
    if (this.overwrites.length === 0) return;
    for (const { found, before } of this.overwrites.splice(0)) {
      this.needsValues ||= !heap;
      const isEqual = heap && before.every(({ at, bytes }) => bytes.every((byte, i) => heap.u8[at + i] === byte));
      this.report(found, isEqual ?? false);
    }
  }

  /** Instructions complete in one of many valid orders, so the touch on record need not be the earlier one. */
  private comesLater(other: Touch, at: number, { operation, kind, history, order }: Conflict): boolean {
    const { actor, pipe, firstCount } = other;
    if (actor === operation.actor) return other.id > operation.id;
    if (kind !== "read") {
      return other.kind === "read" && !history.lastWriter(at) && this.wantsWrite(history, other.site, operation.site);
    }
    // A reader that did wait for an earlier write of these bytes has been overtaken by the producer's next round.
    return order.clocks[operation.pipe].knows({ actor, pipe, count: firstCount });
  }

  /** A read is meant to see another core's write if the bytes held nothing before, or if it stands after the write. */
  private wantsWrite({ startsDefined }: History, readSite: number, writeSite: number): boolean {
    const [read, write] = [this.reporter.sites[readSite], this.reporter.sites[writeSite]];
    return !startsDefined || read.file !== write.file || read.line >= write.line;
  }

  private report(found: Race, writesEqualBytes: boolean): void {
    if (!writesEqualBytes) this.sitesWithError.add(found.later.site);
    reportRace(this.reporter, found, writesEqualBytes);
  }
}

function describe({ operation, kind, access, map }: Conflict, other: Touch, isOtherLater: boolean): Race {
  const { region } = access;
  const overlap = { first: Infinity, last: -Infinity, bytes: 0 };
  someBytes(map, access, (touch, start, end) => {
    if (touch !== other) return;
    overlap.first = Math.min(overlap.first, start - region.start);
    overlap.last = Math.max(overlap.last, end - 1 - region.start);
    overlap.bytes += end - start;
  });
  const parties = [partyOf(other, other.kind), partyOf(operation, kind)];
  const [earlier, later] = isOtherLater ? parties.reverse() : parties;
  return { earlier, later, region, ...overlap, isBetweenCores: other.actor !== operation.actor };
}

function partyOf({ actor, pipe, site }: Operation, kind: TouchKind): RaceParty {
  return { core: actor.label, pipe, site, kind };
}

function savedBytes({ access, map, conflicts }: Conflict, { u8 }: Heap): Overwrite["before"] {
  const saved: Overwrite["before"] = [];
  someBytes(map, access, (touch, at, end) => {
    if (conflicts(touch)) saved.push({ at, bytes: u8.slice(at, end) });
  });
  return saved;
}
