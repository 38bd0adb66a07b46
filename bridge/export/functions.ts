// The user's functions and classes. Each is written once for every set of types that it is used with.
import ts from "typescript";
import { t } from "../../simulator/text";
import { addressOf } from "./api-calls";
import { capturedBy, inlined, returnsArray } from "./nesting";
import { refuse, refuseSyntax, type Context } from "./context";
import { expression, read } from "./expressions";
import { declarator, EFFECTS, isNumber, isShared, listOf, primary, signatureOf, VOID } from "./model";
import type { Expr, Scope, Slot } from "./model";
import { stored } from "./numbers";
import { hasModifier, nameOf } from "./program";
import { annotatedType } from "./records";
import { bind, checkCopy, compileTime, isCompileTime, mutate, retain, unordered } from "./sharing";
import { body, destructured, initializer, returned } from "./statements";
import { commentsBefore, indented, withComments } from "./text";

type Call = ts.CallExpression | ts.NewExpression;
/** A nested function also gets the variables that it captures. */
type Parameters = readonly (ts.Declaration & { type?: ts.TypeNode })[];

const isProperty = (node: ts.Node): boolean => ts.isParameterPropertyDeclaration(node, node.parent);

function argumentsFor(cx: Context, parameters: readonly ts.ParameterDeclaration[], call: Call): Expr[] {
  const given = call.arguments ?? [];
  if (given.length > parameters.length) refuseSyntax(call);
  const nodes = parameters.map((parameter, index) => {
    if (parameter.dotDotDotToken) refuseSyntax(parameter);
    return (
      given[index] ??
      parameter.initializer ??
      refuse(call, t("C++ has no undefined. Give {0} a value.", nameOf(parameter)))
    );
  });
  return unordered(cx, nodes, (node, index) => {
    const value = expression(cx, node);
    if (index >= given.length && !value.isConstant) refuseSyntax(node.parent);
    return isCompileTime(cx, parameters[index], value) ? compileTime(cx, value, node) : value;
  });
}

function variantKey(cx: Context, parameters: Parameters, args: Expr[]): string {
  const describe = (value: Expr, index: number): string => {
    if (isCompileTime(cx, parameters[index], value) || value.type.kind === "string")
      return String(value.value ?? value.code);
    return isNumber(value.type) ? value.type.kind : signatureOf(value.type);
  };
  return args.map(describe).join();
}

/** A function that is written several times is named after what sets each apart, as in copyIn_half. */
function nameVariant(cx: Context, scope: Scope, name: string, args: Expr[]): void {
  if (scope.isRenamed || scope.owner || cx.variantCount(scope.node) < 2) return;
  const marks = args.flatMap(({ type, code, isConstant }) => {
    if (type.kind === "tensor") return [type.element];
    return type.kind === "type" || (type.kind === "enum" && isConstant) ? (code.match(/\w+$/) ?? []) : [];
  });
  scope.isRenamed = true;
  if (marks.length > 0) scope.name = cx.newGlobal([name, ...new Set(marks)].join("_"));
}

/** Tells the callee's slots of the arguments, and the arguments of what the callee does to them. */
function pass(cx: Context, scope: Scope, parameters: Parameters, args: Expr[], call: Call): string {
  const passed = args.flatMap((value, index) => {
    const [parameter, at] = [parameters[index], call.arguments?.[index] ?? call];
    const slot = cx.slotOf(scope, parameter);
    if (isCompileTime(cx, parameter, value) || value.type.kind === "string") {
      bind(cx, slot, value, at);
      return [];
    }
    if (value.type.kind === "null" || value.type.kind === "void" || value.items) refuseSyntax(at);
    const type = cx.hold(slot, annotatedType(cx, parameter.type, value.type), at);
    const locals = [...cx.frame.scope.slots.values()].filter(({ known }) => known?.isConstant);
    const local = locals.find(({ node }) => type.cpp.split(/[<>, ]/).includes(cx.localName(nameOf(node))));
    if (local)
      refuse(local.node, t("C++ needs this constant outside the function. Declare it at the top level of the file."));
    if (value.places?.some(({ flags }) => flags.has("reassigned"))) cx.learn(slot, "byValue");
    if (slot.flags.has("retained")) retain(cx, value, at);
    if (!isShared(type) && type.kind !== "tensor") return [stored(value, type)];
    if (passing(slot) === "value") checkCopy(cx, value, slot, at);
    if (passing(slot) !== "reference") return [value];
    if (!value.places) refuse(at, t("The function changes this object, so C++ needs it in a variable."));
    if (slot.flags.has("mutated") && !slot.flags.has("retained")) mutate(cx, value, at);
    return [value];
  });
  return listOf(passed);
}

