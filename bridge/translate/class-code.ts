// The TypeScript class for a C++ class: its fields, how it is constructed, and how it is copied.
import { t } from "../../simulator/text";
import type { FunctionEntry, ObjectEntry } from "../program/scope";
import { segmentsOf } from "../syntax/declarators";
import type { Node } from "../syntax/node";
import { callUserFunction } from "./calls";
import { allFields, doesNothing, fieldOf, memberName, type ClassInstance, type Field } from "./classes";
import { commented, commentsAbove } from "./comments";
import { construct, defaultValue, initialize } from "./construction";
import { attempt, inScope, marked, refuse, type Context } from "./context";
import { annotation, typeOfSpecifier } from "./declared";
import { ASSIGNMENT, primary, within, type Expr } from "./expr";
import { expression } from "./expressions";
import { instantiate } from "./functions";
import { braced } from "./output";
import { resolveOverload } from "./overloads";
import { assignObject, noteStore } from "./places";
import { isUnion, UNION_BITS } from "./unions";
import { guarded } from "./statements";
import { describeArgument, isObject, type CType } from "./types";

/** A class with just one constructor that does something gets it as TypeScript's. Any others become methods. */
export function soleConstructor({ constructors }: ClassInstance): FunctionEntry | undefined {
  const real = constructors.filter(
    (entry) => !/= ?delete/.test(entry.node.text) && !(isCopying(entry) && doesNothing(entry)),
  );
  return real.length === 1 && !real[0].template && !(doesNothing(real[0]) && real[0].parameters.length === 0)
    ? real[0]
    : undefined;
}

function isCopying({ name, parameters }: FunctionEntry): boolean {
  return parameters.length === 1 && new RegExp(`\\b${name}\\b[^*]*&`).test(parameters[0].text);
}

/** Whether it is built field by field, as an aggregate is. */
export function hasNoConstructor({ constructors }: ClassInstance): boolean {
  return constructors.every((entry) => doesNothing(entry) && (entry.parameters.length === 0 || isCopying(entry)));
}

export function className(outer: Context, instance: ClassInstance): string {
  const known = outer.pass.memo<string>(instance);
  if (known.has("name")) return known.get("name")!;
  const { entry, base, scope, methods } = instance;
  const name = outer.pass.output.claim(entry.name.replace(/ \d+$/, ""), instance.args.map(describeArgument).join("_"));
  known.set("name", name);
  const cx: Context = { ...inScope(outer, scope), frame: { self: instance, writes: new Set() } };
  const head = `class ${name}${base ? ` extends ${className(cx, base)}` : ""}`;
  const lines: string[] = [];
  const body = (): string[] =>
    [lines.join("\n"), ...methods.toSorted((a, b) => a.order - b.order).map(({ text }) => text)]
      .filter(Boolean)
      .join("\n\n")
      .split("\n");
  cx.pass.output.add(name, "classes", () =>
    [
      ...commentsAbove(entry.node, entry.node.get("body")),
      braced(
        head,
        body().filter((line, _, all) => line || all.length > 1),
      ),
    ].join("\n"),
  );
  cx.pass.nested(entry.node, () => {
    if (isUnion(instance)) return void lines.push(`${UNION_BITS} = 0;`);
    const sole = soleConstructor(instance);
    const isInline = hasNoConstructor(instance) && (!base || hasNoConstructor(base));
    instance.fieldsOfConstructor = isInline ? [] : sole ? orderedFields(cx, instance, sole) : instance.fields;
    instance.fields.forEach((field) => {
      const tokens = field.node.get("declarator")!.last >= field.declarator.name!.first ? field.node.tokens : [];
      const line = guarded(
        cx,
        field.node,
        () => [fieldDeclaration(cx, fieldOf(cx, instance, field), !instance.fieldsOfConstructor.includes(field))],
        (stop) => `${field.name}_untranslated = ${stop}`,
      );
      lines.push(...commented(tokens, line).filter((text) => text || lines.length > 0));
    });
    if (sole) instantiate(cx, resolveOverload(cx, [sole], undefined, undefined, entry.node)!, entry.node);
    else if (hasNoConstructor(instance) && !isInline)
      methods.push({ order: -1, text: braced("constructor()", memberInitialisers(cx, instance, undefined, true)) });
  });
  return name;
}

