// A run in the tables of the vendor's profiler. A column that the model knows nothing of is marked as missing.
import { findChip } from "../chips/chips";
import { Pipe } from "../chips/pipes";
import type { LaunchReport } from "../launch/report";
import { InstructionKind } from "../machine/instruction";
import type { Timeline } from "../timing/timeline";
import { holdsPipe } from "./lane";
import type { CoreUse, ProfileSummary } from "./summary";
import { subCoresOf, TRACE_PIPES } from "./vendor-names";

/** A row of headings, and then the rows. */
export type ProfilerTable = (string | number)[][];
type Figures = Record<string, string | number | undefined>;

const timeAndRatio = (prefix: string, pipes: string): string[] =>
  pipes.split(" ").flatMap((pipe) => [`${prefix}_${pipe}_time(us)`, `${prefix}_${pipe}_ratio`]);
const times = (prefix: string, names: string): string[] => names.split(" ").map((name) => `${prefix}_${name}_time(us)`);

const OP_SUMMARY_COLUMNS = [
  ..."Device_id,Model ID,Task ID,Stream ID,Op Name,OP Type,OP State,Task Type,Task Start Time(us)".split(","),
  ..."Task Duration(us),Task Wait Time(us),Block Num,Mix Block Num,HF32 Eligible,Input Shapes".split(","),
  ..."Input Data Types,Input Formats,Output Shapes,Output Data Types,Output Formats,Context ID".split(","),
  ...[
    "aicore_time(us)",
    "aic_total_cycles",
    ...timeAndRatio("aic", "mac scalar mte1 mte2 mte3 fixpipe"),
    "aic_icache_miss_rate",
  ],
  ...["aiv_time(us)", "aiv_total_cycles", ...timeAndRatio("aiv", "vec scalar mte2 mte3"), "aiv_icache_miss_rate"],
  "cube_utilization(%)",
];

const BASIC_INFO_COLUMNS =
  "Op Name,Op Type,Task Duration(us),Block Dim,Mix Block Dim,Device Id,Pid,Current Freq,Rated Freq".split(",");

const PIPE_UTILIZATION_COLUMNS = [
  ...["block_id", "sub_block_id", "aic_time(us)", "aic_total_cycles", ...timeAndRatio("aic", "cube mte1 mte2 mte3")],
  ...[
    "aic_mte3_active_bw(GB/s)",
    ...timeAndRatio("aic", "fixpipe"),
    "aic_fixpipe_active_bw(GB/s)",
    "aic_icache_miss_rate",
  ],
  ...[
    ...timeAndRatio("aic", "scalar"),
    ...times("aic_scalar", "single dual mte1_stall mte2_stall mte3_stall cube_stall wait_ib wait"),
  ],
  ...["aiv_time(us)", "aiv_total_cycles", ...timeAndRatio("aiv", "vec mte2"), "aiv_mte2_active_bw(GB/s)"],
  ...[
    ...timeAndRatio("aiv", "mte3"),
    "aiv_mte3_active_bw(GB/s)",
    "aiv_icache_miss_rate",
    ...timeAndRatio("aiv", "scalar"),
  ],
  ...times("aiv_scalar", "single dual mte2_stall mte3_stall stall_by_ub vector_stall wait_ib wait"),
];

/** By Pipe. */
const UTILIZATION_PIPES = ["scalar", "vec", "cube", "mte1", "mte2", "mte3", "fixpipe"];
const TYPE_NAMES: Record<string, string> = { half: "FLOAT16", bfloat16_t: "DT_BF16", int4b_t: "INT4" };

/** The files of `msprof` and `msprof op`, and those of its simulator, by their path. */
export function profilerTables(
  report: LaunchReport,
  profile: ProfileSummary,
  timeline?: Timeline,
): Map<string, ProfilerTable> {
  return new Map([
    ["op_summary.csv", opSummary(report, profile)],
    ["OpBasicInfo.csv", basicInfo(report, profile)],
    ["PipeUtilization.csv", pipeUtilization(report, profile, timeline)],
    ...(timeline ? executionTables(report, timeline) : []),
  ]);
}

function tableOf(columns: string[], rows: Figures[], missing: string): ProfilerTable {
  const cell = (value: Figures[string]): string | number =>
    typeof value === "string" ? value : Number.isFinite(value) ? Number(value!.toFixed(6)) : missing;
  return [columns, ...rows.map((row) => columns.map((column) => cell(row[column])))];
}

/** Unified cores have a Vector pipe among their `aic_` columns. */
function withUnifiedVector(columns: string[], { cores }: ProfileSummary): string[] {
  return cores.some(({ kind }) => kind === "unified") ? [...columns, ...timeAndRatio("aic", "vec")] : columns;
}

function mixBlocks({ kernel }: LaunchReport, { cores }: ProfileSummary): number | undefined {
  return kernel?.kind === "mix" ? cores.filter(({ kind }) => kind === "vector").length : undefined;
}

function opSummary(report: LaunchReport, profile: ProfileSummary): ProfilerTable {
  const { name, kernel, blockDim, outputs } = report;
  const kinds = new Set(profile.cores.map(({ kind }) => kind));
  const row = {
    ...profile.metrics,
    "Op Name": name,
    "OP Type": kernel?.name,
    "Task Type": kinds.size > 1 ? "MIX_AIC" : kinds.has("vector") ? "AI_VECTOR_CORE" : "AI_CORE",
    "Block Num": blockDim,
    "Mix Block Num": mixBlocks(report, profile) ?? 0,
    "Output Shapes": `"${outputs.map(({ shape }) => shape.join(",")).join(";")}"`,
    "Output Data Types": outputs
      .map(({ dtype }) => TYPE_NAMES[dtype] ?? dtype.replace(/_t$/, "").toUpperCase())
      .join(";"),
  };
  return tableOf(withUnifiedVector(OP_SUMMARY_COLUMNS, profile), [row], "N/A");
}

