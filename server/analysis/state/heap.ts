import { Tensor } from "../../../simulator/api/memory/tensor";
import { DType } from "../../../simulator/numeric/dtype";
import { isApiConstant } from "../api/exports";
import { blendTensors, canBeRebound } from "../api/stand-ins";
import { forgetMentioned } from "../language/mentions";
import type { Cell, History } from "./history";
import { Closure, isObject, isPlain, Synthetic, UNKNOWN, UserClass, type Fields, type Value } from "./values";

const ABSENT = Symbol("absent");

/** The fields of objects, and which objects are no longer known. */
export class Heap {
  /** Objects that may have fields of which we know nothing. */
  readonly open = new Set<object>();
  readonly classes = new Map<object, UserClass>();
  /** Objects that never change, such as enums. */
  readonly frozen = new Set<object>();
  /** Told of each of the API's objects that is lost. */
  onLost: (object: object) => void = () => undefined;
  /** The birth of each thing that has been lost for good. A loop must take the loss of an older one as a change. */
  readonly losses: number[] = [];

  private readonly lost = new Set<object>();
  private readonly births = new Map<object, number>();
  private readonly fields = new Map<object, Map<string, Field>>();

  constructor(readonly history: History) {}

  /** Registers an object that has just been made. */
  adopt<Made extends object>(object: Made): Made {
    if (!this.births.has(object)) this.births.set(object, this.history.clock);
    return object;
  }

  birthOf(object: object): number {
    return this.births.get(object) ?? 0;
  }

  isLost(object: object): boolean {
    return this.lost.has(object);
  }

  /** Whether all of an array's elements, or all of an object's keys, are known. */
  isComplete(value: Value): value is Fields {
    return isPlain(value) && !this.lost.has(value) && !this.open.has(value);
  }

  isKnownArray(value: Value): value is Value[] {
    return Array.isArray(value) && !this.lost.has(value);
  }

  set(object: Fields, key: string, value: Value): void {
    if (key === "__proto__" || isApiConstant(object) || this.frozen.has(object)) return this.escape(value);
    if (Array.isArray(object) && Number(key) >= object.length) this.history.note(this.field(object, "length"));
    this.history.set(this.field(object, key), value);
  }

  /** Runs `change`, and records what it does to the objects' own fields. */
  watch<Result>(objects: readonly Fields[], change: () => Result): Result {
    const copies = objects.map((object) => ({ ...object }));
    try {
      return change();
    } finally {
      objects.forEach((object, index) => {
        for (const key of Object.keys(object)) {
          const before = key in copies[index] ? copies[index][key] : ABSENT;
          if (!Object.is(before, object[key])) this.history.note(this.field(object, key), before);
        }
      });
    }
  }

  /** A value that stands for both. Writes through it could reach either object, so both escape. */
  merge(first: Value, second: Value): Value {
    if (Object.is(first, second)) return first;
    if (isNumeric(first) && isNumeric(second)) return NaN;
    if (first instanceof Tensor && second instanceof Tensor && !this.lost.has(first) && !this.lost.has(second)) {
      const blend = blendTensors(first, second);
      if (blend) return blend;
    }
    this.escape(first);
    this.escape(second);
    return UNKNOWN;
  }

  /** Code that we cannot follow has got hold of the value, and may change all that it reaches, now or later. */
  escape(value: Value): void {
    if (!isObject(value) || this.lost.has(value) || this.frozen.has(value)) return;
    if (value instanceof DType || isApiConstant(value) || (value instanceof Tensor && !canBeRebound(value))) return;
    this.lose(value);
    if (value instanceof Closure || value instanceof UserClass) forgetMentioned(value.node, value.scope);
    if (value instanceof UserClass) this.escape(value.base);
    if (!isPlain(value)) return;
    for (const field of Object.values(value)) this.escape(field);
    this.escape(this.classes.get(value));
  }

  /** From now on nothing is known of the object's own state. */
  lose(object: object): void {
    if (this.lost.has(object)) return;
    this.lost.add(object);
    if (object instanceof Synthetic) return;
    this.losses.push(this.birthOf(object));
    if (!isPlain(object)) this.onLost(object);
  }

  private field(object: Fields, key: string): Field {
    let fields = this.fields.get(object);
    if (!fields) this.fields.set(object, (fields = new Map()));
    let field = fields.get(key);
    if (!field) fields.set(key, (field = new Field(this, object, key)));
    return field;
  }
}

function isNumeric(value: Value): boolean {
  return typeof value === "number" || typeof value === "bigint";
}

class Field implements Cell {
  readonly born: number;

  constructor(
    private readonly heap: Heap,
    private readonly object: Fields,
    private readonly key: string,
  ) {
    this.born = heap.birthOf(object);
  }

  read(): Value {
    return Object.hasOwn(this.object, this.key) ? this.object[this.key] : ABSENT;
  }

  write(state: Value): void {
    if (state === ABSENT) delete this.object[this.key];
    else this.object[this.key] = state;
    if (this.heap.isLost(this.object)) this.heap.escape(state);
  }

  merge(first: Value, second: Value): Value {
    if (Object.is(first, second)) return first;
    const { heap, object } = this;
    if (!isPlain(object) && !(isNumeric(first) && isNumeric(second))) heap.lose(object);
    else if (Array.isArray(object) && this.key === "length") heap.escape(object);
    else return heap.merge(first, second);
    return first;
  }
}
