import ts from "typescript";
import { t } from "../../simulator/text";
import { addressOf, apiCall, elementTypeOf, memberCode } from "./api-calls";
import { apiFields, apiValue, canonicalField, typeOfShape } from "./api-names";
import { enumMember, outerValue } from "./constants";
import { mapped } from "./nesting";
import { refuse, refuseSyntax, type Context } from "./context";
import { callFunction, classMember, construct } from "./functions";
import { ASSIGNMENT, BOOL, cast, CONDITIONAL, INT32, INT64, isNumber, isShared, primary } from "./model";
import { PRIMARY, signatureOf, UNARY, VOID, within, type Expr, type Slot } from "./model";
import { binaryOperation, literal, mathCall, negated, signed, stored, toWhole, truthOf } from "./numbers";
import { floatOf } from "./precision";
import { bare, functionOf, nameOf } from "./program";
import { arrayOf, arrayType, objectLiteral, paramsField } from "./records";
import { bind, checkCopy, isCompileTime, mutate, refuseOrder, retain, unordered } from "./sharing";
import { stringLiteral } from "./text";

const { SyntaxKind } = ts;

export function expression(cx: Context, given: ts.Expression): Expr {
  const node = bare(given);
  if (ts.isNumericLiteral(node)) {
    const spelling = node.getText().replaceAll("_", "");
    return literal(Number(node.text), /^0x/i.test(spelling) ? spelling : undefined);
  }
  if (ts.isBigIntLiteral(node)) return literal(BigInt(node.text.slice(0, -1)), node.text.slice(0, -1));
  if (ts.isStringLiteralLike(node))
    return primary(stringLiteral(node.text), { kind: "string", cpp: "const char*" }, { isConstant: true });
  if (node.kind === SyntaxKind.TrueKeyword || node.kind === SyntaxKind.FalseKeyword)
    return literal(node.kind === SyntaxKind.TrueKeyword);
  if (node.kind === SyntaxKind.NullKeyword)
    return primary("nullptr", { kind: "null", cpp: "decltype(nullptr)" }, { isConstant: true });
  if (node.kind === SyntaxKind.ThisKeyword) return self(cx, node);
  if (ts.isOptionalChain(node)) refuseSyntax(node);
  if (ts.isIdentifier(node) || ts.isPropertyAccessExpression(node)) return named(cx, node);
  if (ts.isElementAccessExpression(node)) return indexed(cx, node);
  if (ts.isCallExpression(node)) return call(cx, node);
  if (ts.isNewExpression(node)) return creation(cx, node);
  if (ts.isBinaryExpression(node)) return binary(cx, node);
  if (ts.isPrefixUnaryExpression(node) || ts.isPostfixUnaryExpression(node)) return unary(cx, node);
  if (ts.isConditionalExpression(node)) return conditional(cx, node);
  if (ts.isObjectLiteralExpression(node)) return objectLiteral(cx, node);
  if (!ts.isArrayLiteralExpression(node)) refuseSyntax(node);
  return arrayOf(
    cx,
    node,
    unordered(cx, node.elements, (item) => expression(cx, item)),
  );
}

function self(cx: Context, at: ts.Node): Expr {
  const { scope } = cx.frame;
  const owner = scope.owner ?? (ts.isClassDeclaration(scope.node) ? scope : refuseSyntax(at));
  return { code: "*this", type: { kind: "object", cpp: owner.name, scope: owner }, precedence: UNARY, places: [] };
}

/** The value in `slot`, which C++ calls `code`. */
export function read(cx: Context, slot: Slot, code: string, at: ts.Node, holders: Slot[] = []): Expr {
  if (slot.bound) return slot.bound;
  const type = cx.typeIn(slot, at);
  if (slot.flags.has("reassigned")) cx.effects.reads++;
  const places = [slot, ...(slot.target ?? []), ...holders];
  if (slot.flags.has("pointer")) return { code: `*${code}`, type, precedence: UNARY, places };
  return primary(code, type, { ...slot.known, places });
}

function named(cx: Context, node: ts.Identifier | ts.PropertyAccessExpression): Expr {
  const { api, declaration } = cx.program.resolve(node) ?? {};
  if (api !== undefined) return apiValue(cx, api, node);
  if (declaration && ts.isEnumMember(declaration)) return enumMember(cx, declaration);
  if (declaration && cx.substitutes.has(declaration)) return cx.substitutes.get(declaration)!;
  if (declaration) {
    const { scope } = cx.frame;
    const isOwn =
      ts.findAncestor(declaration.parent, ts.isFunctionLike) === scope.node && ts.isFunctionLike(scope.node);
    const isCaptured = ts.isFunctionLike(scope.node) && scope.slots.has(declaration);
    if (!isOwn && !isCaptured) return outerValue(cx, declaration, node);
    return read(cx, cx.slotOf(scope, declaration), cx.localName(nameOf(declaration)), node);
  }
  const constant = globalConstant(cx, node);
  if (constant !== undefined) return literal(constant);
  return ts.isIdentifier(node) ? refuseSyntax(node) : member(cx, expression(cx, node.expression), node.name.text, node);
}

