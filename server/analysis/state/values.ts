// Known values are themselves: numbers, strings, plain objects, arrays and the API's own objects.
// NaN is a number that is not known, and UNKNOWN is anything at all.
import type ts from "typescript";
import type { Scope } from "./scope";

export type Value = unknown;
export type Fields = Record<string, Value>;

/** The mark is only for the type checker, so that an object that is not plain is still an object. */
export type Plain = Fields & { readonly [PLAIN]: true };
declare const PLAIN: unique symbol;

export const UNKNOWN = Symbol("unknown");

export function isUnknown(value: Value): boolean {
  return value === UNKNOWN || Number.isNaN(value);
}

/** Undefined if it could be either. */
export function truthOf(value: Value): boolean | undefined {
  return isUnknown(value) ? undefined : Boolean(value);
}

export function isObject(value: Value): value is Fields {
  return typeof value === "object" && value !== null;
}

/** An array, an object literal or an instance of the user's own class. */
export function isPlain(value: Value): value is Plain {
  return isObject(value) && (Array.isArray(value) || Object.getPrototypeOf(value) === Object.prototype);
}

/** A value that only the static read understands, and that must never reach the API. */
export abstract class Synthetic {
  declare private readonly isSynthetic: true;
}

export class Closure extends Synthetic {
  constructor(
    readonly node: ts.FunctionLikeDeclaration,
    readonly scope: Scope,
    /** The class whose member it is. */
    readonly owner?: UserClass,
  ) {
    super();
  }
}

export class UserClass extends Synthetic {
  readonly methods = new Map<string, Closure>();
  readonly getters = new Map<string, Closure>();
  readonly setters = new Map<string, Closure>();

  constructor(
    readonly node: ts.ClassLikeDeclaration,
    readonly scope: Scope,
    readonly base: UserClass | undefined,
    readonly statics: Fields,
  ) {
    super();
  }

  find(kind: "methods" | "getters" | "setters", name: string): Closure | undefined {
    return this[kind].get(name) ?? this.base?.find(kind, name);
  }
}

/** A function that the static read models by itself, such as Math.min or launch. */
export class Builtin extends Synthetic {
  constructor(
    readonly call: (args: Value[], scope: Scope, node: ts.Node) => Value,
    readonly members: Fields = {},
  ) {
    super();
  }
}

/** A module, a namespace, or a global such as Math. */
export class Namespace extends Synthetic {
  constructor(readonly member: (name: string) => Value) {
    super();
  }
}

/** What `import { name } from "ascendc"` gives if there is no such value. */
export class MissingName extends Synthetic {
  constructor(readonly name: string) {
    super();
  }
}
