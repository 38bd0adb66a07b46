import { LimitReached, type LimitName, type Limits } from "../limits";
import type { Program } from "../loader/program";
import { Watchdog } from "../loader/watchdog";
import { Interrupt } from "../machine/interrupts";
import { cursor, locationOf } from "../machine/sites";
import type { Heap } from "../numeric/heap";
import type { ProfileSummary } from "../profile/summary";
import { advise } from "../rules/advice";
import { FindingLog } from "../rules/findings";
import { t } from "../text";
import type { Timeline } from "../timing/timeline";
import { Comparer } from "./compare";
import type { Comparison } from "./comparison";
import type { LaunchDeclaration } from "./declarations";
import { reportThrown } from "./failures";
import { allocateHeap, loadBuffer } from "./global-memory";
import { createPass, type DebugTwin, type Pass } from "./pass";
import { assumedChip, planLaunch, type ChipChoice, type LaunchPlan, type PlacedBuffer } from "./plan";
import type { LaunchReport, LaunchResult, LaunchStatus } from "./report";

export interface RunOptions extends ChipChoice {
  values: boolean;
  keepTimeline?: boolean;
  keepOutputData?: boolean;
  limits: Limits;
  /** The sweep point that the launch is described for. */
  point?: Record<string, unknown>;
  onProgress?(fraction: number): void;
  twin?: DebugTwin;
}

/** Runs one launch. Whatever goes wrong becomes a finding in the report. */
export function runLaunch(program: Program, declaration: LaunchDeclaration, options: RunOptions): LaunchResult {
  const run = new LaunchRun(program, declaration, options, options.values ? "seconds" : "dryRunSeconds");
  if (run.attempt(options.values) !== "needsValues") return run.result();
  // A dry run never invents a value, so a kernel that reads one is run again with all of them.
  const retry = new LaunchRun(program, declaration, options, "dryValueSeconds");
  if (retry.attempt(true) !== "tooCostly") return retry.result();
  return run.result(
    t("The kernel reads tensor values, and computing them is too much for a dry run. Run it with values."),
  );
}

class LaunchRun {
  private readonly findings: FindingLog;
  private readonly watchdog: Watchdog;
  private readonly comparisons = new Map<PlacedBuffer, Comparison>();
  private plan?: LaunchPlan;
  private heap?: Heap;
  private pass?: Pass;
  private timed?: { timeline: Timeline; summary: ProfileSummary };
  private stopped?: { reason: string; byLimit: boolean };

  constructor(
    private readonly program: Program,
    private readonly declaration: LaunchDeclaration,
    private readonly options: RunOptions,
    private readonly timeLimit: LimitName,
  ) {
    this.findings = new FindingLog(program.sites);
    this.watchdog = new Watchdog(options.limits, timeLimit);
  }

  attempt(withValues: boolean): "done" | "needsValues" | "tooCostly" {
    try {
      this.watchdog.guard(() => this.simulate(withValues));
    } catch (thrown) {
      if (thrown instanceof Interrupt && thrown.reason === "needsValues") return "needsValues";
      const isCost = thrown instanceof LimitReached && ["dryValueSeconds", "tensorMegabytes"].includes(thrown.limit);
      if (isCost && this.timeLimit === "dryValueSeconds") return "tooCostly";
      const reason =
        thrown instanceof Interrupt
          ? t("The kernel cannot go on after a fault.")
          : reportThrown(thrown, this.program, this.findings);
      this.stopped = { reason, byLimit: thrown instanceof LimitReached };
    }
    return "done";
  }

  private simulate(withValues: boolean): void {
    const { program, options, findings, watchdog } = this;
    const { limits, onProgress, twin } = options;
    const plan = (this.plan = planLaunch(this.declaration, options.point ?? {}, options, limits));
    if (withValues) this.makeData(plan);
    const share = options.values ? 0.6 : 1;
    const progress = onProgress && ((fraction: number) => onProgress(fraction * share));
    const setup = {
      plan,
      sites: program.sites,
      limits,
      findings,
      watchdog,
      heap: this.heap,
      onProgress: progress,
      twin,
    };
    const { machine, hazards, timing } = (this.pass = createPass(setup));
    const stuck = machine.run();
    hazards.finish(stuck);
    if (stuck.length > 0) throw new Interrupt("halt");
    this.timed = timing.finish();
    if (options.values) this.verify(plan, (fraction) => onProgress?.(share + fraction * (1 - share)));
    if (findings.sawError || !this.timed) return;
    const { timeline, summary } = this.timed;
    for (const adviser of machine.advisers.values()) adviser(summary);
    advise({ plan, sites: program.sites, buffers: this.onChipBuffers(), timeline, summary, findings });
  }

  private makeData(plan: LaunchPlan): void {
    this.heap = allocateHeap(plan, this.options.limits);
    this.watchdog.allowsLongLoops = true;
    for (const placed of plan.buffers) loadBuffer(this.heap, placed);
    this.watchdog.poll();
    this.watchdog.allowsLongLoops = false;
  }

  private verify({ buffers }: LaunchPlan, onProgress: (fraction: number) => void): void {
    this.watchdog.allowsLongLoops = true;
    const compared = buffers.filter(({ buffer }) => buffer.expected !== undefined);
    compared.forEach((placed, done) => {
      cursor.site = placed.buffer.site;
      const comparer = new Comparer(placed.buffer, { heap: this.heap!, at: placed.region.start });
      for (let part = 0; part < comparer.partCount; part++) {
        comparer.comparePart(part);
        this.watchdog.poll();
        onProgress((done + part / comparer.partCount) / compared.length);
      }
      this.comparisons.set(placed, comparer.result);
      if (comparer.result.mismatches > 0) this.pass!.hazards.reportMismatch(placed, comparer.result);
    });
  }

  private onChipBuffers(): LaunchReport["buffers"] {
    return [...(this.pass?.machine.buffers ?? [])].flatMap(([core, records]) =>
      [...records.values()].map((record) => ({ ...record, core })),
    );
  }

  result(incompleteBecause?: string): LaunchResult {
    const { plan, heap, options, declaration } = this;
    const { sites } = this.program;
    const findings = this.findings.toFindings([declaration.name]);
    const reason = incompleteBecause ?? this.stopped?.reason;
    const status = this.status(
      findings.some(({ severity }) => severity === "error"),
      reason !== undefined,
    );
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
      buffers: this.onChipBuffers(),
      outputs: outputs.map((placed) => {
        const { name, dtype, shape, expected } = placed.buffer;
        const comparison = this.comparisons.get(placed);
        return { name, dtype: dtype.name, shape: [...shape], comparison, hasExpected: expected !== undefined };
      }),
      prints: this.pass?.machine.prints.records ?? [],
      droppedPrints: this.pass?.machine.prints.dropped ?? 0,
      instructionCount: this.pass?.machine.instructionCount ?? 0,
      profile: this.timed?.summary,
    };
    const hasData = options.keepOutputData && options.values && heap && reason === undefined;
    return {
      report,
      timeline: options.keepTimeline ? this.timed?.timeline : undefined,
      outputData: hasData
        ? outputs.map(({ region }) => heap.u8.slice(region.start, region.start + region.bytes))
        : undefined,
    };
  }

  private status(hasError: boolean, isStopped: boolean): LaunchStatus {
    if (this.stopped?.byLimit) return "incomplete";
    if (hasError) return "failed";
    if (isStopped) return "incomplete";
    return this.comparisons.size > 0 ? "passed" : "unverified";
  }
}
