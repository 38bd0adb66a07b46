// How values lie in memory, for sizeof and for tiling data that comes as bytes.
import { measure, type Layout } from "../../simulator/api/cpp/tiling-data";
import { DType } from "../../simulator/numeric/dtype";
import { t } from "../../simulator/text";
import { apiStructLayout } from "../api/structs";
import { LAYOUT_ATTRIBUTE } from "../preprocess/tokens";
import type { Node } from "../syntax/node";
import { allFields } from "./classes";
import { refuse, use, type Context } from "./context";
import { describe, dtypeNamed, type CType } from "./types";

export function packingOf(type: CType): number {
  return type.kind === "class" ? type.instance.entry.packing : type.kind === "array" ? packingOf(type.of) : 8;
}

/** Nothing if the bytes are not known exactly. */
export function layoutOf(cx: Context, type: CType, packing = packingOf(type)): Layout | undefined {
  switch (type.kind) {
    case "int":
    case "float":
      return dtypeNamed(type.name);
    case "enum":
      return dtypeNamed(type.base.name);
    case "bool":
      return "bool";
    case "array": {
      const element = layoutOf(cx, type.of, packing);
      return element && type.length !== undefined ? [element, type.length] : undefined;
    }
    case "api":
    case "params":
      return apiStructLayout(type.name);
    case "class": {
      const { entry, base } = type.instance;
      if (
        entry.node.type === "union_specifier" ||
        entry.packing !== packing ||
        (base && allFields(cx, base).length > 0) ||
        entry.node.source
          .slice(entry.node.first, entry.node.last + 2)
          .some(({ text }) => text === "alignas" || text === LAYOUT_ATTRIBUTE) ||
        allFields(cx, type.instance).some(({ declared }) => declared.isReference)
      )
        return undefined;
      const fields = allFields(cx, type.instance).map(
        ({ spelled, declared }) =>
          [spelled, cx.pass.nested(entry.node, () => layoutOf(cx, declared.type, packing))] as const,
      );
      return fields.every(([, layout]) => layout) ? (Object.fromEntries(fields) as Layout) : undefined;
    }
    default:
      return undefined;
  }
}

export function sizeOf(cx: Context, type: CType, at: Node): number {
  if (type.kind === "gm" || type.kind === "pointer") return 8;
  if (type.kind === "array" && type.length !== undefined) return type.length * sizeOf(cx, type.of, at);
  const layout = layoutOf(cx, type) ?? refuse(cx, at, t("The size of {0} is not known.", describe(type)));
  return measure(layout, packingOf(type)).bytes;
}

export function layoutCode(cx: Context, layout: Layout): string {
  if (layout === "bool") return '"bool"';
  if (layout instanceof DType) return use(cx, layout.name);
  if (Array.isArray(layout)) return `[${layoutCode(cx, layout[0])}, ${layout[1]}]`;
  return `{ ${Object.entries(layout)
    .map(([name, part]) => `${name}: ${layoutCode(cx, part as Layout)}`)
    .join(", ")} }`;
}
