import assert from "node:assert/strict";
import { join } from "node:path";
import { describe, it } from "mocha";
import ts from "typescript";
import { ROOT, withImports } from "../../../support/simulate";

const ACCEPTED = [
  "Add(h, h, h[16], 128)",
  "Add(f, f, f, [1n, 0], 2, { src1RepStride: 0 }, { isSetMask: false })",
  "(<T extends DType>(x: LocalTensor<T>) => Muls(x, x, 2, 8))(h)",
  "Cast(f, h, RoundMode.CAST_NONE, 64)",
  "MulAddDst(f, h, h, 64)",
  "Select(f, bits, f, 0, SELMODE.VSEL_TENSOR_SCALAR_MODE, 64)",
  "ReduceMax(f, f, f, 64, true)",
  "ReduceSum(Pattern.Reduce.AR, f, f, bits, [2, 8], true)",
  "SetVectorMask(half, MaskMode.COUNTER, 5)",
  "MrgSort(f, { src1: f, src2: f }, { elementLengths: [1, 1], validBit: 3 })",
  "Gather(f, f, offsets, 0, GatherMask(f, f, offsets, false, 0, {}).rsvdCnt)",
];

const REJECTED = [
  "Add(h, h, f, 128)",
  "Add(f, h, h, 128)",
  "Add(h, h, gm, 128)",
  "Add(h, h, 1, 128)",
  "Adds(h, h, h, 128)",
  "Exp(h, h, 128, 1)",
  "Exp(h, h, 128, 1, { src0RepStride: 8 })",
  "Duplicate(gm, 0, 128)",
  "Cast(f, h, CMPMODE.LT, 64)",
  "MulAddDst(f, h, f, 64)",
  "AddDeqRelu(h, f, f, 64)",
  "Compare(f, f, f, CMPMODE.LT, 64)",
  "Select(f, f, f, f, SELMODE.VSEL_CMPMASK_SPR, 64)",
  "ReduceSum(f, f, h, 64)",
  "ReducePairElem(ReduceType.MAX, f, f, 64, 1, 1, 1, 8)",
  "Gather(f, f, bits, 0, 64)",
  "Sort32(f, f, f, 1)",
  "MrgSort(f, { src1: f, src2: h }, {})",
];

const DECLARATIONS =
  "declare const h: LocalTensor<half>, f: LocalTensor<float>, bits: LocalTensor<uint8_t>, offsets: LocalTensor<uint32_t>, gm: GlobalTensor<half>;";

describe("types of vector calls", () => {
  it("accept right operands and reject wrong ones", () => {
    const file = join(ROOT, "test", "typed.asc.ts").replaceAll("\\", "/");
    const lines = [`${DECLARATIONS} type DType = import("../simulator/ascendc").DType;`, ...ACCEPTED, ...REJECTED];
    const text = withImports(lines.join(";\n")).replace('"ascendc"', '"../simulator/ascendc"');
    const options = {
      strict: true,
      noEmit: true,
      types: [],
      target: ts.ScriptTarget.ES2022,
      moduleResolution: ts.ModuleResolutionKind.Bundler,
    };
    const host = ts.createCompilerHost(options);
    host.readFile = (name) => (name === file ? text : ts.sys.readFile(name));
    const program = ts.createProgram([file], options, host);
    const source = program.getSourceFile(file)!;
    const faulty = program
      .getSemanticDiagnostics(source)
      .map(({ start }) => lines[source.getLineAndCharacterOfPosition(start!).line]);
    assert.deepEqual([...new Set(faulty)], REJECTED);
  });
});
