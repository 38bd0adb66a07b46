// Binding template parameters, and deducing them by matching a pattern of syntax against a type.
import { t } from "../../simulator/text";
import type { Entry, Scope } from "../program/scope";
import { isName, readDeclarator, segmentsOf, type Declarator } from "../syntax/declarators";
import type { Node } from "../syntax/node";
import { namedConstant } from "./constants";
import { BoundScope, inScope, refuse, type Context } from "./context";
import { convert } from "./conversions";
import { asType, declaredBy, isAuto, typeOfDescriptor } from "./declared";
import { literal, unknown } from "./expr";
import { expression, valueOfMeaning } from "./expressions";
import { meaningOf, typeMeaning } from "./names";
import {
  describe,
  describeArgument,
  INT32,
  isArithmetic,
  UNKNOWN_TYPE,
  type CType,
  type TemplateArgument,
} from "./types";

export type Deduced = Map<string, TemplateArgument>;

export function isTypeParameter(parameter: Node): boolean {
  return parameter.type.includes("type_parameter");
}

export function parameterName(parameter: Node): string {
  if (!isTypeParameter(parameter))
    return readDeclarator(parameter.get("declarator")).name?.text ?? `#${parameter.first}`;
  return parameter.children.find((child) => child.role !== "default_type")?.text ?? `#${parameter.first}`;
}

/**
 * An argument's code may end up in another function, so local constants become literals unless `staysHere`.
 * `target` is the template that it is for.
 */
export function templateArgument(
  from: Context,
  node: Node,
  target: readonly Entry[] = [],
  staysHere = false,
): TemplateArgument {
  const cx = staysHere ? from : inScope(from, from.scope);
  if (node.type !== "type_descriptor") return { value: expression(cx, node) };
  const [base, { steps }] = [node.get("type")!, readDeclarator(node.get("declarator"))];
  if (/^\w+_cast$/.test(base.source[base.first].text) && steps.length > 0)
    return { value: expression(cx, cx.kernel.program.syntax.asArguments(node)[0]) };
  const meaning = isName(base) ? meaningOf(cx, base) : undefined;
  const isType = (!meaning || asType(cx, meaning, base)) && steps.every(({ kind }) => kind !== "function");
  if (!isType)
    return {
      value:
        meaning && steps.length === 0
          ? valueOfMeaning(cx, meaning, base)
          : expression(cx, cx.kernel.program.syntax.asArguments(node)[0]),
    };
  const declared = meaning && node.children.length === 1 ? asType(cx, meaning, base)! : typeOfDescriptor(cx, node);
  // Types here carry neither, which matters only to a template that could tell the difference.
  const name = target[0] && "name" in target[0] ? target[0].name : "";
  if (
    (declared.isConst || declared.isReference) &&
    name &&
    !/^(decay|remove_)/.test(name) &&
    (declared.isReference ||
      /same/i.test(name) ||
      target.some((entry) => "pattern" in entry && entry.pattern?.some(isQualified)))
  ) {
    refuse(cx, node, t("A const or reference type as a template argument cannot be translated."));
  }
  if (/same/i.test(name) && /^(char|(unsigned )?long long( int)?)$/.test(node.text))
    refuse(cx, node, t("{0} cannot be translated as a type.", node.text));
  return { type: declared.type };
}

export interface Binding {
  scope: BoundScope;
  args: TemplateArgument[];
  /** The same for two bindings exactly if their arguments are. */
  key: string;
}

/** Gives each parameter its argument: explicit, deduced, or the default. */
export function bindTemplate(
  cx: Context,
  parameters: Node[],
  given: readonly TemplateArgument[],
  parent: Scope,
  at: Node,
  deduced?: Deduced,
): Binding {
  const scope = new BoundScope(parent);
  const inner = inScope(cx, scope);
  const unsupported = parameters.find(({ type }) => /^(variadic|template_template)/.test(type));
  if (unsupported) refuse(cx, at, t("Variadic templates and template template parameters cannot be translated."));
  if (given.length > parameters.length)
    refuse(cx, at, t("{0} has more template arguments than its declaration takes.", at.text));
  const args = parameters.map((parameter, index): TemplateArgument => {
    const name = parameterName(parameter);
    const fallback = parameter.get("default_type") ?? parameter.get("default_value");
    const argument = given[index] ?? deduced?.get(name) ?? (fallback && defaultArgument(inner, parameter, fallback));
    if (!argument) refuse(cx, at, t("The template argument {0} of {1} cannot be deduced.", name, at.text));
    const isUnknown = (argument.type ?? argument.value.type).kind === "unknown";
    if (!isUnknown && isTypeParameter(parameter) !== !!argument.type)
      refuse(cx, at, t("The template argument {0} of {1} is of the wrong kind.", name, at.text));
    if (isTypeParameter(parameter)) {
      scope.bound.set(name, typeMeaning(argument.type ?? UNKNOWN_TYPE));
      return { type: argument.type ?? UNKNOWN_TYPE };
    }
    const type = isAuto(parameter)
      ? undefined
      : declaredBy(inner, parameter, readDeclarator(parameter.get("declarator"))).type;
    const value = !argument.value ? unknown(type) : type ? convert(inner, argument.value, type, at) : argument.value;
    if (value.value === undefined && isArithmetic(value.type) && cx.pass.choices.purpose !== "static") {
      refuse(cx, at, t("The template argument {0} of {1} cannot be computed before the kernel runs.", name, at.text));
    }
    // Instances are told apart by their arguments' values alone.
    if (
      !type &&
      cx.pass.once(parameter, describeArgument({ value }), () => describe(value.type)) !== describe(value.type)
    )
      refuse(cx, at, t("The type of {0} cannot be deduced.", name));
    scope.bound.set(name, {
      kind: "value",
      expr: value.value === undefined ? value : namedConstant(cx, name, value, at),
    });
    return { value };
  });
  return { scope, args, key: args.map(describeArgument).join(", ") };
}

