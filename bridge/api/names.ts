// The types and constants of "ascendc", as C++ names them.
import { definedStructs } from "../../simulator/api/structs";
import { Memory } from "../../simulator/chips/memories";
import { t } from "../../simulator/text";
import type { Segment } from "../syntax/declarators";
import type { Node } from "../syntax/node";
import { refuse, use, type Context } from "../translate/context";
import { dtypeCode } from "../translate/declared";
import { literal, primary } from "../translate/expr";
import { typeMeaning, type Functions, type Meaning } from "../translate/names";
import { templateArgument } from "../translate/templates";
import {
  BOOL,
  builtInType,
  DOUBLE,
  elementOf,
  INT32,
  INT64,
  isTensor,
  UINT32,
  UINT8,
  UNKNOWN_TYPE,
  VOID,
  type ApiType,
  type CType,
} from "../translate/types";
import { elementShape, exportedValue, isApiName, overloadsOf, typeShape, valueShape, type Shape } from "./signatures";

/** `variables` gives the element types that stand for "$T" and the like. */
export function typeOfShape(shape: Shape, variables: ReadonlyMap<string, CType> = new Map()): CType {
  const element = (name = ""): CType => variables.get(name) ?? builtInType(name) ?? UINT8;
  switch (shape.kind) {
    case "number":
      return INT32;
    case "boolean":
      return BOOL;
    case "enum":
      return { kind: "enum", name: shape.name, base: INT32 };
    case "array":
      return { kind: "array", of: typeOfShape(elementShape(shape), variables) };
    case "struct":
      return { kind: "params", name: shape.name };
    case "class":
      if (shape.name === "GlobalPointer") return { kind: "gm", to: element(shape.element) };
      return { kind: "api", name: shape.name, args: shape.element ? [{ type: element(shape.element) }] : [] };
    case "void":
      return VOID;
    default:
      return { kind: "api", name: shape.kind, args: [] };
  }
}

export function apiMeaning(cx: Context, segment: Segment): Meaning | undefined {
  const { args, node } = segment;
  // With this macro the cube core runs the Matmul object itself.
  const name =
    segment.name === "Matmul" && cx.kernel.program.preprocessed.macros.has("ASCENDC_CUBE_ONLY")
      ? "MatmulImpl"
      : segment.name;
  // A function of the user's cannot be translated as a value, so only a list of none has a translation.
  if (name === "MatmulCallBackFunc" && (args ?? []).every(({ text }) => text === "nullptr"))
    return { kind: "value", expr: primary("null", { kind: "null" }) };
  if (definedStructs().has(name) && typeShape(name)?.kind !== "class") return typeMeaning({ kind: "params", name });
  if (name === "block_idx" || name === "block_num") return { kind: "value", expr: blockVariable(cx, name) };
  const memory = /^TOTAL_(UB|L0A|L0B|L0C)_SIZE$/.exec(name)?.[1] as keyof typeof Memory | undefined;
  if (memory)
    return { kind: "value", expr: literal(BigInt(cx.kernel.program.build.chip.capacity[Memory[memory]]), UINT32) };
  if (!isApiName(name)) return undefined;
  const shape = typeShape(name);
  const value = exportedValue(name);
  if (shape?.kind === "class")
    return typeMeaning({ kind: "api", name, args: (args ?? []).map((argument) => templateArgument(cx, argument)) });
  if (overloadsOf(name)) return { kind: "functions", name, entries: [], explicit: args, reachesToolkit: true };
  if (shape && (value === undefined || shape.kind === "enum")) return typeMeaning(typeOfShape(shape));
  const type = typeOfShape(valueShape(name) ?? refuse(cx, node, t("{0} cannot be translated as a value.", name)));
  if (typeof value !== "number" && typeof value !== "boolean")
    return { kind: "value", expr: primary(use(cx, name), type, { place: { isConst: true } }) };
  const isWhole = Number.isInteger(Number(value));
  return {
    kind: "value",
    expr: primary(use(cx, name), !isWhole ? DOUBLE : Math.abs(Number(value)) < 2 ** 31 ? type : INT64, {
      value: isWhole ? BigInt(value) : Number(value),
    }),
  };
}

/** The compiler's own variables count blocks, also on the vector cores of a MIX kernel. */
function blockVariable(cx: Context, name: string): ReturnType<typeof primary> {
  const code =
    name === "block_num"
      ? `${use(cx, "GetBlockNum")}()`
      : `Math.trunc(${use(cx, "GetBlockIdx")}() / ${use(cx, "GetTaskRatio")}())`;
  return primary(code, INT64, { range: [0, cx.pass.limits.blockDim] });
}

/** `MatmulType<…>` is a type in C++, and a call in TypeScript. */
export function apiTypeMadeByCall(cx: Context, { name, explicit }: Functions, at: Node): ApiType | undefined {
  const isType = /Type$/.test(name) && /^(struct|class)$/.test(overloadsOf(name)?.[0].result.kind ?? "");
  return isType && explicit && at
    ? { kind: "api", name, args: explicit.map((argument) => templateArgument(cx, argument)) }
    : undefined;
}

/** The members of MatmulType, by the place of their template argument. */
const MATMUL_TYPE_MEMBERS = ["pos", "format", "T", "isTrans", "layout", "ibShare"];

export function apiTypeMember(cx: Context, type: CType, { name }: Segment): Meaning | undefined {
  if (type.kind === "enum" && !type.instance) {
    const members = exportedValue(type.name) as Record<string, unknown> | undefined;
    const given = members && Object.hasOwn(members, name) ? members[name] : undefined;
    // An enum of strings has the vendor's order.
    const value = typeof given === "string" ? Object.keys(members!).indexOf(name) : given;
    if (typeof value === "number")
      return { kind: "value", expr: primary(`${use(cx, type.name)}.${name}`, type, { value: BigInt(value) }) };
    // Pipes are plain constants in TypeScript.
    return members ? undefined : apiMeaning(cx, { name, node: cx.kernel.entry.node });
  }
  if (isTensor(type) && name === "PrimType") return typeMeaning(elementOf(type));
  if (type.kind !== "api" || type.name !== "MatmulType") return undefined;
  const argument =
    type.args[MATMUL_TYPE_MEMBERS.indexOf(name)] ??
    (name === "isTrans" || name === "ibShare" ? { value: literal(0n, BOOL) } : undefined);
  return argument && (argument.type ? typeMeaning(argument.type) : { kind: "value", expr: argument.value });
}

/** The element types of a Matmul's A, B, C and bias. */
export function matmulElements({ args }: ApiType): CType[] {
  return args.flatMap(({ type }) =>
    type?.kind === "api" && type.name === "MatmulType" ? [type.args[2]?.type ?? UNKNOWN_TYPE] : [],
  );
}

export function apiAnnotation(cx: Context, type: Extract<CType, { kind: "api" | "params" }>, at: Node): string {
  const shape = typeShape(type.name);
  if (!shape) return "any";
  if (type.kind === "params") return `${use(cx, "Complete")}<${use(cx, type.name)}${shape.element ? "<any>" : ""}>`;
  const elements = isTensor(type) ? [elementOf(type)] : matmulElements(type);
  const spelled = elements.map((element) => (element.kind === "unknown" ? "any" : dtypeCode(cx, element, at)));
  return spelled.length > 0 ? `${use(cx, type.name)}<${spelled.join(", ")}>` : use(cx, type.name);
}
