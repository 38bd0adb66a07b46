// Turns tensor arguments into checked accesses. Every call that touches memory goes through here.
import { Memory, OPERAND_ALIGNMENT } from "../../chips/memories";
import { Access, type Footprint } from "../../machine/access";
import type { Core } from "../../machine/core";
import { KernelError } from "../../machine/interrupts";
import { cursor } from "../../machine/sites";
import { checkGlobalBounds } from "../../rules/calls/global-bounds";
import { checkLocalAlignment } from "../../rules/calls/local-alignment";
import { checkLocalBounds } from "../../rules/calls/local-bounds";
import { checkNotFreed } from "../../rules/calls/use-after-free";
import { t } from "../../text";
import { Tensor } from "./tensor";

export interface TouchOptions {
  /** The boundary on which the operand must start; by default its memory's. */
  alignment?: number;
  /** Bytes from the tensor's first element to the footprint. */
  skip?: number;
}

/** The bytes that a call covers through `tensor`, after the checks on bounds, alignment and lifetime. */
export function touch(core: Core, tensor: Tensor, footprint: Footprint, options?: TouchOptions): Access {
  const region = checkedTensor(core, tensor).boundRegion;
  const offset = tensor.offset + (options?.skip ?? 0);
  const { bytes, runs = 1, runStride = 0, rows = 1, rowStride = 0 } = footprint;
  const isEmpty = bytes * runs * rows === 0;
  // Plain arithmetic, so that the static read gets NaN when any part is unknown.
  const span = (rows - 1) * rowStride + (runs - 1) * runStride + bytes;
  if (region.memory === Memory.GM) {
    if (!isEmpty) checkGlobalBounds(core, tensor, offset, span);
  } else if (!isEmpty) {
    checkNotFreed(core, tensor);
    checkLocalAlignment(core, tensor, options?.alignment ?? OPERAND_ALIGNMENT[region.memory]);
    checkLocalBounds(core, tensor, offset, span);
    region.lastUse = cursor.site;
  }
  return new Access(region, region.start + offset, bytes, runs, runStride, rows, rowStride);
}

/** `count` consecutive elements. */
export function touchElements(core: Core, tensor: Tensor, count: number, options?: TouchOptions): Access {
  return touch(core, tensor, { bytes: Math.ceil(count * checkedTensor(core, tensor).dtype.bytes) }, options);
}

export function checkedTensor<Checked extends Tensor>(core: Core, tensor: Checked): Checked {
  if (!(tensor instanceof Tensor)) throw new KernelError(t("{0} needs a tensor here.", core.site.callee));
  return tensor;
}

/** Kernels run even when they do not type-check, so what the types forbid is refused again here. */
export function checkSameType(core: Core, first: Tensor, ...others: Tensor[]): void {
  for (const other of others) {
    if (checkedTensor(core, other).dtype === checkedTensor(core, first).dtype) continue;
    const [name, one, two] = [core.site.callee, first.dtype.name, other.dtype.name];
    throw new KernelError(t("{0} needs operands of one type, but got {1} and {2}.", name, one, two));
  }
}

/** The tensor's byte address inside its on-chip memory. */
export function localAddress(core: Core, tensor: Tensor): number {
  return tensor.at - core.bases[tensor.boundRegion.memory];
}
