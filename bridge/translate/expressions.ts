import { t } from "../../simulator/text";
import { apiFunctionAsValue } from "../api/calls";
import { parseInteger, unquote } from "../preprocess/literals";
import { isName } from "../syntax/declarators";
import type { Node } from "../syntax/node";
import { unreadable } from "../syntax/parser";
import { arithmetic, infix, unary } from "./arithmetic";
import { assignment } from "./assignment";
import { call, callOperator } from "./calls";
import { bitsReadAs, cast, sizeofExpression } from "./casts";
import { isDerivedFrom } from "./classes";
import { literalOf } from "./constants";
import { construct } from "./construction";
import { QuietStop, refuse, type Context } from "./context";
import { convert, integerConstant, rounded, toBoolean, wrapValue } from "./conversions";
import { typeOfSpecifier } from "./declared";
import {
  anyEffect,
  ASSIGNMENT,
  COMMA,
  CONDITIONAL,
  literal,
  primary,
  quote,
  rangeOf,
  UNARY,
  unknown,
  valueOnly,
  within,
  type Expr,
} from "./expr";
import { lambda } from "./functions";
import { fieldAccess, member, subscript } from "./members";
import { meaningOf, type Meaning } from "./names";
import { checkedRead, increment, transientPlace } from "./places";
import { addressOf, dereference, isPointer, pointerOperation } from "./pointers";
import { withGuess } from "./tiling";
import {
  BOOL,
  builtInType,
  commonType,
  DOUBLE,
  FLOAT,
  INT32,
  INT64,
  integerType,
  isArithmetic,
  isSameType,
  UINT32,
  UINT64,
  VOID,
  type FloatType,
} from "./types";

export function expression(cx: Context, node: Node): Expr {
  if (node.hasError) throw unreadable(node);
  cx.pass.step(node);
  const part = (role: string): Expr => expression(cx, node.get(role)!);
  if (isName(node)) return valueOfMeaning(cx, meaningOf(cx, node), node);
  switch (node.type) {
    case "number_literal":
    case "char_literal":
      return numberLiteral(cx, node);
    case "true":
    case "false":
      return literal(BigInt(node.type === "true"), BOOL);
    case "null":
      return primary("null", { kind: "null" });
    case "string_literal":
    case "concatenated_string":
      if (node.tokens.some(({ kind }) => kind !== "string")) break;
      return primary(quote(node.tokens.map(({ text }) => unquote(text)).join("")), { kind: "string" });
    case "this":
      if (!cx.frame?.self) break;
      return primary("this", { kind: "pointer", to: { kind: "class", instance: cx.frame.self } });
    case "parenthesized_expression":
      return expression(cx, node.children[0]);
    case "initializer_list":
      return bracedList(cx, node);
    case "compound_literal_expression": {
      const type = node.get("type")!;
      return construct(cx, typeOfSpecifier(cx, type.get("type") ?? type).type, [part("value")], node);
    }
    case "binary_expression":
      return node.operator === "&&" || node.operator === "||"
        ? logical(cx, node)
        : binaryOperation(cx, node.operator, part("left"), part("right"), node);
    case "unary_expression":
    case "update_expression":
      return unaryOperation(cx, part("argument"), node);
    case "assignment_expression":
      return assignment(cx, node);
    case "conditional_expression":
      if (!node.get("consequence")) break;
      return conditional(cx, node);
    case "comma_expression": {
      const [left, right] = [part("left"), part("right")];
      if (cx.frame?.isEvaluating) return right;
      return (
        callOperator(cx, ",", [left, right], node) ?? {
          place: right.place && transientPlace(cx, node),
          code: `${(left.discarded ?? left).code}, ${right.code}`,
          binding: COMMA,
          type: right.type,
          hasEffect: true,
          discarded: { code: `${(left.discarded ?? left).code}, ${(right.discarded ?? right).code}`, binding: COMMA },
        }
      );
    }
    case "pointer_expression":
      return (node.operator === "*" && bitsReadAs(cx, node)) || unaryOperation(cx, part("argument"), node);
    case "cast_expression":
      return cast(cx, node.get("type")!, node.get("value")!, node);
    case "sizeof_expression":
      return sizeofExpression(cx, node);
    case "field_expression":
      return member(cx, node);
    case "subscript_expression":
      return subscript(cx, node);
    case "call_expression":
      return call(cx, node);
    case "lambda_expression":
      return lambda(cx, node);
  }
  return refuse(cx, node, t("The expression {0} cannot be translated.", node.text.slice(0, 60)));
}

