// Name lookup: the user's scopes, then the prelude, then "ascendc".
import { isVendorName } from "../../simulator/api/missing-names";
import { SourceFault } from "../../simulator/loader/compiled-module";
import { kernelError } from "../../simulator/rules/launch/kernel-error";
import { t } from "../../simulator/text";
import { apiMeaning, apiTypeMember } from "../api/names";
import { typeShape } from "../api/signatures";
import { apiField } from "../api/structs";
import { TOOLKIT_NAMESPACES } from "../program/prelude";
import {
  runsOnDevice,
  type ClassEntry,
  type Entry,
  type FunctionEntry,
  type ObjectEntry,
  type Scope,
} from "../program/scope";
import { segmentsOf, type Segment } from "../syntax/declarators";
import type { Node } from "../syntax/node";
import { unreadable } from "../syntax/parser";
import { classType, fieldOf, type ClassInstance, type Field } from "./classes";
import { globalVariable } from "./constants";
import { BoundScope, inScope, QuietStop, refuse, type Context } from "./context";
import { declaredBy, typeOfSpecifier } from "./declared";
import { enumerator, enumType } from "./enums";
import type { Expr } from "./expr";
import { bindTemplate, templateArgument } from "./templates";
import { builtInType, describe, type CType, type Declared, type TemplateArgument } from "./types";
import { declaredBefore, encloses, hasDependentBase } from "./visibility";

export interface Functions {
  kind: "functions";
  name: string;
  entries: FunctionEntry[];
  explicit?: Node[];
  /** Whether the toolkit's function of this name is meant if none of `entries` fits. */
  reachesToolkit: boolean;
}

export type Meaning =
  | { kind: "type"; declared: Declared }
  /** A local variable exists only inside its function. */
  | { kind: "value"; expr: Expr; isLocal?: boolean; isReference?: boolean }
  | { kind: "field"; field: Field }
  | { kind: "namespace"; members?: Scope; isToolkit: boolean }
  | Functions
  /** In the static read: a type or value that only the build or a launch knows. */
  | { kind: "unknown" }
  /** A variable whose declaration could not be translated. */
  | { kind: "stopped" };

export function typeMeaning(type: CType): Meaning {
  return { kind: "type", declared: { type, isConst: false, isReference: false } };
}

export function meaningOf(cx: Context, node: Node): Meaning {
  return resolvePath(cx, segmentsOf(node));
}

function resolvePath(cx: Context, [first, ...rest]: Segment[]): Meaning {
  const start: Meaning =
    first.name === ""
      ? { kind: "namespace", members: cx.kernel.program.globals, isToolkit: true }
      : first.node.type === "decltype"
        ? typeMeaning(typeOfSpecifier(cx, first.node).type)
        : (lookUp(cx, first, rest.length > 0) ?? undeclared(cx, first));
  return rest.reduce((outer, segment) => memberOf(cx, outer, segment), start);
}

/** By C++'s rules. Where those find nothing, any declaration of the name in a scope around the use will do. */
export function lookUp(cx: Context, segment: Segment, isQualifier = false): Meaning | undefined {
  const outwards = (find: (scope: Scope) => Meaning | undefined): Meaning | undefined => {
    for (let scope: Scope | undefined = cx.scope; scope; scope = scope.parent) {
      const found = find(scope);
      if (found && (!isQualifier || !["value", "field", "functions"].includes(found.kind))) return found;
    }
    return undefined;
  };
  const used = new Set<Scope>();
  return (
    outwards((scope) => visibleIn(cx, scope, segment, used)) ??
    inToolkit(cx, segment) ??
    outwards((scope) => lookIn(cx, scope, segment))
  );
}

