// The one description of the API. It feeds argument checks, hovers, docs/api.md and the C++ bridge.
// Help text and operand names are the doc comments and signatures of the exports themselves.
import { ARCHS, type Arch } from "../chips/chips";
import type { Pipe } from "../chips/pipes";
import type { VectorRate } from "../machine/work";
import type { DType } from "../numeric/dtype";

export type ApiGroup =
  "Memory" | "Copy" | "Synchronisation" | "System" | "Vector" | "Library" | "Cube" | "Matmul" | "Host";

/** The element types that a call takes on each core design. A design that is left out lacks the call. */
export type TypesByArch = Partial<Record<Arch, readonly DType[]>>;

/**
 * What becomes of one C++ template argument in TypeScript:
 * - "inferred": it vanishes;
 * - "leading": it becomes a leading argument;
 * - "option:NAME": it goes into the last object, as NAME.
 */
export type TemplateRole = "inferred" | "leading" | `option:${string}`;

export interface Call {
  /** As exported; a method is "Class.Method", and a constructor is the class's name. */
  readonly name: string;
  readonly group: ApiGroup;
  /** Where its instructions run, if that does not depend on the operands. */
  readonly pipe?: Pipe;
  readonly types?: TypesByArch;
  /** For a call with no element type: the designs that have it. All, by default. */
  readonly archs?: readonly Arch[];
  readonly rate?: VectorRate;
  /** The vendor's template parameters, in order. */
  readonly template?: readonly TemplateRole[];
  /** For a CANN 8 spelling: the CANN 9 name. */
  readonly renamedTo?: string;
  /** It has no counterpart in the vendor's API. */
  readonly isOurs?: boolean;
}

const calls = new Map<string, Call>();

export function defineCall(call: Call): Call {
  if (calls.has(call.name)) throw new Error(`The call ${call.name} is defined twice.`);
  calls.set(call.name, call);
  return call;
}

/** The calls loaded so far; `ascendc.ts` loads them all. */
export function definedCalls(): ReadonlyMap<string, Call> {
  return calls;
}

export function onEveryArch(types: readonly DType[]): TypesByArch {
  return Object.fromEntries(ARCHS.map((arch) => [arch, types]));
}

export function existsOn(call: Call, arch: Arch): boolean {
  return call.types ? arch in call.types : (call.archs?.includes(arch) ?? true);
}
