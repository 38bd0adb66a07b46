export { DisableDmaAtomic, SetAtomicAdd, SetAtomicMax, SetAtomicMin, SetAtomicNone, SetAtomicType } from "./atomics";
export { DataCopy } from "./data-copy";
export { DataCopyPad, SetPadValue } from "./data-copy-pad";
export type { DataCopyExtParams, DataCopyPadExtParams, DataCopyPadParams } from "./data-copy-pad";
export type { DataCopyParams } from "./plain-copy";