/** Fields are initialised in their own order, so after the first that the constructor lists, it does all that run code. */
function orderedFields(cx: Context, instance: ClassInstance, constructor: FunctionEntry): ObjectEntry[] {
  const outer = cx.kernel.program.outerDefinitions
    .filter(({ entry }) => entry.name === constructor.name)
    .map(({ entry }) => entry);
  const listed = [constructor, ...outer]
    .flatMap(({ node }) => node.find("field_initializer_list")?.children ?? [])
    .map(({ children }) => children[0].text);
  const first = instance.fields.findIndex(({ name }) => listed.includes(name));
  if (instance.base && !soleConstructor(instance.base) && !hasNoConstructor(instance.base)) return instance.fields;
  const runsCode = (entry: ObjectEntry): boolean => {
    const { initializer } = entry.declarator;
    if (initializer) return initializer.tokens.some(({ kind }) => kind === "name");
    const type = attempt(() => fieldOf(cx, instance, entry).declared.type);
    return type?.kind === "class" || (type?.kind === "array" && type.of.kind === "class");
  };
  return first < 0
    ? []
    : instance.fields.slice(first).filter((entry) => listed.includes(entry.name) || runsCode(entry));
}

function fieldDeclaration(cx: Context, field: Field, isInline: boolean): string {
  const { entry, spelled, declared } = field;
  if (declared.isReference && !isObject(declared.type))
    refuse(cx, entry.node, t("A member that is a reference to a number or a tensor cannot be translated."));
  const value = isInline ? ownInitialValue(cx, field) : undefined;
  const type = annotation(cx, declared.type, entry.node);
  if (!value) return `${spelled}!: ${type};`;
  const isEvident = /^(\uE000\d+\uE001)?(new |-?\d|true|false)/.test(value.code);
  return marked(
    cx,
    entry.declarator.name!,
    `${spelled}${isEvident ? "" : `: ${type}`} = ${within(value, ASSIGNMENT)};`,
  );
}

function ownInitialValue(cx: Context, { entry, declared }: Field): Expr | undefined {
  const { name, initializer } = entry.declarator;
  if (declared.isReference) return undefined;
  return initializer
    ? initialize(cx, expression(cx, initializer), declared.type, initializer)
    : defaultValue(cx, declared.type, name!, name);
}

/** What a constructor does before its body. `isNative` says that it is TypeScript's own constructor. */
export function memberInitialisers(
  cx: Context,
  instance: ClassInstance,
  list: Node | undefined,
  isNative: boolean,
): string[] {
  const byName = new Map(
    list?.children.map((item) => [
      segmentsOf(item.children[0]).at(-1)!.name + (item.children.length > 2 ? "<>" : ""),
      item,
    ]),
  );
  const argumentsOf = (item: Node): Expr[] =>
    item.children.at(-1)!.type === "initializer_list"
      ? [expression(cx, item.children.at(-1)!)]
      : item.children.at(-1)!.children.map((child) => expression(cx, child));
  const others = [...byName]
    .filter(([name]) => !instance.fields.some((field) => field.name === name))
    .map(([, item]) => item);
  const lines =
    instance.base || others.length > 0
      ? baseInitialiser(cx, instance, others[0], others[0] ? argumentsOf(others[0]) : [], isNative)
      : [];
  for (const entry of instance.fieldsOfConstructor) {
    const item = byName.get(entry.name);
    const made = guarded(cx, item ?? entry.node, () => {
      const field = fieldOf(cx, instance, entry);
      const args = item && argumentsOf(item);
      const value = !args
        ? ownInitialValue({ ...inScope(cx, instance.scope), frame: cx.frame }, field)
        : field.declared.isReference
          ? (args[0].braces?.items ?? args)[0]
          : construct(cx, field.declared.type, args, item);
      if (args) noteStore(cx, { declaration: entry.declarator.name });
      return value ? [marked(cx, item ?? entry.node, `this.${field.spelled} = ${within(value, ASSIGNMENT)};`)] : [];
    });
    lines.push(...made);
  }
  return lines;
}

