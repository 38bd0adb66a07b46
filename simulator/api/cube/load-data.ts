// LoadData on whole fractals, and LoadDataWithTranspose.
import { BLOCK_BYTES } from "../../arithmetic";
import { ARCHS } from "../../chips/chips";
import { Memory } from "../../chips/memories";
import { Pipe } from "../../chips/pipes";
import type { Access } from "../../machine/access";
import { currentCore, type Core } from "../../machine/core";
import { ALL_TYPES, half, int16_t, int4b_t, int8_t, uint16_t, uint8_t, type DType } from "../../numeric/dtype";
import { checkType } from "../../rules/calls/unsupported";
import { beginCall } from "../call";
import { findPath, type CopyPath } from "../copy/paths";
import { bypassesL2, emitCopy, transferWork } from "../copy/transfer";
import type { GlobalTensor } from "../memory/global-tensor";
import type { LocalTensor } from "../memory/local-tensor";
import { checkedTensor, checkSameType, touch } from "../memory/operands";
import type { Tensor } from "../memory/tensor";
import { anyValue, defineStruct, integer, UINT16_MAX, UINT8_MAX } from "../structs";
import { defineCall } from "../table";
import { markBlock, moveBlock, type BlockShape } from "./block-load";
import { checkMemory, elementsPerBlock, FRACTAL_BYTES, FRACTAL_LINES } from "./fractals";
import { load3D, type IsResetLoad3dConfig, type LoadData3DParamsV2, type LoadData3DParamsV2Pro } from "./load-3d";

/** Moves whole fractals of 512 B; every index and stride counts fractals. */
export interface LoadData2DParams {
  /** The first source fractal. */
  startIndex?: number;
  /** How many fractals, up to 255. */
  repeatTimes: number;
  /** From the start of one source fractal to the start of the next. */
  srcStride?: number;
  /** Has no effect. */
  sid?: number;
  /** The gap between two destination fractals. */
  dstGap?: number;
  /** Transposes each fractal; for 16-bit types, from L1. */
  ifTranspose?: boolean;
  /** 1 walks the source backwards. */
  addrMode?: number;
}

/** The CANN 8 name of LoadData2DParams. */
export type LoadData2dParams = LoadData2DParams;

/** Transposes squares: one fractal of a 16-bit type, two of an 8-bit or 32-bit type, four of int4b_t. */
export interface LoadData2dTransposeParams {
  /** The first source square. */
  startIndex?: number;
  /** How many squares, up to 255. */
  repeatTimes: number;
  /** Squares from the start of one source square to the start of the next. */
  srcStride?: number;
  /** Fractals between the first destination fractals of two squares. */
  dstGap?: number;
  /** Fractals between two destination fractals of one square. */
  dstFracGap?: number;
  /** 1 walks the source backwards. */
  addrMode?: number;
}

const WALK = {
  startIndex: integer(0, UINT16_MAX),
  repeatTimes: integer(0, UINT8_MAX),
  srcStride: integer(0, UINT16_MAX),
};

const PARAMS_2D = defineStruct<LoadData2DParams>("LoadData2DParams", {
  ...WALK,
  sid: integer(0, UINT8_MAX),
  dstGap: integer(0, UINT16_MAX),
  ifTranspose: anyValue(false),
  addrMode: anyValue(0),
});
defineStruct<LoadData2dParams>("LoadData2dParams", PARAMS_2D.fields);

const TRANSPOSE_PARAMS = defineStruct<LoadData2dTransposeParams>("LoadData2dTransposeParams", {
  ...WALK,
  dstGap: integer(0, UINT16_MAX),
  dstFracGap: integer(0, UINT16_MAX),
  addrMode: anyValue(0),
});

const NARROW = [int8_t, uint8_t, int16_t, uint16_t, half];
const UP_TO_32_BITS = ALL_TYPES.filter(({ bytes }) => bytes <= 4);
const TRANSPOSABLE = UP_TO_32_BITS.filter((dtype) => dtype !== int16_t && dtype !== uint16_t);

const LOAD_DATA = defineCall({
  name: "LoadData",
  group: "Cube",
  types: { "910": NARROW, "310P": [int4b_t, ...NARROW], "310B": UP_TO_32_BITS, A2: UP_TO_32_BITS },
  template: ["inferred", "option:defaultConfig", "inferred"],
});

const LOAD_TRANSPOSED = defineCall({
  name: "LoadDataWithTranspose",
  group: "Cube",
  pipe: Pipe.MTE1,
  types: { "310B": TRANSPOSABLE, A2: TRANSPOSABLE },
  template: ["inferred"],
});

const { GM, L1, L0A, L0B } = Memory;

const PATHS: readonly CopyPath[] = [
  [L1, L0A],
  [L1, L0B],
  [GM, L1],
  [GM, L0A],
  [GM, L0B],
].map(([from, to]) => ({
  ...{ from, to, pipe: from === GM ? Pipe.MTE2 : Pipe.MTE1 },
  ...{ core: "cube", archs: ARCHS, unit: FRACTAL_BYTES },
}));

