import { ALL_TYPES, bfloat16_t, type DType, type float, type half } from "../../numeric/dtype";
import { beginCall } from "../call";
import type { GlobalTensor } from "../memory/global-tensor";
import type { LocalTensor } from "../memory/local-tensor";
import { checkedTensor } from "../memory/operands";
import type { Tensor } from "../memory/tensor";
import { currentCore } from "../../machine/core";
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
export function DataCopy(dst: Tensor, src: Tensor, shape: number | DataCopyParams): void {
  checkedTensor(currentCore(), dst);
  const core = beginCall(DATA_COPY, checkedTensor(currentCore(), src).dtype);
  if (!core) return;
  if (typeof shape === "object") copyBlocks(core, dst, src, shape);
  else copyCount(core, dst, src, shape);
}
