import { BLOCK_BYTES } from "../../arithmetic";
import { Memory } from "../../chips/memories";
import { Region, type Access } from "../../machine/access";
import { currentCore, type Core } from "../../machine/core";
import { KernelError } from "../../machine/interrupts";
import { cursor } from "../../machine/sites";
import type { VectorWork } from "../../machine/work";
import {
  DType,
  float,
  half,
  int16_t,
  int32_t,
  int8_t,
  uint16_t,
  uint32_t,
  uint8_t,
  type uint64_t,
} from "../../numeric/dtype";
import { checkDisjoint } from "../../rules/calls/operand-overlap";
import { checkedInteger, parameterRange } from "../../rules/calls/parameter-range";
import { checkType, unsupported } from "../../rules/calls/unsupported";
import { t } from "../../text";
import { LocalTensor } from "../memory/local-tensor";
import { checkSameType, touch, touchElements } from "../memory/operands";
import { TPosition } from "../memory/positions";
import { Tensor } from "../memory/tensor";
import { anyValue, defineStruct, integer, UINT16_MAX, UINT32_MAX, UINT8_MAX } from "../structs";
import { after910, beginVectorCall, defineVectorCall } from "./forms";
import { emitMoves, type Move } from "./moves";
import { checkInUb } from "./operand";
import { touchScratch } from "./scratch";
import type { Like } from "./signatures";

/** What a Transpose with parameters does. */
export enum TransposeType {
  /** Nothing. */
  TRANSPOSE_TYPE_NONE = 0,
  /** A 16 × 16 matrix of 16-bit elements. */
  TRANSPOSE_ND2ND_B16 = 10,
  TRANSPOSE_NCHW2NHWC = 11,
  TRANSPOSE_NHWC2NCHW = 12,
}

export interface TransposeParamsExt {
  nSize?: number;
  cSize?: number;
  /** hSize * wSize elements must fill whole 32 B blocks. */
  hSize?: number;
  wSize?: number;
  transposeType?: TransposeType;
}

export interface TransDataTo5HDParams {
  /** For 8-bit types: write the last 16 B of each block, not the first. */
  dstHighHalf?: boolean;
  /** For 8-bit types: read the last 16 B of each block, not the first. */
  srcHighHalf?: boolean;
  repeatTimes?: number;
  /** In 32 B blocks. With one repeat it moves that repeat, so it should then be 0. */
  dstRepStride?: number;
  /** In 32 B blocks. With one repeat it moves that repeat, so it should then be 0. */
  srcRepStride?: number;
}

/** The number of blocks in each list of a TransDataTo5HD. */
export const NCHW_CONV_ADDR_LIST_SIZE: number = 16;

const SIDE = 16;
const MAX_EXTENT = 4095;

const TRANSPOSE_PARAMS = defineStruct<TransposeParamsExt>("TransposeParamsExt", {
  nSize: integer(0, UINT16_MAX),
  cSize: integer(0, MAX_EXTENT),
  hSize: integer(0, MAX_EXTENT),
  wSize: integer(0, MAX_EXTENT),
  transposeType: integer(TransposeType.TRANSPOSE_ND2ND_B16, TransposeType.TRANSPOSE_NHWC2NCHW),
});

const TRANS_DATA_PARAMS = defineStruct<TransDataTo5HDParams>("TransDataTo5HDParams", {
  dstHighHalf: anyValue(false),
  srcHighHalf: anyValue(false),
  repeatTimes: integer(1, UINT8_MAX),
  dstRepStride: integer(0, UINT16_MAX),
  srcRepStride: integer(0, UINT16_MAX),
});

const SHORTS = [half, int16_t, uint16_t];
const NARROW = [int8_t, uint8_t, ...SHORTS];
const ALL = [...NARROW, float, int32_t, uint32_t];
const TRANSPOSE = defineVectorCall("Transpose", "transpose", { A2: ALL, "310P": ALL, "310B": SHORTS, "910": SHORTS }, [
  "inferred",
]);
const TRANS_DATA = defineVectorCall("TransDataTo5HD", "transpose", { ...after910(ALL), "910": NARROW }, ["leading"]);

