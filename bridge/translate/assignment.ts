// `left = right` and `left += right`. C++ evaluates the right side first, and JavaScript the left.
import { t } from "../../simulator/text";
import type { Node } from "../syntax/node";
import { callOperator } from "./calls";
import { localName, refuse, type Context } from "./context";
import { disturbs, traced } from "./effects";
import { ASSIGNMENT, primary, within, type Expr } from "./expr";
import { expression } from "./expressions";
import { assign, compoundAssign } from "./places";
import { nestedScope } from "./statements";
import { tensorOperation } from "./tensor-operators";

export function assignment(cx: Context, node: Node): Expr {
  const [left, ofLeft] = traced(cx, () => expression(cx, node.get("left")!));
  const onTensors = tensorOperation(cx, left, node);
  if (onTensors) return onTensors;
  const [right, ofRight] = traced(cx, () => expression(cx, node.get("right")!));
  const isPlain = node.operator === "=";
  // A plain assignment finds its target, but does not read it.
  if (isPlain && ofLeft.reads.at(-1)?.place?.declaration === left.place?.declaration) ofLeft.reads.pop();
  const mayRewriteElement = !isPlain && !!left.place?.store && ofRight.calls;
  if (cx.frame?.isEvaluating || !(mayRewriteElement || disturbs(cx, ofRight, ofLeft) || disturbs(cx, ofLeft, ofRight)))
    return store(cx, left, right, node);
  if (right.braces) refuse(cx, node, t("The expression {0} cannot be translated.", node.text.slice(0, 60)));
  const name = localName(nestedScope(cx), "right");
  const stored = store(cx, left, primary(name, right.type, { place: right.place && {} }), node);
  return { ...stored, ...primary(`((${name}) => (${stored.code}))(${within(right, ASSIGNMENT)})`, stored.type) };
}

function store(cx: Context, left: Expr, right: Expr, node: Node): Expr {
  const isPlain = node.operator === "=";
  const mayBeOverloaded = left.type.kind === "class" || (left.type.kind === "enum" && !isPlain);
  return (
    (mayBeOverloaded ? callOperator(cx, node.operator, [left, right], node) : undefined) ??
    (isPlain ? assign(cx, left, right, node) : compoundAssign(cx, node.operator.slice(0, -1), left, right, node))
  );
}
