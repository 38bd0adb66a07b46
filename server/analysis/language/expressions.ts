import ts from "typescript";
import { Tensor } from "../../../simulator/api/memory/tensor";
import type { Scope } from "../state/scope";
import { Closure, isPlain, isUnknown, MissingName, truthOf, UNKNOWN, UserClass } from "../state/values";
import type { Fields, Value } from "../state/values";
import { assign, referenceTo } from "./bindings";
import { globalNamed } from "./builtins";
import { evaluateCall, evaluateNew } from "./calls";
import { defineClass } from "./classes";
import { getMember, keyOfName, makeArray, toKey } from "./members";
import { doubting, forgetMentioned, isAssignment, mentionsOf } from "./mentions";
import { applyBinary, applyUnary, typeOf } from "./operators";

const { SyntaxKind: Kind } = ts;

export function evaluate(node: ts.Expression, scope: Scope): Value {
  const { reader } = scope;
  reader.spend(1);
  const value = (EVALUATORS[node.kind] ?? opaque)(node as never, scope);
  if (value instanceof MissingName) return reader.api.reportMissing(value.name, node, scope);
  reader.probe?.observe(node, value, reader);
  return value;
}

function opaque(node: ts.Node, scope: Scope): Value {
  forgetMentioned(node, scope);
  return UNKNOWN;
}

function inner(node: { expression: ts.Expression }, scope: Scope): Value {
  return evaluate(node.expression, scope);
}

function functionValue(node: ts.FunctionExpression | ts.ArrowFunction, scope: Scope): Value {
  if (!node.name) return new Closure(node, scope);
  const named = scope.child();
  return named.declare(node.name.text, new Closure(node, named)).value;
}

const EVALUATORS: Partial<Record<ts.SyntaxKind, (node: never, scope: Scope) => Value>> = {
  [Kind.NumericLiteral]: ({ text }: ts.NumericLiteral) => Number(text),
  [Kind.BigIntLiteral]: ({ text }: ts.BigIntLiteral) => BigInt(text.slice(0, -1)),
  [Kind.StringLiteral]: ({ text }: ts.StringLiteral) => text,
  [Kind.NoSubstitutionTemplateLiteral]: ({ text }: ts.NoSubstitutionTemplateLiteral) => text,
  [Kind.TrueKeyword]: () => true,
  [Kind.FalseKeyword]: () => false,
  [Kind.NullKeyword]: () => null,
  [Kind.OmittedExpression]: () => undefined,
  [Kind.ThisKeyword]: (_node, scope) => scope.frame.self,
  [Kind.Identifier]: ({ text }: ts.Identifier, scope) => {
    const variable = scope.find(text);
    return variable ? variable.value : globalNamed(text);
  },
  [Kind.ParenthesizedExpression]: inner,
  [Kind.AsExpression]: inner,
  [Kind.SatisfiesExpression]: inner,
  [Kind.NonNullExpression]: inner,
  [Kind.TypeAssertionExpression]: inner,
  [Kind.ExpressionWithTypeArguments]: inner,
  [Kind.VoidExpression]: (node, scope) => void inner(node, scope),
  [Kind.TypeOfExpression]: (node, scope) => typeOf(inner(node, scope)),
  [Kind.ArrowFunction]: functionValue,
  [Kind.FunctionExpression]: functionValue,
  [Kind.ClassExpression]: (node, scope) => defineClass(node, scope),
  [Kind.CallExpression]: (node, scope) => evaluateCall(node, scope),
  [Kind.NewExpression]: (node, scope) => evaluateNew(node, scope),
  [Kind.TemplateExpression]: template,
  [Kind.PropertyAccessExpression]: property,
  [Kind.ElementAccessExpression]: element,
  [Kind.ArrayLiteralExpression]: arrayLiteral,
  [Kind.ObjectLiteralExpression]: objectLiteral,
  [Kind.PrefixUnaryExpression]: unary,
  [Kind.PostfixUnaryExpression]: unary,
  [Kind.BinaryExpression]: binary,
  [Kind.ConditionalExpression]: conditional,
};

function template({ head, templateSpans }: ts.TemplateExpression, scope: Scope): Value {
  return templateSpans.reduce<Value>((text, { expression, literal }) => {
    const joined = applyBinary(Kind.PlusToken, text, evaluate(expression, scope));
    return applyBinary(Kind.PlusToken, joined, literal.text);
  }, head.text);
}

/** Whether `?.` has cut the chain short. */
export function isCutShort(node: ts.Node, target: Value): boolean {
  return (target === undefined || target === null) && ts.isOptionalChain(node);
}

function property(node: ts.PropertyAccessExpression, scope: Scope): Value {
  const target = evaluate(node.expression, scope);
  return isCutShort(node, target) ? undefined : getMember(target, node.name.text, scope);
}

function element(node: ts.ElementAccessExpression, scope: Scope): Value {
  const target = evaluate(node.expression, scope);
  if (isCutShort(node, target)) return undefined;
  const index = evaluate(node.argumentExpression, scope);
  if (target instanceof Tensor && typeof index !== "string") return scope.reader.api.index(target, index, node, scope);
  return getMember(target, toKey(index), scope);
}

