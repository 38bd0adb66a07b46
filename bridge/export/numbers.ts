// JavaScript's arithmetic in C++. Whole numbers are computed in 64 bits with a sign, and all others in float.
import ts from "typescript";
import { ALL_TYPES } from "../../simulator/numeric/dtype";
import { t } from "../../simulator/text";
import { refuse, refuseSyntax, type Context } from "./context";
import { BOOL, cast, FLOAT, INT32, INT64, isNumber, primary, PRIMARY, PRODUCT, UNARY, within } from "./model";
import { floatWith, Precision, type Expr, type Type } from "./model";
import { checkedOperation, checkNarrowing, floatOf, isRounded, precisionOfValue, sampleOf } from "./precision";

const UINT32: Type = { kind: "integer", cpp: "uint32_t" };

const LEVELS = ["|", "^", "&", "== !=", "< > <= >=", "", "<< >> >>>", "+ -", "* / % **"];
const precedenceOf = (operator: string): number => 5 + LEVELS.findIndex((level) => level.split(" ").includes(operator));

type Fold = (a: number, b: number) => number | boolean;
// prettier-ignore
const FOLDS: Record<string, Fold> = {
  "+": (a, b) => a + b, "-": (a, b) => a - b, "*": (a, b) => a * b, "/": (a, b) => a / b, "%": (a, b) => a % b,
  "**": (a, b) => a ** b, "&": (a, b) => a & b, "|": (a, b) => a | b, "^": (a, b) => a ^ b, "<<": (a, b) => a << b,
  ">>": (a, b) => a >> b, ">>>": (a, b) => a >>> b, "<": (a, b) => a < b, ">": (a, b) => a > b,
  "<=": (a, b) => a <= b, ">=": (a, b) => a >= b, "==": (a, b) => a === b, "!=": (a, b) => a !== b,
};

const fitsInt32 = (value: unknown): boolean => typeof value === "number" && Math.abs(value) < 2 ** 31;

export function literal(value: number | bigint | boolean, spelling = String(value)): Expr {
  const known = { value, isConstant: true, precedence: spelling.startsWith("-") ? UNARY : PRIMARY };
  if (typeof value === "boolean") return primary(spelling, BOOL, known);
  if (typeof value === "bigint") {
    const [suffix, cpp] = value < 0n ? ["LL", "int64_t"] : ["ULL", "uint64_t"];
    return primary(spelling + suffix, { kind: "bigint", cpp }, known);
  }
  if (Number.isSafeInteger(value) && !Object.is(value, -0))
    return fitsInt32(value) ? primary(spelling, INT32, known) : primary(`${value}LL`, INT64, known);
  const rounded = Math.fround(value);
  if (Number.isNaN(value)) return primary('__builtin_nanf("")', FLOAT, known);
  if (!Number.isFinite(rounded)) return primary(`${value < 0 ? "-" : ""}__builtin_inff()`, FLOAT, known);
  let digits = 1;
  while (Math.fround(Number(rounded.toPrecision(digits))) !== rounded) digits++;
  const text = Object.is(rounded, -0) ? "-0" : String(Number(rounded.toPrecision(digits)));
  return primary(`${text}${/[.e]/.test(text) ? "" : ".0"}f`, floatWith(precisionOfValue(value)), {
    ...known,
    precedence: UNARY,
  });
}

/** The value of one element, as a number that can be computed with. */
export function fromElement(code: string, element: string): Expr {
  if (element === "bfloat16_t") return primary(`AscendC::ToFloat(${code})`, FLOAT);
  if (isFloatType(element))
    return cast(primary(code, { kind: "float", cpp: element }), element === "half" ? floatWith(Precision.Half) : FLOAT);
  return primary(code, { kind: "integer", cpp: element });
}

export function isFloatType(name: string): boolean {
  return ALL_TYPES.some((dtype) => dtype.name === name && dtype.kind === "float");
}

/** A scalar operand, whose C++ type must be the tensor's. */
export function toElement(cx: Context, value: Expr, element: string, at: ts.Node): Expr {
  if (value.quotient && !isFloatType(element)) return toElement(cx, toWhole(value, at), element, at);
  checkNarrowing(cx, value, element, at);
  if (!isFloatType(element)) return cast(value, { kind: "integer", cpp: element });
  const wide = toFloat(value);
  if (element === "bfloat16_t") return primary(`AscendC::ToBfloat16(${wide.code})`, { kind: "float", cpp: element });
  return cast(wide, { kind: "float", cpp: element });
}

