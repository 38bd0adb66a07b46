import type { SimulatorProcess } from "../runner/simulator-process";
import type { CheckedFile } from "./checked-file";
import type { Workspace } from "./workspace";

/** A superseded run gets this long to end by itself, since stopping it costs a new process. */
const GRACE_MILLISECONDS = 250;

/** Dry-runs files one at a time, after a pause in typing. */
export class DryRuns {
  private pause: NodeJS.Timeout | undefined;
  private running: { file: CheckedFile; stop: AbortController; grace?: NodeJS.Timeout } | undefined;

  constructor(
    private readonly workspace: Workspace,
    private readonly simulator: SimulatorProcess,
  ) {}

  /** Starts the pause again. */
  schedule(milliseconds: number): void {
    clearTimeout(this.pause);
    this.pause = undefined;
    if (!this.workspace.nextToDryRun()) return;
    this.simulator.warmUp(this.workspace.files.limits.scriptMegabytes);
    this.pause = setTimeout(() => {
      this.pause = undefined;
      void this.runNext();
    }, milliseconds);
  }

  /** The file has changed or is gone, so nobody wants the result of a run that is under way. */
  supersede(file: CheckedFile): void {
    const { running } = this;
    if (running?.file === file) running.grace ??= setTimeout(() => running.stop.abort(), GRACE_MILLISECONDS);
  }

  dispose(): void {
    clearTimeout(this.pause);
    this.running?.stop.abort();
    this.simulator.dispose();
  }

  private async runNext(): Promise<void> {
    const { workspace } = this;
    const file = workspace.nextToDryRun();
    if (!file || this.running || this.pause) return;
    const running: NonNullable<DryRuns["running"]> = (this.running = { file, stop: new AbortController() });
    const startedAt = workspace.files.clock;
    try {
      const result = await this.simulator.run(workspace.jobFor(file.path, { kind: "launches", values: false }), {
        signal: running.stop.signal,
        onResult: ({ report }) => {
          if (running.grace) return;
          file.addReport(report);
          workspace.announce();
        },
      });
      file.dependOn(result.files);
      if (running.grace) return;
      if (workspace.files.hasChangedSince(startedAt, result.files)) return file.invalidate();
      for (const { report } of result.results) file.addReport(report);
      file.declarations = { findings: result.findings, launches: result.launches, sweeps: result.sweeps };
    } catch (thrown) {
      if (!running.stop.signal.aborted) file.failure = String(thrown);
    } finally {
      clearTimeout(running.grace);
      this.running = undefined;
      workspace.announce();
      void this.runNext();
    }
  }
}
