import { Pipe } from "../../chips/pipes";
import type { Core } from "../../machine/core";
import type { Marks } from "../../machine/instruction";
import { float, half, int16_t, int32_t, int8_t, uint16_t, uint32_t, uint8_t, type DType } from "../../numeric/dtype";
import { convertScalar } from "../../numeric/elements";
import type { Heap } from "../../numeric/heap";
import { loadValues } from "../../numeric/repeat-values";
import { checkedInteger, parameterRange } from "../../rules/calls/parameter-range";
import { checkType, unsupported } from "../../rules/calls/unsupported";
import { t } from "../../text";
import type { LocalTensor } from "../memory/local-tensor";
import { checkSameType, touch } from "../memory/operands";
import { Tensor } from "../memory/tensor";
import { UINT32_MAX } from "../structs";
import { defineCall, onEveryArch, type Call } from "../table";
import { checkBitsType } from "./bits-type";
import { readMark } from "./elementwise";
import {
  beginVectorCall,
  BINARY_REPEAT_PARAMS,
  binaryIteration,
  binarySources,
  checkedScalar,
  defineVectorCall,
  FLOATS,
  lanesPerRepeat,
  TWO_TYPES,
  UNARY_REPEAT_PARAMS,
  type BinaryRepeatParams,
  type UnaryRepeatParams,
} from "./forms";
import { checkedRepeats, isCountForm, Lanes, maskLanes, type MaskOptions } from "./lanes";
import { MAX_LANES, type Mask } from "./mask";
import { forEachPiece, Operand, touchLanes, vectorWork } from "./operand";
import type { Like } from "./signatures";
import { resultRegistersOf } from "./state";

/** How two elements are compared. Every mode, NE too, gives 0 if either is NaN. */
export enum CMPMODE {
  LT,
  GT,
  EQ,
  LE,
  GE,
  NE,
}

export interface CompareScalarCall {
  (dst: LocalTensor<uint8_t>, src0: LocalTensor<DType>, src1Scalar: number, cmpMode: CMPMODE, count: number): void;
  (
    dst: LocalTensor<uint8_t>,
    src0: LocalTensor<DType>,
    src1Scalar: number,
    cmpMode: CMPMODE,
    mask: Mask,
    repeatTime: number,
    repeatParams: UnaryRepeatParams,
    options?: MaskOptions,
  ): void;
}

const [LESS, EQUAL, GREATER] = [1, 2, 4];
/** The outcomes that make each mode true. */
const OUTCOMES = [LESS, GREATER, EQUAL, LESS | EQUAL, GREATER | EQUAL, LESS | GREATER];

const CMP_MASK_BYTES = 16;
const archs = ["A2", "310P"] as const;
const COMPARE = defineVectorCall(
  "Compare",
  "binary",
  { ...onEveryArch(FLOATS), A2: [half, float, int32_t] },
  TWO_TYPES,
);
const GET_CMP_MASK = defineCall({
  name: "GetCmpMask",
  group: "Vector",
  pipe: Pipe.V,
  rate: "unary",
  archs,
  template: ["inferred"],
});
const SET_CMP_MASK = defineCall({
  name: "SetCmpMask",
  group: "Vector",
  pipe: Pipe.V,
  rate: "unary",
  archs,
  template: ["inferred"],
});

interface Comparison {
  mode: CMPMODE;
  lanes: Lanes;
  sources: readonly Operand[];
  /** Stands in for a second source. */
  scalar?: number;
}

const left = new Float64Array(MAX_LANES);
const right = new Float64Array(MAX_LANES);

function loadRepeat(heap: Heap, lanes: Lanes, source: Operand, repeat: number, into: Float64Array): void {
  forEachPiece(lanes, repeat, source.grain, (lane, length) =>
    loadValues(heap, source.tensor.dtype, source.addressOf(repeat, lane), into, lane, length),
  );
}

function writeBits(heap: Heap, { mode, lanes, sources, scalar }: Comparison, bytes: Uint8Array, start: number): void {
  const outcomes = OUTCOMES[mode];
  if (scalar !== undefined) right.fill(scalar);
  for (let repeat = 0, at = start; repeat < lanes.totalRepeats; repeat++) {
    if (!lanes.isDense || repeat === lanes.repeats) left.fill(NaN);
    loadRepeat(heap, lanes, sources[0], repeat, left);
    if (scalar === undefined) loadRepeat(heap, lanes, sources[1], repeat, right);
    for (let lane = 0; lane < lanes.perRepeat; at++) {
      let bits = 0;
      for (let bit = 0; bit < 8; bit++, lane++) {
        const outcome =
          +(left[lane] < right[lane]) | (+(left[lane] === right[lane]) << 1) | (+(left[lane] > right[lane]) << 2);
        bits |= +((outcome & outcomes) !== 0) << bit;
      }
      bytes[at] = bits;
    }
  }
}

