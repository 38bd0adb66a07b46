// Stops runaway code from inside, where the line is still known. Killing the process is only the fallback.
import { getHeapStatistics } from "node:v8";
import { LimitReached, type LimitName, type Limits } from "../limits";
import { cursor } from "../machine/sites";
import { t } from "../text";

const ITERATIONS_PER_POLL = 32;
const MILLISECONDS_PER_MEMORY_CHECK = 10;
/** How long an overdue run is watched to see which of its loops is the outermost. */
const CULPRIT_MILLISECONDS = 30;
/** What the simulator itself may keep for each instruction, beside the script's own memory. */
const BYTES_PER_INSTRUCTION = 160;

let active: Watchdog | undefined;
let iterationsLeft = ITERATIONS_PER_POLL;
let latestLoop = -1;

export function noteIteration(site: number): void {
  latestLoop = site;
  if (--iterationsLeft > 0) return;
  iterationsLeft = ITERATIONS_PER_POLL;
  active?.checkFromLoop(site);
}

export class Watchdog {
  /** Counts the launch's instructions; code that adds none for `loopSeconds` is taken to be stuck. */
  progress: () => number = () => 0;
  /** Making and checking data takes as long as the tensors are large. */
  allowsLongLoops = false;

  private readonly startedAt = performance.now();
  private readonly baseline = memoryInUse();
  private lastProgress = 0;
  private lastProgressAt = this.startedAt;
  private lastMemoryCheckAt = this.startedAt;
  private overdue?: { error: LimitReached; since: number; iterations: Map<number, number> };

  constructor(
    private readonly limits: Limits,
    private readonly timeLimit: LimitName,
  ) {}

  /** Watches the user's loops while `body` runs. */
  guard<Result>(body: () => Result): Result {
    const previous = setActive(this);
    latestLoop = -1;
    this.lastProgressAt = performance.now();
    try {
      return body();
    } catch (thrown) {
      if (thrown instanceof LimitReached && thrown.limit === "instructions" && latestLoop >= 0)
        cursor.site = latestLoop;
      throw thrown;
    } finally {
      setActive(previous);
    }
  }

  /** Throws if a limit has been passed. */
  poll(): void {
    const now = performance.now();
    const error = this.findExcess(now);
    if (!error) return;
    this.overdue ??= { error, since: now, iterations: new Map() };
    iterationsLeft = 0;
    if (error.limit !== "scriptMegabytes" && now - this.overdue.since < CULPRIT_MILLISECONDS) return;
    const [culprit] = [...this.overdue.iterations].sort((a, b) => a[1] - b[1]);
    if (culprit) cursor.site = culprit[0];
    throw error;
  }

  checkFromLoop(site: number): void {
    this.overdue?.iterations.set(site, (this.overdue.iterations.get(site) ?? 0) + 1);
    const callSite = cursor.site;
    cursor.site = site;
    this.poll();
    cursor.site = callSite;
  }

  private findExcess(now: number): LimitReached | undefined {
    if (this.overdue) return this.overdue.error;
    const { limits } = this;
    const progress = this.progress();
    if (progress !== this.lastProgress || this.allowsLongLoops)
      [this.lastProgress, this.lastProgressAt] = [progress, now];
    if (now - this.lastProgressAt > limits.loopSeconds * 1000) {
      return new LimitReached(
        "loopSeconds",
        t("This loop seems endless: it runs on without issuing an instruction."),
        limits,
      );
    }
    if (now - this.startedAt > limits[this.timeLimit] * 1000) {
      return new LimitReached(this.timeLimit, t("The run takes too long; it was stopped here."), limits);
    }
    if (now - this.lastMemoryCheckAt < MILLISECONDS_PER_MEMORY_CHECK) return undefined;
    this.lastMemoryCheckAt = now;
    const grown = memoryInUse() - this.baseline - progress * BYTES_PER_INSTRUCTION;
    if (grown <= limits.scriptMegabytes * 2 ** 20) return undefined;
    return new LimitReached("scriptMegabytes", t("This code keeps taking memory."), limits);
  }
}

function setActive(watchdog: Watchdog | undefined): Watchdog | undefined {
  const previous = active;
  active = watchdog;
  return previous;
}

function memoryInUse(): number {
  const { used_heap_size, external_memory } = getHeapStatistics();
  return used_heap_size + external_memory;
}