function passing({ type, flags }: Slot): "value" | "reference" | "constant reference" {
  if (!type || (!isShared(type) && type.kind !== "tensor")) return "value";
  if (type.kind === "object" || (type.kind === "api" && !type.name.endsWith("Tiling"))) return "reference";
  if (type.kind !== "array" && (flags.has("reassigned") || (flags.has("byValue") && !flags.has("mutated"))))
    return "value";
  return flags.has("mutated") ? "reference" : "constant reference";
}

export function parameterName(cx: Context, parameter: ts.Node): string {
  if (nameOf(parameter) || !ts.isParameter(parameter)) return cx.localName(nameOf(parameter));
  return cx.localName(`fields#${parameter.parent.parameters.indexOf(parameter) + 1}`);
}

function parameterList(cx: Context, scope: Scope, parameters: Parameters): string {
  const declared = parameters.flatMap((parameter) => {
    const slot = cx.slotOf(scope, parameter);
    if (slot.bound || !slot.type) return [];
    if ("scope" in slot.type) cx.use(slot.type.scope);
    const mode = passing(slot);
    const text = declarator(slot.type, parameterName(cx, parameter), mode === "value" ? "" : "&");
    return [mode === "constant reference" ? `const ${text}` : text];
  });
  return declared.join(", ");
}

/** The statements of the function that the current frame is for. */
export function functionBody(cx: Context, node: ts.FunctionLikeDeclaration): string[] {
  if (!node.body || node.asteriskToken || hasModifier(node, ts.ModifierFlags.Async)) refuseSyntax(node);
  cx.active.add(node);
  try {
    const unpacked = node.parameters.flatMap((parameter) => {
      if (ts.isIdentifier(parameter.name)) return [];
      const whole = read(cx, cx.slotOf(cx.frame.scope, parameter), parameterName(cx, parameter), parameter);
      return destructured(cx, parameter.name, whole, false);
    });
    if (ts.isBlock(node.body)) return [...indented(unpacked), ...body(cx, node.body)];
    const last = cx.withRoom(unpacked, () => returned(cx, node.body as ts.Expression));
    return indented([...unpacked, ...last]);
  } finally {
    cx.active.delete(node);
  }
}

/** The statement that declares a function, which has its comments. */
export function declaringStatement(node: ts.Node): ts.Node {
  return ts.findAncestor(node, (each) => ts.isClassElement(each) || ts.isStatement(each)) ?? node;
}

