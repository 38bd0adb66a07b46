// The calls that only set or read the vector unit's control registers.
import { currentCore } from "../../machine/core";
import type { DType } from "../../numeric/dtype";
import { watchRegister } from "../../rules/advice/register-left-set";
import { checkedInteger } from "../../rules/calls/parameter-range";
import { beginCall } from "../call";
import { DisableDmaAtomic } from "../copy/atomics";
import { checkedType } from "../memory/tensor";
import { defineCall, type Call } from "../table";
import { checkMaskLength } from "./lanes";
import { FULL_MASK, MAX_LANES, maskFromWords, readMask } from "./mask";
import { vectorStateOf, type VectorState } from "./state";

/** What the mask means. */
export enum MaskMode {
  /** It selects elements within each repeat. */
  NORMAL = "NORMAL",
  /** It is the number of elements in the whole call, and repeatTime is ignored. */
  COUNTER = "COUNTER",
}

/** Which results a saturation flag governs. */
export enum SaturationMode {
  /** Arithmetic on types other than float, and casts to half and bfloat16_t. Off at first. */
  FLOAT,
  /** Casts to integers. On at first. */
  CAST,
}

/** The mask to pass along with `{ isSetMask: false }`. */
export const MASK_PLACEHOLDER: number = 0;

const archs = ["A2", "310B", "310P"] as const;
const SET_MASK_COUNT = defineCall({ name: "SetMaskCount", group: "Vector", archs });
const SET_MASK_NORM = defineCall({ name: "SetMaskNorm", group: "Vector", archs });
const RESET_MASK = defineCall({ name: "ResetMask", group: "Vector", archs });
const SET_SATURATION = defineCall({ name: "SetSaturationFlag", group: "Vector", archs: ["A2"], template: ["leading"] });
const GET_SATURATION = defineCall({ name: "GetSaturationFlag", group: "Vector", archs: ["A2"], template: ["leading"] });
defineCall({ name: "SetVectorMask", group: "Vector", template: ["leading", "option:mode"] });
defineCall({ name: "InitSocState", group: "System" });

function update(call: Call, change: Partial<VectorState>): void {
  const core = beginCall(call);
  if (core) Object.assign(vectorStateOf(core), change);
}

/** Turns counter mode on: the mask is then the number of elements in the whole call. Any call with a count turns it off. */
export function SetMaskCount(): void {
  update(SET_MASK_COUNT, { isCounterMode: true });
  const state = vectorStateOf(currentCore());
  watchRegister(currentCore(), "SetMaskNorm", () => state.isCounterMode);
}

/** Turns normal mode on: the mask then selects elements within each repeat. */
export function SetMaskNorm(): void {
  update(SET_MASK_NORM, { isCounterMode: false });
}

/** Selects every element again. The mask's mode stays as it is. */
export function ResetMask(): void {
  update(RESET_MASK, { mask: FULL_MASK });
}

/** Sets the mask for calls with `{ isSetMask: false }`: the first `len` elements of each repeat or, in counter mode, of the call. */
export function SetVectorMask(dtype: DType, len: number, options?: { mode?: MaskMode }): void;
/** Sets the mask bit by bit; the high word comes first. In counter mode, maskLow is the number of elements. */
export function SetVectorMask(
  dtype: DType,
  maskHigh: number | bigint,
  maskLow: number | bigint,
  options?: { mode?: MaskMode },
): void;
/** Sets the mask to a length, with the mode in the place that it has in C++. */
export function SetVectorMask(dtype: DType, mode: MaskMode, len: number): void;
/** Sets the mask bit by bit, with the mode in the place that it has in C++. */
export function SetVectorMask(dtype: DType, mode: MaskMode, maskHigh: number | bigint, maskLow: number | bigint): void;
export function SetVectorMask(dtype: DType, ...rest: unknown[]): void {
  checkedType(dtype);
  const core = currentCore();
  const state = vectorStateOf(core);
  const options = rest.find((argument) => typeof argument === "object") as { mode?: MaskMode } | undefined;
  const mode = typeof rest[0] === "string" ? rest[0] : options?.mode;
  const words = rest.filter((argument) => typeof argument === "number" || typeof argument === "bigint");
  if (words.length === 2) state.mask = maskFromWords(core, words[1], words[0]);
  else if (mode === MaskMode.COUNTER) state.mask = maskFromWords(core, words[0], 0);
  else {
    state.mask = readMask(core, words[0]);
    if (!state.isCounterMode && !core.isStatic) checkMaskLength(core, state.mask as number, MAX_LANES);
  }
  const { mask } = state;
  const isFull =
    typeof mask === "number"
      ? !state.isCounterMode && mask * dtype.bytes >= 256
      : mask.spans(MAX_LANES)[0]?.length === MAX_LANES;
  watchRegister(core, "ResetMask", () => state.mask === mask && !isFull);
}

function saturationField(mode: SaturationMode): "saturatesFloats" | "saturatesCasts" {
  const checked = checkedInteger(currentCore(), "mode", mode, SaturationMode.FLOAT, SaturationMode.CAST);
  return checked === SaturationMode.FLOAT ? "saturatesFloats" : "saturatesCasts";
}

/** With saturation on, a result that overflows becomes the largest value of its type, and NaN becomes 0. */
export function SetSaturationFlag(mode: SaturationMode, enableSat: boolean): void {
  update(SET_SATURATION, { [saturationField(mode)]: Boolean(enableSat) });
  const [state, field] = [vectorStateOf(currentCore()), saturationField(mode)];
  const initial = mode === SaturationMode.CAST;
  watchRegister(
    currentCore(),
    `SetSaturationFlag(SaturationMode.${SaturationMode[mode]}, ${initial})`,
    () => state[field] !== initial,
  );
}

/** Whether saturation is on. */
export function GetSaturationFlag(mode: SaturationMode): boolean {
  const core = beginCall(GET_SATURATION);
  return core !== undefined && vectorStateOf(core)[saturationField(mode)];
}

/** Puts the core into a known state: a full mask in normal mode, and no atomic writes. Kernels without a TPipe start with it. */
export function InitSocState(): void {
  vectorStateOf(currentCore()).resetMask();
  DisableDmaAtomic();
}
