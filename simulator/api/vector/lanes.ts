// Turns a call's count, or its mask and repeat count, into the elements that take part.
import type { Core } from "../../machine/core";
import { apiMisuse } from "../../rules/calls/api-misuse";
import { checkedInteger, parameterRange } from "../../rules/calls/parameter-range";
import { t } from "../../text";
import { UINT32_MAX, UINT8_MAX } from "../structs";
import { leadingLanes, readMask, type MaskValue, type Span } from "./mask";
import { vectorStateOf } from "./state";

export interface MaskOptions {
  /** False uses the mask and the mode that are already set, and ignores the call's own mask or count. */
  isSetMask?: boolean;
}

/** `repeats` repeats of the lanes in `spans`, then the first `tail` lanes of one more. */
export class Lanes {
  constructor(
    readonly perRepeat: number,
    readonly repeats: number,
    readonly spans: readonly Span[],
    readonly tail: number,
  ) {}

  /** The first `count` elements. */
  static counted(perRepeat: number, count: number): Lanes {
    return new Lanes(perRepeat, Math.floor(count / perRepeat), leadingLanes(perRepeat), count % perRepeat);
  }

  static whole(perRepeat: number, repeats: number): Lanes {
    return Lanes.counted(perRepeat, repeats * perRepeat);
  }

  get totalRepeats(): number {
    return this.repeats + (this.tail > 0 ? 1 : 0);
  }

  get isEmpty(): boolean {
    return this.tail === 0 && (this.repeats === 0 || this.spans.length === 0);
  }

  /** Only in the static read. */
  get isUnknown(): boolean {
    return Number.isNaN(this.repeats);
  }

  /** Whether no lane is left out before the last one. */
  get isDense(): boolean {
    return this.spans.length === 1 && this.spans[0].length === this.perRepeat;
  }

  spansOf(repeat: number): readonly Span[] {
    return repeat < this.repeats ? this.spans : leadingLanes(this.tail);
  }
}

/** Whether the arguments after the operands are a count, and not a mask and a repeat count. */
export function isCountForm(afterCount: unknown): boolean {
  return afterCount === undefined || typeof afterCount === "object";
}

export function checkedRepeats(core: Core, repeatTime: unknown, max = UINT8_MAX): number {
  return checkedInteger(core, "repeatTime", repeatTime, 0, max);
}

/** The count form sets counter mode itself, and leaves normal mode and a full mask behind. */
export function countLanes(core: Core, perRepeat: number, count: unknown, options?: MaskOptions): Lanes {
  if (options?.isSetMask === false) return maskLanes(core, perRepeat, 0, 1, options);
  vectorStateOf(core).resetMask();
  return Lanes.counted(perRepeat, checkedInteger(core, "count", count, 0, UINT32_MAX));
}

export function maskLanes(
  core: Core,
  perRepeat: number,
  mask: unknown,
  repeatTime: unknown,
  options?: MaskOptions,
  maxRepeats = UINT8_MAX,
): Lanes {
  const state = vectorStateOf(core);
  const setsMask = options?.isSetMask !== false;
  if (setsMask) state.mask = readMask(core, mask);
  // The static read may have passed through a branch that never runs, so it does not trust the registers.
  if (state.isCounterMode) return Lanes.counted(perRepeat, core.isStatic ? NaN : countOf(core, state.mask));
  const repeats = checkedRepeats(core, repeatTime, maxRepeats);
  const value = core.isStatic && !setsMask ? NaN : state.mask;
  if (typeof value !== "number") return new Lanes(perRepeat, repeats, value.spans(perRepeat), 0);
  if (Number.isNaN(value)) return Lanes.counted(perRepeat, NaN);
  if (setsMask) checkMaskLength(core, value, perRepeat);
  return new Lanes(perRepeat, repeats, value > 0 ? leadingLanes(Math.min(value, perRepeat)) : [], 0);
}

export function checkMaskLength(core: Core, length: number, perRepeat: number): void {
  if (!(length < 0 || length > perRepeat)) return;
  core.report(
    parameterRange,
    t(
      "mask is {0}, but must be from 0 to {1}, the elements in one repeat. Use more repeats, or a count.",
      length,
      perRepeat,
    ),
  );
}

function countOf(core: Core, mask: MaskValue): number {
  const count = typeof mask === "number" ? mask : mask.count;
  if (count >= 0 && count <= UINT32_MAX) return count;
  core.report(
    apiMisuse,
    t("Counter mode is on, but the mask holds no element count. Give one with SetVectorMask, or call SetMaskNorm."),
  );
  return 0;
}
