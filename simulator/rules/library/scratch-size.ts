import type { Core } from "../../machine/core";
import { t } from "../../text";
import { defineRule, WRONG_DATA } from "../rule";

const scratchSize = defineRule({
  id: "scratch-size",
  severity: "error",
  summary: "A library function has too little temporary space.",
  consequences: WRONG_DATA,
});

export function checkGivenScratch(core: Core, available: number, needed: number, site: number): void {
  if (!(available < needed)) return;
  core.report(
    scratchSize,
    t(
      "This {0} needs at least {1} B of temporary space, but its buffer has {2} B. Make the buffer larger.",
      core.site.callee,
      needed,
      available,
    ),
    { related: [{ site, message: t("The temporary buffer gets its size here.") }] },
  );
}

export function checkFreeScratch(core: Core, available: number, needed: number): void {
  if (!(available < needed)) return;
  core.report(
    scratchSize,
    t(
      "This {0} takes its temporary space from the free end of UB. It needs at least {1} B, but the buffers leave {2} B. Shrink them, or pass it a sharedTmpBuffer.",
      ...[core.site.callee, needed, Math.max(0, available)],
    ),
  );
}