/** One repeat turns 16 blocks. */
function transposeWork(repeats: number, elementBytes: number): VectorWork {
  return { kind: "vector", rate: "transpose", repeats, elementBytes, ragged: false, sources: [] };
}

/** Transposes `count` matrices of `rows` × `columns`. */
function transposeMatrices(
  core: Core,
  dst: Tensor,
  src: Tensor,
  [count, rows, columns]: number[],
  scratch?: Access,
): void {
  const { bytes } = dst.dtype;
  const [to, from] = [dst, src].map((tensor) => touchElements(core, tensor, count * rows * columns));
  checkDisjoint(core, { dst: to, src: from, sharedTmpBuffer: scratch }, scratch ? [] : ["dst", "src"]);
  if (to.totalBytes === 0) return;
  const forEachMove = (move: Move): void => {
    for (let start = 0, source = from.at; start < to.bytes; start += rows * columns * bytes) {
      for (let row = 0; row < rows; row++) {
        for (let column = 0; column < columns; column++, source += bytes)
          move(to.at + start + (column * rows + row) * bytes, source);
      }
    }
  };
  // A change of layout goes through the scratch space, so it turns each block twice.
  const work = transposeWork(Math.ceil(to.bytes / (SIDE * BLOCK_BYTES)) * (scratch ? 2 : 1), bytes);
  emitMoves(core, {
    name: TRANSPOSE.name,
    work,
    reads: [from],
    writes: [to],
    undefines: scratch && [scratch],
    bytes,
    forEachMove,
  });
}

function changeLayout(
  core: Core,
  dst: Tensor,
  src: Tensor,
  scratch: Tensor,
  params: Required<TransposeParamsExt>,
): void {
  const { nSize, cSize, hSize, wSize, transposeType } = params;
  const { arch, name } = core.chip;
  const toNhwc = transposeType === TransposeType.TRANSPOSE_NCHW2NHWC;
  if (arch === "310B" || arch === "910" || (!toNhwc && transposeType !== TransposeType.TRANSPOSE_NHWC2NCHW)) {
    return core.report(
      unsupported,
      t("On {0}, Transpose does not take the transposeType {1}.", name, TransposeType[transposeType] ?? transposeType),
    );
  }
  const plane = hSize * wSize;
  if (plane > MAX_EXTENT || (plane * dst.dtype.bytes) % BLOCK_BYTES > 0) {
    core.report(
      parameterRange,
      t("hSize * wSize is {0}, but must be at most {1} and fill whole 32 B blocks.", plane, MAX_EXTENT),
    );
  }
  const tiles = toNhwc ? cSize + 2 : 2 * cSize + 1;
  const used = touchScratch(core, scratch, tiles * (dst.dtype.bytes === 1 ? 2 * SIDE : SIDE) * BLOCK_BYTES);
  transposeMatrices(core, dst, src, toNhwc ? [nSize, cSize, plane] : [nSize, plane, cSize], used);
}

/** Transposes a 16 × 16 matrix of 16-bit elements. dst may be src. */
export function Transpose<T extends DType>(dst: LocalTensor<T>, src: Like<T>): void;
/** Changes the layout between NCHW and NHWC, or transposes a 16 × 16 matrix. */
export function Transpose<T extends DType>(
  dst: LocalTensor<T>,
  src: Like<T>,
  sharedTmpBuffer: LocalTensor<uint8_t>,
  transposeParams: TransposeParamsExt,
): void;
export function Transpose(
  dst: Tensor,
  src: Tensor,
  sharedTmpBuffer?: Tensor,
  transposeParams?: TransposeParamsExt,
): void {
  const core = beginVectorCall(TRANSPOSE, dst, src, sharedTmpBuffer ?? dst);
  if (!core) return;
  checkSameType(core, dst, src);
  const params = TRANSPOSE_PARAMS.read(core, transposeParams);
  if (params.transposeType === TransposeType.TRANSPOSE_ND2ND_B16) {
    if (checkType(core, t("a 16 × 16 Transpose"), dst.dtype, SHORTS))
      transposeMatrices(core, dst, src, [1, SIDE, SIDE]);
  } else if (params.transposeType > TransposeType.TRANSPOSE_TYPE_NONE)
    changeLayout(core, dst, src, sharedTmpBuffer!, params);
}

