// The language-level part of the toolkit's and the standard library's headers: type traits, constants and small scalar
// functions. It is C++, and is translated as the user's own code is.
import { FRAMEWORK_CONSTANTS } from "../preprocess/predefined";

const TRAITS = `
template <class T, T v> struct integral_constant { static constexpr T value = v; };
template <bool v> using bool_constant = integral_constant<bool, v>;
using true_type = bool_constant<true>;
using false_type = bool_constant<false>;
using TrueType = true_type;
using FalseType = false_type;
template <class A, class B> struct is_same : false_type {};
template <class A> struct is_same<A, A> : true_type {};
template <class A, class B> using IsSameType = is_same<A, B>;
template <class A, class B> constexpr bool is_same_v = is_same<A, B>::value;
template <bool c, class A, class B> struct conditional { using type = A; };
template <class A, class B> struct conditional<false, A, B> { using type = B; };
template <bool c, class A, class B> using Conditional = conditional<c, A, B>;
template <bool c, class A, class B> using conditional_t = typename conditional<c, A, B>::type;
template <bool c, class T = void> struct enable_if {};
template <class T> struct enable_if<true, T> { using type = T; };
template <bool c, class T = void> using enable_if_t = typename enable_if<c, T>::type;
template <class T> struct decay { using type = T; };
template <class T> using remove_cv = decay<T>;
template <class T> using remove_const = decay<T>;
template <class T> using remove_reference = decay<T>;
template <class T> using decay_t = T;
template <class T> using remove_cv_t = T;
template <class T> using remove_const_t = T;
template <class T> using remove_reference_t = T;
template <class T> using PrimT = T;
template <class T> constexpr bool is_floating_point_v = is_same_v<T, float> || is_same_v<T, double> || is_same_v<T, half>;
template <class T> constexpr bool is_integral_v = is_same_v<T, bool> || is_same_v<T, int8_t> || is_same_v<T, uint8_t> ||
  is_same_v<T, int16_t> || is_same_v<T, uint16_t> || is_same_v<T, int32_t> || is_same_v<T, uint32_t> ||
  is_same_v<T, int64_t> || is_same_v<T, uint64_t>;
template <class T> struct is_floating_point : bool_constant<is_floating_point_v<T>> {};
template <class T> struct is_integral : bool_constant<is_integral_v<T>> {};
template <class T> struct numeric_limits {
  static constexpr T max() { return T(-1) < 0 ? T(~0ULL >> (65 - 8 * sizeof(T))) : T(-1); }
  static constexpr T min() { return T(-1) < 0 ? T(-max() - 1) : T(0); }
  static constexpr T lowest() { return min(); }
};
template <> struct numeric_limits<float> {
  static constexpr float max() { return 3.40282347e+38F; }
  static constexpr float min() { return 1.17549435e-38F; }
  static constexpr float lowest() { return -max(); }
  static constexpr float epsilon() { return 1.1920929e-7F; }
  static constexpr float infinity() { return __builtin_inff(); }
};
template <> struct numeric_limits<double> {};
template <> struct numeric_limits<bfloat16_t> {};
template <> struct numeric_limits<half> {
  static constexpr half max() { return 65504; }
  static constexpr half lowest() { return -65504; }
};
template <class T> struct GetMmDstType { using Type = T; };
template <> struct GetMmDstType<half> { using Type = float; };
template <> struct GetMmDstType<bfloat16_t> { using Type = float; };
template <> struct GetMmDstType<int8_t> { using Type = int32_t; };
template <> struct GetMmDstType<int4b_t> { using Type = int32_t; };
`;