export function valueOfMeaning(cx: Context, meaning: Meaning, node: Node): Expr {
  switch (meaning.kind) {
    case "value": {
      const { expr, isLocal } = meaning;
      if (!isLocal) return expr;
      if (expr.parameter)
        cx.kernel.parameterUses.set(expr.parameter, (cx.kernel.parameterUses.get(expr.parameter) ?? 0) + 1);
      if (cx.frame) return checkedRead(cx, expr, node);
      if (expr.value !== undefined) return literalOf(expr);
      if (cx.pass.choices.purpose === "static") return unknown(expr.type);
      return refuse(cx, node, t("The value of {0} cannot be computed before the kernel runs.", node.text));
    }
    case "field": {
      const { field } = meaning;
      if (!isDerivedFrom(cx.frame?.self, field.owner)) break;
      return fieldAccess(cx, primary("this", { kind: "class", instance: field.owner }, { place: {} }), field, node);
    }
    case "unknown":
      return unknown();
    case "stopped":
      throw new QuietStop();
    case "functions":
      return (
        apiFunctionAsValue(cx, meaning, node) ??
        refuse(cx, node, t("The function {0} is used as a value, which cannot be translated.", meaning.name))
      );
  }
  return refuse(cx, node, t("{0} cannot be translated as a value.", node.text.slice(0, 60)));
}

