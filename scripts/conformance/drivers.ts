// Turns a case into statements of a kernel. Tensors have the names of the case's inputs and outputs.
import { uint32_t, uint8_t, type DType } from "../../simulator/numeric/dtype";
import { numberOf, typeNamed, type Case } from "./cases";
import { literal, type TensorSetup } from "./harness";

type Call = Case["call"];
type Driver = (call: Call, testCase: Case) => string;

/** Room for whole repeats, and for the temporary space of library functions. */
const MIN_LENGTH = 1024;
const SCRATCH_BYTES = 32768;

function list(...values: unknown[]): string {
  return values.map(literal).join(", ");
}

function maskOf({ mask }: Call): string {
  return literal(Array.isArray(mask) ? mask.map(BigInt) : mask);
}

/** A count, or a mask, a repeat count and whichever strides the case has. */
function extent(call: Call, ...strides: string[]): string {
  if ("count" in call) return literal(call.count);
  return `${maskOf(call)}, ${list(call.repeatTime, ...(strides.length > 0 ? strides : ["repeatParams"]).map((name) => call[name]))}`;
}

function reduction(call: Call, { api }: Case): string {
  const type = call.reduceType ? `ReduceType.${call.reduceType}, ` : "";
  const order = call.order ? `, ReduceOrder.${call.order}` : "";
  return `${api}(${type}dst, src, ${extent(call, "dstRepStride", "srcBlkStride", "srcRepStride")}${order})`;
}

function wholeReduction(call: Call, { api }: Case): string {
  if (call.pattern)
    return `${api}(Pattern.Reduce.${call.pattern}, dst, src, scratch, ${list(call.shape, call.srcInnerPad)})`;
  return `${api}(dst, src, scratch.ReinterpretCast(${call.dtype}), ${extent(call, "srcRepStride")}${call.calIndex ? ", true" : ""})`;
}

function blocks(tensor: string, offsets: unknown): string {
  return `[${(offsets as number[]).map((offset) => `${tensor}[${offset}]`).join(", ")}]`;
}

function softmax({ shapeInfo, dtype }: Call, { api }: Case): string {
  const { srcM, srcK } = shapeInfo as Record<string, number>;
  const tiling = `const tiling = new ${api}Tiling(); ${api}TilingFunc(${list([srcM, srcK])}, sizeof(${dtype}), ${SCRATCH_BYTES}, tiling);`;
  return `${tiling} ${api}(dst, sum, max, src, scratch, tiling, ${literal(shapeInfo)})`;
}

const rowSums: Driver = ({ outter, inner, n }, { api }) => `${api}(dst, src, ${literal({ outter, inner, n })})`;

