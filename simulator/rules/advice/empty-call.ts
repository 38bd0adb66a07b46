import { definedCalls } from "../../api/table";
import { Pipe } from "../../chips/pipes";
import { perCore, type Core } from "../../machine/core";
import { cursor } from "../../machine/sites";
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
  const { callee, argumentNames } = launch.sites[site];
  if (definedCalls().get(callee)?.pipe === undefined && !callee.startsWith("DataCopy")) return;
  // If the same call does work on what may be the same tensor, this one is for a tail that the launch does not have.
  const isAtWork = summary.sites.some((cost) => {
    const other = launch.sites[cost.site];
    const names = [other.argumentNames[0], argumentNames[0]];
    return cost.pipe !== Pipe.S && other.callee === callee && (names[0] === names[1] || names.includes(""));
  });
  if (isAtWork) return;
  const message = t(
    "In this launch {0} is 0 every time, so this {1} does nothing. Look for a division that rounds down, or a field that is left out.",
    ...[parameter, callee],
  );
  launch.findings.report(rule, site, message);
}
