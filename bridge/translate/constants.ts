// Constants outside functions, static members and template values all become constants of the module.
import { t } from "../../simulator/text";
import { BUILT_IN } from "../preprocess/predefined";
import type { ObjectEntry } from "../program/scope";
import type { Node } from "../syntax/node";
import { unreadable } from "../syntax/parser";
import { commented } from "./comments";
import { inScope, marked, refuse, type Context } from "./context";
import { annotation } from "./declared";
import { ASSIGNMENT, literal, primary, unknown, within, type Expr } from "./expr";
import type { Meaning } from "./names";
import { withoutMarks } from "./output";
import { bindTemplate, chooseSpecialisation } from "./templates";
import { describe, isArithmetic, isUnknownArgument, type TemplateArgument } from "./types";
import { initialValue } from "./variables";

export function globalVariable(outer: Context, entries: ObjectEntry[], given: TemplateArgument[], at: Node): Meaning {
  const primaryEntry = entries.find(({ pattern, declarator }) => !pattern && declarator.initializer) ?? entries[0];
  const general = primaryEntry.template && bindTemplate(outer, primaryEntry.template, given, primaryEntry.scope, at);
  if (general && entries.length > 1 && general.args.some(isUnknownArgument)) return { kind: "unknown" };
  const { entry, binding } = (general && chooseSpecialisation(outer, entries, general.args, at)) ?? {
    entry: primaryEntry,
    binding: general,
  };
  const cx = inScope(outer, binding?.scope ?? entry.scope);
  const expr = cx.pass.once(entry, general?.key ?? "", () => cx.pass.nested(at, () => define(cx, entry, at)));
  return { kind: "value", expr };
}

function define(cx: Context, { name, node, declarator, template }: ObjectEntry, at: Node): Expr {
  if (node.hasError) throw unreadable(node);
  const { declared, value } = initialValue(cx, node, declarator);
  if (!declared.isConst && !node.says("constexpr"))
    refuse(cx, at, t("{0} is a global or static variable that can change, which cannot be translated.", name));
  if (!value) refuse(cx, at, t("The value of {0} is defined in a place that cannot be followed.", name));
  if (value.value === undefined && isArithmetic(value.type) && cx.pass.choices.purpose === "static")
    return unknown(value.type);
  const isTrait =
    template ||
    (node.source[node.first].file === BUILT_IN && name === "value") ||
    (name === "value" && value.type.kind === "bool");
  if (isTrait && value.value !== undefined) return literalOf(value);
  const spelled = cx.pass.output.claim(name, value.value === undefined ? "" : String(value.value));
  const type = isArithmetic(value.type) || value.type.kind === "params" ? `: ${annotation(cx, value.type, node)}` : "";
  const line = marked(cx, node, `const ${spelled}${type} = ${within(value, ASSIGNMENT)};`);
  const lines = commented(
    declarator.name === node.get("declarator") || node.all("declarator").length === 1 ? node.tokens : [],
    [line],
  ).filter(Boolean);
  const mayNeedClass =
    /\bnew\b/.test(value.code) ||
    (value.hasEffect && !isArithmetic(value.type)) ||
    /\b\w+\(/.test(withoutMarks(value.code).replace(/Math\.\w+|sizeof|\b[iuf]\d+/g, ""));
  cx.pass.output.add(spelled, mayNeedClass ? "late" : "constants", () => lines.join("\n"));
  return primary(spelled, value.type, { value: value.value, parts: value.parts, place: { isConst: true } });
}

/** A constant's value with no name in it. */
export function literalOf(constant: Expr): Expr {
  const { value, type } = constant;
  return typeof value === "bigint" && !Number.isSafeInteger(Number(value))
    ? { ...primary(`(${value}n as never as number)`, type), value }
    : literal(value!, type);
}

/** The value of a template parameter, under the parameter's name unless it already has one. */
export function namedConstant(cx: Context, name: string, value: Expr, at: Node): Expr {
  if (/^[\w.]+$/.test(value.code) && !/^(\d|true$|false$)/.test(value.code))
    return primary(value.code, value.type, { value: value.value });
  if (name.startsWith("#") || at.source[at.first].file === BUILT_IN) return literalOf(value);
  const spelled = cx.pass.once(cx.pass, `${name} ${describe(value.type)} ${value.value}`, () => {
    let text: string | undefined;
    const claimed = cx.pass.output.claim(name, String(value.value));
    cx.pass.output.add(
      claimed,
      "constants",
      () => (text ??= `const ${claimed}: ${annotation(cx, value.type, at)} = ${literalOf(value).code};`),
    );
    return claimed;
  });
  return primary(spelled, value.type, { value: value.value });
}
