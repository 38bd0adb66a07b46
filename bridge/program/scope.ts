// What names are declared as. Entries hold syntax only; the translator gives them types when it meets a use.
import type { Declarator, Segment } from "../syntax/declarators";
import type { Node } from "../syntax/node";

interface Declared {
  name: string;
  /** The whole declaration. */
  node: Node;
  scope: Scope;
  /** The parameters of `template <…>`. */
  template?: Node[];
}

export interface ClassEntry extends Declared {
  kind: "class";
  /** The arguments that a specialisation is for. */
  pattern?: Node[];
  /** Under `#pragma pack`. */
  packing: number;
}

export interface FunctionEntry extends Declared {
  kind: "function";
  declarator: Declarator;
  parameters: Node[];
  pattern?: Node[];
}

/** A variable, a member, or a name for a type. */
export interface ObjectEntry extends Declared {
  kind: "variable" | "field" | "alias";
  /** The node that holds the base type and its qualifiers. */
  specifiers: Node;
  declarator: Declarator;
  pattern?: Node[];
}

export interface EnumEntry extends Declared {
  kind: "enum";
}

export type Entry =
  | ClassEntry
  | FunctionEntry
  | ObjectEntry
  | EnumEntry
  | { kind: "enumerator"; name: string; of: EnumEntry }
  | { kind: "namespace"; members: Scope }
  /** `using A::b`, or a namespace's alias. */
  | { kind: "using"; path: Segment[]; scope: Scope };

/** A member function that is defined outside its class. */
export interface OuterDefinition {
  entry: FunctionEntry;
  owner: Segment;
  /** The parameters of each `template <…>` before it, outermost first. */
  templates: Node[][];
}

export class Scope {
  readonly entries = new Map<string, Entry[]>();
  /** The paths of its `using namespace` directives. */
  readonly usings: Segment[][] = [];

  constructor(
    readonly parent?: Scope,
    /** Given for a namespace. */
    readonly name?: string,
  ) {}

  add(name: string, entry: Entry): void {
    if (!this.entries.get(name)?.push(entry)) this.entries.set(name, [entry]);
  }

  namespace(name: string): Scope {
    const known = this.entries.get(name)?.find((entry) => entry.kind === "namespace");
    if (known) return known.members;
    const members = new Scope(this, name);
    this.add(name, { kind: "namespace", members });
    return members;
  }
}

export function isKernel(entry: FunctionEntry): boolean {
  return entry.node.says("__global__");
}

/** Anything else is host code. */
export function runsOnDevice({ node }: FunctionEntry): boolean {
  return ["__aicore__", "__global__", "__host_aicore__", "constexpr"].some((word) => node.says(word));
}
