// C++ declarations of the API, made from its table and signatures, so that g++ can check an exported kernel.
import { isDataClass } from "../../../bridge/api/calls";
import {
  elementShape,
  exportedValue,
  fieldShapes,
  overloadsOf,
  tableEntry,
  typeShape,
  valueShape,
} from "../../../bridge/api/signatures";
import type { ApiParameter, Overload, Shape } from "../../../bridge/api/signatures";
import SIGNATURES from "../../../bridge/api/signatures.json";
import { ELEMENT_VALUE, FLOAT_VALUE, leadingCount, rolesFor } from "../../../bridge/export/api-calls";
import { apiFields, qualified, structFields, TYPED_STRUCTS } from "../../../bridge/export/api-names";
import { gapOf, listElement, vendorShape } from "../../../bridge/export/vendor-forms";
import { definedStructs } from "../../../simulator/api/structs";

/** What the vendor's compiler itself provides, and the few things that the table has no way to say. */
const LANGUAGE = `#pragma once
#include <cstdint>
#define __aicore__
#define __global__
#define __vector__
#define __cube__
#define __mix__(cubes, vectors)
#define __gm__
#define __kfc_workspace__
#define GM_ADDR uint8_t*
#define ASCEND_IS_AIC constexpr (g_coreType == AscendC::AIC)
#define ASCEND_IS_AIV constexpr (g_coreType == AscendC::AIV)
struct half { half() = default; half(float); explicit operator float() const; uint16_t bits; };
struct bfloat16_t { uint16_t bits; };
enum event_t { EVENT_ID0, EVENT_ID1, EVENT_ID2, EVENT_ID3, EVENT_ID4, EVENT_ID5, EVENT_ID6, EVENT_ID7 };
enum pipe_t { PIPE_S, PIPE_V, PIPE_M, PIPE_MTE1, PIPE_MTE2, PIPE_MTE3, PIPE_FIX, PIPE_ALL };
constexpr int g_coreType = 0;
template <class... Values> void ascendc_assert(bool, Values...);
namespace AscendC {
struct int4b_t {};
template <class T> struct LocalTensor;
template <class T> struct GlobalTensor;
template <auto, auto, auto> struct MatmulCallBackFunc;
template <auto position, auto format, class T, bool isTrans = false, auto layout = 0, bool ibShare = false> struct MatmulType {};
template <class... Values> void printf(const char*, Values...);
float ToFloat(bfloat16_t);
bfloat16_t ToBfloat16(float);
// A count takes any integer, and nothing else.
struct Count { template <class N, class = decltype(N() % 2)> Count(N); };
}`;

const BY_HAND = [
  /^(sizeof|printf|To(Float|Bfloat16)|ASSERT|assert|ascendc_assert|ASCEND_IS_\w+|g_coreType)$/,
  /^(GlobalPointer|MatmulType|MatmulCallBackFunc|EVENT_ID\d|PIPE_\w+|Pipe|Std|QuePosition|Pattern|DType|Tensor|ShapedTensor)$/,
];

function inNamespace(name: string, text: string): string {
  const namespace = qualified(name).split("::").slice(0, -1).join("::");
  return namespace ? `namespace ${namespace} { ${text} }` : text;
}

/** `variable` names the template parameter for an element type. Nothing is given for a shape that C++ lacks. */
function spell(
  shape: Shape,
  name: string,
  variable: (element: string) => string,
  last: string | undefined,
): string | undefined {
  const { kind, element } = shape;
  const item = () => (/^[$*]/.test(element!) ? variable(element!) : qualified(element!));
  if (kind === "number")
    return last && ELEMENT_VALUE.test(name) ? last : FLOAT_VALUE.test(name) ? "float" : "AscendC::Count";
  if (kind === "boolean") return "bool";
  if (kind === "string") return "const char*";
  if (kind === "enum") return shape.name === "Pipe" ? "pipe_t" : typeShape(shape.name) && qualified(shape.name);
  if (kind === "array") {
    const inner = elementShape(shape);
    const type = inner.kind === "number" ? listElement(name) : spell(inner, name, variable, last);
    return type && `${type.startsWith("const") ? type.replace(/&$/, "") : `const ${type}`}*`;
  }
  if (kind === "struct") {
    if (!definedStructs().has(shape.name) && !/^Matmul(Config|ApiStaticTiling)$/.test(shape.name)) return undefined;
    return `const ${qualified(shape.name)}${TYPED_STRUCTS.test(shape.name) ? `<${last ?? variable("$T")}>` : ""}&`;
  }
  if (kind !== "class") return undefined;
  if (shape.name === "GlobalPointer") return `${item()}*`;
  if (/^(Local|Global)Tensor$/.test(shape.name)) return `const ${qualified(shape.name)}<${item()}>&`;
  if (isDataClass(shape.name)) return `const ${qualified(shape.name)}&`;
  if (shape.name === "TQueBind") return "AscendC::QueueBase&";
  return shape.name === "TBuf" ? "AscendC::BufferBase&" : shape.name === "TPipe" ? "AscendC::TPipe*" : undefined;
}

