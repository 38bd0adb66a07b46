// A translated expression: its TypeScript, its C++ type, and what is known of its value.
import type { Node } from "../syntax/node";
import { BOOL, boundsOf, UNKNOWN_TYPE, type CType } from "./types";

/** How tightly code binds. The binary operators lie between CONDITIONAL and UNARY. */
export const [COMMA, ASSIGNMENT, CONDITIONAL, UNARY, PRIMARY] = [1, 2, 3, 15, 20];

export type Range = readonly [min: number, max: number];

export interface Code {
  code: string;
  binding: number;
}

/** Somewhere that a value is kept. */
export interface Place {
  /** The declaration of the variable or member, which facts are recorded about. */
  declaration?: Node;
  /** The same storage as `object[key]`. A plain local variable has none. */
  object?: string;
  key?: string;
  /** Code for a Ref or Pointer that already stands for it. */
  reference?: string;
  isConst?: boolean;
  /** It has no initialiser, so it may be read before it is assigned. */
  startsEmpty?: boolean;
  /** It is reached through a reference or pointer, so it may be any variable of its type. */
  isIndirect?: boolean;
  /** `reference` is a whole Pointer. */
  isPointed?: boolean;
  /** It is in an object that a pointer leads to, so the same code may later find another. */
  isMovable?: boolean;
  /** It is the result of an expression, and no code stands for the place itself. */
  isTransient?: boolean;
  isReferenceParameter?: boolean;
  /** A local variable that is no reference. */
  isOwned?: boolean;
  /** What to assign to, where `code` reads through a check. */
  target?: string;
  /** For memory: the code that stores a value, the pointer to it, and whether finding it has side effects. */
  store?(value: Expr): string;
  address?: Expr;
  hasEffect?: boolean;
  /** For a field of the API's structs: converts as the API needs, and leaves checking its range to the API. */
  toField?(value: Expr): Expr;
  /** While a constexpr function runs: gives the variable a new value. */
  update?(value: Expr): Expr;
}

export interface Expr extends Code {
  type: CType;
  /** A constant. Integers, booleans and enums are bigints. */
  value?: bigint | number;
  /** The known parts of a constant struct or array. */
  parts?: Map<string, Expr>;
  /** Tighter than the type's own. */
  range?: Range;
  /** The same before wrap-around, so that a sum of products needs wrapping only once. */
  unwrapped?: Code & { range: Range; isProduct: boolean };
  place?: Place;
  /** For a variable that may not have been assigned: the code that passes it on without a check. */
  unchecked?: string;
  /** For an explicit cast: the same with a warning if it changes the value. */
  warning?: Code;
  /** Evaluating it changes something, so it must happen exactly once. */
  hasEffect?: boolean;
  /** A braced list, which has no type until it meets one. */
  braces?: { node: Node; items: Expr[]; names: (string | undefined)[] };
  /** What `&` was applied to. */
  pointee?: Expr;
  /** The declaration of the kernel parameter that it is. */
  parameter?: Node;
  /** For an argument: its syntax. */
  node?: Node;
  /** Simpler code for where the value is not used. */
  discarded?: Code;
  /** Its type was taken from a launch's value, not from a declaration. */
  isGuessed?: boolean;
  /** It is computed from such integers. A "quotient" has lost a fraction if one of them is really a float. */
  fromGuess?: "integer" | "quotient";
  /** A parameter that is written as an array, and is a pointer. */
  isDecayed?: boolean;
}

export function within({ code, binding }: Code, needed: number): string {
  return binding < needed ? `(${code})` : code;
}

export function primary(code: string, type: CType, more: Partial<Expr> = {}): Expr {
  return { code, binding: PRIMARY, type, ...more };
}

export function argumentList(args: readonly Code[]): string {
  return args.map((argument) => within(argument, ASSIGNMENT)).join(", ");
}

/** The name that the static read is told nothing about. */
export const UNKNOWN_NAME = "UNKNOWN";

export function unknown(type: CType = UNKNOWN_TYPE): Expr {
  return primary(UNKNOWN_NAME, type);
}

export function literal(value: bigint | number, type: CType): Expr {
  if (type.kind === "bool") return primary(value ? "true" : "false", BOOL, { value: value ? 1n : 0n });
  const code = Object.is(value, -0) ? "-0" : String(value);
  return { code, binding: code.startsWith("-") ? UNARY : PRIMARY, type, value };
}

export function rangeOf({ value, range, type }: Expr): Range {
  if (value !== undefined) return [Number(value), Number(value)];
  if (range) return range;
  if (type.kind === "bool") return [0, 1];
  return type.kind === "int" ? boundsOf(type) : type.kind === "enum" ? boundsOf(type.base) : [-Infinity, Infinity];
}

/** The value alone, cut off from the place where it is kept. */
export function valueOnly({ code, binding, type, value, parts, range, hasEffect }: Expr): Expr {
  return { code, binding, type, value, parts, range, hasEffect };
}

export function anyEffect(parts: readonly Expr[]): boolean {
  return parts.some(({ hasEffect }) => hasEffect);
}

/** A string literal that holds none of the characters that mark origins. */
export function quote(text: string): string {
  return JSON.stringify(text).replace(
    /[\uE000-\uE002\u2028\u2029]/g,
    (mark) => `\\u${mark.charCodeAt(0).toString(16)}`,
  );
}
