import {
  closeSync,
  lstatSync,
  mkdirSync,
  mkdtempSync,
  openSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { dirname, join, resolve } from "node:path";
import { exportCpp, type ExportedFile } from "../bridge/export";
import { formatFindings } from "./format/text";
import type { SimulationOptions } from "./options";
import { printLines } from "./report";
import { withSimulator } from "./simulator";
import { readableFile, UsageError } from "./usage";

interface ExportOptions extends SimulationOptions {
  out: string;
  launch?: string;
  force?: boolean;
}

export async function exportKernel(path: string, options: ExportOptions): Promise<number> {
  const { out, launch, force, chip, limit: limits } = options;
  const file = resolve(readableFile(path));
  const task = { kind: "materialise", name: launch } as const;
  const job = await withSimulator((simulator) => simulator.run({ file, task, chip, limits }));
  const names = job.launches.map(({ name }) => name);
  if (launch !== undefined && names.length > 0 && !names.includes(launch))
    throw new UsageError(`${path} has no launch "${launch}"; it has ${names.map((name) => `"${name}"`).join(", ")}`);
  const { files, findings } = exportCpp(file, job, { limits });
  if (files.length > 0) writeAll(out, files, force);
  printLines([
    ...(findings.length > 0 ? formatFindings(findings) : []),
    ...files.map(({ name }) => `Wrote ${join(out, name)}`),
    files.length > 0 ? "The vendor's compiler has not been run on these files." : "Nothing was written.",
  ]);
  return files.length > 0 ? 0 : 1;
}

/** Every file is written in full before any takes its place, so a failure leaves the folder as it was. */
export function writeAll(folder: string, files: ExportedFile[], force = false): void {
  const targets = files.map(({ name }) => join(folder, name));
  const folders = [...new Set([folder, ...targets.map((target) => dirname(target))])];
  const blocked = folders.find((path) => statSync(path, { throwIfNoEntry: false })?.isDirectory() === false);
  if (blocked) throw new UsageError(`${blocked} is not a folder`);
  for (const target of targets) {
    const existing = lstatSync(target, { throwIfNoEntry: false });
    if (existing?.isDirectory()) throw new UsageError(`${target} is a folder`);
    if (existing && !force) throw new UsageError(`${target} exists; add --force to replace it`);
    // Windows does not replace a file that another program holds, which must show before any other is replaced.
    if (existing?.isFile()) closeSync(openSync(target, "r+"));
  }
  const created: (string | undefined)[] = [];
  try {
    for (const path of folders) created.push(mkdirSync(path, { recursive: true }));
    const staging = mkdtempSync(join(folder, ".export-"));
    created.push(staging);
    files.forEach(({ data }, index) => writeFileSync(join(staging, String(index)), data));
    targets.forEach((target, index) => renameSync(join(staging, String(index)), target));
    rmSync(staging, { recursive: true });
  } catch (thrown) {
    for (const path of created) if (path) rmSync(path, { recursive: true, force: true });
    throw new UsageError(`cannot write to ${folder}: ${(thrown as Error).message}`);
  }
}
