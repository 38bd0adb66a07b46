import { Memory } from "../../chips/memories";
import type { Sample } from "../../hazards/data-use";
import { t } from "../../text";
import { callAt } from "../hazards/reporter";
import { defineRule } from "../rule";
import { decisiveCosts, percent, shareOf, type AdviceContext } from "./context";
import { freeBytes, groupedBySite, isCopy, keyOf } from "./steps";

const rule = defineRule({
  id: "gm-round-trip",
  severity: "advice",
  summary: "A result goes out to GM and comes back for the next step, although it could stay in UB.",
});

export function adviseKeepingInUb(context: AdviceContext): void {
  for (const sample of context.dataUse.samples) {
    for (const { load, store, bytes } of roundTrips(context, sample)) {
      const costs = decisiveCosts(context, ({ site, bytes: moved }) => moved > 0 && (site === load || site === store));
      if (costs.length === 0) continue;
      const message = t(
        "This call loads the {0} B that {1} has just stored from the same core, and the two take {2}% of the estimated time. Keep the result in UB for the next step.",
        ...[bytes, callAt(context, store), percent(shareOf(context, costs))],
      );
      context.findings.report(rule, load, message, {
        related: [{ site: store, message: t("The result leaves UB here.") }],
      });
    }
  }
}

/** The loads that always fetch exactly what the core has stored, so recently that UB could have held it. */
function roundTrips(context: AdviceContext, { core, steps }: Sample): { load: number; store: number; bytes: number }[] {
  const room = freeBytes(context, core, Memory.UB);
  const stores = new Map<string, { site: number; meetings: number; storedBefore: number }>();
  const storeOf = new Map<object, number>();
  let stored = 0;
  for (const step of steps) {
    const { site, reads, writes, meetings, atomic } = step;
    if (isCopy(context, step, Memory.UB, Memory.GM)) {
      stored += writes[0].totalBytes;
      if (atomic) stores.delete(keyOf(writes[0]));
      else stores.set(keyOf(writes[0]), { site, meetings, storedBefore: stored });
    } else if (isCopy(context, step, Memory.GM, Memory.UB)) {
      const store = stores.get(keyOf(reads[0]));
      // After a meeting, another core may have changed the bytes.
      if (store?.meetings === meetings && stored - store.storedBefore <= room) storeOf.set(step, store.site);
    }
  }
  const trips = [...groupedBySite(steps).values()].filter((loads) => loads.every((load) => storeOf.has(load)));
  return trips.map(([load]) => ({ load: load.site, store: storeOf.get(load)!, bytes: load.reads[0].totalBytes }));
}
