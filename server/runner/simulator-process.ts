import { fork, type ChildProcess } from "node:child_process";
import type { DeclaredLaunch, Job, JobResult } from "../../simulator/launch/job";
import { DEFAULT_LIMITS, LimitReached, type LimitName } from "../../simulator/limits";
import { t } from "../../simulator/text";
import { abortedResult } from "./aborted-result";
import type { ChildMessage, JobRequest } from "./messages";

export interface JobListener {
  /** Kills the simulator, and rejects the job with the signal's reason. */
  signal?: AbortSignal;
  onLaunchStart?(launch: DeclaredLaunch, index: number, total: number): void;
  /** The share of the current launch that is done. */
  onProgress?(fraction: number): void;
  onResult?(result: JobResult["results"][number]): void;
}

/** The child stops itself at its limits; the parent steps in only if it has not done so this much later. */
const GRACE_SECONDS = 5;
/** Heap beyond the script's limit, so that the child's own check, which knows the line, comes first. */
const SPARE_MEGABYTES = 1024;
/** V8's defaults do not suit runs that make short-lived objects by the million. */
export const ENGINE_FLAGS = [
  // The young generation would start at 1 MB, and be collected all the time.
  "--min-semi-space-size=16",
  // The few long-lived objects of a launch's start would send all later ones to the old generation.
  "--no-allocation-site-pretenuring",
  // Between launches no object of the timing model is alive, and its optimised code would go with their shapes.
  "--retain-maps-for-n-gc=1000",
  // Fused multiply-add, which later versions have without asking.
  ...(process.versions.v8.startsWith("11.") ? ["--experimental-wasm-relaxed-simd"] : []),
];
/** A child that has grown past this is replaced, to give its memory back. */
const RECYCLE_BYTES = 500 * 2 ** 20;

/** A warm simulator in a process of its own. Jobs run one after another. */
export class SimulatorProcess {
  /** The language of findings, by English message. */
  translations: Record<string, string> = {};
  /** The most memory that the process had held by the end of the last job. */
  peakBytes = 0;
  private child: ChildProcess | undefined;
  private childMegabytes = 0;
  private stderrTail = "";
  private queue: Promise<unknown> = Promise.resolve();

  /** `entry` is the path of the bundled child, dist/simulator.js. */
  constructor(
    private readonly entry: string,
    /** Receives what host-side code prints with console.log. */
    private readonly log: (text: string) => void = () => undefined,
  ) {}

  /** Starts the process ahead of the first job. */
  warmUp(scriptMegabytes = DEFAULT_LIMITS.scriptMegabytes): ChildProcess {
    if (this.child && this.childMegabytes === scriptMegabytes) return this.child;
    this.dispose();
    const child = fork(this.entry, {
      serialization: "advanced",
      stdio: ["ignore", "ignore", "pipe", "ipc"],
      execArgv: [`--max-old-space-size=${scriptMegabytes + SPARE_MEGABYTES}`, ...ENGINE_FLAGS],
      // In desktop VS Code the executable is Electron.
      env: { ...process.env, ELECTRON_RUN_AS_NODE: "1" },
    });
    this.stderrTail = "";
    child.stderr!.setEncoding("utf8").on("data", (text: string) => {
      this.stderrTail = (this.stderrTail + text).slice(-8192);
      this.log(text);
    });
    const forget = (): void => void (this.child === child && (this.child = undefined));
    child.on("exit", forget).on("error", forget);
    this.childMegabytes = scriptMegabytes;
    return (this.child = child);
  }

  /** Never rejects, unless it is cancelled: a crash or a hang becomes a finding. */
  run(job: Job, listener: JobListener = {}): Promise<JobResult> {
    const result = this.queue.then(() => this.runNow(job, listener));
    this.queue = result.then(
      () => undefined,
      () => undefined,
    );
    return result;
  }

  dispose(): void {
    this.child?.kill("SIGKILL");
    this.child = undefined;
  }

  private runNow(job: Job, listener: JobListener): Promise<JobResult> {
    const { signal } = listener;
    signal?.throwIfAborted();
    const limits = { ...DEFAULT_LIMITS, ...job.limits };
    const hasValues = job.task.kind === "launches" && job.task.values;
    const seconds = hasValues ? limits.seconds : limits.dryRunSeconds + limits.dryValueSeconds;
    const child = this.warmUp(limits.scriptMegabytes);
    const results: JobResult["results"] = [];
    let running: DeclaredLaunch | undefined;

    return new Promise((resolve, reject) => {
      const settle = (outcome: () => void, keepChild = false): void => {
        clearTimeout(deadline);
        signal?.removeEventListener("abort", onAbort);
        child.off("message", onMessage).off("close", onDeath).off("error", onDeath);
        if (!keepChild && this.child === child) this.dispose();
        outcome();
      };
      const giveUp = (rule: "limit" | "kernel-error", message: string): void =>
        settle(() => resolve(abortedResult(job, results, running, rule, message)));
      const reach = (limit: LimitName, what: string): void =>
        giveUp("limit", new LimitReached(limit, what, limits).message);
      const onTimeout = (): void =>
        reach(hasValues ? "seconds" : "dryRunSeconds", t("The simulator did not finish, and was stopped."));
      const onAbort = (): void => settle(() => reject(signal!.reason));
      const onDeath = (): void =>
        /out of memory|invalid size|invalid array length/i.test(this.stderrTail)
          ? reach("scriptMegabytes", t("The simulator ran out of memory."))
          : giveUp("kernel-error", t("The simulator's process ended unexpectedly. Run it again."));
      const onMessage = (message: ChildMessage): void => {
        if (message.kind === "progress") return listener.onProgress?.(message.fraction);
        if (message.kind === "done") {
          this.peakBytes = message.peakBytes;
          return settle(() => resolve({ ...message.result, results }), message.peakBytes < RECYCLE_BYTES);
        }
        running = message.kind === "launchStart" ? message.launch : undefined;
        deadline.refresh();
        if (message.kind === "launchStart")
          return listener.onLaunchStart?.(message.launch, message.index, message.total);
        results.push(message.result);
        listener.onResult?.(message.result);
      };
      const deadline = setTimeout(onTimeout, Math.min(2 ** 31 - 1, (seconds + GRACE_SECONDS) * 1000));
      signal?.addEventListener("abort", onAbort);
      child.on("message", onMessage).on("close", onDeath).on("error", onDeath);
      child.send({ job, translations: this.translations } satisfies JobRequest);
    });
  }
}
