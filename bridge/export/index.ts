// Writes a TypeScript kernel as an Ascend C project. No code of the user's runs here: the launch comes as plain data.
import { resolve } from "node:path";
import { notExportable } from "../../simulator/api/cpp/rules";
import type { JobResult } from "../../simulator/launch/job";
import { DEFAULT_LIMITS, type Limits } from "../../simulator/limits";
import { SourceFault } from "../../simulator/loader/compiled-module";
import { Sources } from "../../simulator/loader/sources";
import type { Finding } from "../../simulator/rules/findings";
import { t } from "../../simulator/text";
import { asFault } from "../faults";
import { startOfFile } from "../preprocess/tokens";
import { deviceFiles } from "./device-files";
import { hostFiles } from "./host-files";
import { translateKernel } from "./kernel";
import { SourceProgram } from "./program";

export interface ExportedFile {
  /** Relative to the project's folder, with "/" between its parts. */
  name: string;
  data: Uint8Array;
}

export interface ExportResult {
  /** Empty if a finding is an error. */
  files: ExportedFile[];
  findings: Finding[];
}

export interface ExportOptions {
  unsaved?: Record<string, string>;
  limits?: Partial<Limits>;
}

/** `job` is the result of the task "materialise" for `file`. */
export function exportCpp(file: string, job: JobResult, options: ExportOptions = {}): ExportResult {
  const path = resolve(file);
  const launch = job.materialised;
  if (job.findings.some(isError)) return { files: [], findings: job.findings };
  if (!launch) return { files: [], findings: findingsOf([missingLaunch(job, path)]) };
  try {
    const sources = new Sources(options.unsaved ?? {}, { ...DEFAULT_LIMITS, ...options.limits });
    const kernel = translateKernel(new SourceProgram(path, sources), launch);
    const findings = findingsOf(kernel.faults);
    if (findings.some(isError)) return { files: [], findings };
    const contents = [...deviceFiles(kernel, launch), ...hostFiles(kernel, launch)];
    const files = contents.map(([name, data]) => ({ name, data: typeof data === "string" ? Buffer.from(data) : data }));
    return { files, findings };
  } catch (thrown) {
    return { files: [], findings: findingsOf([asFault(thrown, path)]) };
  }
}

function isError({ severity }: Finding): boolean {
  return severity === "error";
}

function missingLaunch({ launches }: JobResult, path: string): SourceFault {
  const message =
    launches.length === 0
      ? t("The export needs a launch, which gives the types of the kernel's arguments. Add one.")
      : t("There is no such launch. The launches are {0}.", launches.map(({ name }) => `"${name}"`).join(", "));
  return new SourceFault(message, startOfFile(path), notExportable);
}

/** One for each line and message. */
function findingsOf(faults: SourceFault[]): Finding[] {
  const findings = faults.map(({ message, location, rule = notExportable }): [string, Finding] => [
    `${location!.file}:${location!.line}:${message}`,
    { rule: rule.id, severity: rule.severity, message, ...location!, launches: [], related: [] },
  ]);
  return [...new Map(findings).values()].sort((a, b) => a.file.localeCompare(b.file) || a.line - b.line);
}
