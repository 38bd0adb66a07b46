import type { JobResult } from "../../simulator/launch/job";
import type { LaunchReport } from "../../simulator/launch/report";
import type { Location } from "../../simulator/machine/sites";
import type { Finding } from "../../simulator/rules/findings";
import type { Analysis, LaunchFacts } from "../analysis/analysis";

export type Declarations = Pick<JobResult, "findings" | "launches" | "sweeps">;

/** A launch or sweep, with all that is currently known of it. */
export interface KnownLaunch extends LaunchFacts {
  /** The file that is loaded to run it. */
  file: string;
  report?: LaunchReport;
}

/** What is known of one kernel file as it is now. An edit drops it all, so nothing here is ever out of date. */
export class CheckedFile {
  /** Absent from an edit until the next static read. */
  analysis: Analysis | undefined;
  /** Present once a dry run has ended. */
  declarations: Declarations | undefined;
  /** A fault of our own that stopped the static read. */
  failure: string | undefined;
  /** Every path that a result has depended on. */
  readonly dependencies = new Set<string>();
  /** The launch that the user chose for the hints, and when. */
  followed: { name: string; at: number } | undefined;

  private readonly reports = new Map<string, LaunchReport>();

  constructor(readonly path: string) {
    this.dependencies.add(path);
  }

  invalidate(): void {
    this.analysis = this.declarations = this.failure = undefined;
    this.reports.clear();
  }

  dependOn(paths: readonly string[]): void {
    for (const path of paths) this.dependencies.add(path);
  }

  /** A run with values knows more than a dry run, whichever ends first. */
  addReport(report: LaunchReport): void {
    if (report.withValues || !this.reports.get(report.name)?.withValues) this.reports.set(report.name, report);
  }

  get runFindings(): Finding[] {
    return [...(this.declarations?.findings ?? []), ...[...this.reports.values()].flatMap(({ findings }) => findings)];
  }

  get launches(): KnownLaunch[] {
    return knownLaunches(this.path, this.analysis?.launches ?? [], this.declarations, this.reports);
  }
}

/** The simulator's list, if the file has loaded; the static read's otherwise. */
export function knownLaunches(
  file: string,
  read: readonly LaunchFacts[],
  loaded: Declarations | undefined,
  reports: ReadonlyMap<string, LaunchReport> = new Map(),
): KnownLaunch[] {
  const kernelAt = (name: string, { file: path, line }: Location): LaunchFacts["kernel"] => {
    const here = read.filter(({ location }) => location.file === path && location.line === line);
    return (here.find((launch) => launch.name === name) ?? here[0])?.kernel;
  };
  const launches: readonly LaunchFacts[] =
    loaded?.findings.length === 0
      ? (["launch", "sweep"] as const).flatMap((kind) =>
          (kind === "launch" ? loaded.launches : loaded.sweeps).map(({ name, location }) => ({
            kind,
            name,
            location,
            kernel: kernelAt(name, location),
          })),
        )
      : read;
  return launches.map((launch) => {
    const report = launch.kind === "launch" ? reports.get(launch.name ?? "") : undefined;
    const ran = report?.kernel && { file: report.kernel.location.file, name: report.kernel.name };
    return { ...launch, kernel: launch.kernel ?? ran, file, report };
  });
}
