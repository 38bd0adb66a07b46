// Which conversions each core design has.
import type { Arch } from "../../chips/chips";
import type { Core } from "../../machine/core";
import {
  bfloat16_t,
  float,
  half,
  int16_t,
  int32_t,
  int4b_t,
  int64_t,
  int8_t,
  uint8_t,
  type DType,
} from "../../numeric/dtype";
import { RoundMode } from "../../numeric/rounding";
import { unsupported } from "../../rules/calls/unsupported";
import { t } from "../../text";
import type { TypesByArch } from "../table";

export type Conversion = readonly [source: DType, target: DType, modes?: readonly RoundMode[]];
export type ConversionsByArch = Partial<Record<Arch, readonly Conversion[]>>;

const { CAST_NONE, CAST_RINT, CAST_FLOOR, CAST_CEIL, CAST_ROUND, CAST_TRUNC, CAST_ODD } = RoundMode;
const NONE = [CAST_NONE];
const NAMED = [CAST_RINT, CAST_FLOOR, CAST_CEIL, CAST_ROUND, CAST_TRUNC];
const ANY = [CAST_NONE, ...NAMED];
const NOT_RINT = ANY.filter((mode) => mode !== CAST_RINT);

const EVERYWHERE: Conversion[] = [
  [int8_t, half, NONE],
  [uint8_t, half, NONE],
  [half, float, NONE],
  [half, int32_t, NAMED],
  // The manual's tables for the 910 and the 310P print int64_t here; the headers have int32_t.
  [float, int32_t, NAMED],
];

const OLDER: Conversion[] = [
  ...EVERYWHERE,
  [int16_t, half, NONE],
  [half, int8_t, NOT_RINT],
  [half, uint8_t, NOT_RINT],
  [int32_t, float, NONE],
  [float, half, [CAST_NONE, CAST_ODD]],
];

const NEWER: Conversion[] = [
  ...EVERYWHERE,
  [int32_t, half],
  [int16_t, half, ANY],
  [int16_t, float, NONE],
  [half, int8_t, ANY],
  [half, uint8_t, ANY],
  [half, int16_t, NAMED],
  [bfloat16_t, int32_t, NAMED],
  [bfloat16_t, float, NONE],
  [int32_t, int16_t, NONE],
  [int32_t, float, ANY],
  [int32_t, int64_t, NONE],
  [float, int16_t, NAMED],
  [float, half, [...ANY, CAST_ODD]],
  [float, bfloat16_t, NAMED],
  [float, float, NAMED],
  [float, int64_t, NAMED],
  [int64_t, int32_t, NONE],
  [int64_t, float, NAMED],
];

export const CAST_PAIRS: ConversionsByArch = {
  A2: [...NEWER, [int4b_t, half, NONE], [half, int4b_t, ANY]],
  "310B": NEWER,
  "310P": [...OLDER, [int32_t, half], [half, int4b_t, NONE], [half, int16_t, [CAST_RINT]], [int32_t, int16_t, NONE]],
  "910": OLDER,
};

const SCALAR: Conversion[] = [
  [float, half, [CAST_ODD]],
  [float, int32_t, [CAST_RINT, CAST_FLOOR, CAST_CEIL, CAST_ROUND]],
];

export const SCALAR_PAIRS: ConversionsByArch = { A2: SCALAR, "310B": SCALAR, "310P": SCALAR };

export function sourceTypes(conversions: ConversionsByArch): TypesByArch {
  return Object.fromEntries(
    Object.entries(conversions).map(([arch, pairs]) => [arch, [...new Set(pairs.map(([source]) => source))]]),
  );
}

/** A mode of NaN is not checked. */
export function checkConversion(
  core: Core,
  name: string,
  conversions: ConversionsByArch,
  target: DType,
  source: DType,
  mode = NaN,
): boolean {
  const pairs = conversions[core.chip.arch] ?? [];
  const pair = pairs.find((each) => each[0] === source && each[1] === target);
  const chip = core.chip.name;
  if (!pair) {
    const targets = pairs.filter(([from]) => from === source).map(([, to]) => to);
    const values = [chip, name, source.name, target.name, targets.join(", ")];
    core.report(unsupported, t("On {0}, {1} does not turn {2} into {3}. From {2} it gives {4}.", ...values));
    return false;
  }
  const modes = pair[2];
  if (!modes || Number.isNaN(mode) || modes.includes(mode)) return true;
  const values = [
    chip,
    name,
    source.name,
    target.name,
    RoundMode[mode],
    modes.map((each) => RoundMode[each]).join(", "),
  ];
  core.report(unsupported, t("On {0}, {1} from {2} to {3} does not take {4}. It takes {5}.", ...values));
  return false;
}
