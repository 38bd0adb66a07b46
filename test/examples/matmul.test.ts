import assert from "node:assert/strict";
import { before, describe, it } from "mocha";
import { Pipe } from "../../simulator/chips/pipes";
import { assertPasses, simulateFile } from "../support/simulate";

type Run = ReturnType<typeof simulateFile>;

function estimate(example: string, names: string[]): Run {
  return simulateFile(`examples/${example}.asc.ts`, { values: false, names });
}

function metric(run: Run, name: string): number[] {
  return run.results.map(({ report }) => report.profile!.metrics[`${name}(us)`]);
}

function matmulAdvice(run: Run): string[][] {
  return run.results.map(({ report }) =>
    report.findings.map(({ rule }) => rule).filter((id) => id.startsWith("matmul-")),
  );
}

describe("the Matmul examples", function () {
  this.timeout(240_000);
  const launches: Record<string, string[] | undefined> = {
    matmul: ["small", "ragged"],
    "matmul-ladder": ["small"],
    ...Object.fromEntries(
      ["constant-tiling", "nbuffer33", "hand-tiling", "leaky-relu", "quantised", "pipelined"].map((name) => [
        `matmul-${name}`,
        undefined,
      ]),
    ),
    "flash-attention": undefined,
  };
  for (const [example, names] of Object.entries(launches)) {
    it(`${example} matches its reference`, () => assertPasses(simulateFile(`examples/${example}.asc.ts`, { names })));
  }

  describe("the ladder", () => {
    let run: Run;
    before(() => (run = estimate("matmul-ladder", ["4 cores", "20 cores", "base 128x256", "MDL"])));

    // The published gains are 4.75, 3.03 and 1.37.
    it("gains from the cores, then from the base block, then from MDL", () => {
      const [time, mte2] = [metric(run, "aic_time"), metric(run, "aic_mte2_time")];
      assert.deepEqual(
        time,
        [...time].sort((a, b) => b - a),
      );
      const gains = [time[0] / time[1] / 4.75, mte2[1] / mte2[2] / 3.03, mte2[2] / mte2[3] / 1.37];
      for (const gain of gains) assert.ok(gain > 0.7 && gain < 1.3, `relative to the published gains: ${gains}`);
    });

    it("gives each slow step the advice that leads to the next", () => {
      assert.deepEqual(matmulAdvice(run).slice(0, 3), [["matmul-idle-cores"], ["matmul-base-block"], ["matmul-mdl"]]);
      assert.match(run.findings.find(({ rule }) => rule === "matmul-base-block")!.message, /2\.67× .* 128 × 256/);
    });

    it("warns only of the 64 × 64 tiles, on SetFixSplit", () => {
      assert.deepEqual(
        run.problems.map(({ rule, line, launches }) => [
          rule,
          run.report.sites.find((site) => site.line === line)?.callee,
          launches,
        ]),
        [["fixpipe-alignment", "SetFixSplit", ["4 cores", "20 cores"]]],
      );
    });
  });

  it("constant tiling saves scalar time, and starts the first copy earlier", () => {
    const run = estimate("matmul-constant-tiling", ["run-time tiling", "partly constant", "constant tiling"]);
    const firstCopies = run.results.map(({ timeline }) => timeline!.start[timeline!.pipe.indexOf(Pipe.MTE2)]);
    for (const [slow, middle, fast] of [metric(run, "aic_time"), metric(run, "aic_scalar_time"), firstCopies]) {
      assert.ok(slow > middle && middle > fast, `${slow}, ${middle}, ${fast}`);
    }
    assert.deepEqual([matmulAdvice(run)[0], matmulAdvice(run)[2]], [["matmul-constant-tiling"], []]);
  });

  it("NBuffer33 copies A in two parts, and is slightly faster for it", () => {
    const run = estimate("matmul-nbuffer33", ["default policy", "NBuffer33"]);
    const copies = run.results.map(({ timeline }) => {
      const { count, core, pipe, bytes } = timeline!;
      return Array.from({ length: count }, (_, id) =>
        core[id] === 0 && pipe[id] === Pipe.MTE2 ? bytes[id] : 0,
      ).filter(Boolean);
    });
    assert.deepEqual(copies, [
      [98304, 98304],
      [49152, 98304, 49152],
    ]);
    const [plain, buffered] = metric(run, "aic_time");
    assert.ok(buffered < plain && buffered > 0.85 * plain, `${plain}, ${buffered}`);
    assert.ok(matmulAdvice(run)[0].includes("matmul-nbuffer33"));
  });
});
