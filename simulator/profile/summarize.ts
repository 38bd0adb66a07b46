// Sums a timeline up into the figures that the vendor's profiler reports.
import { PIPE_COUNT, PIPES_OF_CORE, Pipe, type CoreKind } from "../chips/pipes";
import type { ChipTiming } from "../chips/timing";
import type { Timeline } from "../timing/timeline";
import type { WorkTotals } from "../timing/trace";
import { costsOfSites } from "./site-costs";
import type { CoreUse, PipeUse, ProfileSummary, Roofline } from "./summary";

/** The pipes' names in op_summary columns, by Pipe. */
const COLUMN_NAMES = ["scalar", "vec", "mac", "mte1", "mte2", "mte3", "fixpipe"];
const CORE_KINDS: readonly CoreKind[] = ["cube", "unified", "vector"];

export function summarize(timeline: Timeline, totals: WorkTotals, timing: ChipTiming): ProfileSummary {
  const { megahertz } = timeline;
  const { sites, busy } = costsOfSites(timeline);
  const cores = timeline.cores.map(({ kind, block, subBlock, start, end }, index): CoreUse => {
    const cycles = busy.subarray(index * PIPE_COUNT, (index + 1) * PIPE_COUNT);
    return {
      kind,
      block,
      subBlock,
      time: (end - start) / megahertz,
      busy: Array.from(cycles, (own) => own / megahertz),
    };
  });
  const duration =
    timeline.cores.reduce((last, { end }) => Math.max(last, end), 0) / megahertz + timing.launchMicroseconds;
  const metrics: Record<string, number> = { "Task Duration(us)": duration };
  const pipes: PipeUse[] = [];
  for (const kind of CORE_KINDS) {
    const ofKind = cores.filter((core) => core.kind === kind);
    if (ofKind.length === 0) continue;
    // Blocks that take turns on one physical core add up, as they do in the profiler.
    const physical = new Set(timeline.cores.filter((core) => core.kind === kind).map((core) => core.physicalIndex))
      .size;
    const mean = (of: (core: CoreUse) => number): number => ofKind.reduce((sum, core) => sum + of(core), 0) / physical;
    const time = mean((core) => core.time);
    const prefix = kind === "vector" ? "aiv" : "aic";
    if (prefix === "aic") metrics["aicore_time(us)"] = time;
    metrics[`${prefix}_time(us)`] = time;
    metrics[`${prefix}_total_cycles`] = Math.round(time * physical * megahertz);
    for (const pipe of PIPES_OF_CORE[kind]) {
      const pipeTime = mean((core) => core.busy[pipe]);
      pipes.push({ core: kind, pipe, busy: pipeTime, ratio: pipeTime / time });
      metrics[`${prefix}_${COLUMN_NAMES[pipe]}_time(us)`] = pipeTime;
      metrics[`${prefix}_${COLUMN_NAMES[pipe]}_ratio`] = pipeTime / time;
    }
  }
  const limiting = pipes.reduce((most, use) => (use.busy > most.busy ? use : most));
  const { calibrated } = timing;
  return { calibrated, duration, metrics, pipes, limiting, cores, sites, roofline: rooflineOf(totals, timing, pipes) };
}

function rooflineOf(totals: WorkTotals, timing: ChipTiming, pipes: readonly PipeUse[]): Roofline {
  const { chip, peakMemoryBytes, peakL2Bytes } = timing;
  const cubeTime = totals.cube.cycles / chip.cubeCores / chip.megahertz;
  const vectorTime = totals.vector.cycles / chip.vectorCores / chip.megahertz;
  const isCube = cubeTime > vectorTime || !pipes.some(({ pipe }) => pipe === Pipe.V);
  const { operations, cycles } = isCube ? totals.cube : totals.vector;
  // The peak depends on the types and operations used; with none, it is that for half.
  const perCycle = cycles > 0 ? operations / cycles : isCube ? 2 * 16 ** 3 : 128;
  const peakOperations = perCycle * (isCube ? chip.cubeCores : chip.vectorCores) * chip.megahertz * 1e6;
  const computeTime = Math.max(cubeTime, vectorTime);
  const memoryTime = Math.max(totals.compulsoryBytes / peakMemoryBytes, totals.globalBytes / peakL2Bytes) * 1e6;
  return {
    unit: isCube ? "cube" : "vector",
    operations,
    globalBytes: totals.globalBytes,
    peakOperations,
    peakMemoryBytes,
    peakL2Bytes,
    idealTime: Math.max(computeTime, memoryTime),
    bound: computeTime > memoryTime ? "compute" : "memory",
  };
}
