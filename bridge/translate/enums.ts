import { t } from "../../simulator/text";
import { isScopedEnum } from "../program/collect";
import type { EnumEntry } from "../program/scope";
import { unreadable } from "../syntax/parser";
import { commented, commentsAbove } from "./comments";
import { BoundScope, inScope, refuse, type Context } from "./context";
import { typeOfSpecifier } from "./declared";
import { primary, type Expr } from "./expr";
import { expression } from "./expressions";
import { braced } from "./output";
import { boundsOf, INT32, INT64, UINT32, type CType } from "./types";

export interface EnumInstance {
  entry: EnumEntry;
  name: string;
  isScoped: boolean;
  members: Map<string, Expr>;
}

type EnumType = Extract<CType, { kind: "enum" }>;

export function enumType(outer: Context, entry: EnumEntry): EnumType {
  const known = outer.pass.memo<EnumType>(entry);
  if (known.has("")) return known.get("")!;
  const { node } = entry;
  if (node.hasError) throw unreadable(node);
  const scope = new BoundScope(entry.scope);
  const cx = inScope(outer, scope);
  const given = node.get("base") && typeOfSpecifier(cx, node.get("base")!).type;
  const name = cx.pass.output.claim(node.get("name")?.text ?? "Constants");
  const instance: EnumInstance = { entry, name, isScoped: isScopedEnum(node), members: new Map() };
  const type: EnumType = { kind: "enum", name, base: given?.kind === "int" ? given : INT32, instance };
  const lines: string[] = [];
  let next = 0n;
  for (const member of node.get("body")!.children) {
    const [key, initializer] = [member.get("name")!.text, member.get("value")];
    const value = initializer ? cx.pass.nested(member, () => expression(cx, initializer).value) : next;
    if (typeof value !== "bigint" || !Number.isSafeInteger(Number(value)))
      refuse(cx, member, t("The value of {0} cannot be computed before the kernel runs.", key));
    if (!given && value > boundsOf(type.base)[1]) type.base = value > boundsOf(UINT32)[1] ? INT64 : UINT32;
    const expr = primary(`${name}.${key}`, type, { value });
    instance.members.set(key, expr);
    scope.bound.set(key, { kind: "value", expr: { ...expr, type: type.base } });
    lines.push(
      ...commented(node.source.slice(member.first, member.last + (node.source[member.last + 1].text === "," ? 2 : 1)), [
        `${key} = ${value},`,
      ]),
    );
    next = value + 1n;
  }
  cx.pass.output.add(name, "constants", () =>
    [...commentsAbove(node, node.get("body")), braced(`enum ${name}`, lines)].join("\n"),
  );
  known.set("", type);
  return type;
}

export function enumerator(cx: Context, entry: EnumEntry, name: string): Expr | undefined {
  return enumType(cx, entry).instance!.members.get(name);
}
