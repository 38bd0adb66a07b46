// Declarations of variables and types inside a function.
import { t } from "../../simulator/text";
import { collect } from "../program/collect";
import type { Declarator } from "../syntax/declarators";
import type { Node } from "../syntax/node";
import { globalVariable } from "./constants";
import { construct, defaultValue, destructors, initialize } from "./construction";
import { BoundScope, inScope, localName, marked, refuse, type Context } from "./context";
import { convert, isSameObject } from "./conversions";
import { deducedClass } from "./deduction";
import { annotation, declaredBy, isAuto } from "./declared";
import { ASSIGNMENT, primary, within, type Expr, type Place, type Range } from "./expr";
import { expression } from "./expressions";
import { passedOn, referenceTo, variableNamed } from "./places";
import { isPointer } from "./pointers";
import { isArithmetic, isObject, isTensor, type CType, type Declared } from "./types";

/** Enters a statement that only declares types or names for them, and says whether it was one. */
export function declareTypes(cx: Context, node: Node): boolean {
  const isTypes =
    /^(alias_declaration|type_definition|using_declaration|namespace_alias_definition|(class|struct|union|enum)_specifier)$/.test(
      node.type,
    );
  if (isTypes) collect([node], cx.scope);
  else if (node.get("type")?.get("body")) collect([node.get("type")!], cx.scope);
  return isTypes;
}

/** The declared type and the initialiser, if there is one. For a reference that is the place itself. */
export function initialValue(cx: Context, node: Node, declarator: Declarator): { declared: Declared; value?: Expr } {
  const { initializer } = declarator;
  // The grammar reads `T x(a, b)` as a function that takes the types a and b.
  const misread =
    declarator.steps.at(-1)?.kind === "function" ? declarator.steps.at(-1)!.node.get("parameters") : undefined;
  const steps = misread ? declarator.steps.slice(0, -1) : declarator.steps;
  const listed = misread
    ? cx.kernel.program.syntax.asArguments(misread)
    : initializer?.type === "argument_list"
      ? initializer.children
      : undefined;
  const args = (listed ?? (initializer ? [initializer] : undefined))?.map((child) => expression(cx, child));
  const [first] = args?.[0]?.braces?.items.length === 1 && isAuto(node) ? args[0].braces.items : (args ?? []);
  const at = initializer ?? declarator.name ?? node;
  let declared: Declared;
  if (isAuto(node)) {
    if (!first || first.braces || node.get("type")!.text.includes("decltype"))
      refuse(cx, node, t("The type of {0} cannot be deduced.", declarator.name?.text ?? "auto"));
    const isReference = steps.some(({ kind }) => kind === "reference");
    const type: CType =
      first.type.kind === "array" && !isReference ? { kind: "pointer", to: first.type.of } : first.type;
    declared = {
      type,
      isReference,
      isConst: node.says("constexpr") || (node.says("const") && !steps.some(({ kind }) => kind === "pointer")),
    };
  } else declared = declaredBy(cx, node, { steps }, args && deducedClass(cx, node.get("type"), args));
  if (!args) return { declared };
  const { type, isReference } = declared;
  if (isReference && first?.place && isSameObject(first.type, type)) return { declared, value: first };
  const value =
    listed && !(listed.length === 1 && (isArithmetic(type) || isPointer(type)))
      ? construct(cx, type, args, misread ? node : at)
      : initialize(cx, isAuto(node) ? first : args[0], type, at);
  return {
    declared: {
      ...declared,
      isReference: false,
      type: type.kind === "array" && value.type.kind === "array" ? value.type : type,
    },
    value,
  };
}

