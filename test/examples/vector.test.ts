import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, it } from "mocha";
import { Pipe } from "../../simulator/chips/pipes";
import { assertPasses, ROOT, simulate, simulateFile } from "../support/simulate";

const EXAMPLES = [
  ...["leaky-relu", "merged-buffers", "sin", "strided-copy", "unaligned-copy", "softmax", "rms-norm", "gelu"],
  ...["reduce-across-cores", "transpose", "top-k"],
];

describe("the vector examples", () => {
  for (const name of EXAMPLES)
    it(`${name} matches its reference`, () => assertPasses(simulateFile(`examples/${name}.asc.ts`)));

  it("add deals 1,999 halves to 8 cores as 5 × 256 and 3 × 240", () => {
    const run = simulateFile("examples/add.asc.ts", { names: ["unaligned"] });
    assertPasses(run);
    const { count, core, pipe, bytes } = run.timeline!;
    const stored = Array(8).fill(0);
    for (let id = 0; id < count; id++) if (pipe[id] === Pipe.MTE3) stored[core[id]] += bytes[id] / 2;
    assert.deepEqual(stored, [256, 256, 256, 256, 256, 240, 240, 240]);
  });

  it("leaky-relu prints from its first core, and its assertion guards the tiling", () => {
    const source = readFileSync(join(ROOT, "examples", "leaky-relu.asc.ts"), "utf8");
    const options = { names: ["8x200x1024"], values: false };
    assert.deepEqual(
      simulate(source, options).report.prints.map(({ text }) => text),
      ["16 tiles of 12800 elements on each core\n"],
    );
    assert.match(
      simulate(source.replace("leakyReluLaunch(8, 8)", "leakyReluLaunch(8, 0)"), options).problems[0].message,
      /tileNum must not be 0/,
    );
  });
});
