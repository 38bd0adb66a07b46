// Runs that the user asks for. They do not wait for dry runs, nor for each other.
import type { Job, JobResult } from "../../simulator/launch/job";
import type { LaunchReport } from "../../simulator/launch/report";
import { t } from "../../simulator/text";
import type { JobListener, SimulatorProcess } from "../runner/simulator-process";
import { runSweep, type SweepResult } from "../runner/sweep";
import { knownLaunches, type KnownLaunch } from "./checked-file";
import type { Workspace } from "./workspace";

/** A request that cannot be met, with the reason for the user. */
export class Refusal extends Error {}

export interface RunListener {
  signal: AbortSignal;
  onProgress(fraction: number, message: string, launch?: string): void;
  onReport?(report: LaunchReport): void;
}

export class Runs {
  private idle: SimulatorProcess | undefined;
  private listing: Promise<unknown> = Promise.resolve();
  private readonly shutdown = new AbortController();

  constructor(private readonly workspace: Workspace) {}

  /** Runs launches with values: those of `names`, or all. */
  async run(path: string, names: string[] | undefined, listener: RunListener): Promise<JobResult> {
    const { workspace } = this;
    const task = { kind: "launches", names, values: true, keepTimeline: true } as const;
    const startedAt = workspace.files.clock;
    let showProgress = (_fraction: number): void => undefined;
    const result = await this.simulate(workspace.jobFor(path, task), {
      signal: listener.signal,
      onLaunchStart: ({ name }, index, total) => {
        showProgress = (fraction) => listener.onProgress((index + fraction) / total, t('Running "{0}"', name), name);
        showProgress(0);
      },
      onProgress: (fraction) => showProgress(fraction),
      onResult: ({ report }) => listener.onReport?.(report),
    });
    const file = workspace.get(path);
    // A process that died cannot say which files it had read.
    const files = [...new Set([...result.files, ...(file?.dependencies ?? [])])];
    const outdated = workspace.files.hasChangedSince(startedAt, files);
    for (const launch of result.results) {
      workspace.store.addRun(launch, { file: path, files, outdated });
      if (!outdated) file?.addReport(launch.report);
    }
    file?.dependOn(files);
    if (file && !outdated && result.findings.length > 0) file.declarations = { ...result };
    if (result.results.length === 1) workspace.follow(path, result.results[0].report.name);
    workspace.announce();
    if (result.results.length > 0 || result.findings.length > 0) return result;
    throw new Refusal(names?.length ? t('There is no launch named "{0}".', names[0]) : t("This file has no launch."));
  }

  /** With a fault in the file itself, there is no sweep. */
  async sweep(path: string, name: string, listener: RunListener): Promise<{ loaded: JobResult; sweep?: SweepResult }> {
    const { workspace } = this;
    const job = workspace.jobFor(path, { kind: "list" });
    const startedAt = workspace.files.clock;
    const loaded = await this.simulate(job, { signal: listener.signal });
    const declared = loaded.sweeps.find((sweep) => sweep.name === name);
    if (!declared && loaded.findings.length > 0) return { loaded };
    if (!declared) throw new Refusal(t('There is no sweep named "{0}".', name));
    const sweep = await runSweep(job, declared, {
      simulatorEntry: workspace.simulatorEntry,
      translations: workspace.translations,
      signal: AbortSignal.any([listener.signal, this.shutdown.signal]),
      onProgress: (done, total) => listener.onProgress(done / total, t("{0} of {1} points", done, total)),
    });
    const outdated = workspace.files.hasChangedSince(startedAt, sweep.files);
    workspace.store.addSweep(sweep, { file: path, files: sweep.files, outdated });
    return { loaded, sweep };
  }

  /** Files are loaded one after another, since a client may ask for all the workspace's at once. */
  async list(path: string, signal: AbortSignal): Promise<KnownLaunch[]> {
    const { workspace } = this;
    const file = workspace.get(path);
    if (file?.declarations) return file.launches;
    const load = (): Promise<JobResult> => this.simulate(workspace.jobFor(path, { kind: "list" }), { signal });
    const loaded = workspace.isTrusted ? await (this.listing = this.listing.then(load, load)) : undefined;
    return knownLaunches(path, workspace.read(path).launches, loaded);
  }

  /** Makes the data of one launch, or of the first, for an export. */
  materialise(path: string, name: string | undefined, signal: AbortSignal): Promise<JobResult> {
    return this.simulate(this.workspace.jobFor(path, { kind: "materialise", name }), { signal });
  }

  dispose(): void {
    this.shutdown.abort();
    this.idle?.dispose();
  }

  private async simulate(job: Job, listener: JobListener & { signal: AbortSignal }): Promise<JobResult> {
    if (!this.workspace.isTrusted) throw new Refusal(t("Kernels run only in a trusted workspace."));
    const simulator = this.idle ?? this.workspace.newSimulator();
    this.idle = undefined;
    try {
      return await simulator.run(job, {
        ...listener,
        signal: AbortSignal.any([listener.signal, this.shutdown.signal]),
      });
    } finally {
      if (this.idle || this.shutdown.signal.aborted) simulator.dispose();
      else this.idle = simulator;
    }
  }
}
