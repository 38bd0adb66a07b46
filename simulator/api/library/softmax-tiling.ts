// Host-side sizes and tilings for the SoftMax family. Temporary space follows the vendor's tiling functions.
import { alignDown, BLOCK_BYTES } from "../../arithmetic";
import { defineStruct, integer, anyValue, UINT32_MAX } from "../structs";
import { elementCount, type TmpSize } from "./routine";

/** The shape as it lies in UB, and the part of it that holds data. */
export interface SoftMaxShapeInfo {
  /** Rows. */
  srcM?: number;
  /** Elements from one row to the next; a multiple of 32 B. */
  srcK?: number;
  /** Rows that hold data. */
  oriSrcM?: number;
  /** Elements of a row that hold data. */
  oriSrcK?: number;
}

const EXTENT = integer(0, UINT32_MAX);
export const SOFTMAX_SHAPE_INFO = defineStruct<SoftMaxShapeInfo>("SoftMaxShapeInfo", {
  srcM: EXTENT,
  srcK: EXTENT,
  oriSrcM: EXTENT,
  oriSrcK: EXTENT,
});

/** How a row's sum and maximum are stored. */
export enum SoftmaxMode {
  /** One 32 B block for each row, with the value repeated. */
  SOFTMAX_NORMAL,
  /** One element for each row. */
  SOFTMAX_OUTPUT_WITHOUT_BRC,
}

/** Compile-time settings of the SoftMax family. */
export interface SoftmaxConfig {
  isCheckTiling?: boolean;
  /** If not 0, it replaces the shape's oriSrcM. */
  oriSrcM?: number;
  /** If not 0, it replaces the shape's oriSrcK. */
  oriSrcK?: number;
  mode?: SoftmaxMode;
}

export const SOFTMAX_CONFIG = defineStruct<SoftmaxConfig>("SoftmaxConfig", {
  isCheckTiling: anyValue(true),
  oriSrcM: EXTENT,
  oriSrcK: EXTENT,
  mode: anyValue(SoftmaxMode.SOFTMAX_NORMAL),
});

/** The settings that apply when none are given. */
export const SOFTMAX_DEFAULT_CFG: Readonly<SoftmaxConfig> = Object.freeze({
  isCheckTiling: true,
  oriSrcM: 0,
  oriSrcK: 0,
  mode: SoftmaxMode.SOFTMAX_NORMAL,
});

/** How SoftMax splits its rows. It may be left at its zeros when the call is given a SoftMaxShapeInfo. */
export class SoftMaxTiling {
  srcM = 0;
  srcK = 0;
  srcSize = 0;
  outMaxM = 0;
  outMaxK = 0;
  outMaxSize = 0;
  splitM = 0;
  splitK = 0;
  splitSize = 0;
  reduceM = 0;
  reduceK = 0;
  reduceSize = 0;
  rangeM = 0;
  tailM = 0;
  tailSplitSize = 0;
  tailReduceSize = 0;
}

/** The tiling of LogSoftMax; it has the fields of SoftMaxTiling. */
export class LogSoftMaxTiling extends SoftMaxTiling {}

/** Floats of room for partial reductions, for each row. */
const PARTIALS = 64;
const BASIC_ROWS = 8;

function rowsAndColumns(shape: readonly number[]): [rows: number, columns: number] {
  return [elementCount(shape) / shape[shape.length - 1], shape[shape.length - 1]];
}

export function softmaxScratch(rows: number, columns: number, typeSize: number): TmpSize {
  const perRow = 4 * (BLOCK_BYTES / typeSize + columns + PARTIALS);
  return { maxValue: rows * perRow, minValue: perRow };
}

export function flashScratch(
  rows: number,
  columns: number,
  typeSize: number,
  statisticSize: number,
  isBasicBlock = false,
): TmpSize {
  const block = BLOCK_BYTES / statisticSize;
  const isBasic = isBasicBlock && columns % PARTIALS === 0;
  const widened = typeSize === 2 ? columns + (isBasic ? 0 : block) : 0;
  const perRow = 4 * (block + widened + PARTIALS);
  return { maxValue: Math.max(rows, isBasic ? BASIC_ROWS : 1) * perRow, minValue: (isBasic ? BASIC_ROWS : 1) * perRow };
}