function baseInitialiser(
  cx: Context,
  { base, entry }: ClassInstance,
  item: Node | undefined,
  given: Expr[],
  isNative: boolean,
): string[] {
  const at = item ?? entry.node;
  const named = item && (item.children.length > 2 ? item.children[0].text : typeOfSpecifier(cx, item.children[0]).type);
  const isBase =
    !named ||
    (typeof named === "string"
      ? named.endsWith(base?.entry.name ?? " ")
      : named.kind === "class" && named.instance === base);
  if (!base || !isBase) refuse(cx, at, t("Delegating constructors cannot be translated."));
  const args = given[0]?.braces?.items ?? given;
  if (hasNoConstructor(base) && args.length === 0) return isNative ? ["super();"] : [];
  if (!isNative && soleConstructor(base))
    refuse(cx, at, t("A class with several constructors whose base has just one cannot be translated."));
  const call = callConstructor(cx, base, args, at, soleConstructor(base) ? "super" : "this").code;
  return isNative && !soleConstructor(base) ? ["super();", `${call};`] : [`${call};`];
}

/** `receiver` is what to call for TypeScript's own constructor, or else the bare object. */
export function callConstructor(cx: Context, instance: ClassInstance, args: Expr[], at: Node, receiver: string): Expr {
  const type: CType = { kind: "class", instance };
  const chosen =
    resolveOverload(cx, instance.constructors, undefined, args, at) ??
    refuse(cx, at, t("No constructor of {0} takes these arguments.", instance.name));
  return { ...callUserFunction(cx, chosen, args, at, primary(receiver, type)), type };
}

/** The name of the method that copies another object's fields into this one. */
export function assignMethod(outer: Context, instance: ClassInstance, at: Node): string {
  const name = className(outer, instance);
  const custom = [...instance.constructors.filter(isCopying), ...(instance.scope.entries.get("operator=") ?? [])];
  if (custom.some((entry) => entry.kind !== "function" || !doesNothing(entry)))
    refuse(outer, at, t("A class with its own copy constructor or operator= cannot be copied."));
  return outer.pass.once(instance, "assign", () => {
    const cx: Context = { ...inScope(outer, instance.scope), frame: { self: instance, writes: new Set() } };
    const lines = isUnion(instance)
      ? [`this.${UNION_BITS} = other.${UNION_BITS};`]
      : allFields(cx, instance).map(({ spelled, declared: { type, isReference } }) => {
          const [target, source] = ["this", "other"].map((object) =>
            primary(`${object}.${spelled}`, type, { place: {} }),
          );
          return `${isObject(type) && !isReference ? assignObject(cx, target, source, at).code : `${target.code} = ${isReference ? source.code : initialize(cx, source, type, at).code}`};`;
        });
    const method = memberName(instance, "assign");
    instance.methods.push({
      order: Infinity,
      text: braced(`${method}(other: ${name}): this`, [...lines, "return this;"]),
    });
    return method;
  });
}

export function copyOfObject(cx: Context, instance: ClassInstance, source: Expr, at: Node): string {
  const assign = assignMethod(cx, instance, at);
  const name = className(cx, instance);
  if (hasNoConstructor(instance)) return `new ${name}().${assign}(${source.code})`;
  // Its constructors must not run again, so the copy is made field by field.
  const method = cx.pass.once(instance, "copy", () => {
    const lines = allFields(cx, instance).map(({ spelled, declared }) => {
      const field = primary(`this.${spelled}`, declared.type, { place: {} });
      return `copy.${spelled} = ${declared.isReference ? field.code : initialize(cx, field, declared.type, at).code};`;
    });
    const claimed = memberName(instance, "copy");
    instance.methods.push({
      order: Infinity,
      text: braced(`${claimed}(): ${name}`, [
        `const copy: ${name} = Object.create(${name}.prototype);`,
        ...lines,
        "return copy;",
      ]),
    });
    return claimed;
  });
  return `${within(source, 20)}.${method}()`;
}
