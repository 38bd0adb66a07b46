import { describe, it } from "mocha";
import { bfloat16_t, float, half, int32_t, uint32_t, uint8_t } from "../../../../simulator/numeric/dtype";
import { assertFinds, range, scratch, tensor } from "./support";

const TENSORS = {
  x: tensor(float, range(512)),
  y: tensor(float),
  h: tensor(half),
  brain: tensor(bfloat16_t),
  words: tensor(int32_t),
  offsets: tensor(
    uint32_t,
    range(512, (i) => 4 * i),
  ),
  bits: { ...tensor(uint8_t), isScratch: true },
  work: scratch(float),
};

const placed = (name: string, address: number, count: number) =>
  `const ${name} = new LocalTensor(float, TPosition.VECCALC, ${address}, ${count});`;

type Case = [title: string, faulty: string, finding: RegExp, corrected: string, chip?: string];

function checkCases(cases: Case[], setup = "") {
  for (const [title, faulty, finding, corrected, chip] of cases) {
    it(title, () => {
      assertFinds(TENSORS, setup + faulty, finding, chip);
      assertFinds(TENSORS, setup + corrected, undefined, chip);
    });
  }
}

describe("findings on vector calls", () => {
  const select = "Select(y, bits, x, 0, SELMODE.VSEL_TENSOR_SCALAR_MODE, 64)";
  const merge = (dst: string, validBit: number) =>
    `MrgSort(${dst}, { src1: x, src2: x[64] }, { elementLengths: [8, 8], validBit: ${validBit} })`;
  checkCases([
    [
      "a partial overlap",
      "Add(x, x[8], y, 64)",
      /^operand-overlap: dst and src0 overlap in part, starting 32 B/,
      "Add(x, x[32], x, 32)",
    ],
    [
      "a repeat that reads an earlier one's result",
      "Abs(x[64], x, 128)",
      /^operand-overlap: Repeat 1 .* repeat 0 writes/,
      "Abs(x, x[64], 128)",
    ],
    [
      "accumulating into src0",
      "Add(y, y, x, 64, 2, { dstRepStride: 0, src0RepStride: 0 })",
      /^operand-overlap: Repeat 1/,
      "Add(y, x, y, 64, 2, { dstRepStride: 0, src1RepStride: 0 })",
    ],
    [
      "interleaved rows that share a byte",
      "Abs(x[8], x, 9, 4, { dstRepStride: 2, srcRepStride: 2 })",
      /^operand-overlap/,
      "Abs(x[8], x, 8, 4, { dstRepStride: 2, srcRepStride: 2 })",
    ],
    [
      "widening in place",
      "Cast(x, x.ReinterpretCast(half), RoundMode.CAST_NONE, 128)",
      /^operand-overlap/,
      "Cast(x, x.ReinterpretCast(half), RoundMode.CAST_NONE, 64)",
    ],
    [
      "widening bytes in place, for two repeats",
      "Cast(h, h.ReinterpretCast(uint8_t), RoundMode.CAST_NONE, 256)",
      /^operand-overlap: The second repeat .* may get the old values/,
      "Cast(h, h.ReinterpretCast(uint8_t), RoundMode.CAST_NONE, 128)",
    ],
    [
      "results ahead of a reduction's source",
      "WholeReduceSum(x[64], x, 64, 2, 1, 1, 8)",
      /^operand-overlap: Repeat 1/,
      "WholeReduceSum(x, x, 64, 8, 1, 1, 8)",
    ],
    [
      "bits in a type that only a debug build rejects",
      "CompareScalar(y.ReinterpretCast(uint16_t), x, 1, CMPMODE.LT, 64)",
      /^unsupported: The manual allows only uint8_t, int8_t .* gives the same bits/,
      "CompareScalar(y.ReinterpretCast(uint8_t), x, 1, CMPMODE.LT, 64)",
    ],
    ["Brcb in place", "Brcb(x, x[8], 1, {})", /^operand-overlap: dst and src overlap/, "Brcb(x, x[64], 1, {})"],
    [
      "Sort32 onto later scores",
      "Sort32(x, x, offsets, 2)",
      /^operand-overlap: Repeat 1 .* src0/,
      "Sort32(x, x[64], offsets, 2)",
    ],
    ["MrgSort in place", merge("x[8]", 3), /^operand-overlap: dst and src1/, merge("y", 3)],
    [
      "a mask beyond the repeat",
      "Abs(y, x, 128, 1, {})",
      /^parameter-range: mask is 128, but must be from 0 to 64/,
      "Abs(h, h, 128, 1, {})",
    ],
    [
      "a mask that a number cannot hold",
      "Abs(y, x, [0x5555555555555555, 0], 1, {})",
      /^parameter-range: A number keeps only 53 bits/,
      "Abs(y, x, [0xffffffffffffffff, 0], 1, {})",
    ],
    [
      "too many repeats",
      "Abs(y, x, 64, 256, { dstRepStride: 0 })",
      /^parameter-range: repeatTime is 256/,
      "Abs(y, x, 64, 255, { dstRepStride: 0, srcRepStride: 0 })",
    ],
    [
      "a ragged Compare",
      "Compare(bits, x, y, CMPMODE.LT, 100)",
      /^parameter-range: .* skips the last 36/,
      "Compare(bits, x, y, CMPMODE.LT, 128)",
    ],
    [
      "too little room for a search",
      "ReduceMax(y, x, work[2040], 320)",
      /^scratch-size: .* at least 40 B/,
      "ReduceMax(y, x, work[2040], 256)",
    ],
    ["a wrong validBit", merge("y", 2), /^parameter-range: validBit is 2/, merge("y", 3)],
    [
      "a stride that leaves the buffer",
      "Abs(y, x, 57, 2, { srcRepStride: 57 })",
      /^local-bounds/,
      "Abs(y, x, 56, 2, { srcRepStride: 57 })",
    ],
    [
      "an offset that leaves the memory",
      "Gather(y, x, offsets, 196600, 8)",
      /^local-bounds: An offset comes to 196,608 B/,
      "Gather(y, x, offsets, 0, 512)",
    ],
    [
      "an offset in elements",
      "Gather(y, x, offsets, 1, 8)",
      /^local-alignment: .* Offsets count bytes/,
      "Gather(y, x, offsets, 4, 8)",
    ],
    ["a source off its boundary", "ReduceSum(y, x[1], work, 8)", /^local-alignment/, "ReduceSum(y[1], x, work, 8)"],
    [
      "a type that the call lacks",
      "Add(brain, brain, brain, 16)",
      /^unsupported: .* does not take bfloat16_t/,
      "Duplicate(brain, 1, 16)",
    ],
    ["a type that the chip lacks", "Relu(y, x, 8)", /^unsupported: On Ascend910A/, "Relu(h, h, 8)", "Ascend910A"],
    [
      "a pair that Cast lacks",
      "Cast(brain, h, RoundMode.CAST_RINT, 8)",
      /^unsupported: .* does not turn half into bfloat16_t/,
      "Cast(brain, x, RoundMode.CAST_RINT, 8)",
    ],
    [
      "a mode that a pair lacks",
      "Cast(words, x, RoundMode.CAST_NONE, 8)",
      /^unsupported: .* does not take CAST_NONE/,
      "Cast(words, x, RoundMode.CAST_TRUNC, 8)",
    ],
    [
      "an order of integers",
      "Compare(bits, words, words, CMPMODE.LT, 64)",
      /^unsupported: .* only with CMPMODE.EQ/,
      "Compare(bits, words, words, CMPMODE.EQ, 64)",
    ],
    [
      "And on 32 bits",
      "And(words, words, words, 8)",
      /^unsupported: And treats int32_t as pairs/,
      "const s = words.ReinterpretCast(uint16_t); And(s, s, s, 16)",
    ],
    [
      "an operand outside UB",
      "Duplicate(new LocalTensor(half, TPosition.A1, 0, 16), 0, 16)",
      /^unsupported: Duplicate works only on UB/,
      "Duplicate(h, 0, 16)",
      "Ascend310P3",
    ],
    ["mixed types", "Add(y, x, h, 8)", /^kernel-error: Add needs operands of one type/, "Add(y, x, x, 8)"],
    [
      "a scale that was never set",
      "Cast(h, words, RoundMode.CAST_NONE, 8)",
      /^api-misuse: .* SetDeqScale/,
      "SetDeqScale(1); Cast(h, words, RoundMode.CAST_NONE, 8)",
    ],
    [
      "counter mode without a count",
      "SetMaskCount(); Abs(y, x, 0, 1, {}, { isSetMask: false })",
      /^api-misuse: Counter mode is on/,
      "SetMaskCount(); Abs(y, x, 8, 1, {})",
    ],
    [
      "Select with UB's last 8 KB in use",
      placed("top", 188416, 8) + select,
      /^buffer-capacity: .* free 32 B/,
      placed("top", 188384, 8) + select,
    ],
  ]);
});

