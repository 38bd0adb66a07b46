// Busy and stall time by call site and by core. Instructions that overlap on a pipe share that time by their lengths.
import { PIPE_COUNT, Pipe } from "../chips/pipes";
import { InstructionKind } from "../machine/instruction";
import { Penalty, type Timeline } from "../timing/timeline";
import { isWork, TOLERANCE, walkCriticalPath } from "./critical-path";
import type { SiteCost } from "./summary";

const PENALTIES = Object.values(Penalty).filter((value) => typeof value === "number");

enum Sum {
  Busy,
  Stall,
  Bytes,
  Critical,
  Count,
}

/** Sums in cycles, over all cores. */
class Tally {
  operations = 0;
  others = 0;
  /** By Sum. Fractions in plain fields would be allocated anew at each addition. */
  readonly sums = new Float64Array(Sum.Count);
  readonly penalties = new Float64Array(PENALTIES.length);
  readonly cores = new Set<number>();
  private lastCore = -1;

  constructor(
    readonly site: number,
    readonly pipe: Pipe,
  ) {}

  ranOn(core: number): void {
    if (core !== this.lastCore) this.cores.add((this.lastCore = core));
  }

  toCost(megahertz: number): SiteCost {
    const { site, pipe } = this;
    const [busy, stall, bytes, criticalCycles] = this.sums;
    const cores = this.cores.size;
    const mean = (cycles: number): number => cycles / cores / megahertz;
    const penalties: Record<string, number> = {};
    this.penalties.forEach((cycles, bit) => {
      if (cycles > 0) penalties[Penalty[PENALTIES[bit]]] = mean(cycles);
    });
    const count = this.operations || this.others;
    const critical = criticalCycles / megahertz;
    return { site, pipe, count, cores, busy: mean(busy), stall: mean(stall), bytes, critical, penalties };
  }
}

/** At the first instruction of each unbroken stretch of work on a pipe: its length over the sum of its instructions'. */
function sharesOfStretches({ count, cores, core, pipe, kind, start, cycles }: Timeline): Float32Array {
  const shares = new Float32Array(count);
  const firsts = new Int32Array(cores.length * PIPE_COUNT);
  const ends = new Float64Array(firsts.length);
  const sums = new Float64Array(firsts.length);
  for (let id = 0; id < count; id++) {
    if (!isWork(kind[id]) || cycles[id] === 0) continue;
    const lane = core[id] * PIPE_COUNT + pipe[id];
    if (start[id] >= ends[lane] - TOLERANCE) {
      firsts[lane] = id;
      sums[lane] = 0;
    }
    ends[lane] = Math.max(ends[lane], start[id] + cycles[id]);
    sums[lane] += cycles[id];
    shares[firsts[lane]] = (ends[lane] - start[firsts[lane]]) / sums[lane];
  }
  return shares;
}

/** A tally for each site and pipe that occurs. */
class Tallies {
  private readonly byKey: (Tally | undefined)[] = [];

  of(site: number, pipe: Pipe): Tally {
    const { byKey } = this;
    const key = site * PIPE_COUNT + pipe;
    while (byKey.length <= key) byKey.push(undefined);
    return (byKey[key] ??= new Tally(site, pipe));
  }

  toCosts(megahertz: number): SiteCost[] {
    return this.byKey.flatMap((tally) => tally?.toCost(megahertz) ?? []);
  }
}

function laneOf(pipe: Pipe): Pipe {
  return pipe === Pipe.ALL ? Pipe.S : pipe;
}

/** `busy` is in cycles, at `core * PIPE_COUNT + pipe`. Every site has a Scalar entry, for issuing its instructions. */
export function costsOfSites(timeline: Timeline): { sites: SiteCost[]; busy: Float64Array } {
  const tallies = new Tallies();
  const busy = tallyInstructions(timeline, tallies);
  walkCriticalPath(timeline, (id, isIssue, own) => {
    tallies.of(timeline.site[id], isIssue ? Pipe.S : laneOf(timeline.pipe[id])).sums[Sum.Critical] += own;
  });
  return { sites: tallies.toCosts(timeline.megahertz), busy };
}

function tallyInstructions(timeline: Timeline, tallies: Tallies): Float64Array {
  const { core, kind, site, cycles, issueCycles, penalties } = timeline;
  const busy = new Float64Array(timeline.cores.length * PIPE_COUNT);
  const shares = sharesOfStretches(timeline);
  const laneShares = new Float64Array(busy.length);

  for (let id = 0; id < timeline.count; id++) {
    const pipe = laneOf(timeline.pipe[id]);
    const scalar = tallies.of(site[id], Pipe.S);
    const tally = pipe === Pipe.S ? scalar : tallies.of(site[id], pipe);
    scalar.ranOn(core[id]);
    scalar.sums[Sum.Busy] += issueCycles[id];
    scalar.others++;
    busy[core[id] * PIPE_COUNT + Pipe.S] += issueCycles[id];
    tally.ranOn(core[id]);
    if (!isWork(kind[id])) {
      if (tally !== scalar) tally.others++;
      if (kind[id] !== InstructionKind.Set) tally.sums[Sum.Stall] += cycles[id];
      continue;
    }
    const lane = core[id] * PIPE_COUNT + pipe;
    if (shares[id] > 0) laneShares[lane] = shares[id];
    const own = cycles[id] * laneShares[lane];
    busy[lane] += own;
    tally.operations++;
    tally.sums[Sum.Busy] += own;
    tally.sums[Sum.Bytes] += timeline.bytes[id];
    for (let bit = 0; penalties[id] >> bit; bit++) if (penalties[id] & (1 << bit)) tally.penalties[bit] += own;
  }
  return busy;
}
