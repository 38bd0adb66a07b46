// The module "ascendc", as the static read sees it.
import * as ascendc from "../../../simulator/ascendc";
import * as hostApi from "../../../simulator/launch";
import { typeKey } from "../state/scope";
import { Builtin, isObject, MissingName, UNKNOWN, type Value } from "../state/values";
import { DECLARING_CALLS } from "./declarations";

export type ApiFunction = (...args: Value[]) => Value;

const EXPORTS = new Map<string, Value>(Object.entries(ascendc));
const NAMES = new Map([...EXPORTS].map(([name, value]) => [value, name]));

const TYPE_PREFIX = typeKey("");

/** A type is given as its name. */
export function apiExport(name: string): Value {
  if (name.startsWith(TYPE_PREFIX)) return name.slice(TYPE_PREFIX.length);
  if (Object.hasOwn(DECLARING_CALLS, name)) return DECLARING_CALLS[name];
  // These describe a launch's data, and one of them reads files.
  if (Object.hasOwn(hostApi, name)) return new Builtin(() => UNKNOWN);
  if (name === "GetSubBlockIdx") return new Builtin(() => NaN);
  if (name === "printf" || name === "PRINTF") return new Builtin(() => undefined);
  return EXPORTS.has(name) ? EXPORTS.get(name) : new MissingName(name);
}

/** The API's own export, with nothing stood in for it. */
export function realExport(name: string): Value {
  return EXPORTS.get(name);
}

/** The exported name of a function, which survives bundling. */
export function exportedName(callee: { name: string }): string {
  return NAMES.get(callee) ?? callee.name;
}

/** An enum or another exported object, which all reads share. */
export function isApiConstant(value: Value): boolean {
  return isObject(value) && NAMES.has(value);
}

/** A method that one of the API's classes defines. */
export function methodOf(object: object, name: string): ApiFunction | undefined {
  if (name in Object.prototype || object instanceof Map || object instanceof Set) return undefined;
  for (let type = Object.getPrototypeOf(object); type; type = Object.getPrototypeOf(type)) {
    const method: Value = Object.getOwnPropertyDescriptor(type, name)?.value;
    if (typeof method === "function") return method as ApiFunction;
  }
  return undefined;
}
