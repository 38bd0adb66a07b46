import { untranslatedCode } from "../../simulator/api/cpp/rules";
import { SourceFault } from "../../simulator/loader/compiled-module";
import { kernelError } from "../../simulator/rules/launch/kernel-error";
import { t } from "../../simulator/text";
import { BUILT_IN } from "../preprocess/predefined";
import type { Scope } from "../program/scope";
import { declaratorsOf } from "../syntax/declarators";
import type { Node } from "../syntax/node";
import { unreadable } from "../syntax/parser";
import { commented, commentsOf } from "./comments";
import { checkNoDestructor, initialize } from "./construction";
import { attempt, BoundScope, marked, QuietStop, refuse, use, type Context } from "./context";
import { convert, toNumber } from "./conversions";
import { plain } from "./declared";
import { quote, type Expr } from "./expr";
import { condition, expression } from "./expressions";
import { forLoop, rangeLoop } from "./loops";
import { braced, indent } from "./output";
import { lookUpInTensorList } from "./tensor-lists";
import { copyOfTilingWords } from "./tiling";
import { INT32, isObject, isTensor } from "./types";
import { declareTypes, declareVariable } from "./variables";

/** Runs `work`. If it meets something untranslatable, the result is a statement that stops there and says why. */
export function guarded(
  cx: Context,
  node: Node,
  work: () => string[],
  wrap = (stop: string): string => stop,
): string[] {
  try {
    return work();
  } catch (thrown) {
    const isFault = thrown instanceof SourceFault && (thrown.rule === untranslatedCode || thrown.rule === kernelError);
    if (!isFault && !(thrown instanceof QuietStop)) throw thrown;
    cx.pass.facts.learn("incomplete");
    const fault = isFault ? thrown : undefined;
    const place = fault?.location && fault.location.file !== BUILT_IN ? fault.location : cx.pass.placeOf(node);
    // The static read has the finding already.
    const message =
      cx.pass.choices.purpose === "static"
        ? ""
        : (fault?.message ?? t("This follows from code that could not be translated."));
    return [wrap(`${cx.pass.output.mark(`${use(cx, "untranslated")}(${quote(message)})`, place, fault)};`)];
  }
}

export function nestedScope(cx: Context, boundary?: BoundScope["boundary"]): Context {
  const scope = new BoundScope(cx.scope);
  scope.boundary = boundary;
  return { ...cx, scope };
}

/** The statements of `node`, a block or a single statement, in the current scope. */
export function blockLines(cx: Context, node: Node): string[] {
  const isBlock = node.type === "compound_statement";
  const children = isBlock ? node.children : [node];
  const lines = isBlock
    ? commentsOf([{ ...node.source[node.first], commentsBefore: undefined, blankBefore: false }])
    : [];
  const ofList = attempt(() => lookUpInTensorList(cx, children));
  if (ofList) return [...lines, ...ofList];
  const cutShort = statementsInto(cx, children, lines);
  if (isBlock) lines.push(...commentsOf([{ ...node.source[node.last], commentAfter: undefined, blankBefore: false }]));
  if (!cutShort) lines.push(...(cx.scope as BoundScope).cleanups);
  return lines[0] === "" ? lines.slice(1) : lines;
}

/** Says whether the statements end in a jump. */
function statementsInto(cx: Context, nodes: Node[], lines: string[]): boolean {
  for (let index = 0; index < nodes.length; index++) {
    const node = nodes[index];
    const made = guarded(cx, node, () => {
      const copy = copyOfTilingWords(cx, nodes, index);
      if (copy) index += 2;
      return copy ?? statement(cx, node);
    });
    const body = node.get("body") ?? node.get("consequence") ?? (node.type === "compound_statement" ? node : undefined);
    const head = body ? node.source.slice(node.first, Math.max(node.first + 1, body.first)) : node.tokens;
    const withComments = body
      ? [...commentsOf(node === body ? [{ ...head[0], commentAfter: undefined }] : head), ...made]
      : commented(head, made);
    if (made.length > 0 || withComments.some(Boolean)) lines.push(...withComments);
  }
  return /^(return|break|continue)_statement$/.test(nodes.at(-1)?.type ?? "");
}

