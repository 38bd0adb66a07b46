// Runs a constexpr function on constants, for template arguments, array lengths and `if constexpr`.
import { Untranslatable } from "../faults";
import { declaratorsOf } from "../syntax/declarators";
import type { Node } from "../syntax/node";
import { literalOf } from "./constants";
import { initialize } from "./construction";
import { BoundScope, inScope, QuietStop, type Context } from "./context";
import type { Expr } from "./expr";
import { condition, expression } from "./expressions";
import { bodyOf, declaredResult, isConstructor } from "./functions";
import { definitionOf, type Candidate } from "./overloads";
import { isObject } from "./types";
import { declareTypes, initialValue } from "./variables";

/** The function does something that only a run can. */
export class NotConstant extends Error {}

const MAX_ITERATIONS = 4096;

type Exit = { value: Expr } | "break" | "continue" | undefined;

export function evaluateCall(outer: Context, chosen: Candidate, args: Expr[], at: Node): Expr | undefined {
  const { entry, owner } = chosen;
  const isFree = !owner || (entry.node.says("static") && !isConstructor(chosen));
  const hasOutput = chosen.parameters.some(({ declared }) => declared.isReference && !declared.isConst);
  if (
    !entry.node.says("constexpr") ||
    !isFree ||
    hasOutput ||
    args.some(({ value, parts, hasEffect }) => (value ?? parts) === undefined || hasEffect)
  )
    return undefined;
  try {
    const definition = definitionOf(outer, chosen, at);
    const cx: Context = {
      ...inScope(outer, new BoundScope(definition.scope)),
      frame: { writes: new Set(), isEvaluating: true },
    };
    definition.parameters.forEach(
      ({ name, declared }, index) => name && declare(cx, name.text, initialize(cx, args[index], declared.type, at)),
    );
    const exit = cx.pass.nested(at, () => run(cx, bodyOf(cx, definition)!));
    if (typeof exit !== "object") return undefined;
    const result = initialize(cx, exit.value, declaredResult(cx, definition)?.type ?? exit.value.type, at);
    return result.value !== undefined ? literalOf(result) : result.parts && result;
  } catch (thrown) {
    if (thrown instanceof NotConstant || thrown instanceof Untranslatable || thrown instanceof QuietStop)
      return undefined;
    throw thrown;
  }
}

function declare(cx: Context, name: string, value: Expr): Expr {
  if (value.value === undefined && !(isObject(value.type) && value.parts)) throw new NotConstant();
  const constant = value.value === undefined ? value : literalOf(value);
  const expr: Expr = { ...constant, place: { update: (next) => declare(cx, name, next) } };
  (cx.scope as BoundScope).bound.set(name, { kind: "value", expr });
  return constant;
}

function holds(cx: Context, node: Node | undefined): boolean {
  if (node?.get("initializer")) throw new NotConstant();
  const { value } = node ? condition(cx, node.type === "condition_clause" ? node.get("value")! : node) : { value: 1n };
  if (value === undefined) throw new NotConstant();
  return value !== 0n;
}

function run(cx: Context, node: Node): Exit {
  const inner = (): Context => ({ ...cx, scope: new BoundScope(cx.scope) });
  if (declareTypes(cx, node)) return undefined;
  switch (node.type) {
    case "compound_statement": {
      const block = inner();
      for (const child of node.children) {
        const exit = run(block, child);
        if (exit) return exit;
      }
      return undefined;
    }
    case "declaration":
      for (const declarator of declaratorsOf(node)) {
        const { declared, value } = initialValue(cx, node, declarator);
        if (!value || declared.isReference) throw new NotConstant();
        declare(cx, declarator.name!.text, value);
      }
      return undefined;
    case "expression_statement":
      if (node.children.length > 0 && expression(cx, node.children[0]).value === undefined) throw new NotConstant();
      return undefined;
    case "return_statement":
      if (node.children.length === 0) throw new NotConstant();
      return { value: expression(cx, node.children[0]) };
    case "if_statement": {
      const branch = holds(cx, node.get("condition")) ? node.get("consequence") : node.get("alternative")?.children[0];
      return branch && run(inner(), branch);
    }
    case "while_statement":
    case "for_statement":
      return loop(inner(), node);
    case "break_statement":
    case "continue_statement":
      return node.type === "break_statement" ? "break" : "continue";
    case "static_assert_declaration":
      return undefined;
    default:
      throw new NotConstant();
  }
}

function loop(cx: Context, node: Node): Exit {
  const [initializer, update] = [node.get("initializer"), node.get("update")];
  if (initializer) void (initializer.type === "declaration" ? run(cx, initializer) : expression(cx, initializer));
  for (let count = 0; holds(cx, node.get("condition")); count++) {
    const exit = run(cx, node.get("body")!);
    if (count > MAX_ITERATIONS) throw new NotConstant();
    if (exit === "break") break;
    if (typeof exit === "object") return exit;
    if (update) expression(cx, update);
  }
  return undefined;
}
