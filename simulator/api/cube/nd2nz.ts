// Copies that turn row-major matrices into NZ, and back.
import { BLOCK_BYTES, ceilDiv } from "../../arithmetic";
import { Memory } from "../../chips/memories";
import { Pipe } from "../../chips/pipes";
import type { Access } from "../../machine/access";
import type { Core } from "../../machine/core";
import { CUBE_MODULE } from "../../numeric/cube";
import type { Heap } from "../../numeric/heap";
import { checkMultiple } from "../../rules/matmul/cube-parameters";
import { checkType } from "../../rules/calls/unsupported";
import { checkedInteger } from "../../rules/calls/parameter-range";
import { ALL_TYPES, type DType } from "../../numeric/dtype";
import { findPath, type CopyPath } from "../copy/paths";
import { bypassesL2, emitCopy, transferWork } from "../copy/transfer";
import type { LocalTensor } from "../memory/local-tensor";
import { checkSameType, touch } from "../memory/operands";
import { TPosition } from "../memory/positions";
import type { Tensor } from "../memory/tensor";
import { defineStruct, integer, UINT16_MAX } from "../structs";
import { FRACTAL_LINES } from "./fractals";

/** Turns row-major matrices into NZ: each row is cut into 32 B pieces, and the last piece is filled with zeros. */
export interface Nd2NzParams {
  /** How many matrices. */
  ndNum: number;
  /** Rows of one matrix. */
  nValue: number;
  /** Columns of one matrix. */
  dValue: number;
  /** Elements from one source matrix to the next. */
  srcNdMatrixStride?: number;
  /** Elements from one source row to the next. */
  srcDValue: number;
  /** 32 B blocks from one piece of a row to the next; usually the rows, rounded up to 16. */
  dstNzC0Stride: number;
  /** 32 B blocks from one destination row to the next; usually 1. */
  dstNzNStride: number;
  /** Elements from one destination matrix to the next. */
  dstNzMatrixStride?: number;
}

/** Turns NZ matrices in UB, with groups of 16 columns, into row-major ones in GM. */
export interface Nz2NdParamsFull {
  /** How many matrices; 1 by default. */
  ndNum?: number;
  /** Rows of one matrix. */
  nValue: number;
  /** Columns of one matrix, a multiple of 16. */
  dValue: number;
  /** From one source matrix to the next, in 256 elements. */
  srcNdMatrixStride?: number;
  /** From one source column group to the next, in 16 elements. */
  srcNStride: number;
  /** Elements from one destination row to the next. */
  dstDStride: number;
  /** Elements from one destination matrix to the next. */
  dstNdMatrixStride?: number;
}

const MAX_ROWS = 16384;

const ND2NZ_PARAMS = defineStruct<Nd2NzParams>("Nd2NzParams", {
  ndNum: integer(0, 4095),
  nValue: integer(0, MAX_ROWS),
  dValue: integer(0, UINT16_MAX),
  srcNdMatrixStride: integer(0, UINT16_MAX),
  srcDValue: integer(0, UINT16_MAX),
  dstNzC0Stride: integer(0, MAX_ROWS),
  dstNzNStride: integer(0, MAX_ROWS),
  dstNzMatrixStride: integer(0, UINT16_MAX),
});

const NZ2ND_PARAMS = defineStruct<Nz2NdParamsFull>("Nz2NdParamsFull", {
  ndNum: integer(1, 4095),
  nValue: integer(0, 8192, 1),
  dValue: integer(0, 8192, 1),
  srcNdMatrixStride: integer(1, 512),
  srcNStride: integer(0, 4096),
  dstDStride: integer(0, UINT16_MAX, 1),
  dstNdMatrixStride: integer(1, UINT16_MAX),
});

const { GM, UB, L1 } = Memory;
const NAME = "DataCopy";
const archs = ["310P", "A2"] as const;

const TO_NZ_PATHS: readonly CopyPath[] = [
  { from: GM, to: L1, pipe: Pipe.MTE2, core: "cube", archs, unit: BLOCK_BYTES },
  { from: GM, to: UB, pipe: Pipe.MTE2, core: "vector", archs, unit: BLOCK_BYTES },
  { from: UB, to: L1, pipe: Pipe.MTE3, core: "vector", archs, unit: BLOCK_BYTES },
];
const TO_ND_PATHS: readonly CopyPath[] = [
  { from: UB, to: GM, pipe: Pipe.MTE3, core: "vector", archs, unit: BLOCK_BYTES },
];

/** One matrix on its way to NZ. Strides are in bytes. */
export interface NzCopy {
  name: string;
  pipe: Pipe;
  /** A run for each row. */
  from: Access;
  to: Access;
  groupStride: number;
  rowStride: number;
  bypassL2: boolean;
}

