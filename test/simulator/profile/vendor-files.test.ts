import { describe, it } from "mocha";
import assert from "node:assert/strict";
import { Pipe } from "../../../simulator/chips/pipes";
import type { LaunchReport } from "../../../simulator/launch/report";
import { chromeTrace } from "../../../simulator/profile/chrome-trace";
import { profilerTables, type ProfilerTable } from "../../../simulator/profile/profiler-tables";
import { subCoresOf } from "../../../simulator/profile/vendor-names";
import type { TimelineCore } from "../../../simulator/timing/timeline";
import { simulateFile } from "../../support/simulate";
import { drawTimeline, HANDOVER } from "./drawn-timeline";

const runAdd = (chip?: string) => simulateFile("examples/add.asc.ts", { names: ["aligned"], values: false, chip });
const onLines = (report: LaunchReport, lines: number[]) => ({
  ...report,
  sites: lines.map((line) => ({ ...report.sites[0], file: "k.ts", line })),
});
const rowsOf = ([headings, ...rows]: ProfilerTable) =>
  rows.map((row) => Object.fromEntries(headings.map((name, i) => [name, row[i]])));

describe("the Chrome trace", () => {
  const traceText = (most?: number) =>
    [...chromeTrace(onLines(runAdd().report, [5, 6, 7, 8]), drawTimeline(HANDOVER), most).text].join("");
  const eventsOf = (text: string) => JSON.parse(text).traceEvents as Record<string, never>[];

  it("has the vendor's top level, with profilingType before the first bracket", () => {
    const text = traceText();
    const { displayTimeUnit, profilingType, schemaVersion } = JSON.parse(text);
    assert.deepEqual([displayTimeUnit, profilingType, schemaVersion], ["ns", "op", 2]);
    assert.ok(text.indexOf("profilingType") < text.indexOf("["));
  });

  it("gives instructions in microseconds, by sub-core and pipe", () => {
    const work = eventsOf(traceText()).filter(({ ph, name }) => ph === "X" && name !== "ISSUE");
    assert.deepEqual(
      work.map(({ name, pid, tid, ts, dur, args }) => [name, pid, tid, ts, dur, args["code"]]),
      [
        ["DataCopy", "core0.veccore0", "MTE2", 0.01, 0.1, "k.ts:5"],
        ["Add", "core0.veccore0", "VECTOR", 0.11, 0.04, "k.ts:8"],
        ["DataCopy", "core0.veccore1", "MTE2", 0.01, 0.05, "k.ts:5"],
      ],
    );
  });

  it("draws flags as pairs, with a flow from the set's end to the wait's", () => {
    const flags = eventsOf(traceText()).filter(({ ph }) => "BEst".includes(ph));
    assert.deepEqual(
      flags.map(({ name, ph, tid, ts, id, cat }) => [name, ph, tid, ts, id, cat].join(" ").trim()),
      [
        "WAIT_FLAG B VECTOR 0.014 2",
        "WAIT_FLAG E VECTOR 0.11 2",
        "SET_FLAG B MTE2 0.109 1",
        "SET_FLAG E MTE2 0.11 1",
        "flow s MTE2 0.11 core0.veccore0_2 MTE2ToVECTOR",
        "flow t VECTOR 0.11 core0.veccore0_2 MTE2ToVECTOR",
      ],
    );
  });

  it("keeps the slowest cores when it cannot keep all", () => {
    const work = eventsOf(traceText(4)).filter(({ ph }) => ph === "X");
    assert.deepEqual([...new Set(work.map(({ pid }) => pid))], ["core0.veccore0"]);
    assert.ok(work.some(({ name }) => name === "Add"));
  });

  it("names and orders the cores of a mixed kernel, and blocks that take turns share theirs", () => {
    const cores = [0, 1, 2].flatMap((block) =>
      [0, 1, 2].map((i): TimelineCore => ({
        kind: i === 0 ? "cube" : "vector",
        block,
        subBlock: Math.max(0, i - 1),
        physicalIndex: 3 * (block % 2) + i,
        start: 0,
        end: 1,
      })),
    );
    const [first, second] = [
      ["core0.cubecore0 1", "core0.veccore0 2", "core0.veccore1 3"],
      ["core1.cubecore0 4", "core1.veccore0 5", "core1.veccore1 6"],
    ];
    assert.deepEqual(
      subCoresOf(cores).map(({ name, sortIndex }) => `${name} ${sortIndex}`),
      [...first, ...second, ...first],
    );
  });
});

describe("the profiler's tables", () => {
  it("fills op_summary with the run's metrics, and marks the rest as missing", () => {
    const { report, timeline } = runAdd();
    const [row] = rowsOf(profilerTables(report, report.profile!, timeline).get("op_summary.csv")!);
    for (const [name, value] of Object.entries(report.profile!.metrics))
      assert.ok(Math.abs(Number(row[name]) - value) < 1e-6, name);
    const picked = ["OP Type", "Task Type", "Block Num", "Output Shapes", "Output Data Types", "aic_mac_ratio"].map(
      (name) => row[name],
    );
    assert.deepEqual(picked, ["add_custom", "AI_VECTOR_CORE", 8, '"16384"', "FLOAT16", "N/A"]);
  });

  it("has a row of PipeUtilization for each core, with bandwidth over the pipe's busy time", () => {
    const { report, timeline } = runAdd();
    const rows = rowsOf(profilerTables(report, report.profile!, timeline).get("PipeUtilization.csv")!);
    assert.deepEqual(
      [rows.length, rows[7].block_id, rows[7].sub_block_id, rows[7]["aic_time(us)"]],
      [8, 7, "vector0", "NA"],
    );
    // Each core loads 2,048 halves of x and of y.
    assert.ok(
      Math.abs(Number(rows[7]["aiv_mte2_active_bw(GB/s)"]) * Number(rows[7]["aiv_mte2_time(us)"]) - 8.192) < 1e-3,
    );
  });

  it("puts a unified core's Vector pipe under aic_", () => {
    const { report } = runAdd("Ascend310P3");
    const [row] = rowsOf(profilerTables(report, report.profile!).get("PipeUtilization.csv")!);
    assert.ok(Number(row["aic_vec_time(us)"]) > 0 && row["aiv_time(us)"] === "NA");
  });

  it("sums a line's cycles, but counts overlapping time once in its running time", () => {
    const { report } = runAdd();
    const timeline = drawTimeline([
      { site: 0, pipe: Pipe.MTE2, start: 0, cycles: 1000 },
      { site: 0, pipe: Pipe.MTE2, start: 5000, cycles: 1000 },
      { site: 1, pipe: Pipe.V, start: 500, cycles: 1000, name: "Add" },
      { site: 2, pipe: Pipe.V, start: 1500, cycles: 4000, name: "Mul" },
    ]);
    const profile = { ...report.profile!, cores: report.profile!.cores.slice(0, 1) };
    const tables = profilerTables(onLines(report, [5, 5, 9]), profile, timeline);
    const file = (kind: string) =>
      tables.get(`simulator/core0.veccore0/core0.veccore0_${kind}_exe.csv`)!.map((row) => row.join());
    assert.deepEqual(file("code"), [
      "code,call_count,cycles,running_time(us)",
      "k.ts:9,1,4000,4.00",
      "k.ts:5,3,3000,2.50",
    ]);
    assert.deepEqual(file("instr").slice(1), [
      "Mul,2,VECTOR,1,4000,4.00,",
      "Op,0,MTE2,2,2000,2.00,",
      "Add,1,VECTOR,1,1000,1.00,",
    ]);
  });
});
