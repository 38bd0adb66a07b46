// The 16-bit float formats and the rounding modes, straight from their definitions. It shares no code with the simulator.
export type Mode = "CAST_RINT" | "CAST_FLOOR" | "CAST_CEIL" | "CAST_ROUND" | "CAST_TRUNC" | "CAST_ODD";

export const MODES: Mode[] = ["CAST_RINT", "CAST_FLOOR", "CAST_CEIL", "CAST_ROUND", "CAST_TRUNC"];

/** Chooses between the neighbours of a magnitude, given by their places among the format's values. */
function choose(mode: Mode, isNegative: boolean, below: number, beyondMiddle: number) {
  const goesUp = {
    CAST_RINT: beyondMiddle > 0 || (beyondMiddle === 0 && below % 2 === 1),
    CAST_ROUND: beyondMiddle >= 0,
    CAST_FLOOR: isNegative,
    CAST_CEIL: !isNegative,
    CAST_TRUNC: false,
    CAST_ODD: below % 2 === 0,
  }[mode];
  return goesUp ? below + 1 : below;
}

export class ExactFormat {
  /** The bits of infinity. */
  readonly top: number;
  /** By bits. The entry for infinity is the power of two that would follow the largest value. */
  readonly magnitudes: number[];

  constructor(fractionBits: number) {
    const steps = 2 ** fractionBits;
    const bias = 2 ** (14 - fractionBits) - 1;
    this.top = 0x8000 - steps;
    this.magnitudes = Array.from({ length: this.top + 1 }, (_, bits) => {
      const [exponent, fraction] = [Math.floor(bits / steps), (bits % steps) / steps];
      return exponent === 0 ? fraction * 2 ** (1 - bias) : (1 + fraction) * 2 ** (exponent - bias);
    });
  }

  decode(bits: number) {
    const place = bits % 0x8000;
    const magnitude = place < this.top ? this.magnitudes[place] : place === this.top ? Infinity : NaN;
    return bits >= 0x8000 ? -magnitude : magnitude;
  }

  round(value: number, mode: Mode = "CAST_RINT") {
    if (!Number.isFinite(value) || value === 0) return value;
    const { magnitudes, top } = this;
    const magnitude = Math.abs(value);
    let below = 0;
    for (let step = 0x4000; step >= 1; step /= 2) {
      if (below + step < top && magnitudes[below + step] <= magnitude) below += step;
    }
    const middle = (magnitudes[below] + magnitudes[below + 1]) / 2;
    const place = magnitudes[below] === magnitude ? below : choose(mode, value < 0, below, magnitude - middle);
    return Math.sign(value) * this.decode(place);
  }

  /** Each value and each midpoint between two, with the number that `nudge` gives on either side; in both signs. */
  boundaries(nudge: (value: number, direction: number) => number) {
    const points = this.magnitudes.slice(0, -1).flatMap((value, i) => [value, (value + this.magnitudes[i + 1]) / 2]);
    const around = points.flatMap((point) => [nudge(point, point === 0 ? 0 : -1), point, nudge(point, 1)]);
    return [...around, ...around.map((value) => -value), Infinity, -Infinity, NaN, 3.4e38].map((value) =>
      nudge(value, 0),
    );
  }
}

export const HALF = new ExactFormat(10);
export const BFLOAT16 = new ExactFormat(7);

export function exactWhole(value: number, mode: Mode) {
  const magnitude = Math.abs(value);
  const below = Math.floor(magnitude);
  if (!Number.isFinite(value) || below === magnitude) return value;
  return Math.sign(value) * choose(mode, value < 0, below, magnitude - below - 0.5);
}

export function clampedWhole(value: number, mode: Mode, min: number, max: number) {
  return Math.min(max, Math.max(min, exactWhole(value, mode))) || 0;
}
