// One class for each set of template arguments.
import { t } from "../../simulator/text";
import { collect } from "../program/collect";
import type { ClassEntry, FunctionEntry, ObjectEntry } from "../program/scope";
import type { Node } from "../syntax/node";
import { unreadable } from "../syntax/parser";
import { BoundScope, inScope, refuse, type Context } from "./context";
import { declaredBy, typeOfSpecifier } from "./declared";
import { freeName } from "./output";
import { bindTemplate, chooseSpecialisation, type Binding } from "./templates";
import { isUnknownArgument, UNKNOWN_TYPE, type CType, type Declared, type TemplateArgument } from "./types";

export interface ClassInstance {
  entry: ClassEntry;
  /** As C++ would spell it; no other class of the pass has the same. */
  name: string;
  args: TemplateArgument[];
  scope: BoundScope;
  base?: ClassInstance;
  hasUnknownBase?: boolean;
  fields: ObjectEntry[];
  /** The fields that get their first value in a constructor, and not where they are declared. */
  fieldsOfConstructor: ObjectEntry[];
  constructors: FunctionEntry[];
  /** The TypeScript names of its members. It is shared along a hierarchy, where a repeated name would override. */
  memberNames: Set<string>;
  /** The text of the methods that have been translated, by their place in the source. */
  methods: { order: number; text: string }[];
}

export interface Field {
  entry: ObjectEntry;
  owner: ClassInstance;
  spelled: string;
  declared: Declared;
}

export function classType(cx: Context, entries: ClassEntry[], given: TemplateArgument[], at: Node): CType {
  const general = entries.filter(({ pattern }) => !pattern);
  const defined = general.find(({ node }) => node.get("body")) ?? general[0] ?? entries[0];
  if (!defined.template) return { kind: "class", instance: instanceOf(cx, defined, undefined, undefined, at) };
  // A forward declaration may be the one with the default arguments.
  const withDefaults =
    general.find(({ template }) => template?.some(({ type }) => type.startsWith("optional"))) ?? defined;
  const { args } = bindTemplate(cx, withDefaults.template ?? [], given, defined.scope, at);
  if (entries.some(({ pattern }) => pattern) && args.some(isUnknownArgument)) return UNKNOWN_TYPE;
  const binding = bindTemplate(cx, defined.template, args, defined.scope, at);
  const special = chooseSpecialisation(cx, entries, args, at);
  return {
    kind: "class",
    instance: instanceOf(cx, special?.entry ?? defined, special?.binding ?? binding, binding, at),
  };
}

function instanceOf(
  cx: Context,
  entry: ClassEntry,
  own: Binding | undefined,
  general: Binding | undefined,
  at: Node,
): ClassInstance {
  const known = cx.pass.memo<ClassInstance>(entry);
  const key = general?.key ?? "";
  if (known.has(key)) return known.get(key)!;
  const { node } = entry;
  const body = node.get("body") ?? refuse(cx, at, t("{0} is declared, but its definition was not found.", entry.name));
  const scope = new BoundScope(own?.scope ?? entry.scope);
  const [skipped] = collect(body.children, scope).skipped;
  if (skipped?.hasError || node.find("ERROR")) throw unreadable(skipped ?? node);
  if (skipped) refuse(cx, skipped, t("Anonymous structs and unions cannot be translated."));
  const members = [...scope.entries.values()].flat();
  const constructors = members.filter(
    (member): member is FunctionEntry => member.kind === "function" && member.name === entry.name,
  );
  scope.entries.delete(entry.name);
  const fields = members
    .filter((member): member is ObjectEntry => member.kind === "field")
    .sort((a, b) => a.declarator.name!.first - b.declarator.name!.first);
  const spellings = cx.pass.memo<true>(classType);
  let name = general ? `${entry.name}<${key}>` : entry.name;
  while (spellings.has(name)) name += "'";
  spellings.set(name, true);
  const instance: ClassInstance = {
    entry,
    name,
    args: general?.args ?? [],
    scope,
    fields,
    fieldsOfConstructor: [],
    constructors,
    memberNames: new Set(["constructor"]),
    methods: [],
  };
  scope.owner = instance;
  known.set(key, instance);
  try {
    cx.pass.nested(at, () => derive(inScope(cx, scope.parent!), instance));
  } catch (thrown) {
    known.delete(key);
    spellings.delete(name);
    throw thrown;
  }
  return instance;
}

function derive(cx: Context, instance: ClassInstance): void {
  const clause = instance.entry.node.find("base_class_clause");
  const virtual = [...(clause?.tokens ?? []), ...instance.entry.node.get("body")!.tokens].some(
    ({ text }) => text === "virtual",
  );
  const bases = clause?.children.filter(({ type }) => type !== "access_specifier") ?? [];
  if (virtual || bases.length > 1)
    refuse(
      cx,
      clause ?? instance.entry.node.get("name") ?? instance.entry.node,
      t("Virtual functions and multiple inheritance cannot be translated."),
    );
  if (bases.length === 0) return;
  const { type } = typeOfSpecifier(cx, bases[0]);
  if (type.kind === "unknown") return void (instance.hasUnknownBase = true);
  if (type.kind !== "class" || isDerivedFrom(type.instance, instance))
    refuse(cx, bases[0], t("A class that derives from {0} cannot be translated.", bases[0].text));
  instance.base = type.instance;
  instance.hasUnknownBase = type.instance.hasUnknownBase;
  instance.memberNames = type.instance.memberNames;
}

export function isDerivedFrom(instance: ClassInstance | undefined, base: ClassInstance): boolean {
  return !!instance && (instance === base || isDerivedFrom(instance.base, base));
}

export function memberName({ memberNames }: ClassInstance, wanted: string, suffix = ""): string {
  const name = freeName(wanted, suffix, (candidate) => !memberNames.has(candidate) && candidate !== "__proto__");
  memberNames.add(name);
  return name;
}

export function fieldOf(cx: Context, owner: ClassInstance, entry: ObjectEntry): Field {
  return cx.pass.once(entry, "", () => {
    if (entry.node.hasError) throw unreadable(entry.node);
    if (entry.node.find("bitfield_clause")) refuse(cx, entry.node, t("Bit fields cannot be translated."));
    const declared = cx.pass.nested(entry.node, () =>
      declaredBy(inScope(cx, owner.scope), entry.specifiers, entry.declarator),
    );
    return { entry, owner, declared, spelled: memberName(owner, entry.name) };
  });
}

/** Those of its bases first. */
export function allFields(cx: Context, instance: ClassInstance): Field[] {
  return [
    ...(instance.base ? allFields(cx, instance.base) : []),
    ...instance.fields.map((entry) => fieldOf(cx, instance, entry)),
  ];
}

/** Those that have been translated so far. */
export function knownFields(cx: Context, { base, fields }: ClassInstance): Field[] {
  return [
    ...(base ? knownFields(cx, base) : []),
    ...fields.flatMap((entry) => cx.pass.memo<Field>(entry).get("") ?? []),
  ];
}

/** A special member that is `= default`, `= delete` or empty changes nothing. */
export function doesNothing({ node }: FunctionEntry): boolean {
  const body = node.get("body");
  if (body) return body.last === body.first + 1 && !node.find("field_initializer_list");
  return /= ?(default|delete)/.test(node.text);
}
