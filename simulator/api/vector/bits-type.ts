import type { Core } from "../../machine/core";
import type { DType } from "../../numeric/dtype";
import { checkType, unsupported } from "../../rules/calls/unsupported";
import { t } from "../../text";

/** For a tensor that only holds bits. The instruction takes its address, and only a debug build looks at its type. */
export function checkBitsType(core: Core, what: string, dtype: DType, listed: readonly DType[]): boolean {
  if (listed.includes(dtype) || dtype.kind === "float") return checkType(core, what, dtype, listed);
  core.report(
    unsupported,
    t(
      "The manual allows only {0} for {1}. {2} gives the same bits, but a debug build rejects it. Use ReinterpretCast.",
      listed.join(", "),
      what,
      dtype.name,
    ),
    { severity: "warning" },
  );
  return true;
}
