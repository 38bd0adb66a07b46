import type { Region } from "../../machine/access";
import { t } from "../../text";
import { defineRule } from "../rule";
import type { Reporter } from "./reporter";

const inputWritten = defineRule({
  id: "input-written",
  severity: "warning",
  summary: "A kernel writes to one of its inputs.",
});

export function reportInputWritten({ findings, sites }: Reporter, site: number, region: Region): void {
  findings.report(
    inputWritten,
    site,
    t(
      "This {0} writes to the input {1}, which other operators may still need. Check the order of args, or declare it with inout.",
      ...[sites[site].callee, region.name],
    ),
    { related: [{ site: region.site, message: t("{0} is declared here.", region.name) }] },
  );
}
