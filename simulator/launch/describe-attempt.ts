import { locationOf } from "../machine/sites";
import type { Attempt } from "./attempt";
import { assumedChip } from "./plan";
import type { LaunchReport, LaunchResult, LaunchStatus } from "./report";

/** The result of a launch's last attempt. */
export function describeAttempt(attempt: Attempt, incompleteBecause?: string): LaunchResult {
  const { plan, heap, pass, timed, options, declaration, comparisons } = attempt;
  const { sites } = attempt.program;
  const findings = attempt.findings.toFindings([declaration.name]);
  const reason = incompleteBecause ?? attempt.stopped?.reason;
  const hasError = findings.some(({ severity }) => severity === "error");
  const status = statusOf(attempt, hasError, reason !== undefined);
  const outputs = (plan?.buffers ?? []).filter(({ buffer }) => buffer.role === "output" || buffer.role === "inout");
  const kernelSite = plan && sites[plan.entry.site];
  const report: LaunchReport = {
    name: declaration.name,
    location: locationOf(sites[declaration.site]),
    kernel: kernelSite && {
      name: declaration.kernel.foreignName ?? kernelSite.resultName,
      kind: plan.entry.shape.kind,
      location: locationOf(kernelSite),
    },
    chip: (plan?.chip ?? assumedChip(options)).name,
    blockDim: plan?.blockDim ?? 0,
    withValues: options.values,
    status,
    reason: status === "incomplete" ? reason : undefined,
    findings,
    sites: sites.map((site) => ({ ...locationOf(site), callee: site.callee })),
    buffers: attempt.onChipBuffers,
    outputs: outputs.map((placed) => {
      const { name, dtype, shape, expected } = placed.buffer;
      return {
        name,
        dtype: dtype.name,
        shape: [...shape],
        comparison: comparisons.get(placed),
        hasExpected: expected !== undefined,
      };
    }),
    prints: pass?.machine.prints.records ?? [],
    droppedPrints: pass?.machine.prints.dropped ?? 0,
    instructionCount: pass?.machine.instructionCount ?? 0,
    profile: timed?.summary,
  };
  const hasData = options.keepOutputData && options.values && heap && reason === undefined;
  return {
    report,
    timeline: options.keepTimeline ? timed?.timeline : undefined,
    outputData: hasData
      ? outputs.map(({ region }) => heap.u8.slice(region.start, region.start + region.bytes))
      : undefined,
  };
}

function statusOf({ stopped, comparisons }: Attempt, hasError: boolean, isStopped: boolean): LaunchStatus {
  if (stopped?.byLimit) return "incomplete";
  if (hasError) return "failed";
  if (isStopped) return "incomplete";
  return comparisons.size > 0 ? "passed" : "unverified";
}
