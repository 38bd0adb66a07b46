// The macros that the compiler and the toolkit's headers would define.
import type { Arch, Chip } from "../../simulator/chips/chips";

/** On a chip with separate cores a kernel is compiled once for each kind, and the file once more for the host. */
export type CompiledFor = "vector" | "cube" | "host";

/** The file name of tokens that come from no file of the user's. */
export const BUILT_IN = "<built-in>";

const TOOLKIT_HEADERS = [
  /^kernel_(operator|tiling|type|utils|common|log|tensor|tpipe|macros|event|(vec|cube|basic)_intf|struct)\w*\.h/,
  /^(kernel_tiling|lib|adv_api|basic_api|acl|tiling|register|graph|exe_graph|platform|ascendc)\//,
  /^utils\/(std|debug|tiling)\//,
  /^(tikicpulib\.h|cpu_debug_launch\.h|aclrtlaunch_)/,
];

export function isToolkitHeader(name: string): boolean {
  return TOOLKIT_HEADERS.some((pattern) => pattern.test(name));
}

const CORE_VERSIONS: Record<Arch, number> = { "910": 100, "310P": 200, "310B": 300, A2: 220 };
const UNIFIED_CORE_MACROS: Record<string, string> = {
  "910": "__DAV_C100__",
  "310P": "__DAV_M200__",
  "310B": "__DAV_M300__",
};

export const CORE_MACROS: Record<"vector" | "cube", string[]> = {
  vector: ["__DAV_C220_VEC__", "__DAV_VEC__", "SPLIT_CORE_VEC"],
  cube: ["__DAV_C220_CUBE__", "__DAV_CUBE__", "SPLIT_CORE_CUBE"],
};

/** The framework's numbers for element types, which ORIG_DTYPE_X is compared with. */
export const DATA_TYPE_NUMBERS: Record<string, [macro: string, number: number]> = {
  float: ["DT_FLOAT", 0],
  half: ["DT_FLOAT16", 1],
  int8_t: ["DT_INT8", 2],
  int32_t: ["DT_INT32", 3],
  uint8_t: ["DT_UINT8", 4],
  int16_t: ["DT_INT16", 6],
  uint16_t: ["DT_UINT16", 7],
  uint32_t: ["DT_UINT32", 8],
  int64_t: ["DT_INT64", 9],
  uint64_t: ["DT_UINT64", 10],
  double: ["DT_DOUBLE", 11],
  bool: ["DT_BOOL", 12],
  bfloat16_t: ["DT_BF16", 27],
  int4b_t: ["DT_INT4", 29],
};

/** Constants that an #if can also use. They are no macros, because host code has enums with the same names. */
export const FRAMEWORK_CONSTANTS: ReadonlyMap<string, number> = new Map([
  ...Object.values(DATA_TYPE_NUMBERS),
  ["FORMAT_ND", 2],
  ["FORMAT_FRACTAL_NZ", 29],
]);

const INTEGER_LIMITS = [8, 16, 32, 64].flatMap((bits) => {
  const [signed, unsigned] = bits === 64 ? ["L", "UL"] : bits === 32 ? ["", "U"] : ["", ""];
  const largest = `${2n ** BigInt(bits - 1) - 1n}${signed}`;
  return [
    `INT${bits}_MAX ${largest}`,
    `INT${bits}_MIN (-${largest} - 1)`,
    `UINT${bits}_MAX 0x${"F".repeat(bits / 4)}${bits < 32 ? "" : unsigned}`,
  ];
});

const IGNORED = `_Pragma ASCENDC_TPL_ARGS_DECL REGISTER_TILING_FOR_TILINGKEY
  ENABLE_FEATURE_FOR_COMPILE TILING_KEY_LIST __schedmode__ __launch_bounds__`;

