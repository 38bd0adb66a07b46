import type { Flag } from "../../machine/flags";
import { t } from "../../text";
import { defineRule } from "../rule";
import type { Reporter } from "./reporter";

export const flagMisuse = defineRule({
  id: "flag-misuse",
  severity: "error",
  summary: "A flag is set twice, left set, counted past its limit, or shared with library code.",
});

export const MAX_PENDING_SIGNALS = 15;

/** What a race or a deadlock that comes from the same missing call would be about. */
export function subjectOf({ kind, label }: Flag): string {
  return kind === "event" ? label.split(" ")[0] : "cores";
}

export function reportSetTwice({ findings }: Reporter, flag: Flag, site: number, firstSite: number): void {
  findings.report(
    flagMisuse,
    site,
    () =>
      t(
        "{0} is set again before a WaitFlag has cleared it, which can hang the core. Wait first, or use another id.",
        flag.label,
      ),
    {
      related: [{ site: firstSite, message: () => t("It was set here before.") }],
      cause: flag.label,
      subject: subjectOf(flag),
    },
  );
}

export function reportHandedOverTwice({ findings }: Reporter, site: number, giver: number): void {
  findings.report(
    flagMisuse,
    site,
    () =>
      t(
        "This Mmad waits for its unitFlag, but no Fixpipe has given the result back, which can hang the core. Use unitFlag 3 on the last Mmad and on the Fixpipe, and 2 on the Mmads before.",
      ),
    { related: [{ site: giver, message: () => t("The result is handed over here.") }], subject: "FIX_M" },
  );
}

export function reportLeftSet({ findings }: Reporter, flag: Flag, site: number): void {
  findings.report(
    flagMisuse,
    site,
    () =>
      t(
        "{0} is still set when {1} ends, and would release a wait of the next kernel too early. Wait for it before the end.",
        ...[flag.label, flag.core.label],
      ),
    { severity: "warning", cause: flag.label, subject: subjectOf(flag) },
  );
}

export function reportOverflow({ findings }: Reporter, flag: Flag, site: number, mostPending: () => number): void {
  findings.report(
    flagMisuse,
    site,
    () =>
      t(
        "Up to {0} signals can be pending on {1} of {2}, but its counter holds {3}. Spread them over several ids, or wait for an answer in between.",
        ...[mostPending(), flag.label, flag.core.label, MAX_PENDING_SIGNALS],
      ),
    { cause: flag.label, subject: subjectOf(flag) },
  );
}

export function reportReservedId(
  { findings }: Reporter,
  id: number,
  site: number,
  owner: string,
  ownerSite: number,
): void {
  findings.report(
    flagMisuse,
    site,
    () => t("{0} uses cross-core flag {1} too, so each could take the other's signal. Choose another id.", owner, id),
    {
      severity: "warning",
      related: [{ site: ownerSite, message: () => t("{0} uses the flag from here.", owner) }],
      cause: `reserved ${id}`,
    },
  );
}