/** The name of one of JavaScript's globals, such as Math, unless the user has declared it. */
function globalName(cx: Context, node: ts.Expression): string | undefined {
  const meaning = ts.isIdentifier(node) ? cx.program.meaningOf(node) : undefined;
  return meaning && !meaning.declaration && meaning.api === undefined ? node.getText() : undefined;
}

function globalConstant(cx: Context, node: ts.Identifier | ts.PropertyAccessExpression): number | undefined {
  if (ts.isIdentifier(node)) return /^(NaN|Infinity)$/.test(node.text) ? Number(node.text) : undefined;
  const owner = globalName(cx, node.expression);
  const value: unknown = owner === "Math" || owner === "Number" ? Object(globalThis[owner])[node.name.text] : undefined;
  return typeof value === "number" ? value : undefined;
}

/** The slot of a field of the user's. */
function fieldSlot(cx: Context, { type }: Expr, name: string, at: ts.Node): Slot | undefined {
  if (type.kind !== "record" && type.kind !== "object") return undefined;
  cx.use(type.scope);
  if (type.kind === "record") return cx.slotOf(type.scope, name);
  const declaration = classMember(type.scope, name, at);
  return ts.isPropertyDeclaration(declaration) || ts.isParameter(declaration)
    ? cx.slotOf(type.scope, declaration)
    : refuseSyntax(at);
}

export function member(cx: Context, object: Expr, name: string, at: ts.Node): Expr {
  const { type, places, isConstant } = object;
  const slot = fieldSlot(cx, object, name, at);
  if (slot) {
    const field = read(cx, slot, memberCode(object, cx.localName(name)), at, places);
    return { ...field, isConstant: field.isConstant || isConstant };
  }
  if (type.kind === "array" && name === "length") return literal(type.length);
  if (name === "dtype") return elementTypeOf(object) ?? refuseSyntax(at);
  if (type.kind !== "params" && type.kind !== "api") refuseSyntax(at);
  const shape = apiFields(type.name).get(name)?.[0];
  const field = (shape && typeOfShape(shape)) ?? refuseSyntax(at);
  const code = memberCode(object, canonicalField(type.name, name));
  if (places?.[0]?.flags.has("mutated")) cx.effects.reads++;
  const own = field !== INT64 ? field : type.name === "TCubeTiling" ? INT32 : { ...INT32, cpp: "uint32_t" };
  return primary(code, own, { places, isConstant });
}

function indexed(cx: Context, node: ts.ElementAccessExpression): Expr {
  const [object, given] = unordered(cx, [node.expression, node.argumentExpression], (each) => expression(cx, each));
  const { type } = object;
  if ((type.kind !== "tensor" && type.kind !== "array") || object.items || !isNumber(given.type)) refuseSyntax(node);
  const code = `${within(object, PRIMARY)}[${toWhole(given, node.argumentExpression).code}]`;
  return type.kind === "array" ? read(cx, type.items, code, node, object.places) : primary(code, type);
}

function call(cx: Context, node: ts.CallExpression): Expr {
  const callee = bare(node.expression);
  const { api, declaration } = cx.program.resolve(callee) ?? {};
  if (api) return apiCall(cx, api, node);
  if (declaration) return callFunction(cx, functionOf(declaration) ?? refuseSyntax(node), nameOf(declaration), node);
  const values = (): Expr[] => unordered(cx, node.arguments, (argument) => expression(cx, argument));
  if (!ts.isPropertyAccessExpression(callee)) return conversion(globalName(cx, callee), values(), node);
  const name = callee.name.text;
  if (globalName(cx, callee.expression) === "Math") return mathCall(cx, name, values(), node);
  if (globalName(cx, callee.expression)) refuseSyntax(node);
  const receiver = expression(cx, callee.expression);
  const { type } = receiver;
  if (receiver.items && name === "map") return mapped(cx, receiver.items, node);
  if (type.kind === "array" && name === "fill" && receiver.isDefault && node.arguments.length === 1) {
    const [value] = values();
    if (value.isConstant && !isShared(value.type)) return arrayOf(cx, node, Array<Expr>(type.length).fill(value));
  }
  if (type.kind === "tensor" || type.kind === "pointer" || type.kind === "api")
    return apiCall(cx, name, node, receiver);
  if (type.kind !== "object") refuseSyntax(node);
  return callFunction(cx, functionOf(classMember(type.scope, name, node)) ?? refuseSyntax(node), name, node, receiver);
}

