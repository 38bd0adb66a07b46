import { alignUp, BLOCK_BYTES } from "../../arithmetic";
import { currentCore } from "../../machine/core";
import { bfloat16_t, float, half, int32_t, uint64_t } from "../../numeric/dtype";
import { convertScalar } from "../../numeric/elements";
import type { Heap } from "../../numeric/heap";
import { checkedInteger } from "../../rules/calls/parameter-range";
import { checkType } from "../../rules/calls/unsupported";
import { beginCall } from "../call";
import type { LocalTensor } from "../memory/local-tensor";
import { checkedTensor, touchElements } from "../memory/operands";
import { checkedScalar } from "../memory/scalar-access";
import { Tensor } from "../memory/tensor";
import { defineStruct, integer, UINT32_MAX } from "../structs";
import {
  checkedCount,
  checkRowAligned,
  defineRoutine,
  elementCount,
  emitRoutine,
  FLOATS,
  rowAt,
  sortArguments,
  touchRows,
} from "./routine";
import type { Floating, Scratch, TmpSize } from "./routine";
import { loadValues, storeValues, transform } from "./values";

/** The rows that AscendDequant scales. */
export interface DequantParams {
  /** Rows of the source. */
  m: number;
  /** Elements from one source row to the next; a multiple of 8. Rows of the result are padded to 32 B. */
  n: number;
  /** Elements of a row that are scaled. */
  calCount: number;
}

/** How AscendDequant reads a single row that is several times as long as the scale. */
export enum DeQuantMode {
  /** As several rows, packed in the result. */
  DEQUANT_WITH_SINGLE_ROW,
  /** As one row, of which only the first calCount elements are scaled. */
  DEQUANT_WITH_MULTI_ROW,
}

const EXTENT = integer(0, UINT32_MAX);
const DEQUANT_PARAMS = defineStruct<DequantParams>("DequantParams", { m: EXTENT, n: EXTENT, calCount: EXTENT });
const DEQUANT = defineRoutine("AscendDequant", { A2: [half, bfloat16_t, float], "310P": FLOATS }, [
  "inferred",
  "inferred",
  "option:mode",
]);

/** The least and the most temporary space that AscendDequant uses, in bytes. */
export function GetAscendDequantMaxMinTmpSize(shape: readonly number[], _typeSize: number): TmpSize {
  const row = 4 * alignUp(shape[shape.length - 1], 8);
  return { maxValue: row + Math.max(row, 4 * elementCount(shape)), minValue: 2 * row };
}

type Shape = [shape?: DequantParams | number, options?: { mode?: DeQuantMode }];

/** int32 times a scale, for each column or for all. A uint64_t scale holds a float in its low 32 bits. */
export function AscendDequant(
  dst: LocalTensor<Floating | bfloat16_t>,
  src: LocalTensor<int32_t>,
  deqScale: LocalTensor<float | bfloat16_t | uint64_t> | number,
  ...rest: Shape | [sharedTmpBuffer: Scratch, ...Shape]
): void {
  const core = beginCall(DEQUANT, checkedTensor(currentCore(), dst).dtype);
  if (!core || !checkType(core, DEQUANT.name, checkedTensor(core, src).dtype, [int32_t])) return;
  const scales = deqScale instanceof Tensor ? deqScale : undefined;
  if (scales && !checkType(core, "deqScale", scales.dtype, [float, bfloat16_t, uint64_t])) return;
  const { tensors, numbers, objects } = sortArguments(core, rest);
  const params = objects.find((object) => "calCount" in object);
  const width = scales?.size ?? src.size;
  const whole = {
    m: Math.floor(checkedCount(core, "calCount", numbers[0] ?? src.size) / width),
    n: width,
    calCount: width,
  };
  const { m, n, calCount: wanted } = params ? DEQUANT_PARAMS.read(core, params) : whole;
  const calCount = checkedInteger(core, "calCount", wanted, 0, n);
  checkRowAligned(core, "n", n, int32_t);
  const { dtype } = dst;
  const isSplit =
    objects.at(-1)?.mode !== DeQuantMode.DEQUANT_WITH_MULTI_ROW &&
    m === 1 &&
    (calCount * dtype.bytes) % BLOCK_BYTES === 0 &&
    n % calCount === 0;
  const [rows, pitch] = isSplit ? [n / calCount, calCount] : [m, n];
  const to = touchRows(core, dst, rows, calCount, alignUp(pitch, BLOCK_BYTES / dtype.bytes));
  const from = touchRows(core, src, rows, calCount, pitch);
  const scale = scales && touchElements(core, scales, calCount);
  const scaleType = scales?.dtype;
  const single = scales ? 0 : Number(convertScalar(float, checkedScalar(core, deqScale)));
  const factorsIn = (heap: Heap): Float64Array =>
    scaleType === uint64_t
      ? loadValues(heap, float, scale!.at, 2 * calCount).filter((_, i) => i % 2 === 0)
      : scale
        ? loadValues(heap, scaleType!, scale.at, calCount)
        : new Float64Array(calCount).fill(single);
  emitRoutine(core, {
    ...{ call: DEQUANT, reads: { src: from, deqScale: scale }, writes: { dst: to }, sharedTmpBuffer: tensors[0] },
    scratch: GetAscendDequantMaxMinTmpSize([rows, calCount], 4),
    stages: [
      { elements: calCount, instructions: { unary: 1 } },
      { elements: rows * 64, instructions: { binary: Math.ceil(calCount / 64) } },
      { elements: rows * pitch, instructions: { cast: 2 } },
    ],
    flow: (marks) => {
      for (let i = 0; i < rows * calCount; i++) {
        const [row, column] = [Math.floor(i / calCount), i % calCount];
        const scaleMark = scale ? marks.read(scale.at + column * scaleType!.bytes, 2) : 0;
        marks.write(
          rowAt(to, row) + column * dtype.bytes,
          dtype.bytes,
          scaleMark || marks.read(rowAt(from, row) + column * 4, 4),
        );
      }
    },
    execute: (heap) => {
      const factors = factorsIn(heap);
      for (let row = 0; row < rows; row++) {
        const values = loadValues(heap, int32_t, rowAt(from, row), calCount);
        storeValues(
          heap,
          dtype,
          rowAt(to, row),
          transform(values, (value, i) => Math.fround(Math.fround(value) * factors[i])),
        );
      }
    },
  });
}
