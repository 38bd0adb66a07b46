import ts from "typescript";
import { t } from "../../simulator/text";
import { constantType } from "./constants";
import { refuse, refuseSyntax, type Context } from "./context";
import { expression, member, read } from "./expressions";
import { declarator, isShared, primary, type Expr, type Slot } from "./model";
import { stored, truthOf } from "./numbers";
import { functionOf, nameOf } from "./program";
import { annotatedType } from "./records";
import { bind, checkCopy } from "./sharing";
import { commentsBefore, indented, withComments } from "./text";

/** The inside of a pair of braces. */
export function body(cx: Context, node: ts.Statement): string[] {
  if (!ts.isBlock(node)) return indented(statement(cx, node));
  return indented([...node.statements.flatMap((each) => statement(cx, each)), ...commentsBefore(node.getLastToken()!)]);
}

function statement(cx: Context, node: ts.Statement): string[] {
  const before: string[] = [];
  const lines = cx.attempt(() => cx.withRoom(before, () => translate(cx, node))) ?? [];
  // A comment beside the last branch of an `if` is beside the whole statement too.
  const isLastPart = !ts.isBlock(node.parent) && !ts.isCaseOrDefaultClause(node.parent) && node.end === node.parent.end;
  return isLastPart ? [...commentsBefore(node), ...before, ...lines] : withComments(node, [...before, ...lines]);
}

function translate(cx: Context, node: ts.Statement): string[] {
  if (ts.isExpressionStatement(node)) {
    const { code } = expression(cx, node.expression);
    return code ? [`${code};`] : [];
  }
  if (ts.isVariableStatement(node)) return variables(cx, node.declarationList);
  if (ts.isBlock(node)) return ["{", ...body(cx, node), "}"];
  if (ts.isIfStatement(node)) return branch(cx, node);
  if (ts.isForStatement(node)) return countingLoop(cx, node);
  if (ts.isWhileStatement(node))
    return [`while (${repeatedTest(cx, node.expression)}) {`, ...body(cx, node.statement), "}"];
  if (ts.isDoStatement(node))
    return ["do {", ...body(cx, node.statement), `} while (${repeatedTest(cx, node.expression)});`];
  if (ts.isSwitchStatement(node)) return selection(cx, node);
  if (ts.isReturnStatement(node)) return node.expression ? returned(cx, node.expression) : ["return;"];
  if (ts.isBreakOrContinueStatement(node) && !node.label) return [ts.isBreakStatement(node) ? "break;" : "continue;"];
  if (ts.isForOfStatement(node)) return arrayLoop(cx, node);
  // A nested function is exported where it is called.
  const isDeclaration =
    ts.isInterfaceDeclaration(node) || ts.isTypeAliasDeclaration(node) || ts.isFunctionDeclaration(node);
  return isDeclaration || ts.isEmptyStatement(node) ? [] : refuseSyntax(node);
}

function repeatedTest(cx: Context, node: ts.Expression): string {
  return cx.withRoom(undefined, () => truthOf(expression(cx, node), node).code);
}

export function returned(cx: Context, node: ts.Expression): string[] {
  const { scope } = cx.frame;
  const value = expression(cx, node);
  if (value.type.kind === "void" || scope.node === cx.kernelFunction)
    return [`${value.code};`, ...(ts.isReturnStatement(node.parent) ? ["return;"] : [])];
  if (["type", "array", "null", "object"].includes(value.type.kind)) refuseSyntax(node.parent);
  const result = cx.slotOf(scope, "result");
  const root = value.places?.at(-1)?.node;
  // A local variable ends here, so nothing can tell it from its copy.
  if (!root || !ts.isVariableDeclaration(root) || (value.type.kind === "api" && value.type.name !== "TBuf"))
    checkCopy(cx, value, result, node);
  const type = cx.hold(result, annotatedType(cx, (scope.node as ts.FunctionDeclaration).type, value.type), node);
  return [`return ${stored(value, type).code};`];
}

