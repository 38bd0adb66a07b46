import { REPEAT_BYTES } from "../../arithmetic";
import type { LocalTensor } from "../memory/local-tensor";
import {
  elementwise,
  tmpSizeOf,
  type BinaryFunction,
  type ElementwiseSpec,
  type TmpSizeFunction,
  type UnaryFunction,
} from "./elementwise";
import {
  elementCount,
  FLOATS,
  LIBRARY_FLOATS,
  type Floating,
  type ReuseOptions,
  type Scratch,
  type TmpSize,
} from "./routine";

function sigmoid(x: number): number {
  return 1 / (1 + Math.exp(-x));
}

/** The tanh form. */
function gelu(x: number): number {
  return x * sigmoid(Math.sqrt(8 / Math.PI) * (x + 0.044715 * x * x * x));
}

/** 1 / (1 + e^−x). */
export const Sigmoid: UnaryFunction = elementwise({
  name: "Sigmoid",
  compute: sigmoid,
  cost: { unary: 3, transcendental: 1, divide: 1 },
  isNative: true,
  scratch: [1, 1],
  inPlace: "undocumented",
  types: { ...LIBRARY_FLOATS, "910": FLOATS },
});
/** The least and the most temporary space that Sigmoid uses, in bytes. */
export const GetSigmoidMaxMinTmpSize: TmpSizeFunction = tmpSizeOf(Sigmoid);

const SWISH_COST = { unary: 2, transcendental: 1, divide: 1 };

/** x · sigmoid(x). It needs no temporary space. */
export const Silu: <T extends Floating>(
  dst: LocalTensor<T>,
  src: LocalTensor<T>,
  dataSize: number,
  options?: ReuseOptions,
) => void = elementwise({
  name: "Silu",
  compute: (x) => x * sigmoid(x),
  cost: SWISH_COST,
  isNative: true,
  scratch: [0, 0],
});
/** The temporary space that Silu uses: none. */
export const GetSiluTmpSize: TmpSizeFunction = tmpSizeOf(Silu);

const swish = elementwise({
  name: "Swish",
  compute: (x, _second, beta) => x * sigmoid(beta * x),
  hasScalar: true,
  cost: SWISH_COST,
  isNative: true,
  scratch: [0, 0],
});

/** x · sigmoid(scalarValue · x). It needs no temporary space. */
export function Swish<T extends Floating>(
  dst: LocalTensor<T>,
  src: LocalTensor<T>,
  dataSize: number,
  scalarValue: number,
  options: ReuseOptions = {},
): void {
  swish(dst, src, scalarValue, dataSize, options);
}
/** The temporary space that Swish uses: none. */
export const GetSwishTmpSize: TmpSizeFunction = tmpSizeOf(swish);

export interface GeluOptions {
  /** Computes halves in floats. Here they always are, so results are at least as exact as the chip's. */
  highPrecision?: boolean;
  /** Uses Reciprocal rather than Div on the chip. It changes nothing here. */
  highPerformance?: boolean;
}

/** `buffers` is how many temporaries the routine really uses; the host's function allows for three floats. */
function geluForm(
  name: string,
  compute: (x: number) => number,
  cost: ElementwiseSpec["cost"],
  buffers: number,
): UnaryFunction<Floating, GeluOptions> {
  const template = ["inferred", "option:highPrecision", "option:highPerformance"] as const;
  return elementwise({
    name,
    compute,
    cost,
    scratch: [buffers, buffers],
    template,
    isNative: true,
    inPlace: "allowed",
  });
}

/** GELU in its tanh form. dst may be src. */
export const Gelu: UnaryFunction<Floating, GeluOptions> = geluForm(
  "Gelu",
  gelu,
  {
    unary: 6,
    binary: 4,
    transcendental: 2,
    divide: 1,
  },
  2,
);

/** x · sigmoid(1.702 x). dst may be src. */
export const FasterGelu: UnaryFunction<Floating, GeluOptions> = geluForm(
  "FasterGelu",
  (x) => x * sigmoid(1.702 * x),
  SWISH_COST,
  1,
);

/** GELU with a clipped parabola in place of erf. dst may be src. */
export const FasterGeluV2: UnaryFunction<Floating, GeluOptions> = geluForm(
  "FasterGeluV2",
  (x) => x * (Math.sign(x) * (0.5 - 0.1444 * (Math.min(Math.abs(0.7071 * x), 1.769) - 1.769) ** 2) + 0.5),
  { unary: 9, binary: 3, divide: 1 },
  3,
);
/** The least and the most temporary space that the three GELU functions use, in bytes. */
export function GetGeluMaxMinTmpSize(shape: readonly number[], _typeSize: number): TmpSize {
  return { maxValue: 3 * Math.max(4 * elementCount(shape), REPEAT_BYTES), minValue: 3 * REPEAT_BYTES };
}

/** The `maxValue` of GetGeluMaxMinTmpSize. */
export function GetGeluMaxTmpSize(shape: readonly number[], typeSize: number): number {
  return GetGeluMaxMinTmpSize(shape, typeSize).maxValue;
}

/** The `minValue` of GetGeluMaxMinTmpSize. */
export function GetGeluMinTmpSize(shape: readonly number[], typeSize: number): number {
  return GetGeluMaxMinTmpSize(shape, typeSize).minValue;
}

export interface SwiGLUFunction {
  <T extends Floating>(
    dst: LocalTensor<T>,
    src0: LocalTensor<T>,
    src1: LocalTensor<T>,
    scalarValue: number,
    calCount?: number,
    options?: ReuseOptions,
  ): void;
  <T extends Floating>(
    dst: LocalTensor<T>,
    src0: LocalTensor<T>,
    src1: LocalTensor<T>,
    scalarValue: number,
    sharedTmpBuffer: Scratch,
    calCount?: number,
    options?: ReuseOptions,
  ): void;
}

/** src0 · swish(src1), where swish(x) is x · sigmoid(scalarValue · x). */
export const SwiGLU: SwiGLUFunction = elementwise({
  name: "SwiGLU",
  sources: 2,
  hasScalar: true,
  compute: (value, gate, beta) => value * gate * sigmoid(beta * gate),
  cost: { ...SWISH_COST, binary: 1 },
  scratch: [6, 0],
});
/** The least and the most temporary space that SwiGLU uses, in bytes. */
export const GetSwiGLUMaxMinTmpSize: TmpSizeFunction = tmpSizeOf(SwiGLU);

/** src0 · gelu(src1). */
export const GeGLU: BinaryFunction = elementwise({
  name: "GeGLU",
  sources: 2,
  compute: (value, gate) => value * gelu(gate),
  cost: { unary: 3, binary: 3, transcendental: 1, divide: 1 },
  scratch: [4, 0],
});
/** The least and the most temporary space that GeGLU uses, in bytes. */
export const GetGeGLUMaxMinTmpSize: TmpSizeFunction = tmpSizeOf(GeGLU);
