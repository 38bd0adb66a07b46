import Ajv from "ajv-draft-04";
import addFormats from "ajv-formats";
import assert from "node:assert/strict";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, it } from "mocha";
import { sandbox, SMALL_ADD } from "./support";

const RAGGED_STORE = SMALL_ADD.replace(
  "DataCopy(this.zGm[offset], zLocal, count)",
  "DataCopy(this.zGm[offset], zLocal, count - 1)",
);
const OVERFULL = SMALL_ADD.replace(
  "this.outQueueZ, BUFFER_NUM, this.tileLength * sizeof(half)",
  "this.outQueueZ, 2, 100000",
);

function errorsOf({ findings }: { findings: { severity: string; rule: string; line: number; column: number }[] }) {
  return findings
    .filter(({ severity }) => severity !== "advice")
    .map(({ rule, line, column }) => `${rule} ${line}:${column}`);
}

describe("the command line", () => {
  const { ascendc, json, write, folder } = sandbox();

  it("runs the named launches, with JSON alone on stdout", () => {
    const { status, version, launches } = json(
      "run",
      "examples/add.asc.ts",
      "--launch",
      "unaligned",
      "--chip",
      "ascend910b3",
    );
    const [{ name, chip, blockDim, status: verdict, metrics }, ...others] = launches;
    assert.deepEqual(
      [status, version, name, chip, blockDim, verdict, others],
      [0, 1, "unaligned", "Ascend910B3", 8, "passed", []],
    );
    assert.ok(metrics["Task Duration(us)"] > metrics["aiv_time(us)"] && metrics["aiv_time(us)"] > 0);
  });

  it("labels times as estimates, and says what it did not compare", () => {
    const { stdout, status } = ascendc("run", write("dry.asc.ts", SMALL_ADD), "--no-values", "--chip", "Ascend310P3");
    assert.equal(status, 0);
    assert.match(stdout, /aligned: unverified[^]*estimated .* \(uncalibrated on this chip\)[^]*z: not compared/);
  });

  it("gives one finding for one fault, with its launches and consequences, and exits with 1", () => {
    const result = json("run", write("ragged.asc.ts", RAGGED_STORE));
    assert.deepEqual([result.status, errorsOf(result)], [1, ["copy-length 72:5"]]);
    assert.deepEqual(
      [result.findings[0].file, result.findings[0].launches],
      ["ragged.asc.ts", ["aligned", "unaligned"]],
    );
    assert.ok(result.findings[0].related.length > 0);
    assert.deepEqual(
      result.launches.map(({ status }: { status: string }) => status),
      ["failed", "failed"],
    );
  });

  it("checks a folder, and with --static runs nothing", () => {
    write("kernels/ragged.asc.ts", RAGGED_STORE);
    write("kernels/deep/overfull.asc.ts", `${OVERFULL}\nconsole.log("it ran");`);
    write("kernels/other.cpp", "int main() {}");
    assert.deepEqual(errorsOf(json("check", "kernels")), ["buffer-capacity 39:5", "copy-length 72:5"]);
    assert.deepEqual(errorsOf(json("check", "kernels", "--static")), ["buffer-capacity 39:5"]);
    assert.match(ascendc("check", "kernels").stderr, /it ran/);
    assert.doesNotMatch(ascendc("check", "kernels", "--static").stderr, /it ran/);
  });

  it("expands a * that the shell has left alone", () => {
    for (const name of ["a (1).asc.ts", "b (1).asc.ts", "b (2).asc.ts"]) write(`starred/${name}`, OVERFULL);
    const { findings } = json("check", "starred/* (1).asc.ts", "--static");
    assert.deepEqual(
      findings.map(({ file }: { file: string }) => file),
      ["starred/a (1).asc.ts", "starred/b (1).asc.ts"],
    );
    assert.equal(ascendc("check", "starred/c*.asc.ts").status, 2);
  });

  it("writes SARIF that the schema accepts", () => {
    const schema = JSON.parse(
      readFileSync(require.resolve("@microsoft/jest-sarif/lib/schemas/sarif-2.1.0-rtm.5.json"), "utf8"),
    );
    const ajv = new Ajv({ strict: false, unicodeRegExp: false });
    addFormats(ajv);
    const validate = ajv.compile(schema);
    const log = JSON.parse(ascendc("check", write("a 核.asc.ts", OVERFULL), "--format", "sarif").stdout);
    assert.ok(validate(log), JSON.stringify(validate.errors));
    assert.equal(log.runs[0].results[0].locations[0].physicalLocation.artifactLocation.uri, "a%20%E6%A0%B8.asc.ts");
    assert.ok(!validate({ ...log, version: "1" }));
  });

  it("writes outputs that equal the golden file", () => {
    assert.equal(ascendc("run", "examples/leaky-relu.asc.ts", "--launch", "golden files", "--out", "out").status, 0);
    assert.deepEqual(
      readFileSync(join(folder, "out", "y.bin")),
      readFileSync(join(folder, "examples/data/leaky-relu-golden.bin")),
    );
    for (const name of ["y.npy", "trace.json", "op_summary.csv", "report.html"])
      assert.ok(existsSync(join(folder, "out", name)), name);
  });

  it("ranks a sweep's valid points, and gives the reason for the others", () => {
    const { status, sweeps } = json("sweep", "examples/leaky-relu.asc.ts");
    const points: { valid: boolean; reason: string; point: Record<string, number>; metrics: Record<string, number> }[] =
      sweeps[0].points;
    // Four buffers of 8 × 200 × 1024 / blockDim / tileNum bytes each must fit in 196,608 B.
    const fits = ({ blockDim, tileNum }: Record<string, number>) =>
      (4 * 8 * 200 * 1024) / blockDim / tileNum <= 196_608;
    assert.deepEqual([status, points.length], [0, 12]);
    assert.deepEqual(
      points.map(({ valid }) => valid),
      points.map(({ point }) => fits(point)),
    );
    assert.ok(points.every(({ valid, reason }) => valid || reason.startsWith("buffer-capacity: UB needs")));
    const times = points.filter(({ valid }) => valid).map(({ metrics }) => metrics["Task Duration(us)"]);
    assert.deepEqual(
      times,
      [...times].sort((a, b) => a - b),
    );
    assert.match(
      json("sweep", "examples/leaky-relu.asc.ts", "--limit", "sweepPoints=5").findings[0].message,
      /12 points/,
    );
  });

  it("exits with 2 for a wrong call or an unreadable file", () => {
    const add = "examples/add.asc.ts";
    const calls = [
      ...[[], ["fly"], ["run"], ["run", "absent.asc.ts"], ["run", "examples"], ["check", "absent"], ["sweep", add]],
      ...[
        ["run", add, "--chip", "Ascend1"],
        ["run", add, "--launch", "absent"],
        ["run", add, "--format", "sarif"],
      ],
      ...[
        ["run", add, "--timeout", "-1"],
        ["run", add, "--limit", "fun=1"],
        ["run", write("empty.asc.ts", "")],
      ],
    ];
    for (const args of calls) {
      const { status, stdout, stderr } = ascendc(...args);
      assert.deepEqual([status, stdout, stderr !== ""], [2, "", true], args.join(" "));
    }
  });

  it("stops at --timeout and at a memory cap, on the loop's line", () => {
    const withLoop = (loop: string) =>
      SMALL_ADD.replace("  op.Process();", `  ${loop}`).replace(/^launch\("unaligned".*/m, "");
    const slow = json("run", write("slow.asc.ts", withLoop("for (;;) {}")), "--timeout", "0.3");
    assert.deepEqual([slow.status, errorsOf(slow), slow.launches[0].status], [1, ["limit 80:3"], "incomplete"]);
    const greedy = write("greedy.asc.ts", withLoop("for (const all = []; ; ) all.push(new Array(1e5).fill(0.5));"));
    const capped = json("run", greedy, "--limit", "scriptMegabytes=100", "--limit", "loopSeconds=100");
    assert.deepEqual(errorsOf(capped), ["limit 80:3"]);
    assert.match(capped.findings[0].message, /--limit scriptMegabytes=N/);
  });

  it("keeps escape codes in a kernel's text away from the terminal", () => {
    const source = SMALL_ADD.replace("  op.Process();", '  op.Process(); console.log("\\x1b[2Jgone");');
    assert.match(ascendc("run", write("loud.asc.ts", source)).stdout, /\[vector core 0\] \ufffd\[2Jgone/);
  });
});

describe("values on several threads", () => {
  const { ascendc, json, write, folder } = sandbox();
  const launch = 'launch("l", add_custom, () => addLaunch(3_000_003, 50, 2048));';
  const source = SMALL_ADD.replace(/^launch\([^]*/m, launch);

  it("give the same bytes and the same report as one thread", () => {
    write("add.asc.ts", source);
    const [one, ...more] = ["1", "2", "5"].map((threads) => {
      const { stdout } = ascendc("run", "add.asc.ts", "--threads", threads, "--out", threads, "--format", "json");
      return { report: JSON.parse(stdout), bytes: readFileSync(join(folder, threads, "z.bin")) };
    });
    assert.equal(one.report.launches[0].status, "passed");
    for (const { report, bytes } of more) assert.deepEqual([report, bytes.equals(one.bytes)], [one.report, true]);
  });

  it("report the same mismatch as one thread", () => {
    write("wrong.asc.ts", source.replace("x.at(i) + y.at(i)", "x.at(i) + y.at(i) + (i === 2_999_000 ? 9 : 0)"));
    const [one, three] = ["1", "3"].map((threads) => json("run", "wrong.asc.ts", "--threads", threads));
    assert.deepEqual(errorsOf(one), ["output-mismatch 72:5"]);
    assert.deepEqual(three, one);
  });
});
