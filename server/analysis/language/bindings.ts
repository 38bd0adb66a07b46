// Declaring and assigning, with destructuring.
import ts from "typescript";
import type { Scope } from "../state/scope";
import { UNKNOWN, type Fields, type Value } from "../state/values";
import { narrowUnknown } from "./declared-types";
import { evaluate } from "./expressions";
import { getMember, keyOfName, setMember, toKey } from "./members";
import { forgetMentioned } from "./mentions";

export interface Reference {
  get(): Value;
  set(value: Value): void;
}

export function referenceTo(node: ts.Expression, scope: Scope): Reference {
  const { history, heap, probe } = scope.reader;
  if (ts.isIdentifier(node)) {
    const variable = scope.find(node.text);
    return {
      get: () => (variable ? variable.value : UNKNOWN),
      set: (value) => {
        probe?.observe(node, value, scope.reader);
        if (variable) history.set(variable, value);
        else heap.escape(value);
      },
    };
  }
  if (ts.isPropertyAccessExpression(node) || ts.isElementAccessExpression(node)) {
    const target = evaluate(node.expression, scope);
    const key = ts.isPropertyAccessExpression(node) ? node.name.text : toKey(evaluate(node.argumentExpression, scope));
    return {
      get: () => getMember(target, key, scope),
      set: (value) => {
        probe?.observe(node, value, scope.reader);
        setMember(target, key, value, scope);
      },
    };
  }
  if (ts.isParenthesizedExpression(node) || ts.isNonNullExpression(node) || ts.isAssertionExpression(node)) {
    return referenceTo(node.expression, scope);
  }
  return { get: () => UNKNOWN, set: (value) => assignPattern(node, value, scope) };
}

/** The target is worked out before the value, as JavaScript does it. */
export function assign(target: ts.Expression, produce: () => Value, scope: Scope): Value {
  const reference = referenceTo(target, scope);
  const value = produce();
  reference.set(value);
  return value;
}

function assignPattern(pattern: ts.Expression, value: Value, scope: Scope): void {
  const isPlainList = ts.isArrayLiteralExpression(pattern) && !pattern.elements.some(hasRestOrDefault);
  if (!isPlainList) {
    scope.reader.heap.escape(value);
    return forgetMentioned(pattern.parent, scope);
  }
  const items = pattern.elements.map((_, index) => getMember(value, String(index), scope));
  pattern.elements.forEach((target, index) => {
    if (!ts.isOmittedExpression(target)) referenceTo(target, scope).set(items[index]);
  });
}

function hasRestOrDefault(node: ts.Expression): boolean {
  return ts.isSpreadElement(node) || ts.isBinaryExpression(node);
}

export function declareAll(list: ts.VariableDeclarationList, scope: Scope): void {
  const isVar = (list.flags & ts.NodeFlags.BlockScoped) === 0;
  for (const { name, type, initializer } of list.declarations) {
    if (isVar && !initializer && ts.isIdentifier(name) && scope.functionScope.own(name.text)) continue;
    const isAmbient = ts.getCombinedModifierFlags(list.declarations[0]) & ts.ModifierFlags.Ambient;
    const value = initializer ? evaluate(initializer, scope) : isAmbient ? UNKNOWN : undefined;
    bind(name, narrowUnknown(value, type), scope, isVar);
  }
}

export function bind(name: ts.BindingName, value: Value, scope: Scope, isVar = false): void {
  const { heap, history, probe } = scope.reader;
  if (ts.isIdentifier(name)) {
    probe?.observe(name, value, scope.reader);
    if (!isVar) return void scope.declare(name.text, value);
    const home = scope.functionScope;
    const variable = home.own(name.text) ?? Object.assign(home.declare(name.text, undefined), { born: 0 });
    return history.set(variable, value);
  }
  const taken: string[] = [];
  name.elements.forEach((part, index) => {
    if (ts.isOmittedExpression(part)) return;
    if (part.dotDotDotToken) {
      if (!heap.isComplete(value)) return bind(part.name, heap.merge(value, UNKNOWN), scope, isVar);
      const others = Object.entries(value).filter(([key]) => !taken.includes(key));
      const rest: Fields | Value[] = Array.isArray(value) ? value.slice(index) : Object.fromEntries(others);
      return bind(part.name, heap.adopt(rest), scope, isVar);
    }
    const property = part.propertyName ?? (part.name as ts.Identifier);
    const key = ts.isArrayBindingPattern(name) ? String(index) : keyOfName(property, scope);
    taken.push(key ?? "");
    bind(part.name, withDefault(getMember(value, key, scope), part.initializer, scope), scope, isVar);
  });
}

export function withDefault(value: Value, initializer: ts.Expression | undefined, scope: Scope): Value {
  if (!initializer || (value !== undefined && value !== UNKNOWN)) return value;
  const fallback = (): Value => evaluate(initializer, scope);
  return value === undefined ? fallback() : scope.reader.flow.either(fallback, () => UNKNOWN);
}
