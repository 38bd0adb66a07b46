import { t } from "../../simulator/text";
import { callApiFunction, callApiMethod } from "../api/calls";
import { overloadsOf } from "../api/signatures";
import { isName, segmentsOf } from "../syntax/declarators";
import type { Node } from "../syntax/node";
import { builtInCall } from "./built-ins";
import { cast, castTo, readCast } from "./casts";
import { doesNothing, isDerivedFrom } from "./classes";
import { checkNoDestructor, construct, initialize } from "./construction";
import { BoundScope, inScope, marked, QuietStop, refuse, type Context } from "./context";
import { convert } from "./conversions";
import { typeOfSpecifier } from "./declared";
import { mayChange, noteCall } from "./effects";
import { evaluateCall } from "./evaluate";
import { ASSIGNMENT, PRIMARY, primary, unknown, within, type Expr } from "./expr";
import { expression, valueOfMeaning } from "./expressions";
import { instantiate, isBoxed, isConstructor, type FunctionInstance } from "./functions";
import { readMember } from "./members";
import { lookIn, lookUp, meaningOf, missingMember, undeclared, type Functions, type Meaning } from "./names";
import { listed } from "./output";
import { resolveOverload, type Candidate, type Parameter } from "./overloads";
import { noteStore, passedOn, referenceTo, transientPlace } from "./places";
import { noteTilingRead, tilingTypeOf } from "./tiling";
import { describe, isArithmetic, isObject, isTensor, type CType } from "./types";

export function call(cx: Context, node: Node): Expr {
  const casting = readCast(node);
  if (casting) return cast(cx, casting.type, casting.operand, node);
  let callee = node.get("function")!;
  while (callee.type === "parenthesized_expression") callee = callee.children[0];
  const argumentNodes = node.get("arguments")!.children;
  let translated: Expr[] | undefined;
  const args = (): Expr[] => (translated ??= argumentNodes.map((child) => ({ ...expression(cx, child), node: child })));
  const made = (type: CType): Expr =>
    argumentNodes.length === 1 ? castTo(cx, args()[0], type, node) : construct(cx, type, args(), node);
  if (callee.type === "field_expression") return callMember(cx, callee, args, node);
  if (callee.type === "primitive_type" || callee.type === "decltype") return made(typeOfSpecifier(cx, callee).type);
  if (!isName(callee)) return callValue(cx, expression(cx, callee), args, node);
  const builtIn = builtInCall(cx, segmentsOf(callee).at(-1)!, argumentNodes, node);
  if (builtIn) return builtIn;
  const meaning = meaningOf(cx, callee);
  if (meaning.kind === "type") return made(meaning.declared.type);
  if (meaning.kind === "unknown" && argumentNodes.length === 1 && isArithmetic(args()[0].type) && !args()[0].hasEffect)
    return unknown();
  if (meaning.kind !== "functions") return callValue(cx, valueOfMeaning(cx, meaning, callee), args, node);
  return callFunctions(
    cx,
    meaning,
    args(),
    node,
    undefined,
    callee.type === "identifier" || callee.type === "template_function",
  );
}

function callMember(cx: Context, callee: Node, args: () => Expr[], at: Node): Expr {
  const { object, segment } = readMember(cx, callee);
  const { type } = object;
  if (type.kind === "unknown") throw new QuietStop();
  if (type.kind === "api") return callApiMethod(cx, object, segment, args(), at);
  const meaning =
    (type.kind === "class" && lookIn(cx, type.instance.scope, segment)) || missingMember(cx, type, segment);
  return meaning.kind === "functions"
    ? callFunctions(cx, meaning, args(), at, object, false)
    : callValue(cx, expression(cx, callee), args, at);
}

