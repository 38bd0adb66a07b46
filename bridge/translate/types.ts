// C++ types, without `const` and references: those belong to a declaration.
import { ALL_TYPES, type DType } from "../../simulator/numeric/dtype";
import type { ClassInstance } from "./classes";
import type { EnumInstance } from "./enums";
import type { Expr } from "./expr";
import type { FunctionInstance } from "./functions";

export interface IntType {
  kind: "int";
  name: string;
  bits: number;
  isSigned: boolean;
}

export interface FloatType {
  kind: "float";
  name: string;
  bits: number;
}

/** A class of the API, such as LocalTensor<half>, or a type that TypeScript makes by a call, such as MatmulType<…>. */
export interface ApiType {
  kind: "api";
  name: string;
  args: TemplateArgument[];
}

export type CType =
  | IntType
  | FloatType
  | ApiType
  | { kind: "void" | "bool" | "string" | "null" }
  /** In the static read: a type that the build or the launch chooses. Its values are unknown too. */
  | { kind: "unknown" }
  /** An enum of the API has no `instance`. */
  | { kind: "enum"; name: string; base: IntType; instance?: EnumInstance }
  | { kind: "gm" | "pointer"; to: CType }
  | { kind: "array"; of: CType; length?: number }
  | { kind: "class"; instance: ClassInstance }
  /** One of the API's parameter structs: a plain object. */
  | { kind: "params"; name: string }
  /** A tiling struct whose definition was not found. `sample` is what the launch gives for it. */
  | { kind: "open"; sample?: object }
  | { kind: "lambda"; instance: FunctionInstance };

export interface Declared {
  type: CType;
  isConst: boolean;
  isReference: boolean;
}

export type TemplateArgument = { type: CType; value?: undefined } | { value: Expr; type?: undefined };

export const VOID: CType = { kind: "void" };
export const BOOL: CType = { kind: "bool" };
export const UNKNOWN_TYPE: CType = { kind: "unknown" };

export function integerType(bits: number, isSigned: boolean): IntType {
  return { kind: "int", name: `${isSigned ? "" : "u"}int${bits}_t`, bits, isSigned };
}

export const [INT32, UINT32, INT64, UINT64, UINT8] = [
  integerType(32, true),
  integerType(32, false),
  integerType(64, true),
  integerType(64, false),
  integerType(8, false),
];

function typeOfDType({ name, kind, bytes }: DType): IntType | FloatType {
  return kind === "float"
    ? { kind, name, bits: bytes * 8 }
    : { kind: "int", name, bits: bytes * 8, isSigned: kind === "signed" };
}

export function dtypeNamed(name: string): DType | undefined {
  return ALL_TYPES.find((dtype) => dtype.name === name);
}

export const FLOAT = typeOfDType(dtypeNamed("float")!) as FloatType;
export const DOUBLE = typeOfDType(dtypeNamed("double")!) as FloatType;

const OTHER_NAMES = new Map<string, CType>([
  ["void", VOID],
  ["bool", BOOL],
  ...["size_t", "uintptr_t"].map((name) => [name, UINT64] as const),
  ...["ssize_t", "ptrdiff_t", "intptr_t"].map((name) => [name, INT64] as const),
]);

/** The type that a keyword or a standard name spells, such as "unsigned long" or "half". */
export function builtInType(spelling: string): CType | undefined {
  const dtype = dtypeNamed(spelling);
  if (dtype) return typeOfDType(dtype);
  const words = spelling.split(" ").filter((word) => !/^(const|volatile|__gm__)$/.test(word));
  if (!words.length || !words.every((word) => /^(signed|unsigned|char|short|int|long)$/.test(word)))
    return OTHER_NAMES.get(spelling);
  const bits = words.includes("char") ? 8 : words.includes("short") ? 16 : words.includes("long") ? 64 : 32;
  return integerType(bits, !words.includes("unsigned"));
}

export function isArithmetic(type: CType): boolean {
  return ["int", "float", "bool", "enum", "unknown"].includes(type.kind);
}

export function isTensor(type: CType): type is ApiType & { name: "LocalTensor" | "GlobalTensor" } {
  return type.kind === "api" && (type.name === "LocalTensor" || type.name === "GlobalTensor");
}

/** Whether TypeScript can share it between two names, so that a reference or a pointer to it is the object itself. */
export function isObject(type: CType): boolean {
  return ["class", "params", "open", "array", "api", "lambda"].includes(type.kind) && !isTensor(type);
}

export function elementOf(tensor: ApiType): CType {
  return tensor.args[0]?.type ?? UNKNOWN_TYPE;
}

export function boundsOf({ bits, isSigned }: IntType): [min: number, max: number] {
  return isSigned ? [-(2 ** (bits - 1)), 2 ** (bits - 1) - 1] : [0, 2 ** bits - 1];
}

/** What integer promotion makes of a type. */
export function promoted(type: CType): CType {
  if (type.kind === "enum") return promoted(type.base);
  return type.kind === "bool" || (type.kind === "int" && type.bits < 32) ? INT32 : type;
}

/** The usual arithmetic conversions. */
export function commonType(left: CType, right: CType): CType {
  const [a, b] = [promoted(left), promoted(right)];
  if (a.kind === "unknown" || b.kind === "unknown") return UNKNOWN_TYPE;
  if (a.kind === "float" && b.kind === "float")
    return a.bits === b.bits && a.name !== b.name ? FLOAT : a.bits >= b.bits ? a : b;
  if (a.kind !== "int" || b.kind !== "int") return a.kind === "float" ? a : b;
  return a.bits === b.bits ? (a.isSigned ? b : a) : a.bits > b.bits ? a : b;
}

/** A C++ spelling, for messages. Two types are the same if their spellings are. */
export function describe(type: CType): string {
  switch (type.kind) {
    case "int":
    case "float":
    case "params":
      return type.name;
    case "enum":
      return type.instance?.name ?? type.name;
    case "gm":
      return `__gm__ ${describe(type.to)}*`;
    case "pointer":
      return `${describe(type.to)}*`;
    case "array":
      return `${describe(type.of)}[${type.length ?? ""}]`;
    case "class":
    case "lambda":
      return type.instance.name;
    case "api":
      return type.args.length > 0 ? `${type.name}<${type.args.map(describeArgument).join(", ")}>` : type.name;
    default:
      return type.kind;
  }
}

export function describeArgument({ type, value }: TemplateArgument): string {
  return type ? describe(type) : String(value.value ?? value.code.replace(/\uE000\d+\uE001|\uE002/g, ""));
}

export function isSameType(a: CType, b: CType): boolean {
  return a.kind === b.kind && describe(a) === describe(b);
}

export function isUnknownArgument({ type, value }: TemplateArgument): boolean {
  return type ? type.kind === "unknown" : value.value === undefined && isArithmetic(value.type);
}