function numberLiteral(cx: Context, node: Node): Expr {
  const token = node.source[node.last];
  const unreadableNumber = (): never => refuse(cx, node, t("The number {0} cannot be translated.", token.text));
  if (token.kind === "character") {
    const text = unquote(token.text);
    if (text.length !== 1 || text.charCodeAt(0) > 255) unreadableNumber();
    return literal(BigInt.asIntN(8, BigInt(text.charCodeAt(0))), integerType(8, true));
  }
  const whole = parseInteger(token.text);
  if (whole) {
    const { value, isUnsigned, isLong, isDecimal } = whole;
    const type = [INT32, UINT32, INT64, UINT64].find((each) => {
      const isAllowed = each.isSigned ? !isUnsigned : isUnsigned || !isDecimal || each.bits === 64;
      return isAllowed && (!isLong || each.bits === 64) && wrapValue(value, each) === value;
    });
    const constant = type && integerConstant(cx, value, type);
    if (constant)
      return /^0x/i.test(token.text) && /^\d+$/.test(constant.code)
        ? { ...constant, code: `0x${value.toString(16)}` }
        : constant;
  }
  const [, digits, suffix] =
    /^((?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)(f|h|f16|)$/i.exec(token.text.replaceAll("'", "")) ?? [];
  if (!digits || whole || /^\d+$/.test(digits)) unreadableNumber();
  const type = !suffix ? DOUBLE : suffix.toLowerCase() === "f" ? FLOAT : (builtInType("half") as FloatType);
  if (type === FLOAT && isRoundedTwice(digits)) unreadableNumber();
  return rounded(cx, literal(Number(digits), DOUBLE), type, Number(digits));
}

/** Whether it has more digits than a double keeps, and those decide between two floats. */
function isRoundedTwice(digits: string): boolean {
  const [value, nearest] = [Number(digits), Math.fround(Number(digits))];
  const other = 2 * value - nearest;
  return digits.length > 17 && value !== nearest && Number.isFinite(other) && Math.fround(other) === other;
}

function bracedList(cx: Context, node: Node): Expr {
  const isPair = (child: Node): boolean => child.type === "initializer_pair";
  const names = node.children.map((child) =>
    isPair(child)
      ? child
          .all("designator")
          .map(({ text }) => text.replace(/^\. ?/, ""))
          .join(".")
      : undefined,
  );
  const items = node.children.map((child) => expression(cx, isPair(child) ? child.get("value")! : child));
  return primary("", VOID, { braces: { node, items, names }, hasEffect: anyEffect(items) });
}

export function binaryOperation(cx: Context, operator: string, left: Expr, right: Expr, at: Node): Expr {
  const overloaded = callOperator(cx, operator, [left, right], at);
  if (overloaded) return overloaded;
  const hasPointer = [left, right].some(({ type }) => isPointer(type) || type.kind === "array");
  if (hasPointer) return pointerOperation(cx, operator, left, right, at);
  return withGuess(arithmetic(cx, operator, left, right, at), operator, [left, right]);
}

function unaryOperation(cx: Context, operand: Expr, node: Node): Expr {
  const { operator } = node;
  const isPostfix = node.get("argument")!.first === node.first;
  const overloaded = callOperator(cx, operator, isPostfix ? [operand, literal(0n, INT32)] : [operand], node);
  if (overloaded) return overloaded;
  if (operator === "&") return addressOf(cx, operand, node);
  if (operator === "*") return dereference(cx, operand, undefined, node);
  if (operator === "!") return negation(toBoolean(cx, operand, node));
  return operator.length === 2
    ? increment(cx, operator, operand, isPostfix, node)
    : withGuess(unary(cx, operator, operand, node), operator, [operand]);
}

function negation(operand: Expr): Expr {
  const value = operand.value === undefined ? undefined : BigInt(!operand.value);
  const isZeroTest = operand.binding === 9 && operand.code.endsWith(" !== 0");
  const code = isZeroTest
    ? { code: operand.code.replace(/!== 0$/, "=== 0"), binding: 9 }
    : { code: `!${within(operand, UNARY)}`, binding: UNARY };
  return { ...code, type: BOOL, value, hasEffect: operand.hasEffect };
}

export function condition(cx: Context, node: Node): Expr {
  return toBoolean(cx, expression(cx, node), node);
}

function logical(cx: Context, node: Node): Expr {
  const decisive = BigInt(node.operator === "||");
  const left = condition(cx, node.get("left")!);
  if (left.value === decisive && cx.frame?.isEvaluating) return left;
  const right = condition(cx, node.get("right")!);
  const isSettled = left.value === decisive || (right.value === decisive && !left.hasEffect);
  const value = isSettled ? decisive : left.value === undefined ? undefined : right.value;
  return { ...infix(left, node.operator, right), type: BOOL, value, hasEffect: anyEffect([left, right]) };
}

function conditional(cx: Context, node: Node): Expr {
  const test = condition(cx, node.get("condition")!);
  const branches = [node.get("consequence")!, node.get("alternative")!];
  const chosen = test.value === undefined ? undefined : Number(!test.value);
  // The other branch may recurse without end or assign, and the function's result type converts the value anyway.
  if (
    chosen !== undefined &&
    cx.frame?.isEvaluating &&
    branches[1 - chosen].tokens.some(({ text }) => /^(\(|\+\+|--|([-+*/|&^%]|<<|>>)?=)$/.test(text))
  )
    return expression(cx, branches[chosen]);
  const [a, b] = branches.map((branch) => expression(cx, branch));
  const type = isSameType(a.type, b.type)
    ? a.type
    : isArithmetic(a.type) && isArithmetic(b.type)
      ? commonType(a.type, b.type)
      : a.type.kind === "null"
        ? b.type
        : a.type;
  const sides = [a, b].map((side) => convert(cx, side, type, node, true));
  const [[minA, maxA], [minB, maxB]] = sides.map(rangeOf);
  return {
    ...(chosen === undefined
      ? { range: [Math.min(minA, minB), Math.max(maxA, maxB)] as const }
      : valueOnly(sides[chosen])),
    code: `${within(test, CONDITIONAL + 1)} ? ${within(sides[0], ASSIGNMENT)} : ${within(sides[1], ASSIGNMENT)}`,
    binding: CONDITIONAL,
    type,
    hasEffect: anyEffect([test, a, b]),
    place: a.place || b.place ? transientPlace(cx, node) : undefined,
  };
}