const DRIVERS: Record<string, Driver> = {
  Cast: (call) => `Cast(dst, src, RoundMode.${call.roundMode}, ${extent(call)})`,
  ScalarCast: ({ srcDtype, dstDtype, roundMode }, { inputs }) =>
    inputs.value
      .map(
        (_, i) =>
          `result.SetValue(${i}, ScalarCast(${srcDtype}, ${dstDtype}, RoundMode.${roundMode}, value.GetValue(${i})))`,
      )
      .join(";"),
  Compare: (call) =>
    call.toRegister
      ? `Compare(src0, src1, CMPMODE.${call.cmpMode}, ${maskOf(call)}, ${literal(call.repeatParams)}); GetCmpMask(cmpMask)`
      : `Compare(dst, src0, src1, CMPMODE.${call.cmpMode}, ${extent(call)})`,
  Compares: (call) => `Compares(dst, src0, ${call.scalar}, CMPMODE.${call.cmpMode}, ${extent(call)})`,
  Select: (call) => `Select(dst, selMask, src0, ${call.scalar ?? "src1"}, SELMODE.${call.selMode}, ${extent(call)})`,
  GatherMask: ({ src1Pattern, reduceMode, mask, params, dstIsSrc0 }, { inputs }) => {
    const inPlace = dstIsSrc0 ? `DataCopy(dst, src0, ${inputs.src0.length}); PipeBarrier(PIPE_ALL);` : "";
    return `${inPlace} rsvdCnt.SetValue(0, GatherMask(dst, ${dstIsSrc0 ? "dst" : "src0"}, ${list(src1Pattern, reduceMode, mask, params)}).rsvdCnt)`;
  },
  Gather: (call) => `Gather(dst, src, srcOffset, ${call.srcBaseAddr}, ${extent(call, "dstRepStride")})`,
  Gatherb: (call) => `Gatherb(dst, src, offset, ${list(call.repeatTime, call.repeatParams)})`,
  Brcb: (call) => `Brcb(dst, src, ${list(call.repeatTime, call.repeatParams)})`,
  CreateVecIndex: (call) => `CreateVecIndex(dst, ${call.firstValue}, ${extent(call, "dstBlkStride", "dstRepStride")})`,
  Duplicate: (call) => `Duplicate(dst, ${call.scalar}, ${extent(call, "dstBlkStride", "dstRepStride")})`,
  Transpose: () => "Transpose(dst, src)",
  TransDataTo5HD: (call) =>
    `TransDataTo5HD(${blocks("dst", call.dstListOffsets)}, ${blocks("src", call.srcListOffsets)}, ${literal(call.params)})`,
  ReduceDataBlock: reduction,
  ReduceRepeat: reduction,
  ReducePairElem: reduction,
  WholeReduceMax: reduction,
  WholeReduceSum: reduction,
  ReduceSum: wholeReduction,
  ReduceMax: wholeReduction,
  ReduceMin: wholeReduction,
  Sort32: (call) => `Sort32(dst, src0, src1, ${call.repeatTime})`,
  MrgSort: ({ srcOffsets, elementLengths, ifExhaustedSuspension, validBit, repeatTimes }) => {
    const lists = (srcOffsets as number[]).map((offset, i) => `src${i + 1}: src[${offset}]`).join(", ");
    return `MrgSort(dst, { ${lists} }, ${literal({ elementLengths, ifExhaustedSuspension, validBit, repeatTimes })})`;
  },
  Sort: ({ dtype, isFullSort, repeatTime }) => `
    const sorted = scratch.ReinterpretCast(${dtype});
    const tmp = scratch[${SCRATCH_BYTES / 2}].ReinterpretCast(${dtype});
    const concat = new LocalTensor(${dtype});
    Concat(concat, value, tmp, ${2 * Number(repeatTime)});
    Sort(${isFullSort}, sorted, concat, index, tmp, ${repeatTime});
    Extract(value, index, sorted, ${repeatTime})`,
  // One case is about the bytes that a ragged count drops.
  DataCopy: (call) => `\n// ascendc-ignore copy-length\nDataCopy(dst, src, ${literal(call.params ?? call.count)})`,
  DataCopyPad: ({ path, params, padParams, setPadValue, dtype }) => {
    if (path === "UB->GM") return `DataCopyPad(dst, src, ${literal(params)})`;
    const padValue = setPadValue === undefined ? "" : `SetPadValue(${setPadValue});`;
    if (path === "GM->UB") return `${padValue} DataCopyPad(dst, src, ${list(params, padParams)})`;
    return `${padValue} const staged = scratch.ReinterpretCast(${dtype}); DataCopyPad(staged, src, ${list(params, padParams)});
      PipeBarrier(PIPE_ALL); DataCopyPad(dst, staged, ${literal(params)})`;
  },
  AddDeqRelu: (call) => `SetDeqScale(${call.deqScale}); AddDeqRelu(dst, src0, src1, ${extent(call)})`,
  Swish: (call) => `Swish(dst, src, ${list(call.count, call.scalar)})`,
  SoftMax: softmax,
  LogSoftMax: softmax,
  Broadcast: (call) =>
    `Broadcast(${list(call.dim, call.axis)}, dst, src, ${list(call.dstShape, call.srcShape)}, scratch)`,
  Sum: rowSums,
  Mean: rowSums,
  RmsNorm: ({ shape, dtype, epsilon }) => `
    const tiling = new RmsNormTiling();
    GetRmsNormTilingInfo(${list(shape, shape, SCRATCH_BYTES)}, sizeof(${dtype}), tiling);
    RmsNorm(dst, src, gamma, scratch, ${epsilon}, tiling)`,
  CumSum: ({ outter, inner, isLastAxis, outputLastRow }) =>
    `CumSum(dst, lastRow, src, scratch, ${list({ outter, inner }, { config: { isLastAxis, isReuseSource: false, outputLastRow } })})`,
};

/** dst, the sources, a scalar if there is one, and the extent. */
function elementwise(call: Call, { api, inputs, expected }: Case): string {
  const operands = [
    "dst",
    ...Object.keys(inputs).filter((name) => name !== "dst"),
    ...("scalar" in call ? [literal(call.scalar)] : []),
  ];
  // A case that expects NaN may leave a function's domain on purpose.
  const note = expected.dst?.includes("nan") ? "\n// ascendc-ignore input-range\n" : "";
  return `${note}${api}(${operands.join(", ")}, ${extent(call)})`;
}

export function statementsOf(testCase: Case): string {
  const { api, call } = testCase;
  const saturation = call.saturate ? "SetSaturationFlag(SaturationMode.FLOAT, true);" : "";
  return `${saturation} ${(DRIVERS[api] ?? elementwise)(call, testCase)};`;
}

function typeOf({ api, call, expected }: Case, name: string): DType {
  if (["srcOffset", "offset", "index", "rsvdCnt"].includes(name) || (api === "Sort32" && name === "src1"))
    return uint32_t;
  if (name === "cmpMask") return uint8_t;
  if (name === "selMask") return typeNamed(call.selMaskDtype);
  return typeNamed((name in expected ? call.dstDtype : call.srcDtype) ?? call.dtype);
}

export function tensorsOf(testCase: Case): Record<string, TensorSetup> {
  const { inputs, expected, call } = testCase;
  const path = String(call.path);
  const names = [...new Set([...Object.keys(inputs), ...Object.keys(expected)])];
  const setups = names.map((name): [string, TensorSetup] => [
    name,
    {
      dtype: typeOf(testCase, name),
      values: inputs[name]?.map(numberOf),
      length: Math.max(MIN_LENGTH, expected[name]?.length ?? 0),
      isGlobal: name === "src" ? path.startsWith("GM") : path.endsWith("GM"),
    },
  ]);
  return { ...Object.fromEntries(setups), scratch: { dtype: uint8_t, length: SCRATCH_BYTES, isScratch: true } };
}
