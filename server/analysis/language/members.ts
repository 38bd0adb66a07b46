// Reading and writing `object.key`. No path leads from here to a JavaScript prototype or to the API's insides.
import ts from "typescript";
import { Tensor } from "../../../simulator/api/memory/tensor";
import { DType } from "../../../simulator/numeric/dtype";
import { methodOf } from "../api/exports";
import type { Scope } from "../state/scope";
import { Builtin, isObject, isPlain, isUnknown, Namespace, Synthetic, UNKNOWN, UserClass } from "../state/values";
import type { Fields, Value } from "../state/values";
import { callClosure } from "./calls";
import { evaluate } from "./expressions";

const MAX_ARRAY_LENGTH = 4096;

/** Undefined if the key is not known. */
export function toKey(value: Value): string | undefined {
  return isUnknown(value) || isObject(value) || typeof value === "function" ? undefined : String(value);
}

export function keyOfName(name: ts.PropertyName, scope: Scope): string | undefined {
  return ts.isComputedPropertyName(name) ? toKey(evaluate(name.expression, scope)) : name.text;
}

export function getMember(target: Value, key: string | undefined, scope: Scope): Value {
  if (key === undefined) return anyMember(target, scope);
  if (isPlain(target)) return plainMember(target, key, scope);
  if (typeof target === "string") return key === "length" ? target.length : UNKNOWN;
  if (target instanceof Namespace) return target.member(key);
  if (target instanceof Builtin) return Object.hasOwn(target.members, key) ? target.members[key] : UNKNOWN;
  if (target instanceof UserClass) return staticMember(target, key, scope);
  if (!isObject(target) || target instanceof Synthetic) return UNKNOWN;
  if (!Object.hasOwn(target, key)) return methodOf(target, key) ?? UNKNOWN;
  const field = target[key];
  if (field instanceof DType) return field;
  return isObject(field) || typeof field === "function" || scope.reader.heap.isLost(target) ? UNKNOWN : field;
}

function plainMember(object: Fields, key: string, scope: Scope): Value {
  const { heap } = scope.reader;
  if (Object.hasOwn(object, key)) return heap.isLost(object) ? UNKNOWN : object[key];
  const type = heap.classes.get(object);
  const getter = type?.find("getters", key);
  if (getter) return callClosure(getter, object, []);
  const mayExist = !heap.isComplete(object) || key in object || scope.reader.hasSyntaxErrors;
  return type?.find("methods", key) ?? (mayExist ? UNKNOWN : undefined);
}

function staticMember(type: UserClass, key: string, scope: Scope): Value {
  if (Object.hasOwn(type.statics, key)) return plainMember(type.statics, key, scope);
  return type.base ? staticMember(type.base, key, scope) : UNKNOWN;
}

function anyMember(target: Value, scope: Scope): Value {
  const { heap } = scope.reader;
  if (heap.isKnownArray(target) && target.length > 0) {
    scope.reader.spend(target.length);
    return [...target].reduce((first, second) => heap.merge(first, second));
  }
  if (isPlain(target)) for (const field of Object.values(target)) heap.escape(field);
  if (isObject(target) && heap.classes.has(target)) heap.escape(target);
  return UNKNOWN;
}

export function setMember(target: Value, key: string | undefined, value: Value, scope: Scope): void {
  const { heap } = scope.reader;
  const object = target instanceof UserClass ? target.statics : target;
  if (!isObject(object) || object instanceof Synthetic || object instanceof Tensor) return heap.escape(value);
  const setter = key === undefined ? undefined : heap.classes.get(object)?.find("setters", key);
  if (setter) return void callClosure(setter, object, [value]);
  if (key !== undefined && canHold(object, key, value)) return heap.set(object, key, value);
  heap.escape(object);
  heap.escape(value);
}

function canHold(object: Fields, key: string, value: Value): boolean {
  if (Array.isArray(object)) return Number(key) < MAX_ARRAY_LENGTH;
  return isPlain(object) || (Object.hasOwn(object, key) && !isObject(object[key]) && typeof value === "number");
}

const SHORT_ARRAY = 32;

/** Whether a callback may be followed for each of so many elements. */
export function canVisit(length: Value, { reader }: Scope): boolean {
  return typeof length === "number" && (reader.canUnroll || length <= SHORT_ARRAY);
}

/** A new array, or UNKNOWN if it would be too long to keep track of. */
export function makeArray(length: Value, element: (index: number) => Value, { reader }: Scope): Value {
  if (typeof length !== "number" || !Number.isInteger(length) || length < 0 || length > MAX_ARRAY_LENGTH)
    return UNKNOWN;
  reader.spend(length);
  return reader.heap.adopt(Array.from({ length }, (_, index) => element(index)));
}
