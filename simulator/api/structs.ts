import type { Core } from "../machine/core";
import { KernelError } from "../machine/interrupts";
import { checkedInteger } from "../rules/calls/parameter-range";
import { t } from "../text";

export const UINT8_MAX = 0xff;
export const UINT16_MAX = 0xffff;
export const UINT32_MAX = 0xffffffff;

export interface Field {
  /** The vendor's default. */
  readonly initial: unknown;
  /** Given for whole numbers only. */
  readonly range?: readonly [min: number, max: number];
  /** Another name for the same storage. */
  readonly alias?: string;
}

export function integer(initial: number, max: number, min = 0, alias?: string): Field {
  return { initial, range: [min, max], alias };
}

export function anyValue(initial: unknown): Field {
  return { initial };
}

/** A parameter struct of the vendor's. In TypeScript it is a plain object whose fields may be left out. */
export class Struct<Values extends object> {
  private readonly entries: [string, Field][];
  private readonly defaults: Record<string, unknown>;
  private readonly keys: Set<string>;

  constructor(
    readonly name: string,
    /** In the order that C++ brace initialisation uses. */
    readonly fields: { readonly [Name in keyof Values]-?: Field },
  ) {
    this.entries = Object.entries(fields);
    this.defaults = Object.fromEntries(this.entries.map(([key, field]) => [key, field.initial]));
    this.keys = new Set(this.entries.flatMap(([key, { alias }]) => (alias ? [key, alias] : [key])));
  }

  /** Whether `given` has only this struct's fields; that is how overloads are told apart. */
  accepts(given: object): boolean {
    for (const key in given) if (!this.keys.has(key)) return false;
    return true;
  }

  /** A checked copy of `given`, with defaults filled in. */
  read(core: Core, given: Partial<Values> | undefined): Required<Values> {
    if (given !== undefined && (typeof given !== "object" || given === null)) {
      throw new KernelError(t("{0} needs an object with the fields of {1} here.", core.site.callee, this.name));
    }
    const source = (given ?? {}) as Record<string, unknown>;
    for (const key in source) {
      if (!this.keys.has(key)) throw new KernelError(t("{0} has no field {1}.", this.name, key));
    }
    const values = { ...this.defaults };
    for (const [key, { initial, range, alias }] of this.entries) {
      const value = source[key] ?? (alias && source[alias]) ?? initial;
      values[key] = range ? checkedInteger(core, key, value, range[0], range[1]) : value;
    }
    return values as Required<Values>;
  }
}

const structs = new Map<string, Struct<object>>();

export function defineStruct<Values extends object>(name: string, fields: Struct<Values>["fields"]): Struct<Values> {
  const struct = new Struct<Values>(name, fields);
  structs.set(name, struct as unknown as Struct<object>);
  return struct;
}

export function definedStructs(): ReadonlyMap<string, Struct<object>> {
  return structs;
}
