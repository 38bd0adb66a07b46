import { randomUUID } from "node:crypto";
import { mkdir, rm } from "node:fs/promises";
import { dirname } from "node:path";
import type { Connection } from "vscode-languageserver";
import type { LaunchReport, LaunchResult } from "../../simulator/launch/report";
import { TimelineBrowser } from "../../simulator/profile/browser";
import { matchSites } from "../../simulator/profile/compare-runs";
import { record, type Recording, type RunRecord, type SourceReader } from "../../simulator/profile/recording";
import type { SiteCost } from "../../simulator/profile/summary";
import { t } from "../../simulator/text";
import { RESULTS_CHANGED, type PanelRequests, type ResultHeader, type ResultView } from "../protocol/panel";
import type { SweepResult } from "../runner/sweep";
import { openProfile, saveProfile } from "./profile-file";

/** Where a result came from. */
export interface Provenance {
  /** The kernel file that was run. */
  file: string;
  /** Every file that the result depends on. */
  files: readonly string[];
  /** Whether one of them changed while it ran. */
  outdated?: boolean;
}

/** The baseline as one launch sees it. */
export interface BaselineMatch {
  report: LaunchReport;
  /** What the same call cost in the baseline; empty for a new call. */
  costsOf(site: number): SiteCost[];
}

export interface StoreLimits {
  results: number;
  /** In all kept timelines together. With its index, an instruction takes about 90 B. */
  instructions: number;
}

interface Entry {
  header: ResultHeader;
  files: readonly string[];
  recording?: Recording;
  browser?: TimelineBrowser;
  sweep?: SweepResult;
  lastUse: number;
}

/** Keeps the latest runs and sweeps for the panel. The least recently used go first, and the baseline stays. */
export class ProfileStore {
  private readonly entries = new Map<string, Entry>();
  private readonly changeListeners: (() => void)[] = [];
  private readonly baselineListeners: (() => void)[] = [];
  private baseline?: RunRecord & { id: string };
  private baselineFile?: string;
  private baselineWrites: Promise<unknown> = Promise.resolve();
  private clock = 0;

  /** `readSource` gives a file's text as the simulator saw it, with unsaved edits. */
  constructor(
    private readonly readSource: SourceReader,
    private readonly limits: StoreLimits = { results: 48, instructions: 6_000_000 },
  ) {}

  /** Returns the id that the panel shows it by. */
  addRun(result: LaunchResult, from: Provenance): string {
    return this.add("run", result.report.name, from, { recording: record(result, this.readSource) });
  }

  addSweep(sweep: SweepResult, from: Provenance): string {
    return this.add("sweep", sweep.name, from, { sweep });
  }

  /** Marks every result that depends on the file as outdated. */
  fileChanged(path: string): void {
    this.outdate(({ files }) => files.includes(path));
  }

  /** For a change that concerns every result, such as another chip. */
  settingsChanged(): void {
    this.outdate(() => true);
  }

  /** Without an id, it clears the baseline. */
  pin(id?: string): void {
    this.baseline = id === undefined ? undefined : { id, ...withoutTimeline(this.recordingOf(id)) };
    for (const listener of [...this.baselineListeners, ...this.changeListeners]) listener();
  }

  /** Takes up the baseline that an earlier server left at `path`, if it is sound, and leaves later ones there. */
  async keepBaselineIn(path: string): Promise<void> {
    this.baselineFile = path;
    const recording = await openProfile(path).catch(() => undefined);
    if (recording) this.baseline = { id: randomUUID(), ...withoutTimeline(recording) };
  }

  onBaselineChange(listener: () => void): void {
    this.baselineListeners.push(listener);
  }

  /** The baseline, if it is a run of the launch that `report` is the current result of. */
  baselineFor(report: LaunchReport): BaselineMatch | undefined {
    const { baseline } = this;
    if (baseline?.report.name !== report.name || baseline.report.kernel?.name !== report.kernel?.name) return undefined;
    let matches: number[] | undefined;
    return {
      report: baseline.report,
      costsOf: (site) => {
        const match = (matches ??= matchSites(record({ report }, this.readSource), baseline))[site];
        return baseline.report.profile?.sites.filter((cost) => cost.site === match) ?? [];
      },
    };
  }

  list(): ResultHeader[] {
    const headers = [...this.entries.values()].map(({ header }) => header);
    const keyOf = ({ id, kind, file, name, freshness }: ResultHeader): string =>
      freshness === "saved" ? id : JSON.stringify([kind, file, name]);
    return [...new Map(headers.map((header) => [keyOf(header), header])).values()];
  }