function basicInfo(report: LaunchReport, profile: ProfileSummary): ProfilerTable {
  const megahertz = findChip(report.chip)?.megahertz;
  const row = {
    "Op Name": report.kernel?.name || report.name,
    "Op Type": report.kernel?.kind,
    "Task Duration(us)": profile.duration,
    "Block Dim": report.blockDim,
    "Mix Block Dim": mixBlocks(report, profile),
    "Current Freq": megahertz,
    "Rated Freq": megahertz,
  };
  return tableOf(BASIC_INFO_COLUMNS, [row], "NA");
}

function pipeUtilization(report: LaunchReport, profile: ProfileSummary, timeline?: Timeline): ProfilerTable {
  const bytes = profile.cores.map(() => new Float64Array(Pipe.ALL + 1));
  for (let id = 0; timeline && id < timeline.count; id++)
    bytes[timeline.core[id]][timeline.pipe[id]] += timeline.bytes[id];
  const rowOf = ({ kind, block, subBlock, time, busy }: CoreUse, core: number): Figures => {
    const prefix = kind === "vector" ? "aiv" : "aic";
    const row: Figures = {
      block_id: block,
      sub_block_id: kind === "unified" ? undefined : `${kind}${subBlock}`,
      [`${prefix}_time(us)`]: time,
      [`${prefix}_total_cycles`]: Math.round(time * (findChip(report.chip)?.megahertz ?? NaN)),
    };
    UTILIZATION_PIPES.forEach((name, pipe) => {
      row[`${prefix}_${name}_time(us)`] = busy[pipe];
      row[`${prefix}_${name}_ratio`] = busy[pipe] / time;
      row[`${prefix}_${name}_active_bw(GB/s)`] = timeline && bytes[core][pipe] / busy[pipe] / 1e3;
    });
    return row;
  };
  return tableOf(withUnifiedVector(PIPE_UTILIZATION_COLUMNS, profile), profile.cores.map(rowOf), "NA");
}

/** The executions of one instruction, or of one line, on one core. */
class Executions {
  count = 0;
  cycles = 0;
  /** The union of their spans, as [from, to, from, to, …]; spans of different pipes come in no order. */
  private readonly spans: number[] = [];

  constructor(readonly firstId: number) {}

  add(from: number, cycles: number): void {
    const { spans } = this;
    this.count++;
    this.cycles += cycles;
    if (from >= spans[spans.length - 2] && from <= spans[spans.length - 1])
      spans.push(Math.max(spans.pop()!, from + cycles));
    else spans.push(from, from + cycles);
  }

  /** With the starts and the ends each in order, a gap is wherever a start follows the end before it. */
  runningCycles(): number {
    const [starts, ends] = [0, 1].map((side) =>
      Float64Array.from({ length: this.spans.length / 2 }, (_, i) => this.spans[2 * i + side]).sort(),
    );
    return ends.reduce((sum, end, i) => sum + end - Math.max(starts[i], i > 0 ? ends[i - 1] : 0), 0);
  }
}

function executionTables({ sites }: LaunchReport, timeline: Timeline): [string, ProfilerTable][] {
  const { site, name, pipe, kind, names, megahertz } = timeline;
  const subCores = subCoresOf(timeline.cores);
  const codes = sites.map(({ file, line }) => `${file}:${line}`);
  const tallies = new Map(
    subCores.map((subCore) => [
      subCore,
      { lines: new Map<string, Executions>(), instructions: new Map<number, Executions>() },
    ]),
  );
  const tallyOf = subCores.map((subCore) => tallies.get(subCore)!);
  const add = <Key>(tally: Map<Key, Executions>, key: Key, id: number): void => {
    if (!tally.has(key)) tally.set(key, new Executions(id));
    tally.get(key)!.add(timeline.start[id], holdsPipe(timeline, id) ? timeline.cycles[id] : 0);
  };
  for (let id = 0; id < timeline.count; id++) {
    if (kind[id] === InstructionKind.Marker) continue;
    const { lines, instructions } = tallyOf[timeline.core[id]];
    add(lines, codes[site[id]], id);
    add(instructions, (site[id] * names.length + name[id]) * TRACE_PIPES.length + pipe[id], id);
  }
  const rowsOf = (
    tally: Iterable<Executions>,
    describe: (id: number) => ProfilerTable[number],
    ...rest: string[]
  ): ProfilerTable =>
    [...tally]
      .sort((a, b) => b.cycles - a.cycles)
      .map((runs) => [
        ...describe(runs.firstId),
        runs.count,
        Math.round(runs.cycles),
        (runs.runningCycles() / megahertz).toFixed(2),
        ...rest,
      ]);
  const figures = ["call_count", "cycles", "running_time(us)"];
  return [...tallies].flatMap(([{ name: folder }, { lines, instructions }]): [string, ProfilerTable][] => [
    [
      `simulator/${folder}/${folder}_code_exe.csv`,
      [["code", ...figures], ...rowsOf(lines.values(), (id) => [codes[site[id]]])],
    ],
    [
      `simulator/${folder}/${folder}_instr_exe.csv`,
      [
        ["instr", "addr", "pipe", ...figures, "detail"],
        ...rowsOf(instructions.values(), (id) => [names[name[id]], site[id], TRACE_PIPES[pipe[id]]], ""),
      ],
    ],
  ]);
}
