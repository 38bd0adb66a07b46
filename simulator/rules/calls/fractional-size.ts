import type { Core } from "../../machine/core";
import { KernelError } from "../../machine/interrupts";
import { t } from "../../text";
import { noteZero } from "../advice/empty-call";
import { defineRule } from "../rule";

const fractionalSize = defineRule({
  id: "fractional-size",
  severity: "error",
  summary: "A size or offset is not a whole number.",
  consequences: "all",
});

/** `value` as a whole number, truncated as C++ would have. In the static read NaN passes, and means unknown. */
export function wholeNumber(core: Core, parameter: string, value: unknown): number {
  if (value === 0) noteZero(core, parameter);
  if (Number.isInteger(value)) return value as number;
  if (typeof value === "bigint" || typeof value === "boolean") return Number(value);
  if (typeof value !== "number") {
    throw new KernelError(
      t("{0} must be a number, but is {1}.", parameter, value === undefined ? "undefined" : typeof value),
    );
  }
  if (core.isStatic && Number.isNaN(value)) return NaN;
  if (!Number.isFinite(value)) {
    core.halt(fractionalSize, t("{0} is {1}. Look for a division by zero or a missing field.", parameter, value));
  }
  core.report(
    fractionalSize,
    t(
      '{0} is {1}, not a whole number. In TypeScript "/" keeps the fraction: write Math.trunc(a / b).',
      parameter,
      value,
    ),
    { fixes: [{ kind: "truncate", parameter }] },
  );
  return Math.trunc(value);
}
