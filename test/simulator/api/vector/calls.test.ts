// Worked examples for the calls and forms that the property tests do not reach.
import { describe, it } from "mocha";
import {
  float,
  half,
  int16_t,
  int32_t,
  int4b_t,
  int64_t,
  int8_t,
  uint16_t,
  uint32_t,
  uint64_t,
  uint8_t,
} from "../../../../simulator/numeric/dtype";
import { assertGives, range, scratch, tensor, UNSET } from "./support";

const ramp = (dtype = float as Parameters<typeof tensor>[0]) => tensor(dtype, range(512));
const bits = (value: number) => value * 2 ** -149;

describe("mask state", () => {
  const tensors = { dst: tensor(float), src: ramp() };

  it("takes a count from SetVectorMask, with the mode in either place", () => {
    for (const mask of [
      "100, { mode: MaskMode.COUNTER }",
      "MaskMode.COUNTER, 100",
      "0, 100",
      "MaskMode.COUNTER, 0, 100",
    ]) {
      const source = `SetMaskCount(); SetVectorMask(float, ${mask}); Adds(dst, src, 1, 1, { isSetMask: false });`;
      assertGives(tensors, source, { dst: [...range(100, (i) => i + 1), UNSET] });
    }
  });

  it("is left set by a mask, and reset by a count or by InitSocState", () => {
    const reuse = "Adds(dst, src, 1, MASK_PLACEHOLDER, 1, {}, { isSetMask: false });";
    assertGives(tensors, `Abs(src, src, 2, 1, {}); ${reuse}`, { dst: [1, 2, UNSET] });
    for (const reset of ["Abs(src, src, 8)", "InitSocState()", "SetMaskNorm(); ResetMask()"]) {
      assertGives(tensors, `SetMaskCount(); SetVectorMask(float, 0, 3); ${reset}; ${reuse}`, {
        dst: [...range(64, (i) => i + 1), UNSET],
      });
    }
  });

  it("counts each repeat of a Copy in counter mode", () => {
    const source =
      "SetMaskCount(); Copy(dst, src, 70, 2, { dstStride: 1, srcStride: 1, dstRepeatSize: 9, srcRepeatSize: 16 });";
    assertGives(tensors, source, { dst: [...range(70), UNSET, UNSET, ...range(70, (i) => 128 + i), UNSET] });
  });
});

