import type { InlayHint } from "vscode-languageserver";
import { findChip } from "../../../simulator/chips/chips";
import { Memory } from "../../../simulator/chips/memories";
import type { LaunchReport } from "../../../simulator/launch/report";
import type { Location } from "../../../simulator/machine/sites";
import { formatBytes, formatPercent } from "../../../simulator/profile/format";
import { t } from "../../../simulator/text";
import type { BufferUse } from "../../analysis/analysis";
import type { Workspace } from "../../workspace/workspace";
import { pathOf, type Session } from "../session";
import { briefCost, describeSource, SEPARATOR } from "../wording";

interface Note {
  location: Location;
  text: string;
}

export function registerInlayHints(session: Session): void {
  const { connection, workspace } = session;
  connection.languages.inlayHint.on(({ textDocument, range }) => {
    const hints = workspace.settings.inlayHints ? hintsOf(pathOf(textDocument.uri), workspace) : [];
    return hints.filter(({ position }) => position.line >= range.start.line && position.line <= range.end.line);
  });
  workspace.onChange(() => {
    if (session.capabilities.workspace?.inlayHint?.refreshSupport)
      connection.languages.inlayHint.refresh().catch(() => undefined);
  });
}

/** One hint at the end of each line, so that the code itself does not shift as results come and go. */
function hintsOf(path: string, workspace: Workspace): InlayHint[] {
  const report = workspace.followedAmong(workspace.launchesThrough(path))?.report;
  const read = workspace
    .through(path)
    .slice(0, 1)
    .flatMap(({ analysis }) => analysis?.kernels ?? []);
  const ran = report ? bufferNotes(buffersOf(report), "together") : [];
  const known = bufferNotes(
    read.flatMap(({ buffers }) => buffers),
    "each",
  );
  const unseen = known.filter(({ location }) => !ran.some((note) => placeOf(note.location) === placeOf(location)));
  const costs = report ? costNotes(report, workspace) : [];
  const byLine = new Map<number, Note[]>();
  for (const note of [...ran, ...unseen, ...costs].filter(({ location }) => location.file === path)) {
    byLine.set(note.location.endLine, [...(byLine.get(note.location.endLine) ?? []), note]);
  }
  const lines = (workspace.files.read(path) ?? "").split(/\r\n|\r|\n/);
  return [...byLine].map(([line, notes]) => ({
    position: { line: line - 1, character: lines[line - 1]?.length ?? 0 },
    label: notes.map(({ text }) => text).join(SEPARATOR),
    tooltip: notes.some((note) => costs.includes(note)) ? describeSource(report!) : undefined,
    paddingLeft: true,
  }));
}

function placeOf({ file, line, column }: Location): string {
  return `${file} ${line} ${column}`;
}

function buffersOf({ buffers, sites, chip }: LaunchReport): BufferUse[] {
  // Both kinds of core of a MIX kernel may make the same call.
  const distinct = new Map(buffers.map((buffer) => [`${buffer.site} ${buffer.memory} ${buffer.address}`, buffer]));
  return [...distinct.values()].map(({ site, memory, count, bytesEach }) => ({
    location: sites[site],
    memory,
    bytes: count * bytesEach,
    capacity: findChip(chip)!.capacity[memory],
  }));
}

/** A launch knows how often a call reserved memory. The static read does not, so it speaks only of a constant size. */
function bufferNotes(buffers: readonly BufferUse[], counting: "together" | "each"): Note[] {
  const groups = new Map<string, BufferUse[]>();
  for (const buffer of buffers) {
    const key = `${placeOf(buffer.location)} ${buffer.memory}`;
    groups.set(key, [...(groups.get(key) ?? []), buffer]);
  }
  return [...groups.values()].flatMap((same) => {
    const [{ location, memory, capacity, bytes: first }] = same;
    if (counting === "each" && same.some(({ bytes }) => bytes !== first)) return [];
    const bytes = counting === "each" ? first : same.reduce((sum, buffer) => sum + buffer.bytes, 0);
    return [
      { location, text: t("{0}, {1} of {2}", formatBytes(bytes), formatPercent(bytes / capacity), Memory[memory]) },
    ];
  });
}

function costNotes(report: LaunchReport, { store }: Workspace): Note[] {
  const { profile, sites } = report;
  const baseline = store.baselineFor(report);
  return (profile?.sites ?? []).flatMap((cost) => {
    const text = briefCost(
      cost,
      profile!,
      baseline?.costsOf(cost.site).find(({ pipe }) => pipe === cost.pipe),
    );
    return text && cost.site > 0 ? [{ location: sites[cost.site], text }] : [];
  });
}
