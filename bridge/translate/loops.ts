import { t } from "../../simulator/text";
import { declaratorsOf, readDeclarator } from "../syntax/declarators";
import type { Node } from "../syntax/node";
import { unreadable } from "../syntax/parser";
import { initialize } from "./construction";
import { BoundScope, localName, refuse, type Context } from "./context";
import { declaredBy, isAuto } from "./declared";
import { primary, rangeOf, type Expr, type Range } from "./expr";
import { condition, expression } from "./expressions";
import { braced, withoutMarks } from "./output";
import { blockLines, nestedScope } from "./statements";
import { boundsOf, isObject, isSameType } from "./types";
import { declareVariable } from "./variables";
import { spanOf } from "../preprocess/tokens";

export function forLoop(cx: Context, node: Node): string[] {
  const [initializer, test, update, body] = ["initializer", "condition", "update", "body"].map((role) =>
    node.get(role),
  );
  const broken = [initializer, test, update].find((part) => part?.hasError);
  if (broken || !body) throw unreadable(broken ?? node);
  const scope = cx.scope as BoundScope;
  const declarators = initializer?.type === "declaration" ? declaratorsOf(initializer) : [];
  const counter = declarators.length === 1 ? countedName(declarators[0].name?.text ?? "", test, update) : undefined;
  let bounded: Range | undefined;
  const before = declarators.flatMap((declarator) =>
    declareVariable(
      cx,
      initializer!,
      declarator,
      counter ? (start) => (bounded = counterRange(cx, start, test!)) : undefined,
    ),
  );
  const start = initializer && declarators.length === 0 ? expression(cx, initializer) : undefined;
  const check = test ? condition(cx, test).code : "";
  const variable =
    counter && bounded && !cx.pass.facts.has("assigned", declarators[0].name) ? scope.bound.get(counter) : undefined;
  const step =
    variable?.kind === "value"
      ? { code: `${variable.expr.code}++`, discarded: undefined }
      : update && expression(cx, update);
  const lines = blockLines(nestedScope(cx, "loop"), body);
  const isInline = before.length === 1 && scope.cleanups.length === 0;
  const first = isInline ? before[0] : `${(start?.discarded ?? start)?.code ?? ""};`;
  const head = `for (${first}${check && ` ${check}`};${step ? ` ${(step.discarded ?? step).code}` : ""})`;
  const place = spanOf(node.source[node.first], node.source[body.first - 1]);
  const loop = braced(
    node.source[node.first].file === cx.pass.placeOf(node).file ? cx.pass.output.mark(head, place) : head,
    lines,
  );
  return isInline || before.length === 0 ? [loop] : [braced("", [...before, loop, ...scope.cleanups])];
}

/** `name`, if the loop has the form `name < bound; name++`. */
function countedName(name: string, test: Node | undefined, update: Node | undefined): string | undefined {
  const counts = update?.operator === "++" && update.get("argument")!.text === name;
  const isBounded =
    test?.operator === "<" &&
    test.get("left")!.text === name &&
    !test.get("right")!.tokens.some(({ text }) => text === name);
  return counts && isBounded ? name : undefined;
}

/** A counter stays between its start and its bound, unless it must wrap to get there. Signed overflow is undefined. */
function counterRange(cx: Context, start: Expr, test: Node): Range | undefined {
  const { type } = start;
  if (type.kind !== "int") return undefined;
  const [[least, latest], limit] = [rangeOf(start), boundsOf(type)[1]];
  const bound = expression({ ...cx, kernel: { ...cx.kernel, parameterUses: new Map() } }, test.get("right")!);
  const isConverted =
    !type.isSigned && rangeOf(bound)[0] < 0 && bound.type.kind === "int" && bound.type.bits <= type.bits;
  const end =
    isConverted || (least < 0 && rangeOf(bound)[0] >= 0 && bound.type.kind === "int" && !bound.type.isSigned)
      ? limit
      : rangeOf(bound)[1];
  if (end > limit && type.bits < 32) return undefined;
  // No run lasts for 2^32 iterations.
  return [least, Math.max(latest, Math.min(end, limit, latest + 2 ** 32))].every(Number.isSafeInteger)
    ? [least, Math.max(latest, Math.min(end, limit, latest + 2 ** 32))]
    : undefined;
}

export function rangeLoop(cx: Context, node: Node): string[] {
  const source = expression(cx, node.get("right")!);
  const declarator = readDeclarator(node.get("declarator"));
  if (source.type.kind !== "array" || declarator.name?.type !== "identifier")
    return refuse(cx, node.get("right")!, t("Only an array can be iterated by a range for."));
  const { type, isReference } = declaredBy(cx, node, declarator, isAuto(node) ? source.type.of : undefined);
  const scope = cx.scope as BoundScope;
  const name = localName(cx, declarator.name.text);
  if (isReference && !isObject(type) && isSameType(type, source.type.of)) {
    const [array, index] = [localName(cx, "elements"), localName(cx, "index")];
    const place = { declaration: source.place?.declaration, object: array, key: index };
    scope.bound.set(declarator.name.text, {
      kind: "value",
      expr: primary(`${array}[${index}]`, type, { place }),
      isLocal: true,
    });
    return [
      braced(
        `for (let ${array} = ${source.code}, ${index} = 0; ${index} < ${array}.length; ${index}++)`,
        blockLines(nestedScope(cx, "loop"), node.get("body")!),
      ),
    ];
  }
  const element = primary(name, source.type.of, { place: {} });
  const value = isReference && isObject(type) ? element : initialize(cx, element, type, node.get("right")!);
  scope.bound.set(declarator.name.text, {
    kind: "value",
    expr: primary(name, type, { place: { declaration: declarator.name } }),
    isLocal: true,
  });
  if (cx.pass.facts.has("boxed", declarator.name))
    refuse(cx, declarator.name, t("A reference to this {0} cannot be translated.", name));
  const convertsFirst = withoutMarks(value.code) === name ? [] : [`${name} = ${value.code};`];
  return [
    braced(`for (let ${name} of ${source.code})`, [
      ...convertsFirst,
      ...blockLines(nestedScope(cx, "loop"), node.get("body")!),
    ]),
  ];
}