describe("arithmetic", () => {
  it("saturates only when asked to, and never in float", () => {
    const tensors = { h: tensor(half, [60000, -60000, NaN]), s: tensor(int16_t, [30000]), f: tensor(float, [3e38]) };
    const double = "Add(h, h, h, 3); Add(s, s, s, 1); Add(f, f, f, 1);";
    assertGives(tensors, double, { h: [Infinity, -Infinity, NaN], s: [-5536] });
    assertGives(tensors, `SetSaturationFlag(SaturationMode.FLOAT, true); ${double}`, {
      h: [65504, -65504, 0],
      s: [32767],
      f: [Infinity],
    });
  });

  it("keeps the low bits of a cast once saturation is off", () => {
    const source = "SetSaturationFlag(SaturationMode.CAST, false); Cast(dst, src, RoundMode.CAST_NONE, 2);";
    assertGives({ dst: tensor(int16_t), src: tensor(int32_t, [65537, 40000]) }, source, { dst: [1, -25536] });
  });

  it("accumulates repeats into src1", () => {
    const source = "Duplicate(dst, 0, 64); Add(dst, src, dst, 64, 3, { dstRepStride: 0, src1RepStride: 0 });";
    assertGives({ dst: tensor(float), src: ramp() }, source, { dst: range(64, (i) => 3 * i + 192) });
  });

  it("casts in place, narrowing from the start and widening from the second half", () => {
    const source = `const h = x.ReinterpretCast(half); Cast(h, x, RoundMode.CAST_NONE, 256); Adds(h[256], h, 1, 256); Cast(x, h[256], RoundMode.CAST_NONE, 256);`;
    assertGives({ x: ramp() }, source, { x: range(256, (i) => i + 1) });
  });

  it("casts 4-bit and 64-bit integers", () => {
    const source =
      "Cast(nibbles, x, RoundMode.CAST_RINT, 4); Cast(x, nibbles, RoundMode.CAST_NONE, 4); Cast(long, f, RoundMode.CAST_FLOOR, 2);";
    const tensors = {
      nibbles: tensor(int4b_t),
      x: tensor(half, [-9, 2.5, 3.5, 8]),
      long: tensor(int64_t),
      f: tensor(float, [2 ** 60, -0.5]),
    };
    assertGives(tensors, source, { x: [-8, 2, 4, 7], long: [2n ** 60n, -1] });
  });

  it("shifts as the manual's examples do", () => {
    const tensors = { dst: tensor(int16_t), src: tensor(int16_t, [0b1010101010101010 - 65536, 17]) };
    assertGives(tensors, "ShiftLeft(dst, src, 3, 2);", { dst: [0b1101010101010000 - 65536, 136] });
    assertGives(tensors, "ShiftRight(dst, src, 5, 2, 1, {}, true);", { dst: [-683, 1] });
    assertGives(tensors, "ShiftRight(dst, src, 16, 2);", { dst: [-1, 0] });
  });

  it("converts the results of compound calls", () => {
    const tensors = {
      bytes: tensor(int8_t),
      wide: tensor(float, [1, 1, 1]),
      a: tensor(half, [100, -5, 1.5]),
      b: tensor(half, [100, 2, 1]),
    };
    assertGives(tensors, "AddReluCast(bytes, a, b, 3);", { bytes: [127, 0, 2] });
    assertGives(tensors, "SubReluCast(bytes, b, a, 3);", { bytes: [0, 7, 0] });
    assertGives(tensors, "MulCast(bytes, a, b, 3); MulAddDst(wide, a, b, 3);", {
      bytes: [127, -10, 2],
      wide: [10001, -9, 2.5],
    });
    assertGives(tensors, "FusedMulAddRelu(b, a, a, 3);", { b: [10096, 0, 3] });
  });

  it("applies the scales of SetDeqScale", () => {
    const tensors = {
      h: tensor(half),
      words: tensor(int32_t, [400000, -6]),
      bytes: tensor(int8_t),
      shorts: ramp(int16_t),
      table: tensor(uint64_t),
    };
    assertGives(tensors, "SetDeqScale(0.125); Cast(h, words, RoundMode.CAST_NONE, 2);", { h: [49984, -0.75] });
    const gap = range(16, () => UNSET);
    assertGives(
      tensors,
      "SetDeqScale(8, -3, true); CastDequant(bytes, shorts, 18, { isVecDeq: false, halfBlock: false });",
      {
        bytes: [...range(16, (i) => 8 * i - 3), ...gap, 125, 127, UNSET],
      },
    );
    const info = `{ vdeqScale: [${range(16, () => 1)}], vdeqOffset: [${range(16)}], vdeqSignMode: Array(16).fill(true) }`;
    assertGives(tensors, `SetDeqScale(table, ${info}); CastDeq(bytes, shorts, 32);`, {
      bytes: [...gap, ...range(16, (i) => 2 * i), ...gap, ...range(16, (i) => 16 + 2 * i)],
    });
  });

  it("casts scalars", () => {
    const values = [
      "Cast(float, int32_t, RoundMode.CAST_ROUND, -2.5)",
      "ScalarCast(float, half, RoundMode.CAST_ODD, 2048.5)",
      "ToFloat(ToBfloat16(257))",
      "Cast(259)",
    ];
    assertGives({ dst: tensor(float) }, values.map((value, i) => `dst.SetValue(${i}, ${value});`).join(""), {
      dst: [-3, 2050, 256, 260],
    });
  });
});

