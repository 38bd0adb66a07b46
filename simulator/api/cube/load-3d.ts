// LoadData for convolutions. With a 1 × 1 filter it is also the quickest way to load a block of a matrix.
import { alignUp, BLOCK_BYTES, ceilDiv } from "../../arithmetic";
import { Memory } from "../../chips/memories";
import { Pipe } from "../../chips/pipes";
import { Access } from "../../machine/access";
import { perCore, type Core } from "../../machine/core";
import { ALL_TYPES, type DType } from "../../numeric/dtype";
import { codecOf } from "../../numeric/elements";
import type { Heap } from "../../numeric/heap";
import { apiMisuse } from "../../rules/calls/api-misuse";
import { checkedInteger } from "../../rules/calls/parameter-range";
import { checkType, unsupported } from "../../rules/calls/unsupported";
import { checkMultiple } from "../../rules/matmul/cube-parameters";
import { t } from "../../text";
import { beginCall } from "../call";
import { transferWork } from "../copy/transfer";
import { touch } from "../memory/operands";
import type { Tensor } from "../memory/tensor";
import { anyValue, defineStruct, integer, UINT16_MAX, UINT8_MAX } from "../structs";
import { defineCall } from "../table";
import { emitBlockLoad, markBlock, moveBlock, type BlockShape } from "./block-load";
import { checkMemory, elementsPerBlock, fractalBytes, FRACTAL_LINES, stridesIn } from "./fractals";

/**
 * The source is [C1, H, W, C0]. Unfolded, it has a row for each output pixel and a column for each channel of each
 * filter position. With l1H = 1 and the default filter, it is simply an NZ matrix of l1W rows and channelSize columns.
 */
export interface LoadData3DParamsV2 {
  /** Padding on the left, right, top and bottom. */
  padList?: readonly number[];
  l1H?: number;
  l1W?: number;
  channelSize: number;
  /** Columns to move. */
  kExtension?: number;
  /** Rows to move. */
  mExtension?: number;
  /** The first column, a multiple of 32 B. */
  kStartPt?: number;
  /** The first row. */
  mStartPt?: number;
  strideW?: number;
  strideH?: number;
  filterW?: number;
  filterH?: number;
  dilationFilterW?: number;
  dilationFilterH?: number;
  /** Transposes the block on its way to L0A. The way to L0B always transposes. */
  enTranspose?: boolean;
  /** Has no effect. */
  enSmallK?: boolean;
  padValue?: number;
  /** Adds 256 to filterW. */
  filterSizeW?: boolean;
  /** Adds 256 to filterH. */
  filterSizeH?: boolean;
  /** Takes the feature map from FMATRIX_RIGHT. */
  fMatrixCtrl?: boolean;
}

/** The same with packed fields. The feature map and padding come from SetFmatrix and SetLoadDataPaddingValue. */
export interface LoadData3DParamsV2Pro extends Pick<
  LoadData3DParamsV2,
  "channelSize" | "enTranspose" | "enSmallK" | "filterSizeW" | "filterSizeH" | "fMatrixCtrl"
> {
  /** 16 bits each, from the lowest: kExtension, mExtension, kStartPt, mStartPt. */
  extConfig: number | bigint;
  /** 8 bits each, from the lowest: strideW, strideH, filterW, filterH, dilationFilterW, dilationFilterH. */
  filterConfig?: number | bigint;
}

/** Whether LoadData sets the feature map and the padding value itself; both are true by default. */
export interface IsResetLoad3dConfig {
  isSetFMatrix?: boolean;
  isSetPadding?: boolean;
}

/** Makes one LoadData move several blocks. */
export interface LoadDataRepeatParam {
  /** From one block to the next: in 16 rows, or in 32 B of columns. */
  repeatStride?: number;
  repeatTime?: number;
  /** 0 repeats down the rows, 1 along the columns. */
  repeatMode?: number;
}

/** Which of the two feature map registers is meant. */
export enum FmatrixMode {
  FMATRIX_LEFT,
  FMATRIX_RIGHT,
}

const INT16_MAX = 0x7fff;
const OFF = anyValue(false);

