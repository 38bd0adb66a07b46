import ts from "typescript";
import type { Scope } from "../state/scope";
import { Closure, UNKNOWN, UserClass, type Fields, type Value } from "../state/values";
import { callClosure } from "./calls";
import { narrowUnknown } from "./declared-types";
import { evaluate } from "./expressions";
import { keyOfName } from "./members";
import { forgetMentioned } from "./mentions";
import { executeAll } from "./statements";

export function hasModifier(node: ts.Node, kind: ts.SyntaxKind): boolean {
  return ts.canHaveModifiers(node) && (ts.getModifiers(node)?.some((modifier) => modifier.kind === kind) ?? false);
}

function isStatic(member: ts.ClassElement): boolean {
  return hasModifier(member, ts.SyntaxKind.StaticKeyword);
}

export function defineClass(node: ts.ClassLikeDeclaration, outer: Scope): Value {
  const { heap } = outer.reader;
  const extended = node.heritageClauses?.find(({ token }) => token === ts.SyntaxKind.ExtendsKeyword)?.types[0];
  const base = extended && evaluate(extended, outer);
  if (extended && !(base instanceof UserClass)) {
    forgetMentioned(node, outer);
    return UNKNOWN;
  }
  const scope = outer.child();
  const type = new UserClass(node, scope, base as UserClass | undefined, heap.adopt({}));
  if (node.name) scope.declare(node.name.text, type);
  for (const member of node.members) {
    if (!(ts.isMethodDeclaration(member) || ts.isAccessor(member)) || !member.body) continue;
    const key = keyOfName(member.name, scope) ?? "";
    const closure = new Closure(member, scope, type);
    if (isStatic(member)) heap.set(type.statics, key, ts.isAccessor(member) ? UNKNOWN : closure);
    else
      type[ts.isGetAccessor(member) ? "getters" : ts.isSetAccessor(member) ? "setters" : "methods"].set(key, closure);
  }
  const inside = scope.child({ self: type, owner: type });
  for (const member of node.members) {
    if (ts.isClassStaticBlockDeclaration(member)) executeAll(member.body.statements, inside.child(), undefined);
    else if (ts.isPropertyDeclaration(member) && isStatic(member)) initialise(type.statics, member, inside);
  }
  return type;
}

export function construct(type: UserClass, args: Value[]): Value {
  const { heap } = type.scope.reader;
  const instance: Fields = heap.adopt({});
  heap.classes.set(instance, type);
  runConstructor(type, instance, args);
  return instance;
}

function runConstructor(type: UserClass, instance: Fields, args: Value[]): void {
  const { base, node } = type;
  const declaration = node.members.filter(ts.isConstructorDeclaration).find(({ body }) => body);
  const setUp = (baseArgs: Value[], parameters?: Scope): void => {
    if (base) runConstructor(base, instance, baseArgs);
    for (const parameter of declaration?.parameters ?? []) {
      if (!ts.isParameterPropertyDeclaration(parameter, parameter.parent)) continue;
      type.scope.reader.heap.set(instance, parameter.name.text, parameters!.own(parameter.name.text)?.value);
    }
    const scope = type.scope.child({ self: instance, owner: type });
    for (const member of node.members) {
      if (ts.isPropertyDeclaration(member) && !isStatic(member)) initialise(instance, member, scope);
    }
  };
  if (!declaration) return setUp(args);
  callClosure(new Closure(declaration, type.scope, type), instance, args, (scope) => {
    if (base) scope.frame.callSuper = (baseArgs) => setUp(baseArgs, scope);
    else setUp([], scope);
  });
}

function initialise(object: Fields, member: ts.PropertyDeclaration, scope: Scope): void {
  if (hasModifier(member, ts.SyntaxKind.DeclareKeyword) || hasModifier(member, ts.SyntaxKind.AbstractKeyword)) return;
  const { heap, probe } = scope.reader;
  const key = keyOfName(member.name, scope);
  const value = member.initializer && narrowUnknown(evaluate(member.initializer, scope), member.type);
  if (hasModifier(member, ts.SyntaxKind.ReadonlyKeyword)) probe?.observe(member.name, value, scope.reader);
  if (key === undefined) heap.escape([object, value]);
  else heap.set(object, key, value);
}