describe("reductions", () => {
  const peaks = tensor(
    float,
    range(512, (i) => ([70, 90, 300].includes(i) ? 9 : i % 5)),
  );
  const tensors = { dst: tensor(float), src: peaks, work: scratch(float) };

  it("takes the arguments of the CANN 8 names in their old order", () => {
    const ones = {
      dst: tensor(float),
      src: tensor(
        float,
        range(512, () => 1),
      ),
    };
    assertGives(ones, "BlockReduceSum(dst, src, 2, 12, 1, 1, 8);", { dst: [8, 4, ...range(6, () => UNSET), 8, 4] });
    assertGives(ones, "PairReduceSum(dst, src, 1, 3, 1, 1, 8);", { dst: [2, 1, UNSET] });
    assertGives(ones, "RepeatReduceSum(dst, src, 2, 5, 0, 1, 2, 8);", { dst: [5, UNSET, 5] });
    assertGives(ones, "BlockReduceMax(dst, src, 1, 8, 1, 1, 8);", { dst: [1, -Infinity] }, "Ascend310B1");
  });

  it("gives the first index of the extreme, in each order", () => {
    assertGives(tensors, "WholeReduceMax(dst, src, 64, 2, 1, 1, 8);", { dst: [4, bits(4), 9, bits(6)] });
    assertGives(tensors, "WholeReduceMax(dst, src, 64, 2, 1, 1, 8, ReduceOrder.ORDER_INDEX_VALUE);", {
      dst: [bits(4), 4, bits(6), 9],
    });
    assertGives(tensors, "WholeReduceMin(dst, src, [6, 0], 2, 1, 1, 8, ReduceOrder.ORDER_ONLY_INDEX);", {
      dst: [bits(1), bits(1), UNSET],
    });
    assertGives(tensors, "ReduceMax(dst[1], src, work, 500, true);", { dst: [UNSET, 9, bits(70), UNSET] });
  });

  it("adds repeats in turn with a count, and pairwise with a mask", () => {
    const halves = {
      dst: tensor(half),
      src: tensor(
        half,
        range(512, (i) => (i === 0 ? 2048 : Number(i % 128 === 0))),
      ),
      work: scratch(half),
    };
    assertGives(halves, "ReduceSum(dst, src, work, 512); ReduceSum(dst[1], src, work, 128, 4, 8);", {
      dst: [2048, 2050],
    });
  });

  it("keeps the last results in registers", () => {
    const source = `ReduceSum(dst, src, work, 5); dst.SetValue(1, GetAccVal(float));
      WholeReduceMax(work, src, 64, 8, 1, 1, 8);
      const { maxMinValue, maxMinIndex } = GetReduceMaxMinCount(float); dst.SetValue(2, maxMinValue); dst.SetValue(3, maxMinIndex);`;
    assertGives(tensors, source, { dst: [10, 10, 9, bits(70)] });
  });
});

describe("compares and selects", () => {
  const tensors = {
    dst: tensor(float),
    a: tensor(float, [1, 2, 3, NaN]),
    b: tensor(float, [2, 2, 2, 2]),
    chosen: tensor(uint8_t),
  };

  it("writes one bit for each element, and 0 for NaN in every mode", () => {
    for (const [mode, byte] of Object.entries({ LT: 0x01, GT: 0x04, EQ: 0xf2, LE: 0xf3, GE: 0xf6, NE: 0x05 })) {
      assertGives(tensors, `Compare(chosen, a, b, CMPMODE.${mode}, 64);`, { chosen: [byte] });
    }
    assertGives(tensors, "CompareScalar(chosen, a, 3, CMPMODE.GE, 1, 1, {});", {
      chosen: [0xf4, ...range(7, () => 255), UNSET],
    });
  });

  it("selects by bits that move on, or by the same in each repeat", () => {
    const rows = { dst: tensor(float), a: ramp(), b: tensor(float), chosen: tensor(uint64_t, [1, 2]) };
    const taking = (...places: number[]) => ({ dst: range(128, (i) => (places.includes(i) ? i : UNSET)) });
    assertGives(rows, "Select(dst, chosen, a, b, SELMODE.VSEL_TENSOR_TENSOR_MODE, 128);", taking(0, 65));
    assertGives(rows, `Select(dst, chosen, a, ${UNSET}, SELMODE.VSEL_TENSOR_SCALAR_MODE, 64, 2, {});`, taking(0, 65));
    assertGives(rows, "Select(dst, chosen, a, b, SELMODE.VSEL_CMPMASK_SPR, 128);", taking(0, 64));
    assertGives(rows, "SetCmpMask(b); Select(dst, chosen, a, 2, {});", taking(0, 65));
  });

  it("selects by the register that Compare leaves", () => {
    assertGives(tensors, "Compare(a, b, CMPMODE.GT, 4, {}); Select(SELMODE.VSEL_CMPMASK_SPR, dst, a, b, 1, {});", {
      dst: [2, 2, 3, 2, UNSET],
    });
  });
});