const PARAMS = defineStruct<LoadData3DParamsV2>("LoadData3DParamsV2", {
  padList: anyValue([0, 0, 0, 0]),
  l1H: integer(0, INT16_MAX),
  l1W: integer(0, INT16_MAX),
  channelSize: integer(0, UINT16_MAX),
  kExtension: integer(0, UINT16_MAX),
  mExtension: integer(0, UINT16_MAX),
  kStartPt: integer(0, UINT16_MAX),
  mStartPt: integer(0, INT16_MAX),
  strideW: integer(1, 63),
  strideH: integer(1, 63),
  filterW: integer(1, UINT8_MAX),
  filterH: integer(1, UINT8_MAX),
  dilationFilterW: integer(1, UINT8_MAX),
  dilationFilterH: integer(1, UINT8_MAX),
  ...{ enTranspose: OFF, enSmallK: OFF, padValue: anyValue(0), filterSizeW: OFF, filterSizeH: OFF, fMatrixCtrl: OFF },
});

const PRO_PARAMS = defineStruct<LoadData3DParamsV2Pro>("LoadData3DParamsV2Pro", {
  channelSize: integer(0, UINT16_MAX),
  ...{ enTranspose: OFF, enSmallK: OFF, filterSizeW: OFF, filterSizeH: OFF, fMatrixCtrl: OFF },
  extConfig: anyValue(0),
  filterConfig: anyValue(0x010101010101),
});

const REPEAT = defineStruct<LoadDataRepeatParam>("LoadDataRepeatParam", {
  repeatStride: integer(0, UINT16_MAX),
  repeatTime: integer(1, UINT8_MAX),
  repeatMode: integer(0, 1),
});

defineStruct<IsResetLoad3dConfig>("IsResetLoad3dConfig", {
  isSetFMatrix: anyValue(true),
  isSetPadding: anyValue(true),
});

const archs = ["310P", "310B", "A2"] as const;
const SET_FMATRIX = defineCall({ name: "SetFmatrix", group: "Cube", archs });
const SET_PADDING = defineCall({ name: "SetLoadDataPaddingValue", group: "Cube", archs, template: ["inferred"] });
const SET_REPEAT = defineCall({ name: "SetLoadDataRepeat", group: "Cube", archs: ["310B", "A2"] });

type FeatureMap = Required<Pick<LoadData3DParamsV2, "l1H" | "l1W" | "padList">>;

const registersOf = perCore((core) => ({
  maps: [] as FeatureMap[],
  padValue: 0,
  repeat: REPEAT.read(core, undefined),
}));

function checkedMap(core: Core, { l1H, l1W, padList }: FeatureMap): FeatureMap {
  return {
    l1H: checkedInteger(core, "l1H", l1H, 0, INT16_MAX),
    l1W: checkedInteger(core, "l1W", l1W, 0, INT16_MAX),
    padList: [0, 1, 2, 3].map((side) => checkedInteger(core, "padList", padList[side] ?? 0, 0, UINT8_MAX)),
  };
}

/** Sets the feature map's height, width and padding (left, right, top, bottom) for later LoadData calls. */
export function SetFmatrix(l1H: number, l1W: number, padList: readonly number[], mode: FmatrixMode): void {
  const core = beginCall(SET_FMATRIX);
  if (core) registersOf(core).maps[mode] = checkedMap(core, { l1H, l1W, padList });
}

/** Sets the value with which later LoadData calls pad a feature map. */
export function SetLoadDataPaddingValue(padValue: number): void {
  const core = beginCall(SET_PADDING);
  if (core) registersOf(core).padValue = padValue;
}

/** Makes each later LoadData with LoadData3DParamsV2 move several blocks. */
export function SetLoadDataRepeat(params: LoadDataRepeatParam): void {
  const core = beginCall(SET_REPEAT);
  if (core) registersOf(core).repeat = REPEAT.read(core, params);
}

function unpack(core: Core, given: LoadData3DParamsV2Pro): LoadData3DParamsV2 {
  const { extConfig, filterConfig, ...rest } = PRO_PARAMS.read(core, given);
  const fields = (packed: number | bigint, bits: number, names: string[]): [string, number][] =>
    names.map((name, i) => [
      name,
      Number.isNaN(packed) ? NaN : Number(BigInt.asUintN(bits, BigInt(packed) >> BigInt(i * bits))),
    ]);
  return {
    ...rest,
    ...Object.fromEntries(fields(extConfig, 16, ["kExtension", "mExtension", "kStartPt", "mStartPt"])),
    ...Object.fromEntries(
      fields(filterConfig, 8, ["strideW", "strideH", "filterW", "filterH", "dilationFilterW", "dilationFilterH"]),
    ),
  };
}

type Settings = Required<LoadData3DParamsV2> & Required<LoadDataRepeatParam>;

