import type { Core } from "../../machine/core";
import { t } from "../../text";
import { defineRule } from "../rule";
import { wholeNumber } from "./fractional-size";

export const parameterRange = defineRule({
  id: "parameter-range",
  severity: "error",
  summary: "An argument is outside its field's range.",
  consequences: "all",
});

/** `value` as a whole number within the range. One outside it is reported, and the run goes on as the chip would. */
export function checkedInteger(core: Core, parameter: string, value: unknown, min: number, max: number): number {
  const whole = wholeNumber(core, parameter, value);
  if (!(whole < min || whole > max)) return whole;
  const wraps = whole > max && Number.isInteger(Math.log2(max + 1));
  const kept = wraps ? whole % (max + 1) : Math.min(max, Math.max(min, whole));
  core.report(parameterRange, () => {
    const fault = t("{0} is {1}, but must be from {2} to {3}.", parameter, whole, min, max);
    return wraps ? t("{0} The field would keep only {1}; split the work into several calls.", fault, kept) : fault;
  });
  return kept;
}
