// `dst = a + b` on tensors, which is the vendor's short form of a vector call on all of dst.
import { t } from "../../simulator/text";
import { callApiFunction, callApiMethod } from "../api/calls";
import type { Node } from "../syntax/node";
import { attempt, refuse, type Context } from "./context";
import { describe, type CType } from "./types";
import { unevaluated } from "./declared";
import type { Expr } from "./expr";
import { expression } from "./expressions";

const CALLS: Record<string, string | undefined> = { "+": "Add", "-": "Sub", "*": "Mul", "/": "Div" };

function isLocalTensor(type: CType | undefined): boolean {
  return type?.kind === "api" && type.name === "LocalTensor";
}

/** Nothing if `assignment` has another form. */
export function tensorOperation(cx: Context, dst: Expr, assignment: Node): Expr | undefined {
  const right = assignment.get("right")!;
  const name = right.type === "binary_expression" && assignment.operator === "=" ? CALLS[right.operator] : undefined;
  if (!name || !isLocalTensor(dst.type) || !isLocalTensor(attempt(() => unevaluated(cx, right.get("left")!).type)))
    return undefined;
  if (dst.hasEffect)
    refuse(cx, assignment, t("The operator {0} on {1} cannot be translated.", right.operator, describe(dst.type)));
  const sources = ["left", "right"].map((role) => expression(cx, right.get(role)!));
  const size = callApiMethod(cx, dst, { name: "GetSize", node: assignment }, [], assignment);
  return callApiFunction(cx, name, [], [dst, ...sources, size], assignment);
}