  /** The newest result of a launch or sweep, if the store still holds one. */
  latest(kind: ResultHeader["kind"], file: string, name: string): ResultHeader | undefined {
    return this.list().find((r) => r.kind === kind && r.file === file && r.name === name && r.freshness !== "saved");
  }

  view(id: string): ResultView | null {
    const entry = this.use(id);
    if (!entry) return null;
    if (entry.sweep) return { ...entry.header, kind: "sweep", sweep: entry.sweep };
    const outline = this.browserOf(id)?.outline();
    return { ...entry.header, kind: "run", ...withoutTimeline(entry.recording!), outline, baseline: this.baseline };
  }

  async open(path: string): Promise<string> {
    const recording = await openProfile(path);
    const { name, location } = recording.report;
    return this.add("run", name, { file: location.file, files: [] }, { recording }, "saved");
  }

  register(connection: Pick<Connection, "onRequest" | "sendNotification">): void {
    const handlers: {
      [Method in keyof PanelRequests]: (
        params: PanelRequests[Method]["params"],
      ) => PanelRequests[Method]["result"] | Promise<PanelRequests[Method]["result"]>;
    } = {
      "ascendc/panel/list": () => this.list(),
      "ascendc/panel/view": ({ id }) => this.view(id),
      "ascendc/panel/query": ({ id, query }) => this.browserOf(id)?.answer(query) ?? null,
      "ascendc/panel/pin": ({ id }) => (this.pin(id), this.writeBaseline().then(() => null)),
      "ascendc/panel/save": ({ id, path }) => saveProfile(path, this.recordingOf(id)).then(() => null),
      "ascendc/panel/open": async ({ path }) => ({ id: await this.open(path) }),
    };
    for (const [method, handler] of Object.entries(handlers))
      connection.onRequest(method, async (params): Promise<unknown> => handler(params as never));
    this.changeListeners.push(() => void connection.sendNotification(RESULTS_CHANGED));
  }

  /** Writes take turns, so that the file ends up with the last choice. */
  private writeBaseline(): Promise<void> {
    const { baseline, baselineFile: path } = this;
    const write = this.baselineWrites.then(async () => {
      if (path === undefined) return;
      if (!baseline) return rm(path, { force: true });
      await mkdir(dirname(path), { recursive: true });
      await saveProfile(path, baseline);
    });
    this.baselineWrites = write.catch(() => undefined);
    return write;
  }

  private add(
    kind: ResultHeader["kind"],
    name: string,
    { file, files, outdated }: Provenance,
    content: Pick<Entry, "recording" | "sweep">,
    freshness: ResultHeader["freshness"] = outdated ? "outdated" : "current",
  ): string {
    // The editor remembers ids, so they must not repeat after the server restarts.
    const id = randomUUID();
    this.entries.set(id, { header: { id, kind, name, file, freshness }, files, ...content, lastUse: ++this.clock });
    this.evict();
    for (const listener of this.changeListeners) listener();
    return id;
  }

  private evict(): void {
    const newestFirst = [...this.entries.values()].sort((a, b) => b.lastUse - a.lastUse);
    let instructions = 0;
    newestFirst.forEach((entry, age) => {
      const count = entry.recording?.timeline?.count ?? 0;
      if (age >= this.limits.results && entry.header.id !== this.baseline?.id) this.entries.delete(entry.header.id);
      else if (age === 0 || instructions + count <= this.limits.instructions) instructions += count;
      else if (count > 0) Object.assign(entry, { recording: withoutTimeline(entry.recording!), browser: undefined });
    });
  }

  private outdate(isAffected: (entry: Entry) => boolean): void {
    const affected = [...this.entries.values()].filter((e) => e.header.freshness === "current" && isAffected(e));
    for (const entry of affected) entry.header = { ...entry.header, freshness: "outdated" };
    if (affected.length > 0) for (const listener of this.changeListeners) listener();
  }

  private use(id: string): Entry | undefined {
    const entry = this.entries.get(id);
    if (entry) entry.lastUse = ++this.clock;
    return entry;
  }

  private recordingOf(id: string): Recording {
    const recording = this.use(id)?.recording;
    if (!recording) throw new Error(t("This run is no longer in memory. Run it again."));
    return recording;
  }

  private browserOf(id: string): TimelineBrowser | undefined {
    const entry = this.use(id);
    if (!entry?.recording?.timeline) return undefined;
    return (entry.browser ??= new TimelineBrowser(entry.recording.timeline, entry.recording.sourceLines));
  }
}

function withoutTimeline({ report, sourceLines, recordedAt }: Recording): RunRecord {
  return { report, sourceLines, recordedAt };
}