/** `used` gathers the namespaces of `using namespace`. Their names show in the first scope that also holds them. */
function visibleIn(cx: Context, scope: Scope, segment: Segment, used: Set<Scope>): Meaning | undefined {
  const owner = scope instanceof BoundScope ? scope.owner : undefined;
  if (owner) return lookIn(cx, scope, segment, !hasDependentBase(owner));
  for (const namespace of usedBy(scope)) used.add(namespace);
  const bound = scope instanceof BoundScope ? scope.bound.get(segment.name) : undefined;
  if (bound) return bound;
  const seen = new Set([scope]);
  const nearby = [...used].flatMap((other) => (encloses(scope, other) ? entriesIn(cx, other, segment.name, seen) : []));
  const entries = declaredBefore(cx, [...(scope.entries.get(segment.name) ?? []), ...nearby], segment.node);
  return entries.length > 0 ? meaningOfEntries(cx, entries, segment) : undefined;
}

function usedBy(scope: Scope): Scope[] {
  return scope.usings.flatMap((path) => namespaceAt(scope, path) ?? []);
}

/** The declarations of the class template at `path`, which has no arguments. Inside that class, the name is its own. */
export function classTemplateNamed(cx: Context, path: Segment[]): ClassEntry[] {
  const { name } = path.at(-1)!;
  const home = path.length > 1 ? namespaceAt(cx.scope, path.slice(0, -1)) : cx.scope;
  for (let scope = home; scope; scope = path.length > 1 ? undefined : scope.parent) {
    if (scope instanceof BoundScope && (scope.bound.has(name) || scope.owner?.entry.name === name)) break;
    const entries = entriesIn(cx, scope, name, new Set());
    if (entries.length > 0)
      return entries.filter((entry): entry is ClassEntry => entry.kind === "class" && !!entry.template);
  }
  return [];
}

function inToolkit(cx: Context, segment: Segment): Meaning | undefined {
  const { prelude, hostTiling } = cx.kernel.program;
  const builtIn = builtInType(segment.name);
  if (builtIn) return typeMeaning(builtIn);
  if (TOOLKIT_NAMESPACES.has(segment.name)) return { kind: "namespace", isToolkit: true };
  return lookIn(cx, prelude, segment) ?? apiMeaning(cx, segment) ?? lookIn(cx, hostTiling, segment);
}

/** One scope, with the namespaces that it uses or the classes that it derives from. */
export function lookIn(cx: Context, scope: Scope, segment: Segment, searchesBase = true): Meaning | undefined {
  const bound = scope instanceof BoundScope ? scope.bound.get(segment.name) : undefined;
  if (bound) return bound;
  const owner = scope instanceof BoundScope ? scope.owner : undefined;
  if (owner?.entry.name === segment.name && !segment.args) return typeMeaning({ kind: "class", instance: owner });
  const entries = entriesIn(cx, scope, segment.name, new Set());
  if (entries.length > 0) return meaningOfEntries(cx, entries, segment, owner);
  if (owner?.hasUnknownBase || !searchesBase) return undefined;
  return owner?.base && lookIn(cx, owner.base.scope, segment);
}

function entriesIn(cx: Context, scope: Scope, name: string, seen: Set<Scope>): Entry[] {
  if (seen.has(scope)) return [];
  seen.add(scope);
  return [...(scope.entries.get(name) ?? []), ...usedBy(scope).flatMap((other) => entriesIn(cx, other, name, seen))];
}

/** The user's namespace at `path`. One that is not declared belongs to a header that we do not have. */
function namespaceAt(from: Scope | undefined, path: Segment[], depth = 0): Scope | undefined {
  const child = (scope: Scope | undefined, name: string): Scope | undefined => {
    const [entry] = scope?.entries.get(name) ?? [];
    if (entry?.kind === "using" && depth < 8) return namespaceAt(entry.scope, entry.path, depth + 1);
    return entry?.kind === "namespace" ? entry.members : undefined;
  };
  for (let scope = from; scope; scope = scope.parent) {
    const starts = [
      scope,
      ...(depth < 2
        ? scope.usings.filter((other) => other !== path).map((other) => namespaceAt(scope, other, depth + 2))
        : []),
    ];
    for (const start of starts) {
      const found = path.reduce((outer, { name }) => (name ? child(outer, name) : outer), start);
      if (found) return found;
    }
  }
  return undefined;
}

