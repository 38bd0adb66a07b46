// Calls that do two or three steps in one instruction.
import type { VectorRate } from "../../machine/work";
import { float, half, int16_t, int8_t, uint16_t, uint8_t } from "../../numeric/dtype";
import { Operation } from "../../numeric/vector-runs";
import type { Call } from "../table";
import { sourceTypes, type Conversion, type ConversionsByArch } from "./cast-pairs";
import { after910, defineVectorCall as define, FLOATS, ONE_TYPE, TWO_TYPES } from "./forms";
import { binaryCall, scalarCall, type Arithmetic } from "./operation";
import type { BinaryCall, ConvertingCall, WideningScalarCall } from "./signatures";

function converting(
  name: string,
  rate: VectorRate,
  conversions: ConversionsByArch,
  arithmetic: Arithmetic,
): [Call, Arithmetic] {
  return [define(name, rate, sourceTypes(conversions), TWO_TYPES), { ...arithmetic, conversions }];
}

const SAME: Conversion[] = [
  [half, half],
  [float, float],
];
const WIDENING: Conversion[] = [...SAME, [half, float]];
const NARROWING: Conversion[] = [
  [half, int8_t],
  [float, half],
];
const NARROWING_SHORTS: Conversion[] = [...NARROWING, [int16_t, int8_t]];
const RELU_CASTS: ConversionsByArch = { A2: NARROWING_SHORTS, "310P": NARROWING_SHORTS, "310B": NARROWING };
const TO_BYTES: Conversion[] = [
  [half, int8_t],
  [half, uint8_t],
];
const RELU_TYPES = { ...after910([half, float, int16_t]), "310B": FLOATS };

const ADD_RELU: Arithmetic = { compute: (a, b) => Math.max(a + b, 0) };
const SUB_RELU: Arithmetic = { compute: (a, b) => Math.max(a - b, 0) };
// A product is rounded before the sum.
const ADD_PRODUCT: Arithmetic = {
  simd: Operation.MulAddDst,
  readsDst: true,
  compute: (a, b, old, fit) => Number(fit(a * b)) + old,
};
const SCALE_DST: Arithmetic = {
  simd: Operation.FusedMulAdd,
  readsDst: true,
  compute: (a, b, old, fit) => Number(fit(a * old)) + b,
};
const SCALE_DST_RELU: Arithmetic = {
  readsDst: true,
  compute: (...values) => Math.max(Number(SCALE_DST.compute(...values)), 0),
};

/** dst = max(src0 + src1, 0). */
export const AddRelu: BinaryCall = binaryCall(define("AddRelu", "binary", RELU_TYPES), {
  ...ADD_RELU,
  accumulates: true,
});

/** dst = max(src0 - src1, 0). */
export const SubRelu: BinaryCall = binaryCall(define("SubRelu", "binary", RELU_TYPES), {
  ...SUB_RELU,
  accumulates: true,
});

/** dst = max(src0 + src1, 0), converted to the narrower type of dst. */
export const AddReluCast: ConvertingCall = binaryCall(...converting("AddReluCast", "binary", RELU_CASTS, ADD_RELU));

/** dst = max(src0 - src1, 0), converted to the narrower type of dst. */
export const SubReluCast: ConvertingCall = binaryCall(...converting("SubReluCast", "binary", RELU_CASTS, SUB_RELU));

/** dst = src0 * src1, converted from half to an 8-bit integer. */
export const MulCast: ConvertingCall = binaryCall(
  ...converting(
    "MulCast",
    "binary",
    { A2: TO_BYTES, "310B": TO_BYTES, "310P": TO_BYTES },
    { compute: (a, b) => a * b },
  ),
);

/** dst = src * scalarValue + dst. A half source may have a float dst. */
export const Axpy: WideningScalarCall = scalarCall(
  ...converting("Axpy", "binary", { A2: WIDENING, "310B": WIDENING, "310P": WIDENING, "910": WIDENING }, ADD_PRODUCT),
);

const ACCUMULATING: ConversionsByArch = {
  A2: WIDENING,
  "310P": WIDENING,
  "310B": [...SAME, [int16_t, int16_t], [uint16_t, uint16_t]],
};

/** dst = src0 * src1 + dst. Half sources may have a float dst. */
export const MulAddDst: ConvertingCall = binaryCall(
  ...converting("MulAddDst", "multiplyAdd", ACCUMULATING, ADD_PRODUCT),
);

/** dst = src0 * dst + src1. It is dst that is multiplied; for src0 * src1 + dst, use MulAddDst. */
export const FusedMulAdd: BinaryCall = binaryCall(define("FusedMulAdd", "multiplyAdd", after910(FLOATS)), SCALE_DST);

/** dst = max(src0 * dst + src1, 0). */
export const MulAddRelu: BinaryCall = binaryCall(define("MulAddRelu", "multiplyAdd", after910(FLOATS)), SCALE_DST_RELU);

/** The CANN 8 name of MulAddRelu: dst = max(src0 * dst + src1, 0). */
export const FusedMulAddRelu: BinaryCall = binaryCall(
  define("FusedMulAddRelu", "multiplyAdd", after910(FLOATS), ONE_TYPE, "MulAddRelu"),
  SCALE_DST_RELU,
);
