// The cube works on fractals: 16 lines of 32 B. A line is a row of A or a column of B, and runs along K.
//
// - L1 holds NZ matrices: groups of 32 B columns, each with all its rows one after another.
// - L0A holds fractals row by row (ZZ), and L0B holds them K step by K step (ZN).
// - L0C holds NZ with groups of 16 four-byte columns.
import { alignUp, BLOCK_BYTES, ceilDiv } from "../../arithmetic";
import { Memory } from "../../chips/memories";
import type { Core } from "../../machine/core";
import { float, int32_t, type DType } from "../../numeric/dtype";
import { unsupported } from "../../rules/calls/unsupported";
import { t } from "../../text";
import { checkedTensor } from "../memory/operands";
import type { Tensor } from "../memory/tensor";

export const FRACTAL_LINES = 16;
export const FRACTAL_BYTES = 512;
export const ACCUMULATOR_BYTES = 4;
/** One row of one column group in L0C. */
export const RESULT_ROW_BYTES = FRACTAL_LINES * ACCUMULATOR_BYTES;

/** Elements in 32 B; the vendor calls it C0. */
export function elementsPerBlock(dtype: DType): number {
  return BLOCK_BYTES / dtype.bytes;
}

/** The type in which products of `dtype` are summed. */
export function accumulatorOf(dtype: DType): DType {
  return dtype.kind === "float" ? float : int32_t;
}

/** The bytes that a matrix takes as whole fractals, with `columns` along the 32 B side. */
export function fractalBytes(dtype: DType, rows: number, columns: number): number {
  return alignUp(rows, FRACTAL_LINES) * alignUp(columns * dtype.bytes, BLOCK_BYTES);
}

/** The bytes that an m × n result takes in L0C. */
export function resultBytes(m: number, n: number): number {
  return alignUp(m, FRACTAL_LINES) * alignUp(n, FRACTAL_LINES) * ACCUMULATOR_BYTES;
}

/** Bytes from one fractal to the next, across lines and along K. */
export interface FractalStrides {
  line: number;
  depth: number;
}

/** The layout that Mmad expects of an operand in L0A or L0B. */
export function stridesIn(memory: Memory, dtype: DType, lines: number, depth: number): FractalStrides {
  return memory === Memory.L0A
    ? { line: ceilDiv(depth * dtype.bytes, BLOCK_BYTES) * FRACTAL_BYTES, depth: FRACTAL_BYTES }
    : { line: FRACTAL_BYTES, depth: ceilDiv(lines, FRACTAL_LINES) * FRACTAL_BYTES };
}

/** Where byte `byte` of a line lies, from the operand's start. */
export function offsetIn(strides: FractalStrides, line: number, byte: number): number {
  return (line >> 4) * strides.line + (line & 15) * BLOCK_BYTES + (byte >> 5) * strides.depth + (byte & 31);
}

/** Whether an operand lies in one of the memories that the call can reach; if not, that is reported. */
export function checkMemory(core: Core, operand: string, tensor: Tensor, ...allowed: Memory[]): boolean {
  const { memory } = checkedTensor(core, tensor).boundRegion;
  if (allowed.includes(memory)) return true;
  const names = allowed.map((each) => Memory[each]).join(", ");
  core.report(
    unsupported,
    t("The {0} of {1} is in {2}, but must be in {3}.", operand, core.site.callee, Memory[memory], names),
  );
  return false;
}