function meaningOfEntries(cx: Context, entries: Entry[], segment: Segment, owner?: ClassInstance): Meaning | undefined {
  const { name, args, node } = segment;
  const functions = entries.filter((entry) => entry.kind === "function");
  const entry = entries.find(({ kind }) => kind !== "function" && kind !== "using" && kind !== "alias") ?? entries[0];
  const doubt = cx.kernel.program.namesInDoubt.get(name);
  if (doubt && (entry.kind === "class" || functions.length > 0))
    throw unreadable(cx.kernel.program.skipped.find((skipped) => skipped.tokens.includes(doubt))!);
  if (functions.length > 0) {
    const used = entries.flatMap((other) => (other.kind === "using" ? [resolveUsing(cx, other, segment)] : []));
    const all = [...functions, ...used.flatMap((other) => (other.kind === "functions" ? other.entries : []))];
    return {
      kind: "functions",
      name,
      entries: owner ? all : all.filter(runsOnDevice),
      explicit: args,
      reachesToolkit: !owner,
    };
  }
  const given = (): TemplateArgument[] => (args ?? []).map((argument) => templateArgument(cx, argument, entries));
  switch (entry.kind) {
    case "namespace":
      return { kind: "namespace", members: entry.members, isToolkit: TOOLKIT_NAMESPACES.has(name) };
    case "using":
      return resolveUsing(cx, entry, segment);
    case "enum":
      return typeMeaning(enumType(cx, entry));
    case "enumerator":
      return { kind: "value", expr: enumerator(cx, entry.of, name)! };
    case "class":
      // A file may declare one of the toolkit's structs ahead of its header.
      if (typeShape(name) && entries.every((other) => other.kind === "class" && !other.node.get("body")))
        return apiMeaning(cx, segment);
      return typeMeaning(
        classType(
          cx,
          entries.filter((other): other is ClassEntry => other.kind === "class"),
          given(),
          node,
        ),
      );
    case "field":
      return { kind: "field", field: fieldOf(cx, owner!, entry) };
    case "variable":
      return globalVariable(
        cx,
        entries.filter((other): other is ObjectEntry => other.kind === "variable"),
        given(),
        node,
      );
    case "alias": {
      const scope = entry.template ? bindTemplate(cx, entry.template, given(), entry.scope, node).scope : entry.scope;
      return {
        kind: "type",
        declared: cx.pass.nested(node, () => declaredBy(inScope(cx, scope), entry.specifiers, entry.declarator)),
      };
    }
    default:
      return undefined;
  }
}

/** `using A::b`: the template arguments belong to the place of use. */
function resolveUsing(cx: Context, entry: Extract<Entry, { kind: "using" }>, segment: Segment): Meaning {
  if (entry.path.length === 1 && entry.path[0].name === segment.name) return undeclared(cx, segment);
  return cx.pass.nested(segment.node, () => {
    if (entry.path.length === 1) return resolvePath(inScope(cx, entry.scope), entry.path);
    return memberOf(cx, resolvePath(inScope(cx, entry.scope), entry.path.slice(0, -1)), {
      ...segment,
      name: entry.path.at(-1)!.name,
    });
  });
}

function memberOf(cx: Context, outer: Meaning, segment: Segment): Meaning {
  if (outer.kind === "namespace") {
    const own = outer.members && lookIn(cx, outer.members, segment);
    return own ?? (outer.isToolkit ? inToolkit(cx, segment) : undefined) ?? undeclared(cx, segment);
  }
  if (outer.kind === "stopped") throw new QuietStop();
  const type = outer.kind === "type" ? outer.declared.type : undefined;
  if (outer.kind === "unknown" || type?.kind === "unknown") return { kind: "unknown" };
  const nested = outer.kind === "value" && apiField(cx, outer.expr, segment.name, segment.node);
  if (nested) return { kind: "value", expr: nested };
  if (!type) return undeclared(cx, segment);
  if (type.kind === "class") return lookIn(cx, type.instance.scope, segment) ?? missingMember(cx, type, segment);
  const own = type.kind === "enum" && type.instance && enumerator(cx, type.instance.entry, segment.name);
  return own ? { kind: "value", expr: own } : (apiTypeMember(cx, type, segment) ?? missingMember(cx, type, segment));
}