function conversion(name: string | undefined, [value]: Expr[], at: ts.Node): Expr {
  if (name === "Boolean" && value) return truthOf(value, at);
  if (name === "BigInt" && Number.isInteger(value?.value)) return literal(BigInt(value.value!));
  if (name === "BigInt" && value?.type.kind === "integer")
    return { ...cast(value, INT64), type: { ...INT64, kind: "bigint" } };
  if (name !== "Number" || !value) refuseSyntax(at);
  if (value.value !== undefined) return literal(Number(value.value));
  if (value.type.kind === "bigint") return { ...value, type: { ...value.type, kind: "integer" } };
  return isNumber(value.type) ? value : value.type.kind === "boolean" ? cast(value, INT64) : refuseSyntax(at);
}

function creation(cx: Context, node: ts.NewExpression): Expr {
  const { api, declaration } = cx.program.resolve(node.expression) ?? {};
  if (api) return apiCall(cx, api, node);
  if (declaration && ts.isClassDeclaration(declaration)) return construct(cx, declaration, node);
  if (globalName(cx, node.expression) !== "Array" || node.arguments?.length !== 1) refuseSyntax(node);
  return primary("{}", arrayType(cx, node, expression(cx, node.arguments[0]).value), { isDefault: true });
}

function binary(cx: Context, node: ts.BinaryExpression): Expr {
  const operator = node.operatorToken.getText();
  const { kind } = node.operatorToken;
  if (kind >= SyntaxKind.FirstAssignment && kind <= SyntaxKind.LastAssignment) return assignment(cx, node, operator);
  if (operator !== "&&" && operator !== "||") {
    const [left, right] = unordered(cx, [node.left, node.right], (operand) => expression(cx, operand));
    return binaryOperation(cx, operator.replace(/^([=!]=)=$/, "$1"), left, right, node);
  }
  const left = expression(cx, node.left);
  const right = cx.withRoom(undefined, () => expression(cx, node.right));
  if (left.type.kind !== "boolean" || right.type.kind !== "boolean")
    refuse(node, t("In C++, {0} gives a boolean and not one of its operands. Compare each of them.", operator));
  const code = `${within(left, 4)} ${operator} ${within(right, 4)}`;
  return { code, type: BOOL, precedence: operator === "&&" ? 4 : 3, isConstant: left.isConstant && right.isConstant };
}

/** The slot that an assignment to `node` fills, and the object that it is part of. */
function assignedSlot(cx: Context, node: ts.Expression): { slot?: Slot; holder?: Expr } {
  if (ts.isIdentifier(node)) {
    const { declaration } = cx.program.meaningOf(node);
    if (!declaration || ts.findAncestor(declaration.parent, ts.isFunctionLike) !== cx.frame.scope.node)
      refuse(node, t("A kernel cannot change {0}, which is declared outside it.", node.text));
    return { slot: cx.slotOf(cx.frame.scope, declaration) };
  }
  if (!ts.isPropertyAccessExpression(node) && !ts.isElementAccessExpression(node)) refuseSyntax(node);
  // The target is translated again once its type is known, and only that time counts.
  const effects = { ...cx.effects };
  const holder = expression(cx, node.expression);
  Object.assign(cx.effects, effects);
  mutate(cx, holder, node);
  if (ts.isPropertyAccessExpression(node)) return { holder, slot: fieldSlot(cx, holder, node.name.text, node) };
  return holder.type.kind === "array" ? { holder, slot: holder.type.items } : refuseSyntax(node);
}

