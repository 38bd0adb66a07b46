import type { Region } from "../../machine/access";
import { t } from "../../text";
import { defineRule } from "../rule";
import { callAt, type Reporter } from "./reporter";

/** Advice, because correct code can do it: the old elements do no harm to a running maximum. */
const staleTail = defineRule({
  id: "stale-tail",
  severity: "advice",
  summary: "What a shorter load leaves of the previous tile in a TBuf reaches an output or a scalar read.",
});

/** A load that brought in fewer bytes than it did the time before. */
export interface Tail {
  site: number;
  region: Region;
  loaded: number;
  before: number;
}

export function reportStaleTail(reporter: Reporter, site: number, tail: Tail): void {
  const message = t(
    "What this {0} reads depends on the previous tile: {1} brings only {2} B into {3}, where it brought {4} B before. Unless that is meant, cover only the new elements, or fill the rest first.",
    ...[reporter.sites[site].callee, callAt(reporter, tail.site), tail.loaded, tail.region.name, tail.before],
  );
  reporter.findings.report(staleTail, site, message, {
    related: [{ site: tail.site, message: t("The shorter load is here.") }],
    cause: String(tail.site),
  });
}
