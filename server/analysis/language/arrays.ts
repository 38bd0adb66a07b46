// The methods of arrays whose elements are known. Any other method makes the array and its arguments escape.
import type ts from "typescript";
import type { Scope } from "../state/scope";
import { Closure, isObject, isUnknown, truthOf, UNKNOWN, type Fields, type Value } from "../state/values";
import { callUnknown, invoke } from "./calls";
import { canVisit, makeArray, setMember } from "./members";

export function arrayMethod(array: Value[], name: string, args: Value[], scope: Scope, node: ts.Node): Value {
  const { heap, flow } = scope.reader;
  const call = (...values: Value[]): Value => flow.exactTurn(() => invoke(args[0], undefined, values, scope, node));
  const item = (index: number): Value => (heap.isLost(array) ? UNKNOWN : array[index]);
  const visit = (index: number): Value => call(item(index), index, array);
  const copyOf = (items: Value[]): Value => makeArray(items.length, (index) => items[index], scope);
  const hasPlainArguments = args.every((argument) => !isUnknown(argument) && !isObject(argument));
  scope.reader.spend(array.length >> 4);
  if (args[0] instanceof Closure && !canVisit(array.length, scope)) return callUnknown([array, ...args], scope);
  switch (name) {
    case "push":
      for (const value of args) setMember(array, String(array.length), value, scope);
      return array.length;
    case "fill":
      if (args.length !== 1) break;
      for (const index of array.keys()) heap.set(array as unknown as Fields, String(index), args[0]);
      return array;
    case "map":
    case "forEach":
      return makeArray(array.length, visit, scope);
    case "filter": {
      const verdicts = array.map((_, index) => truthOf(visit(index)));
      if (verdicts.includes(undefined)) break;
      return copyOf(array.filter((_, index) => verdicts[index]));
    }
    case "reduce":
      if (args.length < 2) break;
      return array.reduce((sum, _, index) => call(sum, item(index), index, array), args[1]);
    case "entries":
      return makeArray(array.length, (index) => heap.adopt([index, array[index]]), scope);
    case "keys":
      return copyOf([...array.keys()]);
    case "slice":
      if (!hasPlainArguments) break;
      return copyOf(array.slice(...(args as number[])));
    case "at":
      if (!hasPlainArguments) break;
      return array.at(Number(args[0]));
    case "includes":
    case "indexOf":
      return args.length === 1 && ![...array, ...args].some(isUnknown) ? array[name](args[0]) : UNKNOWN;
    case "join":
      return UNKNOWN;
  }
  return callUnknown([array, ...args], scope);
}