function statement(cx: Context, node: Node): string[] {
  cx.pass.step(node);
  if (declareTypes(cx, node)) return [];
  const isCompound = node.get("body") ?? node.get("consequence") ?? node.type === "compound_statement";
  if (node.type === "declaration") return declaration(cx, node);
  if (isCompound ? node.find("ERROR") : node.hasError) throw unreadable(node);
  const loopBody = (): string[] => blockLines(nestedScope(cx, "loop"), node.get("body")!);
  switch (node.type) {
    case "expression_statement":
      return node.children.length === 0 ? [] : discarded(cx, expression(cx, node.children[0]), node);
    case "compound_statement":
      return [braced("", blockLines(nestedScope(cx), node))];
    case "if_statement":
    case "switch_statement":
      return selection(cx, node);
    case "for_statement":
      return forLoop(nestedScope(cx), node);
    case "for_range_loop":
      return rangeLoop(nestedScope(cx), node);
    case "while_statement":
      return [
        braced(marked(cx, node.get("condition")!, `while (${condition(cx, testOf(cx, node)).code})`), loopBody()),
      ];
    case "do_statement": {
      const test = condition(cx, node.get("condition")!);
      const runsOnce = test.value === 0n && !node.tokens.some(({ text }) => text === "break" || text === "continue");
      return runsOnce
        ? [braced("", loopBody())]
        : [`${braced(marked(cx, node.get("condition")!, "do"), loopBody())} while (${test.code});`];
    }
    case "break_statement":
      return [...cleanupsUpTo(cx.scope, ["loop", "switch"]), "break;"];
    case "continue_statement":
      return [...cleanupsUpTo(cx.scope, ["loop"]), "continue;"];
    case "return_statement":
      return returning(cx, node);
    case "static_assert_declaration":
      return staticAssertion(cx, node);
    default:
      return refuse(
        cx,
        node.children[0] ?? node,
        t("The statement {0} cannot be translated.", node.source[node.first].text),
      );
  }
}

function declaration(cx: Context, node: Node): string[] {
  const declarators = declaratorsOf(node);
  return declarators.flatMap((declarator, index) => {
    try {
      if (node.hasError) throw unreadable(node);
      return declareVariable(cx, node, declarator);
    } catch (thrown) {
      for (const { name } of declarators.slice(index))
        if (name) (cx.scope as BoundScope).bound.set(name.text, { kind: "stopped" });
      throw thrown;
    }
  });
}

function discarded(cx: Context, value: Expr, node: Node): string[] {
  if (value.braces) refuse(cx, node, t("The statement {0} cannot be translated.", "{"));
  checkNoDestructor(cx, value, node);
  const { code } = value.discarded ?? value;
  return value.hasEffect ? [marked(cx, node, `${code.startsWith("{") ? `(${code})` : code};`)] : [];
}

function testOf(cx: Context, node: Node): Node {
  const clause = node.get("condition")!;
  if (clause.hasError) throw unreadable(clause);
  const test = clause.get("value")!;
  return test.type === "declaration" ? refuse(cx, test, t("A declaration as a condition cannot be translated.")) : test;
}

function selection(outer: Context, node: Node): string[] {
  const initializer = node.get("condition")!.get("initializer");
  const cx = initializer ? nestedScope(outer) : outer;
  const before = initializer ? statement(cx, initializer.children[0]) : [];
  const lines = node.type === "if_statement" ? branches(cx, node) : [cases(cx, node)];
  return initializer ? [braced("", [...before, ...lines, ...(cx.scope as BoundScope).cleanups])] : lines;
}

function branches(cx: Context, node: Node): string[] {
  const test = condition(cx, testOf(cx, node));
  const [whenTrue, whenFalse] = [node.get("consequence")!, node.get("alternative")?.children[0]];
  // An import keeps an ordinary `if` on a constant, which its reader may want to change.
  const isChoice =
    cx.pass.choices.purpose !== "import" ||
    node.source[node.first + 1].text === "constexpr" ||
    /TILING_KEY|is_same|IsSameType/.test(testOf(cx, node).text);
  if (test.value !== undefined && !test.hasEffect && isChoice) {
    const taken = test.value ? whenTrue : whenFalse;
    const inner = nestedScope(cx);
    const lines = taken ? blockLines(inner, taken) : [];
    return (inner.scope as BoundScope).spelled.size > 0 ? [braced("", lines)] : lines;
  }
  const head = braced(`if (${test.code})`, blockLines(nestedScope(cx), whenTrue));
  const rest = whenFalse ? blockLines(nestedScope(cx), whenFalse) : [];
  if (rest.length === 0) return [head];
  return [
    rest.length === 1 && rest[0].startsWith("if (") ? `${head} else ${rest[0]}` : `${head} ${braced("else", rest)}`,
  ];
}

