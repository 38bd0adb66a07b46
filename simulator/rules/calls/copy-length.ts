import type { Core } from "../../machine/core";
import type { DType } from "../../numeric/dtype";
import { t } from "../../text";
import type { FixHint } from "../findings";
import { defineRule, WRONG_DATA } from "../rule";

const copyLength = defineRule({
  id: "copy-length",
  severity: "error",
  summary: "A DataCopy count is not a multiple of 32 B, so the rest is silently dropped.",
  consequences: WRONG_DATA,
});

/** `padTo` says which way a DataCopyPad would go, if the chip has one for this path. */
export function checkCopyLength(
  core: Core,
  dtype: DType,
  count: number,
  unit: number,
  padTo?: "global" | "local",
): void {
  const bytes = count * dtype.bytes;
  const dropped = bytes % unit;
  if (!(dropped > 0)) return;
  const multiple = unit / dtype.bytes;
  const fixes: FixHint[] = [{ kind: "roundUp", argument: 2, multiple }];
  if (padTo) fixes.unshift({ kind: "useDataCopyPad", dtype: dtype.name, toGlobal: padTo === "global" });
  const message = (): string => {
    const fault = t(
      "{0} {1} elements are {2} B, not a multiple of {3} B, so DataCopy moves {4} B and drops the last {5} B.",
      ...[count, dtype.name, bytes, unit, bytes - dropped, dropped],
    );
    const rounded = Math.ceil(count / multiple) * multiple;
    return padTo
      ? t("{0} Use DataCopyPad, or round the count up to {1}.", fault, rounded)
      : t("{0} Round the count up to {1}.", fault, rounded);
  };
  core.report(copyLength, message, { fixes });
}
