import type { Region } from "../../machine/access";
import { currentCore } from "../../machine/core";
import type { DType } from "../../numeric/dtype";
import { checkLocalBounds } from "../../rules/calls/local-bounds";
import { checkedInteger } from "../../rules/calls/parameter-range";
import { haltOnUninitialised } from "../../rules/calls/queue-state";
import { UINT32_MAX } from "../structs";
import { defineCall } from "../table";
import { LocalTensor } from "./local-tensor";
import { checkedPosition, TPosition } from "./positions";

defineCall({ name: "TBuf", group: "Memory", template: ["leading"] });
defineCall({ name: "TBuf.Get", group: "Memory", template: ["leading"] });
defineCall({ name: "TBuf.GetWithOffset", group: "Memory", template: ["leading"] });
defineCall({ name: "TBuf.FreeTensor", group: "Memory", template: ["inferred"] });
defineCall({ name: "TBuf.AllocTensor", group: "Memory", template: ["leading"] });

/** A plain on-chip buffer. Unlike a queue it orders nothing: put flags between the pipes that use it. */
export class TBuf {
  /** @internal */
  region: Region | undefined = undefined;
  /** @internal */
  readonly position: TPosition;

  constructor(position: TPosition = TPosition.VECCALC) {
    this.position = checkedPosition(position);
  }

  /** The buffer, or its first `count` elements, as a tensor. */
  Get<T extends DType>(dtype: T, count?: number): LocalTensor<T> {
    if (count !== undefined) return this.GetWithOffset(dtype, count, 0);
    return new LocalTensor(dtype).bind(this.region ?? haltOnUninitialised(currentCore()), this.position);
  }

  /** `count` elements that start `byteOffset` bytes into the buffer. */
  GetWithOffset<T extends DType>(dtype: T, count: number, byteOffset: number): LocalTensor<T> {
    const core = currentCore();
    const size = checkedInteger(core, "count", count, 0, UINT32_MAX);
    const offset = checkedInteger(core, "byteOffset", byteOffset, 0, UINT32_MAX);
    const tensor = new LocalTensor(dtype).bind(this.region ?? haltOnUninitialised(core), this.position, offset, size);
    checkLocalBounds(core, tensor, offset, size * dtype.bytes);
    return tensor;
  }

  /** The same as Get; it lets one piece of code take a TBuf or a TQue. */
  AllocTensor<T extends DType>(dtype: T): LocalTensor<T> {
    return this.Get(dtype);
  }

  /** Has no effect, as on the chip: a TBuf is never freed. */
  FreeTensor<T extends DType>(_tensor: LocalTensor<T>): void {}
}
