// What `ascendc run --out` writes for one launch.
import { stringify } from "csv-stringify/sync";
import { existsSync, readFileSync } from "node:fs";
import { mkdir, readdir } from "node:fs/promises";
import { dirname, join } from "node:path";
import { npyHeader, npyTypeOf } from "../../simulator/launch/npy";
import type { LaunchResult } from "../../simulator/launch/report";
import { DEFAULT_LIMITS } from "../../simulator/limits";
import { decodeSource } from "../../simulator/loader/sources";
import { ALL_TYPES } from "../../simulator/numeric/dtype";
import { chromeTrace } from "../../simulator/profile/chrome-trace";
import { distinctFileNames } from "../../simulator/profile/file-names";
import { profilerTables } from "../../simulator/profile/profiler-tables";
import { record } from "../../simulator/profile/recording";
import { t } from "../../simulator/text";
import { PROFILE_EXTENSION } from "../protocol/panel";
import { htmlReport, type ReportAssets } from "./html-report";
import { encodeProfile } from "./profile-file";
import { writeWhole, type FileContent } from "./write-whole";

export type { ReportAssets };

export interface RunFiles {
  directory: string;
  /** Relative to `directory`, with "/" between the parts. */
  files: string[];
  /** What the user should know of them, such as what was left out. */
  notes: string[];
}

export interface FileLimits {
  traceInstructions?: number;
  /** A report holds no timeline beyond this, because a browser must unpack all of it. */
  reportInstructions?: number;
}

/** A folder name for each of several launches. */
export const launchFolders = distinctFileNames;

const PROFILE_FILE = `profile.${PROFILE_EXTENSION}`;
const TIMED_FILES = ["trace.json", "op_summary.csv", "OpBasicInfo.csv", "PipeUtilization.csv"];

/** Each file appears whole or not at all. Nothing else in the directory is touched. */
export async function writeRunFiles(
  directory: string,
  result: LaunchResult,
  assets: ReportAssets,
  { traceInstructions, reportInstructions = DEFAULT_LIMITS.reportInstructions }: FileLimits = {},
): Promise<RunFiles> {
  const { report, timeline, outputData } = result;
  const [files, notes]: string[][] = [[], []];
  const write = async (name: string, content: FileContent): Promise<void> => {
    const path = join(directory, name);
    await mkdir(dirname(path), { recursive: true });
    await writeWhole(path, content);
    files.push(name);
  };

  const outputNames = distinctFileNames(report.outputs.map(({ name }) => name));
  for (const [index, data] of (outputData ?? []).entries()) {
    const { dtype, shape } = report.outputs[index];
    const type = npyTypeOf(ALL_TYPES.find(({ name }) => name === dtype)!);
    await write(`${outputNames[index]}.bin`, data);
    await write(`${outputNames[index]}.npy`, [npyHeader(type, dtype === "int4b_t" ? [data.length] : shape), data]);
  }

  if (timeline) {
    const { instructions, text } = chromeTrace(report, timeline, traceInstructions);
    await write("trace.json", text);
    if (instructions < timeline.count) {
      notes.push(
        t(
          "trace.json holds {0} of {1} instructions, from the slowest cores. {2} holds them all; for a larger trace, pass --limit traceInstructions={3}.",
          instructions,
          timeline.count,
          PROFILE_FILE,
          String(timeline.count),
        ),
      );
    }
  }
  for (const [name, table] of report.profile ? profilerTables(report, report.profile, timeline) : []) {
    await write(name, stringify(table, { escape_formulas: true }));
  }

  const recording = record(result, readSource);
  await write(PROFILE_FILE, encodeProfile(recording));
  const isTooLong = timeline !== undefined && timeline.count > reportInstructions;
  const note = isTooLong
    ? t(
        "The report has no timeline, because the run has over {0} instructions. Open {1} in the editor to see it, or pass --limit reportInstructions={2}.",
        reportInstructions,
        PROFILE_FILE,
        String(timeline.count),
      )
    : undefined;
  await write(
    "report.html",
    await htmlReport(isTooLong ? { ...recording, timeline: undefined } : recording, assets, note),
  );
  if (note) notes.push(note);

  const stale = await leftovers(directory, outputNames, files);
  if (stale.length > 0) notes.push(t("These are not from this run, and were left as they are: {0}", stale.join(", ")));
  return { directory, files, notes };
}

/** Files of an earlier run that this one has not replaced, and that could pass for its own. */
async function leftovers(directory: string, outputNames: string[], written: string[]): Promise<string[]> {
  const coreFolders = (await readdir(join(directory, "simulator")).catch(() => [])).filter((name) =>
    /^core\d/.test(name),
  );
  const staleFolders = coreFolders.filter((folder) => !written.some((name) => name.startsWith(`simulator/${folder}/`)));
  const names = [...TIMED_FILES, ...outputNames.flatMap((name) => [`${name}.bin`, `${name}.npy`])];
  return [
    ...names.filter((name) => !written.includes(name) && existsSync(join(directory, name))),
    ...staleFolders.map((folder) => `simulator/${folder}`),
  ];
}

function readSource(file: string): string | undefined {
  try {
    return decodeSource(readFileSync(file));
  } catch {
    return undefined;
  }
}
