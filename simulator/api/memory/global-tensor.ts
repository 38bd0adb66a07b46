import { Pipe } from "../../chips/pipes";
import type { Region } from "../../machine/access";
import { currentCore } from "../../machine/core";
import { KernelError } from "../../machine/interrupts";
import { uint8_t, type DType, type ScalarOf } from "../../numeric/dtype";
import { checkedInteger } from "../../rules/calls/parameter-range";
import { reportSizeNeverGiven } from "../../rules/calls/api-misuse";
import { t } from "../../text";
import { defineCall } from "../table";
import { loadElement, storeElement, type ScalarRoute } from "./scalar-access";
import { checkedType, ShapedTensor, Tensor } from "./tensor";

defineCall({ name: "GlobalTensor", group: "Memory", template: ["leading"] });
defineCall({ name: "GlobalTensor.ReinterpretCast", group: "Memory", template: ["leading"] });
defineCall({ name: "GlobalTensor.GetValue", group: "Memory", pipe: Pipe.S });
defineCall({ name: "GlobalTensor.SetValue", group: "Memory", pipe: Pipe.S });
defineCall({ name: "GlobalTensor.SetL2CacheHint", group: "Memory", template: ["option:rwMode"] });

const TENSOR_GET: ScalarRoute = { name: "GetValue", cached: true, synced: true };
const POINTER_GET: ScalarRoute = { name: "GetValue", cached: true, synced: false };
const SET: ScalarRoute = { name: "SetValue", cached: true, synced: false };

/** Whether copies of a GlobalTensor go through L2. */
export enum CacheMode {
  CACHE_MODE_DISABLE = 0,
  CACHE_MODE_NORMAL = 1,
}

/** Which direction an L2 hint is for. */
export enum CacheRwMode {
  READ = 1,
  WRITE = 2,
  RW = 3,
}

/** A typed pointer into global memory: `__gm__ T*`. */
export class GlobalPointer<T extends DType> extends Tensor<T> {
  declare private readonly isPointer: true;

  /** @internal */
  static to(region: Region): GM_ADDR {
    const pointer = new GlobalPointer(uint8_t);
    pointer.region = region;
    return pointer;
  }

  /** @internal */
  retyped<U extends DType>(dtype: U): GlobalPointer<U> {
    return this.copyPlaceTo(new GlobalPointer(dtype));
  }

  /** The same address as a pointer to another type: `(__gm__ U*)p`. */
  as<U extends DType>(dtype: U): GlobalPointer<U> {
    return this.retyped(checkedType(dtype));
  }

  /** The pointer moved by a number of elements: `p + n`. */
  add(elements: number): GlobalPointer<T> {
    return this.advanced(elements);
  }

  /** Reads `p[index]` through the core's data cache. */
  GetValue(index = 0): number {
    return loadElement(this, index, POINTER_GET);
  }

  /** Writes `p[index]` through the core's data cache. */
  SetValue(index: number, value: ScalarOf<T> | number): void {
    storeElement(this, index, value, SET);
  }
}

/** A kernel's buffer parameter: a pointer to bytes in global memory. */
export type GM_ADDR = GlobalPointer<uint8_t>;

/** Elements in global memory. Bind it with SetGlobalBuffer. */
export class GlobalTensor<T extends DType> extends ShapedTensor<T> {
  /** A tensor that starts this many elements in. */
  readonly [offset: number]: GlobalTensor<T>;
  /** @internal The CacheRwMode bits for which L2 is off. */
  bypassL2 = 0;

  constructor(dtype: T) {
    super(checkedType(dtype));
  }

  /** @internal */
  retyped<U extends DType>(dtype: U): GlobalTensor<U> {
    const view = this.copyPlaceTo(new GlobalTensor(dtype));
    view.bypassL2 = this.bypassL2;
    return view;
  }

  /** Points the tensor at global memory. `size`, in elements, is what GetSize returns; it limits nothing. */
  SetGlobalBuffer(pointer: GlobalPointer<T>, size?: number): void {
    if (!(pointer instanceof GlobalPointer) || pointer.dtype !== this.dtype) {
      throw new KernelError(t("SetGlobalBuffer needs a pointer to {0}, as in x.as({0}).", this.dtype.name));
    }
    pointer.copyPlaceTo(this);
    this.size = size === undefined ? -1 : checkedInteger(currentCore(), "size", size, -Infinity, Infinity);
  }

  /** The same bytes as elements of another type. */
  ReinterpretCast<U extends DType>(dtype: U): GlobalTensor<U> {
    return this.retyped(dtype);
  }

  /** Reads one element through the core's data cache. A 64-bit integer beyond 2^53 comes back as a bigint. */
  GetValue(index: number): number {
    return loadElement(this, index, TENSOR_GET);
  }

  /** Writes one element into the core's data cache, which is written back in 64 B lines. */
  SetValue(index: number, value: ScalarOf<T> | number): void {
    storeElement(this, index, value, SET);
  }

  /** The number of elements given to SetGlobalBuffer. */
  GetSize(): number {
    if (this.size !== -1) return this.size;
    reportSizeNeverGiven(currentCore());
    return currentCore().isStatic ? NaN : 0;
  }

  /** A pointer to an element. */
  GetPhyAddr(offset = 0): GlobalPointer<T> {
    return GlobalPointer.to(this.boundRegion).add(this.offset).as(this.dtype).add(offset);
  }

  /** Turns L2 caching off or on for copies of this tensor. Data that is read only once is best kept out of L2. */
  SetL2CacheHint(mode: CacheMode, { rwMode = CacheRwMode.RW }: { rwMode?: CacheRwMode } = {}): void {
    this.bypassL2 = mode === CacheMode.CACHE_MODE_DISABLE ? this.bypassL2 | rwMode : this.bypassL2 & ~rwMode;
  }
}
