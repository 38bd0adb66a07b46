// The cube and the reference each widen halves on a fast path, and fall back where they meet an infinity or a NaN.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, it } from "mocha";
import { assertPasses, ROOT, simulate } from "../../support/simulate";

const MAGNITUDES = 31 * 1024;

/** The finite halves by the format's definition: the positive ones in order, then their negatives. */
function finiteHalf(index: number) {
  const [exponent, fraction] = [(index % (31 * 1024)) >> 10, index & 1023];
  const magnitude = exponent === 0 ? fraction * 2 ** -24 : (1024 + fraction) * 2 ** (exponent - 25);
  return index < 31 * 1024 ? magnitude : 0 - magnitude;
}

/** The matmul example on other values, with no tolerance. */
function product(m: number, a: string, b: string) {
  const source = readFileSync(join(ROOT, "examples", "matmul.asc.ts"), "utf8")
    .replace("uniform(-1, 1)", a)
    .replace("uniform(-1, 1)", b)
    .replace("rtol: 1e-3, atol: 1e-3", "rtol: 0, atol: 0")
    .replace(/^launch\([^]*/m, `launch("l", matmul_custom, () => matmulLaunch(${m}, 32, 32, 1, -1, -1));`);
  const result = simulate(source);
  assertPasses(result);
  return result.output("c");
}

describe("half operands of a matmul", () => {
  it("keep every finite value, subnormals included, through a product with the identity", () => {
    assert.deepEqual(
      product((2 * MAGNITUDES) / 32, String(finiteHalf), "(i) => Number(i % 33 === 0)"),
      Array.from({ length: 2 * MAGNITUDES }, (_, i) => finiteHalf(i)),
    );
  });

  it("keep an infinity or a NaN at any depth, and in its row alone", () => {
    const specials = [Infinity, -Infinity, NaN];
    const a = `(i) => (i % 64 === i >> 6 ? [${specials}][(i >> 6) % 3] : 1)`;
    assert.deepEqual(
      product(64, a, "1").filter((_, i) => i % 32 === 0),
      Array.from({ length: 64 }, (_, row) => (row % 2 === 0 ? specials[(row / 2) % 3] : 32)),
    );
  });
});