/** `value(args)`: a lambda, an element of a tensor, or an object's operator(). */
function callValue(cx: Context, callee: Expr, args: () => Expr[], at: Node): Expr {
  const { type } = callee;
  if (type.kind === "unknown") throw new QuietStop();
  if (isTensor(type)) return callApiMethod(cx, callee, { name: "operator()", node: at }, args(), at);
  const given = args();
  const overloaded = callOperator(cx, "()", [callee, ...given], at);
  if (overloaded) return overloaded;
  if (type.kind === "lambda" && given.length === type.instance.parameters.length)
    return invoke(cx, type.instance, within(callee, PRIMARY), given, at);
  return refuse(cx, at, t("The operator {0} on {1} cannot be translated.", "()", describe(type)));
}

/** A user's `operator+` and the like, as a member of the first operand or as a free function. */
export function callOperator(cx: Context, operator: string, operands: Expr[], at: Node): Expr | undefined {
  const hasClass = operands.some(({ type }) => type.kind === "class");
  if (!hasClass && !operands.some(({ type }) => type.kind === "enum" && type.instance)) return undefined;
  const segment = { name: `operator${operator}`, node: at };
  const [first, ...rest] = operands;
  const own = first.type.kind === "class" ? lookIn(cx, first.type.instance.scope, segment) : undefined;
  const method =
    own?.kind === "functions" &&
    resolveOverload(
      cx,
      own.entries.filter((entry) => entry.node.get("body") ?? !doesNothing(entry)),
      undefined,
      rest,
      at,
    );
  if (method) return callUserFunction(cx, method, rest, at, first);
  const free = lookUp(cx, segment);
  const entries = new Set([
    ...(free?.kind === "functions" && free.reachesToolkit ? free.entries : []),
    ...foundByArguments(cx, segment.name, operands, at),
  ]);
  const chosen = resolveOverload(cx, [...entries], undefined, operands, at);
  const applies = hasClass || chosen?.parameters.some(({ declared }) => declared.type.kind === "enum");
  return chosen && applies ? callUserFunction(cx, chosen, operands, at, undefined) : undefined;
}

function callFunctions(
  cx: Context,
  functions: Functions,
  args: Expr[],
  at: Node,
  receiver: Expr | undefined,
  isUnqualified: boolean,
): Expr {
  const { name, entries, explicit, reachesToolkit } = functions;
  const reasons: Error[] = [];
  const found =
    isUnqualified && reachesToolkit ? [...new Set([...entries, ...foundByArguments(cx, name, args, at)])] : entries;
  const { prelude } = cx.kernel.program;
  const fallback = reachesToolkit ? (prelude.entries.get(name) ?? []).filter((entry) => entry.kind === "function") : [];
  const chosen =
    resolveOverload(cx, found, explicit, args, at, reasons) ?? resolveOverload(cx, fallback, explicit, args, at);
  if (chosen) return callUserFunction(cx, chosen, args, at, receiver);
  if (
    reachesToolkit &&
    overloadsOf(name) &&
    !reasons.some(({ message }) => !/deduced|wrong kind|more template|enable_if/.test(message))
  )
    return callApiFunction(cx, name, explicit ?? [], args, at);
  if (reasons.length > 0) throw reasons[0];
  if (found.length === 0 || found[0].scope === prelude) undeclared(cx, { name, node: at.get("function") ?? at });
  return refuse(
    cx,
    at,
    t("No overload of {0} was found for ({1}).", name, args.map(({ type }) => describe(type)).join(", ")),
  );
}

/** Argument-dependent lookup: a function may be declared beside the type of one of its arguments. */
function foundByArguments(cx: Context, name: string, args: Expr[], node: Node): Functions["entries"] {
  return args.flatMap(({ type }) => {
    const named = type.kind === "pointer" ? type.to : type;
    let home = named.kind === "class" || named.kind === "enum" ? named.instance?.entry.scope : undefined;
    while (home instanceof BoundScope) home = home.parent;
    const meaning: Meaning | undefined = home && lookIn(cx, home, { name, node });
    return meaning?.kind === "functions" ? meaning.entries : [];
  });
}

