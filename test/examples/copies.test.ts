import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, it } from "mocha";
import { assertPasses, ROOT, simulate, simulateFile } from "../support/simulate";

describe("the examples of DataCopy", () => {
  for (const name of ["copy-paths", "overlapping-copies", "matmul-column-paths"]) {
    it(`${name} matches its reference`, () => assertPasses(simulateFile(`examples/${name}.asc.ts`)));
  }

  it("overlapping-copies races without its barrier", () => {
    const source = readFileSync(join(ROOT, "examples", "overlapping-copies.asc.ts"), "utf8");
    const { problems } = simulate(source.replace("PipeBarrier(PIPE_MTE3);", ""));
    assert.deepEqual(
      problems.map(({ rule }) => rule),
      ["race"],
    );
  });
});
