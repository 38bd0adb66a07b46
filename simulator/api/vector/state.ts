import { Pipe } from "../../chips/pipes";
import type { Heap } from "../../numeric/heap";
import { perCore, type Core } from "../../machine/core";
import type { DType } from "../../numeric/dtype";
import { FULL_MASK, type MaskValue } from "./mask";

export interface Quantizer {
  scale: number;
  offset: number;
  isSigned: boolean;
}

/** The vector unit's control registers, as the code that has run so far left them. */
export class VectorState {
  mask: MaskValue = FULL_MASK;
  isCounterMode = false;
  /** Arithmetic, and casts to half and bfloat16, clamp what overflows. */
  saturatesFloats = false;
  saturatesCasts = true;
  /** For casts from int32_t to half. */
  deqScale: number | undefined = undefined;
  /** For casts from int16_t to 8 bits: one for all elements, or one for each element of a block. */
  quantizers: readonly Quantizer[] | undefined = undefined;
  /** The records that the last MrgSort took from each list. */
  mergedCounts: readonly number[] | undefined = undefined;

  /** Every call with a count ends with this. */
  resetMask(): void {
    this.mask = FULL_MASK;
    this.isCounterMode = false;
  }

  saturatesCastTo(dtype: DType): boolean {
    return dtype.kind === "float" ? this.saturatesFloats : this.saturatesCasts;
  }
}

export const vectorStateOf: (core: Core) => VectorState = perCore(() => new VectorState());

/** Registers that instructions fill with values. A replay does not run those again, so these outlive it. */
class ResultRegisters {
  readonly cmpMask = new Uint8Array(16);
  sum = 0;
  extreme = 0;
  extremeIndex = 0;
}

const resultRegisters = new WeakMap<Core, ResultRegisters>();

export function resultRegistersOf(core: Core): ResultRegisters {
  let registers = resultRegisters.get(core);
  if (!registers) resultRegisters.set(core, (registers = new ResultRegisters()));
  return registers;
}

/** Gives the kernel a value, once the vector pipe has finished all earlier work. */
export function readAfterVector(core: Core, name: string, read: (heap: Heap) => number): number {
  core.order(name, Pipe.V, Pipe.S);
  return core.readScalar({ name, work: { kind: "scalar", cached: false } }, read) as number;
}