function fillTiling(
  tiling: SoftMaxTiling,
  [rows, columns]: [number, number],
  typeSize: number,
  space: number,
  rowBytes: number,
): SoftMaxTiling {
  const block = BLOCK_BYTES / typeSize;
  const fitting = Math.min(rows, Math.floor(space / rowBytes));
  const splitM = fitting < rows && fitting > BASIC_ROWS ? alignDown(fitting, BASIC_ROWS) : fitting;
  const [rangeM, tailM] = splitM === 0 ? [0, 0] : [Math.floor(rows / splitM), rows % splitM];
  return Object.assign(tiling, {
    ...{ srcM: rows, srcK: columns, srcSize: rows * columns, outMaxM: rows, outMaxK: block, outMaxSize: rows * block },
    ...{
      splitM,
      splitK: columns,
      splitSize: splitM * columns,
      reduceM: splitM,
      reduceK: block,
      reduceSize: splitM * block,
    },
    ...{ rangeM, tailM, tailSplitSize: tailM * columns, tailReduceSize: tailM * block },
  });
}

/** The temporary space, in bytes, with which SoftMax takes all rows at once. */
export function GetSoftMaxMaxTmpSize(shape: readonly number[], typeSize: number, _isReuseSource?: boolean): number {
  return softmaxScratch(...rowsAndColumns(shape), typeSize).maxValue;
}

/** The least temporary space for SoftMax, in bytes: it then takes one row at a time. */
export function GetSoftMaxMinTmpSize(shape: readonly number[], typeSize: number, _isReuseSource?: boolean): number {
  return softmaxScratch(...rowsAndColumns(shape), typeSize).minValue;
}

/** Fills `tiling` for a source of `shape` and `localWorkSpaceSize` bytes of temporary space. */
export function SoftMaxTilingFunc(
  shape: readonly number[],
  typeSize: number,
  localWorkSpaceSize: number,
  tiling: SoftMaxTiling,
): void {
  fillTiling(tiling, rowsAndColumns(shape), typeSize, localWorkSpaceSize, GetSoftMaxMinTmpSize(shape, typeSize));
}

/** The temporary space, in bytes, with which LogSoftMax takes all rows at once. */
export const GetLogSoftMaxMaxTmpSize: typeof GetSoftMaxMaxTmpSize = GetSoftMaxMaxTmpSize;
/** The least temporary space for LogSoftMax, in bytes. */
export const GetLogSoftMaxMinTmpSize: typeof GetSoftMaxMinTmpSize = GetSoftMaxMinTmpSize;
/** Fills the tiling of LogSoftMax. */
export const LogSoftMaxTilingFunc: typeof SoftMaxTilingFunc = SoftMaxTilingFunc;

/** The temporary space, in bytes, with which SoftmaxFlashV2 takes all rows at once. */
export function GetSoftMaxFlashV2MaxTmpSize(
  shape: readonly number[],
  typeSize: number,
  statisticSize: number,
  _isUpdate?: boolean,
  isBasicBlock?: boolean,
): number {
  return flashScratch(...rowsAndColumns(shape), typeSize, statisticSize, isBasicBlock).maxValue;
}

/** The least temporary space for SoftmaxFlashV2, in bytes. `statisticSize` is the element size of the sums and maxima. */
export function GetSoftMaxFlashV2MinTmpSize(
  shape: readonly number[],
  typeSize: number,
  statisticSize: number,
  _isUpdate?: boolean,
  isBasicBlock?: boolean,
): number {
  return flashScratch(...rowsAndColumns(shape), typeSize, statisticSize, isBasicBlock).minValue;
}

/** On the host: fills the tiling of SoftmaxFlashV2. */
export function SoftMaxFlashV2TilingFunc(
  shape: readonly number[],
  typeSize: number,
  statisticSize: number,
  localWorkSpaceSize: number,
  tiling: SoftMaxTiling,
  isUpdate?: boolean,
  isBasicBlock?: boolean,
): void;
/** In a kernel: makes the tiling of SoftmaxFlashV2. */
export function SoftMaxFlashV2TilingFunc(
  shapeInfo: SoftMaxShapeInfo,
  typeSize: number,
  statisticSize: number,
  localWorkSpaceSize: number,
  isUpdate?: boolean,
  isBasicBlock?: boolean,
  isDataFormatNZ?: boolean,
  isFlashOutputBrc?: boolean,
): SoftMaxTiling;
export function SoftMaxFlashV2TilingFunc(
  shape: readonly number[] | SoftMaxShapeInfo,
  typeSize: number,
  statisticSize: number,
  space: number,
  target?: SoftMaxTiling | boolean,
): SoftMaxTiling {
  const { srcM = 0, srcK = 0 } = shape as SoftMaxShapeInfo;
  const extents: [number, number] = Array.isArray(shape) ? rowsAndColumns(shape) : [srcM, srcK];
  const { minValue } = flashScratch(...extents, typeSize, statisticSize);
  return fillTiling(typeof target === "object" ? target : new SoftMaxTiling(), extents, statisticSize, space, minValue);
}
