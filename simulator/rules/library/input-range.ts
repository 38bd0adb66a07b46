import type { Core } from "../../machine/core";
import { t } from "../../text";
import { defineRule } from "../rule";

const inputRange = defineRule({
  id: "input-range",
  severity: "error",
  summary: "A value is outside the domain of a library function.",
  consequences: ["output-mismatch", "input-range"],
});

/** NaN and zero pass, because that is what padding holds, and results from padding are thrown away. */
export function checkDomain(
  core: Core,
  name: string,
  values: Float64Array,
  [low, high]: readonly [number, number],
): void {
  const index = values.findIndex((value) => (value < low || value > high) && value !== 0);
  if (index < 0) return;
  core.report(
    inputRange,
    t(
      "On {0}, element {1} of the source is {2}, but {3} is defined only from {4} to {5}. Reduce or clamp the input first.",
      ...[core.label, index, values[index], name, low, high],
    ),
  );
}
