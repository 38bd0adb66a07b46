// Holds the calls to a definition that visits one element at a time, over random masks, strides and types.
import fc from "fast-check";
import { describe, it } from "mocha";
import {
  bfloat16_t,
  float,
  half,
  int16_t,
  int32_t,
  int8_t,
  uint16_t,
  uint32_t,
  uint8_t,
  type DType,
} from "../../../../simulator/numeric/dtype";
import { BFLOAT16, clampedWhole, HALF } from "../../numeric/exact";
import { assertGives, literal, range, tensor } from "./support";

/** Room for four repeats at the longest strides. */
const BYTES = 2304;
const SPECIALS = [0, -0, Infinity, -Infinity, NaN, 65504, -65504, 2 ** -24, 3 * 2 ** -16];

function fit(dtype: DType, value: number) {
  if (dtype === half) return HALF.round(value);
  if (dtype === bfloat16_t) return BFLOAT16.round(value);
  if (dtype === float) return Math.fround(value);
  const spare = 32 - 8 * dtype.bytes;
  return dtype.kind === "signed" ? (value << spare) >> spare : (value << spare) >>> spare;
}

function data(dtype: DType, seed: number, specials = SPECIALS) {
  let state = seed;
  return range(BYTES / dtype.bytes, () => {
    state = (Math.imul(state, 1664525) + 1013904223) | 0;
    if (dtype.kind !== "float") return fit(dtype, state >> (32 - 8 * dtype.bytes));
    return fit(
      dtype,
      (state >>> 8) % 23 === 0 ? specials[(state >>> 20) % specials.length] : state / 2 ** (23 + ((state >>> 12) % 12)),
    );
  });
}

const strides = fc.record({ block: fc.constantFrom(1, 1, 0, 2, 3), repeat: fc.constantFrom(8, 8, 0, 1, 4, 9, 16) });
const word = fc.oneof(
  fc.bigInt(0n, 2n ** 64n - 1n),
  fc.constantFrom(0n, 2n ** 64n - 1n, 0x5555555555555555n, 0x00ff00ff00ff00ffn, 0x0ff00ff00ff00ff0n),
);
const shapes = fc.record({
  form: fc.constantFrom("count", "counter", "length", "bits", "register"),
  size: fc.integer({ min: 0, max: 255 }),
  bits: fc.tuple(word, word),
  repeats: fc.integer({ min: 1, max: 4 }),
  strides: fc.tuple(strides, strides, strides),
  seed: fc.nat(),
});
type Shape = typeof shapes extends fc.Arbitrary<infer Value> ? Value : never;

/** The elements of a call, and the source that selects them. */
class Selection {
  readonly elements: [repeat: number, lane: number][] = [];

  constructor(
    readonly shape: Shape,
    readonly perRepeat: number,
  ) {
    const { form, size, bits, repeats } = shape;
    for (let place = 0; place < 4 * perRepeat; place++) {
      const [repeat, lane] = [Math.floor(place / perRepeat), place % perRepeat];
      const inMask = form === "length" ? lane < size % (perRepeat + 1) : (bits[lane >> 6] >> BigInt(lane & 63)) & 1n;
      if (form === "count" || form === "counter" ? place < size : repeat < repeats && inMask)
        this.elements.push([repeat, lane]);
    }
  }

  indexOf(operand: number, dtype: DType, repeat: number, lane: number) {
    if (this.shape.form === "count") return repeat * this.perRepeat + lane;
    const { block, repeat: stride } = this.shape.strides[operand];
    const perBlock = 32 / dtype.bytes;
    return (repeat * stride + Math.floor(lane / perBlock) * block) * perBlock + (lane % perBlock);
  }

  /** `tail` is what follows the mask and the repeat count. */
  source(head: string, tail: string) {
    const { form, size, bits, repeats } = this.shape;
    if (form === "count") return `${head}, ${size});`;
    if (form === "counter") return `SetMaskCount(); ${head}, ${size}, 1, ${tail});`;
    if (form !== "register")
      return `${head}, ${literal(form === "bits" ? bits : size % (this.perRepeat + 1))}, ${repeats}, ${tail});`;
    return `SetVectorMask(half, ${bits[1]}n, ${bits[0]}n); ${head}, MASK_PLACEHOLDER, ${repeats}, ${tail}, { isSetMask: false });`;
  }

