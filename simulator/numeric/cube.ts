// The functions of simd/cube.module.ts, which documents them.
import { bfloat16_t, float, half, int4b_t, int8_t, uint8_t, type DType } from "./dtype";
import binary from "./generated/cube";
import { SimdModule } from "./heap";

type Routine = (...numbers: number[]) => void;

export const CUBE_MODULE = new SimdModule<
  Record<
    | "copyGrid"
    | "copyPadded"
    | "transposeToFractals"
    | "interleave"
    | "shortenMantissas"
    | "multiplyStrips"
    | "collectRow",
    Routine
  >
>(binary);

const OPERAND_FORMATS: readonly DType[] = [half, bfloat16_t, float, int8_t, uint8_t, int4b_t];

/** The module's code for an element type. */
export function cubeFormat(dtype: DType): number {
  return OPERAND_FORMATS.indexOf(dtype);
}
