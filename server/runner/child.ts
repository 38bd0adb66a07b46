// The simulator's process. It runs one job at a time, and its parent kills it to cancel one.
import { join } from "node:path";
import { Worker } from "node:worker_threads";
import { runJob } from "../../simulator/launch/job";
import { setTranslations } from "../../simulator/text";
import { loadingHooks } from "./job-hooks";
import type { ChildMessage, JobRequest } from "./messages";

const PROGRESS_MILLISECONDS = 100;

function send(message: ChildMessage): void {
  process.send!(message);
}

async function handle({ job, translations }: JobRequest): Promise<void> {
  setTranslations(translations);
  let lastProgressAt = performance.now();
  const result = runJob(job, {
    ...(await loadingHooks()),
    workerEntry: join(__dirname, "value-worker.js"),
    onLaunchStart: (launch, index, total) => send({ kind: "launchStart", launch, index, total }),
    onResult: (launchResult) => send({ kind: "result", result: launchResult }),
    onProgress: (fraction) => {
      if (performance.now() - lastProgressAt < PROGRESS_MILLISECONDS) return;
      lastProgressAt = performance.now();
      send({ kind: "progress", fraction });
    },
  });
  // Each launch's result has been sent already.
  const { results: _, ...rest } = result;
  send({ kind: "done", result: rest, peakBytes: process.resourceUsage().maxRSS * 1024 });
}

/** A busy process never sees its channel close, so a thread watches for the parent's death. */
function exitWithParent(): void {
  const watch = `setInterval(() => {
    try { process.kill(${process.ppid}, 0); } catch { process.kill(process.pid, "SIGKILL"); }
  }, 500);`;
  new Worker(watch, { eval: true, execArgv: [], resourceLimits: { maxOldGenerationSizeMb: 16 } }).unref();
}

process.on("message", (request: JobRequest) => void handle(request));
process.on("disconnect", () => process.exit());
exitWithParent();