/** For a constructor, `receiver` is what `new` or `super` is followed by, or else the bare object. */
export function callUserFunction(
  cx: Context,
  chosen: Candidate,
  given: Expr[],
  at: Node,
  receiver: Expr | undefined,
): Expr {
  const defaults = chosen.parameters
    .slice(given.length)
    .map(({ node }) => expression(inScope(cx, chosen.scope), node.get("default_value")!));
  const args = [...given, ...defaults];
  const constant = evaluateCall(cx, chosen, args, at);
  if (constant && (cx.frame?.isEvaluating || !cx.frame) && constant.value !== undefined) return constant;
  const instance = instantiate(cx, chosen, at);
  const { name, isMethod } = instance;
  if (isMethod && !receiver && !isDerivedFrom(cx.frame?.self, chosen.owner!))
    refuse(cx, at, t("{0} needs an object to be called on.", chosen.entry.name));
  if (!isMethod && receiver?.hasEffect)
    refuse(cx, at, t("The expression {0} cannot be translated.", at.text.slice(0, 60)));
  const object = receiver ? within(receiver, PRIMARY) : "this";
  const result = invoke(
    cx,
    instance,
    name === "constructor" ? object : isMethod ? `${object}.${name}` : name,
    args,
    at,
  );
  if (isConstructor(chosen) || !constant) return result;
  return { ...result, value: constant.value, parts: constant.parts, hasEffect: false };
}

function invoke(cx: Context, { parameters, frame }: FunctionInstance, callee: string, args: Expr[], at: Node): Expr {
  const boxedCodes = args.filter((_, index) => isBoxed(cx, parameters[index])).map(({ code }) => code);
  const codes = parameters.map((parameter, index) => {
    const { place, code } = args[index];
    // A reference is passed as a plain value only while nothing can change what it refers to during the call.
    const isUnsteady =
      !place?.store && (mayChange(cx, frame.writes, args[index]) || (!place?.isConst && boxedCodes.includes(code)));
    if (
      place &&
      isUnsteady &&
      parameter.declared.isReference &&
      parameter.name &&
      describe(args[index].type) === describe(parameter.declared.type)
    )
      cx.pass.facts.learn("boxed", parameter.name);
    return argumentCode(cx, parameter, args[index], at);
  });
  noteCall(cx, frame.writes);
  if (!frame.result) refuse(cx, at, t("A function that returns auto cannot call itself before it has returned."));
  const { type, isReference } = frame.result;
  return primary(marked(cx, at, listed(callee, codes)), type, {
    hasEffect: true,
    place: !isReference ? undefined : isObject(type) ? { isIndirect: true } : transientPlace(cx, at),
  });
}

function argumentCode(cx: Context, parameter: Parameter, argument: Expr, call: Node): string {
  const { name, declared } = parameter;
  const { type, isReference, isConst } = declared;
  const at = call.get("arguments")?.children.find((child) => child === argument.node) ?? call;
  if (isBoxed(cx, parameter)) return referenceTo(cx, argument, type, at);
  const tiling = tilingTypeOf(cx, name);
  if (tiling) noteTilingRead(cx, argument, tiling);
  const element = name && cx.kernel.elementTypes.get(name);
  if (element && argument.parameter) cx.kernel.elementTypes.set(argument.parameter, element);
  if (type.kind === "array" && argument.place && !isConst) {
    noteStore(cx, argument.place);
    cx.pass.facts.learn("pointed to", argument.place.declaration);
  }
  checkNoDestructor(cx, isReference ? argument : primary(argument.code, type), at);
  const isShared = isReference || type.kind === "array" || (isConst && isTensor(type));
  return within(
    passedOn(cx, isShared ? convert(cx, argument, type, at) : initialize(cx, argument, type, at), name),
    ASSIGNMENT,
  );
}
