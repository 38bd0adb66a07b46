import { GET_SYSTEM_CYCLE, SYSTEM_MEGAHERTZ } from "../api/system/clock";
import type { Timeline } from "../timing/timeline";

/** What each GetSystemCycle would have returned, by core and in order; nothing if the kernel never asks. */
export function clockReadingsOf({ names, name, core, start, count, megahertz }: Timeline): number[][] | undefined {
  const wanted = names.indexOf(GET_SYSTEM_CYCLE.name);
  if (wanted < 0) return undefined;
  const readings: number[][] = [];
  for (let id = 0; id < count; id++) {
    if (name[id] === wanted) (readings[core[id]] ??= []).push(Math.floor((start[id] / megahertz) * SYSTEM_MEGAHERTZ));
  }
  return readings;
}
