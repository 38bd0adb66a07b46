import { currentCore, type Core } from "../../machine/core";
import { KernelError } from "../../machine/interrupts";
import { checkedInteger } from "../../rules/calls/parameter-range";
import { unsupported } from "../../rules/calls/unsupported";
import { t } from "../../text";
import { beginCall } from "../call";
import type { LocalTensor } from "../memory/local-tensor";
import { checkSameType, touchElements } from "../memory/operands";
import type { Tensor } from "../memory/tensor";
import { UINT32_MAX } from "../structs";
import { layerNormScratch, rmsNormScratch, type LayerNormTiling, type RmsNormTiling } from "./norm-tiling";
import {
  checkRowAligned,
  defineRoutine,
  emitRoutine,
  LIBRARY_FLOATS,
  rowAt,
  rowFlow,
  sortArguments,
  touchRows,
} from "./routine";
import type { Floating, ReuseOptions, Scratch, Stage } from "./routine";
import { loadValues, storeValues, sumOf, transform } from "./values";

const RMS_NORM = defineRoutine("RmsNorm", LIBRARY_FLOATS, ["inferred", "option:isBasicBlock"]);
const LAYER_NORM = defineRoutine("LayerNorm");

type Rest<Tiling, Options> =
  | [epsilon: number, tiling: Tiling, options?: Options]
  | [sharedTmpBuffer: Scratch, epsilon: number, tiling: Tiling, options?: Options];

interface NormCall {
  sharedTmpBuffer: Tensor | undefined;
  epsilon: number;
  isReuseSource: boolean;
  rows: number;
  pitch: number;
  length: number;
}

function readCall(core: Core, src: Tensor, rest: unknown[]): NormCall {
  const { tensors, numbers, objects } = sortArguments(core, rest);
  const [tiling, options] = objects as unknown as [Partial<RmsNormTiling>?, ReuseOptions?];
  if (!tiling || numbers.length !== 1) throw new KernelError(t("{0} needs an epsilon and a tiling.", core.site.callee));
  const extent = (field: keyof RmsNormTiling, max = UINT32_MAX): number =>
    checkedInteger(core, field, tiling[field], 1, max);
  const pitch = extent("hLength");
  checkRowAligned(core, "hLength", pitch, src.dtype);
  const [rows, length] = [extent("bLength") * extent("sLength"), extent("originalHLength", pitch)];
  return {
    sharedTmpBuffer: tensors[0],
    epsilon: numbers[0],
    isReuseSource: !!options?.isReuseSource,
    rows,
    pitch,
    length,
  };
}

/** The vendor's routines take a row at a time for each reduction and for each product with a row's statistic. */
function stagesOf(
  { rows, pitch }: NormCall,
  src: Tensor,
  reductions: number,
  overData: Stage["instructions"],
): Stage[] {
  return [
    { elements: rows * pitch, instructions: { ...overData, cast: src.dtype.bytes === 2 ? 2 : 0 } },
    { elements: pitch, instructions: { reduceBlock: rows * reductions, unary: rows * reductions } },
    { elements: rows, instructions: { unary: 2, transcendental: 1, divide: 1 } },
  ];
}

function meanSquare(values: Float64Array): number {
  return values.reduce((sum, value) => sum + value * value, 0) / values.length;
}

/** src / √(mean(src²) + epsilon) · gamma, along the last axis of [B, S, H]. dst may be src. */
export function RmsNorm<T extends Floating>(
  dst: LocalTensor<T>,
  src: LocalTensor<T>,
  gamma: LocalTensor<T>,
  ...rest: Rest<RmsNormTiling, { isBasicBlock?: boolean }>
): void {
  checkSameType(currentCore(), dst, src, gamma);
  const { dtype } = dst;
  const core = beginCall(RMS_NORM, dtype);
  if (!core) return;
  const call = readCall(core, src, rest);
  const { rows, length, pitch, epsilon, sharedTmpBuffer } = call;
  const [to, from] = [dst, src].map((tensor) => touchRows(core, tensor, rows, length, pitch));
  const scale = touchElements(core, gamma, length);
  emitRoutine(core, {
    ...{
      call: RMS_NORM,
      reads: { src: from, gamma: scale },
      writes: { dst: to },
      mayCoincide: ["dst", "src"],
      sharedTmpBuffer,
    },
    scratch: rmsNormScratch(rows, pitch, dtype.bytes),
    stages: stagesOf(call, src, 1, { binary: 2 }),
    flow: rowFlow([to], [from], [scale]),
    execute: (heap) => {
      const weights = loadValues(heap, dtype, scale.at, length);
      for (let row = 0; row < rows; row++) {
        const values = loadValues(heap, dtype, rowAt(from, row), length);
        const factor = 1 / Math.sqrt(meanSquare(values) + epsilon);
        storeValues(
          heap,
          dtype,
          rowAt(to, row),
          transform(values, (value, i) => value * factor * weights[i]),
        );
      }
    },
  });
}

/** (x − mean) / √(variance + epsilon) · gamma + beta, along the last axis of [B, S, H], with a mean and a variance for each row. */
export function LayerNorm<T extends Floating>(
  output: LocalTensor<T>,
  outputMean: LocalTensor<T>,
  outputVariance: LocalTensor<T>,
  inputX: LocalTensor<T>,
  gamma: LocalTensor<T>,
  beta: LocalTensor<T>,
  ...rest: Rest<LayerNormTiling, ReuseOptions>
): void {
  const { dtype } = output;
  const core = beginCall(LAYER_NORM, dtype);
  if (!core) return;
  if (rest.some((argument) => typeof argument === "object" && "rLength" in argument)) {
    core.halt(
      unsupported,
      t("The Workbench supports LayerNorm only with a LayerNormTiling, not with a LayerNormPara."),
    );
  }
  checkSameType(core, output, outputMean, outputVariance, inputX, gamma, beta);
  const call = readCall(core, inputX, rest);
  const { rows, length, pitch, epsilon, sharedTmpBuffer } = call;
  const [to, from] = [output, inputX].map((tensor) => touchRows(core, tensor, rows, length, pitch));
  const [means, variances] = [outputMean, outputVariance].map((tensor) => touchRows(core, tensor, rows, 1));
  const [scale, shift] = [gamma, beta].map((tensor) => touchElements(core, tensor, length));
  emitRoutine(core, {
    call: LAYER_NORM,
    reads: { inputX: from, gamma: scale, beta: shift },
    writes: { output: to, outputMean: means, outputVariance: variances },
    mayCoincide: ["output", "inputX"],
    sharedTmpBuffer,
    scratch: layerNormScratch(rows, pitch, dtype.bytes, call.isReuseSource),
    stages: stagesOf(call, inputX, 2, { binary: 3, unary: 2 }),
    flow: rowFlow([to, means, variances], [from], [scale, shift]),
    execute: (heap) => {
      const [weights, biases] = [scale, shift].map(({ at }) => loadValues(heap, dtype, at, length));
      for (let row = 0; row < rows; row++) {
        const values = loadValues(heap, dtype, rowAt(from, row), length);
        const mean = sumOf(values) / length;
        const variance = meanSquare(transform(values, (value) => value - mean));
        const factor = 1 / Math.sqrt(variance + epsilon);
        storeValues(heap, dtype, rowAt(means, row), [mean]);
        storeValues(heap, dtype, rowAt(variances, row), [variance]);
        storeValues(
          heap,
          dtype,
          rowAt(to, row),
          transform(values, (value, i) => value * factor * weights[i] + biases[i]),
        );
      }
    },
  });
}
