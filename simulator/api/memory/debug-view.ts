// How a tensor looks in the debugger's Variables view. Reading it emits no instruction.
import { Memory } from "../../chips/memories";
import { runningCore } from "../../machine/core";
import { codecOf, type Scalar } from "../../numeric/elements";
import type { Tensor } from "./tensor";

const MAX_ELEMENTS = 65_536;
const PREVIEWED = 6;

function lengthOf({ region, offset, size, dtype }: Tensor): number {
  const inBuffer = Math.max(0, Math.floor((region!.bytes - offset) / dtype.bytes));
  return size === -1 ? inBuffer : Math.min(size, inBuffer);
}

function elementsOf(tensor: Tensor, limit: number): Scalar[] {
  const heap = runningCore()?.launch.heap;
  if (!heap || tensor.offset < 0) return [];
  const { read } = codecOf(tensor.dtype);
  // The debugger evaluates this without side effects, which rules out Array.from.
  const values: Scalar[] = [];
  const count = Math.min(limit, lengthOf(tensor));
  for (let i = 0; i < count; i++) values.push(read(heap.view, tensor.at + i * tensor.dtype.bytes));
  return values;
}

export function describeForDebugger(tensor: Tensor): string {
  const { region, dtype } = tensor;
  if (!region) return `${dtype.name} tensor with no memory`;
  const length = lengthOf(tensor);
  const preview = elementsOf(tensor, PREVIEWED).map((value) =>
    typeof value === "number" ? Number(value.toPrecision(6)) : value,
  );
  return `${dtype.name}[${length}] in ${Memory[region.memory]}: ${preview.join(", ")}${length > PREVIEWED ? ", …" : ""}`;
}

export function propertiesForDebugger(tensor: Tensor): object {
  const { region, dtype, offset } = tensor;
  if (!region) return { dtype: dtype.name };
  const base = region.memory === Memory.GM ? region.start : (runningCore()?.bases[region.memory] ?? region.start);
  return {
    elements: elementsOf(tensor, MAX_ELEMENTS),
    length: lengthOf(tensor),
    dtype: dtype.name,
    buffer: region.name,
    memory: Memory[region.memory],
    address: region.start - base + offset,
  };
}
