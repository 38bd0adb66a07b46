import { alignUp, BLOCK_BYTES } from "../../arithmetic";
import { Memory } from "../../chips/memories";
import { Pipe } from "../../chips/pipes";
import { Access } from "../../machine/access";
import { currentCore, perCore, type Core } from "../../machine/core";
import type { Marks } from "../../machine/instruction";
import { ALL_TYPES, int4b_t, type DType, type ScalarOf } from "../../numeric/dtype";
import { codecOf, type Scalar } from "../../numeric/elements";
import { UNWRITTEN_BYTE, type Heap } from "../../numeric/heap";
import { checkedInteger, parameterRange } from "../../rules/calls/parameter-range";
import { t } from "../../text";
import { beginCall } from "../call";
import type { GlobalTensor } from "../memory/global-tensor";
import type { LocalTensor } from "../memory/local-tensor";
import { checkSameType, touch } from "../memory/operands";
import { checkedScalar } from "../memory/scalar-access";
import type { Tensor } from "../memory/tensor";
import { anyValue, defineStruct, integer, UINT16_MAX, UINT32_MAX, UINT8_MAX } from "../structs";
import { defineCall } from "../table";
import { COPY_PATHS, findPath } from "./paths";
import { MAX_BLOCK_COUNT } from "./plain-copy";
import { bypassesL2, copyRuns, emitCopy, forEachRunPair, transferWork } from "./transfer";

/** Lengths count bytes. A gap counts bytes on the GM side, and 32 B blocks on the UB side. */
export interface DataCopyExtParams {
  /** How many rows, up to 4,095. */
  blockCount?: number;
  /** The bytes in one row. In UB each row is rounded up to 32 B. */
  blockLen?: number;
  /** The gap from the end of one source row to the start of the next. */
  srcStride?: number;
  /** The gap from the end of one destination row to the start of the next. */
  dstStride?: number;
  /** The CANN 9 name of srcStride. */
  srcGap?: number;
  /** The CANN 9 name of dstStride. */
  dstGap?: number;
  /** Reserved. */
  rsv?: number;
}

/** What goes beside each row in UB. */
export interface DataCopyPadExtParams<T extends DType = DType> {
  /** Whether padding takes `paddingValue`. If not, it takes the value of SetPadValue, or else garbage. */
  isPad?: boolean;
  /** Elements before the row, at most 32 B. */
  leftPadding?: number;
  /** Elements after the row, at most 32 B. */
  rightPadding?: number;
  paddingValue?: ScalarOf<T> | number;
}

/** The same fields as DataCopyPadExtParams. */
export type DataCopyPadParams = DataCopyPadExtParams;

const EXT_PARAMS = defineStruct<Omit<DataCopyExtParams, "srcGap" | "dstGap">>("DataCopyExtParams", {
  blockCount: integer(1, MAX_BLOCK_COUNT),
  blockLen: integer(0, 2 ** 21 - 1),
  srcStride: integer(0, UINT32_MAX, 0, "srcGap"),
  dstStride: integer(0, UINT32_MAX, 0, "dstGap"),
  rsv: integer(0, UINT32_MAX),
});

const PAD_FIELDS = {
  isPad: anyValue(false),
  leftPadding: integer(0, UINT8_MAX),
  rightPadding: integer(0, UINT8_MAX),
  paddingValue: anyValue(0),
};
const PAD_PARAMS = defineStruct<DataCopyPadExtParams>("DataCopyPadExtParams", PAD_FIELDS);
defineStruct<DataCopyPadParams>("DataCopyPadParams", PAD_FIELDS);

const A2_TYPES = ALL_TYPES.filter((dtype) => dtype !== int4b_t);
const TYPES = { A2: A2_TYPES, "310B": A2_TYPES.filter(({ bytes }) => bytes < 8) };
const DATA_COPY_PAD = defineCall({ name: "DataCopyPad", group: "Copy", types: TYPES, template: ["inferred"] });
const SET_PAD_VALUE = defineCall({
  name: "SetPadValue",
  group: "Copy",
  archs: ["310B", "A2"],
  template: ["inferred", "inferred"],
});

const NAME = DATA_COPY_PAD.name;
const PATHS = COPY_PATHS.filter(
  ({ from, to }) => (from === Memory.GM && to === Memory.UB) || (from === Memory.UB && to === Memory.GM),
);

const padRegister = perCore((): { value?: Scalar } => ({}));

/** Sets what DataCopyPad pads with when `isPad` is false. */
export function SetPadValue(value: number | bigint): void {
  const core = beginCall(SET_PAD_VALUE);
  if (core) padRegister(core).value = checkedScalar(core, value);
}

