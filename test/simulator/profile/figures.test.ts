import { describe, it } from "mocha";
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { Memory } from "../../../simulator/chips/memories";
import { Pipe } from "../../../simulator/chips/pipes";
import { compareCosts } from "../../../simulator/profile/compare-runs";
import { distinctFileNames } from "../../../simulator/profile/file-names";
import {
  formatBandwidth,
  formatBytes,
  formatChange,
  formatPercent,
  formatTick,
  formatTime,
} from "../../../simulator/profile/format";
import { memoryMaps } from "../../../simulator/profile/memory-map";
import { record, sitesOnLine } from "../../../simulator/profile/recording";
import { ROOT, simulate, VIRTUAL_FILE } from "../../support/simulate";

const ADD = readFileSync(join(ROOT, "examples", "add.asc.ts"), "utf8");
const recordAdd = (source = ADD) =>
  record(simulate(source, { names: ["aligned"], values: false }).results[0], () => source);

describe("figures as text", () => {
  it("picks a unit after rounding", () => {
    assert.deepEqual([0, 0.0364, 0.9996, 3.506, 264.04, 1234.5, NaN].map(formatTime), [
      "0",
      "36.4 ns",
      "1.00 µs",
      "3.51 µs",
      "264 µs",
      "1.23 ms",
      "–",
    ]);
    assert.deepEqual([256, 1536, 196_608].map(formatBytes), ["256 B", "1.50 KiB", "192 KiB"]);
    assert.equal(formatBandwidth(1.6e12), "1.60 TB/s");
  });

  it("never rounds a share to all or nothing", () => {
    assert.deepEqual([0, 0.001, 0.5, 0.998, 1].map(formatPercent), ["0%", "<1%", "50%", ">99%", "100%"]);
  });

  it("signs a change", () => {
    assert.deepEqual(
      [100, 96.6, 112, 310].map((now) => formatChange(now, 100)),
      ["±0%", "−3.4%", "+12%", "×3.1"],
    );
    assert.deepEqual([formatChange(0, 0), formatChange(1, 0)], ["±0%", "–"]);
  });

  it("gives ticks the digits that tell them apart", () => {
    assert.deepEqual(
      [formatTick(250.02, 0.02, 250.1), formatTick(0.2, 0.1, 0.5), formatTick(1500, 500, 3000)],
      ["250.02 µs", "200 ns", "1.5 ms"],
    );
  });
});

describe("file names", () => {
  it("stay in their folder, differ in any letter case, and are legal on Windows", () => {
    const names = ["../../x", "C:\\a b", "输出", "z", "Z", "z-2", "NUL", "..", "-rf"];
    assert.deepEqual(distinctFileNames(names), ["x", "C_a_b", "输出", "z", "Z-2", "z-2-2", "NUL_", "unnamed", "rf"]);
    assert.ok(Buffer.byteLength(distinctFileNames(["𠀀".repeat(999)])[0]) < 220);
  });
});

describe("the memory map", () => {
  const { report } = recordAdd();

  it("has each buffer by name, and what is free", () => {
    const [{ memory, buffers, used, free }] = memoryMaps(report);
    assert.deepEqual(
      buffers.map(({ name, address, bytes }) => [name, address, bytes]),
      [
        ["inQueueX", 0, 512],
        ["inQueueY", 512, 512],
        ["outQueueZ", 1024, 512],
      ],
    );
    assert.deepEqual([memory, used, free], [Memory.UB, 1536, 196_608 - 1536]);
  });

  it("counts shared bytes once, and nothing past the end as free or as in the memory", () => {
    const at = (address: number, bytesEach: number) => ({ ...report.buffers[0], address, count: 1, bytesEach });
    const [{ buffers, used, free }] = memoryMaps({ ...report, buffers: [at(0, 100), at(50, 100), at(196_600, 100)] });
    assert.deepEqual([buffers.map(({ level }) => level), used, free], [[0, 1, 0], 250, 196_608 - 158]);
  });
});

describe("calls across edits", () => {
  const before = recordAdd();

  it("pairs calls that moved or were rewritten, and tells new ones from removed ones", () => {
    const edited = ADD.replace("Add(zLocal, xLocal, yLocal, count);", "Mul(zLocal, xLocal, yLocal, count);")
      .replace("Add, ", "Mul,\n\n")
      .replace("DataCopy(yLocal, this.yGm[offset], count)", "DataCopy(yLocal, this.yGm[offset], 128)");
    const after = recordAdd(edited);
    const pairs = compareCosts(after, before)
      .filter(({ now, before }) => (now ?? before)!.pipe !== Pipe.S && (now ?? before)!.busy > 0)
      .map((pair) => [
        pair.before && before.sourceLines[pair.before.site],
        pair.now && after.sourceLines[pair.now.site],
      ]);
    assert.deepEqual(
      pairs.filter(([was, is]) => was !== is),
      [
        ["DataCopy(yLocal, this.yGm[offset], count);", "DataCopy(yLocal, this.yGm[offset], 128);"],
        [undefined, "Mul(zLocal, xLocal, yLocal, count);"],
        ["Add(zLocal, xLocal, yLocal, count);", undefined],
      ],
    );
    assert.equal(pairs.length, 5);
  });

  it("finds a line's calls by its number, or by its text once the file has changed", () => {
    const text = "Add(zLocal, xLocal, yLocal, count);";
    const line = ADD.split("\n").findIndex((source) => source.includes(text)) + 1;
    const callees = (at: number, changed: boolean, file = VIRTUAL_FILE) =>
      sitesOnLine(before, { file, line: at, text }, changed).map((site) => before.report.sites[site].callee);
    assert.deepEqual(
      [callees(line, false), callees(1, false), callees(1, true), callees(line, false, "other.ts")],
      [["Add"], [], ["Add"], []],
    );
  });
});