/** A byte that mixes results from data and from padding counts as defined, since its bits have no marks of their own. */
function markBits(marks: Marks, { lanes, sources }: Comparison, start: number): void {
  const found: number[] = [];
  for (let repeat = 0; repeat < lanes.totalRepeats; repeat++) {
    for (let first = 0; first < lanes.perRepeat; first += 8) {
      let mark = -1;
      for (let lane = first; lane < first + 8 && mark !== 0; lane++) {
        mark = sources.reduce((any, source) => any || readMark(marks, source, repeat, lane), 0);
      }
      found.push(mark);
    }
  }
  found.forEach((mark, i) => marks.write(start + i, 1, mark));
}

function checkedMode(core: Core, call: Call, cmpMode: unknown, dtype: DType): CMPMODE {
  const mode = checkedInteger(core, "cmpMode", cmpMode, CMPMODE.LT, CMPMODE.NE);
  if (core.chip.arch === "A2" && dtype === int32_t && mode !== CMPMODE.EQ && !Number.isNaN(mode)) {
    core.report(
      unsupported,
      t(
        "On {0}, {1} compares int32_t only with CMPMODE.EQ. Cast the operands to float first.",
        core.chip.name,
        call.name,
      ),
    );
  }
  return mode;
}

function wholeRepeats(core: Core, src: Tensor, given: unknown): Lanes {
  const perRepeat = lanesPerRepeat(src);
  const count = checkedInteger(core, "count", given, 0, UINT32_MAX);
  if (count % perRepeat > 0) {
    core.report(
      parameterRange,
      t(
        "count is {0}, but {1} handles only whole groups of {2} elements (256 B), so it skips the last {3}. Round count and the buffers up.",
        count,
        core.site.callee,
        perRepeat,
        count % perRepeat,
      ),
      { fixes: [{ kind: "roundUp", argument: 4, multiple: perRepeat }] },
    );
  }
  return Lanes.whole(perRepeat, Math.floor(count / perRepeat));
}

function stridedSources(core: Core, [src0, src1]: Tensor[], repeatParams: unknown): Operand[] {
  if (src1) return binarySources(BINARY_REPEAT_PARAMS.read(core, repeatParams as BinaryRepeatParams), src0, src1);
  const { srcBlkStride, srcRepStride } = UNARY_REPEAT_PARAMS.read(core, repeatParams as UnaryRepeatParams);
  return [new Operand("src0", src0, srcBlkStride, srcRepStride)];
}

/** With one source, `src1` is the scalar. Only the 310B applies a mask. */
function compare(
  call: Call,
  dst: Tensor,
  src0: Tensor,
  src1: Tensor | number,
  cmpMode: unknown,
  rest: unknown[],
): void {
  const tensors = call === COMPARE ? [src0, src1 as Tensor] : [src0];
  const core = beginVectorCall(call, ...tensors, dst);
  if (!core || !checkBitsType(core, t("the dst of {0}", call.name), dst.dtype, [uint8_t, int8_t])) return;
  checkSameType(core, src0, ...tensors);
  const mode = checkedMode(core, call, cmpMode, src0.dtype);
  const scalar = call === COMPARE ? undefined : (convertScalar(src0.dtype, checkedScalar(core, src1)) as number);
  const perRepeat = lanesPerRepeat(src0);
  let lanes: Lanes;
  let sources: readonly Operand[];
  if (isCountForm(rest[1])) {
    lanes = wholeRepeats(core, src0, rest[0]);
    sources = tensors.map((tensor) => Operand.packed("src", tensor, perRepeat));
  } else {
    const isMasked = core.chip.arch === "310B";
    sources = stridedSources(core, tensors, rest[2]);
    lanes = isMasked
      ? maskLanes(core, perRepeat, rest[0], rest[1], rest[3] as MaskOptions)
      : Lanes.whole(perRepeat, checkedRepeats(core, rest[1]));
  }
  if (lanes.isEmpty) return;
  const bits = touch(core, dst, { bytes: (lanes.totalRepeats * perRepeat) / 8 });
  const reads = sources.flatMap((source) => touchLanes(core, source, lanes));
  if (core.isStatic) return;
  const comparison = { mode, lanes, sources, scalar };
  core.emit({
    name: call.name,
    pipe: Pipe.V,
    work: vectorWork(core, call.rate!, lanes, undefined, sources),
    reads,
    writes: [bits],
    execute: (heap) => writeBits(heap, comparison, heap.u8, bits.at),
    flow: (marks) => markBits(marks, comparison, bits.at),
  });
}

