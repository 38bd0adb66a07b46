// Strided stores to GM take a path of their own, as rectangles. Plain arrays say what it must give.
import assert from "node:assert/strict";
import fc from "fast-check";
import { describe, it } from "mocha";
import { simulate } from "../../support/simulate";

const [ROWS, COLUMNS] = [32, 12];

const upTo = (min: number, max: number) => fc.noBias(fc.integer({ min, max }));
const randomTile = fc.record({ row: upTo(0, 22), column: upTo(0, 9), rows: upTo(7, 10), columns: upTo(1, 3) });
const GRID = Array.from({ length: 8 }, (_, i) => ({ row: 8 * (i >> 1), column: 6 * (i & 1), rows: 8, columns: 6 }));
const tilings = fc.oneof(
  fc.array(randomTile, { minLength: 2, maxLength: 6 }),
  fc.shuffledSubarray(GRID, { minLength: 7 }),
  fc.tuple(fc.shuffledSubarray(GRID, { minLength: 7 }), randomTile).map(([grid, extra]) => [...grid, extra]),
);

/** Core i stores tile i. */
const KERNEL = `kernel.vector((z: GM_ADDR, tiles) => {
  const { row, column, rows, columns } = tiles[GetBlockIdx()];
  const [a, zGm] = [new LocalTensor(float, TPosition.VECOUT, 0, 128), new GlobalTensor(float)];
  zGm.SetGlobalBuffer(z.as(float));
  Duplicate(a, GetBlockIdx(), 128);
  PipeBarrier(PIPE_ALL);
  DataCopyPad(zGm[row * ${COLUMNS} + column], a, { blockCount: rows, blockLen: 4 * columns, dstStride: 4 * (${COLUMNS} - columns) });
})`;

describe("tiles of an output", () => {
  it("race exactly when they overlap, and leave exactly the rest unwritten", () => {
    const samples = fc.sample(tilings, { seed: 3, numRuns: 150 });
    const { results } = simulate(`
      const store = ${KERNEL};
      ${JSON.stringify(samples)}.forEach((tiles, i) =>
        launch(String(i), store, () => ({ blockDim: tiles.length, args: [output("z", float, [${ROWS}, ${COLUMNS}]), tiles] })));`);
    const outcomes = samples.map((tiles, i) => {
      const writers = Array<number>(ROWS * COLUMNS).fill(0);
      for (const { row, column, rows, columns } of tiles) {
        for (let k = 0; k < rows * columns; k++)
          writers[(row + Math.floor(k / columns)) * COLUMNS + column + (k % columns)]++;
      }
      const unwritten = writers.filter((count) => count === 0).length;
      const expected = writers.some((count) => count > 1) ? ["race"] : unwritten > 0 ? ["uninitialized"] : [];
      const problems = results[i].report.findings.filter(({ severity }) => severity !== "advice");
      assert.deepEqual(
        problems.map(({ rule }) => rule),
        expected,
        JSON.stringify(tiles),
      );
      if (expected[0] === "uninitialized") {
        assert.match(problems[0].message, new RegExp(`^${unwritten} of .* first is element ${writers.indexOf(0)}\\.`));
      }
      return expected.join();
    });
    assert.equal(new Set(outcomes).size, 3);
  });
});
