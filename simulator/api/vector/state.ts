import { perCore, type Core } from "../../machine/core";
import type { DType } from "../../numeric/dtype";
import { FULL_MASK, type MaskValue } from "./mask";

/** The vector unit's control registers, as the code that has run so far left them. */
export class VectorState {
  mask: MaskValue = FULL_MASK;
  isCounterMode = false;
  /** Arithmetic, and casts to half and bfloat16, clamp what overflows. */
  saturatesFloats = false;
  saturatesCasts = true;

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