describe("undefined bytes in vector calls", () => {
  // Only the first 13 elements of `padded` are ever written.
  const setup = `${placed("padded", 65536, 256)} ${placed("temp", 131072, 256)} Adds(padded, x, 0, 13);`;
  const exposing = (title: string, statements: (extent: number) => string, defined: number): Case => [
    title,
    statements(defined + 1),
    /^uninitialized/,
    statements(defined),
  ];
  checkCases(
    [
      exposing("arithmetic", (n) => `Exp(temp, padded, 64); Adds(y, temp, 0, ${n})`, 13),
      exposing(
        "strided arithmetic",
        (n) => `Abs(temp, padded, 64, 1, { dstBlkStride: 2 }); Adds(y, temp[16], 0, ${n})`,
        5,
      ),
      exposing(
        "a cast",
        (n) => `const t = temp.ReinterpretCast(half); Cast(t, padded, RoundMode.CAST_NONE, 64); Abs(h, t, ${n})`,
        13,
      ),
      exposing(
        "accumulation",
        (n) => `Add(y, padded, y, ${n}, 2, { dstRepStride: 0, src0RepStride: 1, src1RepStride: 0 })`,
        5,
      ),
      exposing("a whole sum", (n) => `ReduceSum(y, padded, work, ${n})`, 13),
      exposing("block sums", (n) => `BlockReduceSum(temp, padded, 1, 64, 1, 1, 8); Abs(y, temp, ${n})`, 1),
      exposing("Brcb", (n) => `Brcb(temp, padded, 2, {}); Abs(y, temp, ${n})`, 104),
      exposing(
        "Compare and Select",
        (n) =>
          `Compares(bits, padded, 3, CMPMODE.GT, 64); Select(temp, bits, x, 0, SELMODE.VSEL_TENSOR_SCALAR_MODE, 64); Abs(y, temp, ${n})`,
        16,
      ),
      exposing(
        "Select over padding",
        (n) =>
          `Compares(bits, x, ${n}, CMPMODE.LT, 64); Select(y, bits, padded, 0, SELMODE.VSEL_TENSOR_SCALAR_MODE, 64)`,
        13,
      ),
      exposing("Gather", (n) => `Gather(temp, padded, offsets, 8, 64); Abs(y, temp, ${n})`, 11),
      exposing("GatherMask", (n) => `GatherMask(temp, padded, 1, false, 0, { repeatTimes: 1 }); Abs(y, temp, ${n})`, 7),
      exposing(
        "Transpose",
        (n) => `const t = temp.ReinterpretCast(half); Transpose(t, padded.ReinterpretCast(half)); Abs(h, t, ${n})`,
        2,
      ),
      exposing("Sort32", (n) => `Duplicate(temp, 0, ${64 - n}); Sort32(y, temp, offsets, 1)`, 32),
    ],
    setup,
  );
});
