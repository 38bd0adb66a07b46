// Makes a public call from what an operation does to one element.
import type { Core } from "../../machine/core";
import { float, type DType } from "../../numeric/dtype";
import { convertScalar, type Scalar } from "../../numeric/elements";
import type { Heap } from "../../numeric/heap";
import { rounderTo, RoundMode } from "../../numeric/rounding";
import { elementRun, simdRun, type Operation, type Run } from "../../numeric/vector-runs";
import { checkSameType } from "../memory/operands";
import type { Tensor } from "../memory/tensor";
import type { Call } from "../table";
import { checkConversion, type ConversionsByArch } from "./cast-pairs";
import { emitElementwise, type Traits } from "./elementwise";
import { beginVectorCall, binaryIteration, checkedScalar, unaryIteration } from "./forms";
import type { BinaryCall, ConvertingCall, ScalarCall, UnaryCall, WideningScalarCall } from "./signatures";
import { vectorStateOf } from "./state";

export interface Arithmetic extends Traits {
  /** The exact result, from the sources and the old value of dst. `fit` rounds an intermediate result to dst's type. */
  compute(a: number, b: number, old: number, fit: (value: Scalar) => Scalar): Scalar;
  /** The same in WebAssembly, for operands of one type that do not saturate. */
  simd?: Operation;
  /** It works on bits, so it never saturates. */
  isBitwise?: boolean;
  /** For a call whose result may have another type than its sources. */
  conversions?: ConversionsByArch;
}

/** With a `scalar`, that stands in for the second source. */
export function runOf(
  core: Core,
  arithmetic: Arithmetic,
  target: DType,
  source: DType,
  scalar?: Scalar,
): (heap: Heap) => Run {
  const { compute, simd, isBitwise } = arithmetic;
  const state = vectorStateOf(core);
  const flag = target === source ? state.saturatesFloats : state.saturatesCastTo(target);
  const saturates = flag && target !== float && !isBitwise;
  if (simd !== undefined && target === source && !saturates) return (heap) => simdRun(heap, simd, target, scalar);
  return (heap) => {
    const fit = rounderTo(target, RoundMode.CAST_RINT, saturates);
    const fixed = scalar === undefined ? undefined : (convertScalar(source, scalar) as number);
    return elementRun(heap, target, source, (a, b, old) => fit(compute(a, fixed ?? b, old, fit)));
  };
}

/** Whether the operands' types go together. `conversions` lists the pairs that do; without it they must be equal. */
function checkTypes(
  core: Core,
  call: Call,
  conversions: ConversionsByArch | undefined,
  dst: Tensor,
  src: Tensor,
): boolean {
  if (conversions) return checkConversion(core, call.name, conversions, dst.dtype, src.dtype);
  checkSameType(core, dst, src);
  return true;
}

export function applyUnary(
  call: Call,
  arithmetic: Arithmetic,
  dst: Tensor,
  src: Tensor,
  rest: unknown[],
  scalar: unknown,
): void {
  const core = beginVectorCall(call, src, dst);
  if (!core || !checkTypes(core, call, arithmetic.conversions, dst, src)) return;
  const run = runOf(core, arithmetic, dst.dtype, src.dtype, checkedScalar(core, scalar));
  emitElementwise(core, call, unaryIteration(core, dst, src, rest), run, arithmetic);
}

export function applyBinary(
  call: Call,
  arithmetic: Arithmetic,
  dst: Tensor,
  src0: Tensor,
  src1: Tensor,
  rest: unknown[],
): void {
  const core = beginVectorCall(call, src0, src1, dst);
  if (!core || !checkTypes(core, call, arithmetic.conversions, dst, src0)) return;
  checkSameType(core, src0, src1);
  const run = runOf(core, arithmetic, dst.dtype, src0.dtype);
  emitElementwise(core, call, binaryIteration(core, dst, src0, src1, rest), run, arithmetic);
}

export function unaryCall(call: Call, arithmetic: Arithmetic): UnaryCall {
  return (dst: Tensor, src: Tensor, ...rest: unknown[]) => applyUnary(call, arithmetic, dst, src, rest, 0);
}

export function scalarCall(call: Call, arithmetic: Arithmetic): ScalarCall & WideningScalarCall {
  return (dst: Tensor, src: Tensor, scalar: unknown, ...rest: unknown[]) =>
    applyUnary(call, arithmetic, dst, src, rest, scalar);
}

export function binaryCall(call: Call, arithmetic: Arithmetic): BinaryCall & ConvertingCall {
  return (dst: Tensor, src0: Tensor, src1: Tensor, ...rest: unknown[]) =>
    applyBinary(call, arithmetic, dst, src0, src1, rest);
}
