// The JavaScript globals that constants are commonly made with. Any other global is unknown.
import type ts from "typescript";
import type { Scope } from "../state/scope";
import { Builtin, isObject, isUnknown, Namespace, UNKNOWN, type Fields, type Value } from "../state/values";
import { callUnknown, invoke } from "./calls";
import { canVisit, getMember, makeArray, setMember } from "./members";

export function globalNamed(name: string): Value {
  return GLOBALS.has(name) ? GLOBALS.get(name) : UNKNOWN;
}

/** A function of primitives that has no effect. */
function pure(compute: (...args: never[]) => Value, otherwise: Value, members?: Fields): Builtin {
  return new Builtin((args) => {
    if (args.some((value) => isUnknown(value) || isObject(value) || typeof value === "function")) return otherwise;
    try {
      return compute(...(args as never[]));
    } catch {
      return otherwise;
    }
  }, members);
}

function namespaceOf(members: Fields): Namespace {
  return new Namespace((name) => (Object.hasOwn(members, name) ? members[name] : UNKNOWN));
}

function mathMember(name: string): [string, Value] {
  const member = (Math as unknown as Fields)[name];
  if (name === "random") return [name, new Builtin(() => NaN)];
  return [name, typeof member === "function" ? pure(member as () => number, NaN) : member];
}

function arrayFrom([source, map]: Value[], scope: Scope, node: ts.Node): Value {
  const { heap, flow } = scope.reader;
  const element = (index: number): Value => {
    const item = Array.isArray(source) ? source[index] : undefined;
    return map === undefined ? item : flow.exactTurn(() => invoke(map, undefined, [item, index], scope, node));
  };
  const length = heap.isComplete(source) ? getMember(source, "length", scope) : UNKNOWN;
  const array = canVisit(length, scope) ? makeArray(length, element, scope) : UNKNOWN;
  return array === UNKNOWN ? callUnknown([source, map], scope) : array;
}

function newArray(args: Value[], scope: Scope): Value {
  const isLength = args.length === 1 && (typeof args[0] === "number" || args[0] === UNKNOWN);
  return isLength ? makeArray(args[0], () => undefined, scope) : scope.reader.heap.adopt([...args]);
}

function listing(list: (object: Fields, scope: Scope) => Value[]): Builtin {
  return new Builtin(([object], scope) =>
    scope.reader.heap.isComplete(object) ? scope.reader.heap.adopt(list(object, scope)) : callUnknown([object], scope),
  );
}

function assignFields([target, ...sources]: Value[], scope: Scope): Value {
  for (const source of sources) {
    if (!scope.reader.heap.isComplete(source)) callUnknown([target, source], scope);
    else for (const [key, value] of Object.entries(source)) setMember(target, key, value, scope);
  }
  return target;
}

function wrapping(wrap: (bits: number, value: bigint) => bigint): Builtin {
  return pure((bits: number, value: bigint) => (bits <= 128 ? wrap(bits, value) : NaN), NaN);
}

const IGNORED = new Builtin(() => undefined);

const GLOBALS = new Map<string, Value>([
  ["undefined", undefined],
  ["Infinity", Infinity],
  ["NaN", NaN],
  ["Math", namespaceOf(Object.fromEntries(Object.getOwnPropertyNames(Math).map(mathMember)))],
  ["console", new Namespace(() => IGNORED)],
  ["Boolean", pure(Boolean, UNKNOWN)],
  ["String", pure(String, UNKNOWN)],
  ["BigInt", pure(BigInt, NaN, { asIntN: wrapping(BigInt.asIntN), asUintN: wrapping(BigInt.asUintN) })],
  [
    "Number",
    pure(Number, NaN, {
      isInteger: pure(Number.isInteger, UNKNOWN),
      isFinite: pure(Number.isFinite, UNKNOWN),
      MAX_SAFE_INTEGER: Number.MAX_SAFE_INTEGER,
    }),
  ],
  [
    "Array",
    new Builtin(newArray, {
      from: new Builtin(arrayFrom),
      isArray: new Builtin(([value]) => (value === UNKNOWN ? UNKNOWN : Array.isArray(value))),
    }),
  ],
  [
    "Object",
    namespaceOf({
      freeze: new Builtin(([object]) => object),
      assign: new Builtin(assignFields),
      keys: listing((object) => Object.keys(object)),
      values: listing((object) => Object.values(object)),
      entries: listing((object, { reader }) => Object.entries(object).map((entry) => reader.heap.adopt(entry))),
    }),
  ],
]);
