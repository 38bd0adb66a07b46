import type { Tensor } from "../../api/memory/tensor";
import { alignUp, BLOCK_BYTES } from "../../arithmetic";
import type { Core } from "../../machine/core";
import { t } from "../../text";
import { defineRule, STRAY_ACCESS } from "../rule";

const globalBounds = defineRule({
  id: "global-bounds",
  severity: "error",
  summary: "An access leaves its GM buffer.",
  consequences: STRAY_ACCESS,
});

/** `offset` and `span` are in bytes, from the start of the launch's buffer, whose padding to 32 B may be touched. */
export function checkGlobalBounds(core: Core, tensor: Tensor, offset: number, span: number): void {
  const { name, bytes, site } = tensor.boundRegion;
  if (!(offset + span > alignUp(bytes, BLOCK_BYTES) || offset < 0)) return;
  const { dtype } = tensor;
  const { callee } = core.site;
  const message = (): string => {
    if (core.isStatic) return t("This {0} starts {1} B before its GM buffer. Check the offset.", callee, -offset);
    const [first, last] = [Math.floor(offset / dtype.bytes), Math.ceil((offset + span) / dtype.bytes) - 1];
    return t(
      "On {0}, this {1} covers elements {2} to {3} of {4}, which has {5} {6} elements. Check the core's offset and the length of its last tile.",
      ...[core.label, callee, first, last, name, Math.floor(bytes / dtype.bytes), dtype.name],
    );
  };
  const related = core.isStatic ? [] : [{ site, message: () => t("{0} has {1} B.", name, bytes) }];
  core.report(globalBounds, message, { related, cause: core.isStatic ? undefined : name });
}
