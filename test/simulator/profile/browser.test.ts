import fc from "fast-check";
import { describe, it } from "mocha";
import assert from "node:assert/strict";
import { Pipe } from "../../../simulator/chips/pipes";
import { InstructionKind } from "../../../simulator/machine/instruction";
import { TimelineBrowser } from "../../../simulator/profile/browser";
import { isHighlightedAt, shadeAt, SHADES } from "../../../simulator/profile/cells";
import { issueSlice, laneOf, runSlice } from "../../../simulator/profile/lane";
import type { Answer, Query, QueryKind } from "../../../simulator/profile/queries";
import { simulateFile } from "../../support/simulate";
import { drawTimeline, HANDOVER, HANDOVER_LINES, type Step } from "./drawn-timeline";

const VECTOR = laneOf(0, Pipe.V);

function asker(browser: TimelineBrowser) {
  return <Kind extends QueryKind>(query: Query<Kind> & { kind: Kind }) =>
    browser.answer(query as Query) as Answer<Kind>;
}

const askAbout = (steps: Step[]) => asker(new TimelineBrowser(drawTimeline(steps), HANDOVER_LINES));

/** Slices on one lane, in whole cycles; they may overlap as transfers do. */
const anyLane = fc
  .array(fc.tuple(fc.nat(40), fc.oneof(fc.integer({ min: 1, max: 4 }), fc.integer({ min: 1, max: 120 })), fc.nat(4)), {
    maxLength: 60,
  })
  .map((parts) => {
    let start = 0;
    return parts.map(([gap, cycles, kind]): Step => ({
      start: (start += gap),
      cycles,
      kind: kind === 0 ? InstructionKind.Wait : InstructionKind.Operation,
    }));
  });

/** Counts cycle by cycle. */
function busyCycles(steps: Step[], from: number, to: number) {
  const work = steps.filter(({ kind }) => kind === InstructionKind.Operation);
  return Array.from({ length: to - from }, (_, i) => from + i).filter((at) =>
    work.some((s) => s.start <= at && at < s.start + s.cycles),
  ).length;
}

const SEEDED = { seed: 7, numRuns: 200 };

