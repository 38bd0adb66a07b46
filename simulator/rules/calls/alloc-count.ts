import type { QueueBuffer } from "../../api/memory/queue-buffer";
import type { Core } from "../../machine/core";
import { t } from "../../text";
import { defineRule } from "../rule";

const allocCount = defineRule({
  id: "alloc-count",
  severity: "error",
  summary: "More tensors are live on one TPosition than the chip allows.",
});

/** `live` ends with the buffer that was just allocated. */
export function checkLiveCount(core: Core, position: string, live: readonly QueueBuffer[]): void {
  const { name, eventIds } = core.chip;
  if (live.length <= eventIds) return;
  const related = live.slice(0, -1).map(({ allocatedAt, region }) => ({
    site: allocatedAt,
    message: () => t("A tensor of {0} is still live.", region.name),
  }));
  core.report(
    allocCount,
    t(
      "This makes {0} live tensors on {1}, but {2} allows {3}, and may hang. Free one first, or merge buffers into one and address its parts by offset.",
      ...[live.length, position, name, eventIds],
    ),
    { related, cause: position },
  );
}
