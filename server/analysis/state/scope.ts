import type { ParsedUnit } from "../parse";
import type { Reader } from "../reader";
import type { Junction } from "./flow";
import type { Heap } from "./heap";
import type { Cell } from "./history";
import { UNKNOWN, type UserClass, type Value } from "./values";

export class Variable implements Cell {
  readonly born: number;
  /** Code that we cannot follow may assign it at any time. */
  isLost = false;
  /** Code that we cannot follow may change whatever it holds. */
  isExposed = false;
  /** Above 0 while an unknown condition that mentions it may rule its number out. */
  doubts = 0;

  constructor(
    private readonly heap: Heap,
    private state: Value,
    readonly isGlobal: boolean,
  ) {
    this.born = heap.history.clock;
  }

  get value(): Value {
    if (this.isLost) return UNKNOWN;
    return this.doubts > 0 && typeof this.state === "number" ? NaN : this.state;
  }

  read(): Value {
    return this.state;
  }

  write(state: Value): void {
    this.state = state;
    if (this.isExposed) this.heap.escape(state);
  }

  merge(first: Value, second: Value): Value {
    return this.heap.merge(first, second);
  }
}

/** What `this`, `super` and `return` mean in one call. */
export interface Frame {
  self: Value;
  owner?: UserClass;
  exit?: Junction;
  /** In a constructor of a derived class: runs the base's constructor, then the field initialisers. */
  callSuper?(args: Value[]): void;
}

export class Scope {
  private variables: Map<string, Variable> | undefined;

  constructor(
    readonly reader: Reader,
    readonly source: ParsedUnit,
    readonly frame: Frame,
    readonly parent?: Scope,
  ) {}

  child(frame = this.frame): Scope {
    return new Scope(this.reader, this.source, frame, this);
  }

  /** A sibling with the same values in new variables, as each turn of a `for` loop has. */
  copy(): Scope {
    const copy = this.parent!.child(this.frame);
    for (const [name, { value }] of this.variables ?? []) copy.declare(name, value);
    return copy;
  }

  /** Where `var` declares. */
  get functionScope(): Scope {
    return this.parent?.frame === this.frame ? this.parent.functionScope : this;
  }

  declare(name: string, value: Value): Variable {
    return this.alias(name, new Variable(this.reader.heap, value, !this.parent));
  }

  alias(name: string, variable: Variable): Variable {
    (this.variables ??= new Map()).set(name, variable);
    return variable;
  }

  own(name: string): Variable | undefined {
    return this.variables?.get(name);
  }

  find(name: string): Variable | undefined {
    return this.variables?.get(name) ?? this.parent?.find(name);
  }
}

/** Types share the scopes and the import machinery of values, under names that no identifier can have. */
export function typeKey(name: string): string {
  return `type ${name}`;
}