/** Sixteen tensors, their addresses from GetPhyAddr, or a tensor that holds those addresses. */
export type BlockList<T extends DType> = readonly LocalTensor<T>[] | readonly number[] | LocalTensor<uint64_t>;

function tensorsOf(core: Core, dtype: DType | undefined, list: unknown): Tensor[] {
  const entries = list instanceof LocalTensor ? Array.from({ length: SIDE }, (_, i) => list.GetValue(i)) : list;
  if (!Array.isArray(entries) || entries.length !== SIDE)
    throw new KernelError(t("TransDataTo5HD needs lists of {0} blocks.", SIDE));
  const ub = new Region("UB", Memory.UB, core.bases[Memory.UB], core.chip.capacity[Memory.UB], cursor.site, true);
  return Array.from(entries, (entry) => {
    if (entry instanceof Tensor) return entry;
    if (!dtype)
      throw new KernelError(t("With lists of addresses, TransDataTo5HD needs the data type as its first argument."));
    return new LocalTensor(dtype).bind(ub, TPosition.VECCALC, checkedInteger(core, "address", entry, 0, UINT32_MAX));
  });
}

function touchBlocks(core: Core, list: Tensor[], repeats: number, stride: number, isHighHalf: boolean): Access[] {
  const isByte = list[0].dtype.bytes === 1;
  const footprint = { bytes: isByte ? SIDE : BLOCK_BYTES, rows: repeats, rowStride: stride * BLOCK_BYTES };
  const skip = (repeats === 1 ? footprint.rowStride : 0) + (isByte && isHighHalf ? SIDE : 0);
  return list.map((tensor) => touch(core, tensor, footprint, { skip }));
}

/** Transposes 16 blocks in each repeat: element j of source block i becomes element i of the j-th group of 16 in dstList. */
export function TransDataTo5HD<T extends DType>(
  dstList: readonly LocalTensor<T>[],
  srcList: readonly Like<T>[],
  nchwconvParams: TransDataTo5HDParams,
): void;
/** Transposes 16 blocks in each repeat. The lists may hold addresses from GetPhyAddr. */
export function TransDataTo5HD<T extends DType>(
  dtype: T,
  dstList: BlockList<NoInfer<T>>,
  srcList: BlockList<NoInfer<T>>,
  nchwconvParams: TransDataTo5HDParams,
): void;
export function TransDataTo5HD(...args: unknown[]): void {
  const dtype = args[0] instanceof DType ? (args.shift() as DType) : undefined;
  // The static read seldom knows what a loop has put into the lists.
  if (currentCore().isStatic) return;
  const [dstList, srcList] = [tensorsOf(currentCore(), dtype, args[0]), tensorsOf(currentCore(), dtype, args[1])];
  const core = beginVectorCall(TRANS_DATA, ...dstList);
  if (!core || !checkInUb(core, ...srcList)) return;
  checkSameType(core, dstList[0], ...dstList, ...srcList);
  const { repeatTimes, ...params } = TRANS_DATA_PARAMS.read(core, args[2] as TransDataTo5HDParams);
  if (repeatTimes === 0) return;
  const writes = touchBlocks(core, dstList, repeatTimes, params.dstRepStride, params.dstHighHalf);
  const reads = touchBlocks(core, srcList, repeatTimes, params.srcRepStride, params.srcHighHalf);
  const { bytes } = dstList[0].dtype;
  const perBlock = reads[0].bytes / bytes;
  const forEachMove = (move: Move): void => {
    for (let repeat = 0; repeat < repeatTimes; repeat++) {
      for (let place = 0; place < SIDE * perBlock; place++) {
        const [to, from] = [writes[Math.floor(place / perBlock)], reads[place % SIDE]];
        move(
          to.at + repeat * to.rowStride + (place % perBlock) * bytes,
          from.at + repeat * from.rowStride + (place >> 4) * bytes,
        );
      }
    }
  };
  emitMoves(core, {
    name: TRANS_DATA.name,
    work: transposeWork(repeatTimes, bytes),
    reads,
    writes,
    bytes,
    forEachMove,
  });
}
