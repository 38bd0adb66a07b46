import type { Tensor } from "../../api/memory/tensor";
import type { Core } from "../../machine/core";
import { t } from "../../text";
import { defineRule, STRAY_ACCESS } from "../rule";

export const localBounds = defineRule({
  id: "local-bounds",
  severity: "error",
  summary: "An access leaves its on-chip buffer.",
  consequences: STRAY_ACCESS,
});

/** `offset` and `span` are in bytes, from the start of the tensor's buffer. */
export function checkLocalBounds(core: Core, tensor: Tensor, offset: number, span: number): void {
  const { name, bytes, site } = tensor.boundRegion;
  if (!(offset + span > bytes || offset < 0)) return;
  const { dtype } = tensor;
  const { callee } = core.site;
  const message = (): string => {
    if (offset < 0) return t("This {0} starts {1} B before {2}. Check the offset.", callee, -offset, name);
    const fault = t(
      "This {0} covers {1} B from byte {2} of {3}, which has {4} B ({5} {6} elements).",
      ...[callee, span, offset, name, bytes, Math.floor(bytes / dtype.bytes), dtype.name],
    );
    return offset === 0 && span === bytes * dtype.bytes
      ? t("{0} A buffer's length is in bytes: multiply it by sizeof({1}).", fault, dtype.name)
      : t("{0} Make the buffer at least {1} B, or cover less.", fault, offset + span);
  };
  const related = [{ site, message: () => t("{0} gets its size here.", name) }];
  core.report(localBounds, message, { related, cause: String(site) });
}