function toFloat(value: Expr): Expr {
  if (value.type.kind !== "integer") return cast(value, FLOAT);
  return /^-?\d{1,7}$/.test(value.code)
    ? { ...value, code: `${value.code}.0f`, type: FLOAT }
    : cast(signed(value), FLOAT);
}

/** `value` where C++ holds a `type`, to which its own conversion is the right one or is made so. */
export function stored(value: Expr, type: Type): Expr {
  return type.kind === "float" ? toFloat(value) : value;
}

/** For a count or an offset. The simulator reports a fraction there, so a quotient is exact. */
export function toWhole(value: Expr, at: ts.Node): Expr {
  if (value.quotient) return integerOperation("/", ...value.quotient);
  if (value.type.kind === "integer" || value.type.kind === "bigint") return value;
  return refuse(at, t("This may be a fraction, but C++ needs an integer here. Divide with Math.trunc(a / b)."));
}

export function signed(value: Expr): Expr {
  return /^uint(32|64)_t$/.test(value.type.cpp) && value.type.kind === "integer" ? cast(value, INT64) : value;
}

function infix(left: Expr, operator: string, right: Expr, type: Type): Expr {
  const precedence = precedenceOf(operator);
  // Compilers warn of bit operations that lean on precedence.
  const least = /^([&|^]|<<|>>)$/.test(operator) ? UNARY : precedence;
  const code = `${within(left, least)} ${operator} ${within(right, Math.max(least, precedence + 1))}`;
  return { code, type, precedence, isConstant: left.isConstant && right.isConstant };
}

function integerOperation(operator: string, left: Expr, right: Expr): Expr {
  // A size in bytes is right whatever its sign is taken to be, until more is done with it.
  if (operator === "*" && right.code.startsWith("sizeof(") && right.precedence === PRIMARY)
    return infix(left, operator, right, right.type);
  const [a, b] = [signed(left), signed(right)];
  const isWide = a.type.cpp === "int64_t" || b.type.cpp === "int64_t";
  if (isWide || operator === "/" || operator === "%") return infix(a, operator, b, isWide ? INT64 : INT32);
  return infix(cast(a, INT64), operator, b, INT64);
}

function folded(operator: string, left: Expr, right: Expr, at: ts.Node): Expr {
  const [a, b] = [left.value as number, right.value as number];
  if (typeof a !== typeof b && !/[<>]=?$/.test(operator)) refuseSyntax(at);
  const value = FOLDS[operator](a, b);
  if (typeof value === "bigint" && BigInt.asUintN(64, value) !== value && BigInt.asIntN(64, value) !== value)
    refuse(at, t("This value does not fit in 64 bits."));
  const result = literal(value);
  const isPlain = [left, right].every(({ type, value }) => type.kind === "integer" && fitsInt32(value));
  if (!isPlain || result.type.kind === "float" || !/^[-+*/%]$/.test(operator)) return result;
  if (!fitsInt32(value) || [a, b, value as number].some((each) => each < 0))
    return { ...integerOperation(operator, left, right), value };
  const widest = ["uint64_t", "int64_t"].find((cpp) => cpp === left.type.cpp || cpp === right.type.cpp);
  return { ...infix(left, operator, right, { kind: "integer", cpp: widest ?? "int32_t" }), value };
}

