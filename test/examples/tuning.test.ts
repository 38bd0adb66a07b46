// The three tuning studies, and the figures that docs/tuning-matmul.md gives for them.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { before, describe, it } from "mocha";
import { CASES } from "../../bench/accuracy/cases";
import { Pipe } from "../../simulator/chips/pipes";
import { ROOT, simulateFile } from "../support/simulate";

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

const PAGE = readFileSync(join(ROOT, "docs", "tuning-matmul.md"), "utf8");

/** The cells that follow `label` in its row of the page; NaN for one that is no number. */
function rowOf(label: string): number[] {
  const rows = PAGE.split("\n").map((line) => line.split("|").map((cell) => cell.trim()));
  const row = rows.find((cells) => cells[1] === label);
  assert.ok(row, `the page has no row for ${label}`);
  return row.slice(2, -1).map((cell) => parseFloat(cell.replaceAll(",", "")));
}

function assertNear(actual: number, expected: number, tolerance: number, what: string): void {
  assert.ok(Math.abs(actual / expected - 1) <= tolerance, `${what} is ${actual}, against ${expected}`);
}

/** Each launch's row has the metrics in turn, each followed by its published figure. */
function assertPageShows(run: Run, names: string[]): void {
  names.forEach((name, place) => {
    run.results.forEach(({ report }, index) =>
      assertNear(
        rowOf(report.name)[2 * place],
        metric(run, name)[index],
        0.005,
        `the page's ${name} of ${report.name}`,
      ),
    );
  });
}

/** Holds a gain to the published one, and the page's row to both. */
function assertGain(label: string, gain: number, published: number, tolerance: number, unit: number): void {
  assertNear(gain, published, tolerance, `the gain ${label}`);
  rowOf(label).forEach((shown, place) => {
    const wanted = [gain, published][place];
    assert.ok(Math.abs(shown - wanted) <= unit, `the page has ${shown} ${label}, against ${wanted}`);
  });
}

function measured(id: string) {
  return CASES.find((each) => each.id === id)!;
}

describe("the tuning studies", function () {
  this.timeout(240_000);

  describe("the ladder", () => {
    let run: Run;
    before(() => (run = estimate("matmul-ladder", ["4 cores", "20 cores", "base 128x256", "MDL"])));

    it("gains about as much as published from the cores, then from the base block, then from MDL", () => {
      const [time, mte2] = [metric(run, "aic_time"), metric(run, "aic_mte2_time")];
      assert.deepEqual(
        time,
        [...time].sort((a, b) => b - a),
      );
      const [few, all, wide, mdl] = ["4-cores", "20-cores", "base-128x256", "mdl"].map((id) =>
        measured(`tiling-${id}`),
      );
      const allMte2 = all.pipes!["aic_mte2_time(us)"];
      assertGain("from the cores, in total time", time[0] / time[1], few.microseconds / all.microseconds, 0.1, 0.02);
      assertGain("from the base block, in MTE2 time", mte2[1] / mte2[2], allMte2 / wide.microseconds, 0.05, 0.02);
      assertGain("from MDL, in MTE2 time", mte2[2] / mte2[3], wide.microseconds / mdl.microseconds, 0.08, 0.02);
    });

    it("has the times and the advice that the page shows", () => {
      assertPageShows(run, ["aic_time", "aic_mte2_time"]);
      const quotes = PAGE.match(/(?:^ *> .*\n)+/gm)!.map((quote) => quote.replace(/\s*> (… )?/g, " ").trim());
      assert.equal(quotes.length, 3);
      for (const quote of quotes)
        assert.ok(
          run.findings.some(({ message }) => message.includes(quote)),
          quote,
        );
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

  it("constant tiling saves about a quarter, and starts the first copy earlier", () => {
    const run = estimate("matmul-constant-tiling", ["run-time tiling", "partly constant", "constant tiling"]);
    const firstCopies = run.results.map(({ timeline }) => timeline!.start[timeline!.pipe.indexOf(Pipe.MTE2)]);
    for (const [slow, middle, fast] of [metric(run, "aic_time"), metric(run, "aic_scalar_time"), firstCopies]) {
      assert.ok(slow > middle && middle > fast, `${slow}, ${middle}, ${fast}`);
    }
    const [slowest, , fastest] = metric(run, "aic_time");
    const published = 1 - measured("tiling-constant").microseconds / measured("tiling-run-time").microseconds;
    assertGain("from constant tiling", 100 * (1 - fastest / slowest), 100 * published, 0.15, 0.6);
    assertPageShows(run, ["aic_time", "aic_scalar_time"]);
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
    assert.ok(buffered < plain && buffered > 0.9 * plain, `${plain}, ${buffered}`);
    assertPageShows(run, ["aic_time"]);
    assert.ok(matmulAdvice(run)[0].includes("matmul-nbuffer33"));
  });
});
