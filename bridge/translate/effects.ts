// What a piece of code reads and assigns. It decides where the order of evaluation, or a second name for a variable,
// can show in the result.
import type { Node } from "../syntax/node";
import type { Context } from "./context";
import type { Expr } from "./expr";
import { describe } from "./types";

/** A variable or member, by its declaration; or, by the name of its type, anything that a pointer can reach. */
export type Storage = Node | string;

export interface Effects {
  reads: Expr[];
  writes: Set<Storage>;
  /** It calls a function of the user's, which may read anything that it can reach. */
  calls: boolean;
}

/** Translates with `work`, and collects the effects of the code that it makes. */
export function traced(cx: Context, work: () => Expr): [Expr, Effects] {
  const effects: Effects = { reads: [], writes: new Set(), calls: false };
  const { frame } = cx;
  if (!frame) return [work(), effects];
  const outer = frame.traces;
  frame.traces = [...(outer ?? []), effects];
  try {
    return [work(), effects];
  } finally {
    frame.traces = outer;
  }
}

export function noteRead({ frame }: Context, variable: Expr): void {
  frame?.traces?.forEach(({ reads }) => reads.push(variable));
}

export function noteWrite({ frame }: Context, storage: Storage, isSeenOutside: boolean): void {
  if (isSeenOutside || frame?.isLambda) frame?.writes.add(storage);
  frame?.traces?.forEach(({ writes }) => writes.add(storage));
}

export function noteCall(cx: Context, writes: ReadonlySet<Storage>): void {
  for (const storage of writes) noteWrite(cx, storage, true);
  cx.frame?.traces?.forEach((effects) => (effects.calls = true));
}

/** Whether code that assigns `writes` may change `variable`. */
export function mayChange(cx: Context, writes: ReadonlySet<Storage>, { place, type }: Expr): boolean {
  if (!place || place.isConst) return false;
  if (place.declaration && writes.has(place.declaration)) return true;
  if (place.isIndirect) return writes.size > 0;
  return writes.has(describe(type)) && cx.pass.facts.has("pointed to", place.declaration);
}

/** Whether the first can change what the second sees. */
export function disturbs(cx: Context, { writes }: Effects, other: Effects): boolean {
  return writes.size > 0 && (other.calls || other.reads.some((variable) => mayChange(cx, writes, variable)));
}
