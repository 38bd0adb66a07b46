import { describe, it } from "mocha";
import assert from "node:assert/strict";
import { readdirSync, readFileSync, statSync } from "node:fs";
import { join, sep } from "node:path";
import { openProfile } from "../../../server/profiles/profile-file";
import { writeRunFiles } from "../../../server/profiles/run-files";
import { HOSTILE_KERNEL } from "../../support/hostile-kernel";
import { simulate, simulateFile } from "../../support/simulate";
import { useFolders } from "./support";

const ASSETS = { script: "start()", style: "p{}" };
const runAdd = (values: boolean) => simulateFile("examples/add.asc.ts", { names: ["unaligned"], values }).results[0];

function filesIn(folder: string) {
  const names = readdirSync(folder, { recursive: true, encoding: "utf8" });
  return names
    .filter((name) => statSync(join(folder, name)).isFile())
    .map((name) => name.replaceAll(sep, "/"))
    .sort();
}

describe("a run's files", () => {
  const newFolder = useFolders();

  it("are all inside the folder, with hostile names kept as text", async () => {
    const parent = newFolder();
    const folder = join(parent, "out");
    const { files, notes } = await writeRunFiles(folder, simulate(HOSTILE_KERNEL).results[0], ASSETS);
    const output = "z_command_workbench_action_closeWindow";
    const perCore = ["code", "instr"].map((kind) => `simulator/core0.veccore0/core0.veccore0_${kind}_exe.csv`);
    const expected = [
      "OpBasicInfo.csv",
      "PipeUtilization.csv",
      "op_summary.csv",
      "profile.ascprof",
      "report.html",
      ...perCore,
      "trace.json",
      `${output}.bin`,
      `${output}.npy`,
    ];
    assert.deepEqual([files.toSorted(), notes], [expected, []]);
    assert.deepEqual(
      filesIn(parent),
      expected.map((name) => `out/${name}`),
    );

    const read = (name: string) => readFileSync(join(folder, name));
    const values = Buffer.from(Float32Array.from({ length: 64 }, (_, i) => i).buffer);
    assert.deepEqual([read(`${output}.bin`), read(`${output}.npy`).subarray(128)], [values, values]);
    assert.match(
      read(`${output}.npy`).toString("latin1", 10, 128),
      /^{'descr': '<f4', 'fortran_order': False, 'shape': \(4, 16\), } +\n$/,
    );
    assert.match(String(read("op_summary.csv")), /,"'=1\+1 <\/script>.*,"""4,16""",FLOAT,/);
    assert.doesNotMatch(String(read("report.html")), /<img/);
    assert.equal(JSON.parse(String(read("trace.json"))).profilingType, "op");
    assert.equal((await openProfile(join(folder, "profile.ascprof"))).report.status, "failed");
  });

  it("say what a long run had to leave out", async () => {
    const [folder, result] = [newFolder(), runAdd(false)];
    const { notes } = await writeRunFiles(folder, result, ASSETS, { traceInstructions: 50, reportInstructions: 100 });
    assert.match(
      notes.join("\n"),
      /^trace\.json holds 50 of (\d+) instructions.*traceInstructions=\1\.\nThe report has no timeline.*reportInstructions=\1/,
    );
    assert.equal((await openProfile(join(folder, "profile.ascprof"))).timeline!.count, result.report.instructionCount);
  });

  it("point out what is left from an earlier run", async () => {
    const folder = newFolder();
    await writeRunFiles(folder, runAdd(true), ASSETS);
    const { notes } = await writeRunFiles(folder, runAdd(false), ASSETS);
    assert.deepEqual(notes, ["These are not from this run, and were left as they are: z.bin, z.npy"]);
  });

  it("are only the profile and the report when the kernel stops early", async () => {
    const [result] = simulate(
      `launch("a", kernel.vector(() => { throw new Error("no"); }), () => ({ blockDim: 1, args: [] }));`,
    ).results;
    const folder = newFolder();
    assert.deepEqual((await writeRunFiles(folder, result, ASSETS)).files, ["profile.ascprof", "report.html"]);
    assert.equal((await openProfile(join(folder, "profile.ascprof"))).report.findings[0].rule, "kernel-error");
  });
});
