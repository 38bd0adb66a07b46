// What instrumented code calls. These run for every call and index in the user's code, so they stay tiny.
import { Tensor } from "../api/memory/tensor";
import { GlobalPointer } from "../api/memory/global-tensor";
import { KernelError } from "../machine/interrupts";
import { cursor } from "../machine/sites";
import { t } from "../text";
import { noteIteration } from "./watchdog";

type Indexable = Record<PropertyKey, unknown>;

function at<Value>(site: number, value: Value): Value {
  cursor.site = site;
  return value;
}

function index(site: number, target: unknown, key: PropertyKey): unknown {
  if (!(target instanceof Tensor)) return (target as Indexable)[key];
  cursor.site = site;
  return target instanceof GlobalPointer ? target.GetValue(key as number) : target.advanced(key as number);
}

function optionalIndex(site: number, target: unknown, key: PropertyKey): unknown {
  return target === undefined || target === null ? undefined : index(site, target, key);
}

function store<Target>(site: number, target: Target): Target {
  if (!(target instanceof Tensor)) return target;
  cursor.site = site;
  throw new KernelError(t("tensor[i] is a view, and cannot be assigned. Use SetValue(i, value)."));
}

function count(operators: number): void {
  cursor.scalarOperations += operators;
}

function iterate(site: number, operators: number): void {
  cursor.scalarOperations += operators;
  noteIteration(site);
}

export const HOOKS = { at, index, optionalIndex, store, count, iterate };
export type Hooks = typeof HOOKS;
