import { currentCore } from "../../machine/core";
import { KernelError } from "../../machine/interrupts";
import type { DType } from "../../numeric/dtype";
import { checkedInteger } from "../../rules/calls/parameter-range";
import { t } from "../../text";
import { GlobalPointer, type GM_ADDR } from "../memory/global-tensor";
import { defineCall } from "../table";

defineCall({ name: "ListTensorDesc.GetDataPtr", group: "Memory", template: ["leading"] });

/** A kernel parameter that holds a variable number of buffers. The launch passes it as an array of buffers. */
export class ListTensorDesc {
  private list: readonly GM_ADDR[] = [];

  constructor(list?: readonly GM_ADDR[]) {
    if (list !== undefined) this.Init(list);
  }

  /** Binds the list. */
  Init(list: readonly GM_ADDR[]): void {
    if (!Array.isArray(list) || !list.every((entry) => entry instanceof GlobalPointer)) {
      throw new KernelError(t("ListTensorDesc needs a parameter that the launch passes as an array of buffers."));
    }
    this.list = list;
  }

  /** A pointer to the first element of one buffer. */
  GetDataPtr<T extends DType>(dtype: T, index: number): GlobalPointer<T> {
    const core = currentCore();
    const pointer = this.list[checkedInteger(core, "index", index, 0, this.list.length - 1)];
    return pointer ? pointer.as(dtype) : core.raise("halt");
  }

  /** How many buffers there are. */
  GetSize(): number {
    return this.list.length;
  }
}
