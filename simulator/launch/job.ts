// One request to the simulator: load a kernel file, and run some of its launches or sweep points.
import { DEFAULT_LIMITS, LimitReached, type Limits } from "../limits";
import type { CompiledModule } from "../loader/compiled-module";
import { Program, type ProgramHost } from "../loader/program";
import { Sources, type SourceUnit } from "../loader/sources";
import { Watchdog } from "../loader/watchdog";
import { setHostChip } from "../machine/context";
import type { Core } from "../machine/core";
import { cursor, locationOf, type Location } from "../machine/sites";
import { FindingLog, type Finding } from "../rules/findings";
import { limit } from "../rules/launch/limit";
import { t } from "../text";
import { setDataFileContext } from "./data-files";
import { collectDeclarations, type LaunchDeclaration } from "./declarations";
import { reportThrown } from "./failures";
import { materialise, type PlainLaunch } from "./materialise";
import { assumedChip, type ChipChoice } from "./plan";
import type { LaunchResult } from "./report";
import { runLaunch } from "./run-launch";
import { describePoint, pointAt, pointCount } from "./sweep-grid";

export type Task =
  /** Only loads the file. */
  | { kind: "list" }
  /** All launches, or those of `names` that exist. */
  | { kind: "launches"; names?: string[]; values: boolean; keepTimeline?: boolean; keepOutputData?: boolean }
  /** Makes the arguments and data of the launch of that name, or of the first, without running its kernel. */
  | { kind: "materialise"; name?: string }
  /** Dry-runs points of a sweep, by their index in its grid. */
  | { kind: "sweep"; name: string; points: number[] };

/** Plain data, so that it can be sent to the simulator's process. */
export interface Job extends ChipChoice {
  /** An absolute path. */
  file: string;
  task: Task;
  /** The text of files that have unsaved edits, by absolute path. */
  unsaved?: Record<string, string>;
  limits?: Partial<Limits>;
  /** How many threads may compute values; by default, as many as the host has. */
  threads?: number;
}

export interface DeclaredLaunch {
  name: string;
  location: Location;
}

export interface DeclaredSweep extends DeclaredLaunch {
  axes: string[];
  pointCount: number;
}

export interface JobResult {
  /** Faults of the file itself. A launch's findings are in its own report. */
  findings: Finding[];
  launches: DeclaredLaunch[];
  sweeps: DeclaredSweep[];
  results: (LaunchResult & { point?: Record<string, string | number> })[];
  materialised?: PlainLaunch;
  /** Every file that the result depends on. */
  files: string[];
}

export interface JobHooks extends Omit<ProgramHost, "sources" | "compile" | "debuggable"> {
  compile(unit: SourceUnit, limits: Limits): CompiledModule;
  onLaunchStart?(launch: DeclaredLaunch, index: number, total: number): void;
  onProgress?(fraction: number): void;
  onResult?(result: JobResult["results"][number]): void;
  /** The path of the bundled value-worker.ts. Without it, values are computed on this thread. */
  workerEntry?: string;
  /** For a debugger: the cores on which breakpoints stop. */
  stopsOn?(core: Core): boolean;
}

export interface LoadedFile {
  program: Program;
  declarations: LaunchDeclaration[];
  findings: FindingLog;
  sources: Sources;
}

/** Runs the file's top level. If that fails, `findings` says why and nothing is declared. */
export function loadFile(job: Job, hooks: JobHooks, debuggable = false): LoadedFile {
  const limits = { ...DEFAULT_LIMITS, ...job.limits };
  const sources = new Sources(job.unsaved ?? {}, limits);
  const program = new Program(job.file, {
    ...hooks,
    sources,
    debuggable,
    compile: (unit) => hooks.compile(unit, limits),
  });
  const findings = new FindingLog(program.sites);
  const declarations: LaunchDeclaration[] = [];
  setDataFileContext(program.sites, sources.consulted);
  cursor.site = 0;
  try {
    setHostChip(assumedChip(job));
    new Watchdog(limits, "seconds").guard(() => collectDeclarations(declarations, () => program.load()));
  } catch (thrown) {
    reportThrown(thrown, program, findings);
    declarations.length = 0;
  }
  return { program, declarations, findings, sources };
}

export function runJob(job: Job, hooks: JobHooks): JobResult {
  const { onProgress, stopsOn, workerEntry } = hooks;
  const modules = new Map<string, CompiledModule>();
  const compile: JobHooks["compile"] = (unit, limits) => {
    modules.set(unit.path, hooks.compile(unit, limits));
    return modules.get(unit.path)!;
  };
  // The other cores run a second copy of the code, which has no source map and so no breakpoints.
  const unmapped = stopsOn && loadFile(job, hooks);
  const loaded = loadFile(job, { ...hooks, compile }, !!stopsOn);
  const { program, declarations, findings, sources } = loaded;
  const { limits } = sources;
  const declared = ({ name, site }: LaunchDeclaration): DeclaredLaunch => ({
    name,
    location: locationOf(program.sites[site]),
  });
  const launches = declarations.filter(({ grid }) => !grid);
  const sweeps = declarations.filter(({ grid, site }) => {
    if (!grid || pointCount(grid) <= limits.sweepPoints) return !!grid;
    findings.report(
      limit,
      site,
      new LimitReached("sweepPoints", t("The grid has {0} points.", pointCount(grid)), limits).message,
    );
    return false;
  });
  const runs = selectRuns(job.task, launches, sweeps);
  const { chip, defaultChip } = job;
  const flags = job.task.kind === "launches" ? job.task : { values: false };
  const results = runs.map(({ declaration, point }, index) => {
    hooks.onLaunchStart?.(declared(declaration), index, runs.length);
    const twin = unmapped && { kernel: unmapped.declarations[declarations.indexOf(declaration)].kernel, stopsOn };
    const threads = workerEntry === undefined ? undefined : { workerEntry, job, modules, launch: declaration.name };
    const run = runLaunch(program, declaration, {
      ...flags,
      chip,
      defaultChip,
      limits,
      point,
      onProgress,
      twin,
      threads,
    });
    const result = { ...run, point: point && describePoint(point) };
    hooks.onResult?.(result);
    return result;
  });
  const materialised = job.task.kind === "materialise" ? materialise(loaded, job.task.name, job) : undefined;
  return {
    materialised,
    findings: findings.toFindings([]),
    launches: launches.map(declared),
    sweeps: sweeps.map((sweep) => ({
      ...declared(sweep),
      axes: Object.keys(sweep.grid!),
      pointCount: pointCount(sweep.grid!),
    })),
    results,
    files: [...sources.consulted],
  };
}

function selectRuns(
  task: Task,
  launches: LaunchDeclaration[],
  sweeps: LaunchDeclaration[],
): { declaration: LaunchDeclaration; point?: Record<string, unknown> }[] {
  if (task.kind === "list" || task.kind === "materialise") return [];
  if (task.kind === "launches") {
    return launches.filter(({ name }) => task.names?.includes(name) ?? true).map((declaration) => ({ declaration }));
  }
  const declaration = sweeps.find(({ name }) => name === task.name);
  return declaration ? task.points.map((index) => ({ declaration, point: pointAt(declaration.grid!, index) })) : [];
}
