import { BLOCK_BYTES } from "../../arithmetic";
import type { Access } from "../../machine/access";
import { currentCore, type Core } from "../../machine/core";
import { KernelError } from "../../machine/interrupts";
import { uint8_t, type DType, type float } from "../../numeric/dtype";
import type { Heap } from "../../numeric/heap";
import { checkedInteger } from "../../rules/calls/parameter-range";
import { unsupported } from "../../rules/calls/unsupported";
import { t } from "../../text";
import { beginCall } from "../call";
import type { LocalTensor } from "../memory/local-tensor";
import { checkedTensor, checkSameType } from "../memory/operands";
import type { Tensor } from "../memory/tensor";
import type { Call } from "../table";
import {
  checkRowAligned,
  defineRoutine,
  elementCount,
  emitRoutine,
  FLOATS,
  LIBRARY_FLOATS,
  NO_SCRATCH,
} from "./routine";
import {
  rowAt,
  rowFlow,
  sortArguments,
  touchRows,
  type Floating,
  type ReuseOptions,
  type Scratch,
  type Stage,
} from "./routine";
import { flashScratch, SOFTMAX_CONFIG, SOFTMAX_SHAPE_INFO, SoftmaxMode, softmaxScratch } from "./softmax-tiling";
import type { SoftmaxConfig, SoftMaxShapeInfo, SoftMaxTiling } from "./softmax-tiling";
import { loadValues, storeValues, sumOf, transform } from "./values";

export interface SoftMaxOptions extends ReuseOptions {
  isBasicBlock?: boolean;
  /** Not supported here. */
  isDataFormatNZ?: boolean;
  config?: SoftmaxConfig;
}

export interface SoftmaxFlashOptions extends SoftMaxOptions {
  /** Continues from `inExpSum` and `inMax`. Leave it off for a row's first piece. */
  isUpdate?: boolean;
}

/** A row's sum or maximum has the data's type, or is a float. */
type Statistic<T extends DType> = LocalTensor<T> | LocalTensor<float>;
type Shape<Options> = [tiling: Partial<SoftMaxTiling>, shapeInfo?: SoftMaxShapeInfo, options?: Options];
type Rest<Options = SoftMaxOptions> = Shape<Options> | [sharedTmpBuffer: Scratch, ...Shape<Options>];

const TYPES = { ...LIBRARY_FLOATS, "310B": FLOATS };
const FORMAT_OPTIONS = [
  "option:isReuseSource",
  "option:isBasicBlock",
  "option:isDataFormatNZ",
  "option:config",
] as const;
const SOFTMAX = defineRoutine("SoftMax", TYPES, ["inferred", ...FORMAT_OPTIONS]);
const SIMPLE = defineRoutine("SimpleSoftMax", TYPES, ["inferred", ...FORMAT_OPTIONS]);
const LOG = defineRoutine("LogSoftMax", LIBRARY_FLOATS, ["inferred", "option:isReuseSource", "option:isDataFormatNZ"]);
const FLASH = defineRoutine("SoftmaxFlashV2", TYPES, ["inferred", "option:isUpdate", ...FORMAT_OPTIONS]);

/** One call's operands, and the rows that they share. */
class Rows {
  readonly sharedTmpBuffer: Tensor | undefined;
  readonly operands: Tensor[];
  readonly options: SoftmaxFlashOptions;
  readonly dst: Access;
  readonly src: Access;
  readonly dtype: DType;
  readonly count: number;
  readonly length: number;
  readonly pitch: number;
  private readonly isPacked: boolean;
  private readonly types = new Map<Access, DType>();

