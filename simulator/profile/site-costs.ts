// Busy and stall time by call site and by core. Instructions that overlap on a pipe share that time by their lengths.
import { PIPE_COUNT, Pipe } from "../chips/pipes";
import { InstructionKind } from "../machine/instruction";
import { Penalty, type Timeline } from "../timing/timeline";
import { isWork, TOLERANCE, walkCriticalPath } from "./critical-path";
import type { SiteCost } from "./summary";

const PENALTIES = Object.values(Penalty).filter((value) => typeof value === "number");

/** Sums in cycles, over all cores. */
class Tally {
  operations = 0;
  others = 0;
  busy = 0;
  stall = 0;
  bytes = 0;
  critical = 0;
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
    const { site, pipe, bytes } = this;
    const cores = this.cores.size;
    const mean = (cycles: number): number => cycles / cores / megahertz;
    const penalties: Record<string, number> = {};
    this.penalties.forEach((cycles, bit) => {
      if (cycles > 0) penalties[Penalty[PENALTIES[bit]]] = mean(cycles);
    });
    const count = this.operations || this.others;
    const critical = this.critical / megahertz;
    return { site, pipe, count, cores, busy: mean(this.busy), stall: mean(this.stall), bytes, critical, penalties };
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

/** `busy` is in cycles, at `core * PIPE_COUNT + pipe`. Every site has a Scalar entry, for issuing its instructions. */
export function costsOfSites(timeline: Timeline): { sites: SiteCost[]; busy: Float64Array } {
  const { core, kind, site, cycles, issueCycles, penalties } = timeline;
  const tallies = new Map<number, Tally>();
  const bySite: (Tally | undefined)[][] = [];
  const pipeOf = (id: number): Pipe => (timeline.pipe[id] === Pipe.ALL ? Pipe.S : timeline.pipe[id]);
  const tallyOf = (id: number, pipe: Pipe): Tally => {
    const ofSite = (bySite[site[id]] ??= new Array(PIPE_COUNT).fill(undefined));
    if (!ofSite[pipe]) tallies.set(site[id] * PIPE_COUNT + pipe, (ofSite[pipe] = new Tally(site[id], pipe)));
    return ofSite[pipe];
  };
  const busy = new Float64Array(timeline.cores.length * PIPE_COUNT);
  const shares = sharesOfStretches(timeline);
  const laneShares = new Float64Array(busy.length);

  for (let id = 0; id < timeline.count; id++) {
    const pipe = pipeOf(id);
    const scalar = tallyOf(id, Pipe.S);
    const tally = pipe === Pipe.S ? scalar : tallyOf(id, pipe);
    scalar.ranOn(core[id]);
    scalar.busy += issueCycles[id];
    scalar.others++;
    busy[core[id] * PIPE_COUNT + Pipe.S] += issueCycles[id];
    tally.ranOn(core[id]);
    if (!isWork(kind[id])) {
      if (tally !== scalar) tally.others++;
      if (kind[id] !== InstructionKind.Set) tally.stall += cycles[id];
      continue;
    }
    const lane = core[id] * PIPE_COUNT + pipe;
    if (shares[id] > 0) laneShares[lane] = shares[id];
    const own = cycles[id] * laneShares[lane];
    busy[lane] += own;
    tally.operations++;
    tally.busy += own;
    tally.bytes += timeline.bytes[id];
    for (let bit = 0; penalties[id] >> bit; bit++) if (penalties[id] & (1 << bit)) tally.penalties[bit] += own;
  }

  walkCriticalPath(timeline, (id, isIssue, own) => {
    tallyOf(id, isIssue ? Pipe.S : pipeOf(id)).critical += own;
  });
  const sites = [...tallies].sort(([a], [b]) => a - b).map(([, tally]) => tally.toCost(timeline.megahertz));
  return { sites, busy };
}
