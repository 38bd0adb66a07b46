import type { QueueBuffer } from "../../api/memory/queue-buffer";
import type { Core } from "../../machine/core";
import { locationOf } from "../../machine/sites";
import { t } from "../../text";
import { defineRule } from "../rule";

const tensorLeak = defineRule({
  id: "tensor-leak",
  severity: "warning",
  summary: "A tensor is allocated and never freed.",
});

/** Runs when the kernel returns. */
export function checkFreed(core: Core, { state, allocatedAt, region }: QueueBuffer): void {
  if (state === "free") return;
  const { findings, sites } = core.launch;
  findings.report(
    tensorLeak,
    allocatedAt,
    t("This tensor of {0} is never freed. Call FreeTensor after its last use.", region.name),
    {
      related: region.lastUse === allocatedAt ? [] : [{ site: region.lastUse, message: t("Last used here.") }],
      fixes: state === "held" ? [{ kind: "freeTensor", lastUse: locationOf(sites[region.lastUse]) }] : undefined,
    },
  );
}