export function emitToNz(core: Core, { name, pipe, from, to, groupStride, rowStride, bypassL2 }: NzCopy): void {
  core.emit({
    name,
    pipe,
    work: transferWork(to, from, bypassL2, "nd2nz"),
    reads: [from],
    writes: [to],
    execute: (heap) => copyToNz(heap, to.at, groupStride, rowStride, from),
    flow: (marks) => {
      to.forEachRun((at) => marks.write(at, to.bytes, 0));
      for (let row = 0; row < from.runs; row++) {
        for (let byte = 0; byte < from.bytes; byte += BLOCK_BYTES) {
          const target = to.at + row * rowStride + (byte / BLOCK_BYTES) * groupStride;
          marks.copy(target, from.at + row * from.runStride + byte, Math.min(BLOCK_BYTES, from.bytes - byte));
        }
      }
    },
  });
}

function copyToNz(heap: Heap, to: number, groupStride: number, rowStride: number, from: Access): void {
  const { copyGrid, copyPadded } = heap.simd(CUBE_MODULE);
  const { at, runs, runStride, bytes } = from;
  const whole = Math.floor(bytes / BLOCK_BYTES);
  const rest = bytes % BLOCK_BYTES;
  heap.fetchRows(at, runStride, runs, bytes);
  copyGrid(to, rowStride, groupStride, at, runStride, BLOCK_BYTES, runs, whole, BLOCK_BYTES);
  if (rest > 0) copyPadded(to + whole * groupStride, rowStride, at + bytes - rest, runStride, runs, rest);
}

export function copyNdToNz(core: Core, dst: LocalTensor<DType>, src: Tensor, given: Nd2NzParams): void {
  checkSameType(core, dst, src);
  // A vector core's copy into TSCM is relayed by a message, which leaves on MTE3.
  const isRelayed = core.kind === "vector" && core.launch.shape.kind === "mix" && dst.position === TPosition.TSCM;
  const name = "DataCopy (Nd2NzParams)";
  const pipe = isRelayed
    ? Pipe.MTE3
    : findPath(core, name, TO_NZ_PATHS, src.boundRegion.memory, dst.boundRegion.memory)?.pipe;
  const types = ALL_TYPES.filter(({ bytes }) => bytes <= 4);
  if (pipe === undefined || !checkType(core, name, src.dtype, types)) return;
  const params = ND2NZ_PARAMS.read(core, given);
  const { ndNum, nValue, dValue } = params;
  if (ndNum * nValue * dValue === 0) return;
  // The chip moves int4b_t as bytes, and counts every length of this struct in them.
  const size = Math.ceil(src.dtype.bytes);
  const groups = ceilDiv(dValue * size, BLOCK_BYTES);
  if (nValue > 1) checkedInteger(core, "dstNzNStride", params.dstNzNStride, 1, MAX_ROWS);
  if (groups > 1) checkedInteger(core, "dstNzC0Stride", params.dstNzC0Stride, 1, MAX_ROWS);
  const [groupStride, rowStride] = [params.dstNzC0Stride * BLOCK_BYTES, params.dstNzNStride * BLOCK_BYTES];
  const source = { bytes: dValue * size, runs: nValue, runStride: params.srcDValue * size };
  const target =
    rowStride === BLOCK_BYTES
      ? { bytes: nValue * BLOCK_BYTES, runs: groups, runStride: groupStride }
      : { bytes: BLOCK_BYTES, runs: nValue, runStride: rowStride, rows: groups, rowStride: groupStride };
  for (let matrix = 0; matrix < ndNum; matrix++) {
    const from = touch(core, src, source, { skip: matrix * params.srcNdMatrixStride * size });
    const to = touch(core, dst, target, { skip: matrix * params.dstNzMatrixStride * size });
    emitToNz(core, { name: NAME, pipe, from, to, groupStride, rowStride, bypassL2: bypassesL2(dst, src) });
  }
}

export function copyNzToNd(core: Core, dst: Tensor, src: Tensor, given: Nz2NdParamsFull): void {
  checkSameType(core, dst, src);
  const name = "DataCopy (Nz2NdParamsFull)";
  const path = findPath(core, name, TO_ND_PATHS, src.boundRegion.memory, dst.boundRegion.memory);
  const types = ALL_TYPES.filter(({ bytes }) => bytes === 2 || bytes === 4);
  if (!path || !checkType(core, name, src.dtype, types)) return;
  const params = NZ2ND_PARAMS.read(core, given);
  checkMultiple(core, "dValue", params.dValue, FRACTAL_LINES);
  const size = src.dtype.bytes;
  const bytes = FRACTAL_LINES * size;
  const shape = { bytes, runs: params.nValue, rows: Math.floor(params.dValue / FRACTAL_LINES) };
  const source = { runStride: bytes, rowStride: params.srcNStride * bytes, ...shape };
  const target = { runStride: params.dstDStride * size, rowStride: bytes, ...shape };
  for (let matrix = 0; matrix < params.ndNum; matrix++) {
    const from = touch(core, src, source, { skip: matrix * params.srcNdMatrixStride * FRACTAL_LINES * bytes });
    const to = touch(core, dst, target, { skip: matrix * params.dstNdMatrixStride * size });
    emitCopy(core, NAME, path.pipe, to, from, transferWork(to, from, bypassesL2(dst, src), "nz2nd"));
  }
}
