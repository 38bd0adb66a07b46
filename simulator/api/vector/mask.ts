// The mask register's value, and the lanes that it selects.
import type { Core } from "../../machine/core";
import { KernelError } from "../../machine/interrupts";
import { wholeNumber } from "../../rules/calls/fractional-size";
import { parameterRange } from "../../rules/calls/parameter-range";
import { t } from "../../text";

/** How many leading elements of each repeat take part, or one bit for each element as `[low, high]`. */
export type Mask = number | bigint | readonly (number | bigint)[];

/** Consecutive lanes of one repeat. */
export interface Span {
  readonly lane: number;
  readonly length: number;
}

export const MAX_LANES = 128;
const WORD_BITS = 64;
/** A literal that a number had to round ends up with about this many significant bits, or more. */
const SUSPECT_BITS = 2n ** 44n;

/** Two 64-bit words: a bit for each lane in normal mode, and in counter mode a count in the low word. */
export class MaskBits {
  private cached: Span[] | undefined;

  constructor(
    private readonly low: bigint,
    private readonly high: bigint,
  ) {}

  get count(): number {
    return Number(this.low);
  }

  /** The selected lanes among the first `lanes`. */
  spans(lanes: number): readonly Span[] {
    this.cached ??= spansOf((this.high << BigInt(WORD_BITS)) | this.low);
    return lanes >= MAX_LANES ? this.cached : clipped(this.cached, lanes);
  }

  equals(low: bigint, high: bigint): boolean {
    return this.low === low && this.high === high;
  }
}

/** A number selects that many leading lanes, or is the count. NaN is a mask that the static read does not know. */
export type MaskValue = number | MaskBits;

export const FULL_MASK = new MaskBits(BigInt.asUintN(WORD_BITS, -1n), BigInt.asUintN(WORD_BITS, -1n));

const LEADING = Array.from({ length: MAX_LANES + 1 }, (_, length) => [{ lane: 0, length }]);

export function leadingLanes(length: number): readonly Span[] {
  return LEADING[length] ?? [{ lane: 0, length }];
}

function spansOf(bits: bigint): Span[] {
  const lowestFirst = [...bits.toString(2)].reverse().join("");
  return [...lowestFirst.matchAll(/1+/g)].map((match) => ({ lane: match.index, length: match[0].length }));
}

function clipped(spans: readonly Span[], lanes: number): Span[] {
  return spans
    .filter(({ lane }) => lane < lanes)
    .map(({ lane, length }) => ({ lane, length: Math.min(length, lanes - lane) }));
}

function maskWord(core: Core, value: unknown): bigint | undefined {
  if (typeof value === "bigint") return BigInt.asUintN(WORD_BITS, value);
  const whole = wholeNumber(core, "mask", value);
  if (Number.isNaN(whole)) return undefined;
  // 0xffffffffffffffff, as a number, is 2^64.
  const word = BigInt.asUintN(WORD_BITS, whole === 2 ** WORD_BITS ? -1n : BigInt(whole));
  if (whole > Number.MAX_SAFE_INTEGER && whole < 2 ** WORD_BITS && word / (word & -word) > SUSPECT_BITS) {
    const message = t(
      "A number keeps only 53 bits, so this mask is 0x{0}. Write it as a bigint, with a final n.",
      word.toString(16),
    );
    core.report(parameterRange, message, { severity: "warning" });
  }
  return word;
}

/** Loops pass the same bits again and again; keeping the last value keeps its spans. */
let lastBits = FULL_MASK;

export function maskFromWords(core: Core, lowWord: unknown, highWord: unknown): MaskValue {
  const low = maskWord(core, lowWord);
  const high = maskWord(core, highWord);
  if (low === undefined || high === undefined) return NaN;
  return lastBits.equals(low, high) ? lastBits : (lastBits = new MaskBits(low, high));
}

export function readMask(core: Core, mask: unknown): MaskValue {
  if (!Array.isArray(mask)) return wholeNumber(core, "mask", mask);
  if (mask.length < 1 || mask.length > 2) {
    throw new KernelError(t("A mask of bits is [low, high], but this one has {0} words.", mask.length));
  }
  return maskFromWords(core, mask[0], mask[1] ?? 0);
}
