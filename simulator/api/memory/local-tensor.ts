import { alignUp, BLOCK_BYTES } from "../../arithmetic";
import { Pipe } from "../../chips/pipes";
import type { Region } from "../../machine/access";
import { currentCore } from "../../machine/core";
import type { DType, ScalarOf } from "../../numeric/dtype";
import { checkedInteger } from "../../rules/calls/parameter-range";
import { UINT32_MAX } from "../structs";
import { defineCall } from "../table";
import { arenaOf } from "./arena";
import { localAddress } from "./operands";
import { checkedPosition, TPosition } from "./positions";
import { loadElement, storeElement, type ScalarRoute } from "./scalar-access";
import { checkedType, ShapedTensor } from "./tensor";

defineCall({ name: "LocalTensor", group: "Memory", template: ["leading"] });
defineCall({ name: "LocalTensor.ReinterpretCast", group: "Memory", template: ["leading"] });
defineCall({ name: "LocalTensor.GetValue", group: "Memory", pipe: Pipe.S });
defineCall({ name: "LocalTensor.SetValue", group: "Memory", pipe: Pipe.S, template: ["inferred"] });

const GET: ScalarRoute = { name: "GetValue", cached: false, synced: true };
const SET: ScalarRoute = { name: "SetValue", cached: false, synced: true };

const userTags = new WeakMap<Region, number>();

/** Elements in on-chip memory. Get one from a TQue or a TBuf, or place it by hand. */
export class LocalTensor<T extends DType> extends ShapedTensor<T> {
  /** A tensor that starts this many elements in. */
  readonly [offset: number]: LocalTensor<T>;
  /** @internal */
  position = TPosition.MAX;

  /** A tensor with no memory yet, for the in-place AllocTensor of a queue of depth 0. */
  constructor(dtype: T);
  /** Places `count` elements at byte `address` of the position's physical memory. No TPipe is needed. */
  constructor(dtype: T, position: TPosition, address: number, count: number);
  constructor(dtype: T, position?: TPosition, address?: number, count?: number) {
    super(checkedType(dtype));
    if (position === undefined) return;
    const core = currentCore();
    const start = checkedInteger(core, "address", address, 0, UINT32_MAX);
    const size = checkedInteger(core, "count", count, 0, UINT32_MAX);
    const region = arenaOf(core).place(checkedPosition(position), start, alignUp(size * dtype.bytes, BLOCK_BYTES));
    this.bind(region, position, 0, size);
  }

  /** @internal */
  bind(region: Region, position: TPosition, offset = 0, size = Math.floor(region.bytes / this.dtype.bytes)): this {
    this.region = region;
    this.position = position;
    this.offset = offset;
    this.size = size;
    this.generation = region.generation;
    return this;
  }

  /** @internal */
  retyped<U extends DType>(dtype: U): LocalTensor<U> {
    const view = this.copyPlaceTo(new LocalTensor(dtype));
    view.position = this.position;
    return view;
  }

  /** The same bytes as elements of another type. */
  ReinterpretCast<U extends DType>(dtype: U): LocalTensor<U> {
    return this.retyped(dtype);
  }

  /** Reads one element on the scalar pipe. A 64-bit integer beyond 2^53 comes back as a bigint. */
  GetValue(index: number): number {
    return loadElement(this, index, GET);
  }

  /** Writes one element on the scalar pipe. */
  SetValue(index: number, value: ScalarOf<T> | number): void {
    storeElement(this, index, value, SET);
  }

  /** The number of elements. */
  GetSize(): number {
    return Math.max(0, this.size);
  }

  /** Changes the number of elements that calls without a count work on. */
  SetSize(size: number): void {
    this.size = checkedInteger(currentCore(), "size", size, 0, UINT32_MAX);
  }

  /** The size in bytes. */
  GetLength(): number {
    return this.GetSize() * this.dtype.bytes;
  }

  /** Changes the size, in bytes. */
  SetBufferLen(bytes: number): void {
    this.SetSize(Math.floor(checkedInteger(currentCore(), "dataLen", bytes, 0, UINT32_MAX) / this.dtype.bytes));
  }

  /** The byte address of an element inside the physical memory. */
  GetPhyAddr(offset = 0): number {
    return localAddress(currentCore(), this.advanced(offset));
  }

  /** The logical position. */
  GetPosition(): TPosition {
    return this.position;
  }

  /** Attaches a number to the buffer; it travels through the queue with it. */
  SetUserTag(tag: number): void {
    userTags.set(this.boundRegion, tag);
  }

  /** The number given to SetUserTag, or -1. */
  GetUserTag(): number {
    return userTags.get(this.boundRegion) ?? -1;
  }
}
