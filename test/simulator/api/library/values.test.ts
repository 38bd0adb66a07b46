import assert from "node:assert/strict";
import { describe, it } from "mocha";
import { range, rulesOf, runOnChip, type Tensors } from "../../../support/on-chip";

function expect(tensors: Tensors, body: string, expected: Record<string, number[]>, tolerance = 2e-6) {
  const lengths = Object.fromEntries(Object.entries(expected).map(([name, values]) => [name, values.length]));
  const run = runOnChip(tensors, body, lengths);
  assert.deepEqual(run.problems, []);
  for (const [name, values] of Object.entries(expected)) {
    run.output(name).forEach((actual, i) => {
      const error = Math.abs(Number(actual) - values[i]);
      assert.ok(error <= tolerance * Math.abs(values[i]) + 1e-37, `${name}[${i}] is ${actual}, not ${values[i]}`);
    });
  }
}

describe("library functions: values", () => {
  it("AscendQuant computes in half, rounds ties to even and saturates", () => {
    // 2049 becomes 2048 as a half, so the last value is a tie.
    const x = [0.25, 0.75, -0.75, 1.3, 100, -100, 0, 7];
    const dst: Tensors[string] = ["int8_t", 32];
    expect({ x: ["float", x], dst }, "AscendQuant(dst, x, 2, 1);", { dst: [2, 2, 0, 4, 127, -128, 1, 15] });
    expect({ x: ["float", range(8, () => 2049)], dst }, "AscendQuant(dst, x, 1 / 4096, 0, 8);", { dst: [0] });
    const perChannel: Tensors = {
      x: ["float", range(16)],
      scale: ["float", range(8)],
      add: ["float", range(8, (i) => -i)],
      dst,
    };
    expect(perChannel, "AscendQuant(dst, x, scale, add);", { dst: range(16, (i) => (i - 1) * (i % 8)) });
    expect(perChannel, "AscendQuant(dst, x, scale, 3, 8, 16);", { dst: range(16, (i) => i * (i % 8) + 3) });
    assert.deepEqual(rulesOf(runOnChip(perChannel, "AscendQuant(dst, x, scale, 3, 8, 12);")), ["parameter-range"]);
  });

  // From Python's math module; digamma is the central difference of its lgamma.
  const POINTS = [-3.5, -0.75, 0.001, 0.5, 1.25, 2.5, 4, 10.5];
  const SPECIAL = {
    Erf: [-0.999999257, -0.711155634, 0.00112837879, 0.520499878, 0.922900128, 0.999593048, 0.999999985, 1],
    Erfc: [1.99999926, 1.71115563, 0.998871621, 0.479500122, 0.0770998717, 0.000406952017, 1.54172579e-8, 0],
    Lgamma: [-1.30900668, 1.5757046, 6.90717889, 0.572364943, -0.0982718364, 0.28468287, 1.79175947, 13.9406252],
    Digamma: [1.388871, -2.89412, -1000.576, -1.96351, -0.2274535, 0.7031566, 1.256118, 2.303001],
  };
  for (const [name, dst] of Object.entries(SPECIAL)) {
    it(name, () => expect({ src: ["float", POINTS], dst: ["float", 8] }, `${name}(dst, src);`, { dst }));
  }

  // The input and output printed on the manual's page for Sin.
  const ANGLES = [-0.44476402, -0.43156096, -0.38648438, 0.30285975, -0.73223037, -0.57837343, -0.25575528, 0.5976324];
  const SINES = [-0.43024486, -0.41828915, -0.37693444, 0.29825103, -0.66853, -0.5466626, -0.25297618, 0.56268686];
  for (const rest of ["", ", 8", ", tmp", ", tmp, 8", ", tmp, 8, { isReuseSource: true }"]) {
    it(`Sin(dst, src${rest})`, () => {
      const tensors: Tensors = { src: ["float", ANGLES], dst: ["float", 8], tmp: ["uint8_t", 768] };
      expect(tensors, `Sin(dst, src${rest});`, { dst: SINES });
    });
  }

  it("leaves the elements past calCount alone", () => {
    const tensors: Tensors = { src: ["half", range(16, () => 0)], dst: ["half", range(16, () => 7)] };
    expect(tensors, "Cos(dst, src, 3);", { dst: [1, 1, 1, 7, 7] });
  });

  it("Round sends ties to even, and Frac keeps the sign", () => {
    const tensors: Tensors = { src: ["float", [0.5, 1.5, 2.5, -2.5, -3.5, 2.75]], a: ["float", 8], b: ["float", 8] };
    expect(tensors, "Round(a, src, 6); Frac(b, src, 6);", {
      a: [0, 2, 2, -2, -4, 3],
      b: [0.5, 0.5, 0.5, -0.5, -0.5, 0.75],
    });
  });

  it("Power takes a number on either side, and wraps integers", () => {
    const tensors: Tensors = { x: ["int32_t", [3, -2, 7, 21]], a: ["int32_t", 8], b: ["int32_t", 8] };
    const wrapped = Number(BigInt.asIntN(32, 3n ** 21n));
    expect(tensors, "Power(a, x, 3, 4); Power(b, 3, x, 4);", { a: [27, -8, 343, 9261], b: [27, 0, 2187, wrapped] }, 0);
  });

  it("Ceil divides numbers and rounds tensors", () => {
    expect({ x: ["float", [-1.5, 0.25, 2, 9]], y: ["float", 8] }, "Ceil(y, x, Ceil(10, 4));", { y: [-1, 1, 2] });
  });

  it("ClampMax and ClampMin", () => {
    const tensors: Tensors = { x: ["half", [-3, 0, 5]], a: ["half", 16], b: ["half", 16] };
    expect(tensors, "ClampMax(a, x, 2, 3); ClampMin(b, a, -1, 3);", { b: [-1, 0, 2] });
  });

  it("SoftMax ignores the padding of its rows", () => {
    const logs = [1, 3, 4].map(Math.log);
    const tensors: Tensors = {
      x: ["float", [...logs, 99, 99, 99, 99, 99]],
      y: ["float", 8],
      sum: ["float", 8],
      max: ["float", 8],
    };
    const body = "SoftMax(y, sum, max, x, {}, { srcM: 1, srcK: 8, oriSrcM: 1, oriSrcK: 3 });";
    expect(tensors, body, { y: [1 / 8, 3 / 8, 4 / 8], sum: range(8, () => 2), max: range(8, () => logs[2]) });
  });

  it("SoftmaxFlashV2 over two pieces gives the statistics of the whole row", () => {
    const x = range(16, (i) => Math.log(i + 1));
    const tensors: Tensors = {
      x: ["float", x],
      y: ["float", 16],
      sum: ["float", 8],
      max: ["float", 8],
      factor: ["float", 8],
    };
    const body = `const shape = { srcM: 1, srcK: 8 };
      SoftmaxFlashV2(y, sum, max, x, factor, sum, max, {}, shape);
      SoftmaxFlashV2(y[8], sum, max, x[8], factor, sum, max, {}, shape, { isUpdate: true });`;
    const y = range(16, (i) => (i + 1) / (i < 8 ? 8 : 16));
    expect(tensors, body, { y, sum: [136 / 16], max: [Math.log(16)], factor: [0.5] });
  });

  it("LayerNorm", () => {
    const tensors: Tensors = {
      ...{
        x: ["float", [2, 4, 4, 4, 5, 5, 7, 9]],
        gamma: ["float", range(8, () => 2)],
        beta: ["float", range(8, () => 10)],
      },
      ...{ y: ["float", 8], mean: ["float", 8], variance: ["float", 8] },
    };
    const body = `const tiling = new LayerNormTiling();
      GetLayerNormNDTilingInfo([1, 1, 8], 1024, 4, false, tiling);
      LayerNorm(y, mean, variance, x, gamma, beta, 0, tiling);`;
    expect(tensors, body, { y: [7, 9, 9, 9, 10, 10, 12, 14], mean: [5], variance: [4] });
  });

  it("Broadcast along either axis, under both names", () => {
    const tensors: Tensors = { x: ["float", range(8)], a: ["float", 16], b: ["float", 8] };
    const body = "Broadcast(2, 0, a, x, [2, 8], [1, 8]); BroadCast(2, 1, b, x, [2, 3], [2, 1]);";
    expect(tensors, body, { a: [...range(8), ...range(8)], b: [0, 0, 0, 1, 1, 1] });
  });

  it("Arange, CumSum and the column sums", () => {
    const tensors: Tensors = { x: ["float", 16], y: ["float", 16], last: ["float", 8], z: ["float", 8] };
    const body = `Arange(x, 1, 2, 16); CumSum(y, last, x, { outter: 2, inner: 8 });
      ReduceSum(Pattern.Reduce.RA, z, x, [2, 8], true);`;
    expect(tensors, body, { y: [...range(8, (i) => (i + 1) ** 2), 17, 36], z: range(8, (i) => 18 + 4 * i) });
  });

  it("TopK keeps ties in order, and pads each row of results", () => {
    const x = range(64, (i) => (i < 32 ? i % 5 : -i));
    const tensors: Tensors = {
      x: ["float", x],
      values: ["float", range(16, () => 0)],
      indices: ["int32_t", range(16, () => 0)],
    };
    const body = "TopK(values, indices, x, indices, indices, 3, new TopkTiling(), { outter: 2, inner: 32, n: 30 });";
    expect(tensors, body, {
      values: [4, 4, 4, 0, 0, 0, 0, 0, -32, -33, -34],
      indices: [4, 9, 14, 0, 0, 0, 0, 0, 0, 1, 2],
    });
  });

  it("AscendDequant scales each column", () => {
    const tensors: Tensors = {
      x: ["int32_t", range(16)],
      scale: ["float", range(8, (i) => 2 ** -i)],
      y: ["float", 16],
    };
    const body = "AscendDequant(y, x, scale, { m: 2, n: 8, calCount: 8 });";
    expect(tensors, body, { y: range(16, (i) => i / 2 ** (i % 8)) });
  });
});
