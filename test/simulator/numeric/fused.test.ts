// The simulator's process multiplies halves with fused instructions, which must not change a bit of any result.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, it } from "mocha";
import { DIST } from "../../../scripts/support/paths";
import { ENGINE_FLAGS, SimulatorProcess } from "../../../server/runner/simulator-process";
import { fused } from "../../../simulator/numeric/generated/cube";
import { ROOT, VIRTUAL_FILE } from "../../support/simulate";

const SIDE = 32;

/** Halves with all 11 bits in use, from subnormal to large. */
function scattered(index: number) {
  return (index % 3 === 0 ? -1 : 1) * (1 + 2 * ((index * 389) % 1024)) * 2 ** (((index * 7) % 29) - 24);
}

describe("fused multiply-add", () => {
  it("can be had in the simulator's process", () => {
    const script = `WebAssembly.validate(Buffer.from("${fused}", "base64"))`;
    assert.equal(execFileSync(process.execPath, [...ENGINE_FLAGS, "-p", script], { encoding: "utf8" }).trim(), "true");
  });

  it("gives the kernel and the reference the sums of floats that separate steps give", async () => {
    const source = readFileSync(join(ROOT, "examples", "matmul.asc.ts"), "utf8")
      .replaceAll("uniform(-1, 1)", String(scattered))
      .replace("rtol: 1e-3, atol: 1e-3", "rtol: 0, atol: 0")
      .replace(/^launch\([^]*/m, `launch("l", matmul_custom, () => matmulLaunch(${[SIDE, SIDE, SIDE]}, 1, -1, -1));`);
    const simulator = new SimulatorProcess(join(DIST, "simulator.js"));
    const task = { kind: "launches", values: true, keepOutputData: true } as const;
    const { results } = await simulator
      .run({ file: VIRTUAL_FILE, unsaved: { [VIRTUAL_FILE]: source }, task })
      .finally(() => simulator.dispose());

    const expected = new Float32Array(SIDE * SIDE).map((_, index) => {
      const [row, column] = [Math.floor(index / SIDE), index % SIDE];
      let sum = 0;
      for (let k = 0; k < SIDE; k++)
        sum = Math.fround(sum + Math.fround(scattered(row * SIDE + k) * scattered(k * SIDE + column)));
      return sum;
    });
    assert.equal(results[0].report.status, "passed");
    assert.deepEqual(new Float32Array(Uint8Array.from(results[0].outputData![0]!).buffer), expected);
  });
});
