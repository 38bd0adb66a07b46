// Which declarations a name can refer to at the place where it is written.
import type { Token } from "../preprocess/tokens";
import type { Entry, Scope } from "../program/scope";
import type { Node } from "../syntax/node";
import type { ClassInstance } from "./classes";
import type { Context } from "./context";
import { parameterName } from "./templates";

const positions = new WeakMap<readonly Token[], Map<Token, number>>();

/** Bodies are parsed on their own, so a node's indices do not say where it stands in the file. */
function positionOf(tokens: readonly Token[], { source, first }: Node): number | undefined {
  if (source === tokens) return first;
  if (!positions.has(tokens)) {
    const known = new Map<Token, number>();
    tokens.forEach((token, index) => known.set(token, index));
    positions.set(tokens, known);
  }
  return positions.get(tokens)!.get(source[first]);
}

/** A namespace's `entries` as they stand at `use`. A class or variable that is declared there may be completed later. */
export function declaredBefore({ kernel }: Context, entries: Entry[], use: Node): Entry[] {
  const { tokens } = kernel.program;
  const end = entries.length > 0 ? (positionOf(tokens, use) ?? Infinity) : 0;
  const earlier = entries.filter((entry) => {
    const node = entry.kind === "enumerator" ? entry.of.node : "node" in entry ? entry.node : undefined;
    return !node || (positionOf(tokens, node) ?? 0) <= end;
  });
  return earlier.some(({ kind }) => kind !== "function") ? entries : earlier;
}

/** The members of a base that depends on a template parameter are found only through `this->` or a qualified name. */
export function hasDependentBase({ entry }: ClassInstance): boolean {
  const names = entry.template?.map(parameterName) ?? [];
  return entry.node.find("base_class_clause")?.tokens.some(({ text }) => names.includes(text)) ?? false;
}

export function encloses(outer: Scope, inner: Scope | undefined): boolean {
  return !!inner && (inner === outer || encloses(outer, inner.parent));
}
