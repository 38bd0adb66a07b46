// Keeps the results for the open kernel files in step with their text. It knows nothing of LSP.
import { DEFAULT_CHIP, findChip, type Chip } from "../../simulator/chips/chips";
import type { Job, Task } from "../../simulator/launch/job";
import { DEFAULT_LIMITS, type LimitName } from "../../simulator/limits";
import type { Finding } from "../../simulator/rules/findings";
import { analyse, type Analysis } from "../analysis/analyse";
import { combineFindings } from "../analysis/combine";
import type { Probe } from "../analysis/probe";
import { isAscendCpp, loadCppParser } from "../cpp";
import { ProfileStore } from "../profiles/store";
import type { Settings } from "../protocol/runs";
import { SimulatorProcess } from "../runner/simulator-process";
import { CheckedFile, type KnownLaunch } from "./checked-file";
import { DryRuns } from "./dry-runs";
import { Files } from "./files";
import { findImporters, isKernelScript, relativePathsIn } from "./launch-files";

const DEFAULT_SETTINGS: Settings = {
  chip: DEFAULT_CHIP.name,
  dryRunOnType: true,
  dryRunDelay: 400,
  inlayHints: true,
  codeLens: true,
  advice: true,
  limits: {},
};

/** Lets a burst of edits cost one static read. */
const ANNOUNCE_MILLISECONDS = 10;

export class Workspace {
  readonly files = new Files();
  readonly store = new ProfileStore((path) => this.files.read(path));
  settings = DEFAULT_SETTINGS;
  isTrusted = false;
  translations: Record<string, string> = {};

  /** The open kernel files, and the files that launch their kernels. The last to have changed comes last. */
  private readonly checked = new Map<string, CheckedFile>();
  /** For each open kernel file, the scripts that import it. */
  private readonly importers = new Map<string, string[]>();
  private readonly listeners: (() => void)[] = [];
  private dryRuns: DryRuns | undefined;
  private announcement: NodeJS.Timeout | undefined;
  private cppParser: "absent" | "loading" | "settled" = "absent";
  private followCount = 0;
  private isDisposed = false;

  constructor(
    readonly simulatorEntry: string,
    readonly log: (text: string) => void,
  ) {
    this.store.onBaselineChange(() => this.announce());
  }

  get chip(): Chip {
    return findChip(this.settings.chip) ?? DEFAULT_CHIP;
  }

  get isDryRunning(): boolean {
    return this.isTrusted && this.settings.dryRunOnType && !this.isDisposed;
  }

  /** Called soon after any result has changed. */
  onChange(listener: () => void): void {
    this.listeners.push(listener);
  }

  announce(): void {
    if (this.isDisposed) return;
    this.announcement ??= setTimeout(() => {
      this.announcement = undefined;
      for (const listener of this.listeners) listener();
    }, ANNOUNCE_MILLISECONDS);
  }

  /** A setting of the wrong type keeps its default. */
  configure(given: Partial<Settings> | undefined): void {
    const outline = (): string => JSON.stringify([this.chip.name, this.files.limits]);
    const before = outline();
    const valid = Object.entries(given ?? {}).filter(
      ([key, value]) => value !== null && typeof value === typeof DEFAULT_SETTINGS[key as keyof Settings],
    );
    this.settings = { ...DEFAULT_SETTINGS, ...Object.fromEntries(valid) };
    const limits = Object.entries(this.settings.limits).filter(
      ([name, value]) => DEFAULT_LIMITS[name as LimitName] && value > 0,
    );
    this.files.limits = { ...DEFAULT_LIMITS, ...Object.fromEntries(limits) };
    if (outline() !== before) this.noteChange();
    this.resume();
  }

  trust(): void {
    this.isTrusted = true;
    this.resume();
  }

  /** An open file's text; undefined once it is closed. */
  setText(path: string, text: string | undefined): void {
    const before = this.files.read(path);
    this.files.setText(path, text);
    const after = this.files.read(path);
    const wasKernel = this.importers.has(path);
    const isKernel = text !== undefined && (isKernelScript(path) || isAscendCpp(path, text));
    if (after !== before) this.noteChange(path);
    if (!isKernel && !wasKernel && this.dependents(path).length === 0) return;
    if (!isKernel) this.importers.delete(path);
    else if (!wasKernel) this.importers.set(path, []);
    if (isKernel !== wasKernel || String(relativePathsIn(after)) !== String(relativePathsIn(before)))
      this.selectFiles();
    this.resume();
  }

  /** Files that have changed on disk. An open file's text comes from the editor instead. */
  filesChanged(paths: readonly string[]): void {
    const closed = paths.filter((path) => !this.files.isOpen(path));
    // Deleting or moving a folder is reported for the folder alone.
    const known = [...this.checked.values()].flatMap(({ dependencies }) => [...dependencies]);
    const inside = known.filter((path) =>
      closed.some((folder) => /^[\\/]/.test(path.slice(folder.length)) && path.startsWith(folder)),
    );
    const changed = [...closed, ...inside.filter((path) => !this.files.isOpen(path))];
    const isConcerned = changed.some((path) => isKernelScript(path) || known.includes(path));
    for (const path of changed) this.noteChange(path);
    if (!isConcerned) return;
    this.selectFiles();
    this.resume();
  }