function branch(cx: Context, node: ts.IfStatement): string[] {
  const { thenStatement, elseStatement } = node;
  const test = truthOf(expression(cx, node.expression), node.expression);
  // In a generic kernel, the branch for another data type need not compile.
  if (test.code === "true" || test.code === "false") {
    const taken = test.value ? thenStatement : elseStatement;
    return taken ? ["{", ...body(cx, taken), "}"] : [];
  }
  const core = /^ASCEND_IS_AI[CV]/.exec(
    cx.program.resolve((node.expression as ts.CallExpression).expression ?? node)?.api ?? "",
  );
  const head = [
    core && ts.isCallExpression(node.expression) ? `if ${core[0]} {` : `if (${test.code}) {`,
    ...body(cx, thenStatement),
  ];
  if (!elseStatement) return [...head, "}"];
  const rest = body(cx, elseStatement);
  const isChain = ts.isIfStatement(elseStatement) && rest[0]?.startsWith("    if ");
  if (!isChain) return [...head, "} else {", ...rest, "}"];
  const [first, ...others] = rest.map((line) => line.slice(4));
  return [...head, `} else ${first}`, ...others];
}

function countingLoop(cx: Context, { initializer, condition, incrementor, statement }: ts.ForStatement): string[] {
  const steps = (node: ts.Expression): string =>
    ts.isBinaryExpression(node) && node.operatorToken.kind === ts.SyntaxKind.CommaToken
      ? `${steps(node.left)}, ${steps(node.right)}`
      : cx.withRoom(undefined, () => expression(cx, node).code);
  const start = !initializer
    ? []
    : ts.isVariableDeclarationList(initializer)
      ? variables(cx, initializer)
      : [`${steps(initializer)};`];
  const rest = `${condition ? repeatedTest(cx, condition) : ""}; ${incrementor ? steps(incrementor) : ""}`;
  const loop = [`for (${start.length === 1 ? start[0] : ";"} ${rest}) {`, ...body(cx, statement), "}"];
  return start.length > 1 ? ["{", ...indented([...start, ...loop]), "}"] : loop;
}

function arrayLoop(cx: Context, node: ts.ForOfStatement): string[] {
  const { type, code, items, places } = expression(cx, node.expression);
  const list = node.initializer;
  const isConst = ts.isVariableDeclarationList(list) && list.flags & ts.NodeFlags.Const;
  if (
    type.kind !== "array" ||
    !isConst ||
    !ts.isIdentifier(list.declarations[0].name) ||
    !(items ?? places ?? /^\w+$/.test(code))
  )
    refuseSyntax(node);
  const [declaration] = list.declarations;
  const array = items ? cx.temporary(`${cx.localName(nameOf(declaration))}Values`) : code;
  const index = cx.temporary("position");
  const first = variable(cx, declaration, read(cx, type.items, `${array}[${index}]`, node, places), true);
  return [
    ...(items ? [`${declarator(type, array)} = ${code};`] : []),
    `for (int32_t ${index} = 0; ${index} < ${type.length}; ${index}++) {`,
    ...indented(first),
    ...body(cx, node.statement),
    "}",
  ];
}

function selection(cx: Context, node: ts.SwitchStatement): string[] {
  const subject = expression(cx, node.expression);
  if (subject.type.kind !== "integer" && subject.type.kind !== "enum") refuseSyntax(node);
  const clauses = node.caseBlock.clauses.flatMap((clause) => {
    const label = ts.isCaseClause(clause) ? expression(cx, clause.expression) : undefined;
    if (label && (!label.isConstant || label.type.kind !== subject.type.kind)) refuseSyntax(clause);
    const [only] = clause.statements;
    const lines =
      clause.statements.length === 1 && ts.isBlock(only)
        ? body(cx, only)
        : indented(clause.statements.flatMap((each) => statement(cx, each)));
    const head = label ? `case ${label.code}:` : "default:";
    return withComments(clause, lines.length > 0 ? [`${head} {`, ...lines, "}"] : [head]);
  });
  return [
    `switch (${subject.code}) {`,
    ...indented(clauses),
    ...(clauses.at(-1)?.endsWith(":") ? ["        break;"] : []),
    "}",
  ];
}

function variables(cx: Context, list: ts.VariableDeclarationList): string[] {
  if (!(list.flags & (ts.NodeFlags.Let | ts.NodeFlags.Const))) refuse(list, t("C++ has no var. Use let or const."));
  const isConst = (list.flags & ts.NodeFlags.Const) !== 0;
  return list.declarations.flatMap((declaration) => {
    const { name, initializer } = declaration;
    if (functionOf(declaration)) return [];
    const before: string[] = [];
    const value = initializer && cx.withRoom(before, () => expression(cx, initializer));
    if (ts.isIdentifier(name)) return [...before, ...variable(cx, declaration, value, isConst)];
    return [...before, ...destructured(cx, name, value ?? refuseSyntax(declaration), isConst)];
  });
}