describe("rearrangements", () => {
  it("gathers by byte offsets, blocks and patterns", () => {
    const tensors = {
      dst: tensor(uint32_t),
      src: ramp(uint32_t),
      offsets: tensor(uint32_t, [64, 0, 32, 0, 0, 0, 0, 0]),
      pattern: tensor(uint32_t, [0b1001, 1]),
    };
    assertGives(tensors, "Gather(dst, src, offsets, 4, 3);", { dst: [17, 1, 9, UNSET] });
    assertGives(tensors, "Gatherb(dst, src, offsets, 1, {});", { dst: [...range(8, (i) => 16 + i), ...range(8)] });
    const packed = (args: string) => `const { rsvdCnt } = GatherMask(dst, src, ${args}); offsets.SetValue(0, rsvdCnt);`;
    assertGives(tensors, packed("pattern, false, 0, { repeatTimes: 2, src1RepeatStride: 0 }"), {
      dst: [0, 3, 32, 64, 67, 96, UNSET],
      offsets: [6],
    });
    assertGives(tensors, packed("4, true, 6, { repeatTimes: 2, src0RepeatStride: 2 }"), {
      dst: [1, 5, 17, 21, UNSET],
      offsets: [4],
    });
  });

  it("broadcasts elements to blocks, and counts up", () => {
    const tensors = { dst: tensor(half), src: ramp(half) };
    assertGives(tensors, "Brcb(dst, src, 2, { dstBlkStride: 2, dstRepStride: 1 });", {
      dst: range(256, (i) => (i >> 5) + 8 * ((i >> 4) & 1)),
    });
    assertGives(tensors, "CreateVecIndex(dst, 5, 2, 2, 1, 1);", { dst: [5, 6, ...range(14, () => UNSET), 133, 134] });
  });

  it("transposes in place, between layouts and by lists", () => {
    assertGives({ x: ramp(uint16_t) }, "Transpose(x, x);", { x: range(256, (i) => 16 * (i % 16) + (i >> 4)) });
    const tensors = { dst: tensor(float), src: ramp(), work: scratch(uint8_t, 4096) };
    const layout = "{ nSize: 2, cSize: 3, hSize: 2, wSize: 4, transposeType: TransposeType.TRANSPOSE_NCHW2NHWC }";
    assertGives(tensors, `Transpose(dst, src, work, ${layout});`, {
      dst: range(48, (i) => 24 * Math.floor(i / 24) + 8 * (i % 3) + Math.floor((i % 24) / 3)),
    });
    const list = (name: string, step: number) =>
      `[${range(16, (i) => i * step).map((offset) => `${name}[${offset}].GetPhyAddr()`)}]`;
    assertGives(
      tensors,
      `TransDataTo5HD(float, ${list("dst", 8)}, ${list("src", 16)}, { repeatTimes: 2, dstRepStride: 16, srcRepStride: 1 });`,
      {
        dst: range(256, (i) => 16 * (i % 16) + (i >> 4)),
      },
    );
  });

  it("sorts stably and merges", () => {
    const scores = range(128, (i) => (i * 37) % 50);
    const order = range(128).sort((a, b) => scores[b] - scores[a]);
    const tensors = {
      scores: tensor(half, scores),
      indices: ramp(uint32_t),
      groups: tensor(half),
      merged: tensor(half),
      counts: tensor(uint32_t),
    };
    const merge = (info: string) => `Sort32(groups, scores, indices, 4);
      MrgSort(merged, { src1: groups, src2: groups[128], src3: groups[256], src4: groups[384] }, ${info});`;
    const extract = "GatherMask(indices, merged.ReinterpretCast(uint32_t), 2, false, 0, { repeatTimes: 4 });";
    assertGives(tensors, merge("{ elementLengths: [32, 32, 32, 32], validBit: 15 }") + extract, { indices: order });
    const stopped = merge("{ elementLengths: [3, 32, 0, 0], validBit: 3, ifExhaustedSuspension: true }");
    const third = order.filter((i) => i < 32)[2];
    const fromSecond = order.slice(0, order.indexOf(third)).filter((i) => i >= 32 && i < 64).length;
    assertGives(
      tensors,
      `${stopped} Object.values(GetMrgSortResult()).forEach((count, i) => counts.SetValue(i, count));`,
      { counts: [3, fromSecond, 0, 0] },
    );
  });
});