function define(cx: Context, scope: Scope, node: ts.FunctionLikeDeclaration, at: ts.Node): Slot {
  if (cx.active.has(node)) refuse(at, t("A kernel's functions are inlined, so they cannot call themselves."));
  const result = cx.slotOf(scope, "result");
  const caller = cx.frame.scope;
  if (
    !ts.isFunctionLike(caller.node)
      ? !ts.isClassDeclaration(caller.node)
      : cx.slotOf(caller, "result").flags.has("constexpr")
  )
    cx.learn(result, "constexpr");
  cx.need(scope, () => {
    const before = { ...cx.effects };
    const isConstructor = ts.isConstructorDeclaration(node);
    const list = parameterList(cx, scope, [...node.parameters, ...capturedBy(cx, node)]);
    const members = isConstructor ? memberInitializers(cx, scope, node) : "";
    const lines = functionBody(cx, node);
    for (const effect of EFFECTS) if (cx.effects[effect] > before[effect]) cx.learn(result, effect);
    Object.assign(cx.effects, before);
    if (result.type && "scope" in result.type) cx.use(result.type.scope);
    const name = isConstructor ? scope.owner!.name : `${(result.type ?? VOID).cpp} ${scope.name}`;
    const head = `__aicore__ inline ${result.flags.has("constexpr") ? "constexpr " : ""}${name}(${list})${members}`;
    return () => [...commentsBefore(declaringStatement(node)), head, "{", ...lines, "}"];
  });
  for (const effect of EFFECTS) if (result.flags.has(effect)) cx.effects[effect]++;
  return result;
}

/** `receiver` is given for a method. */
export function callFunction(
  cx: Context,
  node: ts.FunctionLikeDeclaration,
  name: string,
  call: ts.CallExpression,
  receiver?: Expr,
): Expr {
  const args = argumentsFor(cx, node.parameters, call);
  if (returnsArray(node)) return inlined(cx, node, args, call);
  const captured = capturedBy(cx, node);
  const parameters = [...node.parameters, ...captured];
  for (const each of captured) args.push(read(cx, cx.slotOf(cx.frame.scope, each), cx.localName(nameOf(each)), call));
  const owner = receiver?.type.kind === "object" ? receiver.type.scope : undefined;
  const scope = cx.scopeOf(node, name, variantKey(cx, parameters, args), owner);
  nameVariant(cx, scope, name, args);
  const list = pass(cx, scope, parameters, args, call);
  const result = define(cx, scope, node, call);
  const object =
    !receiver || receiver.code === "*this"
      ? ""
      : receiver.code.startsWith("*")
        ? `${receiver.code.slice(1)}->`
        : `${receiver.code}.`;
  // A parameter or variable may have the method's name.
  const isHidden =
    receiver?.code === "*this" &&
    [...cx.frame.scope.slots.values()].some((slot) => slot.node !== cx.frame.scope.node && nameOf(slot.node) === name);
  const isConstant =
    result.flags.has("constexpr") && !result.flags.has("acts") && args.every((each) => each.isConstant);
  const type =
    ts.isExpressionStatement(call.parent) || node.type?.kind === ts.SyntaxKind.VoidKeyword
      ? VOID
      : cx.typeIn(result, call);
  return primary(`${isHidden ? "this->" : object}${scope.name}(${list})`, type, { isConstant, result });
}

export function classMember(scope: Scope, name: string, at: ts.Node): ts.Node {
  const node = scope.node as ts.ClassDeclaration;
  const members = [...(constructorOf(node)?.parameters.filter(isProperty) ?? []), ...node.members];
  return members.findLast((each) => nameOf(each) === name) ?? refuseSyntax(at);
}

function constructorOf(node: ts.ClassDeclaration): ts.ConstructorDeclaration | undefined {
  return node.members.findLast(ts.isConstructorDeclaration);
}

export function construct(cx: Context, node: ts.ClassDeclaration, call: ts.NewExpression): Expr {
  const base = node.heritageClauses?.find(({ token }) => token === ts.SyntaxKind.ExtendsKeyword);
  if (base) refuse(base, t("A class that extends another cannot be exported. Hold the other as a field."));
  const constructor = constructorOf(node);
  const parameters: readonly ts.ParameterDeclaration[] = constructor?.parameters ?? [];
  const args = argumentsFor(cx, parameters, call);
  const scope = cx.scopeOf(node, nameOf(node), variantKey(cx, parameters, args));
  const inner = constructor && cx.scopeOf(constructor, "constructor", "", scope);
  const list = inner ? pass(cx, inner, parameters, args, call) : "";
  for (const parameter of parameters.filter(isProperty)) {
    const [from, field] = [cx.slotOf(inner!, parameter), cx.slotOf(scope, parameter)];
    if (from.bound) bind(cx, field, from.bound, call);
    else if (isShared(cx.hold(field, from.type!, call))) {
      cx.learn(field, "pointer");
      for (const flag of ["retained", "mutated"] as const) cx.learn(from, flag);
    } else checkCopy(cx, args[parameters.indexOf(parameter)], field, call);
  }
  cx.need(scope, () => defineClass(cx, scope, node));
  if (constructor) define(cx, inner!, constructor, call);
  const type = { kind: "object", cpp: scope.name, scope } as const;
  return primary(`${scope.name}(${list})`, type, { isDefault: list === "", constructorArguments: list });
}

