export { RoundMode } from "../../numeric/rounding";
export * from "./arithmetic";
export { Cast } from "./cast";
export { Duplicate } from "./fill";
export type { BinaryRepeatParams, UnaryRepeatParams } from "./forms";
export type { MaskOptions } from "./lanes";
export type { Mask } from "./mask";
