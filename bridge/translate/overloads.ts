// Chooses among the user's functions of one name, and finds the chosen one's body.
import { t } from "../../simulator/text";
import { Untranslatable } from "../faults";
import type { FunctionEntry, Scope } from "../program/scope";
import { readDeclarator, type Declarator } from "../syntax/declarators";
import type { Node } from "../syntax/node";
import { unreadable } from "../syntax/parser";
import { hasNoConstructor } from "./class-code";
import { doesNothing, type ClassInstance } from "./classes";
import { BoundScope, inScope, QuietStop, refuse, type Context } from "./context";
import { isSameObject } from "./conversions";
import { declaredBy, isAuto } from "./declared";
import type { Expr } from "./expr";
import { isPointer } from "./pointers";
import { bindTemplate, deduce, matchPattern, parameterName, templateArgument, type Deduced } from "./templates";
import {
  describe,
  describeArgument,
  isArithmetic,
  isSameType,
  promoted,
  type CType,
  type Declared,
  type TemplateArgument,
} from "./types";

export interface Parameter {
  node: Node;
  name?: Node;
  declared: Declared;
}

/** A function with its template parameters bound. */
export interface Candidate {
  entry: FunctionEntry;
  scope: Scope;
  args: TemplateArgument[];
  parameters: Parameter[];
  owner?: ClassInstance;
}

function ownerOf({ scope }: FunctionEntry): ClassInstance | undefined {
  return scope instanceof BoundScope ? scope.owner : undefined;
}

export function parametersOf(cx: Context, nodes: Node[]): Parameter[] {
  return nodes.map((node) => {
    if (node.hasError) throw unreadable(node);
    if (node.type.startsWith("variadic") || isAuto(node))
      refuse(cx, node, t("Variadic and auto parameters cannot be translated."));
    const declarator = readDeclarator(node.get("declarator"));
    return { node, name: declarator.name, declared: declaredBy(cx, node, declarator) };
  });
}

/** The declarator of what a function returns. */
export function resultDeclarator({ declarator }: FunctionEntry): Declarator {
  return { steps: declarator.steps.slice(0, -1) };
}

/** With no `args`, the first entry is taken as it is. `reasons` receives why entries could not be considered. */
export function resolveOverload(
  cx: Context,
  entries: FunctionEntry[],
  explicit: Node[] | undefined,
  args: Expr[] | undefined,
  at: Node,
  reasons: Error[] = [],
): Candidate | undefined {
  const ranked = entries.flatMap((entry) => {
    const required = entry.parameters.filter(({ type }) => type === "parameter_declaration").length;
    const isVariadic = entry.parameters.some(({ type }) => type.startsWith("variadic"));
    const hasArity = !args || (args.length >= required && (isVariadic || args.length <= entry.parameters.length));
    if (!hasArity || entry.pattern || entry.template?.length === 0 || (explicit && !entry.template)) return [];
    try {
      const candidate = bind(cx, entry, explicit ?? [], args ?? [], at);
      const ranks =
        candidate && (args ?? []).map((argument, index) => rank(argument, candidate.parameters[index].declared));
      return ranks?.every(Number.isFinite)
        ? [{ candidate: candidate!, cost: ranks.reduce((sum, each) => sum + each, 0) * 1000 + generality(entry) }]
        : [];
    } catch (thrown) {
      if (!(thrown instanceof Untranslatable) || !args) throw thrown;
      reasons.push(thrown);
      return [];
    }
  });
  ranked.sort((a, b) => a.cost - b.cost);
  const signature = ({ parameters }: Candidate): string =>
    parameters.map(({ declared }) => describe(declared.type)).join();
  const rivals = ranked.filter(
    ({ candidate }) =>
      signature(candidate) !== signature(ranked[0].candidate) ||
      areDistinct(candidate.entry, ranked[0].candidate.entry),
  );
  if (rivals.length > 0 && args?.some(({ type }) => type.kind === "unknown")) throw new QuietStop();
  if (rivals.length > 0 && rivals[0].cost === ranked[0].cost)
    refuse(cx, at, t("Several overloads of {0} fit, and they cannot be ranked.", entries[0].name));
  return ranked[0]?.candidate;
}

/**
 * Our types keep no `const` and no kind of reference, and take `long long` for `long`. Two functions that look alike
 * for that reason are still two, unless their bodies are the same.
 */
function areDistinct(a: FunctionEntry, b: FunctionEntry): boolean {
  const [first, second] = [a, b].map(({ node }) => node.get("body")?.text);
  if (first !== undefined || second !== undefined) return !!first && !!second && first !== second;
  const [one, other] = [a, b].map(({ declarator }) =>
    declarator.steps
      .at(-1)!
      .node.text.match(/\bconst\b|&+/g)
      ?.join(),
  );
  return a.scope instanceof BoundScope && one !== other && !doesNothing(a) && !doesNothing(b);
}

/** A plain function beats a template, and a template that says more about its parameters beats one that says less. */
function generality({ template, parameters }: FunctionEntry): number {
  if (!template) return 0;
  const names = template.map(parameterName);
  return (
    1 +
    template.length +
    10 * parameters.filter((node) => names.includes(node.get("type")?.text ?? "") && !/\*/.test(node.text)).length
  );
}

