// The API takes a few forms of calls that the vendor's headers lack. An export must complete or refuse those.
import type { Shape } from "../api/signatures";

/** The arguments of one call: each parameter's name, and which of its shapes it is given. */
export type Form = readonly (readonly [name: string, shape: Shape])[];

export type Gap = "needs count" | "takes no scratch" | "needs padding" | "absent";

/** How `form` differs from the nearest of the vendor's overloads, if it does. */
export function gapOf(name: string, form: Form): Gap | undefined {
  const shapeOf = (parameter: string): Shape | undefined => form.find(([each]) => each === parameter)?.[1];
  const isLocal = (parameter: string): boolean => shapeOf(parameter)?.name === "LocalTensor";
  const unless = (holds: boolean, gap: Gap = "absent"): Gap | undefined => (holds ? undefined : gap);
  if (/^(Gelu|FasterGelu(V2)?|Floor|Ceil|Round|Lgamma|Digamma)$/.test(name))
    return unless(!isLocal("dst") || !!shapeOf("calCount"), "needs count");
  switch (name) {
    case "Log":
    case "Log10":
      return unless(!isLocal("sharedTmpBuffer"), "takes no scratch");
    case "DataCopyPad":
      return unless(!isLocal("dst") || isLocal("src") || !!shapeOf("padParams"), "needs padding");
    case "AscendDequant":
      return unless(isLocal("deqScale") || shapeOf("shape")?.kind === "struct");
    case "IterateAll":
      return unless(!isLocal("c") || !shapeOf("enSequentialWrite"));
    case "SetWorkspace":
      return unless((shapeOf("workspace")?.name === "GlobalTensor") === (form.length === 1));
    case "TransDataTo5HD":
      return unless(shapeOf("dstList")?.name.slice(0, 6) === shapeOf("srcList")?.name.slice(0, 6));
    default:
      return undefined;
  }
}

/** Structs that are one type in TypeScript and two in C++, by the call that takes the second. */
const OWN_STRUCTS: Record<string, Record<string, string> | undefined> = {
  Mean: { SumParams: "MeanParams" },
  Gatherb: { BrcbRepeatParams: "GatherRepeatParams" },
  LogSoftMax: { SoftMaxTiling: "LogSoftMaxTiling" },
};

export function vendorShape(name: string, shape: Shape): Shape {
  return { ...shape, name: OWN_STRUCTS[name]?.[shape.name] ?? shape.name };
}

/** The element type of a list of numbers, by its parameter's name. */
export function listElement(parameter: string): string {
  return /pad/i.test(parameter) ? "uint8_t" : /mask|list/i.test(parameter) ? "uint64_t" : "uint32_t";
}
