// Reads the two parts of C++'s grammar that nest inside out: declarators and qualified names.
import type { Node } from "./node";

/** One step from a declaration's base type to the declared one. */
export interface Derivation {
  kind: "pointer" | "reference" | "array" | "function";
  node: Node;
}

export interface Declarator {
  name?: Node;
  /** In the order in which they apply. */
  steps: Derivation[];
  initializer?: Node;
}

export function readDeclarator(start: Node | undefined): Declarator {
  const result: Declarator = { steps: [] };
  for (let node = start; node;) {
    const kind = /^(?:abstract_)?(\w+)_declarator$/.exec(node.type)?.[1];
    if (!kind) return { ...result, name: node };
    if (kind === "init") result.initializer = node.get("value");
    if (kind === "pointer" || kind === "reference" || kind === "array" || kind === "function")
      result.steps.push({ kind, node });
    node = node.get("declarator") ?? (kind === "reference" || kind === "parenthesized" ? node.children[0] : undefined);
  }
  return result;
}

/** Each name that a declaration declares. A member's initialiser is a sibling of its declarator. */
export function declaratorsOf(declaration: Node): Declarator[] {
  return declaration.children.flatMap((child, index) => {
    if (child.role !== "declarator") return [];
    const next = declaration.children[index + 1];
    const isInitializer = next?.role === "default_value" || next?.role === "value";
    return [{ ...readDeclarator(child), ...(isInitializer && { initializer: next }) }];
  });
}

export interface Segment {
  name: string;
  args?: Node[];
  node: Node;
}

const NAME_TYPES = /identifier$|^template_(type|function|method)$|^dependent_(name|type)$|^nested_namespace_specifier$/;

export function isName(node: Node): boolean {
  return NAME_TYPES.test(node.type);
}

/** The parts of `A::B<int>::c`. A leading `::` is a segment with an empty name. */
export function segmentsOf(node: Node): Segment[] {
  if (node.type === "qualified_identifier") {
    const scope = node.get("scope");
    return [
      ...(scope ? segmentsOf(scope) : [{ name: "", node }]),
      ...segmentsOf(node.get("name") ?? node.children.at(-1)!),
    ];
  }
  if (node.type.startsWith("dependent_") || node.type === "nested_namespace_specifier")
    return node.children.flatMap(segmentsOf);
  if (!node.type.startsWith("template_")) return [{ name: node.text.replaceAll(" ", ""), node }];
  return [{ name: node.get("name")!.text, args: node.get("arguments")!.children, node: node.get("name")! }];
}