function cases(outer: Context, node: Node): string {
  const subject = toNumber(expression(outer, testOf(outer, node)), INT32);
  const cx = nestedScope(outer, "switch");
  const buried = node.get("body")!.children.flatMap(({ children }) => children.flatMap(labelsIn));
  if (buried.length > 0) refuse(cx, buried[0], t("The statement {0} cannot be translated.", "case"));
  // A later case may use a variable whose declaration it has jumped over, which then has no initialiser.
  const shared = node
    .get("body")!
    .children.slice(0, -1)
    .flatMap(({ children }) => children)
    .filter((part) => part.type === "declaration" && declaratorsOf(part).every(({ initializer }) => !initializer));
  for (const { name } of shared.flatMap(declaratorsOf))
    if (node.source.slice(node.first, name?.first).some(({ text }) => text === name?.text))
      refuse(cx, name!, t("This declaration cannot be translated."));
  const before: string[] = [];
  statementsInto(cx, shared, before);
  const lines = node.get("body")!.children.flatMap((child) => {
    if (child.type !== "case_statement")
      refuse(cx, child, t("A statement outside the cases of a switch cannot be translated."));
    const label = child.get("value");
    const value =
      label &&
      toNumber(
        convert(
          cx,
          expression(cx, label),
          subject.type.kind === "int" && subject.type.bits >= 32 ? subject.type : expression(cx, label).type,
          label,
          true,
        ),
        INT32,
      );
    const body: string[] = [];
    statementsInto(
      cx,
      child.children.filter((part) => part !== label && !shared.includes(part)),
      body,
    );
    return [...commentsOf([child.source[child.first]]), value ? `case ${value.code}:` : "default:", ...indent(body)];
  });
  if ((cx.scope as BoundScope).cleanups.length > 0)
    refuse(cx, node.get("condition")!, t("An object with a destructor must have a block of its own inside a switch."));
  // TypeScript rejects the cases that differ from a literal type.
  const isLiteral = subject.value !== undefined && Number.isSafeInteger(Number(subject.value));
  const text = braced(`switch (${isLiteral ? `Number(${subject.code})` : subject.code})`, lines);
  return before.length > 0 ? braced("", [...before, text]) : text;
}

/** The labels in `node` that belong to a switch around it. */
function labelsIn(node: Node): Node[] {
  if (node.type === "switch_statement") return [];
  return node.type === "case_statement" ? [node] : node.children.flatMap(labelsIn);
}

function cleanupsUpTo(scope: Scope | undefined, boundaries: BoundScope["boundary"][]): string[] {
  if (!(scope instanceof BoundScope)) return [];
  return [...scope.cleanups, ...(boundaries.includes(scope.boundary) ? [] : cleanupsUpTo(scope.parent, boundaries))];
}

function returning(cx: Context, node: Node): string[] {
  const frame = cx.frame!;
  const cleanups = cleanupsUpTo(cx.scope, ["function"]);
  const given = node.children[0] && expression(cx, node.children[0]);
  const { type, isReference } = (frame.result ??= plain(given?.type ?? { kind: "void" }));
  if (!given || type.kind === "void")
    return [...(given ? discarded(cx, given, node) : []), ...cleanups, frame.returnsThis ? "return this;" : "return;"];
  if (cleanups.length > 0)
    refuse(cx, node, t("Returning a value past an object with a destructor cannot be translated."));
  // A local object ends here, so it need not be copied.
  const isMoved =
    (isObject(type) || isTensor(type)) &&
    given.place?.declaration &&
    !given.place.object &&
    !given.place.isIndirect &&
    !frame.isLambda &&
    given.place.isOwned;
  const value = isReference || isMoved ? convert(cx, given, type, node) : initialize(cx, given, type, node.children[0]);
  return [marked(cx, node, `return ${value.code};`)];
}

function staticAssertion(cx: Context, node: Node): string[] {
  // It makes no code, so nothing is lost by passing over one that cannot be evaluated.
  const value = attempt(() => condition(cx, node.get("condition")!).value);
  if (value !== 0n || cx.pass.choices.purpose === "static") return [];
  throw new SourceFault(
    t("This static_assert fails: {0}", (node.get("message") ?? node.get("condition")!).text),
    cx.pass.placeOf(node),
    kernelError,
  );
}
