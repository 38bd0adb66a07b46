import ts from "typescript";
import { DEAD_END } from "../state/flow";
import type { Frame, Scope } from "../state/scope";
import { Builtin, Closure, isObject, isPlain, MissingName, Synthetic, UNKNOWN, UserClass } from "../state/values";
import type { Value } from "../state/values";
import { arrayMethod } from "./arrays";
import { bind, withDefault } from "./bindings";
import { construct } from "./classes";
import { narrowUnknown } from "./declared-types";
import { evaluate, evaluateList, isCutShort } from "./expressions";
import { getMember, toKey } from "./members";
import { executeAll } from "./statements";

const MAX_CALL_DEPTH = 48;

export function evaluateCall(node: ts.CallExpression, scope: Scope): Value {
  const { expression } = node;
  if (expression.kind === ts.SyntaxKind.SuperKeyword) {
    const args = evaluateList(node.arguments, scope);
    return args ? scope.frame.callSuper?.(args) : callUnknown([scope.frame.self], scope);
  }
  const { callee, self, key } = resolveCallee(expression, scope);
  if (isCutShort(node, callee)) return undefined;
  if (callee instanceof MissingName) scope.reader.api.reportMissing(callee.name, expression, scope);
  const args = evaluateList(node.arguments, scope);
  if (!args) return callUnknown([callee, self], scope);
  if (callee === UNKNOWN && key !== undefined && scope.reader.heap.isKnownArray(self)) {
    return arrayMethod(self, key, args, scope, node);
  }
  return invoke(callee, self, args, scope, node);
}

function resolveCallee(node: ts.Expression, scope: Scope): { callee: Value; self?: Value; key?: string } {
  const isProperty = ts.isPropertyAccessExpression(node);
  if (!isProperty && !ts.isElementAccessExpression(node)) return { callee: evaluate(node, scope) };
  const isSuper = node.expression.kind === ts.SyntaxKind.SuperKeyword;
  const self = isSuper ? scope.frame.self : evaluate(node.expression, scope);
  if (isCutShort(node, self)) return { callee: undefined };
  const key = isProperty ? node.name.text : toKey(evaluate(node.argumentExpression, scope));
  if (isSuper) return { callee: scope.frame.owner?.base?.find("methods", key ?? "") ?? UNKNOWN, self };
  const callee = getMember(self, key, scope);
  const isApiObject = isObject(self) && !isPlain(self) && !(self instanceof Synthetic);
  return {
    callee: callee === UNKNOWN && isApiObject && key && !(key in self) ? new MissingName(key) : callee,
    self,
    key,
  };
}

export function invoke(callee: Value, self: Value, args: Value[], scope: Scope, node: ts.Node): Value {
  if (callee instanceof Closure) return callClosure(callee, self, args);
  if (callee instanceof Builtin) return callee.call(args, scope, node);
  if (typeof callee === "function") return scope.reader.api.call({ callee, self, args }, node, scope);
  return callUnknown([self, ...args], scope);
}

export function callUnknown(reachable: readonly Value[], { reader }: Scope): Value {
  for (const value of reachable) reader.heap.escape(value);
  return UNKNOWN;
}

export function evaluateNew(node: ts.NewExpression, scope: Scope): Value {
  const callee = evaluate(node.expression, scope);
  const args = evaluateList(node.arguments ?? [], scope);
  if (!args) return callUnknown([callee], scope);
  if (callee instanceof UserClass) return construct(callee, args);
  if (callee instanceof Builtin) return callee.call(args, scope, node);
  if (typeof callee === "function") return scope.reader.api.call({ callee, args, isNew: true }, node, scope);
  return callUnknown([callee, ...args], scope);
}

/** `prepare` runs between the parameters and the body, for constructors. */
export function callClosure(closure: Closure, self: Value, args: Value[], prepare?: (scope: Scope) => void): Value {
  const { node, scope: outer } = closure;
  const { flow, calls } = outer.reader;
  const isDeferred = node.asteriskToken || ts.getCombinedModifierFlags(node) & ts.ModifierFlags.Async;
  // Recursion that an unknown condition ends would never end here.
  const isEndless = calls.some((call) => call.node === node && call.uncertainty < flow.uncertainty);
  if (!node.body || isDeferred || isEndless || calls.length > MAX_CALL_DEPTH) {
    return callUnknown([closure, self, ...args], outer);
  }
  const { body } = node;
  const exit = flow.open();
  const frame: Frame = ts.isArrowFunction(node) ? { ...outer.frame, exit } : { self, owner: closure.owner, exit };
  const scope = outer.child(frame);
  calls.push({ node, uncertainty: flow.uncertainty });
  const returns = flow.close(exit, () => {
    bindParameters(node.parameters, args, scope);
    prepare?.(scope);
    return ts.isBlock(body) ? executeAll(body.statements, scope, undefined) : flow.jump(exit, evaluate(body, scope));
  });
  calls.pop();
  if (!returns) throw DEAD_END;
  return narrowUnknown(flow.resultOf(exit), node.type);
}

function bindParameters(parameters: readonly ts.ParameterDeclaration[], args: Value[], scope: Scope): void {
  let index = 0;
  for (const { name, dotDotDotToken, initializer, type } of parameters) {
    if (ts.isIdentifier(name) && name.text === "this") continue;
    const given = dotDotDotToken ? scope.reader.heap.adopt(args.slice(index)) : args[index++];
    bind(name, narrowUnknown(withDefault(given, initializer, scope), type), scope);
  }
}