describe("queries of a timeline", () => {
  const ask = askAbout(HANDOVER);

  it("outlines the cores with the pipes that they use, and their activity", () => {
    const { cores, end, activity } = new TimelineBrowser(drawTimeline(HANDOVER), []).outline();
    assert.deepEqual(
      cores.map(({ pipes }) => pipes),
      [
        [Pipe.S, Pipe.MTE2, Pipe.V],
        [Pipe.S, Pipe.MTE2],
      ],
    );
    assert.equal(end, 150);
    const at = (pipe: Pipe, cycle: number) => activity[pipe][Math.floor((cycle / 150) * activity[pipe].length)];
    assert.deepEqual(
      [at(Pipe.MTE2, 5), at(Pipe.MTE2, 30), at(Pipe.MTE2, 80), at(Pipe.V, 80), at(Pipe.V, 130)],
      [0, 1, 0.5, 0, 1],
    );
  });

  it("gives a wait the work behind its signal as its cause", () => {
    const wait = ask({ kind: "nearest", lane: VECTOR, time: 50, within: 0 })!;
    assert.deepEqual([wait.name, wait.cause!.name, wait.cause!.lane], ["DeQue", "DataCopy", laneOf(0, Pipe.MTE2)]);
  });

  it("does not blame earlier work for a signal that the scalar unit issued late", () => {
    const late = HANDOVER.with(1, { ...HANDOVER[1], reason: undefined });
    assert.equal(askAbout(late)({ kind: "slice", slice: runSlice(2) })!.cause!.name, "EnQue");
  });

  it("steps along a lane, and stops at its ends", () => {
    const step = (slice: number, step: 1 | -1) => ask({ kind: "neighbour", slice, step })?.slice;
    assert.deepEqual(
      [step(runSlice(2), 1), step(runSlice(3), 1), step(runSlice(2), -1)],
      [runSlice(3), undefined, undefined],
    );
    assert.equal(step(issueSlice(0), 1), issueSlice(1));
  });

  it("finds slices by name, by source text and by site, and wraps around", () => {
    const count = (highlight: object) => ask({ kind: "count", highlight });
    assert.deepEqual(
      [count({ text: "datacopy" }), count({ text: "xgm" }), count({ text: "queue." }), count({ sites: [3] })],
      [2, 2, 2, 1],
    );
    const match = (from: number | undefined, step: 1 | -1) =>
      ask({ kind: "match", highlight: { text: "copy" }, from, core: 1, step }).detail!.slice;
    assert.deepEqual(
      [match(undefined, 1), match(runSlice(4), 1), match(runSlice(0), -1)],
      [runSlice(4), runSlice(0), runSlice(4)],
    );
    assert.deepEqual(ask({ kind: "match", highlight: { text: "Mmad" }, core: 0, step: 1 }), {
      total: 0,
      position: 0,
      detail: null,
    });
  });

  it("walks the critical path in the order of time, with the scalar unit's part", () => {
    const next = (from?: number) =>
      ask({ kind: "match", highlight: { critical: true }, from, core: 0, step: 1 }).detail!.slice;
    assert.deepEqual(
      [next(), next(issueSlice(0)), next(runSlice(0)), next(runSlice(3))],
      [issueSlice(0), runSlice(0), runSlice(3), issueSlice(0)],
    );
  });

  it("answers nothing for a slice that does not exist", () => {
    assert.deepEqual(
      [-1, 10, NaN].map((slice) => ask({ kind: "slice", slice })),
      [null, null, null],
    );
  });

  it("measures busy time as a count of cycles does", () => {
    const property = fc.property(anyLane, fc.nat(900), fc.nat(600), (steps, from, length) => {
      const [busy] = askAbout(steps)({ kind: "busy", lanes: [VECTOR], from, to: from + length });
      assert.equal(busy, busyCycles(steps, from, from + length));
    });
    fc.assert(property, SEEDED);
  });

  it("hits the slice that is drawn on top, and nothing far from every slice", () => {
    const property = fc.property(anyLane, fc.nat(1200), (steps, cycle) => {
      const time = cycle + 0.5;
      const hit = askAbout(steps)({ kind: "nearest", lane: VECTOR, time, within: 3 });
      const distance = ({ start, cycles }: Step) => Math.max(0, start - time, time - start - cycles);
      const top = steps.findLastIndex((step) => distance(step) === 0);
      if (top >= 0) assert.equal(hit?.slice, runSlice(top));
      else assert.equal(hit ? distance(hit) : Infinity, Math.min(...steps.map(distance).filter((gap) => gap <= 3)));
    });
    fc.assert(property, SEEDED);
  });

  it("shades each cell by its busy share, and gives the wide slices in view by themselves", () => {
    const property = fc.property(anyLane, fc.constantFrom(1, 4, 16), fc.nat(30), (steps, cellCycles, firstCell) => {
      const grid = { cellCycles, firstCell, cellCount: 40 };
      const [detailed, thin] = askAbout(steps)({ kind: "window", ...grid, lanes: [VECTOR], thinLanes: [VECTOR] });
      const [from, to] = [firstCell * cellCycles, (firstCell + 40) * cellCycles];
      const wide = steps.filter((s) => s.cycles >= 2 * cellCycles && s.start < to && s.start + s.cycles > from);
      assert.deepEqual(
        detailed.slices.map(([, start, cycles]) => [start, cycles]),
        wide.map((s) => [s.start, s.cycles]),
      );
      for (let cell = 0; cell < 40; cell++) {
        const busy = (among: Step[]) => busyCycles(among, from + cell * cellCycles, from + (cell + 1) * cellCycles);
        const shade = (cycles: number) => (cycles === 0 ? 0 : Math.max(1, Math.round((SHADES * cycles) / cellCycles)));
        assert.equal(shadeAt(thin.cells, cell), shade(busy(steps)));
        assert.equal(shadeAt(detailed.cells, cell), shade(busy(steps) - busy(wide)));
      }
    });
    fc.assert(property, SEEDED);
  });

  it("keeps one short highlighted slice visible among thousands, in an answer of bounded size", () => {
    const steps = Array.from({ length: 20_000 }, (_, i): Step => ({
      start: 2 * i,
      cycles: 1,
      site: i === 12_345 ? 1 : 0,
    }));
    const grid = { cellCycles: 400, firstCell: 0, cellCount: 100 };
    const [{ cells, slices }] = askAbout(steps)({
      kind: "window",
      ...grid,
      lanes: [VECTOR],
      thinLanes: [],
      highlight: { sites: [1] },
    });
    assert.deepEqual([cells.length, slices.length], [100, 0]);
    assert.deepEqual(
      [...cells].flatMap((_, cell) => (isHighlightedAt(cells, cell) ? [cell] : [])),
      [Math.floor((2 * 12_345) / 400)],
    );
  });

  it("agrees with the summary on every lane's busy time in a real run", () => {
    const { report, timeline } = simulateFile("examples/add.asc.ts", { names: ["aligned"], values: false });
    const ask = asker(new TimelineBrowser(timeline!, []));
    report.profile!.cores.forEach(({ busy }, core) => {
      const cycles = ask({ kind: "busy", lanes: busy.map((_, pipe) => laneOf(core, pipe)), from: 0, to: Infinity });
      busy.forEach((time, pipe) =>
        assert.ok(Math.abs(cycles[pipe] / timeline!.megahertz - time) < 1e-4, `${core} ${pipe}`),
      );
    });
  });
});