/** `operator` is JavaScript's, with == for ===. */
export function binaryOperation(cx: Context, operator: string, left: Expr, right: Expr, at: ts.Node): Expr {
  if (!Object.hasOwn(FOLDS, operator)) refuseSyntax(at);
  const isEquality = operator === "==" || operator === "!=";
  const [a, b] = [left.type, right.type];
  if (isEquality && a.kind === "type" && b.kind === "type") return literal((a.name === b.name) === (operator === "=="));
  if (isEquality && (a.kind === "enum" || a.kind === "boolean") && a.cpp === b.cpp)
    return infix(left, operator, right, BOOL);
  if (![a, b].every((type) => isNumber(type) || type.kind === "bigint")) refuseSyntax(at);
  if (left.value !== undefined && right.value !== undefined) return folded(operator, left, right, at);
  if (a.kind === "bigint" || b.kind === "bigint") refuse(at, t("A bigint can be computed only from constants."));
  const isWhole = a.kind === "integer" && b.kind === "integer";
  const isComparison = isEquality || /^[<>]=?$/.test(operator);
  if (isComparison && isWhole) return infix(signed(left), operator, signed(right), BOOL);
  if (isComparison) return compareFractions(cx, operator, left, right, at);
  if (/^[&|^<>]/.test(operator)) return bitOperation(operator, left, right, at);
  if (operator === "**" || (operator === "%" && !isWhole)) refuseSyntax(at);
  const sample = Number(FOLDS[operator](sampleOf(left), sampleOf(right)));
  if (isWhole && operator !== "/") return { ...integerOperation(operator, left, right), sample };
  if (isWhole && Number.isInteger(sample) && isKeptAsItIs(at))
    return { ...helperCall(cx, "DivideExactly", [left, right]), sample };
  // A quotient of integers is seldom used as a float, and its use says how it is rounded.
  const type = isWhole
    ? floatWith(Precision.Rounded)
    : checkedOperation(cx, operator, [left, right], FOLDS[operator], at);
  return {
    ...infix(toFloat(left), operator, toFloat(right), type),
    sample,
    quotient: isWhole ? [left, right] : undefined,
  };
}

const MIRRORED: Record<string, string> = { "<": ">", ">": "<", "<=": ">=", ">=": "<=" };

function compareFractions(cx: Context, operator: string, left: Expr, right: Expr, at: ts.Node): Expr {
  if ((left.quotient && right.type.kind === "integer") || (left.value !== undefined && !right.quotient))
    return compareFractions(cx, MIRRORED[operator] ?? operator, right, left, at);
  const roundsUp = operator === "<" || operator === ">=";
  if (right.quotient && left.type.kind === "integer") {
    const [dividend, divisor] = right.quotient;
    return operator in MIRRORED
      ? infix(signed(left), operator, helperCall(cx, roundsUp ? "DivideUp" : "DivideDown", right.quotient), BOOL)
      : infix(integerOperation("*", left, divisor), operator, signed(dividend), BOOL);
  }
  if (right.value !== undefined && isRounded(right) && !isRounded(left) && operator in MIRRORED) {
    // No float lies between a constant and the float nearest to it, so only that one must be put on the right side.
    const isBelow = Math.fround(sampleOf(right)) < sampleOf(right);
    const adjusted = operator.startsWith("<") ? (isBelow ? "<=" : "<") : isBelow ? ">" : ">=";
    return infix(toFloat(left), adjusted, toFloat(right), BOOL);
  }
  checkedOperation(cx, operator, [left, right], FOLDS[operator], at);
  return infix(toFloat(left), operator, toFloat(right), BOOL);
}

/** Whether a quotient goes into a variable or into more arithmetic, and not straight into a call that rounds it. */
function isKeptAsItIs({ parent }: ts.Node): boolean {
  if (ts.isParenthesizedExpression(parent)) return isKeptAsItIs(parent);
  if (ts.isVariableDeclaration(parent)) return !parent.type || parent.type.kind === ts.SyntaxKind.NumberKeyword;
  return ts.isBinaryExpression(parent) && /^[-+*%=<>]=?$/.test(parent.operatorToken.getText());
}

/** JavaScript does these in 32 bits. */
function bitOperation(operator: string, left: Expr, right: Expr, at: ts.Node): Expr {
  const [a, b] = [toWhole(left, at), toWhole(right, at)];
  const isSmall = ({ value }: Expr): boolean => fitsInt32(value) && (value as number) >= 0;
  if (operator === "&" && (isSmall(a) || isSmall(b))) {
    const [x, y] = [signed(a), signed(b)];
    return infix(x, "&", y, x.type.cpp === "int64_t" || y.type.cpp === "int64_t" ? INT64 : INT32);
  }
  if (operator.length === 1) return infix(cast(a, INT32), operator, cast(b, INT32), INT32);
  const count = b.value === undefined ? infix(b, "&", literal(31), b.type) : literal((b.value as number) & 31);
  if (operator === ">>") return infix(cast(a, INT32), ">>", count, INT32);
  const shifted = infix(cast(a, UINT32), operator.slice(0, 2), count, UINT32);
  return operator === "<<" ? cast(shifted, INT32) : shifted;
}

