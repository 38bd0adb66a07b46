import { LimitReached, type LimitName, type Limits } from "../limits";
import type { Program } from "../loader/program";
import { Watchdog } from "../loader/watchdog";
import { Interrupt } from "../machine/interrupts";
import { cursor } from "../machine/sites";
import type { Heap } from "../numeric/heap";
import type { ProfileSummary } from "../profile/summary";
import { advise } from "../rules/advice";
import { FindingLog } from "../rules/findings";
import { t } from "../text";
import type { Timeline } from "../timing/timeline";
import { clockReadingsOf } from "./clock-readings";
import { Comparer } from "./compare";
import type { Comparison } from "./comparison";
import type { LaunchDeclaration } from "./declarations";
import { reportThrown } from "./failures";
import { allocateHeap, loadBuffer } from "./global-memory";
import { createPass, type DebugTwin, type Pass, type PassSetup } from "./pass";
import { planLaunch, type ChipChoice, type LaunchPlan, type PlacedBuffer } from "./plan";
import type { LaunchReport } from "./report";
import { Abandoned } from "./threads/board";
import { IndependenceCheck } from "./threads/independence";
import { Team, threadCount, type ThreadSource } from "./threads/team";

export interface RunOptions extends ChipChoice {
  /** Whether to compute values and compare the outputs. */
  values: boolean;
  keepTimeline?: boolean;
  keepOutputData?: boolean;
  limits: Limits;
  /** The sweep point that the launch is described for. */
  point?: Record<string, unknown>;
  onProgress?(fraction: number): void;
  twin?: DebugTwin;
  threads?: ThreadSource;
}

export interface AttemptMode {
  values: boolean;
  timeLimit: LimitName;
  mayUseThreads?: boolean;
  clockReadings?: number[][];
}

/** The last two are the limits that can stop a dry run from computing values. */
export type Outcome = "done" | "needsOneThread" | "needsValues" | "needsClock" | "dryValueSeconds" | "tensorMegabytes";

/** The share of the progress that running the kernel stands for, when comparing follows. */
const KERNEL_SHARE = 0.6;

/** One try at a launch. Its fields say how far it got. */
export class Attempt {
  readonly findings: FindingLog;
  comparisons = new Map<PlacedBuffer, Comparison>();
  plan?: LaunchPlan;
  heap?: Heap;
  pass?: Pass;
  timed?: { timeline: Timeline; summary: ProfileSummary };
  clockReadings?: number[][];
  stopped?: { reason: string; byLimit: boolean };
  private readonly watchdog: Watchdog;
  private team?: Team;

  constructor(
    readonly program: Program,
    readonly declaration: LaunchDeclaration,
    readonly options: RunOptions,
    private readonly mode: AttemptMode,
  ) {
    this.findings = new FindingLog(program.sites);
    this.watchdog = new Watchdog(options.limits, mode.timeLimit);
  }

  get onChipBuffers(): LaunchReport["buffers"] {
    return [...(this.pass?.machine.buffers ?? [])].flatMap(([core, records]) =>
      [...records.values()].map((record) => ({ ...record, core })),
    );
  }

  run(): Outcome {
    try {
      return this.watchdog.guard(() => this.simulate());
    } catch (thrown) {
      return this.fail(thrown);
    } finally {
      this.team?.dismiss();
    }
  }

  private fail(thrown: unknown): Outcome {
    const limit = thrown instanceof LimitReached ? thrown.limit : undefined;
    if (this.team && !limit) return "needsOneThread";
    if (thrown instanceof Interrupt && thrown.reason === "needsValues") return "needsValues";
    if (this.mode.timeLimit === "dryValueSeconds" && (limit === "dryValueSeconds" || limit === "tensorMegabytes"))
      return limit;
    const reason =
      thrown instanceof Interrupt
        ? (thrown.explanation ?? t("The kernel cannot go on after a fault."))
        : reportThrown(thrown, this.program, this.findings);
    this.stopped = { reason, byLimit: limit !== undefined };
    return "done";
  }

  private simulate(): Outcome {
    const { program, options, mode, findings, watchdog } = this;
    const { limits, twin, threads, onProgress } = options;
    const plan = (this.plan = planLaunch(this.declaration, options.point ?? {}, options, limits));
    const setup: PassSetup = {
      plan,
      sites: program.sites,
      limits,
      findings,
      watchdog,
      twin,
      clockReadings: mode.clockReadings,
    };
    const heap = (this.heap = mode.values ? allocateHeap(plan, limits) : undefined);
    const count = heap && threads && mode.mayUseThreads ? threadCount(plan, threads.job) : 1;
    if (count > 1) {
      this.team = new Team(threads!, plan, heap!, count);
      this.runOnThreads(setup, this.team, heap!);
    } else {
      if (heap) this.makeData(plan, heap);
      const share = options.values ? KERNEL_SHARE : 1;
      this.runPass({ ...setup, heap, onProgress: (fraction) => onProgress?.(fraction * share) });
      if (this.clockReadings && !mode.clockReadings) return "needsClock";
      if (options.values) this.verify(plan, heap!);
    }
    if (!findings.sawError) this.advise(plan);
    return "done";
  }

  private runPass(setup: PassSetup): void {
    const { machine, hazards, timing } = (this.pass = createPass(setup));
    const stuck = machine.run();
    hazards.finish(stuck);
    if (stuck.length > 0) throw new Interrupt("halt");
    this.watchdog.allowsLongLoops = true;
    this.timed = timing.finish(() => this.watchdog.poll());
    this.clockReadings = clockReadingsOf(this.timed.timeline);
  }

  /** A dry pass gives the findings and the times, and shows whether the blocks may run in any order. */
  private runOnThreads(setup: PassSetup, team: Team, heap: Heap): void {
    const check = new IndependenceCheck(setup.plan);
    this.runPass({ ...setup, extraObservers: [check] });
    const isClean = !this.findings.sawError && !this.clockReadings;
    if (!isClean || !check.isIndependent || this.pass!.machine.blocksInteract) throw new Abandoned();
    this.comparisons = team.complete({ ...setup, heap, onProgress: this.options.onProgress });
  }

  private makeData({ buffers }: LaunchPlan, heap: Heap): void {
    this.watchdog.allowsLongLoops = true;
    for (const placed of buffers) loadBuffer(heap, placed);
    this.watchdog.poll();
    this.watchdog.allowsLongLoops = false;
  }

  private verify({ buffers }: LaunchPlan, heap: Heap): void {
    const compared = buffers.filter(({ buffer }) => buffer.expected !== undefined);
    compared.forEach((placed, done) => {
      cursor.site = placed.buffer.site;
      const comparer = new Comparer(placed.buffer, { heap, at: placed.region.start });
      for (let part = 0; part < comparer.partCount; part++) {
        comparer.comparePart(part);
        this.watchdog.poll();
        this.options.onProgress?.(
          KERNEL_SHARE + ((1 - KERNEL_SHARE) * (done + part / comparer.partCount)) / compared.length,
        );
      }
      this.comparisons.set(placed, comparer.result);
      if (comparer.result.mismatches > 0) this.pass!.hazards.reportMismatch(placed, comparer.result);
    });
  }

  private advise(plan: LaunchPlan): void {
    const { timeline, summary } = this.timed!;
    const { findings, program } = this;
    const { machine, dataUse } = this.pass!;
    for (const adviser of machine.advisers.values()) adviser(summary);
    advise({ plan, sites: program.sites, buffers: this.onChipBuffers, timeline, summary, dataUse, findings });
  }
}
