import { currentCore } from "../../machine/core";
import { int16_t, int32_t, uint16_t, uint32_t, type DType } from "../../numeric/dtype";
import { Operation } from "../../numeric/vector-runs";
import { checkedInteger } from "../../rules/calls/parameter-range";
import { unsupported } from "../../rules/calls/unsupported";
import { t } from "../../text";
import type { LocalTensor } from "../memory/local-tensor";
import { checkedTensor, checkSameType } from "../memory/operands";
import type { Tensor } from "../memory/tensor";
import { onEveryArch, type Call } from "../table";
import { defineVectorCall, type UnaryRepeatParams } from "./forms";
import { isCountForm, type MaskOptions } from "./lanes";
import type { Mask } from "./mask";
import { applyBinary, applyUnary, unaryCall, type Arithmetic } from "./operation";
import type { BinaryCall, Like, ScalarCall, UnaryCall } from "./signatures";

const SHORTS = onEveryArch([int16_t, uint16_t]);
const INTEGERS = [int16_t, uint16_t, int32_t, uint32_t];
const SHIFT_LEFT = defineVectorCall("ShiftLeft", "unary", { A2: INTEGERS, "310B": INTEGERS });
const SHIFT_RIGHT = defineVectorCall("ShiftRight", "unary", { A2: INTEGERS, "310B": INTEGERS });

function logicCall(name: string, simd: Operation, compute: Arithmetic["compute"]): BinaryCall {
  const call = defineVectorCall(name, "binary", SHORTS);
  const arithmetic = { simd, compute, isBitwise: true };
  return (dst: Tensor, src0: Tensor, src1: Tensor, ...rest: unknown[]) => {
    const core = currentCore();
    const { dtype } = checkedTensor(core, dst);
    const passesAsShorts = core.chip.arch === "A2" && (dtype === int32_t || dtype === uint32_t) && isCountForm(rest[1]);
    if (!passesAsShorts) return applyBinary(call, arithmetic, dst, src0, src1, rest);
    checkSameType(core, dst, src0, src1);
    core.report(
      unsupported,
      t(
        "{0} treats {1} as pairs of 16-bit elements, so count covers half as many. ReinterpretCast the tensors to uint16_t, and pass twice the count.",
        name,
        dtype.name,
      ),
      { severity: "warning" },
    );
    applyBinary(call, arithmetic, dst.retyped(uint16_t), src0.retyped(uint16_t), src1.retyped(uint16_t), rest);
  };
}

/** dst = src0 & src1. For wider types, ReinterpretCast the tensors to uint16_t. */
export const And: BinaryCall = logicCall("And", Operation.And, (a, b) => a & b);

/** dst = src0 | src1. For wider types, ReinterpretCast the tensors to uint16_t. */
export const Or: BinaryCall = logicCall("Or", Operation.Or, (a, b) => a | b);

/** Inverts every bit. */
export const Not: UnaryCall = unaryCall(defineVectorCall("Not", "unary", SHORTS), {
  simd: Operation.Not,
  compute: (a) => ~a,
  isBitwise: true,
});

/** WebAssembly takes a shift modulo the width, so a shift by the whole width has no SIMD path. */
function shift(
  call: Call,
  simd: Operation | undefined,
  compute: Arithmetic["compute"],
  dst: Tensor,
  src: Tensor,
  distance: number,
  rest: unknown[],
): void {
  const core = currentCore();
  const width = 8 * checkedTensor(core, src).dtype.bytes;
  const bits = checkedInteger(core, "scalarValue", distance, 0, width);
  applyUnary(call, { simd: bits < width ? simd : undefined, compute, isBitwise: true }, dst, src, rest, bits);
}

/** Shifts each element left by scalarValue bits; what passes the top is lost, but signed types keep their sign bit. */
export const ShiftLeft: ScalarCall = (dst: Tensor, src: Tensor, scalarValue: number, ...rest: unknown[]) => {
  const { kind, bytes } = checkedTensor(currentCore(), src).dtype;
  const sign = kind === "signed" ? -(2 ** (8 * bytes - 1)) : 0;
  shift(
    SHIFT_LEFT,
    Operation.ShiftLeft,
    (a, bits) => ((a * 2 ** bits) & ~sign) | (a & sign),
    dst,
    src,
    scalarValue,
    rest,
  );
};

/** Shifts each element right by scalarValue bits. Signed types keep their sign. */
export function ShiftRight<T extends DType>(
  dst: LocalTensor<T>,
  src: Like<T>,
  scalarValue: number,
  count: number,
  options?: MaskOptions,
): void;
/** Shifts each element right by scalarValue bits. Signed types keep their sign and, with roundEn, add the last bit shifted out. */
export function ShiftRight<T extends DType>(
  dst: LocalTensor<T>,
  src: Like<T>,
  scalarValue: number,
  mask: Mask,
  repeatTime: number,
  repeatParams: UnaryRepeatParams,
  roundEn?: boolean | MaskOptions,
  options?: MaskOptions,
): void;
export function ShiftRight(dst: Tensor, src: Tensor, scalarValue: number, ...rest: unknown[]): void {
  const core = currentCore();
  const [roundEn] = typeof rest[3] === "object" ? [] : rest.splice(3, 1);
  if (!roundEn || checkedTensor(core, src).dtype.kind !== "signed") {
    return shift(
      SHIFT_RIGHT,
      Operation.ShiftRight,
      (a, bits) => Math.floor(a / 2 ** bits),
      dst,
      src,
      scalarValue,
      rest,
    );
  }
  if (core.chip.arch === "310B")
    core.report(unsupported, t("On {0}, ShiftRight does not take roundEn.", core.chip.name));
  shift(SHIFT_RIGHT, undefined, (a, bits) => Math.floor(a / 2 ** bits + 0.5), dst, src, scalarValue, rest);
}
