// GET_TILING_DATA. A launch gives tiling data as a plain object, or as a buffer with the struct's bytes.
import { alignUp } from "../../arithmetic";
import { currentCore } from "../../machine/core";
import { KernelError } from "../../machine/interrupts";
import { DType, uint8_t } from "../../numeric/dtype";
import { convertScalar } from "../../numeric/elements";
import { apiMisuse } from "../../rules/calls/api-misuse";
import { t } from "../../text";
import { GlobalPointer, type GM_ADDR } from "../memory/global-tensor";
import { narrow } from "./integers";
import { copyOf } from "./values";

/** How a C++ value lies in memory: a scalar, an array of `[element, length]`, or a struct's fields in order. */
export type Layout = DType | "bool" | readonly [Layout, number] | { readonly [field: string]: Layout };

/** A kernel parameter that holds tiling data. */
export type TilingSource<Tiling> = GM_ADDR | Partial<Tiling>;

type Fields = Record<string, unknown>;

/**
 * Fills a struct with tiling data, and returns it. Without a layout, because the struct's definition is not known or
 * has no fixed bytes, only an object can be read. `packing` is that of `#pragma pack`.
 */
export function readTiling<Tiling extends object>(
  target: Tiling,
  source: unknown,
  layout?: Layout,
  packing = 8,
): Tiling {
  if (!(source instanceof GlobalPointer)) return fromObject(target, source, layout, t("the tiling data")) as Tiling;
  const core = currentCore();
  if (source.region === core.launch.workspace && source.offset === 0) {
    core.halt(
      apiMisuse,
      t(
        "Tiling data is read from the workspace, which nothing has written. A kernel's parameters go in the order inputs, outputs, workspace, tiling.",
      ),
    );
  }
  if (!layout)
    throw new KernelError(
      t("The bytes of this tiling struct are not known, so the launch must pass an object with its fields."),
    );
  return fromBuffer(target, source.as(uint8_t), 0, layout, packing) as Tiling;
}

function isArray(layout: Layout | undefined): layout is readonly [Layout, number] {
  return Array.isArray(layout);
}

function fromObject(target: unknown, given: unknown, layout: Layout | undefined, name: string): unknown {
  if (layout === "bool" || layout instanceof DType) {
    if (!["number", "bigint", "boolean"].includes(typeof given))
      throw new KernelError(t("The launch must give a number for {0}.", name));
    const value = (typeof given === "boolean" ? Number(given) : given) as number;
    return layout === "bool"
      ? Boolean(value)
      : layout.kind === "float"
        ? convertScalar(layout, value)
        : narrow(layout, value);
  }
  if (typeof given !== "object" || given === null)
    throw new KernelError(t("The launch must give an object for {0}.", name));
  if (!layout) return Object.assign(target as Fields, copyOf(given));
  for (const [key, value] of Object.entries(given)) {
    const field = isArray(layout) ? (Number(key) < layout[1] ? layout[0] : undefined) : layout[key];
    if (!Object.hasOwn(target as Fields, key)) {
      throw new KernelError(
        t("{0} is not a field of {1}. The fields are {2}.", key, name, Object.keys(target as Fields).join(", ")),
      );
    }
    (target as Fields)[key] = field ? fromObject((target as Fields)[key], value, field, key) : value;
  }
  // A tiling remembers the calls that chose it under symbol keys.
  for (const key of Object.getOwnPropertySymbols(given)) Reflect.set(target as Fields, key, Reflect.get(given, key));
  return target;
}

/** @internal The size and alignment, and each part with its offset. */
export function measure(
  layout: Layout,
  packing = 8,
): { bytes: number; alignment: number; parts: [string, Layout, number][] } {
  if (layout === "bool") return measure(uint8_t);
  if (layout instanceof DType)
    return { bytes: Math.ceil(layout.bytes), alignment: Math.min(packing, Math.ceil(layout.bytes)), parts: [] };
  const entries = isArray(layout)
    ? Array.from({ length: layout[1] }, (_, index) => [String(index), layout[0]] as const)
    : Object.entries(layout);
  let [bytes, alignment] = [0, 1];
  const parts = entries.map(([key, part]): [string, Layout, number] => {
    const size = measure(part, packing);
    const offset = alignUp(bytes, size.alignment);
    [bytes, alignment] = [offset + size.bytes, Math.max(alignment, size.alignment)];
    return [key, part, offset];
  });
  return { bytes: Math.max(1, alignUp(bytes, alignment)), alignment, parts };
}

function fromBuffer(target: unknown, source: GM_ADDR, at: number, layout: Layout, packing: number): unknown {
  if (layout === "bool") return source.GetValue(at) !== 0;
  if (layout instanceof DType) return source.add(at).as(layout).GetValue(0);
  for (const [key, part, offset] of measure(layout, packing).parts) {
    if (Object.hasOwn(target as Fields, key))
      (target as Fields)[key] = fromBuffer((target as Fields)[key], source, at + offset, part, packing);
  }
  return target;
}