function memberInitializers(cx: Context, scope: Scope, node: ts.ConstructorDeclaration): string {
  const list = node.parameters.filter(isProperty).flatMap((parameter) => {
    const [field, name] = [cx.slotOf(scope.owner!, parameter), parameterName(cx, parameter)];
    return field.bound ? [] : [`${name}(${field.flags.has("pointer") ? addressOf(primary(name, VOID)).code : name})`];
  });
  return list.length > 0 ? ` : ${list.join(", ")}` : "";
}

function defineClass(cx: Context, scope: Scope, node: ts.ClassDeclaration): () => string[] {
  const isOwn = (member: ts.Node): boolean => !hasModifier(member, ts.ModifierFlags.Static);
  const fields = [
    ...(constructorOf(node)?.parameters.filter(isProperty) ?? []),
    ...node.members.filter(ts.isPropertyDeclaration).filter(isOwn),
  ];
  const values = fields.map((field) =>
    ts.isParameter(field) ? "" : (cx.attempt(() => fieldValue(cx, scope, field)) ?? ""),
  );
  const isPrivate = (member: ts.Node): boolean =>
    hasModifier(member, ts.ModifierFlags.Private) || nameOf(member).startsWith("#");
  return () => {
    const methods = node.members.flatMap((member) =>
      [...(scope.children.get(member)?.values() ?? [])].flatMap((method) => {
        const lines = cx.items.get(method)?.render();
        return lines ? [{ member: member as ts.Node, lines: ["", ...lines, ""] }] : [];
      }),
    );
    const data = fields.flatMap((member, index) => {
      const { type, bound, flags } = cx.slotOf(scope, member);
      if (!type || bound) return [];
      const line = `${declarator(type, cx.localName(nameOf(member)), flags.has("pointer") ? "*" : "")}${values[index]};`;
      return [{ member: member as ts.Node, lines: withComments(member, [line]) }];
    });
    // Fields keep their order, which is the order in which they are initialised.
    const ordered = [
      ...methods.filter(({ member }) => !isPrivate(member)),
      ...methods.filter(({ member }) => isPrivate(member)),
      ...data,
    ];
    const lines = ordered.flatMap(({ member, lines }, index) => {
      const isNewSection = index === 0 || isPrivate(member) !== isPrivate(ordered[index - 1].member);
      return [...(isNewSection ? [isPrivate(member) ? "private:" : "public:"] : []), ...indented(lines)];
    });
    if (lines.at(-1) === "") lines.pop();
    return [...commentsBefore(node), `class ${scope.name} {`, ...lines, "};"];
  };
}

function fieldValue(cx: Context, scope: Scope, field: ts.PropertyDeclaration): string {
  const slot = cx.slotOf(scope, field);
  const held = slot.type?.kind === "array" ? slot.type.items.type : slot.type;
  if (held && "scope" in held) cx.use(held.scope);
  if (!field.initializer) return "";
  const value = expression(cx, field.initializer);
  if (isCompileTime(cx, field, value)) {
    bind(cx, slot, value, field);
    return "";
  }
  cx.hold(slot, annotatedType(cx, field.type, value.type), field);
  checkCopy(cx, value, slot, field);
  return initializer(value, slot, field);
}
