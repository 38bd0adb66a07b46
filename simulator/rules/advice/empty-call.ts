import { definedCalls } from "../../api/table";
import { Pipe } from "../../chips/pipes";
import { perCore, type Core } from "../../machine/core";
import { cursor, type Site } from "../../machine/sites";
import type { ProfileSummary } from "../../profile/summary";
import { t } from "../../text";
import { defineRule } from "../rule";

const rule = defineRule({
  id: "empty-call",
  severity: "advice",
  summary: "A count, repeat or mask is 0 every time that a call is made, so it does nothing.",
  isAside: true,
});

const notedSites = perCore(() => new Set<number>());

/** A switch, because every stride that is 0 comes through here. */
function isAmount(parameter: string): boolean {
  switch (parameter) {
    case "count":
    case "mask":
    case "repeatTime":
    case "repeatTimes":
    case "blockCount":
    case "blockLen":
      return true;
    default:
      return false;
  }
}

/** Hears of each argument that is 0. Whether the call ever does anything is known only when the launch has ended. */
export function noteZero(core: Core, parameter: string): void {
  const { site } = cursor;
  if (!isAmount(parameter) || core.isStatic || notedSites(core).has(site)) return;
  notedSites(core).add(site);
  core.launch.whenTimed(`${rule.id} ${site}`, (summary) => judge(core, site, parameter, summary));
}

function judge({ launch }: Core, site: number, parameter: string, summary: ProfileSummary): void {
  const { callee } = launch.sites[site];
  if (definedCalls().get(callee)?.pipe === undefined && !callee.startsWith("DataCopy")) return;
  // If the same call does work on the same tensor, this one is for a tail that the launch does not have.
  const isAtWork = summary.sites.some((cost) => {
    const other = launch.sites[cost.site];
    return cost.pipe !== Pipe.S && other.callee === callee && tensorOf(other) === tensorOf(launch.sites[site]);
  });
  if (isAtWork) return;
  const message = t(
    "In this launch {0} is 0 every time, so this {1} does nothing. Look for a division that rounds down, or a field that is left out.",
    ...[parameter, callee],
  );
  launch.findings.report(rule, site, message);
}

/** The first argument, without its offset. */
function tensorOf({ argumentNames: [name = ""] }: Site): string {
  return name.split("[")[0];
}