/** The call's fields, together with the registers that it sets or reads. */
function readSettings(core: Core, given: LoadData3DParamsV2, config: IsResetLoad3dConfig): Settings {
  const isPacked = "extConfig" in given;
  const params = PARAMS.read(core, isPacked ? unpack(core, given as LoadData3DParamsV2Pro) : given);
  const registers = registersOf(core);
  const side = params.fMatrixCtrl ? FmatrixMode.FMATRIX_RIGHT : FmatrixMode.FMATRIX_LEFT;
  if (!isPacked && (config.isSetFMatrix ?? true)) registers.maps[side] = checkedMap(core, params);
  if (!isPacked && (config.isSetPadding ?? true)) registers.padValue = params.padValue;
  if (!registers.maps[side] && !core.isStatic) {
    core.halt(
      apiMisuse,
      t("This LoadData reads the feature map's size from a register that nothing has set. Call SetFmatrix first."),
    );
  }
  if (params.filterSizeW) params.filterW += 256;
  if (params.filterSizeH) params.filterH += 256;
  return Object.assign(params, registers.maps[side], registers.repeat, { padValue: registers.padValue });
}

function isSupported(core: Core, dst: Tensor, src: Tensor, { channelSize }: Settings, transposes: boolean): boolean {
  const { dtype } = src;
  if (!checkMemory(core, "src", src, Memory.L1) || !checkMemory(core, "dst", dst, Memory.L0A, Memory.L0B)) return false;
  if (core.chip.arch === "910") {
    core.report(unsupported, t("{0} has no {1}.", core.chip.name, PARAMS.name));
    return false;
  }
  if (channelSize % elementsPerBlock(dtype) > 0) {
    core.report(
      unsupported,
      t(
        "The Workbench needs a channelSize that is a multiple of {0} here, not {1}.",
        elementsPerBlock(dtype),
        channelSize,
      ),
    );
    return false;
  }
  const wide = ALL_TYPES.filter(({ bytes }) => bytes === 2 || bytes === 4);
  return !transposes || core.chip.arch !== "A2" || checkType(core, "LoadData (enTranspose, L0B)", dtype, wide);
}

export function load3D(
  core: Core,
  dst: Tensor,
  src: Tensor,
  given: LoadData3DParamsV2,
  config: IsResetLoad3dConfig = {},
): void {
  const settings = readSettings(core, given, config);
  const { l1H, l1W, filterW, filterH, kStartPt, mStartPt, repeatTime, repeatMode } = settings;
  const { dtype } = src;
  const { memory } = dst.boundRegion;
  const transposes = memory === Memory.L0B || Boolean(settings.enTranspose);
  if (!isSupported(core, dst, src, settings, transposes)) return;
  const perBlock = elementsPerBlock(dtype);
  checkMultiple(core, "kStartPt", kStartPt, perBlock);
  const repeated = (extent: number, unit: number): number => (repeatTime - 1) * alignUp(extent, unit) + extent;
  const rows = repeatMode === 0 ? repeated(settings.mExtension, FRACTAL_LINES) : settings.mExtension;
  const columns = repeatMode === 1 ? repeated(settings.kExtension, perBlock) : settings.kExtension;
  if (l1H * l1W * filterW * filterH * settings.channelSize * repeatTime * rows * columns === 0) return;

  const [lines, depth] = transposes ? [columns, rows] : [rows, columns];
  // Floats are transposed in squares of 16, which is what kDirectionAlign tells Mmad.
  const storedDepth = transposes && memory === Memory.L0A ? alignUp(depth, FRACTAL_LINES) : depth;
  const strides = stridesIn(memory, dtype, lines, storedDepth);
  const bytes = fractalBytes(dtype, lines, storedDepth);
  // Transposed floats gain padding, which the vendor's own samples let spill past a hand-placed tensor. Harm to a
  // neighbour shows as a race or in the values, and a tensor too small for Mmad is reported there.
  const maySpill = transposes && dst.boundRegion.isPlaced;
  const { region, at } = touch(core, dst, { bytes: maySpill ? fractalBytes(dtype, rows, columns) : bytes });
  const to = new Access(region, at, bytes);
  const groupStride = l1H * l1W * BLOCK_BYTES;
  const shape: BlockShape = { dtype, lines, depth, transposes, groupStride, strides };
  const runs = ceilDiv(columns, perBlock);
  const isMatrix =
    filterW * filterH * repeatTime * settings.strideW * settings.strideH === 1 &&
    settings.padList.every((pad) => pad === 0) &&
    mStartPt + rows <= l1H * l1W &&
    kStartPt + columns <= settings.channelSize;
  if (isMatrix) {
    const skip = Math.floor(kStartPt / perBlock) * groupStride + mStartPt * BLOCK_BYTES;
    const from = touch(core, src, { bytes: rows * BLOCK_BYTES, runs, runStride: groupStride }, { skip });
    return emitBlockLoad(core, "LoadData", "load3d", to, from, shape);
  }
  if (!core.isStatic) emitUnfolding(core, src, to, { ...shape, groupStride: rows * BLOCK_BYTES }, settings);
}

