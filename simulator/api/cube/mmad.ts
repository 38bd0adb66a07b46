import { alignUp, BLOCK_BYTES } from "../../arithmetic";
import { Memory } from "../../chips/memories";
import { Pipe } from "../../chips/pipes";
import { Access, Region } from "../../machine/access";
import { cursor } from "../../machine/sites";
import { currentCore, perCore, type Core } from "../../machine/core";
import { bfloat16_t, float, half, int32_t, int4b_t, int8_t, uint32_t, uint8_t, type DType } from "../../numeric/dtype";
import { watchRegister } from "../../rules/advice/register-left-set";
import { checkType } from "../../rules/calls/unsupported";
import { checkUnitFlag } from "../../rules/matmul/cube-parameters";
import { beginCall } from "../call";
import type { LocalTensor } from "../memory/local-tensor";
import { checkedTensor, checkSameType, touch } from "../memory/operands";
import { Tensor } from "../memory/tensor";
import { anyValue, defineStruct, integer } from "../structs";
import { defineCall } from "../table";
import {
  ACCUMULATOR_BYTES,
  accumulatorOf,
  checkMemory,
  fractalBytes,
  FRACTAL_LINES,
  resultBytes,
  stridesIn,
} from "./fractals";
import { emitMmad, type Hf32 } from "./mmad-instruction";

export interface MmadParams {
  /** Rows of A. With 1, A is a plain vector of k elements rather than fractals. */
  m: number;
  /** Columns of B. */
  n: number;
  k: number;
  /** 2 on a partial result and 3 on the last lets Fixpipe follow with no flags; 0 turns that off. */
  unitFlag?: number;
  /** With cmatrixInitVal false: starts from the bias table instead of from C. */
  cmatrixSource?: boolean;
  /** True, the default, starts from zero; false adds to C. */
  cmatrixInitVal?: boolean;
  /** The old way to add to C. */
  isBias?: boolean;
  /** For floats: A's rows are padded to 16 elements, as a transposing load leaves them. */
  kDirectionAlign?: boolean;
  /** These four have no effect. */
  fmOffset?: number;
  enSsparse?: boolean;
  enWinogradA?: boolean;
  enWinogradB?: boolean;
}

/** Whether Mmad shortens floats to HF32, which doubles its rate. */
export enum HF32Mode {
  ENABLE,
  DISABLE,
}

/** Where ties go when floats are rounded to HF32. */
export enum HF32TransMode {
  NEAREST_ZERO,
  NEAREST_EVEN,
}

const OFF = anyValue(false);
const MAX_EXTENT = 4095;
const RESULT_ALIGNMENT = 1024;

const PARAMS = defineStruct<MmadParams>("MmadParams", {
  m: integer(0, MAX_EXTENT),
  n: integer(0, MAX_EXTENT),
  k: integer(0, MAX_EXTENT),
  unitFlag: integer(0, 3),
  cmatrixSource: OFF,
  cmatrixInitVal: anyValue(true),
  ...{ isBias: OFF, kDirectionAlign: OFF, fmOffset: anyValue(0), enSsparse: OFF, enWinogradA: OFF, enWinogradB: OFF },
});

const MODERN = [half, bfloat16_t, float, int8_t, int4b_t];

const MMAD = defineCall({
  name: "Mmad",
  group: "Cube",
  pipe: Pipe.M,
  types: { "910": [half, int8_t, uint8_t], "310P": [half, int8_t, uint8_t, int4b_t], "310B": MODERN, A2: MODERN },
  template: ["inferred", "inferred", "inferred", "inferred"],
});

const archs = ["310B", "A2"] as const;
const SET_HF32 = defineCall({ name: "SetHF32Mode", group: "Cube", archs });
const SET_HF32_TIES = defineCall({ name: "SetHF32TransMode", group: "Cube", archs });
const ROW_MAJOR = defineCall({ name: "SetMMRowMajor", group: "Cube", archs });
const COLUMN_MAJOR = defineCall({ name: "SetMMColumnMajor", group: "Cube", archs });
const LAYOUT = defineCall({ name: "SetMMLayoutTransform", group: "Cube", archs, renamedTo: "SetMMRowMajor" });

const hf32Of = perCore(() => ({ isOn: false, tiesToZero: false }));

type FloatOperand = half | bfloat16_t | float;
type IntegerOperand = int8_t | uint8_t | int4b_t;