/** `range` is given for a loop's counter. */
export function declareVariable(
  cx: Context,
  node: Node,
  declarator: Declarator,
  range?: (start: Expr) => Range | undefined,
): string[] {
  const scope = cx.scope as BoundScope;
  const { facts } = cx.pass;
  const id = declarator.name;
  if (!id || id.type !== "identifier") return refuse(cx, node, t("This declaration cannot be translated."));
  const { declared, value: given } = initialValue(cx, node, declarator);
  const { type, isConst, isReference } = declared;
  if (node.says("static") && !isConst)
    refuse(cx, node, t("{0} is a global or static variable that can change, which cannot be translated.", id.text));
  // It is initialised only once, so it must not depend on the call. Outside a frame, only constants translate.
  if (node.says("static")) initialValue(inScope(cx, scope), node, declarator);
  if (node.says("constexpr") && isObject(type)) {
    // It may become a template argument, so it must be visible in other functions.
    scope.bound.set(
      id.text,
      globalVariable(cx, [{ kind: "variable", name: id.text, node, scope, specifiers: node, declarator }], [], node),
    );
    return [];
  }
  const bind = (expr: Expr): void => void scope.bound.set(id.text, { kind: "value", expr, isLocal: true, isReference });
  if (isReference && given && !isObject(type)) return bindReference(cx, id, given, bind);
  const value = given ?? defaultValue(cx, type, id, id);
  const name = localName(cx, id.text);
  const isBoxed = !isObject(type) && facts.has("boxed", id);
  const isAssigned = !isObject(type) && facts.has("assigned", id);
  const place: Place = isReference
    ? { ...given?.place, isOwned: false }
    : { declaration: id, startsEmpty: !given, isOwned: true };
  const known: Partial<Expr> =
    isAssigned || !value
      ? {}
      : {
          value: isConst ? value.value : undefined,
          parts: isConst ? value.parts : undefined,
        };
  const exactly = value?.value === undefined ? value?.range : ([Number(value.value), Number(value.value)] as const);
  const counted = value && range?.(value);
  const code = value && within(passedOn(cx, value, id), ASSIGNMENT);
  const variable = {
    ...variableNamed(name, type, place, isBoxed),
    ...known,
    ...(isAuto(node) && { isGuessed: value?.isGuessed, fromGuess: value?.fromGuess }),
    range: isAssigned ? undefined : range ? counted : exactly,
  };
  if (!isReference)
    scope.cleanups.unshift(...destructors(cx, variable, id, !!cx.frame?.isKernel && scope.boundary === "function"));
  bind(variable);
  const spelled = annotation(cx, type, node);
  const isEvident =
    !!code &&
    (isTensor(type) ||
      type.kind === "class" ||
      type.kind === "api" ||
      type.kind === "lambda" ||
      type.kind === "gm" ||
      (isArithmetic(type) && !/^(-?[\d.]+|true|false|[\w.]+|.* \? .*)$/s.test(code)));
  if (isBoxed) return [marked(cx, node, `const ${name}: { value: ${spelled} } = { value: ${code ?? "undefined!"} };`)];
  const keyword = isAssigned || range || !code ? "let" : "const";
  const needsType = !isEvident && !(keyword === "let" && /^-?[\d.]+$/.test(code ?? ""));
  return [
    marked(
      cx,
      node,
      code ? `${keyword} ${name}${needsType ? `: ${spelled}` : ""} = ${code};` : `let ${name}!: ${spelled};`,
    ),
  ];
}

/** A reference to a fixed place is another name for it. One to a place that is chosen at run time holds a Pointer. */
function bindReference(cx: Context, id: Node, target: Expr, bind: (expr: Expr) => void): string[] {
  const { type, place, unchecked } = target;
  const raw = {
    ...target,
    code: unchecked ?? target.code,
    unchecked: undefined,
    place: { ...place, target: undefined },
  };
  const isFixed =
    !place?.store &&
    (!place?.object ||
      (/^[\w.]+$/.test(place.object) && place.key!.startsWith('"') && !place.isPointed && !place.isMovable));
  if (isFixed) return (bind(raw), []);
  const name = localName(cx, id.text);
  if (place?.isConst || (place?.store && isTensor(type))) {
    bind(primary(name, type, { place: { isConst: true } }));
    return [`const ${name} = ${convert(cx, target, type, id).code};`];
  }
  const reference = referenceTo(cx, raw, type, id);
  bind(variableNamed(name, type, { declaration: place?.declaration, isIndirect: true, isPointed: true }, true));
  return [`const ${name} = ${reference};`];
}
