// The scalar unit's data cache, and ways around it.
import { alignDown } from "../../arithmetic";
import { Memory } from "../../chips/memories";
import { Pipe } from "../../chips/pipes";
import { Access } from "../../machine/access";
import { currentCore } from "../../machine/core";
import { Instruction, InstructionKind } from "../../machine/instruction";
import { INTEGER_TYPES, type DType, type ScalarOf } from "../../numeric/dtype";
import { checkedInteger } from "../../rules/calls/parameter-range";
import { beginCall } from "../call";
import type { GlobalPointer, GlobalTensor } from "../memory/global-tensor";
import type { LocalTensor } from "../memory/local-tensor";
import { checkedTensor } from "../memory/operands";
import { loadElement, storeElement } from "../memory/scalar-access";
import { defineCall } from "../table";

/** How much of the data cache a flush covers. */
export enum CacheLine {
  /** The 64 B line that holds the tensor's first element. */
  SINGLE_CACHE_LINE,
  ENTIRE_DATA_CACHE,
}

/** Which memory a flush is for. */
export enum DcciDst {
  CACHELINE_ALL,
  CACHELINE_UB,
  /** GM. */
  CACHELINE_OUT,
  CACHELINE_ATOMIC,
}

const LINE_BYTES = 64;
const ARCHS = ["310P", "310B", "A2"] as const;

const FLUSH = defineCall({
  name: "DataCacheCleanAndInvalid",
  group: "System",
  pipe: Pipe.S,
  archs: ARCHS,
  template: ["inferred", "leading", "leading"],
});
const PRELOAD = defineCall({ name: "ICachePreLoad", group: "System", pipe: Pipe.S, archs: ARCHS });
const [READ, WRITE] = ["ReadGmByPassDCache", "WriteGmByPassDCache"].map((name) =>
  defineCall({ name, group: "System", pipe: Pipe.S, types: { A2: INTEGER_TYPES }, template: ["inferred"] }),
);

/** Writes the core's changed cache lines back to GM, and makes its next scalar read fetch them again. */
export function DataCacheCleanAndInvalid(scope: CacheLine, tensor: GlobalTensor<DType>): void;
/** The same, for the memory that `target` names. */
export function DataCacheCleanAndInvalid(
  scope: CacheLine,
  target: DcciDst,
  tensor: GlobalTensor<DType> | LocalTensor<DType>,
): void;
export function DataCacheCleanAndInvalid(scope: CacheLine, ...rest: unknown[]): void {
  const core = beginCall(FLUSH);
  if (!core) return;
  const tensor = checkedTensor(core, rest.at(-1) as GlobalTensor<DType>);
  const isEntire = scope === CacheLine.ENTIRE_DATA_CACHE;
  // Only GM is cached here, so a flush for UB has nothing to write back.
  if (rest[0] === DcciDst.CACHELINE_UB || (!isEntire && tensor.boundRegion.memory !== Memory.GM)) return;
  const flush = new Instruction(InstructionKind.CacheFlush, FLUSH.name, Pipe.S);
  flush.work = { kind: "scalar", cached: true };
  if (!isEntire) flush.reads = [new Access(tensor.boundRegion, alignDown(tensor.at, LINE_BYTES), LINE_BYTES)];
  core.push(flush);
}

/** Fetches `length` × 2 KB of code ahead. The timing model has no instruction cache, so it changes no estimate. */
export function ICachePreLoad(length: number): void {
  const core = beginCall(PRELOAD);
  if (core) checkedInteger(core, "preFetchLen", length, 0, Infinity);
}

/** Reads an integer straight from GM, past the data cache. */
export function ReadGmByPassDCache<T extends DType>(address: GlobalPointer<T>): number {
  const core = beginCall(READ, checkedTensor(currentCore(), address).dtype);
  return core
    ? loadElement(address, 0, { name: READ.name, cached: false, synced: false })
    : currentCore().raise("halt");
}

/** Writes an integer straight to GM, past the data cache. */
export function WriteGmByPassDCache<T extends DType>(address: GlobalPointer<T>, value: ScalarOf<T> | number): void {
  const core = beginCall(WRITE, checkedTensor(currentCore(), address).dtype);
  if (core) storeElement(address, 0, value, { name: WRITE.name, cached: false, synced: false });
}