export function negated(value: Expr, at: ts.Node): Expr {
  if (value.value !== undefined && !value.places) return literal(-(value.value as number));
  if (!isNumber(value.type)) refuseSyntax(at);
  const operand = value.type.kind === "float" ? value : cast(value, INT64);
  const known = value.value === undefined ? undefined : -(value.value as number);
  const code = `-${within(operand, PRIMARY)}`;
  return {
    code,
    type: operand.type,
    precedence: UNARY,
    isConstant: value.isConstant,
    value: known,
    sample: -sampleOf(value),
  };
}

export function truthOf(value: Expr, at: ts.Node): Expr {
  if (value.type.kind === "boolean") return value;
  if (value.type.kind !== "integer") refuse(at, t("Only a boolean or an integer can be a condition in Ascend C."));
  return value.value === undefined ? infix(value, "!=", literal(0), BOOL) : literal(Boolean(value.value));
}

/** The scalar functions that the export adds where the kernel needs them. NAME stands for each one's name. */
export const HELPERS: Record<string, [signature: string, result: string, condition?: string]> = {
  MinOf: ["int64_t NAME(int64_t a, int64_t b)", "a < b ? a : b"],
  MaxOf: ["int64_t NAME(int64_t a, int64_t b)", "a > b ? a : b"],
  AbsOf: ["int64_t NAME(int64_t a)", "a < 0 ? -a : a"],
  MinOfFloats: ["float NAME(float a, float b)", "a < b || a != a ? a : b"],
  MaxOfFloats: ["float NAME(float a, float b)", "a > b || a != a ? a : b"],
  AbsOfFloat: ["float NAME(float a)", "a <= 0.0f ? 0.0f - a : a"],
  DivideExactly: ["int64_t NAME(int64_t a, int64_t b)", "a / b", 'a % b == 0, "This quotient must be whole."'],
  DivideUp: ["int64_t NAME(int64_t a, int64_t b)", "a / b + (a % b != 0 && (a < 0) == (b < 0) ? 1 : 0)"],
  DivideDown: ["int64_t NAME(int64_t a, int64_t b)", "a / b - (a % b != 0 && (a < 0) != (b < 0) ? 1 : 0)"],
};

function helperCall(cx: Context, name: string, args: Expr[]): Expr {
  const type = name.includes("Float") ? floatOf(args) : INT64;
  const list = args.map((argument) => stored(argument, type).code).join(", ");
  return primary(`${cx.helperName(name)}(${list})`, type, { isConstant: args.every(({ isConstant }) => isConstant) });
}

export function mathCall(cx: Context, name: string, args: Expr[], at: ts.Node): Expr {
  const compute = Object.hasOwn(Math, name) && name !== "random" ? Math[name as "max"] : undefined;
  if (typeof compute !== "function" || args.length === 0 || !args.every(({ type }) => isNumber(type))) refuseSyntax(at);
  if (args.every(({ value }) => value !== undefined))
    return literal(compute(...args.map(({ value }) => Number(value))));
  const [first] = args;
  const isWhole = args.every(({ type }) => type.kind === "integer");
  if (name === "min" || name === "max") {
    const helper = `${name === "min" ? "Min" : "Max"}Of${isWhole ? "" : "Floats"}`;
    return args.reduce((a, b) => helperCall(cx, helper, [a, b]));
  }
  if (name === "abs") return helperCall(cx, isWhole ? "AbsOf" : "AbsOfFloat", [first]);
  if (name === "fround")
    return { ...toFloat(first), type: FLOAT, quotient: undefined, sample: Math.fround(sampleOf(first)) };
  if (!/^(trunc|floor|ceil|round)$/.test(name))
    refuse(at, t("The scalar unit has no Math.{0}. Compute the value on the host, or use a vector call.", name));
  if (isWhole) return first;
  if (!first.quotient || name === "round")
    refuse(at, t("Only a quotient of two integers can be rounded faithfully, with Math.trunc, floor or ceil."));
  if (name === "trunc") return { ...integerOperation("/", ...first.quotient), precedence: PRODUCT };
  return helperCall(cx, name === "ceil" ? "DivideUp" : "DivideDown", first.quotient);
}

/** The vendor's AlignUp and its like work in 32 bits, and ours do not. */
export function roundingCall(cx: Context, name: string, [value, unit]: Expr[], at: ts.Node): Expr {
  const quotient = mathCall(
    cx,
    "ceil",
    [binaryOperation(cx, "/", { ...value, sample: undefined }, { ...unit, sample: undefined }, at)],
    at,
  );
  return name === "AlignUp" ? binaryOperation(cx, "*", quotient, unit, at) : quotient;
}