function templateParameter({ name, shapes: [shape] }: ApiParameter, isOptional: boolean): string {
  if (shape.kind === "dtype") return `class ${shape.name.startsWith("$") ? shape.name.slice(1) : `${name}_`}`;
  if (shape.kind === "struct" && /Type$/.test(shape.name)) return `class ${name}_${isOptional ? " = void" : ""}`;
  if (shape.kind === "struct") return `const auto& ${name}_${isOptional ? " = CFG_NORM" : ""}`;
  const type = shape.kind === "number" ? "int32_t" : spell(shape, "", String, undefined);
  return `${type} ${name}_${isOptional ? ` = ${type}{}` : ""}`;
}

/** Every list of shapes that the parameters allow, with and without those that are optional. */
function forms(parameters: ApiParameter[]): [string, Shape][][] {
  if (parameters.length === 0) return [[]];
  const [{ name, shapes, isOptional }, ...rest] = parameters;
  // A tensor that may have one of several element types gets a type parameter of its own.
  const merged = new Map<string, Shape>();
  for (const shape of shapes) {
    const key = `${shape.kind} ${shape.name}`;
    merged.set(key, merged.has(key) ? { ...shape, element: "*" } : shape);
  }
  const longer = [...merged.values()].flatMap((shape) =>
    forms(rest).map((form): [string, Shape][] => [[name, shape], ...form]),
  );
  return isOptional ? [[], ...longer] : longer;
}

function declareOverload(name: string, owner: string | undefined, overload: Overload): string[] {
  const { parameters, result } = overload;
  const isOfTensor = /Tensor$/.test(owner ?? "");
  const roles = rolesFor(name, owner, overload);
  const wanted = leadingCount(overload, roles);
  const leading = parameters.slice(0, wanted);
  const rest = parameters.slice(wanted);
  // A leading argument that another form takes as an option is one and the same template parameter in C++.
  if (leading.some((each) => tableEntry(name, owner)?.template?.includes(`option:${each.name}`))) return [];
  if (rest.some(({ isRest }) => isRest))
    return [
      `template <${leading.map((each) => `${templateParameter(each, false)}, `).join("")}class... Rest> ${/^GetMMConfig$/.test(name) ? `constexpr MatmulConfig ${name}(Rest...) { return {}; }` : `void ${name}(Rest...);`}`,
    ];
  return forms(rest).flatMap((form) => {
    if (gapOf(name, form)) return [];
    const told = leading.map((each) => templateParameter(each, false));
    const variables: string[] = [];
    let last = isOfTensor ? "T" : undefined;
    const variable = (element: string): string => {
      last = element === "*" ? `Any${variables.length}` : element.slice(1);
      if (!variables.includes(last) && !told.includes(`class ${last}`) && !(isOfTensor && last === "T"))
        variables.push(last);
      return last;
    };
    const list = form.map(([parameter, shape]) => {
      const before = last;
      const type = spell(vendorShape(name, shape), parameter, variable, last);
      if (/tmp/i.test(parameter)) last = before;
      return name === "Init" && type?.includes("Tiling") ? type.replace("&", "*") : type;
    });
    if (name === "GatherMask") list.push("uint64_t&");
    const number = name === "GetValue" ? "T" : "int64_t";
    const returned =
      result.kind === "number" ? number : (spell(result, "", variable, last)?.replace(/^const |&$/g, "") ?? "void");
    if (list.includes(undefined)) return [];
    const byRole = roles.flatMap((role, index) => {
      if (role === "leading") return told.splice(0, 1);
      if (name === "Sum" && index === 1) return ["int32_t reduceDim = -1"];
      if (role === "inferred")
        return [variables.length > 0 ? `class ${variables.shift()}` : `class Unused${index} = void`];
      return [/config|cfg/i.test(role) ? `const auto& ${role.slice(7)} = g_coreType` : `auto ${role.slice(7)} = 0`];
    });
    const all = [...byRole, ...variables.map((each) => `class ${each}`)];
    const head = `${all.length > 0 ? `template <${all.join(", ")}> ` : ""}`;
    if (/^Matmul(Config|ApiStaticTiling)$/.test(returned))
      return [
        `${head}constexpr ${returned} ${name}(${list.join(", ").replaceAll("AscendC::Count", "int64_t")}) { return {}; }`,
      ];
    return [
      `${head}${returned} ${name}(${list.join(", ")})${isOfTensor && !/^Set(?!Value)/.test(name) ? " const" : ""};`,
    ];
  });
}