export function missingMember(cx: Context, type: CType, { name, node }: Pick<Segment, "name" | "node">): Meaning {
  if (type.kind === "class" && type.instance.hasUnknownBase) return { kind: "unknown" };
  return refuse(cx, node, t("The member {0} of {1} is not known.", name, describe(type)));
}

export function undeclared(cx: Context, { name, node }: Pick<Segment, "name" | "node">): Meaning {
  const { pass, kernel } = cx;
  const { preprocessed, skipped } = kernel.program;
  if (isVendorName(name)) refuse(cx, node, t("{0} is part of Ascend C, but is not supported.", name));
  const isMacroLike = /^[A-Z][A-Z\d_]+$/.test(name) && node.source[node.last + 1]?.text !== "(";
  if (pass.choices.purpose === "static" && (isMacroLike || name.startsWith("DTYPE_"))) return { kind: "unknown" };
  if (
    /Tiling/.test(name) &&
    node.type === "type_identifier" &&
    kernel.program.tokens.some(({ text }) => text === "__tiling")
  ) {
    const sample = pass.choices.args?.at(-1);
    return typeMeaning({ kind: "open", sample: typeof sample === "object" && sample ? sample : undefined });
  }
  const hiding = skipped.find((other) => other.tokens.some(({ text }) => text === name));
  if (hiding) throw unreadable(hiding);
  if (isMacroLike && node.type === "identifier") kernel.undefinedMacros.add(name);
  const [missing] = preprocessed.missingIncludes;
  if (missing && !name.startsWith("DTYPE_"))
    refuse(cx, node, t("{0} is not declared in the files that were found; {1} was not.", name, missing.name));
  if (isMacroLike)
    refuse(
      cx,
      node,
      t("{0} is not defined. If the build defines it, give it in the launch's defines, or with --define.", name),
    );
  const meant =
    node.source[node.last + 1]?.text === "(" ? undefined : similarName(cx, name, node.type === "type_identifier");
  if (meant)
    throw new SourceFault(t("{0} is not declared. Did you mean {1}?", name, meant), pass.placeOf(node), kernelError);
  return refuse(cx, node, t("{0} is declared neither in your files nor in the supported part of Ascend C.", name));
}

/** The toolkit's headers have many names that we lack, so a name is called wrong only if one of the user's is very near. */
function similarName({ scope }: Context, name: string, isType: boolean): string | undefined {
  const visible: string[] = [];
  for (let each: Scope | undefined = scope; each; each = each.parent) {
    for (const [other, [{ kind }]] of each.entries) if (kind === (isType ? "class" : "field")) visible.push(other);
    if (each instanceof BoundScope && !isType) visible.push(...each.bound.keys());
  }
  const allowed = name.length < 4 ? -1 : name.length < 9 ? 1 : 2;
  return visible.find(
    (other) =>
      other !== name &&
      other[0] === name[0] &&
      editDistance(name.toLowerCase(), other.toLowerCase(), allowed) <= allowed,
  );
}

function editDistance(a: string, b: string, enough: number): number {
  if (Math.abs(a.length - b.length) > enough || a.length > 100) return Infinity;
  let row = Array.from({ length: b.length + 1 }, (_, index) => index);
  for (let i = 0; i < a.length; i++) {
    const next = [i + 1];
    for (let j = 0; j < b.length; j++) next.push(Math.min(next[j] + 1, row[j + 1] + 1, row[j] + Number(a[i] !== b[j])));
    row = next;
  }
  return row[b.length];
}