function compareToRegister(src0: Tensor, src1: Tensor, cmpMode: unknown, [mask, params, options]: unknown[]): void {
  const core = beginVectorCall(COMPARE, src0, src1);
  if (!core || !checkType(core, t("Compare without a dst"), src0.dtype, FLOATS)) return;
  checkSameType(core, src0, src1);
  const mode = checkedMode(core, COMPARE, cmpMode, src0.dtype);
  const { lanes: all, sources } = binaryIteration(core, src0, src0, src1, [mask, 1, params, options]);
  if (all.isEmpty) return;
  const lanes = all.repeats > 0 ? new Lanes(all.perRepeat, 1, all.spans, 0) : all;
  const reads = sources.flatMap((source) => touchLanes(core, source, lanes));
  if (core.isStatic) return;
  core.emit({
    name: COMPARE.name,
    pipe: Pipe.V,
    work: vectorWork(core, "binary", lanes, undefined, sources),
    reads,
    execute: (heap) => writeBits(heap, { mode, lanes, sources }, resultRegistersOf(core).cmpMask.fill(0), 0),
    flow: "all",
  });
}

/** Compares element by element, and writes one bit for each, lowest bit first. `count` must fill whole 256 B groups. */
export function Compare<T extends DType>(
  dst: LocalTensor<uint8_t> | LocalTensor<int8_t>,
  src0: LocalTensor<T>,
  src1: Like<T>,
  cmpMode: CMPMODE,
  count: number,
): void;
/** Compares element by element, and writes one bit for each, lowest bit first. Only the 310B applies the mask. */
export function Compare<T extends DType>(
  dst: LocalTensor<uint8_t> | LocalTensor<int8_t>,
  src0: LocalTensor<T>,
  src1: Like<T>,
  cmpMode: CMPMODE,
  mask: Mask,
  repeatTime: number,
  repeatParams: BinaryRepeatParams,
  options?: MaskOptions,
): void;
/** Compares one repeat, and leaves the bits in the register that GetCmpMask and Select read. */
export function Compare<T extends DType>(
  src0: LocalTensor<T>,
  src1: Like<T>,
  cmpMode: CMPMODE,
  mask: Mask,
  repeatParams: BinaryRepeatParams,
  options?: MaskOptions,
): void;
export function Compare(first: Tensor, second: Tensor, third: unknown, ...rest: unknown[]): void {
  if (third instanceof Tensor) compare(COMPARE, first, second, third, rest[0], rest.slice(1));
  else compareToRegister(first, second, third, rest);
}

function compareScalarCall(name: string, renamedTo?: string): CompareScalarCall {
  const types = {
    A2: [half, float, int32_t],
    "310B": [half, float, int16_t, uint16_t, int32_t, uint32_t],
    "310P": FLOATS,
  };
  const call = defineVectorCall(name, "unary", types, TWO_TYPES, renamedTo);
  return (dst: Tensor, src0: Tensor, scalar: number, cmpMode: CMPMODE, ...rest: unknown[]) =>
    compare(call, dst, src0, scalar, cmpMode, rest);
}

/** Compares each element with a scalar, and writes one bit for each, lowest bit first. `count` must fill whole 256 B groups. */
export const Compares: CompareScalarCall = compareScalarCall("Compares");

/** The CANN 8 name of Compares: it compares each element with a scalar, and writes one bit for each. */
export const CompareScalar: CompareScalarCall = compareScalarCall("CompareScalar", "Compares");

function moveCmpMask(call: Call, tensor: Tensor): void {
  const core = beginVectorCall(call, tensor);
  if (!core) return;
  const access = touch(core, tensor, { bytes: CMP_MASK_BYTES }, { alignment: CMP_MASK_BYTES });
  const { cmpMask } = resultRegistersOf(core);
  const work = vectorWork(core, "unary", Lanes.whole(MAX_LANES, 1), undefined, []);
  const common = { name: call.name, pipe: Pipe.V, work, flow: "all" } as const;
  if (call === GET_CMP_MASK)
    core.emit({ ...common, writes: [access], execute: ({ u8 }) => u8.set(cmpMask, access.at) });
  else core.emit({ ...common, reads: [access], execute: ({ u8 }) => cmpMask.set(u8.subarray(access.at, access.end)) });
}

/** Stores the 128 bits that a Compare without a dst left in its register. */
export function GetCmpMask(dst: LocalTensor<DType>): void {
  moveCmpMask(GET_CMP_MASK, dst);
}

/** Loads the register that a Select without a mask reads: with the selecting bits, the scalar, or the address of the bits. */
export function SetCmpMask(src: LocalTensor<DType>): void {
  moveCmpMask(SET_CMP_MASK, src);
}