  params(...names: string[]) {
    const { strides } = this.shape;
    return `{ ${names.map((name, i) => `${name}BlkStride: ${strides[i].block}, ${name}RepStride: ${strides[i].repeat}`).join(", ")} }`;
  }
}

type Definition = (a: number, b: number, old: number, dtype: DType) => number;

function checkElementwise(
  shape: Shape,
  head: string,
  names: string[],
  target: DType,
  source: DType,
  define: Definition,
) {
  const selection = new Selection(shape, 256 / Math.max(target.bytes, source.bytes));
  const [dst, a, b] = [data(target, shape.seed), data(source, shape.seed + 1), data(source, shape.seed + 2)];
  const expected = [...dst];
  for (const [repeat, lane] of selection.elements) {
    const at = selection.indexOf(0, target, repeat, lane);
    const [x, y] = [a[selection.indexOf(1, source, repeat, lane)], b[selection.indexOf(2, source, repeat, lane)]];
    expected[at] = fit(target, define(x, y, expected[at], target));
  }
  const tensors = { dst: tensor(target, dst), a: tensor(source, a), b: tensor(source, b) };
  assertGives(tensors, selection.source(head, selection.params(...names)), { dst: expected, a });
}

function holds<Case>(cases: Case[], numRuns: number, check: (shape: Shape, picked: Case) => void) {
  for (const [seed, picked] of cases.entries()) {
    fc.assert(
      fc.property(shapes, (shape) => check(shape, picked)),
      { seed, numRuns, endOnFailure: true },
    );
  }
}

function byType(operations: [string, DType[], Definition][]) {
  return operations.flatMap(([name, types, define]) => types.map((dtype) => ({ name, dtype, define })));
}

const FLOATS = [half, float];
const NUMBERS = [...FLOATS, int16_t, int32_t];
const times: Definition = (a, b, _old, dtype) => (dtype.kind === "float" ? a * b : Math.imul(a, b));

