import type { Tensor } from "../../api/memory/tensor";
import { BLOCK_BYTES } from "../../arithmetic";
import { Memory } from "../../chips/memories";
import type { Core } from "../../machine/core";
import { t } from "../../text";
import { defineRule, STRAY_ACCESS } from "../rule";

export const localAlignment = defineRule({
  id: "local-alignment",
  severity: "error",
  summary: "An on-chip operand starts off its boundary.",
  consequences: STRAY_ACCESS,
});

export function checkLocalAlignment(core: Core, tensor: Tensor, alignment: number): void {
  const { name, memory, start, site } = tensor.boundRegion;
  const { offset, dtype } = tensor;
  const address = start - core.bases[memory] + offset;
  const isKnown = !Number.isNaN(address);
  // Even at an unknown address, a buffer from InitBuffer starts on a 32 B boundary.
  const excess = isKnown
    ? address % alignment
    : tensor.boundRegion.isPlaced
      ? 0
      : offset % Math.min(alignment, BLOCK_BYTES);
  if (!(excess > 0) || alignment === 1) return;
  const { callee } = core.site;
  const message = (): string =>
    offset % alignment === 0
      ? t(
          "{0} starts at {1} byte {2}, but an operand of {3} must start on a multiple of {4} B. Round the sizes before it up to {4} B.",
          ...[name, Memory[memory], address - offset, callee, alignment],
        )
      : t(
          "An operand of this {0} starts {1} B into {2}, but must start on a multiple of {3} B. Use an offset that is a multiple of {4} {5} elements.",
          ...[callee, offset, name, alignment, alignment / dtype.bytes, dtype.name],
        );
  const related = [{ site, message: () => t("{0} is placed here.", name) }];
  core.report(localAlignment, message, { related, cause: `${site} ${offset}` });
}