/** The items of an argument list or an array literal. Undefined if a spread hides their number; they then escape. */
export function evaluateList(nodes: readonly ts.Expression[], scope: Scope): Value[] | undefined {
  const { heap } = scope.reader;
  const items: Value[] = [];
  let isKnown = true;
  for (const node of nodes) {
    const isSpread = node.kind === Kind.SpreadElement;
    const value = evaluate(isSpread ? (node as ts.SpreadElement).expression : node, scope);
    if (isSpread && heap.isKnownArray(value)) items.push(...value);
    else items.push(value);
    isKnown &&= !isSpread || heap.isKnownArray(value);
  }
  if (!isKnown) heap.escape(items);
  return isKnown ? items : undefined;
}

function arrayLiteral(node: ts.ArrayLiteralExpression, scope: Scope): Value {
  const items = evaluateList(node.elements, scope);
  const array = items ? makeArray(items.length, (index) => items[index], scope) : UNKNOWN;
  if (array === UNKNOWN) scope.reader.heap.escape(items);
  return array;
}

function objectLiteral(node: ts.ObjectLiteralExpression, scope: Scope): Value {
  const { heap } = scope.reader;
  if (node.properties.some(ts.isAccessor)) return opaque(node, scope);
  const object: Fields = heap.adopt({});
  const put = (key: string | undefined, value: Value): void => {
    if (key !== undefined && key !== "__proto__") return void (object[key] = value);
    // Any earlier field may have been replaced.
    for (const name of Object.keys(object)) object[name] = heap.merge(object[name], UNKNOWN);
    heap.open.add(object);
    heap.escape(value);
  };
  for (const member of node.properties) {
    if (ts.isPropertyAssignment(member)) put(keyOfName(member.name, scope), evaluate(member.initializer, scope));
    else if (ts.isShorthandPropertyAssignment(member)) put(member.name.text, evaluate(member.name, scope));
    else if (!ts.isSpreadAssignment(member)) put(keyOfName(member.name, scope), new Closure(member, scope));
    else {
      const source = evaluate(member.expression, scope);
      if (heap.isComplete(source)) Object.assign(object, source);
      else if (source || isUnknown(source)) put(undefined, source);
    }
  }
  return object;
}

function unary(node: ts.PrefixUnaryExpression | ts.PostfixUnaryExpression, scope: Scope): Value {
  const { operator, operand } = node;
  if (operator !== Kind.PlusPlusToken && operator !== Kind.MinusMinusToken) {
    return applyUnary(operator, evaluate(operand, scope));
  }
  const reference = referenceTo(operand, scope);
  const before = reference.get();
  const step = operator === Kind.PlusPlusToken ? Kind.PlusToken : Kind.MinusToken;
  const after = applyBinary(step, before, typeof before === "bigint" ? 1n : 1);
  reference.set(after);
  return node.kind === Kind.PrefixUnaryExpression ? after : before;
}

const LOGICAL = new Map<ts.SyntaxKind, "and" | "or" | "default">([
  [Kind.AmpersandAmpersandToken, "and"],
  [Kind.AmpersandAmpersandEqualsToken, "and"],
  [Kind.BarBarToken, "or"],
  [Kind.BarBarEqualsToken, "or"],
  [Kind.QuestionQuestionToken, "default"],
  [Kind.QuestionQuestionEqualsToken, "default"],
]);

function binary(node: ts.BinaryExpression, scope: Scope): Value {
  const { kind } = node.operatorToken;
  if (kind === Kind.EqualsToken) return assign(node.left, () => evaluate(node.right, scope), scope);
  const reference = isAssignment(kind) ? referenceTo(node.left, scope) : undefined;
  const left = reference ? reference.get() : evaluate(node.left, scope);
  const logic = LOGICAL.get(kind);
  if (logic) {
    return shortCircuit(logic, left, node.left, scope, () => {
      const right = evaluate(node.right, scope);
      reference?.set(right);
      return right;
    });
  }
  const right = evaluate(node.right, scope);
  if (kind === Kind.CommaToken) return right;
  if (kind === Kind.InstanceOfKeyword) return isInstance(left, right, scope);
  const result = applyBinary(kind, left, right);
  reference?.set(result);
  return result;
}

function shortCircuit(logic: string, left: Value, condition: ts.Node, scope: Scope, right: () => Value): Value {
  const isDefault = logic === "default";
  if (isDefault ? left !== UNKNOWN : !isUnknown(left)) {
    const goesOn = isDefault ? left === undefined || left === null : Boolean(left) === (logic === "and");
    return goesOn ? right() : left;
  }
  let other: Value = UNKNOWN;
  const either = doubting(condition, scope, () =>
    scope.reader.flow.either(
      () => (other = right()),
      () => left,
    ),
  );
  // `unknown && false` must rule a branch out, or dead code would be checked.
  return !isDefault && other === (logic === "or") ? other : either;
}

function isInstance(value: Value, type: Value, scope: Scope): Value {
  if (value === UNKNOWN) return UNKNOWN;
  if (typeof type === "function" && type.prototype) return value instanceof type;
  if (!(type instanceof UserClass)) return UNKNOWN;
  const { classes, open } = scope.reader.heap;
  if (!isPlain(value)) return false;
  for (let own = classes.get(value); own; own = own.base) if (own === type) return true;
  return open.has(value) ? UNKNOWN : false;
}

function conditional(node: ts.ConditionalExpression, scope: Scope): Value {
  const truth = truthOf(evaluate(node.condition, scope));
  if (truth !== undefined) return evaluate(truth ? node.whenTrue : node.whenFalse, scope);
  const either = (): Value =>
    scope.reader.flow.either(
      () => evaluate(node.whenTrue, scope),
      () => evaluate(node.whenFalse, scope),
    );
  return mentionsOf(node).hasCall ? doubting(node.condition, scope, either) : either();
}
