// The functions of simd/cube.module.ts, which documents them.
import { bfloat16_t, float, half, int4b_t, int8_t, uint8_t, type DType } from "./dtype";
import binary, { fused } from "./generated/cube";
import { SimdModule } from "./heap";

type Routine = (...numbers: number[]) => void;

type CubeExports = Record<
  | "copyGrid"
  | "copyPadded"
  | "transposeToFractals"
  | "interleave"
  | "shortenMantissas"
  | "multiplyStrips"
  | "collectRow",
  Routine
>;

export const CUBE_MODULE = new SimdModule<CubeExports>([binary]);
const FUSED_MODULE = new SimdModule<CubeExports>([fused, binary]);

/** A product of halves is exact in a float, so fusing it with its sum is faster and changes no bit. */
export function multiplierFor(dtype: DType): SimdModule<CubeExports> {
  return dtype === half ? FUSED_MODULE : CUBE_MODULE;
}

const OPERAND_FORMATS: readonly DType[] = [half, bfloat16_t, float, int8_t, uint8_t, int4b_t];

/** The module's code for an element type. */
export function cubeFormat(dtype: DType): number {
  return OPERAND_FORMATS.indexOf(dtype);
}