/** For a 32 B block of the moved part, its offset in the feature map; nothing for padding. */
function unfolding(settings: Settings, dtype: DType): (row: number, group: number) => number | undefined {
  const { l1H, l1W, filterW, filterH, strideW, strideH, dilationFilterW, dilationFilterH, repeatStride } = settings;
  const [left, right, top, bottom] = settings.padList;
  const width = Math.floor((l1W + left + right - dilationFilterW * (filterW - 1) - 1) / (strideW || 1)) + 1;
  const height = Math.floor((l1H + top + bottom - dilationFilterH * (filterH - 1) - 1) / (strideH || 1)) + 1;
  const perBlock = elementsPerBlock(dtype);
  const spread = (index: number, each: number, stride: number): number =>
    Math.floor(index / each) * stride + (index % each);
  const rowsEach = alignUp(settings.mExtension, FRACTAL_LINES);
  const groupsEach = ceilDiv(settings.kExtension, perBlock);
  return (row, group) => {
    const pixel = settings.mStartPt + spread(row, rowsEach, repeatStride * FRACTAL_LINES);
    const column = Math.floor(settings.kStartPt / perBlock) + spread(group, groupsEach, repeatStride);
    const channels = Math.floor(column / (filterW * filterH));
    const x = (pixel % width) * strideW + (column % filterW) * dilationFilterW - left;
    const y = Math.floor(pixel / width) * strideH + (Math.floor(column / filterW) % filterH) * dilationFilterH - top;
    const isInside = x >= 0 && x < l1W && y >= 0 && y < l1H && pixel < width * height;
    return isInside && channels * perBlock < settings.channelSize
      ? ((channels * l1H + y) * l1W + x) * BLOCK_BYTES
      : undefined;
  };
}

function emitUnfolding(core: Core, src: Tensor, to: Access, shape: BlockShape, settings: Settings): void {
  const { dtype, groupStride } = shape;
  if (to.bytes > core.chip.capacity[to.memory]) return;
  const offsetOf = unfolding(settings, dtype);
  const groups = ceilDiv(shape.transposes ? shape.lines : shape.depth, elementsPerBlock(dtype));
  const forEachBlock = (visit: (unfolded: number, offset: number | undefined) => void): void => {
    for (let group = 0; group < groups; group++) {
      for (let row = 0; row < groupStride / BLOCK_BYTES; row++)
        visit(group * groupStride + row * BLOCK_BYTES, offsetOf(row, group));
    }
  };
  let [first, end] = [Infinity, 0];
  forEachBlock((_, offset) => {
    if (offset !== undefined) [first, end] = [Math.min(first, offset), Math.max(end, offset + BLOCK_BYTES)];
  });
  const from = touch(core, src, { bytes: Math.max(0, end - first) }, { skip: Math.min(first, end) });
  const start = src.at;
  const execute = (heap: Heap): void => {
    const padding = heap.scratch;
    const unfolded = padding + BLOCK_BYTES;
    for (let at = 0; at < BLOCK_BYTES; at += dtype.bytes)
      codecOf(dtype).write(heap.view, padding + at, settings.padValue);
    forEachBlock((place, offset) => {
      const source = offset === undefined ? padding : start + offset;
      heap.u8.copyWithin(unfolded + place, source, source + BLOCK_BYTES);
    });
    moveBlock(heap, to.at, unfolded, shape);
  };
  core.emit({
    name: "LoadData",
    pipe: Pipe.MTE1,
    work: transferWork(to, from, false, "load3d"),
    reads: [from],
    writes: [to],
    execute,
    flow: (marks) => {
      marks.write(to.at, to.bytes, 0);
      markBlock(marks, to.at, shape, (row, group) => {
        const offset = offsetOf(row, group);
        return offset === undefined ? undefined : start + offset;
      });
    },
  });
}