  /** `sourcePlace` picks src among the tensors, from their number. */
  constructor(
    private readonly core: Core,
    args: unknown[],
    sourcePlace: (tensorCount: number) => number | undefined,
  ) {
    const { tensors, objects } = sortArguments(core, args);
    this.sharedTmpBuffer = tensors.at(-1)!.dtype === uint8_t ? tensors.pop() : undefined;
    this.operands = tensors;
    const [dst, src] = [tensors[0], checkedTensor(core, tensors[sourcePlace(tensors.length) ?? -1])];
    checkSameType(core, dst, src);
    const [tiling, second, third] = objects as [Partial<SoftMaxTiling>?, object?, object?];
    const hasShape = second !== undefined && (third !== undefined || SOFTMAX_SHAPE_INFO.accepts(second));
    this.options = (hasShape ? third : second) ?? {};
    // The C++ form without sum and max has one template argument fewer, so its config arrives one place early.
    const { config: given, isDataFormatNZ } = this.options;
    const config = SOFTMAX_CONFIG.read(core, typeof isDataFormatNZ === "object" ? isDataFormatNZ : given);
    if (isDataFormatNZ === true)
      core.halt(unsupported, t("The Workbench does not support {0} on NZ data.", core.site.callee));
    const shape = SOFTMAX_SHAPE_INFO.read(core, chooseShape(hasShape ? second : undefined, src, tiling));
    this.dtype = dst.dtype;
    this.pitch = shape.srcK;
    this.count = checkedInteger(
      core,
      "oriSrcM",
      config.oriSrcM || (shape.oriSrcM === 0 ? shape.srcM : shape.oriSrcM),
      0,
      shape.srcM,
    );
    this.length = checkedInteger(
      core,
      "oriSrcK",
      config.oriSrcK || (shape.oriSrcK === 0 ? shape.srcK : shape.oriSrcK),
      0,
      shape.srcK,
    );
    this.isPacked = config.mode === SoftmaxMode.SOFTMAX_OUTPUT_WITHOUT_BRC;
    checkRowAligned(core, "srcK", this.pitch, this.dtype);
    [this.dst, this.src] = [dst, src].map((tensor) => touchRows(core, tensor, this.count, this.length, this.pitch));
  }

  /** One value for each row. */
  statistic(tensor: Tensor | undefined): Access | undefined {
    if (!tensor) return undefined;
    const access = touchRows(this.core, tensor, this.count, this.isPacked ? 1 : BLOCK_BYTES / tensor.dtype.bytes);
    this.types.set(access, tensor.dtype);
    return access;
  }

  get(heap: Heap, statistic: Access, row: number): number {
    return loadValues(heap, this.types.get(statistic)!, rowAt(statistic, row), 1)[0];
  }

  put(heap: Heap, statistic: Access | undefined, row: number, value: number): void {
    const dtype = statistic && this.types.get(statistic)!;
    if (dtype)
      storeValues(heap, dtype, rowAt(statistic, row), Array<number>(statistic.bytes / dtype.bytes).fill(value));
  }

  map(heap: Heap, compute: (values: Float64Array, row: number) => Float64Array): void {
    for (let row = 0; row < this.count; row++) {
      const values = loadValues(heap, this.dtype, rowAt(this.src, row), this.length);
      storeValues(heap, this.dtype, rowAt(this.dst, row), compute(values, row));
    }
  }

  /** `reductions` fold a row to 64 floats and then to one, and spread that over a block. */
  stages(overData: Stage["instructions"], reductions: number, perRow: Stage["instructions"] = {}): Stage[] {
    return [
      {
        elements: this.count * this.pitch,
        instructions: {
          ...overData,
          binary: (overData.binary ?? 0) + reductions,
          cast: this.dtype.bytes === 2 ? 2 : 0,
        },
      },
      { elements: this.count * 64, instructions: { reduceBlock: reductions } },
      { elements: this.count * 8, instructions: { ...perRow, reduceBlock: reductions, unary: reductions } },
    ];
  }
}

