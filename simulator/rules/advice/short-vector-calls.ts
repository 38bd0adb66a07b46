import { REPEAT_BYTES } from "../../arithmetic";
import { Pipe } from "../../chips/pipes";
import type { Step } from "../../hazards/data-use";
import { isSolid, reachesInto } from "../../hazards/extents";
import type { Access } from "../../machine/access";
import { t } from "../../text";
import { defineRule } from "../rule";
import { alsoAt, decisiveCosts, percent, shareOf, type AdviceContext } from "./context";
import { bytesOf, groupedBySite } from "./steps";

const rule = defineRule({
  id: "short-vector-calls",
  severity: "advice",
  summary: "A loop covers consecutive elements with many short vector calls, where one call with a count would do.",
});

/** Longer calls spend most of their time on their repeats. */
const MAX_REPEATS = 4;
const MIN_RUN = 8;
/** The stream does not show whether the scalar is the same each time, as it must be for one call. */
const TAKES_SCALAR = /^(Adds|Muls|Maxs|Mins|Axpy|LeakyRelu|Shift|Compares|CompareScalar|Select|.*Reduce)/;

export function adviseLongerCalls(context: AdviceContext): void {
  const { sites, dataUse, findings } = context;
  const steps = dataUse.samples.findLast(({ core }) => core.has(Pipe.V))?.steps ?? [];
  const bySite = groupedBySite(steps.filter(({ pipe, name }) => pipe === Pipe.V && !TAKES_SCALAR.test(name)));
  const short = new Set([...bySite].filter(([, calls]) => isOneCallInPieces(calls)).map(([site]) => site));
  const costs = decisiveCosts(context, ({ site }) => short.has(site));
  if (costs.length === 0) return;
  const [{ site, count, cores }] = costs;
  const message = t(
    "This {0} runs {1} times on each core, on {2} B that follow those of the last time; such calls take {3}% of the estimated time. Cover them with one call that has a count, which also takes care of the tail.",
    ...[sites[site].callee, Math.round(count / cores), bytesOf(bySite.get(site)![0].writes)],
    percent(shareOf(context, costs)),
  );
  const others = costs.filter((cost, i) => costs.findIndex((other) => other.site === cost.site) === i);
  findings.report(rule, site, message, { related: alsoAt(others, t("This call is short too.")) });
}

function isOneCallInPieces(calls: readonly Step[]): boolean {
  const [{ reads, writes }] = calls;
  const isElementwise = writes.length === 1 && reads.length > 0 && reads.every((read) => isAlike(read, writes[0]));
  if (!isElementwise || bytesOf(writes) > MAX_REPEATS * REPEAT_BYTES) return false;
  const starts = calls.filter((call, i) => i === 0 || !continues(calls[i - 1], call));
  return calls.length >= MIN_RUN * starts.length;
}

/** A cast changes the width by a factor of up to 4, and a reduction by more. */
function isAlike(read: Access, write: Access): boolean {
  return read.totalBytes <= 4 * write.totalBytes && write.totalBytes <= 4 * read.totalBytes;
}

function continues(last: Step, next: Step): boolean {
  const [before, after] = [last, next].map(({ reads, writes }) => [...reads, ...writes]);
  const follows = (access: Access, i: number): boolean => isSolid(access) && access.at === before[i]?.end;
  return after.every(follows) && !reachesInto(next.reads, last.writes[0].at, last.writes[0].end);
}