  /** With its static read up to date. */
  get(path: string): CheckedFile | undefined {
    const file = this.checked.get(path);
    if (!file || file.analysis || file.failure || !this.canRead(path)) return file;
    try {
      file.analysis = this.read(path);
      file.dependOn(file.analysis.files);
    } catch (thrown) {
      file.failure = String(thrown);
      this.log(`${path}: ${(thrown as Error).stack}\n`);
    }
    return file;
  }

  all(): CheckedFile[] {
    return [...this.checked.keys()].sort().map((path) => this.get(path)!);
  }

  /** The checked files that `path` is a part of, itself first. */
  through(path: string): CheckedFile[] {
    const files = this.all().filter(({ dependencies }) => dependencies.has(path));
    return files.sort((a, b) => Number(b.path === path) - Number(a.path === path));
  }

  read(path: string, probe?: Probe): Analysis {
    return analyse(path, this.files.sources(), this.chip, { launchFiles: this.importers.get(path), probe });
  }

  get findings(): Finding[] {
    const files = this.all();
    const read = files.flatMap(({ analysis }) => analysis?.findings ?? []);
    const found = combineFindings(
      read,
      files.flatMap(({ runFindings }) => runFindings),
    );
    return found.filter(({ severity }) => severity !== "advice" || this.settings.advice);
  }

  /** The launches that run code of `path`, or that it declares. */
  launchesThrough(path: string): KnownLaunch[] {
    return this.through(path).flatMap((file) =>
      file.launches.filter(
        ({ kernel, location, report }) =>
          file.path === path ||
          [kernel, location].some((place) => place?.file === path) ||
          report?.sites.some((site) => site.file === path),
      ),
    );
  }

  follow(path: string, name: string): void {
    const file = this.checked.get(path);
    if (file) file.followed = { name, at: ++this.followCount };
    this.announce();
  }

  /** The user's latest choice among `launches`, or else the first. */
  followedAmong(launches: readonly KnownLaunch[]): KnownLaunch | undefined {
    const chosenAt = ({ file, name }: KnownLaunch): number => {
      const followed = this.checked.get(file)?.followed;
      return followed && followed.name === name ? followed.at : 0;
    };
    return launches.filter(({ kind }) => kind === "launch").sort((a, b) => chosenAt(b) - chosenAt(a))[0];
  }

  jobFor(file: string, task: Task): Job {
    return { file, task, defaultChip: this.chip.name, unsaved: this.files.unsaved, limits: this.files.limits };
  }

  newSimulator(): SimulatorProcess {
    return Object.assign(new SimulatorProcess(this.simulatorEntry, this.log), { translations: this.translations });
  }

  awaitsDryRun(file: CheckedFile): boolean {
    return this.isDryRunning && isKernelScript(file.path) && !file.declarations && !file.failure;
  }

  nextToDryRun(): CheckedFile | undefined {
    return [...this.checked.values()].findLast((file) => this.awaitsDryRun(file));
  }

  dispose(): void {
    this.isDisposed = true;
    clearTimeout(this.announcement);
    this.dryRuns?.dispose();
  }

  private dependents(path: string | undefined): CheckedFile[] {
    return [...this.checked.values()].filter(({ dependencies }) => path === undefined || dependencies.has(path));
  }

  /** Without a path, a setting has changed on which all results depend. */
  private noteChange(path?: string): void {
    this.files.noteChange(path);
    if (path === undefined) this.store.settingsChanged();
    else this.store.fileChanged(path);
    for (const file of this.dependents(path)) this.invalidate(file);
  }

  private invalidate(file: CheckedFile): void {
    file.invalidate();
    this.dryRuns?.supersede(file);
    this.checked.delete(file.path);
    this.checked.set(file.path, file);
  }

  /** Decides which files are checked. */
  private selectFiles(): void {
    for (const [path, before] of this.importers) {
      const importers = findImporters(path, this.files);
      this.importers.set(path, importers);
      const file = this.checked.get(path);
      if (file && String(importers) !== String(before)) file.analysis = undefined;
    }
    const wanted = new Set([...[...this.importers.values()].flat(), ...this.importers.keys()]);
    for (const [path, file] of this.checked) {
      if (wanted.has(path)) continue;
      this.dryRuns?.supersede(file);
      this.checked.delete(path);
    }
    for (const path of wanted) if (!this.checked.has(path)) this.checked.set(path, new CheckedFile(path));
  }

  private resume(): void {
    this.announce();
    if (!this.isDryRunning) return;
    (this.dryRuns ??= new DryRuns(this, this.newSimulator())).schedule(this.settings.dryRunDelay);
  }

  /** The C++ parser is loaded for the first file that needs it. */
  private canRead(path: string): boolean {
    if (isKernelScript(path) || this.cppParser === "settled") return true;
    if (this.cppParser === "absent") {
      this.cppParser = "loading";
      void loadCppParser()
        .catch((thrown) => this.log(`${thrown}\n`))
        .then(() => {
          this.cppParser = "settled";
          this.announce();
        });
    }
    return false;
  }
}
