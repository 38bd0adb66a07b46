// The argument lists that families of calls share. They carry no help text, so a hover shows the call's own.
import type { DType } from "../../numeric/dtype";
import type { LocalTensor } from "../memory/local-tensor";
import type { BinaryRepeatParams, UnaryRepeatParams } from "./forms";
import type { MaskOptions } from "./lanes";
import type { Mask } from "./mask";

/** A tensor whose type an earlier argument has settled. */
export type Like<T extends DType> = LocalTensor<NoInfer<T>>;

export interface UnaryCall {
  <T extends DType>(dst: LocalTensor<T>, src: Like<T>, count: number): void;
  <T extends DType>(
    dst: LocalTensor<T>,
    src: Like<T>,
    mask: Mask,
    repeatTime: number,
    repeatParams: UnaryRepeatParams,
    options?: MaskOptions,
  ): void;
}

export interface ScalarCall {
  <T extends DType>(dst: LocalTensor<T>, src: Like<T>, scalarValue: number, count: number, options?: MaskOptions): void;
  <T extends DType>(
    dst: LocalTensor<T>,
    src: Like<T>,
    scalarValue: number,
    mask: Mask,
    repeatTime: number,
    repeatParams: UnaryRepeatParams,
    options?: MaskOptions,
  ): void;
}

export interface BinaryCall {
  <T extends DType>(dst: LocalTensor<T>, src0: Like<T>, src1: Like<T>, count: number): void;
  <T extends DType>(
    dst: LocalTensor<T>,
    src0: Like<T>,
    src1: Like<T>,
    mask: Mask,
    repeatTime: number,
    repeatParams: BinaryRepeatParams,
    options?: MaskOptions,
  ): void;
}

/** A binary call whose result has a type of its own. */
export interface ConvertingCall<Target extends DType = DType, Source extends DType = DType> {
  <U extends Source>(dst: LocalTensor<Target>, src0: LocalTensor<U>, src1: Like<U>, count: number): void;
  <U extends Source>(
    dst: LocalTensor<Target>,
    src0: LocalTensor<U>,
    src1: Like<U>,
    mask: Mask,
    repeatTime: number,
    repeatParams: BinaryRepeatParams,
    options?: MaskOptions,
  ): void;
}

/** A call with a scalar whose result may be wider than its source. */
export interface WideningScalarCall {
  (dst: LocalTensor<DType>, src: LocalTensor<DType>, scalarValue: number, count: number): void;
  (
    dst: LocalTensor<DType>,
    src: LocalTensor<DType>,
    scalarValue: number,
    mask: Mask,
    repeatTime: number,
    repeatParams: UnaryRepeatParams,
    options?: MaskOptions,
  ): void;
}