/** Moves fractals of 512 B from L1 to L0A or L0B, or from GM to any of the three. */
export function LoadData<T extends DType>(
  dst: LocalTensor<T>,
  src: LocalTensor<T> | GlobalTensor<T>,
  params: LoadData2DParams,
): void;
/** Unfolds a feature map in L1 (image to column) and moves a part of it to L0A, or transposed to L0B. */
export function LoadData<T extends DType>(
  dst: LocalTensor<T>,
  src: LocalTensor<T>,
  params: LoadData3DParamsV2 | LoadData3DParamsV2Pro,
  options?: { defaultConfig?: IsResetLoad3dConfig },
): void;
export function LoadData(
  dst: Tensor,
  src: Tensor,
  params: object,
  options?: { defaultConfig?: IsResetLoad3dConfig },
): void {
  const core = beginCall(LOAD_DATA, checkedTensor(currentCore(), src).dtype);
  if (!core) return;
  checkSameType(core, dst, src);
  const path = findPath(core, LOAD_DATA.name, PATHS, src.boundRegion.memory, dst.boundRegion.memory);
  if (!path) return;
  if (typeof params === "object" && params !== null && "channelSize" in params) {
    return load3D(core, dst, src, params as LoadData3DParamsV2, options?.defaultConfig);
  }
  const walk = PARAMS_2D.read(core, params);
  if (walk.ifTranspose) {
    const types = UP_TO_32_BITS.filter(({ bytes }) => bytes === 2);
    const isLegal = checkMemory(core, "src", src, L1) && checkType(core, "LoadData (ifTranspose)", src.dtype, types);
    if (isLegal) transposeSquares(core, LOAD_DATA.name, "load2d", dst, src, { ...walk, dstFracGap: 0 });
    return;
  }
  const from = touchSource(core, src, walk, FRACTAL_BYTES);
  const runStride = (walk.dstGap + 1) * FRACTAL_BYTES;
  if (!walk.addrMode) {
    const to = touch(core, dst, { bytes: FRACTAL_BYTES, runs: walk.repeatTimes, runStride });
    return emitCopy(core, LOAD_DATA.name, path.pipe, to, from, transferWork(to, from, bypassesL2(dst, src), "load2d"));
  }
  // An access cannot run backwards, so each fractal is a copy of its own.
  for (let i = 0; i < walk.repeatTimes; i++) {
    const one = touch(
      core,
      src,
      { bytes: FRACTAL_BYTES },
      { skip: (walk.startIndex - i * walk.srcStride) * FRACTAL_BYTES },
    );
    const to = touch(core, dst, { bytes: FRACTAL_BYTES }, { skip: i * runStride });
    emitCopy(core, LOAD_DATA.name, path.pipe, to, one, transferWork(to, one, bypassesL2(dst, src), "load2d"));
  }
}

/** Moves squares of elements from L1 to L0A or L0B, and transposes each. */
export function LoadDataWithTranspose<T extends DType>(
  dst: LocalTensor<T>,
  src: LocalTensor<T>,
  params: LoadData2dTransposeParams,
): void {
  const core = beginCall(LOAD_TRANSPOSED, checkedTensor(currentCore(), src).dtype);
  if (!core) return;
  checkSameType(core, dst, src);
  const targets = src.dtype === int4b_t ? [L0B] : [L0A, L0B];
  if (!checkMemory(core, "src", src, L1) || !checkMemory(core, "dst", dst, ...targets)) return;
  transposeSquares(core, LOAD_TRANSPOSED.name, "transpose", dst, src, TRANSPOSE_PARAMS.read(core, params));
}

type Walk = Required<Omit<LoadData2dTransposeParams, "dstFracGap">>;

/** The source pieces, from the lowest address up, whichever way the walk goes. */
function touchSource(core: Core, src: Tensor, walk: Walk, bytes: number): Access {
  const { startIndex, repeatTimes, srcStride, addrMode } = walk;
  const lowest = addrMode ? startIndex - (repeatTimes - 1) * srcStride : startIndex;
  return touch(core, src, { bytes, runs: repeatTimes, runStride: srcStride * bytes }, { skip: lowest * bytes });
}

function transposeSquares(
  core: Core,
  name: string,
  form: "load2d" | "transpose",
  dst: Tensor,
  src: Tensor,
  walk: Required<LoadData2dTransposeParams>,
): void {
  const { dtype } = src;
  const side = Math.max(FRACTAL_LINES, elementsPerBlock(dtype));
  const squareBytes = side * side * dtype.bytes;
  const [runStride, rowStride] = [(walk.dstFracGap + 1) * FRACTAL_BYTES, (walk.dstGap + 1) * FRACTAL_BYTES];
  const rows = walk.repeatTimes;
  const from = touchSource(core, src, walk, squareBytes);
  const to = touch(core, dst, { bytes: FRACTAL_BYTES, runs: squareBytes / FRACTAL_BYTES, runStride, rows, rowStride });
  if (rows === 0) return;
  const strides = { line: runStride, depth: runStride };
  const shape: BlockShape = { dtype, lines: side, depth: side, transposes: true, groupStride: FRACTAL_BYTES, strides };
  const forEachSquare = (visit: (target: number, source: number) => void): void => {
    for (let i = 0; i < rows; i++) {
      visit(to.at + i * rowStride, from.at + (walk.addrMode ? rows - 1 - i : i) * from.runStride);
    }
  };
  core.emit({
    name,
    pipe: Pipe.MTE1,
    work: transferWork(to, from, false, form),
    reads: [from],
    writes: [to],
    execute: (heap) => forEachSquare((target, source) => moveBlock(heap, target, source, shape)),
    flow: (marks) => {
      to.forEachRun((at) => marks.write(at, FRACTAL_BYTES, 0));
      forEachSquare((target, source) =>
        markBlock(marks, target, shape, (row, group) => source + group * FRACTAL_BYTES + row * BLOCK_BYTES),
      );
    },
  });
}
