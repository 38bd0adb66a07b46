// A union of numbers that all have one size. It keeps their bits, and each member is a view of those.
import { t } from "../../simulator/text";
import type { Node } from "../syntax/node";
import { allFields, type ClassInstance, type Field } from "./classes";
import { initialize } from "./construction";
import { refuse, use, type Context } from "./context";
import { ASSIGNMENT, PRIMARY, primary, within, type Expr } from "./expr";
import { integerType, type CType } from "./types";

/** The one field of a union's class. */
export const UNION_BITS = "bits";

export function isUnion({ entry }: ClassInstance): boolean {
  return entry.node.type === "union_specifier";
}

/** The unsigned type that holds the bits. */
export function storageOf(cx: Context, instance: ClassInstance): CType & { name: string } {
  const fields = allFields(cx, instance);
  const sizes = new Set(
    fields.map(({ declared: { type }, entry }) => ("bits" in type && !entry.declarator.initializer ? type.bits : 0)),
  );
  const [bits] = sizes;
  if (sizes.size === 1 && bits >= 8 && instance.constructors.length === 0) return integerType(bits, false);
  return refuse(
    cx,
    instance.entry.node.get("name") ?? instance.entry.node,
    t("Unions can be translated only if all their members are numbers of one size."),
  );
}

/** The bits of `value` as the member `field`. */
export function bitsOfMember(cx: Context, { owner, declared: { type } }: Field, value: Expr, at: Node): string {
  return reinterpreted(cx, storageOf(cx, owner), type, within(initialize(cx, value, type, at), ASSIGNMENT));
}

function reinterpreted(cx: Context, to: CType, from: CType, code: string): string {
  const [target, source] = [to, from].map((type) => ("name" in type ? type.name : ""));
  return target === source ? code : `${use(cx, "bitCast")}(${use(cx, target)}, ${use(cx, source)}, ${code})`;
}

export function unionMember(cx: Context, object: Expr, field: Field, at: Node): Expr {
  const bits = `${within(object, PRIMARY)}.${UNION_BITS}`;
  const { type } = field.declared;
  cx.pass.facts.learn("exact integers");
  const store = (value: Expr): string => `${bits} = ${bitsOfMember(cx, field, value, at)}`;
  return primary(reinterpreted(cx, type, storageOf(cx, field.owner), bits), type, {
    hasEffect: object.hasEffect,
    place: { store, hasEffect: object.hasEffect },
  });
}
