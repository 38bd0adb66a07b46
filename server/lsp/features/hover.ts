import { MarkupKind, type Hover, type Position } from "vscode-languageserver";
import { findChip } from "../../../simulator/chips/chips";
import { PIPE_LABELS } from "../../../simulator/chips/pipes";
import type { LaunchReport } from "../../../simulator/launch/report";
import { formatBytes, formatCount, formatTime } from "../../../simulator/profile/format";
import { t } from "../../../simulator/text";
import { Probe, type Placement, type Sighting } from "../../analysis/probe";
import type { Workspace } from "../../workspace/workspace";
import { apiHelp } from "../api-help";
import { pathOf, type Session } from "../session";
import { countPerCore, describeSource, escapeMarkdown } from "../wording";

export function registerHover({ connection, workspace }: Session): void {
  connection.onHover(({ textDocument, position }) => hoverAt(pathOf(textDocument.uri), position, workspace));
}

function hoverAt(path: string, { line, character }: Position, workspace: Workspace): Hover | null {
  const [owner] = workspace.through(path);
  if (!owner?.analysis) return null;
  const text = workspace.files.read(path) ?? "";
  const lineText = text.split(/\r\n|\r|\n/)[line] ?? "";
  const words = [...lineText.matchAll(/[\p{ID_Start}_$#][\p{ID_Continue}$]*/gu)];
  const found = words.find(({ 0: word, index }) => index <= character && character <= index + word.length);
  if (!found || lineText.slice(0, found.index).includes("//")) return null;
  const { 0: word, index } = found;
  const report = workspace.followedAmong(workspace.launchesThrough(path))?.report;
  const chip = findChip(report?.chip ?? owner.analysis.kernels[0]?.chip ?? "") ?? workspace.chip;
  const probe = new Probe(path, line + 1, index + 1, word);
  workspace.read(owner.path, probe);
  const sections = [
    describeSightings(word, probe.result, report),
    apiHelp({ word, before: lineText.slice(0, index), text, isScript: path.endsWith(".ts") }, chip),
    report && lineProfile(report, path, line + 1, word),
  ].filter(Boolean);
  if (sections.length === 0) return null;
  return {
    contents: { kind: MarkupKind.Markdown, value: sections.join("\n\n---\n\n") },
    range: { start: { line, character: index }, end: { line, character: index + word.length } },
  };
}

function describeSightings(word: string, sightings: Sighting[], report: LaunchReport | undefined): string {
  const constants = sightings.flatMap((sighting) => (sighting.kind === "constant" ? [sighting.text] : []));
  const isTrivial = constants.length === 1 && constants[0] === word;
  const lines = [
    ...(constants.length > 0 && !isTrivial ? [`${word} = ${constants.join(" | ")}`] : []),
    ...sightings.flatMap((sighting) => (sighting.kind === "constant" ? [] : describePlacement(sighting, report))),
  ];
  return lines.map(escapeMarkdown).join("\n\n");
}

function describePlacement(placement: Placement, report: LaunchReport | undefined): string[] {
  const { name, position, memory, address, bytes, count, dtype, elements } = placement;
  const size = dtype ? t("{0} {1} elements, {2} B", elements!, dtype, bytes) : t("{0} × {1} B", count!, bytes);
  const facts = [
    t("{0} in {1}", position, memory),
    ...(name ? [t("buffer {0}", name)] : []),
    ...(Number.isNaN(address) ? [] : [t("from byte {0}", address)]),
    ...(Number.isNaN(bytes) ? [] : [size]),
  ].join(", ");
  const placed = report?.buffers.filter((buffer) => buffer.name === name) ?? [];
  if (!Number.isNaN(address + bytes) || new Set(placed.map((buffer) => buffer.address)).size !== 1) return [facts];
  const [{ count: copies, bytesEach, address: start }] = placed;
  return [
    facts,
    t('In the launch "{0}", {1} is {2} × {3} B from byte {4}.', report!.name, name, copies, bytesEach, start),
  ];
}

/** Shown on the name of a call, so that it does not follow the pointer over the whole line. */
function lineProfile(report: LaunchReport, path: string, line: number, word: string): string | undefined {
  const costs = (report.profile?.sites ?? []).filter(
    ({ site }) => report.sites[site].file === path && report.sites[site].line === line,
  );
  if (!costs.some(({ site }) => report.sites[site].callee === word)) return undefined;
  const rows = costs.map((cost) => [
    escapeMarkdown(report.sites[cost.site].callee),
    PIPE_LABELS[cost.pipe],
    formatTime(cost.busy),
    formatTime(cost.stall),
    formatCount(countPerCore(cost)),
    cost.bytes > 0 ? formatBytes(Math.round(cost.bytes / cost.cores)) : "",
  ]);
  const head = [t("Call"), t("Pipe"), t("Busy"), t("Waiting"), t("Count"), t("Bytes")];
  const table = [head, [":--", ":--", "--:", "--:", "--:", "--:"], ...rows].map((cells) => `| ${cells.join(" | ")} |`);
  return `${table.join("\n")}\n\n${escapeMarkdown(describeSource(report))}`;
}
