import { Pipe } from "../../chips/pipes";
import { t } from "../../text";
import { Penalty, type Timeline } from "../../timing/timeline";
import { defineRule } from "../rule";
import { decisiveCosts, isOwnGlobalCopy, rounded, type AdviceContext } from "./context";

const rule = defineRule({
  id: "l2-use",
  severity: "advice",
  summary: "The launch's data does not fit in L2, and the order of access or a cache hint could make better use of it.",
});

const MEBIBYTE = 2 ** 20;
/** Reading the inputs this many times over means that they are reused. */
const REUSE = 1.5;

export function adviseOnL2(context: AdviceContext): void {
  const { plan, summary, sites, findings } = context;
  const bytesOf = (isInput: boolean): number =>
    plan.buffers.reduce((sum, { buffer }) => sum + ((buffer.role === "input") === isInput ? buffer.bytes : 0), 0);
  const [inputs, outputs, l2] = [bytesOf(true), bytesOf(false), plan.chip.l2Bytes];
  if (plan.chip.arch !== "A2" || inputs + outputs <= l2 || summary.limiting.pipe !== Pipe.MTE2) return;
  const misses = decisiveCosts(
    context,
    (cost) => isOwnGlobalCopy(context, cost) && cost.penalties.L2Miss > cost.busy / 2,
  );
  const hasHint = sites.some(({ callee }) => callee === "SetL2CacheHint");
  if (misses.length === 0 || hasHint) return;
  const passes = missedBytes(context.timeline) / inputs;
  const sizes = [Math.round((inputs + outputs) / MEBIBYTE), l2 / MEBIBYTE];
  if (passes > REUSE) {
    const message = t(
      "The buffers hold {0} MiB and L2 {1} MiB, so the inputs come from memory about {2} times over. Finish one part that fits in L2 before starting the next.",
      ...[...sizes, rounded(passes)],
    );
    findings.report(rule, misses[0].site, message);
  } else if (outputs <= l2 && summary.sites.some(({ pipe, bytes }) => pipe === Pipe.MTE3 && bytes > l2 / 8)) {
    const message = t(
      "The buffers hold {0} MiB and L2 {1} MiB, so inputs that are read only once push the results out to memory. Call SetL2CacheHint(CacheMode.CACHE_MODE_DISABLE) on the inputs.",
      ...sizes,
    );
    findings.report(rule, misses[0].site, message);
  }
}

/** What loads fetched from memory rather than from L2. */
function missedBytes({ count, pipe, bytes, penalties }: Timeline): number {
  let missed = 0;
  for (let id = 0; id < count; id++) if (pipe[id] === Pipe.MTE2 && penalties[id] & Penalty.L2Miss) missed += bytes[id];
  return missed;
}
