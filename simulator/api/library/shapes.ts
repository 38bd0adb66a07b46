// Functions that make or spread elements.
import { alignUp, BLOCK_BYTES } from "../../arithmetic";
import { currentCore } from "../../machine/core";
import { KernelError } from "../../machine/interrupts";
import { float, half, int16_t, int32_t, int8_t, uint8_t } from "../../numeric/dtype";
import { convertScalar } from "../../numeric/elements";
import { checkedInteger, parameterRange } from "../../rules/calls/parameter-range";
import { t } from "../../text";
import { beginCall } from "../call";
import type { LocalTensor } from "../memory/local-tensor";
import { checkedTensor, checkSameType, touchElements } from "../memory/operands";
import { checkedScalar } from "../memory/scalar-access";
import { defineCall } from "../table";
import {
  checkedCount,
  checkRowAligned,
  defineRoutine,
  elementCount,
  emitRoutine,
  NO_SCRATCH,
  sortArguments,
} from "./routine";
import type { Floating, ReuseOptions, Scratch, TmpSize } from "./routine";
import { storeValues } from "./values";

const SPREADABLE = [int8_t, uint8_t, half, float];
const BROADCAST = defineRoutine("Broadcast", { A2: SPREADABLE, "310P": SPREADABLE }, [
  "inferred",
  "leading",
  "leading",
  "option:isReuseSource",
]);
defineCall({ ...BROADCAST, name: "BroadCast", renamedTo: BROADCAST.name });

/** The least and the most temporary space that Broadcast uses along the last axis, in bytes. */
export function GetBroadCastMaxMinTmpSize(
  srcShape: readonly number[],
  dstShape: readonly number[],
  typeSize: number,
  _isReuseSource?: boolean,
): TmpSize {
  // Bytes are spread as halves.
  const widened = typeSize === 1 ? 2 * (alignUp(elementCount(srcShape), 16) + alignUp(elementCount(dstShape), 16)) : 0;
  const size = Math.max(typeSize, 2);
  const block = BLOCK_BYTES / size;
  const [rows, columns = block] = dstShape;
  const paddedRow = columns % block === 0 ? 0 : alignUp(columns, block) * size;
  const minValue = widened + block * (BLOCK_BYTES + paddedRow);
  return { maxValue: Math.max(minValue, widened + alignUp(rows, 8) * BLOCK_BYTES + rows * paddedRow), minValue };
}

/** Repeats a source with `dim` axes (1 or 2) along `axis`, where its extent is 1. */
export function Broadcast<T extends Floating | int8_t | uint8_t>(
  dim: number,
  axis: number,
  dst: LocalTensor<T>,
  src: LocalTensor<T>,
  dstShape: readonly number[],
  srcShape: readonly number[],
  ...rest: [options?: ReuseOptions] | [sharedTmpBuffer: Scratch, options?: ReuseOptions]
): void {
  checkSameType(currentCore(), dst, src);
  const { dtype } = dst;
  const core = beginCall(BROADCAST, dtype);
  if (!core) return;
  const axes = checkedInteger(core, "dim", dim, 1, 2);
  const spread = checkedInteger(core, "axis", axis, 0, axes - 1);
  if (dstShape?.length < axes || srcShape?.length < axes) throw new KernelError(t("Both shapes need {0} axes.", axes));
  const [target, source] = [dstShape, srcShape].map((shape) =>
    shape.slice(0, axes).map((extent) => checkedCount(core, "shape", extent)),
  );
  if (source.some((extent, i) => Math.abs(extent - target[i]) > 0 && (i !== spread || extent !== 1))) {
    return core.report(
      parameterRange,
      t("[{0}] cannot be broadcast to [{1}] along axis {2}.", source.join(", "), target.join(", "), spread),
    );
  }
  const [count, sourceCount] = [elementCount(target), elementCount(source)];
  const repeatsRows = axes === 2 && spread === 0;
  if (repeatsRows && sourceCount > 1 && count > sourceCount) checkRowAligned(core, "srcShape[1]", source[1], dtype);
  const [to, from] = [touchElements(core, dst, count), touchElements(core, src, sourceCount)];
  const piece = repeatsRows || count === sourceCount ? from.bytes : dtype.bytes;
  const copies = count / sourceCount;
  const spreadWith = (copy: (target: number, source: number, bytes: number) => void): void => {
    for (let i = 0; i < to.bytes / piece; i++) copy(to.at + i * piece, from.at + Math.floor(i / copies) * piece, piece);
  };
  const usesBrcb = piece === dtype.bytes && sourceCount > 1;
  emitRoutine(core, {
    ...{
      call: BROADCAST,
      reads: { src: from },
      writes: { dst: to },
      sharedTmpBuffer: sortArguments(core, rest).tensors[0],
    },
    scratch: usesBrcb ? GetBroadCastMaxMinTmpSize(source, target, dtype.bytes) : NO_SCRATCH,
    stages: [
      {
        elements: count,
        elementBytes: Math.max(2, dtype.bytes),
        instructions: { unary: 1, cast: dtype.bytes === 1 ? 1 : 0 },
      },
      { elements: sourceCount * 8, instructions: { unary: usesBrcb ? 1 : 0 } },
    ],
    flow: (marks) => spreadWith((at, source, bytes) => marks.copy(at, source, bytes)),
    execute: ({ u8 }) =>
      spreadWith((at, source, bytes) => {
        if (bytes > 4) u8.copyWithin(at, source, source + bytes);
        else for (let byte = 0; byte < bytes; byte++) u8[at + byte] = u8[source + byte];
      }),
  });
}

/** The CANN 8 name of Broadcast. */
export const BroadCast: typeof Broadcast = Broadcast;

const COUNTABLE = [int16_t, half, int32_t, float];
const ARANGE = defineRoutine("Arange", { A2: COUNTABLE, "310P": COUNTABLE }, ["inferred"]);
defineCall({ ...ARANGE, name: "ArithProgression", renamedTo: ARANGE.name });

/** Writes firstValue, firstValue + diffValue, and so on. */
export function Arange<T extends Floating | int16_t | int32_t>(
  dst: LocalTensor<T>,
  firstValue: number,
  diffValue: number,
  count: number,
): void {
  const { dtype } = checkedTensor(currentCore(), dst);
  const core = beginCall(ARANGE, dtype);
  if (!core) return;
  const [first, step] = [firstValue, diffValue].map((value) =>
    Number(convertScalar(dtype, checkedScalar(core, value))),
  );
  const length = checkedCount(core, "count", count);
  const to = touchElements(core, dst, length);
  emitRoutine(core, {
    ...{ call: ARANGE, reads: {}, writes: { dst: to }, scratch: NO_SCRATCH },
    // Each block of the first repeat, and then each repeat, is the one before plus a step.
    stages: [
      { elements: 1, instructions: { unary: Math.min(7, to.bytes / BLOCK_BYTES) + Math.floor(to.bytes / 256) } },
    ],
    execute: (heap) =>
      storeValues(
        heap,
        dtype,
        to.at,
        Array.from({ length }, (_, i) => first + i * step),
      ),
  });
}

/** The CANN 8 name of Arange. */
export const ArithProgression: typeof Arange = Arange;