describe("vector calls against their definitions", () => {
  it("binary operations", () => {
    const cases = byType([
      ["Add", NUMBERS, (a, b) => a + b],
      ["Sub", NUMBERS, (a, b) => a - b],
      ["Mul", NUMBERS, times],
      ["Div", FLOATS, (a, b) => a / b],
      ["Max", NUMBERS, (a, b) => Math.max(a, b)],
      ["Min", NUMBERS, (a, b) => Math.min(a, b)],
      ["And", [int16_t], (a, b) => a & b],
      ["Or", [uint16_t], (a, b) => a | b],
      ["SubRelu", FLOATS, (a, b) => Math.max(a - b, 0)],
      ["MulAddDst", FLOATS, (a, b, old, dtype) => fit(dtype, a * b) + old],
      ["FusedMulAdd", FLOATS, (a, b, old, dtype) => fit(dtype, a * old) + b],
    ]);
    holds(cases, 5, (shape, { name, dtype, define }) =>
      checkElementwise(shape, `${name}(dst, a, b`, ["dst", "src0", "src1"], dtype, dtype, define),
    );
  });

  it("operations on one tensor", () => {
    const cases = byType([
      ["Adds(dst, a, 3", NUMBERS, (a) => a + 3],
      ["Muls(dst, a, -7", NUMBERS, (a, _b, old, dtype) => times(a, -7, old, dtype)],
      ["Maxs(dst, a, 1", [half, int32_t], (a) => Math.max(a, 1)],
      ["Mins(dst, a, 1", [float, int16_t], (a) => Math.min(a, 1)],
      ["LeakyRelu(dst, a, 0.1", FLOATS, (a, _b, _old, dtype) => (a > 0 ? a : a * fit(dtype, 0.1))],
      ["Axpy(dst, a, 3", FLOATS, (a, _b, old, dtype) => fit(dtype, a * 3) + old],
      ["Relu(dst, a", [...FLOATS, int32_t], (a) => Math.max(a, 0)],
      ["Abs(dst, a", FLOATS, (a) => Math.abs(a)],
      ["Sqrt(dst, a", FLOATS, (a) => Math.sqrt(a)],
      ["Reciprocal(dst, a", FLOATS, (a) => 1 / a],
      ["Not(dst, a", [uint16_t], (a) => ~a],
      ["ShiftLeft(dst, a, 5", [uint16_t, uint32_t], (a) => a * 32],
      ["ShiftRight(dst, a, 5", [int16_t, uint16_t, int32_t, uint32_t], (a) => Math.floor(a / 32)],
    ]);
    holds(cases, 4, (shape, { name, dtype, define }) =>
      checkElementwise(shape, name, ["dst", "src"], dtype, dtype, define),
    );
  });

  it("casts between widths", () => {
    const cases: [DType, DType, string, Definition][] = [
      [float, half, "NONE", (a) => a],
      [half, float, "NONE", (a) => a],
      [half, float, "FLOOR", (a) => HALF.round(a, "CAST_FLOOR")],
      [bfloat16_t, float, "RINT", (a) => a],
      [float, bfloat16_t, "NONE", (a) => a],
      [float, int32_t, "NONE", (a) => a],
      [half, int8_t, "NONE", (a) => a],
      [half, uint8_t, "NONE", (a) => a],
      [int8_t, half, "ROUND", (a) => clampedWhole(a, "CAST_ROUND", -128, 127)],
      [int32_t, half, "CEIL", (a) => clampedWhole(a, "CAST_CEIL", -(2 ** 31), 2 ** 31 - 1)],
      [int16_t, int32_t, "NONE", (a) => clampedWhole(a, "CAST_RINT", -32768, 32767)],
    ];
    holds(cases, 6, (shape, [target, source, mode, define]) =>
      checkElementwise(shape, `Cast(dst, a, RoundMode.CAST_${mode}`, ["dst", "src"], target, source, define),
    );
  });

  it("reductions of repeats, blocks and pairs", () => {
    const cases = FLOATS.flatMap((dtype) => [
      ...["SUM", "MAX", "MIN"].flatMap((type) => [
        { dtype, type, name: "ReduceRepeat", size: 256 / dtype.bytes },
        { dtype, type, name: "ReduceDataBlock", size: 32 / dtype.bytes },
      ]),
      { dtype, type: "SUM", name: "ReducePairElem", size: 2 },
    ]);
    holds(cases, 6, (given, { dtype, type, name, size }) => {
      const shape = { ...given, form: given.form === "count" ? ("length" as const) : given.form };
      const selection = new Selection(shape, 256 / dtype.bytes);
      const [dst, src] = [
        data(dtype, shape.seed),
        data(dtype, shape.seed + 1, type === "SUM" ? [0, -0, 65504] : SPECIALS),
      ];
      const lanes = new Map(
        selection.elements.map(([repeat, lane]) => [
          repeat * selection.perRepeat + lane,
          src[selection.indexOf(1, dtype, repeat, lane)],
        ]),
      );
      const tree = (first: number, length: number): number | undefined => {
        if (length === 1) return lanes.get(first);
        const [a, b] = [tree(first, length / 2), tree(first + length / 2, length / 2)];
        if (a === undefined || b === undefined) return a ?? b;
        return type === "SUM" ? fit(dtype, a + b) : type === "MAX" ? Math.max(a, b) : Math.min(a, b);
      };
      const [expected, groups, stride] = [[...dst], selection.perRepeat / size, shape.strides[0].block];
      for (let result = 0; result < 4 * groups; result++) {
        const at = Math.floor(result / groups) * stride * groups + (result % groups);
        expected[at] = tree(result * size, size) ?? expected[at];
      }
      const order = name === "ReduceRepeat" ? ", ReduceOrder.ORDER_ONLY_VALUE" : "";
      const source = selection.source(
        `${name}(ReduceType.${type}, dst, src`,
        `${stride}, ${shape.strides[1].block}, ${shape.strides[1].repeat}${order}`,
      );
      assertGives({ dst: tensor(dtype, dst), src: tensor(dtype, src) }, source, { dst: expected });
    });
  });
});
