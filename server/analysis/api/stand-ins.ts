// Tensors of which only a part is known.
import { GlobalPointer, GlobalTensor } from "../../../simulator/api/memory/global-tensor";
import { LocalTensor } from "../../../simulator/api/memory/local-tensor";
import type { TPosition } from "../../../simulator/api/memory/positions";
import type { Tensor } from "../../../simulator/api/memory/tensor";
import { Memory } from "../../../simulator/chips/memories";
import { Region } from "../../../simulator/machine/access";
import { DType } from "../../../simulator/numeric/dtype";
import { UNKNOWN, type Fields, type Value } from "../state/values";
import { realExport } from "./exports";

/** One of several buffers: it is not known which. */
export class VagueRegion extends Region {}

function unknownGlobalMemory(): Region {
  return new Region("GM", Memory.GM, NaN, NaN, 0);
}

/** A kernel's parameter of one of the API's types. `element` is the name of its type argument. */
export function unknownOfApiType(name: string, element = ""): Value {
  const pointer = GlobalPointer.to(unknownGlobalMemory());
  if (name === "GM_ADDR") return pointer;
  if (name === "GlobalPointer") {
    const dtype = realExport(element);
    return dtype instanceof DType ? pointer.as(dtype) : UNKNOWN;
  }
  if (name !== "TCubeTiling" || typeof realExport(name) !== "function") return UNKNOWN;
  const tiling = new (realExport(name) as new () => Fields)();
  for (const key of Object.keys(tiling)) if (typeof tiling[key] === "number") tiling[key] = NaN;
  return tiling;
}

export function anyGlobalTensor(dtype: DType): Tensor {
  return Object.assign(new GlobalTensor(dtype), { region: unknownGlobalMemory(), offset: NaN, size: NaN });
}

/** Any of a queue's buffers, of which `sample` is one. */
export function anyQueueTensor(dtype: DType, position: TPosition, memory: Memory, sample: Region | undefined): Tensor {
  const region = new VagueRegion(sample?.name ?? "", memory, NaN, sample?.bytes ?? NaN, sample?.site ?? 0);
  return new LocalTensor(dtype).bind(region, position);
}

/** Whether code that gets hold of the tensor could point it elsewhere. */
export function canBeRebound(tensor: Tensor): boolean {
  return tensor instanceof GlobalTensor || !tensor.region;
}

/** A tensor that stands for either; `first` itself if it does already. Nothing, if they are too unlike. */
export function blendTensors(first: Tensor, second: Tensor): Tensor | undefined {
  const [one, other] = [first.region, second.region];
  const isAlike = first.constructor === second.constructor && first.dtype === second.dtype;
  if (!one || !other || !isAlike || one.memory !== other.memory) return undefined;
  const common = (a: number, b: number): number => (a === b ? a : NaN);
  const [offset, size] = [common(first.offset, second.offset), common(first.size, second.size)];
  const bytes = common(one.bytes, other.bytes);
  const isPlaced = one.isPlaced || other.isPlaced;
  const keepsRegion =
    one instanceof VagueRegion
      ? Object.is(bytes, one.bytes) && isPlaced === one.isPlaced
      : one === other && first.generation === second.generation;
  if (keepsRegion && Object.is(offset, first.offset) && Object.is(size, first.size)) return first;
  const region = keepsRegion ? one : new VagueRegion(one.name, one.memory, NaN, bytes, one.site, isPlaced);
  const generation = keepsRegion ? first.generation : 0;
  return Object.assign(first.retyped(first.dtype), { region, offset, size, generation });
}