function bind(cx: Context, entry: FunctionEntry, explicit: Node[], args: Expr[], at: Node): Candidate | undefined {
  const owner = ownerOf(entry);
  if (!entry.template)
    return {
      entry,
      owner,
      scope: entry.scope,
      args: [],
      parameters: parametersOf(inScope(cx, entry.scope), entry.parameters),
    };
  const given = explicit.map((node) => templateArgument(cx, node, [entry]));
  const names = new Set(entry.template.slice(given.length).map(parameterName));
  const deduced: Deduced = new Map();
  for (const isGuessed of [false, true]) {
    const fits = args.every((argument, index) => {
      const node = entry.parameters[index];
      if (
        !node ||
        argument.braces ||
        !!argument.isGuessed !== isGuessed ||
        (isGuessed && deduced.has(node.get("type")?.text ?? ""))
      )
        return true;
      return deduce(cx, names, node, readDeclarator(node.get("declarator")), argument.type, deduced);
    });
    if (!fits) return undefined;
  }
  const { scope, args: bound } = bindTemplate(
    cx,
    entry.template,
    given,
    entry.scope,
    at.get("function") ?? at,
    deduced,
  );
  const inner = inScope(cx, scope);
  if (/enable_if/.test(entry.node.get("type")?.text ?? "")) declaredBy(inner, entry.node, resultDeclarator(entry));
  return { entry, owner, scope, args: bound, parameters: parametersOf(inner, entry.parameters) };
}

/** 0 for an exact match, then promotion, conversion and a constructor; Infinity if there is no conversion. */
function rank(argument: Expr, { type: to, isReference, isConst }: Declared): number {
  const from: CType = argument.type;
  if (argument.braces) return isArithmetic(to) && argument.braces.items.length > 1 ? Infinity : 2;
  if (isSameType(from, to) || from.kind === "unknown" || to.kind === "unknown") return 0;
  if (isSameObject(from, to)) return 2;
  if (isReference && !isConst && !argument.isGuessed) return Infinity;
  if (isArithmetic(from) && isArithmetic(to)) {
    if (to.kind === "enum" || (from.kind === "enum" && from.instance?.isScoped)) return Infinity;
    return isSameType(promoted(from), to) || (describe(from) === "float" && describe(to) === "double") ? 1 : 2;
  }
  if (isPointer(to) && (from.kind === "null" || from.kind === "string" || argument.value === 0n)) return 2;
  if (isPointer(from) && to.kind === "bool") return 2;
  const pointee =
    from.kind === "array" && to.kind === "pointer"
      ? from.of
      : isPointer(from) && from.kind === to.kind
        ? from.to
        : undefined;
  if (pointee && isPointer(to))
    return isSameType(pointee, to.to) ? 0 : to.to.kind === "void" || isSameObject(pointee, to.to) ? 2 : Infinity;
  // An address that was cast to an integer is still a pointer here; converting it says why that cannot be followed.
  if (from.kind === "gm" && to.kind === "int" && to.bits === 64) return 4;
  return to.kind === "class" && from.kind !== "class" && !hasNoConstructor(to.instance) ? 3 : Infinity;
}

/** The same function where it has its body: an explicit specialisation, a later definition, or one outside its class. */
export function definitionOf(cx: Context, declared: Candidate, at: Node): Candidate {
  const { entry, owner, args } = declared;
  const sameName = (other: { name: string; node: Node }): boolean =>
    other.name === entry.name && !!other.node.get("body");
  const siblings = (entry.scope.entries.get(entry.name) ?? []).filter(
    (other): other is FunctionEntry => other.kind === "function" && sameName(other),
  );
  const outer = cx.kernel.program.outerDefinitions.filter(
    (other) => sameName(other.entry) && other.owner.name === (owner?.entry.name ?? entry.scope.name),
  );
  const places = [
    ...siblings.map((other) => ({ other, scope: entry.scope as Scope | undefined, template: other.template })),
    ...outer.map(({ entry: other, owner: segment, templates }) => {
      if (!owner || !segment.args) return { other, scope: entry.scope, template: templates[0] };
      const fits = templates[0]?.length === 0 || (owner.entry.template?.length ?? 0) === templates[0]?.length;
      return {
        other,
        scope: fits ? matchPattern(cx, templates[0], segment.args, owner.args, entry.scope, at)?.scope : undefined,
        template: templates[1],
        isSpecial: templates[0]?.length === 0,
      };
    }),
  ];
  const found = places.flatMap((place) => {
    const { other, scope: parent, template } = place;
    const isSpecial = ("isSpecial" in place && place.isSpecial) || template?.length === 0;
    if (!parent || other.parameters.length !== entry.parameters.length || !template !== !entry.template) return [];
    if (other === entry) return [{ candidate: declared, isSpecial }];
    if (template?.length === 0) {
      const pattern = (other.pattern ?? []).map((node) =>
        describeArgument(templateArgument(inScope(cx, parent), node)),
      );
      if (pattern.some((text, index) => !args[index] || text !== describeArgument(args[index]))) return [];
    } else if ((entry.node.get("body") && !isSpecial) || (template && template.length !== args.length)) return [];
    try {
      const scope = template?.length ? bindTemplate(cx, template, args, parent, at).scope : parent;
      const parameters = parametersOf(inScope(cx, scope), other.parameters);
      const isSame = parameters.every((parameter, index) =>
        isSameType(parameter.declared.type, declared.parameters[index].declared.type),
      );
      return isSame ? [{ candidate: { ...declared, entry: other, scope, parameters }, isSpecial }] : [];
    } catch (thrown) {
      if (thrown instanceof Untranslatable) return [];
      throw thrown;
    }
  });
  const best = found.find(({ isSpecial }) => isSpecial) ?? found[0];
  if (best) return best.candidate;
  if (entry.node.get("body") || /= ?default/.test(entry.node.text)) return declared;
  return refuse(cx, at, t("{0} is declared, but its definition was not found.", entry.name));
}