function chooseShape(
  given: SoftMaxShapeInfo | undefined,
  { shapeInfo }: Tensor,
  tiling: Partial<SoftMaxTiling> | undefined,
): SoftMaxShapeInfo {
  const isSet = (extent: number | undefined): boolean => extent !== undefined && extent !== 0;
  if (isSet(given?.srcK)) return given!;
  if (shapeInfo) {
    const { shape, originalShape = shape } = shapeInfo;
    const [srcK, oriSrcK] = [shape[shape.length - 1], originalShape[originalShape.length - 1]];
    return { srcM: elementCount(shape) / srcK, srcK, oriSrcM: elementCount(originalShape) / oriSrcK, oriSrcK };
  }
  if (isSet(tiling?.srcK)) return { srcM: tiling!.srcM, srcK: tiling!.srcK };
  throw new KernelError(t("This call does not know its shape. Pass it a SoftMaxShapeInfo."));
}

function begin(call: Call, args: unknown[]): Core | undefined {
  return beginCall(call, checkedTensor(currentCore(), args[0] as Tensor).dtype);
}

function maxOf(values: Float64Array): number {
  return values.reduce((max, value) => Math.max(max, value), -Infinity);
}

function normalise(call: Call, args: unknown[]): void {
  const core = begin(call, args);
  if (!core) return;
  const rows = new Rows(core, args, (count) => ({ 2: 1, 4: 3 })[count]);
  const [sum, max] =
    rows.operands.length === 4 ? rows.operands.slice(1, 3).map((tensor) => rows.statistic(tensor)) : [];
  const isLog = call === LOG;
  emitRoutine(core, {
    ...{ call, reads: { src: rows.src }, writes: { dst: rows.dst, sum, max }, sharedTmpBuffer: rows.sharedTmpBuffer },
    mayCoincide: isLog ? [] : ["dst", "src"],
    scratch: softmaxScratch(rows.count, rows.pitch, rows.dtype.bytes),
    stages: rows.stages({ binary: 1, transcendental: isLog ? 2 : 1, divide: 1, unary: isLog ? 1 : 0 }, 2),
    flow: rowFlow([rows.dst, sum, max], [rows.src]),
    execute: (heap) =>
      rows.map(heap, (values, row) => {
        const largest = maxOf(values);
        const total = sumOf(transform(values, (value) => Math.exp(value - largest)));
        rows.put(heap, max, row, largest);
        rows.put(heap, sum, row, total);
        return transform(values, isLog ? (value) => Math.log10(value / total) : (value) => value / total);
      }),
  });
}

/** Softmax along each row. dst may be src. */
export function SoftMax<T extends Floating>(dst: LocalTensor<T>, src: LocalTensor<T>, ...rest: Rest): void;
/** Softmax along each row. `sum` and `max` get one 32 B block for each row, with the value repeated. */
export function SoftMax<T extends Floating>(
  dst: LocalTensor<T>,
  sum: Statistic<T>,
  max: Statistic<T>,
  src: LocalTensor<T>,
  ...rest: Rest
): void;
export function SoftMax(...args: unknown[]): void {
  normalise(SOFTMAX, args);
}

/** The logarithm of softmax along each row, to base 10 as on the chip. No operands may overlap. */
export function LogSoftMax<T extends Floating>(
  dst: LocalTensor<T>,
  sum: LocalTensor<T>,
  max: LocalTensor<T>,
  src: LocalTensor<T>,
  sharedTmpBuffer: Scratch,
  ...rest: Shape<SoftMaxOptions>
): void {
  normalise(LOG, [dst, sum, max, src, sharedTmpBuffer, ...rest]);
}

/** exp(src − inMax) / inSum, from the sums and maxima of an earlier SoftMax. */
export function SimpleSoftMax<T extends Floating>(
  dst: LocalTensor<T>,
  inSum: Statistic<T>,
  inMax: Statistic<T>,
  src: LocalTensor<T>,
  ...rest: Rest
): void {
  const core = begin(SIMPLE, [dst]);
  if (!core) return;
  const rows = new Rows(core, [dst, inSum, inMax, src, ...rest], () => 3);
  const [sum, max] = [rows.statistic(inSum)!, rows.statistic(inMax)!];
  emitRoutine(core, {
    ...{
      call: SIMPLE,
      reads: { src: rows.src, inSum: sum, inMax: max },
      writes: { dst: rows.dst },
      sharedTmpBuffer: rows.sharedTmpBuffer,
    },
    mayCoincide: ["dst", "src"],
    scratch: dst.dtype.bytes === 2 ? softmaxScratch(rows.count, rows.pitch, 2) : NO_SCRATCH,
    stages: rows.stages({ binary: 1, transcendental: 1, divide: 1 }, 0),
    flow: rowFlow([rows.dst], [rows.src, sum, max]),
    execute: (heap) =>
      rows.map(heap, (values, row) => {
        const [largest, total] = [rows.get(heap, max, row), rows.get(heap, sum, row)];
        return transform(values, (value) => Math.exp(value - largest) / total);
      }),
  });
}

