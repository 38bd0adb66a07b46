import type { Region } from "../../machine/access";
import { currentCore, type Core } from "../../machine/core";
import { KernelError } from "../../machine/interrupts";
import { DType } from "../../numeric/dtype";
import { wholeNumber } from "../../rules/calls/fractional-size";
import { t } from "../../text";
import { describeForDebugger, propertiesForDebugger } from "./debug-view";

/** How a tensor's axes are laid out. It is a label only; no call depends on it. */
export enum DataFormat {
  ND,
  NZ,
  NCHW,
  NC1HWC0,
  NHWC,
  NCDHW,
  NDC1HWC0,
  FRACTAL_Z_3D,
}

/** A shape that travels with a tensor, for the library functions that read one. */
export interface ShapeInfo {
  shapeDim?: number;
  shape: readonly number[];
  originalShapeDim?: number;
  originalShape?: readonly number[];
  dataFormat?: DataFormat;
}

export function checkedType<T extends DType>(dtype: T): T {
  if (!(dtype instanceof DType)) throw new KernelError(t("This call needs a data type, such as half or float."));
  return dtype;
}

/** What LocalTensor, GlobalTensor and GM pointers share: a typed place inside a buffer. */
export abstract class Tensor<T extends DType = DType> {
  /** @internal Absent until the tensor is bound to a buffer. */
  region: Region | undefined = undefined;
  /** @internal Bytes from the start of the region. */
  offset = 0;
  /** @internal Elements from here to the tensor's end; -1 if that was never given. */
  size = -1;
  /** @internal The region's generation when the tensor was handed out. */
  generation = 0;
  /** @internal */
  shapeInfo: ShapeInfo | undefined = undefined;

  protected constructor(readonly dtype: T) {}

  /** @internal The flat address of the first element. */
  get at(): number {
    return this.boundRegion.start + this.offset;
  }

  /** @internal */
  get boundRegion(): Region {
    if (this.region) return this.region;
    throw new KernelError(t("This tensor has no memory yet. Call SetGlobalBuffer, AllocTensor or Get first."));
  }

  /** @internal The same place, as another type. */
  abstract retyped<U extends DType>(dtype: U): Tensor<U>;

  /** @internal `tensor[elements]`. */
  advanced(elements: number, core: Core = currentCore()): this {
    const whole = wholeNumber(core, "offset", elements);
    const view = this.retyped(this.dtype) as this;
    view.offset += whole * this.dtype.bytes;
    if (this.size !== -1) view.size = Math.max(0, this.size - whole);
    return view;
  }

  /** @internal What the editor's debugger shows beside the variable. */
  [Symbol.for("debug.description")](): string {
    return describeForDebugger(this);
  }

  /** @internal What the editor's debugger shows when the variable is opened. */
  [Symbol.for("debug.properties")](): object {
    return propertiesForDebugger(this);
  }

  /** @internal */
  copyPlaceTo<View extends Tensor>(view: View): View {
    view.region = this.boundRegion;
    view.offset = this.offset;
    view.size = this.size === -1 ? -1 : Math.floor((this.size * this.dtype.bytes) / view.dtype.bytes);
    view.generation = this.generation;
    return view;
  }
}

/** A tensor that can carry a shape. */
export abstract class ShapedTensor<T extends DType> extends Tensor<T> {
  /** Attaches a shape to the tensor. */
  SetShapeInfo(shapeInfo: ShapeInfo): void {
    this.shapeInfo = { ...shapeInfo };
  }

  /** The shape given to SetShapeInfo. */
  GetShapeInfo(): Required<ShapeInfo> {
    if (!this.shapeInfo) throw new KernelError(t("GetShapeInfo needs an earlier SetShapeInfo on this tensor."));
    const { shape, originalShape = shape, dataFormat = DataFormat.ND } = this.shapeInfo;
    const { shapeDim = shape.length, originalShapeDim = originalShape.length } = this.shapeInfo;
    return { shapeDim, shape, originalShapeDim, originalShape, dataFormat };
  }
}

/** The number of elements in a shape. */
export function GetShapeSize({ shape, shapeDim = shape.length }: ShapeInfo): number {
  return shape.slice(0, shapeDim).reduce((product, extent) => product * extent, 1);
}
