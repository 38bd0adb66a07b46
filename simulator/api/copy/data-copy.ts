import { Memory } from "../../chips/memories";
import { currentCore } from "../../machine/core";
import { ALL_TYPES, bfloat16_t, type DType, type float, type half, type int32_t } from "../../numeric/dtype";
import { beginCall } from "../call";
import { copyFractalsOut, type DataCopyEnhancedParams } from "../cube/enhanced-copy";
import { copyResult, type DataCopyCO12DstParams, type ResultType } from "../cube/fixpipe";
import { copyNdToNz, copyNzToNd, type Nd2NzParams, type Nz2NdParamsFull } from "../cube/nd2nz";
import type { GlobalTensor } from "../memory/global-tensor";
import { LocalTensor } from "../memory/local-tensor";
import { checkedTensor } from "../memory/operands";
import type { Tensor } from "../memory/tensor";
import { defineCall } from "../table";
import { copyBlocks, copyCount, type DataCopyParams } from "./plain-copy";

const WITHOUT_BFLOAT16 = ALL_TYPES.filter((dtype) => dtype !== bfloat16_t);

const DATA_COPY = defineCall({
  name: "DataCopy",
  group: "Copy",
  types: { "910": WITHOUT_BFLOAT16, "310P": WITHOUT_BFLOAT16, "310B": ALL_TYPES, A2: ALL_TYPES },
  template: ["inferred", "inferred"],
});

/** Copies `count` elements. The length is rounded down to 32 B, and the rest is dropped without a word. */
export function DataCopy<T extends DType>(
  dst: LocalTensor<T>,
  src: GlobalTensor<T> | LocalTensor<T>,
  count: number,
): void;
/** Copies `count` elements to GM. The length is rounded down to 32 B, and the rest is dropped without a word. */
export function DataCopy<T extends DType>(dst: GlobalTensor<T>, src: LocalTensor<T>, count: number): void;
/** Copies equal pieces with gaps between them. */
export function DataCopy<T extends DType>(
  dst: LocalTensor<T>,
  src: GlobalTensor<T> | LocalTensor<T>,
  params: DataCopyParams,
): void;
/** Copies equal pieces with gaps between them to GM. */
export function DataCopy<T extends DType>(dst: GlobalTensor<T>, src: LocalTensor<T>, params: DataCopyParams): void;
/** Copies a bias from C1 to C2, turning halves into floats on the way. */
export function DataCopy(dst: LocalTensor<float>, src: LocalTensor<half>, params: DataCopyParams): void;
/** Copies row-major matrices into L1 or UB as NZ, the layout that LoadData reads. */
export function DataCopy<T extends DType>(
  dst: LocalTensor<T>,
  src: GlobalTensor<T> | LocalTensor<T>,
  params: Nd2NzParams,
): void;
/** Copies NZ matrices from UB to GM as row-major ones. */
export function DataCopy<T extends DType>(dst: GlobalTensor<T>, src: LocalTensor<T>, params: Nz2NdParamsFull): void;
/** Copies a result from L0C to GM or L1, as Fixpipe does. */
export function DataCopy(
  dst: GlobalTensor<ResultType> | LocalTensor<ResultType>,
  src: LocalTensor<float | int32_t>,
  params: DataCopyCO12DstParams,
): void;
/** Copies fractals of a result from L0C to UB, on 910 and 310P. Elsewhere it is a plain copy. */
export function DataCopy(
  dst: LocalTensor<DType> | GlobalTensor<DType>,
  src: LocalTensor<DType> | GlobalTensor<DType>,
  params: DataCopyParams,
  enhancedParams: DataCopyEnhancedParams,
): void;
export function DataCopy(dst: Tensor, src: Tensor, shape: number | object, enhanced?: DataCopyEnhancedParams): void {
  checkedTensor(currentCore(), dst);
  const core = beginCall(DATA_COPY, checkedTensor(currentCore(), src).dtype);
  if (!core) return;
  if (typeof shape !== "object" || shape === null) copyCount(core, dst, src, shape);
  else if ("nSize" in shape) copyResult(dst, src, shape as DataCopyCO12DstParams);
  else if ("nValue" in shape && dst instanceof LocalTensor) copyNdToNz(core, dst, src, shape as Nd2NzParams);
  else if ("nValue" in shape) copyNzToNd(core, dst, src, shape as Nz2NdParamsFull);
  else if (enhanced && src.boundRegion.memory === Memory.L0C) copyFractalsOut(core, dst, src, shape, enhanced);
  else copyBlocks(core, dst, src, shape);
}