/**
 * One piece of an online softmax: dst is exp(src − max), not yet divided by the sum. With isUpdate, `max` and `expSum`
 * continue `inMax` and `inExpSum`, and `expMax` is exp(inMax − max), the factor for everything computed so far.
 */
export function SoftmaxFlashV2<T extends Floating>(
  dst: LocalTensor<T>,
  expSum: Statistic<T>,
  max: Statistic<T>,
  src: LocalTensor<T>,
  expMax: LocalTensor<T>,
  inExpSum: Statistic<T>,
  inMax: Statistic<T>,
  ...rest: Rest<SoftmaxFlashOptions>
): void;
/** The same; with isUpdate, `reduceMax` also gets the maximum of this piece alone. */
export function SoftmaxFlashV2<T extends Floating>(
  dst: LocalTensor<T>,
  reduceMax: LocalTensor<T>,
  expSum: LocalTensor<T>,
  max: LocalTensor<T>,
  src: LocalTensor<T>,
  expMax: LocalTensor<T>,
  inExpSum: LocalTensor<T>,
  inMax: LocalTensor<T>,
  ...rest: Rest<SoftmaxFlashOptions>
): void;
export function SoftmaxFlashV2(...args: unknown[]): void {
  const core = begin(FLASH, args);
  if (!core) return;
  const rows = new Rows(core, args, (count) => ({ 7: 3, 8: 4 })[count]);
  const { isUpdate, isBasicBlock } = rows.options;
  const [sumTensor, maxTensor, , ...continued] = rows.operands.slice(-6);
  const [expSum, max] = [rows.statistic(sumTensor), rows.statistic(maxTensor)];
  const ownMax = rows.operands.length === 8 ? rows.operands[1] : undefined;
  const [expMax, inExpSum, inMax, reduceMax] = isUpdate
    ? [...continued, ownMax].map((tensor) => rows.statistic(tensor))
    : [];
  emitRoutine(core, {
    ...{
      call: FLASH,
      reads: { src: rows.src, inExpSum, inMax },
      writes: { dst: rows.dst, expSum, max, expMax, reduceMax },
    },
    mayCoincide: ["dst", "src", "expSum", "inExpSum", "max", "inMax"],
    sharedTmpBuffer: rows.sharedTmpBuffer,
    scratch: flashScratch(rows.count, rows.pitch, rows.dtype.bytes, sumTensor.dtype.bytes, isBasicBlock),
    stages: rows.stages({ binary: 1, transcendental: 1 }, 2, isUpdate ? { binary: 4, transcendental: 1 } : {}),
    flow: rowFlow([rows.dst, expSum, max, expMax, reduceMax], [rows.src, inExpSum, inMax]),
    execute: (heap) =>
      rows.map(heap, (values, row) => {
        const [oldMax, oldSum] = inMax ? [rows.get(heap, inMax, row), rows.get(heap, inExpSum!, row)] : [-Infinity, 0];
        const own = maxOf(values);
        const largest = Math.max(own, oldMax);
        const factor = Math.exp(oldMax - largest);
        transform(values, (value) => Math.exp(value - largest));
        rows.put(heap, reduceMax, row, own);
        rows.put(heap, max, row, largest);
        rows.put(heap, expMax, row, factor);
        rows.put(heap, expSum, row, factor * oldSum + sumOf(values));
        return values;
      }),
  });
}
