import fc from "fast-check";
import { describe, it } from "mocha";
import assert from "node:assert/strict";
import { Pipe } from "../../../simulator/chips/pipes";
import { TimelineBrowser } from "../../../simulator/profile/browser";
import { laneOf } from "../../../simulator/profile/lane";
import {
  bandOf,
  DEFAULT_PIPE_ORDER,
  layOutRows,
  movePipe,
  rowAt,
  rowOfLane,
  rowsBetween,
  slowestFirst,
} from "../../../simulator/profile/rows";
import {
  cycleAt,
  frameSpan,
  gridFor,
  gridServes,
  MIN_SPAN_CYCLES,
  panSpan,
  pixelOf,
  revealSpan,
  roundTicks,
  zoomSpan,
} from "../../../simulator/profile/viewport";
import { drawTimeline, HANDOVER } from "./drawn-timeline";

describe("the timeline's viewport", () => {
  const view = { from: 200, to: 600 };

  it("converts between cycles and pixels", () => {
    assert.deepEqual([pixelOf(300, view, 800), cycleAt(200, view, 800)], [200, 300]);
  });

  it("zooms about the pointer, and stops at the whole run and at the shortest span", () => {
    assert.deepEqual(zoomSpan(view, 2, 300, 1000), { from: 250, to: 450 });
    assert.deepEqual(zoomSpan(view, 0.01, 300, 1000), { from: 0, to: 1000 });
    const closest = zoomSpan(view, 1e9, 300, 1000);
    assert.deepEqual(closest, { from: 300 - MIN_SPAN_CYCLES / 4, to: 300 + (3 * MIN_SPAN_CYCLES) / 4 });
    assert.deepEqual(zoomSpan(closest, 2, 300, 1000), closest);
  });

  it("pans as far as the run's ends", () => {
    assert.deepEqual(
      [panSpan(view, -500, 1000), panSpan(view, 500, 1000)],
      [
        { from: 0, to: 400 },
        { from: 600, to: 1000 },
      ],
    );
  });

  it("frames a span, and moves to one only when it cannot be seen", () => {
    assert.deepEqual(frameSpan({ from: 400, to: 500 }, 1000), { from: 350, to: 550 });
    assert.equal(revealSpan(view, { from: 500, to: 900 }, 0.01, 2000), view);
    assert.deepEqual(revealSpan(view, { from: 1000, to: 1100 }, 0.01, 2000), { from: 850, to: 1250 });
    assert.deepEqual(revealSpan(view, { from: 300, to: 302 }, 0.01, 2000), { from: 201, to: 401 });
  });

  it("puts ticks on round values", () => {
    assert.deepEqual(roundTicks(130, 1010, 5), { step: 200, values: [200, 400, 600, 800, 1000] });
    assert.deepEqual(roundTicks(5, 5, 5).values, []);
  });

  it("fetches a grid that serves its view, and whose size depends only on the width", () => {
    const property = fc.property(
      fc.nat(1e9),
      fc.integer({ min: 16, max: 1e9 }),
      fc.integer({ min: 50, max: 4000 }),
      (from, length, width) => {
        const view = { from, to: from + length };
        const grid = gridFor(view, width);
        assert.ok(gridServes(grid, view, width, 0.49) && grid.cellCount <= 2 * width + 2);
        assert.ok(!gridServes(grid, { from: from + length, to: from + 2 * length }, width, 0));
        assert.ok(!gridServes(grid, { from, to: from + length / 4 }, width, 0));
      },
    );
    fc.assert(property, { seed: 3 });
  });
});

describe("the timeline's rows", () => {
  const outline = new TimelineBrowser(drawTimeline([...HANDOVER, { core: 2, start: 0, cycles: 900 }]), []).outline();
  const rows = layOutRows(outline, {
    coreOrder: slowestFirst(outline),
    expanded: new Set([0]),
    pipeOrder: DEFAULT_PIPE_ORDER,
  });

  it("puts the slowest core first, and lanes only under an expanded one", () => {
    assert.deepEqual(
      rows.map(({ core, pipe, top }) => `${core} ${pipe === undefined ? "-" : Pipe[pipe]} ${top}`),
      ["2 - 0", "0 - 26", "0 S 52", "0 MTE2 74", "0 V 96", "1 - 118"],
    );
  });

  it("culls and hits rows by their pixels", () => {
    assert.deepEqual(rowsBetween(rows, 51, 96), rows.slice(1, 4));
    assert.deepEqual([rowAt(rows, 74), rowAt(rows, 144), rowAt(rows, -1)], [rows[3], undefined, undefined]);
  });

  it("stacks a collapsed core's lanes inside its heading", () => {
    const [scalar, load] = [Pipe.S, Pipe.MTE2].map((pipe) =>
      bandOf(rowOfLane(rows, laneOf(1, pipe))!, laneOf(1, pipe)),
    );
    assert.ok(118 <= scalar.top && scalar.top + scalar.height <= load.top && load.top + load.height <= 144);
  });

  it("moves a pipe up or down", () => {
    const { S, V, M } = Pipe;
    assert.deepEqual(
      [movePipe([S, V, M], S, M), movePipe([S, V, M], M, V)],
      [
        [V, M, S],
        [S, M, V],
      ],
    );
  });
});
