// Warm dry runs: their rate, how they scale, and what the hazard checks add.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "../../scripts/support/paths";
import { loadFile, runJob, type Job } from "../../simulator/launch/job";
import { createMachine } from "../../simulator/launch/pass";
import { planLaunch } from "../../simulator/launch/plan";
import { compile } from "../../simulator/loader/compile";
import { Watchdog } from "../../simulator/loader/watchdog";
import { createTiming } from "../../simulator/timing";
import { ADD, MATMUL, secondsOf, sideBySide, withLaunches, type Figure } from "./measure";

const ROUNDS = 5;
const LOOPS = join(ROOT, "bench", "speed", "loops.asc.ts");

function jobFor(file: string, launch: string): Job {
  return {
    file,
    unsaved: { [file]: withLaunches(readFileSync(file, "utf8"), launch) },
    task: { kind: "launches", values: false },
  };
}

export function addJob(tilesPerCore: number): Job {
  return jobFor(ADD, `launch("tiles", add_custom, () => addLaunch(48 * ${tilesPerCore} * 1024, 48, 1024));`);
}

/** Loops in which the hazard checks have the most to do, and the rest the least. */
export function loopJob(loop: "scalar" | "barriers", rounds: number): Job {
  return jobFor(LOOPS, `launch("loop", ${loop}, () => loopLaunch(${rounds}));`);
}

export function matmulJob(m: number, n: number, k: number): Job {
  return jobFor(MATMUL, `launch("product", matmul_custom, () => matmulLaunch(${m}, ${n}, ${k}, 20, 128, 256));`);
}

/** Gives the number of instructions. */
function dryRun(job: Job): number {
  const [{ report }] = runJob(job, { compile }).results;
  if (report.status !== "unverified") throw new Error(`The dry run failed: ${JSON.stringify(report.findings)}`);
  return report.instructionCount;
}

export function dryRunWithoutHazards(job: Job): void {
  const {
    program,
    declarations,
    findings,
    sources: { limits },
  } = loadFile(job, { compile });
  const plan = planLaunch(declarations[0], {}, job, limits);
  const timing = createTiming(plan);
  const setup = { plan, sites: program.sites, limits, findings, watchdog: new Watchdog(limits, "seconds") };
  createMachine(setup, [timing.observer]).run();
  timing.finish();
}

/** The rate, then what the hazard checks add, then the growth from a tenth of the work. */
async function measure(name: string, job: Job, tenth: Job): Promise<Figure[]> {
  const instructions = dryRun(job);
  const sides = [() => dryRun(job), () => dryRunWithoutHazards(job), () => dryRun(tenth)];
  const [full, bare, small] = await sideBySide(ROUNDS, ...sides.map((side) => () => secondsOf(side)));
  const ratio = (work: string, other: number, atMost: number): Figure => ({
    ...{ work, measured: `${full.toFixed(2)} s against ${other.toFixed(2)} s` },
    ...{ value: full / other, unit: "×", target: { atMost } },
  });
  const rate: Figure = {
    work: `Dry run of ${name}`,
    measured: `${instructions.toLocaleString("en-US")} instructions in ${full.toFixed(2)} s`,
    ...{ value: instructions / full / 1e6, unit: " M/s", target: { atLeast: 1 } },
  };
  return [rate, ratio("… against no hazard checks", bare, 2), ratio("… against a tenth of the work", small, 12)];
}

export async function measureDryRuns(): Promise<Figure[]> {
  return [
    ...(await measure("add in 2 KB tiles", addJob(2000), addJob(200))),
    ...(await measure("a 4096×5120×10240 matmul", matmulJob(4096, 5120, 10_240), matmulJob(4096, 5120, 1024))),
    ...(await measure("a loop of scalar stores to GM", loopJob("scalar", 1000), loopJob("scalar", 100))),
    ...(await measure("a loop of barriers on 48 cores", loopJob("barriers", 1000), loopJob("barriers", 100))),
  ];
}
