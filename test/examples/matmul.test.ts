import { describe, it } from "mocha";
import { assertPasses, simulateFile } from "../support/simulate";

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
});
