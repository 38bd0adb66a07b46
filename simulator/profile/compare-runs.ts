// Pairs the calls of two runs whose source may differ.
import { baseName, type RunRecord } from "./recording";
import type { SiteCost } from "./summary";

/**
 * For each site of `run`, the same call in `baseline`, or -1. Edits move lines, so calls are paired by their text; those
 * that were rewritten are paired by their order, if both runs have equally many of that name left.
 */
export function matchSites(run: RunRecord, baseline: RunRecord): number[] {
  const matches = run.report.sites.map(() => -1);
  const taken = new Set<number>();
  const pair = (describe: (record: RunRecord, site: number) => string, needsEqualCounts: boolean): void => {
    const theirs = groupSites(baseline, describe, (site) => !taken.has(site));
    for (const [key, sites] of groupSites(run, describe, (site) => matches[site] < 0)) {
      const others = theirs.get(key) ?? [];
      if (needsEqualCounts && others.length !== sites.length) continue;
      sites.slice(0, others.length).forEach((site, order) => taken.add((matches[site] = others[order])));
    }
  };
  const call = ({ report }: RunRecord, site: number): string => report.sites[site].callee;
  const text = (record: RunRecord, site: number): string => `${call(record, site)}\n${record.sourceLines[site]}`;
  pair((record, site) => `${baseName(record.report.sites[site].file)}\n${text(record, site)}`, false);
  pair(text, true);
  pair(call, true);
  return matches;
}

function groupSites(
  record: RunRecord,
  describe: (record: RunRecord, site: number) => string,
  isFree: (site: number) => boolean,
): Map<string, number[]> {
  const groups = new Map<string, number[]>();
  record.report.sites.forEach((_, site) => {
    if (!isFree(site)) return;
    const key = describe(record, site);
    if (!groups.get(key)?.push(site)) groups.set(key, [site]);
  });
  return groups;
}

/** One call on one pipe, in either run or in both. */
export interface CostChange {
  now?: SiteCost;
  before?: SiteCost;
}

export function compareCosts(run: RunRecord, baseline: RunRecord): CostChange[] {
  const matches = matchSites(run, baseline);
  const unpaired = new Map(baseline.report.profile?.sites.map((cost) => [`${cost.site} ${cost.pipe}`, cost]));
  const changes = (run.report.profile?.sites ?? []).map((now) => {
    const key = `${matches[now.site]} ${now.pipe}`;
    const before = unpaired.get(key);
    unpaired.delete(key);
    return { now, before };
  });
  return [...changes, ...[...unpaired.values()].map((before) => ({ before }))];
}
