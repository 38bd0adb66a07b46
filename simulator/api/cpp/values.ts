// What C++ values have and TypeScript's lack: copies, addresses, and the state of never having been assigned.
import { Memory } from "../../chips/memories";
import { Region } from "../../machine/access";
import { currentCore } from "../../machine/core";
import { KernelError } from "../../machine/interrupts";
import { cursor } from "../../machine/sites";
import { DType } from "../../numeric/dtype";
import { uninitialized } from "../../rules/hazards/uninitialized";
import { t } from "../../text";
import { GlobalPointer, type GM_ADDR } from "../memory/global-tensor";
import { Tensor } from "../memory/tensor";
import { untranslatedCode } from "./rules";

/** A C++ reference to a number or a tensor: whoever holds it may assign `value`. */
export interface Ref<Value> {
  value: Value;
}

/** One of the API's parameter structs as a C++ variable: it has every field, and each can be changed. */
export type Complete<Params> = {
  -readonly [Field in keyof Params as Exclude<Field, "srcGap" | "dstGap">]-?: NonNullable<
    Params[Field]
  > extends readonly (infer Element)[]
    ? Element[]
    : Params[Field];
};

/** A C++ pointer to a variable, a member or an element of an array. */
export class Pointer<Value> implements Ref<Value> {
  /** @internal */
  constructor(
    private readonly target: Record<string | number, Value>,
    private readonly key: string | number,
  ) {}

  /** `*p`. */
  get value(): Value {
    return this.target[this.checkedKey()];
  }

  set value(value: Value) {
    this.target[this.checkedKey()] = value;
  }

  /** `p + elements`. */
  add(elements: number): Pointer<Value> {
    if (typeof this.key === "number") return new Pointer(this.target, this.key + elements);
    if (elements === 0) return this;
    return untranslated(t("A pointer that steps from one variable to the next cannot be followed."));
  }

  /** The elements from here on, for a call that takes an array. */
  toArray(): Value[] {
    return Array.isArray(this.target) ? this.target.slice(this.key as number) : [this.value];
  }

  private checkedKey(): string | number {
    return Array.isArray(this.target) ? inBounds(this.target, this.key as number) : this.key;
  }
}

/** `&target.key`, or `&target[key]`. */
export function pointerTo<Target extends object, Key extends keyof Target>(
  target: Target,
  key: Key,
): Pointer<Target[Key]> {
  return new Pointer(target as Record<string, Target[Key]>, key as string | number);
}

/** `index`, if the array has such an element. */
export function inBounds(array: readonly unknown[], index: number): number {
  if (!(index < 0 || index >= array.length)) return index;
  throw new KernelError(t("The index {0} lies outside this array of {1} elements.", index, array.length));
}

/** A copy of a tensor's handle or of one of the API's structs, as C++ makes on assignment. */
export function copyOf<Value>(value: Value): Value {
  if (typeof value !== "object" || value === null || value instanceof DType) return value;
  if (Array.isArray(value)) return value.map(copyOf) as Value;
  const copy = Object.assign(Object.create(Object.getPrototypeOf(value)), value);
  if (!(value instanceof Tensor)) for (const [key, field] of Object.entries(value)) copy[key] = copyOf(field);
  return copy;
}

/** Reads a variable that C++ gave no first value, and reports it if nothing has assigned one since. */
export function assigned<Value>(value: Value, name: string): Value {
  if (value !== undefined) return value;
  return currentCore().halt(uninitialized, t("{0} is used here, but was never assigned. Give it a value first.", name));
}

const NULL_NAME = "nullptr";

/** `nullptr` as a GM pointer. It can be cast and bound to a tensor, but has no bytes. */
export function nullAddress(): GM_ADDR {
  return GlobalPointer.to(new Region(NULL_NAME, Memory.GM, 0, 0, cursor.site));
}

/** The address of a GM pointer, for comparing and subtracting. That of `nullptr` is 0. */
export function addressOf(pointer: GlobalPointer<DType>): number {
  if (currentCore().isStatic) return NaN;
  // A launch may pass tiling data as an object, which is somewhere but has no address.
  if (!(pointer instanceof GlobalPointer)) return pointer ? -1 : 0;
  return pointer.at + (pointer.boundRegion.name === NULL_NAME ? 0 : 2 ** 40);
}

/** Stands where C++ could not be translated, and stops the launch if it is reached. */
export function untranslated(message: string): never {
  const core = currentCore();
  // The static read of a C++ file is given no message, because the translator has reported it already.
  return message ? core.halt(untranslatedCode, message) : core.raise("exit");
}
