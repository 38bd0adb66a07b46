import type { Region } from "../../machine/access";
import { t } from "../../text";
import type { Message } from "../findings";
import { defineRule, WRONG_DATA } from "../rule";
import { callAt, type Deed, type Reporter } from "./reporter";

const cacheCoherence = defineRule({
  id: "cache-coherence",
  severity: "error",
  summary: "A scalar access to GM needs a flush, or shares a cache line with another writer.",
  consequences: WRONG_DATA,
});

export const CACHE_LINE_BYTES = 64;

/** An access, and the write that a data cache hides from it. */
export interface CacheFault {
  region: Region;
  access: Deed;
  write: Deed;
}

export function reportUnflushedStore(reporter: Reporter, fault: CacheFault): void {
  report(reporter, fault, (parts) =>
    t(
      "This {0} on {1} reads bytes of {2} that {3} may have left in the data cache of {4}. Call DataCacheCleanAndInvalid right after that store; a barrier does not write the cache back.",
      ...parts,
    ),
  );
}

export function reportStaleRead(reporter: Reporter, fault: CacheFault): void {
  report(reporter, fault, (parts) =>
    t(
      "This {0} on {1} may read an old value of {2}: its cache line was loaded before {3} wrote it on {4}. Call DataCacheCleanAndInvalid right before this read.",
      ...parts,
    ),
  );
}

export function reportSharedLine(reporter: Reporter, fault: CacheFault): void {
  report(reporter, fault, (parts) =>
    t(
      "This {0} on {1} and {3} on {4} write to one 64 B cache line of {2}. A scalar store writes its whole line back, so one can undo the other. Give each writer lines of its own, or write with DataCopyPad alone.",
      ...parts,
    ),
  );
}

function report(reporter: Reporter, { region, access, write }: CacheFault, word: (parts: string[]) => Message): void {
  const { findings, sites } = reporter;
  if (findings.has(cacheCoherence, access.site)) return;
  const parts = [
    sites[access.site].callee,
    access.actor.label,
    region.name,
    callAt(reporter, write.site),
    write.actor.label,
  ];
  findings.report(cacheCoherence, access.site, word(parts), {
    related: [{ site: write.site, message: t("Written here by {0}.", write.actor.label) }],
    cause: region.name,
  });
}