const COMMON = [
  "__cplusplus 201703L",
  "__CCE__ 1",
  "GM_ADDR __gm__ uint8_t*",
  "NULL nullptr",
  "__attribute__(...) _Pragma_attribute __VA_ARGS__",
  ...["__inline__", "__forceinline__", "__force_inline__"].map((name) => `${name} inline`),
  ...["__restrict__", "__restrict", "__kfc_workspace__", "__host__", "REGISTER_NONE_TILING"],
  ...IGNORED.split(/\s+/).map((name) => `${name}(...)`),
  // Of the template arguments that a kernel is built for, the first set is kept.
  "ASCENDC_TPL_SEL(first, ...) _Pragma_selection first",
  "ASCENDC_TPL_ARGS_SEL(...) (__VA_ARGS__)",
  ...["DTYPE", "DATATYPE", "FORMAT", "BOOL"].map((kind) => `ASCENDC_TPL_${kind}_SEL(name, first, ...) [first]`),
  "ASCENDC_TPL_UINT_SEL(name, kind, first, ...) [first]",
  "ASCEND_IS_AIV (ASCEND_IS_AIV)",
  "ASCEND_IS_AIC (ASCEND_IS_AIC)",
  "ASCEND_IS_NOT_AIV (!ASCEND_IS_AIV)",
  "ASCEND_IS_NOT_AIC (!ASCEND_IS_AIC)",
  "likely(x) (!!(x))",
  "unlikely(x) (!!(x))",
  "__builtin_expect(x, expected) (x)",
  // On the device these check nothing unless the kernel is built for the CPU.
  "ASSERT(...)",
  "ASCENDC_ASSERT(...)",
  "ASCENDC_DEBUG_ASSERT(...)",
  "KERNEL_LOG(...)",
  "GET_TILING_DATA(name, from) auto name = __tiling<>(from)",
  "GET_TILING_DATA_WITH_STRUCT(type, name, from) auto name = __tiling<type>(from)",
  "GET_TILING_DATA_MEMBER(type, member, name, from) auto name = __tiling<type>(from).member",
  "GET_TILING_DATA_PTR_WITH_STRUCT(type, name, from) auto name = (__gm__ type*)(from)",
  "BEGIN_TILING_DATA_DEF(name) struct name {",
  "TILING_DATA_FIELD_DEF(type, name) type name;",
  "TILING_DATA_FIELD_DEF_ARR(type, count, name) type name[count];",
  "TILING_DATA_FIELD_DEF_STRUCT(type, name) type name;",
  "END_TILING_DATA_DEF };",
  "REGISTER_TILING_DATA_CLASS(op, type) using __tiling_of_##op = type;",
  "REGISTER_TILING_DEFAULT(...) using __tiling_default = __VA_ARGS__;",
  ...INTEGER_LIMITS,
  ...["INT_MAX INT32_MAX", "INT_MIN INT32_MIN", "UINT_MAX UINT32_MAX", "SIZE_MAX UINT64_MAX"],
  ...["FLT_MAX __FLT_MAX__", "__FLT_MAX__ 3.40282347e+38F", "FLT_MIN 1.17549435e-38F", "FLT_EPSILON 1.1920929e-7F"],
  ...["INFINITY __builtin_inff()", "NAN __builtin_nanf()"],
];

function deviceMacros(chip: Chip, core: "vector" | "cube"): string[] {
  const flags = ["__NPU_DEVICE__", ...(chip.splitCores ? CORE_MACROS[core] : [UNIFIED_CORE_MACROS[chip.arch]])];
  return [
    `__NPU_ARCH__ ${chip.npuArch}`,
    `__CCE_AICORE__ ${CORE_VERSIONS[chip.arch]}`,
    ...flags.map((name) => `${name} 1`),
  ];
}

/** Source text that defines the toolkit's macros and then `defines`. */
export function predefinedMacros(chip: Chip, core: CompiledFor, defines: Readonly<Record<string, string>>): string {
  return [
    ...COMMON,
    ...(core === "host" ? ["__NPU_HOST__ 1"] : deviceMacros(chip, core)),
    ...Object.entries(defines).map(([name, value]) => `${name} ${value}`.replace(/[\r\n]/g, " ")),
  ]
    .map((definition) => `#define ${definition}\n`)
    .join("");
}
