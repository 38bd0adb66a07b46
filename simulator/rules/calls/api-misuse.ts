import type { Core } from "../../machine/core";
import { t } from "../../text";
import { defineRule, STRAY_ACCESS } from "../rule";

export const apiMisuse = defineRule({
  id: "api-misuse",
  severity: "error",
  summary: "A call is made without the set-up that it needs.",
  consequences: ["flag-misuse", ...STRAY_ACCESS],
});

export function reportSizeNeverGiven(core: Core): void {
  core.report(apiMisuse, t("GetSize is undefined here, because SetGlobalBuffer was given no size. Pass it one."));
}

export function reportSecondPipe(core: Core, firstSite: number): void {
  core.report(
    apiMisuse,
    t("A second TPipe hands out the same addresses as the first. Share one TPipe, or Destroy the first one before."),
    { related: [{ site: firstSite, message: t("The first TPipe is in use from here.") }] },
  );
}

export function reportNoEventId(core: Core, event: string): void {
  core.report(
    apiMisuse,
    t("All {0} ids of {1} are reserved. Call ReleaseEventID for one first.", core.chip.eventIds, event),
  );
}
