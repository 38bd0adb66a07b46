import type { LaunchReport, LaunchResult } from "../launch/report";
import type { Timeline } from "../timing/timeline";

/** A launch's report with the source that it was made from, so that it can be read after the files have changed. */
export interface RunRecord {
  report: LaunchReport;
  /** The trimmed line on which each of `report.sites` starts, or "" where the file could not be read. */
  sourceLines: string[];
  /** In milliseconds since 1970. */
  recordedAt: number;
}

/** All that a saved profile holds. */
export interface Recording extends RunRecord {
  timeline?: Timeline;
}

export type SourceReader = (file: string) => string | undefined;

const MAX_LINE_LENGTH = 200;

export function record({ report, timeline }: LaunchResult, readSource: SourceReader): Recording {
  const files = new Set(report.sites.map(({ file }) => file));
  const linesOf = new Map([...files].map((file) => [file, readSource(file)?.split(/\r\n|\r|\n/) ?? []]));
  const sourceLines = report.sites.map(({ file, line }) => excerpt(linesOf.get(file)![line - 1] ?? ""));
  return { report, timeline, sourceLines, recordedAt: Date.now() };
}

/** A line of source as a record keeps it. */
export function excerpt(line: string): string {
  return line.trim().slice(0, MAX_LINE_LENGTH);
}

/** The last part of a path from any operating system. */
export function baseName(path: string): string {
  return path.slice(Math.max(path.lastIndexOf("/"), path.lastIndexOf("\\")) + 1);
}

/** A call may run over several lines, but a longer span is a loop or a function, whose lines have their own calls. */
const MAX_CALL_LINES = 12;

/**
 * The sites with instructions on a line of source. Where the file may have changed since the run, the line is known by
 * its text and no longer by its number.
 */
export function sitesOnLine(
  { report, sourceLines }: RunRecord,
  cursor: { file: string; line: number; text: string },
  mayHaveChanged: boolean,
): number[] {
  const nameOf = (path: string): string => (mayHaveChanged ? baseName(path) : path).toLowerCase();
  const active = [...new Set(report.profile?.sites.map(({ site }) => site))];
  const inFile = active.filter((site) => nameOf(report.sites[site].file) === nameOf(cursor.file));
  if (mayHaveChanged) return inFile.filter((site) => cursor.text !== "" && sourceLines[site] === cursor.text);
  return inFile.filter((site) => {
    const { line, endLine } = report.sites[site];
    return line === cursor.line || (line < cursor.line && cursor.line <= endLine && endLine - line < MAX_CALL_LINES);
  });
}