const CONSTANTS = `
using event_t = int32_t;
using TEventID = int8_t;
using float32_t = float;
using float16_t = half;
constexpr int32_t PAD_SIZE = 4, QUEUE_DEPTH = 1, MRG_SORT_ELEMENT_LEN = 4;
${[...FRAMEWORK_CONSTANTS].map(([name, value]) => `constexpr int32_t ${name} = ${value};`).join("\n")}
using __bf16 = bfloat16_t;
constexpr uint32_t F32_INF = 0x7f800000, F32_NEG_INF = 0xff800000, TMP_UB_SIZE = 8 * 1024;
constexpr uint64_t FULL_MASK = 0xffffffffffffffff;
constexpr uint16_t ONE_BLK_SIZE = 32, ONE_REPEAT_BYTE_SIZE = 256, ONE_BLK_FLOAT_NUM = 8, ONE_BLK_HALF_NUM = 16;
constexpr int32_t DEFAULT_BLK_NUM = 8, DEFAULT_BLK_STRIDE = 1, BLOCK_CUBE = 16, DEFAULT_C0_SIZE = 32, ONE_BYTE_BIT_SIZE = 8;
constexpr uint8_t DEFAULT_REPEAT_STRIDE = 8, HALF_DEFAULT_REPEAT_STRIDE = 4, ONE_FOURTH_DEFAULT_REPEAT_STRIDE = 2;
constexpr uint8_t MAX_REPEAT_TIMES = 255, B16_BYTE_SIZE = 2, B32_BYTE_SIZE = 4;
constexpr int32_t B16_DATA_NUM_PER_BLOCK = 16, B32_DATA_NUM_PER_BLOCK = 8;
constexpr int32_t B16_DATA_NUM_PER_REPEAT = 128, B32_DATA_NUM_PER_REPEAT = 64;
`;

const FUNCTIONS = `
template <class T> constexpr T min(T a, T b) { return b < a ? b : a; }
template <class T> constexpr T max(T a, T b) { return a < b ? b : a; }
template <class T> constexpr void swap(T& a, T& b) { T kept = a; a = b; b = kept; }
constexpr float abs(float x) { return x <= 0 ? 0 - x : x; }
constexpr int32_t abs(int32_t x) { return x < 0 ? -x : x; }
constexpr int64_t abs(int64_t x) { return x < 0 ? -x : x; }
constexpr uint32_t Ceil(uint32_t a, uint32_t b) { return (a + b - 1) / b; }
constexpr uint32_t DivCeil(uint32_t a, uint32_t b) { return (a + b - 1) / b; }
constexpr uint32_t AlignUp(uint32_t a, uint32_t b) { return DivCeil(a, b) * b; }
constexpr uint32_t ConstCeil(uint32_t a, uint32_t b) { return DivCeil(a, b); }
constexpr uint16_t CeilDiv(uint16_t a, uint16_t b) { return (a + b - 1) / b; }
constexpr uint16_t CeilAlign(uint16_t a, uint16_t b) { return CeilDiv(a, b) * b; }
template <class T> constexpr T CeilAlign(T a, T b) { return (a + b - 1) / b * b; }
__aicore__ int64_t clz(uint64_t bits) { return CountLeadingZero(bits); }
__aicore__ int64_t get_block_idx() { return block_idx; }
__aicore__ int64_t get_block_num() { return block_num; }
__aicore__ int64_t get_subblockid() { return GetSubBlockIdx(); }
struct AscendCUtils {
  static void SetOverflow(uint64_t keepsInfinity) { SetSaturationFlag<SaturationMode::FLOAT>(keepsInfinity != 1); }
  template <class T, bool isSetMask = true> static void SetMask(int32_t len) { if constexpr (isSetMask) SetVectorMask<T>(len); }
  template <class T, bool isSetMask = true> static void SetMask(uint64_t high, uint64_t low) {
    if constexpr (isSetMask) SetVectorMask<T>(high, low);
  }
};
constexpr int32_t CeilDivision(int32_t a, int32_t b) { return b == 0 ? 0 : (a + b - 1) / b; }
`;

export const PRELUDE = TRAITS + CONSTANTS + FUNCTIONS;

/** Namespaces of the toolkit. All their names are visible everywhere, as "ascendc" has no namespaces. */
export const TOOLKIT_NAMESPACES: ReadonlySet<string> = new Set([
  "AscendC",
  "matmul",
  "std",
  "Std",
  "tiling",
  "optiling",
  "matmul_tiling",
  "Impl",
  "Detail",
]);
