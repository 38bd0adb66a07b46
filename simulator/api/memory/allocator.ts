import { alignUp, BLOCK_BYTES } from "../../arithmetic";
import { currentCore } from "../../machine/core";
import { KernelError } from "../../machine/interrupts";
import { DType } from "../../numeric/dtype";
import { checkedInteger } from "../../rules/calls/parameter-range";
import { t } from "../../text";
import { UINT32_MAX } from "../structs";
import { defineCall } from "../table";
import { LocalTensor } from "./local-tensor";
import { Hardware, memoryOf, positionName, TPosition } from "./positions";

defineCall({ name: "LocalMemAllocator", group: "Memory", template: ["leading"] });
defineCall({ name: "LocalMemAllocator.Alloc", group: "Memory", template: ["leading", "leading", "leading"] });

const { VECCALC, A1, A2, B2, CO1, C2, C2PIPE2GM } = TPosition;
const DEFAULT_POSITIONS: readonly TPosition[] = [TPosition.GM, VECCALC, A1, A2, B2, CO1, C2, C2PIPE2GM];

/** Places tensors one after another in one physical memory, from byte 0, with no TPipe. */
export class LocalMemAllocator {
  /** @internal */
  address = 0;

  constructor(private readonly hardware: Hardware = Hardware.UB) {}

  /** The next `count` elements. */
  Alloc<T extends DType>(dtype: T, count: number): LocalTensor<T>;
  /** The same, on a named position of this memory. */
  Alloc<T extends DType>(position: TPosition, dtype: T, count: number): LocalTensor<T>;
  Alloc(first: DType | TPosition, second: DType | number, third?: number): LocalTensor<DType> {
    if (first instanceof DType) return this.Alloc(DEFAULT_POSITIONS[this.hardware], first, second as number);
    const core = currentCore();
    // Hardware and Memory number the memories alike.
    if ((memoryOf(first, core.chip) as number) !== this.hardware) {
      throw new KernelError(t("{0} does not lie in {1}.", positionName(first), Hardware[this.hardware]));
    }
    const count = checkedInteger(core, "count", third, 0, UINT32_MAX);
    const tensor = new LocalTensor(second as DType, first, this.address, count);
    this.address += alignUp(count * tensor.dtype.bytes, BLOCK_BYTES);
    return tensor;
  }

  /** The byte address at which the next tensor will start. */
  GetCurAddr(): number {
    return this.address;
  }
}
