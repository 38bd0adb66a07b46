import assert from "node:assert/strict";
import { describe, it } from "mocha";
import {
  bfloat16_t,
  float,
  half,
  int16_t,
  int32_t,
  int4b_t,
  int64_t,
  int8_t,
  uint16_t,
  uint8_t,
  type DType,
} from "../../../simulator/numeric/dtype";
import { codecOf, type Scalar } from "../../../simulator/numeric/elements";
import { bfloat16ToBits, HALF_VALUES, halfToBits } from "../../../simulator/numeric/float16";
import { Heap, SCRATCH_BYTES } from "../../../simulator/numeric/heap";
import { RoundMode } from "../../../simulator/numeric/rounding";
import { castRounder, castRun, Operation, simdRun } from "../../../simulator/numeric/vector-runs";
import { BFLOAT16, clampedWhole, exactWhole, HALF, MODES, type Mode } from "./exact";

const heap = Heap.allocate(3 * SCRATCH_BYTES);
const [FROM, TO] = [SCRATCH_BYTES, 2 * SCRATCH_BYTES];
const ALL_BITS = Array.from({ length: 65536 }, (_, bits) => bits);

function store(dtype: DType, values: readonly Scalar[], at = FROM) {
  const { write } = codecOf(dtype);
  values.forEach((value, i) => write(heap.view, at + i * dtype.bytes, value));
}

function assertEach(
  inputs: readonly Scalar[],
  actual: (index: number) => Scalar,
  expected: (value: number) => Scalar,
  label = "",
) {
  const wrong = inputs.findIndex((value, i) => !Object.is(actual(i), expected(Number(value))));
  if (wrong >= 0)
    assert.fail(`${label} ${inputs[wrong]} gave ${actual(wrong)}, not ${expected(Number(inputs[wrong]))}`);
}

function stored(dtype: DType) {
  const { read } = codecOf(dtype);
  return (index: number) => read(heap.view, TO + index * dtype.bytes);
}

/** Checks the path that Cast takes, which is SIMD where there is one, and the scalar path. The inputs are at FROM. */
function assertCast(
  target: DType,
  source: DType,
  mode: Mode | "CAST_NONE",
  inputs: readonly Scalar[],
  expected: (value: number) => Scalar,
) {
  const saturates = target.kind !== "float";
  const label = `${source} to ${target}, ${mode}:`;
  castRun(heap, target, source, RoundMode[mode], saturates)(TO, FROM, FROM, inputs.length, 0);
  assertEach(inputs, stored(target), expected, label);
  const round = castRounder(target, source, RoundMode[mode], saturates);
  assertEach(inputs, (i) => round(inputs[i]), expected, `scalar ${label}`);
}

function nudgeFloat(value: number, direction: number) {
  const cell = Float32Array.of(value);
  new Int32Array(cell.buffer)[0] += direction;
  return cell[0];
}

