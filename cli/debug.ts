import { loadingHooks } from "../server/runner/job-hooks";
import { runJob, type Job } from "../simulator/launch/job";
import type { Core } from "../simulator/machine/core";
import type { SimulationOptions } from "./options";
import { findingsOf, printReport } from "./report";
import { exitStatusOf, launchFile, unknownName, UsageError } from "./usage";

interface DebugOptions extends SimulationOptions {
  launch?: string;
  core: string;
}

/** A kernel stopped at a breakpoint is not overdue. */
const NO_DEADLINES = { seconds: Infinity, loopSeconds: Infinity };

export async function debug(path: string, { launch, core, chip, limit }: DebugOptions): Promise<number> {
  const choice = /^(cube|vector)?\s*(\d+)$/.exec(core);
  if (!choice)
    throw new UsageError(`--core takes a block index such as 3, or cube3 or vector6, not ${JSON.stringify(core)}`);
  const [, kind, index] = choice;
  let wasReached = false;
  const stopsOn = (candidate: Core): boolean => {
    // With no kind given, a MIX kernel stops on its vector core, which is where its code usually runs.
    const defaultKind = candidate.launch.shape.kind === "mix" ? "vector" : candidate.kind;
    const isChosen = candidate.blockIdx === Number(index) && [kind ?? defaultKind, "unified"].includes(candidate.kind);
    wasReached ||= isChosen;
    return isChosen;
  };
  const base: Job = {
    file: launchFile(path),
    chip,
    // The editor passes its chip setting this way, because --chip would beat the launch.
    defaultChip: process.env.ASCENDC_DEFAULT_CHIP,
    limits: { ...limit, ...NO_DEADLINES },
    task: { kind: "list" },
    threads: 1,
  };
  const hooks = await loadingHooks();
  const listed = runJob(base, hooks);
  const chosen = listed.launches.find(({ name }) => launch === undefined || name === launch);
  if (!chosen && listed.findings.length === 0) throw unknownName("launch", launch ?? "", listed.launches);
  const result = chosen
    ? runJob({ ...base, task: { kind: "launches", names: [chosen.name], values: true } }, { ...hooks, stopsOn })
    : listed;
  const findings = findingsOf(result);
  printReport(
    "text",
    findings,
    result.results.map(({ report }) => report),
  );
  if (!wasReached && exitStatusOf(findings) === 0) throw new UsageError(`the launch has no core ${core}`);
  return exitStatusOf(findings);
}