/** Copies rows of any byte length into UB. With no padding, the rest of a row's last block repeats its first element. */
export function DataCopyPad<T extends DType>(
  dst: LocalTensor<T>,
  src: GlobalTensor<T>,
  params: DataCopyExtParams,
  padParams?: DataCopyPadExtParams<T>,
): void;
/** Copies rows of any byte length to GM, and writes exactly those bytes. */
export function DataCopyPad<T extends DType>(
  dst: GlobalTensor<T>,
  src: LocalTensor<T>,
  params: DataCopyExtParams,
): void;
export function DataCopyPad(
  dst: Tensor,
  src: Tensor,
  params: DataCopyExtParams,
  padParams?: DataCopyPadExtParams,
): void {
  checkSameType(currentCore(), dst, src);
  const core = beginCall(DATA_COPY_PAD, dst.dtype);
  const path = core && findPath(core, NAME, PATHS, src.boundRegion.memory, dst.boundRegion.memory);
  if (!path) return;
  const { blockCount: runs, blockLen: bytes, srcStride, dstStride } = EXT_PARAMS.read(core, params);
  if (bytes % dst.dtype.bytes > 0) {
    core.report(
      parameterRange,
      t("blockLen is {0} B, which is not a whole number of {1} elements. It counts bytes.", bytes, dst.dtype.name),
    );
  }
  if (path.to === Memory.UB) {
    const from = touch(core, src, { bytes, runs, runStride: bytes + srcStride });
    return copyIn(
      core,
      dst,
      from,
      checkedInteger(core, "dstStride", dstStride, 0, UINT16_MAX),
      padParams,
      bypassesL2(dst, src),
    );
  }
  const to = touch(core, dst, { bytes, runs, runStride: bytes + dstStride });
  const from = touch(core, src, { bytes, runs, runStride: alignUp(bytes, BLOCK_BYTES) + srcStride * BLOCK_BYTES });
  emitCopy(core, NAME, path.pipe, to, from, transferWork(to, from, bypassesL2(dst, src)));
}

/** What the bytes beside a row become. */
type Filler = { kind: "value"; value: Scalar } | { kind: "firstElement" } | { kind: "garbage" };

function copyIn(
  core: Core,
  dst: Tensor,
  from: Access,
  gap: number,
  given: DataCopyPadExtParams | undefined,
  bypassL2: boolean,
): void {
  const { dtype } = dst;
  const { isPad, leftPadding, rightPadding, paddingValue } = PAD_PARAMS.read(core, given);
  const left = checkedInteger(core, "leftPadding", leftPadding, 0, BLOCK_BYTES / dtype.bytes) * dtype.bytes;
  const right = checkedInteger(core, "rightPadding", rightPadding, 0, BLOCK_BYTES / dtype.bytes) * dtype.bytes;
  if (isPad && dtype.bytes === 8 && Math.abs(Number(paddingValue)) > 0) {
    core.report(parameterRange, t("paddingValue must be 0 for a 64-bit type."));
  }
  if (from.totalBytes === 0) return;
  const rowBytes = alignUp(left + from.bytes + right, BLOCK_BYTES);
  const rows = touch(core, dst, { bytes: rowBytes, runs: from.runs, runStride: rowBytes + gap * BLOCK_BYTES });
  const part = (skip: number, bytes: number): Access =>
    new Access(rows.region, rows.at + skip, bytes, rows.runs, rows.runStride);
  const data = part(left, from.bytes);
  const margins = [part(0, left), part(left + from.bytes, rowBytes - left - from.bytes)].filter(
    ({ bytes }) => bytes > 0,
  );
  const value = isPad ? checkedScalar(core, paddingValue) : padRegister(core).value;
  const filler: Filler =
    left + right === 0
      ? { kind: "firstElement" }
      : value === undefined
        ? { kind: "garbage" }
        : { kind: "value", value };
  const isGarbage = filler.kind === "garbage";
  core.emit({
    name: NAME,
    pipe: Pipe.MTE2,
    work: transferWork(data, from, bypassL2),
    reads: [from],
    writes: [isGarbage ? data : rows],
    undefines: isGarbage ? margins : undefined,
    flow: (marks) => passMarks(marks, data, from, isGarbage ? [] : margins),
    execute: (heap) => {
      copyRuns(heap, data, from);
      for (const margin of margins) fillMargin(heap, margin, data, filler, dtype);
    },
  });
}

function passMarks(marks: Marks, data: Access, from: Access, margins: Access[]): void {
  forEachRunPair(data, from, (target, source) => marks.copy(target, source, from.bytes));
  for (const margin of margins) margin.forEachRun((at) => marks.write(at, margin.bytes, 0));
}

function fillMargin({ u8, view }: Heap, margin: Access, data: Access, filler: Filler, dtype: DType): void {
  const { write } = codecOf(dtype);
  forEachRunPair(margin, data, (target, row) => {
    for (let at = target; at + dtype.bytes <= target + margin.bytes; at += dtype.bytes) {
      if (filler.kind === "value") write(view, at, filler.value);
      else if (filler.kind === "firstElement") u8.copyWithin(at, row, row + dtype.bytes);
      else u8.fill(UNWRITTEN_BYTE, at, at + dtype.bytes);
    }
  });
}
