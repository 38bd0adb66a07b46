// Calls that the vendor's compiler or build understands, and that have no function in "ascendc".
import { t } from "../../simulator/text";
import type { Segment } from "../syntax/declarators";
import type { Node } from "../syntax/node";
import { refuse, type Context } from "./context";
import { convert, rounded } from "./conversions";
import { literal, primary, unknown, type Expr } from "./expr";
import { expression } from "./expressions";
import { lookUp } from "./names";
import { templateArgument } from "./templates";
import { tilingData } from "./tiling";
import { BOOL, DOUBLE, FLOAT, isArithmetic, isSameType, VOID } from "./types";

const NOTHING: Expr = primary("", VOID);

export function builtInCall(cx: Context, segment: Segment, args: Node[], at: Node): Expr | undefined {
  const { kernel, pass } = cx;
  switch (segment.name) {
    case "__tiling":
      return args.length === 1 ? tilingData(cx, segment.args?.[0], args[0], at) : undefined;
    case "TILING_KEY_IS":
      return args.length === 1 ? isTilingKey(cx, args[0], at) : undefined;
    case "KERNEL_TASK_TYPE_DEFAULT":
      kernel.taskType ??= args[0]?.text;
      return NOTHING;
    case "KERNEL_TASK_TYPE":
      if (args.length === 2 && pass.choices.tilingKey !== undefined && isTilingKey(cx, args[0], at).value)
        kernel.taskType = args[1].text;
      else if (pass.choices.tilingKey === undefined) kernel.hasOtherTaskTypes = true;
      return NOTHING;
    case "SupportType": {
      const [subject, ...allowed] = (segment.args ?? []).map((node) => templateArgument(cx, node).type);
      if (!subject || args.length > 0 || lookUp(cx, segment)) return undefined;
      return subject.kind === "unknown"
        ? unknown(BOOL)
        : literal(BigInt(allowed.some((type) => type && isSameType(type, subject))), BOOL);
    }
    case "SetOverflow":
      // The prelude has it as SetSaturationFlag, which the other chips lack.
      if (kernel.program.build.chip.arch === "A2" || lookUp(cx, segment)) return undefined;
      return refuse(cx, at, t("{0} is part of Ascend C, but is not supported.", segment.name));
    case "__builtin_inff":
      return literal(Infinity, FLOAT);
    case "__builtin_nanf":
      return primary("NaN", FLOAT);
    case "sqrt":
    case "sqrtf": {
      const operand = args.length === 1 && !lookUp(cx, segment) ? expression(cx, args[0]) : undefined;
      if (!operand || !isArithmetic(operand.type)) return undefined;
      const type =
        segment.name === "sqrtf" || (operand.type.kind === "float" && operand.type.bits < 64) ? FLOAT : DOUBLE;
      return {
        ...rounded(cx, primary(`Math.sqrt(${convert(cx, operand, type, at).code})`, type), type),
        hasEffect: operand.hasEffect,
      };
    }
    default:
      return undefined;
  }
}

function isTilingKey(cx: Context, operand: Node, at: Node): Expr {
  const { tilingKey, purpose } = cx.pass.choices;
  const { value } = expression(cx, operand);
  if (typeof value === "bigint" && !cx.kernel.tilingKeys.includes(value)) cx.kernel.tilingKeys.push(value);
  if (purpose === "static") return unknown(BOOL);
  if (typeof value !== "bigint")
    refuse(cx, operand, t("The value of {0} cannot be computed before the kernel runs.", operand.text));
  if (tilingKey !== undefined) return literal(BigInt(value === BigInt(tilingKey)), BOOL);
  if (purpose === "import") {
    cx.pass.note(
      "tiling key",
      t(
        "The branch for the tiling key {0} is translated. Choose another with --tiling-key.",
        String(cx.kernel.tilingKeys[0]),
      ),
      at,
    );
    return literal(BigInt(value === cx.kernel.tilingKeys[0]), BOOL);
  }
  // The host's side leaves the key at 0 unless it sets one.
  return literal(BigInt(value === 0n), BOOL);
}