export function destructured(cx: Context, pattern: ts.BindingPattern, value: Expr, isConst: boolean): string[] {
  if (ts.isObjectBindingPattern(pattern) && value.result && value.type.kind === "record") {
    const name = cx.temporary("fields");
    const held = primary(name, value.type, { places: [value.result] });
    return [`${declarator(value.type, name)} = ${value.code};`, ...destructured(cx, pattern, held, isConst)];
  }
  const isPlain = ts.isObjectBindingPattern(pattern)
    ? value.places || value.isConstant
    : value.items && value.isConstant;
  if (!isPlain) refuseSyntax(pattern.parent);
  return [...pattern.elements].flatMap((element, index) => {
    if (
      !ts.isBindingElement(element) ||
      element.initializer ||
      element.dotDotDotToken ||
      !ts.isIdentifier(element.name)
    )
      refuseSyntax(pattern);
    const key = element.propertyName ? nameOf({ name: element.propertyName } as never) : element.name.text;
    const part = value.items ? value.items[index] : member(cx, value, key, element);
    return variable(cx, element, part ?? refuseSyntax(element), isConst);
  });
}

function variable(
  cx: Context,
  node: ts.VariableDeclaration | ts.BindingElement,
  value: Expr | undefined,
  isConst: boolean,
): string[] {
  const slot = cx.slotOf(cx.frame.scope, node);
  const name = cx.localName(nameOf(node));
  if (!value) return [`${declarator(cx.typeIn(slot, node), name)};`];
  const isAlias = value.type.kind === "enum" && isConst && value.isConstant;
  if (isAlias || value.type.kind === "type" || value.type.kind === "string") {
    bind(cx, slot, value, node);
    return [];
  }
  if (value.type.kind === "void" || value.type.kind === "null") refuseSyntax(node);
  const type = cx.hold(
    slot,
    annotatedType(cx, ts.isVariableDeclaration(node) ? node.type : undefined, value.type),
    node,
  );
  if (value.literal && value.code === name) return [];
  const isFixed = !slot.flags.has("reassigned") && !slot.flags.has("mutated");
  const isConstant = isConst && isFixed && value.isConstant && !value.places?.some(({ flags }) => flags.has("mutated"));
  slot.known = isConstant ? { value: value.value, isConstant } : isFixed ? { sample: value.sample } : undefined;
  if (isConstant) {
    if (type.kind === "integer") slot.type = constantType(value);
    // Only an object with static storage can be a template argument.
    return [
      `${type.kind === "params" ? "static " : ""}constexpr ${declarator(slot.type!, name)} = ${stored(value, type).code};`,
    ];
  }
  if (isReference(value, slot)) {
    slot.target = value.places;
    const isReadOnly =
      isFixed &&
      type.kind !== "object" &&
      (type.kind !== "api" || type.name.endsWith("Tiling")) &&
      type.kind !== "array";
    return [`${isReadOnly ? "const " : ""}${declarator(type, name, "&")} = ${value.code};`];
  }
  slot.target = undefined;
  if (value.isConstant && isShared(type) && /^\w+$/.test(value.code) && !isFixed)
    refuse(node, t("This changes a constant of the module, which a kernel cannot do."));
  checkCopy(cx, value, slot, node);
  const qualifier = isConst && ["integer", "float", "boolean", "enum"].includes(type.kind) ? "const " : "";
  return [`${qualifier}${declarator(type, name)}${initializer(value, slot, node)};`];
}

function isReference({ type, places }: Expr, slot: Slot): boolean {
  if (!places || [slot, ...places].some(({ flags }) => flags.has("reassigned"))) return false;
  return isShared(type) || (type.kind === "tensor" && [slot, ...places].some(({ flags }) => flags.has("mutated")));
}

/** What follows the name in a declaration. */
export function initializer(value: Expr, slot: Slot, at: ts.Node): string {
  const type = slot.type!;
  if (type.kind === "array" && !value.items && !value.isDefault) refuseSyntax(at);
  if (value.isDefault) return "";
  const isMember = ts.isPropertyDeclaration(at);
  if (value.constructorArguments && !isMember && !/^\w+\(\)$/.test(value.constructorArguments))
    return `(${value.constructorArguments})`;
  return ` = ${stored(value, type).code}`;
}
