// The types and constants of "ascendc", as C++ spells them.
import ts from "typescript";
import { definedStructs, type Field } from "../../simulator/api/structs";
import { DType } from "../../simulator/numeric/dtype";
import { isDataClass } from "../api/calls";
import { exportedValue, fieldShapes, isApiName, typeShape, valueShape, type Shape } from "../api/signatures";
import { refuseSyntax, type Context } from "./context";
import { BOOL, INT32, INT64, primary, VOID, type Expr, type Type } from "./model";
import { literal } from "./numbers";

/** What the vendor declares outside its namespace: the compiler's own names, macros, and Matmul's configuration. */
const GLOBAL = [
  /^((set|wait)_flag|pipe_barrier|PIPE_\w+|EVENT_ID\d|pipe_t|event_t|QuantMode_t|ASCEND_IS_\w+|g_coreType|ascendc_assert|REGIST_\w+|GetTPipePtr|GetSysWorkSpacePtr)$/,
  /^(CubeFormat|LayoutMode|BatchMode|Iterate(Order|Mode)|ScheduleType|CFG_(NORM|MDL|IBSHARE_NORM))$/,
  /^(GetMMConfig|Get(Normal|MDL|SpecialMDL|Basic|SpecialBasic|IBShareNorm)Config|Matmul(Config(Mode)?|ApiStaticTiling|(Shape|Quant|Batch|Func|Bias)Params))$/,
];

export function qualified(name: string): string {
  if (exportedValue(name) instanceof DType) return name === "int4b_t" ? "AscendC::int4b_t" : name;
  if (GLOBAL.some((names) => names.test(name))) return name;
  if (/MatmulPolicy$/.test(name)) return `AscendC::Impl::Detail::${name}`;
  return isDataClass(name) ? `AscendC::tiling::${name}` : `AscendC::${name}`;
}

export function dtypeValue(name: string): Expr {
  return typeValue(qualified(name), name);
}

export function typeValue(cpp: string, name = cpp): Expr {
  return primary(cpp, { kind: "type", cpp, name }, { isConstant: true });
}

export function pointerType(element: string): Type {
  const cpp = element === "uint8_t" ? "GM_ADDR" : `__gm__ ${qualified(element)}*`;
  return { kind: "pointer", name: "GlobalPointer", cpp, element };
}

/** The structs that are templates over an element type. */
export const TYPED_STRUCTS = /^(DataCopyPadExtParams|MrgSortSrcList|InitConstValueParams|LoadData3DParamsV[12])$/;

export function paramsType(name: string, element = "half"): Type {
  const isTyped = TYPED_STRUCTS.test(name);
  return { kind: "params", name, cpp: qualified(name) + (isTyped ? `<${qualified(element)}>` : ""), element };
}

/** `element` stands for the shape's type variable. */
export function typeOfShape({ kind, name, element: given }: Shape, element = "uint8_t"): Type | undefined {
  if (given && !/^[$*]/.test(given)) element = given;
  if (kind === "number") return INT64;
  if (kind === "boolean") return BOOL;
  if (kind === "void") return VOID;
  if (kind === "enum") return { kind, name, cpp: name === "Pipe" ? "pipe_t" : qualified(name) };
  if (kind === "struct") return name.startsWith("{") ? undefined : paramsType(name, element);
  if (kind !== "class") return undefined;
  if (name === "GlobalPointer") return pointerType(element);
  if (/^(Local|Global)Tensor$/.test(name))
    return { kind: "tensor", name, element, cpp: `${qualified(name)}<${qualified(element)}>` };
  return { kind: "api", name, cpp: qualified(name) };
}

/** The fields of one of the API's structs or tiling classes. */
export function apiFields(name: string): Map<string, Shape[]> {
  return fieldShapes(typeShape(name)?.name ?? name);
}

/** In the vendor's order. */
export function structFields(name: string): Record<string, Field> {
  return (definedStructs().get(name)?.fields ?? {}) as Record<string, Field>;
}

/** A field's C++ name, which may differ from the one that the source uses. */
export function canonicalField(struct: string, name: string): string {
  const fields = structFields(struct);
  return Object.keys(fields).find((key) => fields[key].alias === name) ?? name;
}

/** `path` is an export, or something inside one, such as "TPosition.VECIN". */
export function apiValue(cx: Context, path: string, at: ts.Node): Expr {
  const [name, ...members] = path.split(".");
  const value = members.reduce<unknown>((owner, key) => Object(owner)[key], exportedValue(name));
  if (!isApiName(name) || value === undefined) refuseSyntax(at);
  cx.apiNames.add(name);
  if (value instanceof DType && members.length === 0) return dtypeValue(name);
  if (value instanceof DType) refuseSyntax(at);
  if (/MatmulPolicy$/.test(path)) return typeValue(qualified(name));
  const code = [qualified(name), ...members].join("::");
  const owner = typeShape(name);
  const shape = members.length === 0 ? valueShape(name) : owner?.kind === "enum" ? owner : undefined;
  if (name === "Pattern") return primary(code, { kind: "enum", name: "ReducePattern", cpp: "" }, { isConstant: true });
  if (typeof value === "number" && shape?.kind === "number") return primary(code, INT32, { isConstant: true, value });
  if (!shape && (typeof value === "number" || typeof value === "boolean")) return literal(value);
  return primary(code, (shape && typeOfShape(shape)) ?? refuseSyntax(at), { isConstant: true });
}
