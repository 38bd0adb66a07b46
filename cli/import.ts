import { lstatSync, mkdirSync } from "node:fs";
import { dirname } from "node:path";
import { importCpp } from "../bridge";
import { writeWhole } from "../server/profiles/write-whole";
import { formatFindings } from "./format/text";
import type { SimulationOptions } from "./options";
import { printLines } from "./report";
import { exitStatusOf, readableFile, UsageError } from "./usage";

interface ImportOptions extends SimulationOptions {
  out: string;
  force?: boolean;
  define?: string[];
  templateArg?: string[];
  tilingKey?: bigint;
}

export async function importKernel(path: string, options: ImportOptions): Promise<number> {
  const { out, force, chip, limit, define = [], templateArg, tilingKey } = options;
  const defines = Object.fromEntries(
    define.map((text) => /^([^=]*)(?:=(.*))?$/s.exec(text)!).map(([, name, value = "1"]) => [name, value]),
  );
  const { text, findings } = await importCpp(readableFile(path), {
    chip,
    limits: limit,
    defines,
    templateArgs: templateArg,
    tilingKey,
  });
  if (text) await write(out, text, force);
  printLines([
    ...(findings.length > 0 ? formatFindings(findings) : []),
    text ? `Wrote ${out}` : "Nothing was written.",
  ]);
  return text ? exitStatusOf(findings) : 1;
}

async function write(path: string, text: string, force = false): Promise<void> {
  if (!force && lstatSync(path, { throwIfNoEntry: false }))
    throw new UsageError(`${path} exists; add --force to replace it`);
  mkdirSync(dirname(path), { recursive: true });
  await writeWhole(path, text);
}