function assignment(cx: Context, node: ts.BinaryExpression, operator: string): Expr {
  const left = bare(node.left);
  const { slot, holder } = assignedSlot(cx, left);
  const combine = operator.slice(0, -1);
  const before = { ...cx.effects };
  const done = (code: string, type = VOID): Expr => {
    if (holder || !ts.isExpressionStatement(node.parent)) cx.effects.writes++;
    return { code, type, precedence: ASSIGNMENT };
  };
  const [right, old] = unordered(cx, combine ? [node.right, left] : [node.right], (each) => expression(cx, each));
  const value = combine ? binaryOperation(cx, combine, old, right, node) : right;
  if (!slot) {
    if (value.type.kind === "array") refuseSyntax(node);
    return done(`${expression(cx, left).code} = ${paramsField(cx, holder!.type, nameOf(left), value, node).code}`);
  }
  const isField = holder?.type.kind === "object";
  if (isField && isCompileTime(cx, slot.node, value)) {
    bind(cx, slot, value, node.right);
    return done("");
  }
  if (["type", "null", "array", "void"].includes(value.type.kind) || slot.bound) refuseSyntax(node);
  const type = cx.hold(slot, value.type, node);
  // A C++ member has been constructed by the time the constructor's body runs.
  const isFirst =
    isField &&
    ts.isConstructorDeclaration(node.parent.parent.parent) &&
    !(slot.node as ts.PropertyDeclaration).initializer;
  if (isFirst && value.isDefault) return done("");
  if (isField && isShared(type) && value.places) {
    if ((slot.node as ts.PropertyDeclaration).initializer || !ts.isPropertyDeclaration(slot.node)) refuseSyntax(node);
    cx.learn(slot, "pointer");
    retain(cx, value, node.right);
    return done(`${addressOf(expression(cx, left)).code} = ${addressOf(value).code}`);
  }
  if (type.kind === "api" || type.kind === "object" || slot.flags.has("pointer")) refuseSyntax(node);
  if (!isFirst) cx.learn(slot, "reassigned");
  checkCopy(cx, value, slot, node.right);
  const target = old ?? expression(cx, left);
  // C++ works out the value before the index, and JavaScript after it.
  if (ts.isElementAccessExpression(left) && cx.effects.writes > before.writes) refuseOrder(node);
  const isShort = /^[-+*%]$/.test(combine) && right.type.kind === type.kind;

  if (isShort) return done(`${target.code} ${operator} ${signed(right).code}`, type);
  if (combine && /\+\+|--|\(/.test(left.getText())) refuseSyntax(node);
  return done(`${target.code} = ${stored(value, type).code}`, type);
}

function unary(cx: Context, node: ts.PrefixUnaryExpression | ts.PostfixUnaryExpression): Expr {
  const operator = ts.tokenToString(node.operator)!;
  const value = expression(cx, node.operand);
  if (operator === "-") return negated(value, node);
  if (operator === "+") return conversion("Number", [value], node);
  if (operator === "~") return binaryOperation(cx, "^", value, literal(-1), node);
  if (operator === "!") {
    const truth = truthOf(value, node);
    if (truth.value !== undefined) return literal(!truth.value);
    return { code: `!${within(truth, UNARY)}`, type: BOOL, precedence: UNARY, isConstant: truth.isConstant };
  }
  const { slot, holder } = assignedSlot(cx, bare(node.operand));
  if (slot) cx.learn(slot, "reassigned");
  if (holder || !(ts.isExpressionStatement(node.parent) || ts.isForStatement(node.parent))) cx.effects.writes++;
  const code = ts.isPrefixUnaryExpression(node) ? operator + value.code : value.code + operator;
  return { code, type: value.type, precedence: UNARY };
}

function conditional(cx: Context, node: ts.ConditionalExpression): Expr {
  const test = truthOf(expression(cx, node.condition), node.condition);
  if (test.value !== undefined) return expression(cx, test.value ? node.whenTrue : node.whenFalse);
  const arms = cx.withRoom(undefined, () => [node.whenTrue, node.whenFalse].map((arm) => expression(cx, arm)));
  const [a, b] = arms.map(({ type }) => type);
  const isNumeric = isNumber(a) && isNumber(b);
  if (!isNumeric && (signatureOf(a) !== signatureOf(b) || a.kind === "type" || a.kind === "array"))
    refuse(node, t("This holds both {0} and {1}, but a C++ variable has one type.", a.cpp, b.cpp));
  const isWide = arms.some((arm) => signed(arm).type.cpp === "int64_t");
  const type = !isNumeric ? a : a.kind === "float" || b.kind === "float" ? floatOf(arms) : isWide ? INT64 : INT32;
  const [yes, no] = arms.map((arm) => within(stored(signed(arm), type), CONDITIONAL + 1));
  const isPlace = arms.every(({ places }) => places);
  if (isShared(type) && !isPlace && arms.some(({ places }) => places)) refuseSyntax(node);
  return {
    ...{ code: `${within(test, CONDITIONAL + 1)} ? ${yes} : ${no}`, type, precedence: CONDITIONAL },
    places: isPlace && !isNumeric ? arms.flatMap(({ places }) => places!) : undefined,
    isConstant: [test, ...arms].every(({ isConstant }) => isConstant),
  };
}