describe("conversions", () => {
  const halves = ALL_BITS.map((bits) => HALF.decode(bits));
  const ranges: [DType, number, number][] = [
    [int4b_t, -8, 7],
    [int8_t, -128, 127],
    [uint8_t, 0, 255],
    [int16_t, -32768, 32767],
    [int32_t, -(2 ** 31), 2 ** 31 - 1],
  ];

  it("widens all 65,536 halves and bfloat16 values exactly", () => {
    assertEach(
      ALL_BITS,
      (bits) => HALF_VALUES[bits],
      (bits) => halves[bits],
    );
    store(uint16_t, ALL_BITS);
    assertCast(float, half, "CAST_NONE", halves, (value) => value);
    assertCast(
      float,
      bfloat16_t,
      "CAST_NONE",
      ALL_BITS.map((bits) => BFLOAT16.decode(bits)),
      (value) => value,
    );
  });

  for (const [target, min, max] of ranges) {
    it(`rounds and saturates all 65,536 halves to ${target} in every mode`, () => {
      store(uint16_t, ALL_BITS);
      for (const mode of MODES) assertCast(target, half, mode, halves, (value) => clampedWhole(value, mode, min, max));
    });
  }

  for (const [target, format, toBits, modes] of [
    [half, HALF, halfToBits, [...MODES, "CAST_ODD"]],
    [bfloat16_t, BFLOAT16, bfloat16ToBits, MODES],
  ] as const) {
    it(`rounds floats to ${target} on every boundary, in every mode`, () => {
      const inputs = format.boundaries(nudgeFloat);
      store(float, inputs);
      for (const mode of modes) assertCast(target, float, mode, inputs, (value) => format.round(value, mode));
    });

    it(`rounds numbers to ${target} once, however close they are to a boundary`, () => {
      const inputs = format.boundaries((value, direction) => value * (1 + direction * 2 ** -50));
      assertEach(
        inputs,
        (i) => format.decode(toBits(inputs[i])),
        (value) => format.round(value),
      );
    });
  }

  it("rounds every int16_t to half in every mode", () => {
    const inputs = ALL_BITS.map((bits) => bits - 32768);
    store(int16_t, inputs);
    for (const mode of MODES) assertCast(half, int16_t, mode, inputs, (value) => HALF.round(value, mode));
  });

  it("rounds floats next to whole numbers and ties", () => {
    const points = [0.5, 1, 1.5, 2.5, 32767.5, 2 ** 22 + 0.5, 2 ** 23 - 0.5, 2 ** 23 + 1, 2 ** 24, 2 ** 31, 3e38];
    const inputs = points.flatMap((point) =>
      [-1, 0, 1].flatMap((step) => [nudgeFloat(point, step), -nudgeFloat(point, step)]),
    );
    store(float, inputs);
    for (const mode of MODES) {
      assertCast(float, float, mode, inputs, (value) => exactWhole(value, mode));
      assertCast(int32_t, float, mode, inputs, (value) => clampedWhole(value, mode, -(2 ** 31), 2 ** 31 - 1));
    }
  });

  it("keeps the low bits of a 64-bit integer in mind", () => {
    const toFloat = (mode: Mode, value: bigint) => castRounder(float, int64_t, RoundMode[mode], false)(value);
    const [power, spacing] = [2n ** 60n, 2n ** 37n];
    assert.equal(toFloat("CAST_RINT", power + spacing / 2n), 2 ** 60);
    assert.equal(toFloat("CAST_RINT", power + spacing / 2n + 1n), 2 ** 60 + 2 ** 37);
    assert.equal(toFloat("CAST_CEIL", power + 1n), 2 ** 60 + 2 ** 37);
    assert.equal(toFloat("CAST_FLOOR", -power - 1n), -(2 ** 60) - 2 ** 37);
    assert.equal(toFloat("CAST_TRUNC", power - 1n), 2 ** 60 - 2 ** 36);
    assert.equal(castRounder(int64_t, float, RoundMode.CAST_RINT, true)(1e30), 2n ** 63n - 1n);
    assert.equal(castRounder(int32_t, int64_t, RoundMode.CAST_NONE, true)(-power), -(2 ** 31));
  });
});

describe("SIMD arithmetic", () => {
  it("adds and subtracts every finite half and a range of others", () => {
    const finite = ALL_BITS.map((bits) => HALF.decode(bits)).filter(Number.isFinite);
    store(half, finite);
    for (const other of [0, -0, 2 ** -24, 1023 * 2 ** -24, 2 ** -11, -1.0009765625, 16, 65504]) {
      for (const [operation, sign] of [
        [Operation.Add, 1],
        [Operation.Sub, -1],
      ]) {
        simdRun(heap, operation, half, other)(TO, FROM, FROM, finite.length, 0);
        assertEach(finite, stored(half), (value) => HALF.round(value + sign * other), `with ${sign * other},`);
      }
    }
  });

  for (const [operation, exact] of [
    [Operation.Exp, Math.exp],
    [Operation.Ln, Math.log],
  ] as const) {
    it(`keeps ${exact.name} within two units in the last place, over all magnitudes`, () => {
      const inputs = ALL_BITS.flatMap((bits) => [BFLOAT16.decode(bits), Math.fround(BFLOAT16.decode(bits) * 1.00321)]);
      store(float, inputs);
      simdRun(heap, operation, float)(TO, FROM, FROM, inputs.length, 0);
      inputs.forEach((value, i) => {
        const [actual, expected] = [heap.f32[TO / 4 + i], Math.fround(exact(value))];
        const isClose = Math.abs(actual - expected) <= Math.max(Math.abs(expected) * 2 ** -22, 2 ** -149);
        if (!(Number.isFinite(expected) ? isClose : Object.is(actual, expected)))
          assert.fail(`${value} gave ${actual}, not ${expected}`);
      });
    });
  }
});
