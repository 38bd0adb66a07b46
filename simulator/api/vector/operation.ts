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
import { emitElementwise, type Traits } from "./elementwise";
import { beginVectorCall, binaryIteration, checkedScalar, unaryIteration } from "./forms";
import type { BinaryCall, ScalarCall, UnaryCall } from "./signatures";
import { vectorStateOf } from "./state";

export interface Arithmetic extends Traits {
  /** The exact result, from the sources and the old value of dst. `fit` rounds an intermediate result to dst's type. */
  compute(a: number, b: number, old: number, fit: (value: Scalar) => Scalar): Scalar;
  /** The same in WebAssembly, for operands of one type that do not saturate. */
  simd?: Operation;
  /** It works on bits, so it never saturates. */
  isBitwise?: boolean;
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

export function applyUnary(
  call: Call,
  arithmetic: Arithmetic,
  dst: Tensor,
  src: Tensor,
  rest: unknown[],
  scalar: unknown,
): void {
  const core = beginVectorCall(call, dst, src);
  if (!core) return;
  checkSameType(core, dst, src);
  const run = runOf(core, arithmetic, dst.dtype, src.dtype, checkedScalar(core, scalar));
  emitElementwise(core, call, unaryIteration(core, dst, src, rest), run, arithmetic);
}

export function unaryCall(call: Call, arithmetic: Arithmetic): UnaryCall {
  return (dst: Tensor, src: Tensor, ...rest: unknown[]) => applyUnary(call, arithmetic, dst, src, rest, 0);
}

export function scalarCall(call: Call, arithmetic: Arithmetic): ScalarCall {
  return (dst: Tensor, src: Tensor, scalar: unknown, ...rest: unknown[]) =>
    applyUnary(call, arithmetic, dst, src, rest, scalar);
}

export function binaryCall(call: Call, arithmetic: Arithmetic): BinaryCall {
  return (dst: Tensor, src0: Tensor, src1: Tensor, ...rest: unknown[]) => {
    const core = beginVectorCall(call, dst, src0, src1);
    if (!core) return;
    checkSameType(core, dst, src0, src1);
    const run = runOf(core, arithmetic, dst.dtype, dst.dtype);
    const traits = dst.dtype.name === "int16_t" ? undefined : arithmetic;
    emitElementwise(core, call, binaryIteration(core, dst, src0, src1, rest), run, traits);
  };
}
