// Limits on the fields of the low-level cube calls that a plain range cannot express.
import { QuantMode_t } from "../../api/cube/quantisation";
import { alignUp } from "../../arithmetic";
import type { Core } from "../../machine/core";
import type { DType } from "../../numeric/dtype";
import { t } from "../../text";
import { parameterRange } from "../calls/parameter-range";
import { unsupported } from "../calls/unsupported";

export function checkMultiple(core: Core, parameter: string, value: number, multiple: number): void {
  if (!(value % multiple > 0)) return;
  core.report(
    parameterRange,
    t("{0} is {1}, but must be a multiple of {2}, such as {3}.", parameter, value, multiple, alignUp(value, multiple)),
  );
}

export function checkUnitFlag(core: Core, unitFlag: number): void {
  if (unitFlag === 1)
    core.report(parameterRange, t("unitFlag is 1, but must be 0 (off), 2 (more follows) or 3 (the last)."));
}

/** `allowed` are the modes that turn `from` into `to`. The chip does not infer one from the types. */
export function checkQuantMode(
  core: Core,
  from: DType,
  to: DType,
  mode: QuantMode_t,
  allowed: readonly QuantMode_t[],
): boolean {
  if (allowed.length === 0) {
    core.report(unsupported, t("On {0}, a {1} result cannot leave L0C as {2}.", core.chip.name, from.name, to.name));
    return false;
  }
  if (allowed.includes(mode) || Number.isNaN(mode)) return true;
  const names = allowed.map((each) => `QuantMode_t.${QuantMode_t[each]}`).join(", ");
  core.report(
    parameterRange,
    t(
      "quantPre is {0}, which does not turn {1} into {2}. Use {3}.",
      QuantMode_t[mode] ?? String(mode),
      from.name,
      to.name,
      names,
    ),
  );
  return false;
}
