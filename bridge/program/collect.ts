// Enters declarations into scopes.
import { declaratorsOf, readDeclarator, segmentsOf, type Declarator } from "../syntax/declarators";
import type { Node } from "../syntax/node";
import type { EnumEntry, FunctionEntry, OuterDefinition, Scope } from "./scope";

export interface Collected {
  functions: FunctionEntry[];
  outerDefinitions: OuterDefinition[];
  /** Declarations that did not parse, or that we do not follow. */
  skipped: Node[];
}

/** Classes and enums without a name are entered under this one. */
export function anonymousName(node: Node): string {
  return `anonymous ${node.first}`;
}

export function collect(
  nodes: readonly Node[],
  scope: Scope,
  found: Collected = { functions: [], outerDefinitions: [], skipped: [] },
): Collected {
  for (const node of nodes) collectOne(node, scope, [], found);
  return found;
}

function collectOne(node: Node, scope: Scope, templates: Node[][], found: Collected): void {
  const common = { node, scope, template: templates.at(-1) };
  const name = node.get("name");
  switch (node.type) {
    case "namespace_definition": {
      const isTransparent = !name || node.source[node.first].text === "inline";
      const inner = (name ? segmentsOf(name) : []).reduce((outer, segment) => outer.namespace(segment.name), scope);
      if (name && isTransparent) scope.usings.push(segmentsOf(name));
      return void collect(node.get("body")?.children ?? [], inner, found);
    }
    case "linkage_specification": {
      const body = node.get("body");
      return void (body && collect(body.type === "declaration_list" ? body.children : [body], scope, found));
    }
    case "template_declaration": {
      const inner = node.children.at(-1)!;
      if (node.get("parameters")?.hasError ?? true) return void found.skipped.push(node);
      return collectOne(inner, scope, [...templates, node.get("parameters")!.children], found);
    }
    case "using_declaration": {
      if (node.hasError) return void found.skipped.push(node);
      const path = segmentsOf(node.children.at(-1)!);
      if (node.source[node.first + 1].text === "namespace") scope.usings.push(path);
      else scope.add(path.at(-1)!.name, { kind: "using", path, scope });
      return;
    }
    case "namespace_alias_definition":
      return scope.add(name!.text, { kind: "using", path: segmentsOf(node.children.at(-1)!), scope });
    case "alias_declaration": {
      const specifiers = node.get("type");
      if (!name || !specifiers) return void found.skipped.push(node);
      return scope.add(name.text, {
        ...common,
        kind: "alias",
        name: name.text,
        specifiers,
        declarator: readDeclarator(specifiers.get("declarator")),
      });
    }
    case "enum_specifier":
      return collectEnum(node, scope);
    case "class_specifier":
    case "struct_specifier":
    case "union_specifier": {
      const last = name && segmentsOf(name).at(-1)!;
      const key = last?.name ?? anonymousName(node);
      const template = withoutUnusedPack(common.template, node);
      return scope.add(key, {
        ...common,
        template,
        kind: "class",
        name: key,
        pattern: last?.args,
        packing: packingAt(node),
      });
    }
    case "function_definition":
    case "declaration":
    case "field_declaration":
    case "type_definition": {
      const type = node.get("type");
      if (type?.get("body")) collectOne(type, scope, [], found);
      const declarators = declaratorsOf(node);
      const isAnonymousMember =
        declarators.length === 0 && type?.get("body") && !type.get("name") && type.type !== "enum_specifier";
      if (isAnonymousMember) found.skipped.push(node);
      for (const declarator of declarators) collectDeclarator(node, declarator, scope, templates, found);
      return;
    }
    default:
      if (node.hasError) found.skipped.push(node);
  }
}

/** A last `typename... Args` that a class never mentions changes nothing while it is given no arguments. */
function withoutUnusedPack(template: Node[] | undefined, node: Node): Node[] | undefined {
  const pack = template?.at(-1);
  if (pack?.type !== "variadic_type_parameter_declaration" || !node.get("body")) return template;
  return node.tokens.some(({ text }) => text === pack.tokens.at(-1)!.text) ? template : template!.slice(0, -1);
}

function collectDeclarator(
  node: Node,
  declarator: Declarator,
  scope: Scope,
  templates: Node[][],
  found: Collected,
): void {
  if (!declarator.name) return;
  const path = segmentsOf(declarator.name);
  const { name, args: pattern } = path.at(-1)!;
  const common = { name, node, scope, declarator, pattern, template: templates.at(-1) };
  const last = declarator.steps.at(-1);
  if (last?.kind === "function" && node.type !== "type_definition") {
    const listed = last.node.get("parameters")?.children ?? [];
    const entry: FunctionEntry = { ...common, kind: "function", parameters: listed[0]?.text === "void" ? [] : listed };
    found.functions.push(entry);
    if (path.length > 1) found.outerDefinitions.push({ entry, owner: path.at(-2)!, templates });
    else scope.add(name, entry);
  } else if (path.length === 1) {
    const isField = node.type === "field_declaration" && !node.says("static");
    scope.add(name, {
      ...common,
      kind: node.type === "type_definition" ? "alias" : isField ? "field" : "variable",
      specifiers: node,
    });
  }
}

function collectEnum(node: Node, scope: Scope): void {
  const body = node.get("body");
  if (!body) return;
  const entry: EnumEntry = { kind: "enum", name: node.get("name")?.text ?? anonymousName(node), node, scope };
  scope.add(entry.name, entry);
  if (isScopedEnum(node)) return;
  for (const name of body.children.map((child) => child.get("name")?.text)) {
    if (name) scope.add(name, { kind: "enumerator", name, of: entry });
  }
}

export function isScopedEnum(node: Node): boolean {
  return /^(class|struct)$/.test(node.source[node.first + 1].text);
}

const packingMarks = new WeakMap<object, { index: number; bytes: number }[]>();

function packingAt({ source, first }: Node): number {
  if (!packingMarks.has(source)) {
    const marks = source.flatMap(({ text }, index) =>
      text.startsWith("_Pragma_pack_") ? [{ index, bytes: Number(text.slice(13)) || 8 }] : [],
    );
    packingMarks.set(source, marks);
  }
  return packingMarks.get(source)!.findLast(({ index }) => index < first)?.bytes ?? 8;
}
