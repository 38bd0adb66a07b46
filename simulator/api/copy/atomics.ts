import { currentCore, perCore, type Core } from "../../machine/core";
import type { AtomicMode } from "../../machine/instruction";
import { bfloat16_t, float, half, int16_t, int32_t, int8_t, type DType } from "../../numeric/dtype";
import { codecOf } from "../../numeric/elements";
import type { Heap } from "../../numeric/heap";
import { beginCall } from "../call";
import { checkedType } from "../memory/tensor";
import { defineCall, type Call, type TypesByArch } from "../table";

export type AtomicType = int8_t | int16_t | half | bfloat16_t | int32_t | float;

export interface AtomicSetting {
  readonly mode: AtomicMode;
  readonly dtype: DType;
}

const A2 = [int8_t, int16_t, half, bfloat16_t, int32_t, float];
const ADDABLE: TypesByArch = {
  A2,
  "310B": [int16_t, half, int32_t, float],
  "310P": [int16_t, half, float],
  "910": [float],
};

function defineAtomic(name: string, types: TypesByArch): Call {
  return defineCall({ name, group: "Copy", types, template: ["leading"] });
}

const ADD = defineAtomic("SetAtomicAdd", ADDABLE);
const MAX = defineAtomic("SetAtomicMax", { A2 });
const MIN = defineAtomic("SetAtomicMin", { A2 });
const TYPE = defineAtomic("SetAtomicType", ADDABLE);
defineCall({ name: "DisableDmaAtomic", group: "Copy" });
defineCall({ name: "SetAtomicNone", group: "Copy", renamedTo: "DisableDmaAtomic" });

/** How this core's writes to GM combine with what is there; absent for plain writes. */
export const atomicOf: (core: Core) => { current: AtomicSetting | undefined } = perCore(() => ({ current: undefined }));

function enable(call: Call, mode: AtomicMode, dtype: DType): void {
  const core = beginCall(call, checkedType(dtype));
  if (core) atomicOf(core).current = { mode, dtype };
}

/** Makes every later write to GM add to what is there, until DisableDmaAtomic. It does not clear the target. */
export function SetAtomicAdd(dtype: AtomicType): void {
  enable(ADD, "add", dtype);
}

/** Makes every later write to GM keep the larger value, until DisableDmaAtomic. */
export function SetAtomicMax(dtype: AtomicType): void {
  enable(MAX, "max", dtype);
}

/** Makes every later write to GM keep the smaller value, until DisableDmaAtomic. */
export function SetAtomicMin(dtype: AtomicType): void {
  enable(MIN, "min", dtype);
}

/** Changes the element type of the atomic mode that is on. */
export function SetAtomicType(dtype: AtomicType): void {
  const core = beginCall(TYPE, checkedType(dtype));
  const current = core && atomicOf(core).current;
  if (current) atomicOf(core).current = { mode: current.mode, dtype };
}

/** Makes writes to GM plain again. */
export function DisableDmaAtomic(): void {
  atomicOf(currentCore()).current = undefined;
}

/** The CANN 8 name of DisableDmaAtomic. */
export function SetAtomicNone(): void {
  DisableDmaAtomic();
}

const COMBINE: Record<AtomicMode, (old: number, value: number) => number> = {
  add: (old, value) => old + value,
  max: Math.max,
  min: Math.min,
};

/** Combines `bytes` bytes at `source` into those at `target`. */
export function combineAtomically(
  { view }: Heap,
  { mode, dtype }: AtomicSetting,
  target: number,
  source: number,
  bytes: number,
): void {
  const { read, write } = codecOf(dtype);
  const combine = COMBINE[mode];
  for (let offset = 0; offset + dtype.bytes <= bytes; offset += dtype.bytes) {
    write(view, target + offset, combine(read(view, target + offset) as number, read(view, source + offset) as number));
  }
}
