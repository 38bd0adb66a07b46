import type { DType } from "./dtype";
import binary from "./generated/data";
import { SimdModule } from "./heap";

interface DataExports {
  fillUniform(format: number, to: number, count: number, seed: number, low: number, width: number): void;
  storeDoubles(format: number, to: number, doubles: number, count: number): void;
  worstError(format: number, actual: number, doubles: number, count: number, rtol: number, atol: number): number;
  widen(format: number, to: number, from: number, count: number): void;
}

export const DATA_MODULE = new SimdModule<DataExports>([binary]);

/** The module's code for a type, or -1 if the type has no SIMD path. */
export function simdFormat(dtype: DType): number {
  return ["float", "half", "bfloat16_t"].indexOf(dtype.name);
}
