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
  const sourceLines = report.sites.map(({ file, line }) =>
    (linesOf.get(file)![line - 1] ?? "").trim().slice(0, MAX_LINE_LENGTH),
  );
  return { report, timeline, sourceLines, recordedAt: Date.now() };
}

/** The last part of a path from any operating system. */
export function baseName(path: string): string {
  return path.slice(Math.max(path.lastIndexOf("/"), path.lastIndexOf("\\")) + 1);
}
