import { float, half, int16_t, int32_t } from "../../numeric/dtype";
import { Operation } from "../../numeric/vector-runs";
import { onEveryArch, type TypesByArch } from "../table";
import { after910, defineVectorCall as define, FLOATS } from "./forms";
import { binaryCall, scalarCall, unaryCall, type Arithmetic } from "./operation";
import type { BinaryCall, ScalarCall, UnaryCall } from "./signatures";

const NUMBERS = after910([half, float, int16_t, int32_t]);
const BINARY: TypesByArch = { ...NUMBERS, "910": [half, float, int32_t] };
const SCALED: TypesByArch = { ...NUMBERS, "910": FLOATS };
const ONLY_FLOATS = onEveryArch(FLOATS);

const ADD: Arithmetic = { simd: Operation.Add, accumulates: true, compute: (a, b) => a + b };
const SUB: Arithmetic = { simd: Operation.Sub, accumulates: true, compute: (a, b) => a - b };
const MUL: Arithmetic = { simd: Operation.Mul, accumulates: true, compute: (a, b) => a * b };
const MAX: Arithmetic = { simd: Operation.Max, accumulates: true, compute: (a, b) => Math.max(a, b) };
const MIN: Arithmetic = { simd: Operation.Min, accumulates: true, compute: (a, b) => Math.min(a, b) };

/** dst = src0 + src1, element by element. Integers wrap. */
export const Add: BinaryCall = binaryCall(define("Add", "binary", BINARY), ADD);

/** dst = src0 - src1, element by element. Integers wrap. */
export const Sub: BinaryCall = binaryCall(define("Sub", "binary", BINARY), SUB);

/** dst = src0 * src1, element by element. Integers wrap. */
export const Mul: BinaryCall = binaryCall(define("Mul", "binary", BINARY), MUL);

/** dst = src0 / src1, element by element. */
export const Div: BinaryCall = binaryCall(define("Div", "divide", ONLY_FLOATS), {
  simd: Operation.Div,
  compute: (a, b) => a / b,
});

/** The larger of src0 and src1, element by element; NaN if either is NaN. */
export const Max: BinaryCall = binaryCall(define("Max", "binary", BINARY), MAX);

/** The smaller of src0 and src1, element by element; NaN if either is NaN. */
export const Min: BinaryCall = binaryCall(define("Min", "binary", BINARY), MIN);

/** dst = src + scalarValue. The scalar is first rounded to the tensors' type. */
export const Adds: ScalarCall = scalarCall(define("Adds", "unary", SCALED), ADD);

/** dst = src * scalarValue. The scalar is first rounded to the tensors' type. */
export const Muls: ScalarCall = scalarCall(define("Muls", "unary", SCALED), MUL);

/** The larger of each element and scalarValue. */
export const Maxs: ScalarCall = scalarCall(define("Maxs", "unary", NUMBERS), MAX);

/** The smaller of each element and scalarValue. */
export const Mins: ScalarCall = scalarCall(define("Mins", "unary", NUMBERS), MIN);

/** Multiplies the negative elements by scalarValue, and keeps the others. */
export const LeakyRelu: ScalarCall = scalarCall(define("LeakyRelu", "unary", after910(FLOATS)), {
  simd: Operation.LeakyRelu,
  compute: (a, slope) => (a < 0 || Object.is(a, -0) ? a * slope : a),
});

/** Turns negative elements into 0, and keeps the others. */
export const Relu: UnaryCall = unaryCall(
  define("Relu", "unary", { ...after910([half, float, int32_t]), "910": [half] }),
  {
    simd: Operation.Relu,
    compute: (a) => Math.max(a, 0),
  },
);

/** The absolute value of each element. */
export const Abs: UnaryCall = unaryCall(define("Abs", "unary", { ...ONLY_FLOATS, "310B": [half, float, int16_t] }), {
  simd: Operation.Abs,
  compute: Math.abs,
});

/** e to the power of each element. */
export const Exp: UnaryCall = unaryCall(define("Exp", "transcendental", ONLY_FLOATS), {
  simd: Operation.Exp,
  compute: Math.exp,
});

/** The natural logarithm of each element. */
export const Ln: UnaryCall = unaryCall(define("Ln", "transcendental", ONLY_FLOATS), {
  simd: Operation.Ln,
  compute: Math.log,
});

/** The square root of each element. */
export const Sqrt: UnaryCall = unaryCall(define("Sqrt", "transcendental", ONLY_FLOATS), {
  simd: Operation.Sqrt,
  compute: Math.sqrt,
});

/** 1 / sqrt(src). The chip only approximates it, while the simulator is accurate: where precision matters, use Sqrt and Div. */
export const Rsqrt: UnaryCall = unaryCall(define("Rsqrt", "unary", ONLY_FLOATS), {
  simd: Operation.Rsqrt,
  compute: (a) => 1 / Math.sqrt(a),
});

/** 1 / src. The chip only approximates it, while the simulator is accurate: where precision matters, use Div. */
export const Reciprocal: UnaryCall = unaryCall(define("Reciprocal", "unary", ONLY_FLOATS), {
  simd: Operation.Reciprocal,
  compute: (a) => 1 / a,
});