/** Multiplies fm [m, k] in L0A by filter [k, n] in L0B, into dst in L0C. */
export function Mmad<T extends FloatOperand>(
  dst: LocalTensor<float>,
  fm: LocalTensor<T>,
  filter: LocalTensor<T>,
  params: MmadParams,
): void;
/** Multiplies integers fm [m, k] in L0A by filter [k, n] in L0B, into dst in L0C. */
export function Mmad(
  dst: LocalTensor<int32_t | uint32_t>,
  fm: LocalTensor<IntegerOperand>,
  filter: LocalTensor<IntegerOperand>,
  params: MmadParams,
): void;
/** Multiplies, and adds a row of n values from the bias table to each row of the result. */
export function Mmad<T extends FloatOperand>(
  dst: LocalTensor<float>,
  fm: LocalTensor<T>,
  filter: LocalTensor<T>,
  bias: LocalTensor<float>,
  params: MmadParams,
): void;
/** Multiplies integers, and adds a row of n values from the bias table to each row of the result. */
export function Mmad(
  dst: LocalTensor<int32_t>,
  fm: LocalTensor<int8_t>,
  filter: LocalTensor<int8_t>,
  bias: LocalTensor<int32_t>,
  params: MmadParams,
): void;
export function Mmad(dst: Tensor, fm: Tensor, filter: Tensor, fourth: Tensor | MmadParams, fifth?: MmadParams): void {
  const { dtype } = checkedTensor(currentCore(), fm);
  const core = beginCall(MMAD, dtype);
  const bias = fourth instanceof Tensor ? fourth : undefined;
  if (!core || !checkOperands(core, dst, fm, filter, bias)) return;
  const params = PARAMS.read(core, bias ? fifth : (fourth as MmadParams));
  const { m, n, k, unitFlag } = params;
  checkUnitFlag(core, unitFlag);
  if (m * n * k === 0) return;
  const storedK = params.kDirectionAlign && dtype === float ? alignUp(k, FRACTAL_LINES) : k;
  const isVector = m === 1;
  const aBytes = isVector ? alignUp(k * dtype.bytes, BLOCK_BYTES) : m > 1 ? fractalBytes(dtype, m, storedK) : NaN;
  emitMmad(core, MMAD.name, {
    ...{ m, n, k, unitFlag, aType: dtype, bType: filter.dtype },
    a: touch(core, fm, { bytes: aBytes }),
    aStrides: isVector ? { line: 0, depth: BLOCK_BYTES } : stridesIn(Memory.L0A, dtype, m, storedK),
    b: touch(core, filter, { bytes: fractalBytes(dtype, n, k) }),
    c: touch(core, dst, { bytes: resultBytes(m, n) }, { alignment: RESULT_ALIGNMENT }),
    start: startOf(core, params, bias),
    hf32: dtype === float ? currentHf32(core) : "off",
  });
}

function checkOperands(core: Core, dst: Tensor, fm: Tensor, filter: Tensor, bias: Tensor | undefined): boolean {
  // Only unsigned A may meet a B of another type.
  if (fm.dtype !== uint8_t || checkedTensor(core, filter).dtype !== int8_t) checkSameType(core, fm, filter);
  if (bias) checkSameType(core, dst, bias);
  const results: DType[] = filter.dtype === uint8_t ? [int32_t, uint32_t] : [accumulatorOf(fm.dtype)];
  return (
    checkMemory(core, "dst", dst, Memory.L0C) &&
    checkMemory(core, "fm", fm, Memory.L0A) &&
    checkMemory(core, "filter", filter, Memory.L0B) &&
    (!bias || checkMemory(core, "bias", bias, Memory.BT, ...(core.chip.splitCores ? [Memory.L0C] : []))) &&
    checkType(core, `Mmad (dst, ${fm.dtype.name})`, dst.dtype, results)
  );
}

function startOf(core: Core, params: Required<MmadParams>, bias: Tensor | undefined): "zero" | "result" | Access {
  if (params.cmatrixInitVal && !params.isBias && !(bias && bias.boundRegion.memory === Memory.BT)) return "zero";
  const bytes = alignUp(params.n, FRACTAL_LINES) * ACCUMULATOR_BYTES;
  if (bias?.boundRegion.memory === Memory.BT) return touch(core, bias, { bytes });
  if (bias || !params.cmatrixSource) return "result";
  const at = core.bases[Memory.BT];
  return new Access(new Region("BT", Memory.BT, at, core.chip.capacity[Memory.BT], cursor.site), at, bytes);
}

function currentHf32(core: Core): Hf32 {
  const { isOn, tiesToZero } = hf32Of(core);
  return !isOn ? "off" : tiesToZero ? "tiesToZero" : "tiesToEven";
}

/** Makes later Mmad calls on floats round them to HF32 first. CANN 8 takes a boolean. */
export function SetHF32Mode(mode: HF32Mode | boolean): void {
  const core = beginCall(SET_HF32);
  if (!core) return;
  const hf32 = hf32Of(core);
  hf32.isOn = mode === true || mode === HF32Mode.ENABLE;
  watchRegister(core, "SetHF32Mode(HF32Mode.DISABLE)", () => hf32.isOn);
}

/** Chooses where ties go when floats are rounded to HF32. CANN 8 takes true for NEAREST_ZERO. */
export function SetHF32TransMode(mode: HF32TransMode | boolean): void {
  const core = beginCall(SET_HF32_TIES);
  if (core) hf32Of(core).tiesToZero = mode === true || mode === HF32TransMode.NEAREST_ZERO;
}

/** Makes Mmad fill its result row by row. Values are the same either way, and the estimate ignores the order. */
export function SetMMRowMajor(): void {
  beginCall(ROW_MAJOR);
}

/** Makes Mmad fill its result column by column. Values are the same either way, and the estimate ignores the order. */
export function SetMMColumnMajor(): void {
  beginCall(COLUMN_MAJOR);
}

/** The CANN 8 form of SetMMRowMajor (true) and SetMMColumnMajor (false). */
export function SetMMLayoutTransform(_rowMajor: boolean): void {
  beginCall(LAYOUT);
}
