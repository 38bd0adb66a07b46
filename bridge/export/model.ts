// What the exporter knows of a value, and how C++ spells it.
import type ts from "typescript";

/** How a C++ float stands to JavaScript's number, from best to worst. */
export enum Precision {
  /** They are equal, and a half holds them too. */
  Half,
  Float,
  /** From here on, it is only the nearest float. This one is an argument that the host rounds. */
  RoundedArgument,
  /** Both still round to the same 16-bit float. */
  RoundedAwayFromTies,
  Rounded,
}

export type Type =
  /** `cpp` is the type that the C++ expression really has. */
  | { kind: "integer" | "bigint" | "boolean" | "string" | "void" | "null"; cpp: string }
  | { kind: "float"; cpp: string; precision?: Precision }
  | { kind: "enum"; cpp: string; name: string }
  /** A data type, a MatmulType or a policy: a value in TypeScript, and a type in C++. */
  | { kind: "type"; cpp: string; name: string }
  | { kind: "tensor" | "pointer"; cpp: string; name: string; element: string }
  /** An object of one of the API's classes, or one of its parameter structs. */
  | { kind: "api" | "params"; cpp: string; name: string; element?: string }
  | { kind: "record" | "object"; cpp: string; scope: Scope }
  | { kind: "array"; cpp: string; length: number; items: Slot };

export interface Expr {
  code: string;
  type: Type;
  precedence: number;
  /** Known when exporting. */
  value?: number | bigint | boolean;
  /** What it is in the chosen launch, if that follows from the arguments alone. */
  sample?: number;
  /** Whether C++ can work it out when compiling. */
  isConstant?: boolean;
  /** The variable or field that it names, then those that contain it. */
  places?: Slot[];
  /** For `a / b` on integers, whose meaning depends on what is done with it. */
  quotient?: [Expr, Expr];
  /** For an object or array literal. */
  literal?: ts.Node;
  /** For a call of the user's function: the slot of what it returns. */
  result?: Slot;
  /** For an array literal. */
  items?: Expr[];
  /** For `new T()`, which a declaration alone gives in C++. */
  isDefault?: boolean;
  /** For `new T(…)`. */
  constructorArguments?: string;
}

export type Flag =
  | "reassigned"
  /** Changed in place, through a field or a method. */
  | "mutated"
  /** A parameter whose address outlives the call. */
  | "retained"
  /** A field that refers to an object made elsewhere. */
  | "pointer"
  | "byValue"
  /** Of a function's result: it acts on the core, loads from its memory, writes variables, or reads some that change. */
  | "acts"
  | "loads"
  | "writes"
  | "reads"
  /** Of a function's result: a constant's value needs it. */
  | "constexpr";

/** What is known of one variable, parameter, field or result. Passes add to it until nothing changes. */
export interface Slot {
  node: ts.Node;
  type?: Type;
  flags: Set<Flag>;
  /** It exists only when compiling, so each use is replaced by this. */
  bound?: Expr;
  /** The value of a `const`. */
  known?: Pick<Expr, "value" | "isConstant" | "sample">;
  /** For a reference: what it refers to. */
  target?: Slot[];
  /** Where it is changed in place. */
  mutations: Set<ts.Node>;
}

/** A function or class, as used with one set of types; a struct; or a constant. Each is one definition in C++. */
export interface Scope {
  node: ts.Node;
  name: string;
  isRenamed?: boolean;
  slots: Map<ts.Node | string, Slot>;
  /** For a method: its class. */
  owner?: Scope;
  /** The scopes that are made from the members of a class. */
  children: Map<ts.Node, Map<string, Scope>>;
}

export const EFFECTS = ["acts", "loads", "writes", "reads"] as const;

export const [PRIMARY, UNARY, PRODUCT, CONDITIONAL, ASSIGNMENT] = [16, 15, 13, 2, 1];

export const INT32: Type = { kind: "integer", cpp: "int32_t" };
export const INT64: Type = { kind: "integer", cpp: "int64_t" };
export const FLOAT = { kind: "float", cpp: "float" } as const;
export const BOOL: Type = { kind: "boolean", cpp: "bool" };
export const VOID: Type = { kind: "void", cpp: "void" };

export function floatWith(precision: Precision): Type {
  return { ...FLOAT, precision };
}

export function precisionOfType(type: Type): Precision {
  return (type.kind === "float" ? type.precision : undefined) ?? Precision.Float;
}

export function primary(code: string, type: Type, rest: Partial<Expr> = {}): Expr {
  return { code, type, precedence: PRIMARY, ...rest };
}

export function within({ code, precedence }: Expr, least: number): string {
  return precedence < least ? `(${code})` : code;
}

export function listOf(items: Expr[]): string {
  return items.map(({ code }) => code).join(", ");
}

export function cast(value: Expr, type: Type): Expr {
  if (value.type.cpp === type.cpp) return value;
  const code = /^\([^()]*\)$/.test(value.code) ? value.code.slice(1, -1) : value.code;
  return primary(`static_cast<${type.cpp}>(${code})`, type, { isConstant: value.isConstant });
}

export function isNumber({ kind }: Type): boolean {
  return kind === "integer" || kind === "float";
}

/** TypeScript shares these between names, where C++ would copy them. */
export function isShared({ kind }: Type): boolean {
  return ["api", "params", "record", "object", "array"].includes(kind);
}

/** The type of a variable that holds such values. JavaScript's integers do not wrap at 32 bits. */
export function widened(type: Type): Type {
  return type.kind === "integer" ? INT64 : type.kind === "float" ? { ...type, ...FLOAT } : type;
}

/** `prefix` goes before the name: "&" for a reference. */
export function declarator(type: Type, name: string, prefix = ""): string {
  if (type.kind !== "array") return `${type.cpp}${prefix} ${name}`;
  return declarator(type.items.type ?? INT64, `${prefix ? `(${prefix}${name})` : name}[${type.length}]`);
}

export function signatureOf(type: Type): string {
  return declarator(type, "");
}