function declareCalls(name: string, owner?: string): string[] {
  const lines = overloadsOf(owner ? `${owner}.${name}` : name)!.flatMap((overload) =>
    declareOverload(name, owner, overload),
  );
  return [
    ...new Map(
      lines.map((line) => [line.replace(/^(template <.*?> )?.*? (\w+\()/, "$1$2").replace(/\w+_(?=[,> ])/g, ""), line]),
    ).values(),
  ];
}

function declareClass(name: string): string {
  const constructor = overloadsOf(name)?.[0]?.parameters ?? [];
  const roles = tableEntry(name)?.template ?? [];
  const parameters = roles.flatMap((role, index) =>
    role === "leading"
      ? constructor[index]
        ? [templateParameter({ ...constructor[index], name: `own${index}` }, constructor[index].isOptional)]
        : []
      : [`class Extra${index} = void`],
  );
  const methods = Object.keys(SIGNATURES.calls)
    .filter((key) => key.startsWith(`${name}.`))
    .map((key) => key.slice(name.length + 1));
  // A subclass's methods are in the table under their base.
  const members = methods.flatMap((method) => declareCalls(method, name));
  if (/Tensor$/.test(name)) members.push(`${name}();`, `${name} operator[](Count) const;`);
  if (name === "LocalTensor") members.push("LocalTensor(TPosition, Count, Count);");
  if (/^T(Pipe|Que|QueBind)$/.test(name)) members.push(`${name}();`, `${name}(const ${name}&) = delete;`);
  const base = /^TQue/.test(name) ? " : QueueBase" : name === "TBuf" ? " : BufferBase" : "";
  return `${parameters.length > 0 ? `template <${parameters.join(", ")}> ` : ""}struct ${name}${base} {\n${members.join("\n")}\n};`;
}

function declareStruct(name: string): string {
  const ranges = structFields(name);
  const shapes = apiFields(name);
  const members = (definedStructs().has(name) ? Object.keys(ranges) : [...shapes.keys()]).map((field) => {
    const [shape] = shapes.get(field) ?? [{ kind: "number", name: "" }];
    const most = ranges[field]?.range?.[1] ?? 2 ** 32;
    const integer =
      isDataClass(name) || /^Matmul/.test(name)
        ? "int32_t"
        : most < 256
          ? "uint8_t"
          : most < 65536
            ? "uint16_t"
            : "uint32_t";
    if (shape.kind === "array") return `uint32_t ${field}[16];`;
    const type = spell(shape, field, () => "T", TYPED_STRUCTS.test(name) ? "T" : undefined);
    return type ? `${type.replace("AscendC::Count", integer).replace(/^const |&$/g, "")} ${field};` : "";
  });
  return `${TYPED_STRUCTS.test(name) ? "template <class T> " : ""}struct ${name} { ${members.join(" ")} };`;
}

export function apiDeclarations(): string {
  const own = (names: string[]) =>
    names.filter((name) => !BY_HAND.some((pattern) => pattern.test(name)) && tableEntry(name)?.group !== "Host");
  const types = own(Object.keys(SIGNATURES.types)).filter((name) => typeShape(name)!.name === name);
  const enums = types.filter((name) => typeShape(name)!.kind === "enum" && exportedValue(name));
  const classes = types.filter(
    (name) => typeShape(name)!.kind === "class" && !isDataClass(name) && !/Tiling/.test(name),
  );
  const structs = new Set([
    ...definedStructs().keys(),
    ...types.filter((name) => isDataClass(name) || /^Matmul(Config|ApiStaticTiling)$/.test(name)),
  ]);
  const members = (name: string) => Object.keys(exportedValue(name) as object).filter((key) => !/^-?\d/.test(key));
  const values = own(Object.keys(SIGNATURES.values)).flatMap((name) => {
    const shape = valueShape(name)!;
    if (shape.kind === "number")
      return [inNamespace(name, `constexpr int32_t ${name} = ${Number(exportedValue(name))};`)];
    return structs.has(shape.name) ? [inNamespace(name, `constexpr ${qualified(shape.name)} ${name}{};`)] : [];
  });
  const functions = own(Object.keys(SIGNATURES.calls)).filter(
    (name) => !name.includes(".") && !types.includes(name) && !/^REGIST|Policy$/.test(name),
  );
  const policies = Object.keys({ ...SIGNATURES.calls, ...SIGNATURES.values }).filter((name) =>
    /MatmulPolicy$/.test(name),
  );
  return [
    LANGUAGE,
    "namespace AscendC { struct QueueBase {}; struct BufferBase {}; struct TPipe; }",
    ...enums.map((name) => inNamespace(name, `enum class ${name} { ${members(name).join(", ")} };`)),
    ...[...structs]
      .sort((a, b) => Number(fieldShapes(a).has("cfg")) - Number(fieldShapes(b).has("cfg")))
      .map((name) => inNamespace(name, declareStruct(name))),
    ...values,
    ...policies.map((name) => inNamespace(name, `struct ${name};`)),
    ...classes.map((name) => inNamespace(name, declareClass(name))),
    ...functions.map((name) => inNamespace(name, declareCalls(name).join("\n"))),
    "template <class... Rest> void REGIST_MATMUL_OBJ(AscendC::TPipe*, GM_ADDR, Rest&&...);",
  ].join("\n");
}