function defaultArgument(cx: Context, parameter: Node, fallback: Node): TemplateArgument {
  if (!isTypeParameter(parameter)) return { value: expression(cx, fallback) };
  return { type: typeOfDescriptor(cx, cx.kernel.program.syntax.asType(fallback)).type };
}

/** Deduces what it can of `names` from a declaration's pattern. Whether the result fits is for the caller to check. */
export function deduce(
  cx: Context,
  names: ReadonlySet<string>,
  specifiers: Node,
  { steps }: Declarator,
  actual: CType,
  deduced: Deduced,
): boolean {
  let type = actual;
  const record = (name: string, argument: TemplateArgument): boolean => {
    const earlier = deduced.get(name);
    if (!earlier || earlier.type?.kind === "unknown") deduced.set(name, argument);
    return (
      !earlier ||
      [earlier, argument].some((each) => each.type?.kind === "unknown") ||
      describeArgument(earlier) === describeArgument(argument)
    );
  };
  if (type.kind === "array" && steps.length === 0) type = { kind: "pointer", to: type.of };
  for (const { kind, node } of steps.toReversed()) {
    if (kind === "reference" || type.kind === "unknown") continue;
    const size = node.get("size")?.text ?? "";
    if (type.kind === "array" && names.has(size)) record(size, { value: literal(BigInt(type.length ?? 0), INT32) });
    if (type.kind === "array") type = type.of;
    else if (type.kind === "gm" || type.kind === "pointer") type = type.to;
    else return true;
  }
  const base = specifiers.get("type");
  if (!base || !isName(base)) return true;
  const path = segmentsOf(base);
  const { name, args } = path.at(-1)!;
  if (path.length === 1 && !args && names.has(name)) return record(name, { type });
  const given = args && argumentsOfTemplate(type, name);
  return (args ?? []).every((pattern, index) => {
    const argument = type.kind === "unknown" ? { type } : given?.[index];
    if (!argument) return true;
    if (names.has(pattern.text)) return record(pattern.text, argument);
    return (
      !argument.type ||
      pattern.type !== "type_descriptor" ||
      deduce(cx, names, pattern, readDeclarator(pattern.get("declarator")), argument.type, deduced)
    );
  });
}

function argumentsOfTemplate(type: CType, name: string): TemplateArgument[] | undefined {
  if (type.kind === "api") return type.args;
  if (type.kind !== "class") return undefined;
  const { entry, args, base } = type.instance;
  return entry.name === name ? args : base && argumentsOfTemplate({ kind: "class", instance: base }, name);
}

/** A pattern such as `const T` or `T&`, which none of our types fits. */
function isQualified({ type, text }: Node): boolean {
  return type === "type_descriptor" && /^const [^*]*$|&$/.test(text);
}

/** Binds the parameters of a specialisation, if its `pattern` describes `args`. */
export function matchPattern(
  cx: Context,
  parameters: Node[],
  pattern: Node[],
  args: readonly TemplateArgument[],
  parent: Scope,
  at: Node,
): Binding | undefined {
  if (pattern.some(({ text }) => text.endsWith("...")))
    refuse(cx, at, t("Variadic templates and template template parameters cannot be translated."));
  if (pattern.some(isQualified)) return undefined;
  const names = new Set(parameters.map(parameterName));
  const deduced: Deduced = new Map();
  pattern.forEach((part, index) => {
    const argument = args[index];
    if (argument && names.has(part.text) && !deduced.has(part.text)) deduced.set(part.text, argument);
    else if (argument?.type) deduce(cx, names, part, readDeclarator(part.get("declarator")), argument.type, deduced);
  });
  if (deduced.size < names.size) return undefined;
  const binding = bindTemplate(cx, parameters, [], parent, at, deduced);
  const inner = inScope(cx, binding.scope);
  const fits = pattern.every((part, index) => {
    const spelled = unlessIllFormed(part, () => templateArgument(inner, part));
    return spelled && args[index] && describeArgument(spelled) === describeArgument(args[index]);
  });
  return fits ? binding : undefined;
}

/** SFINAE: a pattern that goes through enable_if simply does not apply if its condition is false. */
function unlessIllFormed<Result>(node: Node, work: () => Result): Result | undefined {
  try {
    return work();
  } catch (thrown) {
    if (thrown instanceof Error && /enable_if/.test(thrown.message) && /enable_if/.test(node.text)) return undefined;
    throw thrown;
  }
}

/** The most specialised of the entries that fit `args`. */
export function chooseSpecialisation<Kind extends { template?: Node[]; pattern?: Node[]; scope: Scope }>(
  cx: Context,
  entries: Kind[],
  args: readonly TemplateArgument[],
  at: Node,
): { entry: Kind; binding: Binding } | undefined {
  const fitting = entries.flatMap((entry) => {
    const binding = entry.pattern && matchPattern(cx, entry.template ?? [], entry.pattern, args, entry.scope, at);
    return binding ? [{ entry, binding }] : [];
  });
  const [best, next] = fitting.sort((a, b) => a.binding.args.length - b.binding.args.length);
  if (next?.binding.args.length === best?.binding.args.length && next)
    refuse(cx, at, t("Several specialisations of {0} fit, and they cannot be ranked.", at.text));
  return best;
}
