import type { GlobalBuffer } from "../../launch/buffers";
import type { Access, Region } from "../../machine/access";
import { t } from "../../text";
import type { FindingDetails } from "../findings";
import { defineRule } from "../rule";
import { callAt, type Deed, type Reporter } from "./reporter";

export const uninitialized = defineRule({
  id: "uninitialized",
  severity: "error",
  summary: "Bytes never written, or left from a buffer's previous use, reach an output or a scalar read.",
  consequences: ["output-mismatch", "input-range"],
});

/** Where undefined bytes come from. */
export type Origin =
  | { kind: "onChip" }
  | { kind: "global"; region: Region }
  /** "stale": what an AllocTensor hands out. "leftover": a call's scratch space or padding. */
  | { kind: "stale" | "leftover"; region: Region; site: number };

export interface Elements {
  first: number;
  count: number;
}

export function reportUndefinedRead(reporter: Reporter, site: number, { region, at }: Access, origin: Origin): void {
  const { callee } = reporter.sites[site];
  const message = (): string =>
    t(
      "This {0} reads an undefined value at byte {1} of {2}. {3}",
      callee,
      at - region.start,
      region.name,
      explain(reporter, origin),
    );
  // The code goes on with the garbage, so whatever it does wrong from here on proves nothing.
  reporter.findings.report(uninitialized, site, message, { ...detailsOf(origin), consequences: "all" });
}

export function reportUndefinedOutput(
  reporter: Reporter,
  { name, length }: GlobalBuffer,
  { first, count }: Elements,
  writer: Deed & { kind: string },
  origin: Origin,
): void {
  const { callee } = reporter.sites[writer.site];
  const isUncleared = writer.kind !== "write" && origin.kind === "global" && origin.region.name === name;
  const fault = t(
    "This {0} leaves undefined values in {1} of the {2} elements of {3}; the first is element {4}, from {5}.",
    ...[callee, count, length, name, first, writer.actor.label],
  );
  const reason = isUncleared
    ? t(
        "An atomic write combines with what is there, and an output does not start as zeros. Clear it first, or declare it with inout.",
      )
    : explain(reporter, origin);
  reporter.findings.report(uninitialized, writer.site, `${fault} ${reason}`, detailsOf(origin));
}

export function reportUnwritten({ findings }: Reporter, buffer: GlobalBuffer, { first, count }: Elements): void {
  const { name, length, site, expected } = buffer;
  if (count === length) {
    const message = t("The output {0} is never written. Check the order of args.", name);
    return findings.report(uninitialized, site, message, { standsAlone: true });
  }
  const message = t(
    "{0} of the {1} elements of {2} are never written; the first is element {3}. Check each core's offset and last tile, or declare it with inout if they are meant to stay.",
    ...[count, length, name, first],
  );
  const severity = expected === undefined ? "warning" : "error";
  findings.report(uninitialized, site, message, { severity, standsAlone: true });
}

function explain(reporter: Reporter, origin: Origin): string {
  switch (origin.kind) {
    case "onChip":
      return t("The source is on-chip memory that nothing has written. Fill it first, or cover fewer elements.");
    case "global":
      return t(
        "The source is a part of {0} that nothing has written. Write it first, or check the order of args.",
        origin.region.name,
      );
    case "stale":
      return t(
        "The source is a part of {0} that was not written after {1}, and holds whatever was there before. Fill it first, or cover fewer elements.",
        ...[origin.region.name, callAt(reporter, origin.site)],
      );
    case "leftover":
      return t(
        "The source is padding or scratch space that {0} leaves in {1}. Overwrite it first, or leave it out.",
        ...[callAt(reporter, origin.site), origin.region.name],
      );
  }
}

function detailsOf(origin: Origin): FindingDetails {
  if (origin.kind === "onChip") return {};
  const site = origin.kind === "global" ? origin.region.site : origin.site;
  return { related: [{ site, message: () => t("The undefined bytes start here.") }], cause: String(site) };
}
