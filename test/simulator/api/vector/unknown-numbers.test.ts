// The static read passes NaN for a number that it does not know. That must give no finding, whichever number it is.
import assert from "node:assert/strict";
import { describe, it } from "mocha";
import { StaticLaunch } from "../../../../server/analysis/api/static-launch";
import * as ascendc from "../../../../simulator/ascendc";
import { DEFAULT_CHIP } from "../../../../simulator/chips/chips";
import { DEFAULT_LIMITS } from "../../../../simulator/limits";
import { onCore } from "../../../../simulator/machine/core";
import { cursor } from "../../../../simulator/machine/sites";
import { FindingLog } from "../../../../simulator/rules/findings";

const TENSORS = `const f = new LocalTensor(float, TPosition.VECCALC, 0, 512), g = new LocalTensor(float, TPosition.VECCALC, 4096, 512);
  const h = new LocalTensor(half, TPosition.VECCALC, 8192, 512), u = new LocalTensor(uint32_t, TPosition.VECCALC, 12288, 512);
  const bits = new LocalTensor(uint8_t, TPosition.VECCALC, 16384, 4096);`;

const CALLS = [
  "Add(f, f, g[8], 100)",
  "Add(f, g, f, [255, 0], 2, { src0BlkStride: 2, dstRepStride: 0, src1RepStride: 0 })",
  "Abs(f[8], f, 8, 4, { dstRepStride: 2, srcRepStride: 2 })",
  "SetMaskCount(); SetVectorMask(float, 0, 300); Adds(f, g, 1, 0, 1, {}, { isSetMask: false })",
  "SetMaskCount(); Copy(f, g, 70, 2, { dstStride: 1, srcStride: 1, dstRepeatSize: 9 })",
  "Cast(h, f, 1, 64, 2, { dstRepStride: 4 }); Cast(float, int32_t, 2, 3)",
  "ShiftRight(u, u, 3, 64)",
  "Duplicate(f, 1, 64, 2, 1, 8); CreateVecIndex(f, 0, 100)",
  "SetDeqScale(2, 1, true); CastDequant(bits, h.ReinterpretCast(int16_t), 32, 2, { dstBlkStride: 2 }, { isVecDeq: false })",
  "ReduceRepeat(1, f[2], f, 64, 2, 1, 1, 8, 0); BlockReduceSum(g, f, 2, 20, 1, 1, 8)",
  "ReduceSum(f, f, g, 100); ReduceMax(f, f, g, 64, 2, 8, true); GetAccVal(float)",
  "Compare(bits, f, g, 1, 128); Compares(bits, f, 0, 1, 64, 2, { srcBlkStride: 2 }); Compare(f, g, 1, 64, {})",
  "Select(f, bits, f, g, 2, 100); Select(f, bits, f, 0, 1, 64, 2, {}); Select(0, f, f, g, 1, {})",
  "Gather(f, g, u, 4, 100); Gatherb(u, u[256], u[128], 1, { dstBlkStride: 1 }); Brcb(f, g, 2, { dstBlkStride: 1, dstRepStride: 8 })",
  "GatherMask(f, g, 1, true, 20, { repeatTimes: 2, src0BlockStride: 1 }); GatherMask(f, g, u, false, 0, { repeatTimes: 2, src1RepeatStride: 1 })",
  "Transpose(f, g, bits, { nSize: 2, cSize: 3, hSize: 2, wSize: 4, transposeType: 11 })",
  "Sort32(f, g, u, 2); MrgSort(g, { src1: f, src2: f[64] }, { elementLengths: [32, 32, 0, 0], validBit: 3, repeatTimes: 1 }); GetMrgSortResult()",
];

function readStatically(source: string) {
  const place = { file: "", line: 1, column: 1, endLine: 1, endColumn: 1 };
  const sites = [{ ...place, callee: "", argumentNames: [], resultName: "", ignoredRules: [] }];
  const findings = new FindingLog(sites);
  const { core } = new StaticLaunch(
    DEFAULT_CHIP,
    { kind: "vector", ratio: 2 },
    "vector",
    DEFAULT_LIMITS,
    sites,
    findings,
  );
  cursor.site = 0;
  const body = source.replace(/(?<=\w)\[(\w+)\]/g, ".advanced($1)");
  onCore(core, () => new Function(...Object.keys(ascendc), body)(...Object.values(ascendc)));
  return findings.toFindings([]).map(({ message }) => message);
}

describe("vector calls with unknown numbers", () => {
  it("still report what is certain", () => {
    assert.match(readStatically(`${TENSORS} Add(f[1], f, g, NaN)`).join(), /must start on a multiple of 32 B/);
  });

  for (const call of CALLS) {
    it(call.split("(")[0], () => {
      const source = `${TENSORS} ${call}`;
      const numbers = /\b\d+\b/g;
      const variants = [...source.matchAll(numbers)].map(
        ({ 0: text, index }) => `${source.slice(0, index)}NaN${source.slice(index + text.length)}`,
      );
      for (const variant of [source, source.replace(numbers, "NaN"), ...variants])
        assert.deepEqual(readStatically(variant), [], variant);
    });
  }
});
